"""The society after it gathers, held in four integers, at O(1) a step.

Jumps never change a fractional part. So rank the agents by it, and call a pair (whole part, rank)
a *slot*. Slots are ordered like positions, but never tie. The core spans at most 1 for ever (the
paper's Theorem 2), so it fills every slot between its two ends, except those with an extremist's
rank. Hence the outer two slots on each side fix everybody's position. The chapter "The span in the
steady state" draws the same picture, and calls the slots places.

A slot is packed as ``whole << bits | rank``. With ``mask = 2**bits - 1``, its rank is
``slot & mask``, and a jump adds or subtracts ``mask + 1``. The ranks from n to ``mask`` are unused.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._support._compile import helper, kernel
from ..._support._exact import UNIT
from ..._support._inputs import Bools, Ints
from .rows import NET, OUTER


class _State(NamedTuple):
    """The outer four ``slots[4]``, each rank's ``fractions[n]``, and the ``bits`` of a rank."""

    slots: Ints
    fractions: Ints
    bits: int


@helper
def _next_in_core(slot: int, direction: int, left: int, right: int, n: int, mask: int) -> int:
    """The nearest slot up (+1) or down (-1) whose rank is neither extremist's."""
    while True:
        slot += direction
        if slot & mask >= n:  # pass over the unused ranks, into the next whole part
            slot += direction * (mask + 1 - n)
        if slot & mask != left & mask and slot & mask != right & mask:
            return slot


@helper
def _step(outer: Any, left_out: bool, right_out: bool, n: int, mask: int) -> Any:
    """The ``outer`` four slots, a rising tuple, after a step."""
    # 1. The extremists jump, and may pass each other.
    left, low, high, right = outer
    left += (1 - 2 * left_out) * (mask + 1)
    right -= (1 - 2 * right_out) * (mask + 1)
    lower, upper = min(left, right), max(left, right)
    if n == 3:  # the core is one agent
        middle = max(lower, min(upper, low))
        return min(lower, low), middle, middle, max(upper, high)
    # 2. The lowest two are among those two and the core's lowest two. Likewise the highest.
    #    Of two sorted pairs, the second lowest is the larger first or the smaller second.
    second_low = _next_in_core(low, 1, left, right, n, mask)
    second_high = _next_in_core(high, -1, left, right, n, mask)
    return (
        min(lower, low),
        min(max(lower, low), min(upper, second_low)),
        max(min(upper, high), max(lower, second_high)),
        max(upper, high),
    )


@kernel
def _follow(society: _State, net: int, outward: Bools, time: int, every: int, rows: Ints) -> int:
    """`Gathered.follow`. Updates ``society.slots``, and returns the new sum of all jumps."""
    slots, fractions, bits = society
    outer, mask = (slots[0], slots[1], slots[2], slots[3]), (1 << bits) - 1
    for step in range(len(outward)):
        outer = _step(outer, outward[step, 0], outward[step, 1], fractions.size, mask)
        net += 2 * outward[step, 1] - 2 * outward[step, 0]  # equal coins cancel
        time += 1
        if time % every == 0:
            for column, slot in enumerate(outer):
                rows[time // every, column] = (slot >> bits) * UNIT + fractions[slot & mask]
            rows[time // every, NET] = net
    slots[0], slots[1], slots[2], slots[3] = outer
    return net


@kernel
def _count_spans(society: _State, outward: Bools, counts: Ints) -> None:
    """`Gathered.count_spans`. Updates ``society.slots`` and ``counts``."""
    slots, fractions, bits = society
    outer, mask = (slots[0], slots[1], slots[2], slots[3]), (1 << bits) - 1
    for step in range(len(outward)):
        outer = _step(outer, outward[step, 0], outward[step, 1], fractions.size, mask)
        left, right = outer[0], outer[3]
        # Subtract the whole parts, and borrow 1 if the fractions need it.
        borrow = fractions[right & mask] < fractions[left & mask]
        counts[(right >> bits) - (left >> bits) - borrow] += 1
    slots[0], slots[1], slots[2], slots[3] = outer


class Gathered:
    """One gathered society, followed through given coins. ``net`` is the sum of earlier jumps."""

    def __init__(self, keys: Ints, net: int = 0) -> None:
        wholes, fractions = np.divmod(keys, UNIT)
        # Among equal fractions the higher agent ranks first. Then a core that spans exactly 1
        # still lies within one round of ranks.
        order = keys.size - 1 - np.argsort(fractions[::-1], kind="stable")
        bits = keys.size.bit_length()
        slots = np.sort((wholes[order] << bits) + np.arange(keys.size))
        self._state, self._net = _State(slots[OUTER], fractions[order], bits), net

    def follow(self, outward: Bools, time: int, every: int, rows: Ints) -> None:
        """Take a step for each pair in ``outward[steps, 2]``, starting at ``time``.

        Overwrites row ``t // every`` of ``rows[:, 5]`` at each step ``t`` that ``every`` divides.
        """
        self._net = _follow(self._state, self._net, outward, time, every, rows)

    def largest_span(self, steps: int) -> int:
        """A bound on the span's whole part over the next ``steps`` steps, each adding at most 2."""
        slots, _, bits = self._state
        return int((slots[3] >> bits) - (slots[0] >> bits)) + 2 * steps

    def count_spans(self, outward: Bools, counts: Ints) -> None:
        """Take the steps, and count each span's whole part, in `largest_span` + 1 ``counts``.

        It does not add up the jumps, so `follow` cannot be used afterwards.
        """
        _count_spans(self._state, outward, counts)

    def keys(self) -> Ints:
        """Everybody's position now, sorted."""
        slots, fractions, bits = self._state
        wholes, ranks = np.divmod(slots, 1 << bits)
        # The core runs up from its lowest slot, so lower ranks are in the next whole part.
        everybody = wholes[1] + (np.arange(fractions.size) < ranks[1])
        everybody[ranks] = wholes
        return np.sort(everybody * UNIT + fractions)
