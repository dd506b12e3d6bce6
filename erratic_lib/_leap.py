"""Skipping the steps at which the society cannot yet gather.

A *fence* is a pair of whole numbers ``y`` and ``y + 1``. While the left edge of the core is below
the first and the right edge above the second, the society has not gathered. Prefix sums give
the moves that each side needs to reach its fence, and so a number of steps that are safe.
Over those steps only each walk's end and maximum matter, and both can be drawn at once.
"""

import numpy as np
from numba import njit

from ._exact import UNIT
from ._inputs import Ints

# Below this length a leap costs more than the steps it skips.
SHORTEST_LEAP = 48


def tables(starts: Ints) -> tuple[Ints, Ints]:
    """For mirrored ``starts[rows, 2, n]``: prefix sums of whole parts, and the order by fraction.

    The order holds ``fraction << 32 | agent``, so that reading it never jumps around in memory.
    """
    sums, order = np.empty((len(starts), 2, starts.shape[2] + 1), np.int64), np.empty_like(starts)
    _split(starts, sums, order)
    order[:, 0].sort()
    _mirror(order)
    return sums, order


@njit(cache=True, nogil=True)
def _split(starts: Ints, sums: Ints, order: Ints) -> None:
    for row in range(len(starts)):
        left = right = sums[row, 0, 0] = sums[row, 1, 0] = 0
        for agent in range(starts.shape[2]):
            whole, fraction = divmod(starts[row, 0, agent], UNIT)
            left, right = left + whole, right + starts[row, 1, agent] // UNIT
            sums[row, 0, agent + 1], sums[row, 1, agent + 1] = left, right
            order[row, 0, agent] = fraction << 32 | agent


@njit(cache=True, nogil=True)
def _mirror(order: Ints) -> None:
    """The right side's order is the left's reversed, except that fractions of 0 stay first."""
    n = order.shape[2]
    for row in range(len(order)):
        zeros = 0
        while zeros < n and order[row, 0, zeros] >> 32 == 0:
            order[row, 1, zeros] = n - 1 - order[row, 0, zeros]
            zeros += 1
        for place in range(zeros, n):
            order[row, 1, place] = (UNIT << 32) + n - 1 - order[row, 0, n - 1 + zeros - place]


@njit(cache=True, nogil=True)
def _agents_below(start: Ints, level: int) -> int:
    below, high = 0, start.size
    while below < high:
        middle = (below + high) // 2
        if start[middle] < level * UNIT:
            below = middle + 1
        else:
            high = middle
    return below


@njit(cache=True, nogil=True)
def _moves_to_clear(start: Ints, sums: Ints, level: int) -> int:
    """The moves that bring every agent to the whole number ``level`` or beyond."""
    below = _agents_below(start, level)
    return below * level - sums[below]


@njit(cache=True, nogil=True)
def _safe_steps(start: Ints, sums: Ints, level: int, walk: int, moves: int) -> int:
    """For how many steps one side's core edge, which starts below ``level``, must stay there."""
    # The edge arrives one move early: the last agent left behind is the extremist.
    allowed = _moves_to_clear(start, sums, level) - 2
    return allowed - walk if moves <= allowed else -1


@njit(cache=True, nogil=True)
def _longest_leap(starts: Ints, sums: Ints, walks: Ints, moves: Ints) -> int:
    """The safe steps at the best fence. Moving it right helps the left side, so bisect."""
    left_side, right_side = (starts[0], sums[0]), (starts[1], sums[1])
    best, low, high = 0, starts[0, 1] // UNIT + 1, -(starts[1, 1] // UNIT) - 2
    while low <= high:
        fence = (low + high) // 2
        left = _safe_steps(*left_side, fence, walks[0], moves[0])
        right = _safe_steps(*right_side, -fence - 1, walks[1], moves[1])
        best = max(best, min(left, right))
        if left < right:
            low = fence + 1
        else:
            high = fence - 1
    return best


@njit(cache=True, nogil=True)
def walk_maximum(inward: int, outward: int, uniform: float) -> int:
    """The maximum of a shuffled walk, by inverting its tail at ``uniform``.

    By reflection, P(maximum >= k) = C(n, outward + k) / C(n, outward) for k from the end up.
    """
    maximum, tail = max(inward - outward, 0), 1.0
    while True:
        tail *= (inward - maximum) / (outward + maximum + 1)
        if tail <= uniform:
            return maximum
        maximum += 1


@njit(cache=True, nogil=True)
def _restart(start: Ints, sums: Ints, order: Ints, moves: int, out: Ints) -> int:
    """Write the side as it stood at the last whole level it cleared; return the moves since."""
    level = start[0] // UNIT
    too_far = min(level + moves, start[-1] // UNIT + moves // start.size) + 1
    while too_far - level > 1:
        middle = (level + too_far) // 2
        if _moves_to_clear(start, sums, middle) <= moves:
            level = middle
        else:
            too_far = middle
    lifted, filled = _agents_below(start, level + 1), 0
    for entry in order:
        out[filled] = level * UNIT + (entry >> 32)  # kept only if ``filled`` moves on
        filled += (entry & 0xFFFFFFFF) < lifted
    for agent in range(lifted, start.size):
        out[agent] = start[agent]
    return moves - _moves_to_clear(start, sums, level)


@njit(cache=True, nogil=True)
def leap(
    starts: Ints,
    sums: Ints,
    order: Ints,
    epsilon: float,
    rng: np.random.Generator,
    shortest: int,
    restarts: Ints,
    stop: Ints,
) -> tuple[int, Ints, Ints]:
    """Leap while at least ``shortest`` steps are safe; O(n) moves remain after that.

    Returns the time reached and each side's moves and depth, counted from ``restarts``.
    """
    time, walks, moves = 0, np.zeros(2, np.int64), np.zeros(2, np.int64)
    while not stop[0]:
        steps = _longest_leap(starts, sums, walks, moves)
        if steps < shortest:
            break
        for side in range(2):
            outward = rng.binomial(steps, epsilon)
            highest = walks[side] + walk_maximum(steps - outward, outward, rng.random())
            moves[side] = max(moves[side], highest)
            walks[side] += steps - 2 * outward
        time += steps
    depths = np.empty(2, np.int64)
    for side in range(2):
        depths[side] = moves[side] - walks[side]
        moves[side] = _restart(starts[side], sums[side], order[side], moves[side], restarts[side])
    return time, moves, depths
