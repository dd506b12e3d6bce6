"""The planar rule of the paper's §6, compiled.

A step finds the hull of the sorted agents, moves its vertices, and merges them back into order.

The dynamics are chaotic, so only operations that IEEE 754 fixes to the last bit are used:
+, -, *, / and square roots, in a fixed order. No fastmath, no trigonometry.
"""

import math
from typing import NamedTuple

import numpy as np

from .._support._compile import helper, kernel
from .._support._exact import UNIT
from .._support._inputs import Floats, Ints

# The columns of a recorded row.
CENTROID_X, CENTROID_Y, RADIUS, MOVERS = range(4)
Coin = tuple[np.random.Generator, float]  # a generator, and the chance ε of an outward jump


class Agents(NamedTuple):
    """Positions ``xs[n]`` and ``ys[n]``, and in ``ids[n]`` who is there.

    A society is kept in order of (x, y), which makes a hull O(n).
    """

    xs: Floats
    ys: Floats
    ids: Ints


@helper
def _extend_chain(xs: Floats, ys: Floats, hull: Ints, size: int, floor: int, point: int) -> int:
    """Append ``point`` to ``hull[floor:size]``, dropping what it hides; return the new size."""
    while size >= floor + 2:
        a, b = hull[size - 2], hull[size - 1]
        # b stays if the way from a through b to the point bends to the left.
        if (xs[b] - xs[a]) * (ys[point] - ys[b]) > (ys[b] - ys[a]) * (xs[point] - xs[b]):
            break
        size -= 1
    hull[size] = point
    return size + 1


@helper
def _near_segment(xs: Floats, ys: Floats, point: int, a: int, b: int, tolerance: float) -> bool:
    """Whether ``point`` is within ``tolerance`` of the segment from ``a`` to ``b``."""
    dx, dy, px, py = xs[b] - xs[a], ys[b] - ys[a], xs[point] - xs[a], ys[point] - ys[a]
    squared = dx * dx + dy * dy
    along = min(max((px * dx + py * dy) / squared, 0.0), 1.0) if squared > 0 else 0.0
    px, py = px - along * dx, py - along * dy
    return px * px + py * py <= tolerance * tolerance


@kernel
def find_hull(xs: Floats, ys: Floats, tolerance: float, hull: Ints, stack: Ints) -> int:
    """Write the vertices anticlockwise into ``hull[2n + 2]``, and count them.

    This is Andrew's monotone chain on sorted ``xs[n]`` and ``ys[n]``. It overwrites ``stack[n]``.
    """
    n, size = xs.size, 0
    # 1. The lower half, from left to right. The upper half is the same, rotated by 180°.
    for half in range(2):
        # Rotating reverses the order and negates y. This half's chain will start at hull[floor].
        sign, first = 1 - 2 * half, half * (n - 1)
        # A lower vertex is lowest among the agents on its left or among those on its right.
        # Only those few go to the chain, and finding them takes no arithmetic.
        # First the new lows from the left, down to the bottom.
        floor, lowest, bottom = size, np.inf, first
        for offset in range(n):
            point = first + sign * offset
            if sign * ys[point] < lowest:
                lowest, bottom = sign * ys[point], point
                size = _extend_chain(xs, ys, hull, size, floor, point)
        # Then the new lows from the right, as far as the bottom. A stack reverses their order.
        stacked, lowest = 0, np.inf
        for offset in range(n - 1 - sign * (bottom - first)):  # everybody beyond the bottom
            point = n - 1 - first - sign * offset
            if sign * ys[point] < lowest:
                lowest, stack[stacked] = sign * ys[point], point
                stacked += 1
        for index in range(stacked - 1, -1, -1):
            size = _extend_chain(xs, ys, hull, size, floor, stack[index])
        size -= 1  # the other half starts here
    size = max(size, 1)  # both halves have dropped a lone agent

    # 2. Drop corners that only rounding has made, until a pass drops none or two remain.
    before = size + 1
    while 2 < size < before:
        before, size = size, 0
        for index in range(before):
            previous = hull[size - 1] if size else hull[before - 1]
            following = hull[index + 1] if index + 1 < before else hull[0]
            spare = size + before - index > 2  # over two are kept or still to come
            if not (spare and _near_segment(xs, ys, hull[index], previous, following, tolerance)):
                hull[size] = hull[index]
                size += 1
    return size


@helper
def _unit(x: float, y: float) -> tuple[float, float]:
    length = math.sqrt(x * x + y * y)
    return x / length, y / length


@helper
def _inward(xs: Floats, ys: Floats, previous: int, vertex: int, following: int) -> tuple:
    """The unit vector along the bisector at ``vertex``; a and b point to its neighbours."""
    ax, ay = _unit(xs[previous] - xs[vertex], ys[previous] - ys[vertex])
    bx, by = _unit(xs[following] - xs[vertex], ys[following] - ys[vertex])
    # a + b vanishes at a flat corner and the normal to b - a at a sharp one. Both point along
    # the bisector, so their sum is accurate at every angle.
    return _unit((ax + bx) - (by - ay), (ay + by) + (bx - ax))


@helper
def merge(agents: Agents, moved: Agents, movers: int) -> None:
    """Sort the first ``movers`` of ``moved`` into ``agents``, where their old places have id -1."""
    (xs, ys, ids), (new_xs, new_ys, new_ids) = agents, moved
    # 1. Sort the movers by Shell's method, which compiles in a fraction of the time of argsort.
    #    It is insertion sort over gaps that shrink to 1. Their ratio, 3/8, affects only the speed.
    gap = movers
    while gap > 1:
        gap = max(gap * 3 // 8, 1)
        for index in range(gap, movers):
            x, y, agent = new_xs[index], new_ys[index], new_ids[index]
            while index >= gap and (x, y) < (new_xs[index - gap], new_ys[index - gap]):
                new_xs[index], new_ys[index] = new_xs[index - gap], new_ys[index - gap]
                new_ids[index] = new_ids[index - gap]
                index -= gap
            new_xs[index], new_ys[index], new_ids[index] = x, y, agent
    # 2. Close the holes: copy everybody down, but move on only past those who stay.
    #    Unsigned indices spare numba's handling of negative ones.
    one, kept = np.uint64(1), np.uint64(0)
    for place in range(np.uint64(xs.size)):
        xs[kept], ys[kept], ids[kept] = xs[place], ys[place], ids[place]
        kept += np.uint64(ids[place] >= 0)
    # 3. Merge from the top down, into the room that this has left there.
    free = np.uint64(xs.size)
    for mover in range(movers - 1, -1, -1):
        x, y = new_xs[mover], new_ys[mover]
        while kept and (x, y) < (xs[kept - one], ys[kept - one]):
            kept, free = kept - one, free - one
            xs[free], ys[free], ids[free] = xs[kept], ys[kept], ids[kept]
        free -= one
        xs[free], ys[free], ids[free] = x, y, new_ids[mover]


@kernel
def measure(xs: Floats, ys: Floats, row: Floats) -> None:
    """Write the centroid and the root-mean-square distance from it into ``row[4]``."""
    sum_x = sum_y = squares = 0.0
    for index in range(xs.size):  # from the first agent, since small numbers cancel less
        dx, dy = xs[index] - xs[0], ys[index] - ys[0]
        sum_x, sum_y, squares = sum_x + dx, sum_y + dy, squares + (dx * dx + dy * dy)
    dx, dy = sum_x / xs.size, sum_y / xs.size
    row[CENTROID_X], row[CENTROID_Y] = xs[0] + dx, ys[0] + dy
    row[RADIUS] = math.sqrt(max(squares / xs.size - (dx * dx + dy * dy), 0.0))


@kernel
def step_in_plane(
    agents: Agents, work: tuple[Ints, Agents], tolerance: float, coin: Coin, rows: Floats
) -> int:
    """Take a step for each of ``rows[steps, 4]``, or until the agents are on a line; count them.

    Updates ``agents``, and overwrites those rows and ``work``: a ``hull[2n + 2]`` of places in
    ``agents``, and room for where the movers land.
    """
    (xs, ys, ids), (hull, moved), (rng, epsilon) = agents, work, coin
    for step in range(len(rows)):
        size = find_hull(xs, ys, tolerance, hull, moved.ids)
        if size < 3:
            return step
        for index in range(size):
            vertex = hull[index]
            dx, dy = _inward(xs, ys, hull[(index - 1) % size], vertex, hull[(index + 1) % size])
            sign = -1.0 if rng.random() < epsilon else 1.0
            moved.xs[index], moved.ys[index] = xs[vertex] + sign * dx, ys[vertex] + sign * dy
            moved.ids[index], ids[vertex] = ids[vertex], -1
        merge(agents, moved, size)
        measure(xs, ys, rows[step])
        rows[step, MOVERS] = size
    return len(rows)


@kernel
def line_ends(keys: Ints) -> tuple[int, int]:
    """The two extremists: different agents, even when everybody coincides."""
    left = right = 0
    for index in range(keys.size):
        if keys[index] < keys[left]:
            left = index
        if keys[index] >= keys[right]:
            right = index
    return left, right


@kernel
def step_on_line(agents: Agents, line: tuple[Ints, float, float], coin: Coin, rows: Floats) -> None:
    """Take a step of the line model for each of ``rows[steps, 4]``, and overwrite them.

    ``line`` is each agent's exact position along it, ``keys[n]``, and its direction dx, dy.
    Updates those keys, and ``agents``, which lose their order.
    """
    (xs, ys, _), (keys, dx, dy), (rng, epsilon) = agents, line, coin
    movers = 2 if keys.size > 1 else 0
    for step in range(len(rows)):
        ends = line_ends(keys)
        for side in range(movers):
            jump = (1 - 2 * side) * (-1 if rng.random() < epsilon else 1)
            keys[ends[side]] += jump * UNIT
            xs[ends[side]] += jump * dx
            ys[ends[side]] += jump * dy
        measure(xs, ys, rows[step])
        rows[step, MOVERS] = movers
