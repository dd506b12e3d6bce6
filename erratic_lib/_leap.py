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
    """For mirrored ``starts[..., 2, n]``: prefix sums of whole parts, and the order by fraction.

    The order holds ``fraction << 32 | agent``, so that reading it never jumps around in memory.
    """
    sums = np.zeros((*starts.shape[:-1], starts.shape[-1] + 1), np.int64)
    wholes = np.floor_divide(starts, UNIT, out=sums[..., 1:])
    order = np.empty_like(starts)
    left, right = order[..., 0, :], order[..., 1, :]
    np.multiply(wholes[..., 0, :], -UNIT, out=left)
    left += starts[..., 0, :]
    left <<= 32
    left += np.arange(starts.shape[-1])
    left.sort()
    # The mirror image is the reverse order, but for fractions of 0. A merge sort moves those fast.
    np.subtract((UNIT << 32) + starts.shape[-1] - 1, left[..., ::-1], out=right)
    right[right >= UNIT << 32] -= UNIT << 32
    right.sort(kind="stable")
    np.cumsum(sums, axis=-1, out=sums)
    return sums, order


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
