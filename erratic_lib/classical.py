"""The three classical models of the paper's introduction.

Each returns ``float64[steps + 1, n]``: row 0 is the start, and agents keep their columns.

Arguments with pandas labels are matched by label, and labels that disagree are refused. The
columns follow ``x0``, or the rows of ``weights`` if ``x0`` has no labels. A table of weights may
name its agents along one side only.

Arrays, and tables of other libraries, go by position. So do the numbers 0, 1, ... that pandas
gives by default, beside names or beside 1, 2, ... Beside labels such as 2, 0, 1 they could be
read in two ways, so the error gives the line for each.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy  # it loads its slow parts only on first use
from numpy.typing import ArrayLike

from ._support import _inputs, _labels
from ._support._inputs import Floats
from ._support._progress import chunks

__all__ = ["degroot", "friedkin_johnsen", "hegselmann_krause"]

_ROW_SUM_TOLERANCE = 1e-6
_TIE_TOLERANCE = 1e-9
_MAX_OPINION = 1e150  # so that no sum overflows
_SCRATCH_ROWS = 20


def degroot(weights: ArrayLike, x0: ArrayLike, steps: int) -> Floats:
    """DeGroot's model, ``x(t + 1) = weights @ x(t)``.

    ``weights[i, j]`` is how much agent ``i`` listens to agent ``j``. Weights are non-negative,
    and each row sums to 1 (within 1e-6; it is then rescaled to exactly 1). A SciPy sparse
    matrix stays sparse.

    Examples
    --------
    >>> el.classical.degroot([[0.5, 0.5], [0.25, 0.75]], [0, 8], 1).tolist()
    [[0.0, 8.0], [4.0, 6.0]]
    """
    return friedkin_johnsen(weights, 0, x0, steps)


def friedkin_johnsen(
    weights: ArrayLike, stubbornness: ArrayLike, x0: ArrayLike, steps: int
) -> Floats:
    """Friedkin and Johnsen's model, ``x(t + 1) = g * x0 + (1 - g) * (weights @ x(t))``.

    ``weights`` is as in `degroot`. ``stubbornness`` is g, from 0 to 1: one number, or one for
    each agent.

    Examples
    --------
    >>> weights = [[0.5, 0.5], [0.25, 0.75]]
    >>> el.classical.friedkin_johnsen(weights, [1, 0.5], [0, 8], 1).tolist()
    [[0.0, 8.0], [0.0, 7.0]]
    """
    weights = _labels.named_on_both_sides(weights)
    x0, weights, stubbornness = _labels.by_label(x0=x0, weights=weights, stubbornness=stubbornness)
    start = _opinions(x0)
    matrix = _row_stochastic(weights, start.size)
    g = _per_agent("stubbornness", stubbornness, start.size)
    _inputs.require((g >= 0) & (g <= 1), "stubbornness must be from 0 to 1", g, stubbornness)
    return _iterate(lambda x: g * start + (1 - g) * (matrix @ x), start, steps)


def hegselmann_krause(
    x0: ArrayLike, radius: ArrayLike, steps: int, *, closed: bool = False
) -> Floats:
    """Hegselmann and Krause's model: everybody moves at once to the mean of their neighbours.

    A step costs O(N log N).

    Parameters
    ----------
    x0
        The opinions, in any order.
    radius
        The positive confidence bound: one number, or one for each agent.
    steps
        How many steps to take.
    closed
        Whether an agent at exactly ``radius`` is a neighbour. The paper says no; the usual
        definition says yes. A distance within a relative 1e-9 of the radius, or within the
        positions' own rounding, counts as exactly the radius. So units do not matter.

    Examples
    --------
    >>> el.classical.hegselmann_krause([0, 1, 2, 9], 1, 1, closed=True)[-1].tolist()
    [0.5, 1.0, 1.5, 9.0]
    """
    x0, radius = _labels.by_label(x0=x0, radius=radius)
    start = _opinions(x0)
    radii = _per_agent("radius", radius, start.size)
    _inputs.require(radii > 0, "radius must be positive", radii, radius)
    closed = _inputs.flag("closed", closed)

    def step(x: Floats) -> Floats:
        order = np.argsort(x, kind="stable")
        line, reach = x[order], radii[order]
        slack = np.minimum(_TIE_TOLERANCE * reach + 8 * np.spacing(np.abs(line)), reach / 2)
        reach = reach + slack if closed else reach - slack
        first = np.searchsorted(line, line - reach, side="left")
        end = np.searchsorted(line, line + reach, side="right")
        means = _window_sums(line, first, end) / (end - first)
        after = np.empty_like(x)
        after[order] = np.clip(means, line[first], line[end - 1])
        return after

    return _iterate(step, start, steps)


def _window_sums(values: Floats, first: _inputs.Ints, end: _inputs.Ints) -> Floats:
    """Sums of ``values[first:end]`` from prefix sums, which alone would lose too many digits."""
    sums = np.zeros(first.size)
    while values.any():
        # On a grid this coarse the prefix sums are exact; the next pass takes what is left.
        grid = 2 * np.spacing(np.abs(values).sum())
        coarse = np.rint(values / grid) * grid if grid > np.finfo(float).tiny else values
        prefix = np.append(0, np.cumsum(coarse))
        sums += prefix[end] - prefix[first]
        values = values - coarse
    return sums


def _iterate(step: Callable[[Floats], Floats], start: Floats, steps: int) -> Floats:
    steps = _inputs.count("steps", steps)
    size = start.nbytes * (steps + 1 + _SCRATCH_ROWS)
    _inputs.fits_in_memory(f"steps={steps} for {start.size} agents", size)
    history = np.empty((steps + 1, start.size))
    history[0] = start
    for before, after in chunks(steps, 1):
        history[after] = step(history[before])
    return history


def _opinions(x0: ArrayLike) -> Floats:
    start = _inputs.float_array("x0", x0, ndim=1)
    if start.size == 0:
        raise ValueError("x0 must hold at least 1 agent, got 0")
    _inputs.within("x0", start, _MAX_OPINION, x0)
    return start


def _per_agent(name: str, value: ArrayLike, n: int) -> Floats:
    if _inputs.is_scalar(name, value):
        return np.full(n, _inputs.real(name, value))
    values = _inputs.float_array(name, value, ndim=1)
    if values.size != n:
        raise ValueError(f"{name} must be one number or a list of {n}, got a list of {values.size}")
    return values


def _row_stochastic(weights: Any, n: int) -> Any:
    """A float64 copy of valid weights, which is sparse if they are."""
    if _inputs.is_sparse(weights):
        matrix = scipy.sparse.csr_array(weights, copy=True)
        matrix.sum_duplicates()
        matrix.data = _inputs.float_array("weights.tocsr().data", matrix.data, ndim=1)
    else:
        matrix = _inputs.float_array("weights", weights, ndim=2)
    if matrix.shape != (n, n):
        raise ValueError(f"weights must have shape ({n}, {n}) to match x0, got {matrix.shape}")
    rows, columns = (matrix < 0).nonzero()
    if rows.size:
        i, j = rows[0], columns[0]
        why = f"weights must not be negative, got {matrix[i, j]} at {_inputs.place(weights, i, j)}"
        raise ValueError(f"{why}; use 0 where an agent does not listen")
    sums = matrix.sum(axis=1)
    rule = "weights must be row-stochastic, with each row summing to 1"
    way_out = (
        "if each listener has a column, transpose; otherwise divide each row by its sum, after "
        "giving an agent who listens to nobody a weight on itself"
    )
    _inputs.require(np.abs(sums - 1) <= _ROW_SUM_TOLERANCE, rule, sums, weights, way_out)
    return matrix / sums[:, np.newaxis]
