"""For how many steps a society cannot gather, and where a side stands after them.

Take a whole number ``y`` inside the core. While the core's left edge is below the fence ``y`` and
its right edge is above the fence ``y + 1``, the society has not gathered. Prefix sums give the
moves that each side needs to reach its fence. A step brings at most one, so that many steps are
*safe*, whatever the coins. Over them only each walk's end and maximum matter. Appendix B proves
that (Proposition P) and sketches the fences, and `sides` explains walks and moves.
"""

from typing import NamedTuple

import numpy as np

from ..._support._compile import helper
from ..._support._exact import UNIT
from ..._support._inputs import Ints
from .runs import Run
from .sides import Side, advance, both_sides

_AGENT_LIMIT = 2**32  # above any agent's index; times a fraction, it still fits in 64 bits


class Societies(NamedTuple):
    """Starting positions, prepared for fences. The middle axis is the side; the right is mirrored.

    Attributes
    ----------
    starts : int64[societies, 2, n]
        The sorted keys.
    sums : int64[societies, 2, n]
        ``sums[..., i]`` adds up the whole parts of agents 0 to ``i``.
    by_fraction : int64[societies, 2, n]
        ``fraction * _AGENT_LIMIT + agent``, sorted. This is an argsort that carries its values
        along, so reading it never jumps around in memory.
    """

    starts: Ints
    sums: Ints
    by_fraction: Ints


def prepare(keys: Ints) -> Societies:
    """The tables for the sorted societies in the rows of ``keys[societies, n]``."""
    starts = both_sides(keys)
    wholes, by_fraction = np.divmod(starts, UNIT)
    by_fraction *= _AGENT_LIMIT  # in place, since fresh memory costs more than the arithmetic
    by_fraction += np.arange(keys.shape[1])
    by_fraction.sort()
    return Societies(starts, wholes.cumsum(axis=-1, out=wholes), by_fraction)


@helper
def _moves_to_clear(start: Ints, sums: Ints, level: int) -> tuple[int, int]:
    """The moves that bring every agent to the whole number ``level``, and how many must move."""
    below, high = 0, start.size
    while below < high:  # bisect for the number of agents below the level
        middle = (below + high) // 2
        if start[middle] < level * UNIT:
            below = middle + 1
        else:
            high = middle
    return (below * level - sums[below - 1] if below else 0), below


@helper
def _safe_on_one_side(side: Side, start: Ints, sums: Ints, fence: int) -> int:
    """For how many steps a side's edge, which starts below ``fence``, must stay there; or -1."""
    # With one move to go, only the extremist is below the fence. So two must remain.
    # Two suffice: each agent takes off once in the last unit, so they are two agents' moves.
    # An excursion must be undone before the next move, so the steps count from the walk.
    allowed = _moves_to_clear(start, sums, fence)[0] - 2
    return allowed - side.walk if side.moves <= allowed else -1


@helper
def safe_steps(societies: Societies, run: Run) -> int:
    """A run's safe steps at the best ``y``. Raising it gives the left side more, so bisect."""
    starts, sums = societies.starts[run.society], societies.sums[run.society]
    # Both fences lie strictly inside the starting core. In the mirror, y + 1 is -y - 1.
    best, low, high = 0, starts[0, 1] // UNIT + 1, -(starts[1, 1] // UNIT) - 2
    while low <= high:
        y = (low + high) // 2
        left = _safe_on_one_side(run.sides[0], starts[0], sums[0], y)
        right = _safe_on_one_side(run.sides[1], starts[1], sums[1], -y - 1)
        best = max(best, min(left, right))
        if left < right:
            low = y + 1
        else:
            high = y - 1
    return best


@helper
def locate(side: Side, start: Ints, sums: Ints, by_fraction: Ints, landings: Ints) -> None:
    """Work out the rest of ``side``, and its ``landings[n]``, from its ``moves`` alone, in O(n)."""
    # 1. Bisect for the last whole level that everybody has reached. It takes n moves to raise
    #    everybody by 1, which bounds it. Fewer than n moves are quicker made again from the start.
    n, level = start.size, start[0] // UNIT
    too_high = start[n - 1] // UNIT + side.moves // n + 1
    while side.moves >= n and too_high - level > 1:
        middle = (level + too_high) // 2
        if _moves_to_clear(start, sums, middle)[0] <= side.moves:
            level = middle
        else:
            too_high = middle

    # 2. Those who started below it landed within a unit above it, in the order of their fractions.
    made, lifted = _moves_to_clear(start, sums, level)
    side.started = side.reused = place = 0
    while side.started < lifted:
        entry, place = by_fraction[place], place + 1
        if entry % _AGENT_LIMIT < lifted:
            landings[side.started] = level * UNIT + entry // _AGENT_LIMIT
            side.started += 1

    # 3. Make the remaining moves. As for a new side, two more calls find the front and the next.
    for _ in range(side.moves - made + 2):
        advance(side, start, landings)
