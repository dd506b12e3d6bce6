"""One society, followed through given coins until it gathers. `sides` has the method (Lemma A)."""

import numpy as np
from numpy.typing import NDArray

from ..._support._compile import kernel
from ..._support._exact import UNIT
from ..._support._inputs import Bools, Ints
from .rows import CORE_LEFT, CORE_RIGHT, LEFT, NET, RIGHT
from .sides import SIDE, advance, both_sides, is_gathered, jump


@kernel
def _follow(
    sides: NDArray, starts: Ints, landings: Ints, outward: Bools, time: int, every: int, rows: Ints
) -> int:
    """`Approach.follow`. Updates ``sides[2]`` and ``landings[2, n]``."""
    left, right = sides[0], sides[1]
    for step in range(len(outward)):
        if is_gathered(left, right):
            return step
        for index in range(2):
            if jump(sides[index], outward[step, index]):
                advance(sides[index], starts[index], landings[index])
        time += 1
        if time % every == 0:
            row = rows[time // every]
            row[LEFT] = left.front - (left.moves - left.walk) * UNIT
            row[RIGHT] = -(right.front - (right.moves - right.walk) * UNIT)
            row[CORE_LEFT], row[CORE_RIGHT] = left.edge, -right.edge
            row[NET] = left.walk - right.walk
    return len(outward)


class Approach:
    """A society on its way to gathering, from its sorted ``keys[n]``."""

    def __init__(self, keys: Ints) -> None:
        self._sides, self._starts = np.zeros(2, SIDE).view(np.recarray), both_sides(keys)
        self._landings = np.empty_like(self._starts)
        for side in zip(self._sides, self._starts, self._landings, strict=True):
            advance(*side)
            advance(*side)

    @property
    def gathered(self) -> bool:
        """Whether the core spans at most 1."""
        return bool(is_gathered(*self._sides))

    def follow(self, outward: Bools, time: int, every: int, rows: Ints) -> int:
        """Step from ``time`` until ``outward[steps, 2]`` runs out or it gathers; count the steps.

        Overwrites row ``t // every`` of ``rows[:, 5]`` at each step ``t`` that ``every`` divides.
        At the step that gathers, the sides may overlap, so that row's positions are not valid.
        """
        return _follow(self._sides, self._starts, self._landings, outward, time, every, rows)

    def keys(self) -> Ints:
        """Everybody's position now, sorted: the start, plus the jumps that each side gave it."""
        jumps = []
        for side, start in zip(self._sides, self._starts, strict=True):
            # Take-offs are used in order, so everybody has come to the front or past it.
            made = np.maximum(-((start - side.front) // UNIT), 0)
            # Any further moves were made from the front itself, by agents that tie there.
            at_front = np.flatnonzero(start + made * UNIT == side.front)
            moved_on = side.moves - made.sum()
            made[at_front[:moved_on]] += 1
            # The next of those is the extremist, on its excursion.
            made[at_front[moved_on]] -= side.moves - side.walk
            jumps.append(made)
        return np.sort(self._starts[0] + (jumps[0] - jumps[1][::-1]) * UNIT)
