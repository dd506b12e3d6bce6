"""The literal rule with every agent keeping its identity, at O(log n) a step.

Two knock-out tournaments find the extremists. Agent ``i`` is leaf ``leaves + i``, node ``k`` holds
the winner of nodes ``2k`` and ``2k + 1``, and so node 1 holds the extremist. The tournament for the
right extremist sees the society mirrored: keys negated, and agents in reverse order.
"""

from typing import NamedTuple

import numpy as np

from ..._support._compile import helper, kernel
from ..._support._exact import UNIT, to_positions
from ..._support._inputs import Bools, Floats, Ints

_NOBODY = np.iinfo(np.int64).max  # the key of a spare leaf, which never wins


class Tournament(NamedTuple):
    """The lowest key wins, and of equal keys the lowest leaf. Both are ``int64[2 * leaves]``."""

    keys: Ints
    winners: Ints


def _tournament(keys: Ints) -> Tournament:
    leaves = 1 << (keys.size - 1).bit_length()  # the next power of 2
    best, winners = np.full(2 * leaves, _NOBODY), np.arange(-leaves, leaves)
    best[leaves : leaves + keys.size] = keys
    while leaves := leaves // 2:  # play one round
        first = np.arange(2 * leaves, 4 * leaves, 2)
        won = first + (best[first + 1] < best[first])
        best[leaves : 2 * leaves], winners[leaves : 2 * leaves] = best[won], winners[won]
    return Tournament(best, winners)


@helper
def _enter(tournament: Tournament, agent: int, key: int) -> None:
    """Give ``agent`` a new key, and replay its matches in ``tournament``."""
    keys, winners = tournament
    node = keys.size // 2 + agent
    keys[node] = key
    while node > 1:
        other = node ^ 1  # the other of 2k and 2k + 1
        # An odd node is the later of the two, so it also loses a draw.
        if keys[other] - node % 2 < key:
            key, agent = keys[other], winners[other]
        node //= 2
        keys[node], winners[node] = key, agent


@helper
def _position(key: int) -> float:
    """`to_positions` for one key. Past 2**53 the key itself would be rounded as a float."""
    return key / UNIT if abs(key) <= 2**53 else key // UNIT + key % UNIT / UNIT


@kernel
def _follow(society: tuple, outward: Bools, time: int, every: int, rows: Floats) -> None:
    """`Individuals.follow`. Updates ``society``: two tournaments, and ``positions[n]``."""
    lowest, highest, positions = society
    last = positions.size - 1
    for step in range(len(outward)):
        # Choose both extremists and their landings before either jumps.
        left = lowest.winners[1], lowest.keys[1] + (1 - 2 * outward[step, 0]) * UNIT
        right = last - highest.winners[1], -highest.keys[1] - (1 - 2 * outward[step, 1]) * UNIT
        for agent, key in (left, right):
            _enter(lowest, agent, key)
            _enter(highest, last - agent, -key)
            positions[agent] = _position(key)
        time += 1
        if time % every == 0:
            for agent in range(positions.size):
                rows[time // every, agent] = positions[agent]


class Individuals:
    """One society in the order given, followed through given coins."""

    def __init__(self, keys: Ints) -> None:
        self._society = _tournament(keys), _tournament(-keys[::-1]), to_positions(keys)

    def follow(self, outward: Bools, time: int, every: int, rows: Floats) -> None:
        """Take a step for each pair in ``outward[steps, 2]``, starting at ``time``.

        Overwrites row ``t // every`` of ``rows[:, n]`` at each step ``t`` that ``every`` divides.
        """
        _follow(self._society, outward, time, every, rows)
