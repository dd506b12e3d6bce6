"""The long-run law of the real-valued span, from any start: the book's Theorem J.

Rank the agents by fractional part, and call ``N * floor(x) + rank`` an agent's *slot*. The slots
follow the chain that `_span` solves, ties or not. Going back from slots to positions,

    span = 1 + a + b - W,

where W is the arc covered by ``lag`` consecutive gaps between the fractional parts, around the
unit circle; when crossed, it is minus one gap. The arc's first gap j is uniform, with one
exception. The coins change the sum of the whole parts by 0 or ±2. So for even N and an odd
lag, j has the parity of that sum plus a + b + 1. (The book counts gaps from 1, and we from 0.)
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import _exact, _inputs
from .._support._exact import UNIT
from .._support._inputs import Floats, Ints
from . import _span

_LEFT_OUT = 1e-11  # the probability given up, once for long lags and once for rare values
_MAX_VALUES = 2e7
_BYTES_PER_VALUE = 50
_VALUES_PER_ARC = 5  # while the table is built, an arc takes the memory of so many values


def span_law(x0: ArrayLike, epsilon: float) -> Any:
    """The long-run law of the span from ``x0``, ties included (Theorem J). Nothing is simulated.

    The span takes separate values, so ``<`` and ``<=`` differ, and greatly for tied opinions:
    ``law.cdf(k)`` is P(span <= k), and **P(span < k) is** ``law.cdf(k) - law.pmf(k)``.
    The law's methods read a span as opinions are read, as typed and to the nearest 1e-9, so
    ``3 * 0.3`` is 0.9. Every probability is within 2e-10 of the truth.

    To test spans against the law, use Pearson's test as shown in `gathering_time_law`, and not
    ``scipy.stats.kstest``, which assumes a continuous law. Take each span from the end of a long
    run of its own: the steps of one run are not independent.

    ``epsilon`` can be up to 0.46. A law that could have more than 2e7 values is refused at once.
    That takes many distinct fractional parts: over 20,000 at ε = 0.1, or 1,500 at ε = 0.3.
    Opinions with at most two decimals always fit, however many there are.

    Returns
    -------
    scipy.stats.rv_discrete
        With ``pmf``, ``cdf``, ``sf``, ``ppf``, ``interval``, ``rvs``, ``mean()``, ``var()`` and
        ``std()``. Its values are ``law.xk``, and their probabilities ``law.pk``.

    Examples
    --------
    >>> law = el.theory.span_law([0] * 12, 0.1)
    >>> law.pmf([0, 1, 2, 3]).round(4).tolist()
    [0.0725, 0.6759, 0.2238, 0.0229]
    >>> print(f"P(span < 2) = {law.cdf(2) - law.pmf(2):.4f}")
    P(span < 2) = 0.7484
    """
    keys, epsilon = _exact.society_keys(x0), _span.solvable_epsilon(epsilon)
    wholes, fractions = np.divmod(keys, UNIT)
    fractions, total = np.sort(fractions), int(wholes.sum())
    spans, chances = _noisy(fractions, total, epsilon) if epsilon else _noiseless(fractions, total)
    from ._law import tabulated

    return tabulated("span", _exact.to_positions(spans), chances)


def _arcs(fractions: Ints, first: Any, gaps: int) -> Ints:
    """The length of ``gaps`` consecutive gaps, starting from each agent of rank ``first``."""
    turns, last = np.divmod(first + gaps, fractions.size)
    return turns * UNIT + fractions[last] - fractions[first]


def _noiseless(fractions: Ints, total: int) -> tuple[Ints, Floats]:
    """At ε = 0, K is constant, and the extremists cross one and the same gap back and forth."""
    gap = _arcs(fractions, (total - 1) % fractions.size, 1)
    spans = np.unique([UNIT - gap, UNIT + gap])
    return spans, np.ones(spans.size)


def _noisy(fractions: Ints, total: int, epsilon: float) -> tuple[Ints, Floats]:
    """The spans in keys, and their chances."""
    from scipy import sparse

    n, size = fractions.size, _span.depth(epsilon) + 1
    lags = [-1, *range(1, min(n - 2, _longest_lag(epsilon)) + 1)]
    changes = np.flatnonzero(np.diff(fractions, prepend=-1))
    _check_size(fractions[changes], n, len(lags), size, epsilon)

    # Each entry is one value of 1 - W, for one lag and one parity of a + b.
    offsets, cases, shares = [], [], []
    for index, lag in enumerate(lags):
        # An arc changes only where one of its ends passes to another fractional part. So all
        # the first gaps j from one cut up to the next give the same arc.
        cuts = np.unique(np.concatenate((changes, (changes - abs(lag)) % n, [n])))
        # Theorem J's two cases: less ``lag`` gaps from j on, or, when crossed, plus gap j.
        offset = UNIT - np.sign(lag) * _arcs(fractions, cuts[:-1], abs(lag))
        # Its j is uniform on every gap. The exception, for even N and an odd lag, is uniform on
        # every second gap: those that make j + total + a + b odd.
        stride = 2 if n % 2 == 0 and lag % 2 == 1 else 1
        for parity in range(2):
            allowed_below = (cuts + (total + parity) % stride) // stride  # such j under each cut
            offsets.append(offset)
            cases.append(np.full(offset.size, 2 * index + parity))
            shares.append(np.diff(allowed_below) / (n // stride))
    # 1 - W lies from 0 to 2. Its whole part is carried over to a + b, and the rest names a row.
    carries, remainders = np.divmod(np.concatenate(offsets), UNIT)
    remainders, rows = np.unique(remainders, return_inverse=True)

    # whole[lag, parity, carry, w] is the chance of that lag and parity with a + b + carry = w.
    depths = _span.lags_and_depths(n, epsilon, lags[-1])[:, :size]
    whole = np.zeros((len(lags), 2, 3, size + 2))
    for parity, carry in np.ndindex(2, 3):
        whole[:, parity, carry, parity + carry : size + carry : 2] = depths[:, parity::2]
    # Theorem J's mixture: table[w, row] is the chance that the span is w + remainders[row].
    entries = np.concatenate(shares), (rows, 3 * np.concatenate(cases) + carries)
    mixture = sparse.csr_array(entries, (remainders.size, 6 * len(lags)))
    table = (mixture @ whole.reshape(-1, size + 2)).T
    units, kept = np.nonzero(table > _LEFT_OUT / table.size)
    return units * UNIT + remainders[kept], table[units, kept]


def _longest_lag(epsilon: float) -> int:
    """A lag that is exceeded with probability below `_LEFT_OUT`.

    A lag above m + 1 needs one of the two excursions to have lasted m steps, and by Chernoff's
    bound each has done so with probability at most ``2 * decay**m``.
    """
    decay = 2 * math.sqrt(epsilon * (1 - epsilon))
    return 1 + math.ceil(math.log(_LEFT_OUT / 4, decay))


def _check_size(distinct: Ints, n: int, lags: int, depths: int, epsilon: float) -> None:
    """Refuse, before any work, a law whose table could be too large."""
    arcs = lags * min(n, 2 * distinct.size)
    spacing = int(np.gcd.reduce(distinct - distinct[0], initial=UNIT))
    lengths = min(arcs, distinct.size**2, UNIT // spacing)
    values = max(lengths * depths, _VALUES_PER_ARC * arcs)
    request = f"the span's law for x0 ({distinct.size:,} fractional parts) with epsilon={epsilon}"
    if values > _MAX_VALUES:
        raise ValueError(
            f"{request} needs a table of {values:.2g} values, and the limit is {_MAX_VALUES:.0g}; "
            "without ties, span_cdf is exact at whole k; x0 rounded to two decimals fits, but "
            "that moves each span by up to 0.01, which matters most at whole k"
        )
    _inputs.fits_in_memory(request, _BYTES_PER_VALUE * values)
