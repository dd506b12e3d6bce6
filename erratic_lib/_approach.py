"""The society before it gathers, when the two sides do not interact.

Left to itself, a side makes its inward moves from a fixed, sorted sequence of *take-offs*:
every ``x + k`` with ``x`` a starting position and ``k >= 0`` whole. After ``m`` moves the
extremist's *front* is take-off ``m``, and the core's edge is take-off ``m + 1`` or the second
starting position, whichever is larger. ``m`` is the running maximum of the side's biased walk,
and the extremist is ``maximum - walk`` units outside its front.

The right side is mirrored, so the same code serves both and the core spans
``-(left edge + right edge)``. The chapter "A sharp gathering time" has the proofs.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ._exact import UNIT
from ._inputs import Bools, Ints

# The columns of a recorded row. NET is the sum of all jumps so far, in units.
LEFT, CORE_LEFT, CORE_RIGHT, RIGHT, NET = range(5)
OUTER = [0, 1, -2, -1]  # the agents of the first four columns, in a sorted society
_BLOCK = 512
_NOBODY = np.iinfo(np.int64).max


def both_sides(keys: Ints) -> Ints:
    """Sorted keys ``[..., n]`` as each side sees them, ``[..., 2, n]``."""
    sides = np.empty((*keys.shape[:-1], 2, keys.shape[-1]), np.int64)
    sides[..., 0, :] = keys
    np.negative(keys[..., ::-1], out=sides[..., 1, :])
    return sides


def outward_threshold(epsilon: float) -> np.uint64:
    """A raw 64-bit draw is below this just when NumPy's float from it is below ``epsilon``."""
    return np.uint64(math.ceil(epsilon * 2**53) << 11)


@njit(cache=True, nogil=True)
def _next_takeoffs(start: Ints, queue: Ints, cursor: Ints, out: Ints, count: int) -> None:
    """Append ``count`` take-offs to the two in ``out``.

    Agents land in the order they took off, so this merges ``start`` with a ring of landings.
    """
    # Unsigned indices spare numba's handling of negative ones.
    one, n, mask = np.uint64(1), np.uint64(start.size), np.uint64(queue.size - 1)
    taken, head, tail = np.uint64(cursor[0]), np.uint64(cursor[1]), np.uint64(cursor[2])
    waiting = start[taken] if taken < n else _NOBODY
    for index in range(np.uint64(2), np.uint64(count + 2)):
        takeoff = queue[head & mask]
        if waiting <= takeoff:
            takeoff = waiting
            taken += one
            waiting = start[taken] if taken < n else _NOBODY
        else:
            head += one
        queue[tail & mask] = takeoff + UNIT
        tail += one
        out[index] = takeoff
    cursor[0], cursor[1], cursor[2] = taken, head, tail


@njit(cache=True, nogil=True)
def _advance(start: Ints, queue: Ints, cursor: Ints, takeoffs: Ints, moves: int) -> None:
    """Make ``moves`` moves, leaving the new front and the take-off after it in ``takeoffs``."""
    while moves > 0:
        count = min(moves, _BLOCK)
        _next_takeoffs(start, queue, cursor, takeoffs, count)
        takeoffs[0], takeoffs[1] = takeoffs[count], takeoffs[count + 1]
        moves -= count


@njit(cache=True, nogil=True)
def _reset(starts: Ints, queues: Ints, cursors: Ints, takeoffs: Ints, moves: Ints) -> None:
    for side in range(2):
        queues[side, 0] = _NOBODY
        cursors[side, 0] = cursors[side, 1] = cursors[side, 2] = 0
        _advance(starts[side], queues[side], cursors[side], takeoffs[side], moves[side] + 2)


def workspace(n: int) -> tuple[Ints, Ints, Ints]:
    """Both sides' landing queues, their cursors, and a block of take-offs."""
    return (
        np.empty((2, 1 << n.bit_length()), np.int64),
        np.empty((2, 3), np.int64),
        np.empty((2, _BLOCK + 2), np.int64),
    )


@njit(inline="always")
def _draw(state: tuple) -> tuple:
    """One output of NumPy's SFC64 generator, inlined: a call would cost more than the step."""
    a, b, c, counter = state
    output = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    return output, (
        b ^ (b >> np.uint64(11)),
        c + (c << np.uint64(3)),
        rotated + output,
        counter + np.uint64(1),
    )


@njit(inline="always")
def _walk(state: tuple, threshold: np.uint64, walk: int, maximum: int) -> tuple:
    output, state = _draw(state)
    walk += 1 - 2 * (output < threshold)
    return state, walk, max(maximum, walk)


@njit(cache=True, nogil=True)
def step_until_gathered(
    starts: Ints,
    edges: tuple[int, int],
    moves: Ints,
    depths: Ints,
    threshold: np.uint64,
    streams: NDArray[np.uint64],
    queues: Ints,
    cursors: Ints,
    takeoffs: Ints,
    stop: Ints,
) -> Ints:
    """The steps until gathering, once for each stream of coins.

    Each side has already made ``moves`` from ``starts``, and is ``depths`` outside its front.
    ``edges`` are the core's edges at time 0.
    """
    times = np.zeros(len(streams), np.int64)
    lefts, rights = takeoffs[0], takeoffs[1]
    for run in range(len(streams)):
        _reset(starts, queues, cursors, takeoffs, moves)
        state = (streams[run, 0], streams[run, 1], streams[run, 2], np.uint64(1))
        left, right, time, block = -depths[0], -depths[1], 0, 8
        while not stop[0]:
            # Gathering is monotone, so run a block without branches and test only its end.
            before = state, left, right
            left_moves = right_moves = 0
            for _ in range(block):
                state, left, left_moves = _walk(state, threshold, left, left_moves)
                state, right, right_moves = _walk(state, threshold, right, right_moves)
            _next_takeoffs(starts[0], queues[0], cursors[0], lefts, left_moves)
            _next_takeoffs(starts[1], queues[1], cursors[1], rights, right_moves)
            if _gathered(lefts[left_moves + 1], rights[right_moves + 1], edges):
                state, left, right = before
                left_moves = right_moves = 0
                while not _gathered(lefts[left_moves + 1], rights[right_moves + 1], edges):
                    state, left, left_moves = _walk(state, threshold, left, left_moves)
                    state, right, right_moves = _walk(state, threshold, right, right_moves)
                    time += 1
                break
            lefts[1], rights[1] = lefts[left_moves + 1], rights[right_moves + 1]
            left, right = left - left_moves, right - right_moves
            time += block
            block = min(2 * block, _BLOCK)
        times[run] = time
    return times


@njit(inline="always")
def _gathered(left_takeoff: int, right_takeoff: int, edges: tuple[int, int]) -> bool:
    return max(left_takeoff, edges[0]) + max(right_takeoff, edges[1]) >= -UNIT


@njit(cache=True, nogil=True)
def _follow(
    starts: Ints,
    queues: Ints,
    cursors: Ints,
    takeoffs: Ints,
    walks: Ints,
    moves: Ints,
    outward: Bools,
    time: int,
    every: int,
    rows: Ints,
) -> tuple[int, bool]:
    edges = starts[0, 1], starts[1, 1]
    row, due = time // every + 1, every - time % every
    for first in range(0, len(outward), _BLOCK):
        last = min(first + _BLOCK, len(outward))
        left, right = walks[0] - moves[0], walks[1] - moves[1]
        for side in range(2):
            walk, gained = walks[side] - moves[side], 0
            for step in range(first, last):
                walk += 1 - 2 * outward[step, side]
                gained = max(gained, walk)
            _next_takeoffs(starts[side], queues[side], cursors[side], takeoffs[side], gained)
        left_moves = right_moves = 0
        step, gathered = first, False
        while step < last and not gathered:
            left += 1 - 2 * outward[step, 0]
            right += 1 - 2 * outward[step, 1]
            left_moves, right_moves = max(left_moves, left), max(right_moves, right)
            left_next, right_next = takeoffs[0, left_moves + 1], takeoffs[1, right_moves + 1]
            gathered = _gathered(left_next, right_next, edges)
            step += 1
            due -= 1
            if due == 0:
                rows[row, LEFT] = takeoffs[0, left_moves] - (left_moves - left) * UNIT
                rows[row, CORE_LEFT] = max(left_next, edges[0])
                rows[row, CORE_RIGHT] = -max(right_next, edges[1])
                rows[row, RIGHT] = (right_moves - right) * UNIT - takeoffs[1, right_moves]
                rows[row, NET] = (moves[0] + left) - (moves[1] + right)
                row, due = row + 1, every
        for side, walk, gained in ((0, left, left_moves), (1, right, right_moves)):
            walks[side] = moves[side] + walk
            moves[side] += gained
            takeoffs[side, 0] = takeoffs[side, gained]
            takeoffs[side, 1] = takeoffs[side, gained + 1]
        if gathered:
            return step, True
    return len(outward), False


class Approach:
    """One society, followed through given coins until it gathers."""

    def __init__(self, keys: Ints) -> None:
        self.gathered = bool(keys[-2] - keys[1] <= UNIT)
        self._starts = both_sides(keys)
        self._walks, self._moves = np.zeros((2, 2), np.int64)
        self._work = workspace(keys.size)
        _reset(self._starts, *self._work, self._moves)

    @property
    def net(self) -> int:
        """The sum of all jumps so far."""
        return int(self._walks[0] - self._walks[1])

    def follow(self, outward: Bools, time: int, every: int, rows: Ints) -> int:
        """Take steps from ``time`` until the coins run out or it gathers; return how many.

        At the step that gathers, the sides may overlap, so that row's core edges are not valid.
        """
        steps, self.gathered = _follow(
            self._starts, *self._work, self._walks, self._moves, outward, time, every, rows
        )
        return steps

    def keys(self) -> Ints:
        """Everybody's position now, sorted."""
        jumps = []
        for side, start in enumerate(self._starts):
            front = self._work[2][side, 0]
            made = np.maximum(-((start - front) // UNIT), 0)
            at_front = np.flatnonzero(start + made * UNIT == front)
            moved_on = self._moves[side] - made.sum()
            made[at_front[:moved_on]] += 1
            made[at_front[moved_on]] -= self._moves[side] - self._walks[side]
            jumps.append(made)
        return np.sort(self._starts[0] + (jumps[0] - jumps[1][::-1]) * UNIT)
