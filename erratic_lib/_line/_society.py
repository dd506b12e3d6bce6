"""The random start of the paper's simulations."""

from typing import Any

import numpy as np

from .._support import _exact, _inputs
from .._support._inputs import Floats, Ints, Seed
from ._engine.sampler import BYTES_PER_AGENT


def uniform_society(n: int, core_span: float, *, rng: Seed = None) -> Floats:
    """Uniform random opinions, rescaled so that the core spans exactly ``core_span``.

    This start reproduces the paper's Figures 5-7, with ``core_span`` as its S0.

    A whole ``core_span``, such as 500, gives the core's two ends the same fractional part. So the
    long-run span of such a society follows `theory.span_law`, and not `theory.span_cdf`, which
    assumes no ties: at even ``n`` the tie can lower P(span < 1) by a share ``2 / n``.

    Parameters
    ----------
    n
        Number of agents, at least 4. Three will do if ``core_span`` is 0, since their core
        is one agent.
    core_span
        Distance from the second agent to the last but one. With few agents, the extremists
        can lie far outside the core; a society that leaves the range ±2e9 is refused.
    rng
        A seed, or anything else that ``numpy.random.default_rng`` takes.

    Returns
    -------
    float64[n]
        Sorted, with the centroid at 0.

    Examples
    --------
    >>> x0 = el.uniform_society(6, 10, rng=1)
    >>> print(x0[-2] - x0[1])
    10.0
    """
    n, core_span = checked_size(n, core_span)
    return _exact.to_positions(uniform_keys(n, core_span, 1, _inputs.generator(rng))[0])


def checked_size(n: Any, core_span: Any) -> tuple[int, float]:
    """A valid pair of arguments for `uniform_keys`."""
    n = _inputs.count("n", n, minimum=3)
    span = _inputs.between("core_span", core_span, "a length", _exact.MAX_POSITION)
    if n == 3 and span > 0:
        raise ValueError(f"n must be at least 4 for a core that spans {core_span}, got 3")
    return n, span


def uniform_keys(n: int, core_span: float, societies: int, rng: np.random.Generator) -> Ints:
    """The sorted keys of independent societies, one in each row."""
    _inputs.fits_in_memory(f"n={n}", BYTES_PER_AGENT * n * societies)
    points = rng.random((societies, n))
    points.sort()
    points -= points[:, [1]]
    points /= points[:, [-2]] if n > 3 else 1
    points *= core_span
    centre = points.mean(axis=1, keepdims=True)
    reach = np.abs(points[:, [0, -1]] - centre).max()
    if reach > _exact.MAX_POSITION:
        raise ValueError(
            f"core_span={core_span:g} put an extremist {reach:.3g} from the centre; "
            f"positions must lie within ±{_exact.MAX_POSITION:g}, so use a smaller core_span"
        )
    # Centre in whole keys, so that rounding cannot change the core's span.
    keys = _exact.to_keys(points)
    keys -= _exact.to_keys(centre)
    return keys
