"""One side of a society that has not gathered, at O(1) a step, by merging two sorted queues.

Until the society gathers, each side behaves as if the other stood still (Lemma A, in "The
gathering time"). The right side is kept mirrored, so the same code serves both.

A side's *walk* is its inward less its outward jumps. Each new maximum of the walk is a *move*:
the lowest agent gains a unit for good. Between moves that agent is on an excursion, and stands
``moves - walk`` units outside the *front*, the place that it will move from.

So the coins decide when moves happen, but not where from. The *take-offs* are always the numbers
``x + k`` in rising order, with ``x`` a starting position and ``k`` = 0, 1, ... From 0, 0.5, 2.2
they are 0, 0.5, 1, 1.5, 2, 2.2, 2.5, ... Agents land in the order in which they took off. The next
take-off is thus the lower of two: the first agent still at its start, and the oldest landing.
"""

from typing import Any, TypeAlias

import numpy as np

from ..._support._compile import helper
from ..._support._exact import UNIT
from ..._support._inputs import Ints

SIDE = np.dtype(
    [
        ("walk", np.int64),
        ("moves", np.int64),
        ("front", np.int64),  # take-off number ``moves``, counting from 0
        ("next", np.int64),  # the take-off after it
        ("edge", np.int64),  # this side's end of the core
        ("started", np.int64),  # how many take-offs have come from the start
        ("reused", np.int64),  # and how many from the landings
    ]
)
Side: TypeAlias = Any  # one such record


def both_sides(keys: Ints) -> Ints:
    """Sorted keys ``[..., n]`` as each side sees them, ``[..., 2, n]``."""
    return np.stack([keys, -keys[..., ::-1]], axis=-2)


@helper
def advance(side: Side, start: Ints, landings: Ints) -> None:
    """Bring the front to the next take-off, and find the one after that.

    ``start[n]`` is sorted, and ``landings[n]`` is a circular queue, which this updates. It holds
    ``side.started`` agents, the oldest at ``side.reused % n``. A new side needs two calls.
    """
    n, started = start.size, side.started
    oldest, free = side.reused % n, (side.reused + started) % n
    if started == 0 or (started < n and start[started] <= landings[oldest]):
        takeoff = start[started]
        side.started += 1
    else:
        takeoff = landings[oldest]
        side.reused += 1
    landings[free] = takeoff + UNIT
    side.front, side.next = side.next, takeoff
    # The edge, U(moves) in the chapter, is the second lowest agent: normally the next take-off.
    # While the first agent is far behind, both take-offs are its own, and the second has not moved.
    side.edge = takeoff if takeoff > start[1] else start[1]


@helper
def jump(side: Side, outward: np.bool_) -> bool:
    """Let the side's extremist jump, and say whether that is a move, which needs an `advance`."""
    side.walk += 1 - 2 * outward
    is_move = side.walk > side.moves
    side.moves = max(side.moves, side.walk)
    return is_move


@helper
def is_gathered(left: Side, right: Side) -> bool:
    """Whether the core spans at most 1. The right edge is mirrored, hence its sign."""
    return -right.edge - left.edge <= UNIT
