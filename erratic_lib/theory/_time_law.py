"""The whole law of the gathering time.

A side's moves by time t number M_t, the running maximum of its biased walk. The two sides are
independent, and i left moves need h(i) right moves (the staircase), so

    P(T <= t) = Σ_i P(M_t = i) P(M_t >= h(i)).

Only about √T0 values of t and of i matter, so this costs O(T0).
"""

import math
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import _exact, _inputs
from .._support._inputs import Floats
from .._support._progress import chunks
from ._staircase import Staircase

_SURPRISE = 32  # events of probability below exp(-32), about 1e-14, are left out
_ROUNDING = 1e-13  # tails as thin as this are mostly rounding error, and are cut off
_MAX_TERMS = 5e9


def gathering_time_law(x0: ArrayLike, epsilon: float) -> Any:
    """The law of the gathering time T from ``x0``, ties included (Theorem D).

    Nothing is simulated.
    Every probability is within 1e-12 of the truth, so tails rarer than that are not resolved.
    The work grows like T0·ε/(1 - 2ε)², and like 1/(1 - 2ε)³ for a small society. At ε = 0.1, T0
    can reach 1e7; for T0 = 100, ε can reach 0.49. Such cases take seconds, and longer
    ones are refused at once.

    Returns
    -------
    scipy.stats.rv_discrete
        With ``pmf``, ``cdf``, ``sf``, ``ppf``, ``interval``, ``rvs``, ``mean()``, ``var()`` and
        ``std()``. Its values are ``law.xk``, and their probabilities ``law.pk``.

    Examples
    --------
    >>> law = el.theory.gathering_time_law(range(100), 0.1)
    >>> mean, spread, early = law.mean(), law.std(), law.cdf(1500)
    >>> print(f"{mean:.2f} ± {spread:.2f}; P(T <= 1500) = {early:.4f}")
    1544.07 ± 22.84; P(T <= 1500) = 0.0268

    To test samples against the law, use Pearson's test, with bins that end at its quantiles.
    ``scipy.stats.kstest`` assumes a continuous law, and so rejects correct samples.

    >>> import numpy as np
    >>> from scipy.stats import chisquare
    >>> def p_value(samples, law):
    ...     edges = np.unique(law.ppf(np.arange(1, 10) / 10))
    ...     counts = np.bincount(np.searchsorted(edges, samples), minlength=len(edges) + 1)
    ...     chances = np.diff(law.cdf(edges), prepend=0, append=1)
    ...     return float(chisquare(counts, len(samples) * chances).pvalue)
    >>> times = el.gathering_times(range(100), 0.1, runs=5000, method="step", rng=0)
    >>> wrong_law = el.theory.gathering_time_law(range(100), 0.101)
    >>> p_value(times, law) > 1e-4, p_value(times, wrong_law) > 1e-4
    (True, False)
    """
    stairs, epsilon = Staircase(_exact.society_keys(x0)), _inputs.epsilon(epsilon)
    noiseless = stairs.diagonal()
    times, cdf = range(noiseless, noiseless + 1), np.ones(1)
    if noiseless and epsilon:
        times, moves = _windows(noiseless, epsilon)
        cdf = _cdf(stairs, epsilon, times, moves)
    from ._law import tabulated

    cdf = np.maximum.accumulate(np.clip(cdf, _ROUNDING, 1 - _ROUNDING))
    chances = np.diff(cdf, prepend=_ROUNDING)
    possible = np.flatnonzero(chances > 0)
    return tabulated("gathering time", times.start + possible, chances[possible])


def _windows(noiseless: int, epsilon: float) -> tuple[range, range]:
    """The times at which the society can gather, and the moves a side can have made by then.

    By Bernstein's inequality, M_t is within ``spread * √t + slack`` of ``drift * t``. And T lies
    between the times at which the two sides make their T0-th move (Theorem B).
    """
    drift = 1 - 2 * epsilon
    spread, slack = math.sqrt(8 * epsilon * (1 - epsilon) * _SURPRISE), 4 * _SURPRISE / 3

    def time_when(sign: int) -> float:
        """The t at which that upper (+1) or lower (-1) limit is T0: a quadratic in √t."""
        root = math.sqrt(spread**2 + 4 * drift * max(noiseless - sign * slack, 0))
        return ((root - sign * spread) / (2 * drift)) ** 2

    first, last = max(int(time_when(1)), noiseless), math.ceil(time_when(-1))
    reach = spread * math.sqrt(last) + slack
    fewest, most = max(int(drift * first - reach), 0), math.ceil(drift * last + reach)
    terms = (last - first) * (most - fewest)
    if terms > _MAX_TERMS:
        raise ValueError(
            f"x0 (T0 = {noiseless:,}) with epsilon={epsilon} needs {terms:.2g} terms for the law "
            f"of T, and the limit is {_MAX_TERMS:.0g}; expected_gathering_time bounds the mean, "
            "and gathering_times draws samples"
        )
    return range(first, last + 1), range(fewest, most + 1)


def _cdf(stairs: Staircase, epsilon: float, times: range, moves: range) -> Floats:
    """P(T <= t) for each of ``times``."""
    heights = stairs.heights(moves[0], moves[-1]) - moves[0]
    # tail[k] is P(M_t >= moves[k]). Its two ends stay at 1 and 0.
    tail = np.concatenate(([1], _maximum_tail(times[0], epsilon, moves[1:]), [0]))
    cdf = np.empty(len(times))
    for index, _ in chunks(len(times), 1):
        cdf[index] = np.einsum("i,i", tail[:-1] - tail[1:], tail.take(heights))
        # After its first jump, the walk has one level less to climb, or one more.
        tail[1:-1] = tail[:-2] + epsilon * (tail[2:] - tail[:-2])
    return cdf


def _maximum_tail(time: int, epsilon: float, levels: range) -> Floats:
    """P(M_time >= k) for each of ``levels``, which are positive and reach past the walk's end.

    A walk that touches k ends at some k + d, or is the reflection of one that does. For d >= 1
    the reflection, which ends at k - d, is ``ratio**d`` times as likely.
    """
    from scipy import stats

    ratio = epsilon / (1 - epsilon)
    outward, odd = np.divmod(time - np.arange(levels[-1], levels[0] - 1, -1), 2)
    ends = np.where(odd, 0, stats.binom.pmf(outward, time, epsilon))  # from the top level down
    reflected = accumulate(ends[:-1], lambda total, end: ratio * (total + end), initial=0.0)
    return (np.cumsum(ends) + np.fromiter(reflected, float))[::-1]
