"""The stationary law of the span.

A gathered society is a Markov chain on (a, b, lag): the depths of the two excursions, and a lag
of -1 (*crossed*), 1 (*flush*) or 2, ..., N - 2 (*lagging*). The span is
``1 + a + b - lag / N`` when fractional parts are evenly spaced, and its whole part is the same
for any distinct ones. The chapter "The steady state" derives the moves and the error bound.

All lagging layers move alike, so a matrix power sums them and the cost hardly depends on N.
"""

from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _inputs
from .._inputs import Floats

_MAX_EPSILON = 0.46
_TRUNCATION_ERROR = 1e-10
# NEXT is a passage, which takes no time, into the next lagging layer.
_CROSSED, _FLUSH, _LAGGING, _NEXT = range(4)


def mean_span(n: int, epsilon: float) -> float:
    """The long-run mean distance between the extremists, (1 - 4ε(1 - ε)/N)/(1 - 2ε).

    It is exact for every start, ties included.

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
    n, epsilon = _inputs.count("n", n, minimum=3), _inputs.epsilon(epsilon)
    if epsilon > _MAX_EPSILON:
        raise ValueError(
            f"epsilon must be at most {_MAX_EPSILON} to solve the span's chain, got {epsilon}; "
            "span_counts can simulate it"
        )
    scalar = _inputs.is_scalar("k", k)
    ks = [_inputs.count("k", each) for each in ([k] if scalar else _inputs.real_array("k", k, 1))]
    cdf = _solve(n, epsilon)
    values = cdf[np.minimum(np.array(ks, np.int64), cdf.size - 1)]
    return float(values[0]) if scalar else values


def _depth(epsilon: float) -> int:
    """The deepest excursion to keep, from the proved bound on the truncation error."""
    ratio, depth = epsilon / (1 - epsilon), 2
    while (
        2 * ratio ** (depth - 1) * (depth + 9) / ((1 - epsilon) * (1 - ratio) ** 2)
        > _TRUNCATION_ERROR
    ):
        depth += 1
    return depth


def _transitions(epsilon: float, size: int) -> Any:
    """One step, between states numbered by (layer, a, b). Steps that go too deep are dropped."""
    from scipy import sparse

    layer, a, b = np.indices((3, size, size)).reshape(3, -1)
    sources, targets, chances = [], [], []
    for a_out, b_out in product((False, True), repeat=2):
        a_pushes, b_pushes = (a == 0) & (not a_out), (b == 0) & (not b_out)
        new_a, new_b = np.maximum(a + 2 * a_out - 1, 0), np.maximum(b + 2 * b_out - 1, 0)
        # Mirror the society when needed, so that a lone pusher is always side a.
        new_a, new_b = np.where(b_pushes, new_b, new_a), np.where(b_pushes, new_a, new_b)
        pushed = a_pushes | b_pushes
        new_layer = np.select(
            [
                a_pushes & b_pushes & (layer == _FLUSH),
                pushed & (layer == _CROSSED),
                (pushed | (layer == _LAGGING)) & (new_b == 0),
                pushed,
            ],
            [_CROSSED, _FLUSH, _FLUSH, _NEXT],
            layer,
        )
        kept = np.flatnonzero(np.maximum(new_a, new_b) < size)
        chance = (epsilon if a_out else 1 - epsilon) * (epsilon if b_out else 1 - epsilon)
        sources.append(kept)
        targets.append(((new_layer * size + new_a) * size + new_b)[kept])
        chances.append(np.full(kept.size, chance))
    where = np.concatenate(sources), np.concatenate(targets)
    return sparse.csr_array((np.concatenate(chances), where), (layer.size, layer.size + size))


def _visits(moves: Any) -> Any:
    """A solver that turns a column of starting weights into the expected visits to each state."""
    from scipy.sparse import eye_array, linalg

    system = (eye_array(moves.shape[0]) - moves).T.tocsc()
    # The system is diagonally dominant, so it needs no pivoting, which would add fill.
    return linalg.splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve


@lru_cache(maxsize=64)
def _solve(n: int, epsilon: float) -> Floats:
    """P(span < k) for k = 0, 1, ..., from the visits between two returns to (0, 0, flush)."""
    from scipy import sparse

    size = _depth(epsilon) + 1
    grid = size * size
    step = _transitions(epsilon, size)
    outer, lagging, passage = slice(2 * grid), slice(2 * grid, 3 * grid), slice(3 * grid, None)

    # A lagging layer is entered at (0, b), which is state b, and left by a passage or a reset.
    solve = _visits(step[lagging, lagging])
    one_layer = np.array([solve(np.eye(1, grid, b)[0]) for b in range(size)])
    onward = one_layer @ step[lagging, passage]
    through_all = np.linalg.matrix_power(onward, n - 3)
    entries = np.linalg.solve(np.eye(size) - onward, np.eye(size) - through_all)
    resets = sparse.csr_array(entries) @ (sparse.csr_array(one_layer) @ step[lagging, outer])
    # A lag of N - 1 at depth b is the crossed state at depth b - 1.
    wraps = sparse.csr_array(through_all) @ sparse.eye_array(size, 2 * grid, k=-1)

    cycle = sparse.block_array([[step[outer, outer], step[outer, passage]], [resets + wraps, None]])
    home = np.eye(1, cycle.shape[0], _FLUSH * grid)[0]
    visits = _visits(cycle @ sparse.diags_array(1 - home))(home)
    crossed, flush, passages = np.split(visits, [grid, 2 * grid])
    uncrossed = flush + passages @ entries @ one_layer

    depths = np.indices((size, size)).sum(axis=0).ravel()
    time_at = np.bincount(depths + 1, crossed) + np.bincount(depths, uncrossed, 2 * size)
    cumulative = np.append(0, np.cumsum(np.maximum(time_at, 0)))
    return cumulative / cumulative[-1]
