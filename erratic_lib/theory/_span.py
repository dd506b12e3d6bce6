"""The stationary law of the span.

A gathered society is a Markov chain on the three numbers (a, b, δ) of the book's Lemma H. Here a
and b, each extremist's jumps from its home, are called *depths*, and δ the *lag*. It is -1
(*crossed*), 1 (*flush*) or 2, ..., N - 2 (*lagging*: the core has a hole). A jump over the core is
a *push*. The span is ``1 + a + b - lag / N`` when fractional parts are evenly spaced, and its
whole part is the same for any distinct ones. Appendix C proves the error bound.

All lagging layers move alike, so a matrix power sums them and the cost hardly depends on N.
"""

from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._support import _inputs
from .._support._inputs import Floats

_MAX_EPSILON = 0.46
_TRUNCATION_ERROR = 1e-10
# NEXT is a passage, which takes no time, into the next lagging layer.
_CROSSED, _FLUSH, _LAGGING, _NEXT = range(4)


def mean_span(n: int, epsilon: float) -> float:
    """The long-run mean distance between the extremists, (1 - 4ε(1 - ε)/N)/(1 - 2ε).

    It is exact for every start, ties included (Theorem G).

    Examples
    --------
    >>> round(el.theory.mean_span(10, 0.1), 6)
    1.205
    """
    n, epsilon = _inputs.count("n", n, minimum=3), _inputs.epsilon(epsilon)
    return (1 - 4 * epsilon * (1 - epsilon) / n) / (1 - 2 * epsilon)


def span_cdf(n: int, epsilon: float, k: ArrayLike) -> Any:
    """The long-run fraction of steps with span < ``k``, for distinct fractional parts.

    It comes from the solved chain, cut where the truncation error is provably below 1e-10.

    **Ties change the answer; for them use** `span_law`. Survey answers are full of ties. So is
    a core of whole length, as from ``uniform_society(20, 5)``: its two ends share a fractional
    part, and that one tie can lower P(span < 1) from 0.435 to 0.391 at ε = 0.1.

    Parameters
    ----------
    n
        Any number of agents from 3 up.
    epsilon
        From 0 to 0.46. Nearer to 0.5 the chain grows too large, and is refused.
    k
        A whole number, or a list of them.

    Returns
    -------
    float, or float64[len(k)]

    Examples
    --------
    >>> el.theory.span_cdf(10, 0.1, [1, 2, 3]).round(6).tolist()
    [0.434938, 0.965739, 0.990678]
    """
    n, epsilon = _inputs.count("n", n, minimum=3), solvable_epsilon(epsilon)
    scalar = _inputs.is_scalar("k", k)
    ks = [_inputs.count("k", each) for each in ([k] if scalar else _inputs.real_array("k", k, 1))]
    state = _solve(n, epsilon)
    # The span's whole part is a + b, or one more when crossed.
    time_at = np.append(0, state.crossed) + np.append(state.flush + state.lagging, 0)
    cdf = np.append(0, np.cumsum(np.maximum(time_at, 0)))
    cdf /= cdf[-1]
    values = cdf[np.minimum(np.array(ks, np.int64), cdf.size - 1)]
    return float(values[0]) if scalar else values


def solvable_epsilon(value: Any) -> float:
    """An ε whose chain is small enough to solve."""
    epsilon = _inputs.epsilon(value)
    if epsilon > _MAX_EPSILON:
        raise ValueError(
            f"epsilon must be at most {_MAX_EPSILON} to solve the span's chain, got {epsilon}; "
            "mean_span gives the mean, and span_counts simulates the whole part"
        )
    return epsilon


def depth(epsilon: float) -> int:
    """The deepest excursion to keep, from the proved bound on the truncation error."""
    ratio, deepest = epsilon / (1 - epsilon), 2
    scale = 2 / ((1 - epsilon) * (1 - ratio) ** 2)
    while scale * ratio ** (deepest - 1) * (deepest + 9) > _TRUNCATION_ERROR:
        deepest += 1
    return deepest


def lags_and_depths(n: int, epsilon: float, longest: int) -> Floats:
    """The long-run chance of each lag -1, 1, 2, ..., ``longest`` (rows) and a + b (columns)."""
    state = _solve(n, epsilon)
    rows, entering = [state.crossed, state.flush], state.entering
    for _ in range(longest - 1):
        rows.append(entering @ state.stay)
        entering = entering @ state.onward
    return np.array(rows)


def _transitions(epsilon: float, size: int) -> Any:
    """One step of Lemma H, between states numbered by (layer, a, b), unless it goes too deep.

    Any hole is b's home. Rule 4 is the only one that depends on N, and is left to `_solve`.
    """
    from scipy import sparse

    layer, a, b = np.indices((3, size, size)).reshape(3, -1)
    step = sparse.csr_array((layer.size, layer.size + size))
    for a_out, b_out in product((False, True), repeat=2):
        # A depth rises or falls by 1, but not below 0: an inward jump from there is a push.
        a_pushes, b_pushes = (a == 0) & (not a_out), (b == 0) & (not b_out)
        new_a, new_b = np.maximum(a + 2 * a_out - 1, 0), np.maximum(b + 2 * b_out - 1, 0)
        # Mirror the society when needed, so that a lone pusher is always side a.
        new_a, new_b = np.where(b_pushes, new_b, new_a), np.where(b_pushes, new_a, new_b)
        # Rule 1: if both push, the lag changes sign. It was 1 or -1, since both were at home.
        new = np.where(a_pushes & b_pushes, np.where(layer == _FLUSH, _CROSSED, _FLUSH), layer)
        # Rule 2: if just one does, the lag goes to the next value in -1, 1, 2, 3, ...
        new = np.where(a_pushes ^ b_pushes, np.where(layer == _CROSSED, _FLUSH, _NEXT), new)
        # Rule 3: if the lag is 2 or more, and b has landed in its hole, the lag becomes 1.
        new_layer = np.where((new >= _LAGGING) & (new_b == 0), _FLUSH, new)
        kept = np.flatnonzero(np.maximum(new_a, new_b) < size)
        chance = (epsilon if a_out else 1 - epsilon) * (epsilon if b_out else 1 - epsilon)
        # NEXT is entered only at a = 0, so it needs just ``size`` columns, one for each b.
        targets = ((new_layer * size + new_a) * size + new_b)[kept]
        step += sparse.csr_array((np.full(kept.size, chance), (kept, targets)), step.shape)
    return step


def _visits(moves: Any) -> Any:
    """A solver that turns a column of starting weights into the expected visits to each state."""
    from scipy.sparse import eye_array, linalg

    system = (eye_array(moves.shape[0]) - moves).T.tocsc()
    # The system is diagonally dominant, so it needs no pivoting, which would add fill.
    return linalg.splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve


class _SteadyState(NamedTuple):
    crossed: Floats  # [a + b]: the share of time spent crossed
    flush: Floats  # [a + b]: ... and flush
    lagging: Floats  # [a + b]: ... and in all the lagging layers together
    entering: Floats  # [b]: how often, per step, lag 2 is entered at depths (0, b)
    stay: Floats  # [b, a + b]: the steps then spent in that layer
    onward: Floats  # [b, next b]: the chance of going on from it to the next layer


@lru_cache(maxsize=64)
def _solve(n: int, epsilon: float) -> _SteadyState:
    """The chain's stationary law.

    Picture the states as a stack of *layers*, one for each lag, each a grid of depths (a, b).
    The chain keeps returning to the *packed* state (0, 0, flush). A state's share of time is
    proportional to its expected visits between two returns, and visits solve a sparse linear
    system.

    With N layers that system would be huge. But the N - 3 lagging layers are all alike, and the
    chain climbs them in order. It enters one by a push, so at a = 0, and leaves it in one of
    two ways: another push takes it *onward* to the next (rule 2 of Lemma H), or b reaches 0 and
    *resets* it to flush (rule 3). Going onward from the last layer *wraps* round to crossed
    (rule 4). So:

    1. Solve one lagging layer, for each depth b at which it can be entered.
    2. Chain N - 3 of them by a matrix power. That tells where a trip through them comes out.
    3. Solve the crossed and flush layers, with each such trip as a single shortcut.
    4. Add back the time spent on the trips.
    """
    from scipy import sparse

    size = depth(epsilon) + 1
    _inputs.fits_in_memory(f"the span's chain at epsilon={epsilon}", 50 * size**3)
    grid = size * size
    step = _transitions(epsilon, size)
    outer, lagging, passage = slice(2 * grid), slice(2 * grid, 3 * grid), slice(3 * grid, None)

    # 1. one_layer[b] holds the visits to each state after entering at (0, b), which is state b.
    solve = _visits(step[lagging, lagging])
    one_layer = np.array([solve(np.eye(1, grid, b)[0]) for b in range(size)])
    onward = one_layer @ step[lagging, passage]

    # 2. entries = I + onward + onward² + ... counts the layers that a trip enters at each b.
    through_all = np.linalg.matrix_power(onward, n - 3)
    entries = np.linalg.solve(np.eye(size) - onward, np.eye(size) - through_all)
    resets = sparse.csr_array(entries) @ (sparse.csr_array(one_layer) @ step[lagging, outer])
    # Rule 4: a lag of N - 1 at depth b is the crossed state at depth b - 1.
    wraps = sparse.csr_array(through_all) @ sparse.eye_array(size, 2 * grid, k=-1)

    # 3. Start packed, and stop on coming back.
    cycle = sparse.block_array([[step[outer, outer], step[outer, passage]], [resets + wraps, None]])
    packed = np.eye(1, cycle.shape[0], _FLUSH * grid)[0]
    visits = _visits(cycle @ sparse.diags_array(1 - packed))(packed)
    crossed, flush, trips = np.split(visits, [grid, 2 * grid])

    # 4. From here on only a + b matters.
    depths = np.indices((size, size)).sum(axis=0).ravel()
    stay = np.array([np.bincount(depths, row) for row in one_layer], float)
    times = np.bincount(depths, crossed), np.bincount(depths, flush), trips @ entries @ stay
    length = np.sum(times)
    crossed, flush, lagged = np.divide(times, length)
    return _SteadyState(crossed, flush, lagged, trips / length, stay, onward)
