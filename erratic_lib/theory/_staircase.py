"""How many moves each side needs before the society is gathered. No coins are involved.

Until it gathers, the sides do not interact (Lemma A). Left to itself, a side makes its moves from
a fixed, sorted sequence of *take-offs*: every ``x + k``, with ``x`` a starting position and
``k >= 0`` whole. After ``m`` moves its extremist is at take-off ``m``, counting from 0. The core's
edge is at take-off ``m + 1``, or still at the second agent's start if that is further in.

The right side is mirrored, so the core spans ``-(left edge + right edge)``.
"""

from bisect import bisect_left

import numpy as np

from .._support._exact import UNIT
from .._support._inputs import Ints


class Side:
    """The side that moves up through the sorted keys ``start``."""

    def __init__(self, start: Ints) -> None:
        self.start, self.edge = start, int(start[1])
        self._wholes = start // UNIT
        self._sums = np.concatenate(([0], np.cumsum(self._wholes)))
        # How many take-offs lie below the level in which each agent starts.
        self._below = np.arange(start.size) * self._wholes - self._sums[:-1]

    def level(self, index: int) -> int:
        """The whole part of take-off ``index``, in O(log N).

        The agents that start below a whole number L take off L - floor(x) times each before it.
        This finds how many agents have set out, and solves that sum for L.
        """
        agents = int(self._below.searchsorted(index, side="right"))
        return (index + int(self._sums[agents])) // agents

    def edges(self, first: int, last: int) -> Ints:
        """The core's edge after ``first``, ..., ``last`` moves.

        That needs take-offs ``first + 1`` to ``last + 1``, so only their levels are listed.
        """
        bottom, top = self.level(first + 1), self.level(last + 1) + 1
        # Each agent takes off once from every level, beginning with the one it starts in.
        entries = np.maximum(self._wholes, bottom)
        counts = np.maximum(top - entries, 0)
        lifts = np.repeat(entries - self._wholes - (np.cumsum(counts) - counts), counts)
        takeoffs = np.repeat(self.start, counts) + (lifts + np.arange(lifts.size)) * UNIT
        takeoffs.sort()
        earlier = int(np.sum(entries - self._wholes))  # the take-offs below the bottom level
        return np.maximum(takeoffs[first + 1 - earlier : last + 2 - earlier], self.edge)


class Staircase:
    """The pairs (left moves, right moves) that just gather the society with these sorted keys."""

    def __init__(self, keys: Ints) -> None:
        self._left, self._right = Side(keys), Side(-keys[::-1])

    def diagonal(self) -> int:
        """T0: the fewest moves that gather the society if both sides make that many."""
        left, right = self._left, self._right
        n, width = left.start.size, int(left.start[-1] - left.start[0]) // UNIT + 2

        def surely_gathered(moves: int) -> bool:
            edges = (max(side.level(moves + 1) * UNIT, side.edge) for side in (left, right))
            return sum(edges) >= -UNIT

        # Search with the take-offs rounded down. N moves lift a side by a whole level or more,
        # so the rounding costs at most N moves, and only those need to be looked at exactly.
        last = bisect_left(range(n * width), True, key=surely_gathered)
        first = max(last - n, 0)
        return first + int(np.argmax(left.edges(first, last) + right.edges(first, last) >= -UNIT))

    def heights(self, first: int, last: int) -> Ints:
        """For ``first``, ..., ``last`` left moves, the fewest right moves that gather it.

        The answers are clipped to the range from ``first`` to ``last + 1``.
        """
        left, right = self._left.edges(first, last), self._right.edges(first, last)
        return first + np.searchsorted(right, -UNIT - left)
