"""Statistical checks, and numbers for the prose, shared by the chapters.

A sound verdict fails by chance at most at the rate `FALSE_ALARM`, which is fixed in advance.
Tolerances follow from it and from the standard error. A verdict that calls these tests several
times shares the rate among them: with ``among=8``, each of eight calls gets an eighth.
"""

from typing import Any

import numpy as np
import scipy  # it loads scipy.stats, which is slow, only on first use
from numpy.typing import ArrayLike

from ._support import _display, _inputs, _labels

__all__ = [
    "agrees",
    "fits_distribution",
    "glue",
    "is_positive",
    "is_standard_normal",
    "mean_and_error",
    "z_limit",
]

FALSE_ALARM = 1e-4


def mean_and_error(samples: ArrayLike, axis: int = 0) -> tuple[Any, Any]:
    """The mean of independent samples and its standard error.

    Examples
    --------
    >>> from erratic_lib.checks import mean_and_error
    >>> [float(value) for value in mean_and_error([1, 3])]
    [2.0, 1.0]
    """
    values = np.asarray(samples, dtype=float)
    if values.ndim == 0 or values.shape[axis] < 2:
        raise ValueError(f"samples must hold at least 2 values, got shape {values.shape}")
    if not np.isfinite(values).all() or np.ma.is_masked(samples):
        raise ValueError("samples must be finite; drop or fill any that are missing")
    return values.mean(axis), values.std(axis, ddof=1) / np.sqrt(values.shape[axis])


def z_limit(comparisons: int = 1, batches: int | None = None) -> float:
    """How many standard errors the worst of several comparisons may be off (Bonferroni).

    Give ``batches`` when the error was estimated from few samples, to use Student's t.
    """
    comparisons = _inputs.count("comparisons", comparisons, minimum=1)
    if batches is not None and not batches >= 2:
        raise ValueError(f"batches must be at least 2 to give an error, got {batches!r}")
    law = scipy.stats.norm if batches is None else scipy.stats.t(batches - 1)
    return float(law.isf(FALSE_ALARM / (2 * comparisons)))


def _is_significant(z: float, comparisons: int, among: int, batches: int | None = None) -> bool:
    """The one decision behind every test here, so that the book's tools can audit them all."""
    among = _inputs.count("among", among, minimum=1)
    if np.isnan(z):
        raise ValueError(
            "the score is NaN, so the test can neither pass nor fail; is an input NaN?"
        )
    return bool(z > z_limit(comparisons * among, batches))


def _lined_up(**arguments: Any) -> list[Any]:
    """The arguments as arrays, with the rows and columns of the labelled ones matched by label."""
    dimensions = {len(_inputs.labels(value)) for value in arguments.values()} - {0}
    if len(dimensions) > 1:
        raise ValueError("a Series could go with a DataFrame's rows or its columns; pass arrays")
    values = _labels.by_label(**arguments)
    if dimensions == {2}:
        turned = {name: np.transpose(each) for name, each in zip(arguments, values, strict=True)}
        values = [np.transpose(each) for each in _labels.by_label(**turned)]
    return [np.asanyarray(each) for each in values]


def _scores(estimate: ArrayLike, error: ArrayLike, expected: ArrayLike) -> np.ndarray:
    estimate, error, expected = _lined_up(estimate=estimate, error=error, expected=expected)
    gap, errors = np.broadcast_arrays(np.subtract(estimate, expected), error)
    # NaN would make "the wrong model is rejected" pass for no reason.
    if gap.size == 0 or not (np.isfinite(gap).all() and np.isfinite(errors).all()):
        raise ValueError("estimate, error and expected must be finite and not empty")
    with np.errstate(all="ignore"):  # without an error, any gap is infinitely many errors
        return np.where(gap == 0, 0, gap / errors)


def agrees(
    estimate: ArrayLike,
    error: ArrayLike,
    expected: ArrayLike,
    *,
    batches: int | None = None,
    among: int = 1,
) -> bool:
    """Whether every estimate is within `z_limit` standard errors of its expected value.

    Examples
    --------
    >>> from erratic_lib.checks import agrees
    >>> agrees(1.02, 0.01, 1), agrees(1.02, 0.001, 1)
    (True, False)
    """
    z = _scores(estimate, error, expected)
    return not _is_significant(np.abs(z).max(), z.size, among, batches)


def is_positive(
    gap: ArrayLike, error: ArrayLike, *, batches: int | None = None, among: int = 1
) -> bool:
    """Whether every gap is above zero by more than `z_limit` standard errors.

    To ask instead that no gap is above zero, noise allowed for, give `agrees` their positive parts.

    Examples
    --------
    >>> from erratic_lib.checks import is_positive
    >>> is_positive(0.02, 0.001), is_positive(0.02, 0.01)
    (True, False)
    """
    z = _scores(gap, error, 0)
    return _is_significant(z.min(), z.size, among, batches)


def is_standard_normal(z: ArrayLike, *, among: int = 1) -> bool:
    """Whether independent z-scores have the mean, spread and shape of a standard normal."""
    scores = np.ravel(np.asarray(z, dtype=float))
    if scores.size == 0 or not np.isfinite(scores).all():
        raise ValueError("z must be finite and not empty")
    spread = scipy.stats.chi2(scores.size).cdf(np.sum(scores**2))
    p_values = (
        2 * scipy.stats.norm.sf(abs(scores.mean()) * np.sqrt(scores.size)),
        2 * min(spread, 1 - spread),
        scipy.stats.kstest(scores, "norm").pvalue,
    )
    return not _is_significant(scipy.stats.norm.isf(min(p_values) / 2), len(p_values), among)


def fits_distribution(samples: ArrayLike, law: ArrayLike, *, among: int = 1) -> bool:
    """Pearson's test that independent whole numbers take the value k with probability ``law[k]``.

    Larger values share the probability left over. Neighbouring values are pooled until each
    group expects 20 samples. A value of probability zero fails at once.
    """
    chances = np.append(law, max(1 - np.asarray(law).sum(), 0))
    observed = np.bincount(np.minimum(samples, chances.size - 1), minlength=chances.size)
    if observed[chances == 0].any():
        return False
    expected, firsts = chances * observed.sum(), [0]
    for value in range(chances.size):
        if min(expected[firsts[-1] : value].sum(), expected[value:].sum()) >= 20:
            firsts.append(value)
    if len(firsts) < 2:
        raise ValueError(f"samples is too small to test against this law, got {observed.sum()}")
    pooled = np.add.reduceat(observed, firsts), np.add.reduceat(expected, firsts)
    p_value = scipy.stats.chisquare(*pooled).pvalue
    return not _is_significant(scipy.stats.norm.isf(p_value / 2), 1, among)


def glue(name: str, value: Any, spec: str = "") -> None:
    """Store ``format(value, spec)`` in the cell's output for the ``glue:text`` role.

    It writes what ``myst_nb.glue`` does, so that notebooks run without the book's tools.
    Rounding here keeps last-digit differences between machines away from nbval.
    Jupyter cannot put the number into the prose, so there it shows with its name.
    """
    prefix, text = "application/papermill.record/", format(value, spec)
    _display.show_bundle(
        # In quotes, or the role would read "0.70" as a number and print 0.7.
        {prefix + "text/plain": repr(text), "text/markdown": f"`{name}` = {text}"},
        metadata={"scrapbook": {"name": name, "mime_prefix": prefix}},
    )
