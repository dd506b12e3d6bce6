"""Exact answers for small societies, from the Markov chain of the literal rule.

Nothing here uses the fast engine, so each can check the other.
"""

import math
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import scipy  # it loads its slow parts only on first use
from numpy.typing import ArrayLike

from . import literal
from ._support import _exact, _inputs
from ._support._exact import UNIT
from ._support._inputs import Floats, Ints
from ._support._progress import chunks

__all__ = ["expected_time", "time_distribution"]

_MAX_AGENTS = 40
_MAX_STATES = 200_000
_LOST_PROBABILITY = 1e-10
_COINS = list(product((False, True), repeat=2))
_FINISHED, _CUT = -1, -2
_WAY_OUT = "for core_span=1, theory.gathering_time_law gives the law of the time"

_State = tuple[int, ...]


def expected_time(x0: ArrayLike, epsilon: float, *, core_span: float = 1) -> tuple[float, float]:
    """Bounds ``(low, high)`` on the expected time until the core spans at most ``core_span``.

    The chain is cut where an extremist is so far outside the start that it gets there with
    probability below 1e-10. ``low`` ends such runs at the cut. ``high`` adds the time that one
    side alone would need to sweep everybody across. A chain too large to solve is refused.

    Examples
    --------
    >>> low, high = el.chain.expected_time([0, 0.25, 1.5, 1.75], 0.1)
    >>> round(low, 6) == round(high, 6)
    True
    """
    start, epsilon = _start(x0), _inputs.epsilon(epsilon)
    if _inputs.between("core_span", core_span, "a length", _exact.MAX_POSITION) < 1:
        raise ValueError(f"core_span must be at least 1, got {core_span}")
    target = _exact.checked_key("core_span", core_span)
    if start[-2] - start[1] <= target:
        return 0.0, 0.0

    ratio = epsilon / (1 - epsilon)
    depth = math.ceil(math.log(_LOST_PROBABILITY / 2, ratio)) if epsilon else 0
    moves, cut = _weigh(_explore(start, target, epsilon > 0, depth, math.inf), epsilon)
    solve = scipy.sparse.linalg.splu((scipy.sparse.eye_array(cut.size) - moves).tocsc()).solve
    low, lost = float(solve(np.ones(cut.size))[0]), float(solve(cut)[0])
    sweep = len(start) * ((start[-1] - start[0]) / UNIT + 2 * depth + 3) / (1 - 2 * epsilon)
    return low, low + max(lost, 0) * sweep


def time_distribution(x0: ArrayLike, epsilon: float, horizon: int) -> Floats:
    """P(T = t) for t = 0, ..., ``horizon``, where T is the gathering time. Nothing is cut.

    Examples
    --------
    >>> el.chain.time_distribution([0, 0.25, 1.5, 1.75], 0.25, 1).tolist()
    [0.0, 0.9375]
    """
    start, epsilon = _start(x0), _inputs.epsilon(epsilon)
    horizon = _inputs.count("horizon", horizon)
    _inputs.fits_in_memory(f"horizon={horizon}", 32 * horizon)
    survival = np.zeros(horizon + 1)
    if not literal.is_gathered(start, UNIT):
        moves, cut = _weigh(_explore(start, UNIT, epsilon > 0, math.inf, horizon), epsilon)
        forward, weights = moves.T.tocsr(), np.eye(1, cut.size)[0]
        for time, _ in chunks(horizon + 1, 1):
            survival[time] = weights.sum()
            weights = forward @ weights
    return np.maximum(np.append(1, survival[:-1]) - survival, 0)


def _start(x0: ArrayLike) -> _State:
    keys = _exact.society_keys(x0)
    if keys.size > _MAX_AGENTS:
        raise ValueError(f"x0 must hold at most {_MAX_AGENTS} agents, got {keys.size}; {_WAY_OUT}")
    return tuple(keys.tolist())


@lru_cache(maxsize=2)  # a start's states within a horizon are the same at every ε
def _explore(start: _State, target: int, noisy: bool, depth: float, horizon: float) -> Ints:
    """For each unfinished state, breadth first, the state that each pair of coins leads to.

    States more than ``depth`` outside the start, or more than ``horizon`` steps away, are cut.
    """
    coins = _COINS if noisy else _COINS[:1]
    lowest, highest = start[0] - depth * UNIT, start[-1] + depth * UNIT
    numbers, queue, links = {start: 0}, [(start, 0)], []
    for state, steps in queue:
        for left_out, right_out in coins:
            after = literal.step(state, left_out, right_out, UNIT)
            if after[-2] - after[1] <= target:
                links.append(_FINISHED)
            elif after in numbers:
                links.append(numbers[after])
            elif steps >= horizon or after[0] < lowest or after[-1] > highest:
                links.append(_CUT)
            else:
                links.append(numbers.setdefault(after, len(queue)))
                queue.append((after, steps + 1))
        if len(queue) > _MAX_STATES:
            raise ValueError(f"the chain of x0 has more than {_MAX_STATES:,} states; {_WAY_OUT}")
    return np.reshape(links, (len(queue), len(coins)))


def _weigh(links: Ints, epsilon: float) -> tuple[Any, Floats]:
    """The matrix of moves among unfinished states, and each state's chance of being cut."""
    chances = np.where(_COINS, epsilon, 1 - epsilon).prod(axis=1)[: links.shape[1]]
    sources, pairs = np.nonzero(links >= 0)
    entries = chances[pairs], (sources, links[sources, pairs])
    return scipy.sparse.csr_array(entries, (len(links), len(links))), (links == _CUT) @ chances
