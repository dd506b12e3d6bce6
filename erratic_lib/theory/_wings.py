"""Predictions for rules in which only the two extremists move, each by a fixed law of jumps."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy  # it loads scipy.stats, which is slow, only on first use
from numpy.typing import ArrayLike

from .._support import _inputs
from .._support._inputs import Floats

_ROUNDING = 1e-12  # numbers this close, relative to their size, differ only as floats


@dataclass(frozen=True)
class TwoWings:
    """What `two_wings` predicts. A field is None where its theorem does not apply.

    The first five fields have the names and meanings of the columns of ``variations.measure``.
    Below, a and b are the mean inward jumps of the left and the right wing. If a jump has no
    finite variance, only a gathered start's ``time`` and ``place`` are given.

    Attributes
    ----------
    drift
        The mean of the centroid's step, (a - b)/N.
    diffusion
        The variance of that step. In a stable society every opinion shares both (Theorem W).
    span
        The long-run mean span of a stable society, if a = b or N = 2 (Theorem V).
    time
        About when the *core* first spans at most 1, for jumps of 1 or -1 with a, b > 0
        (Theorem T). With m = min(a, b), the mean error is at most (8N + 2√(time + N/m))/m, so it
        suits a wide core, and needs a wider one as m nears 0. It is exactly 0 if the start is
        gathered, and None for two agents, who have no core.
    place
        About where the centroid is then.
    meeting_time
        About when the *whole span* first becomes small, for any jumps with a, b > 0
        (Theorem S). It too suits a wide start.
    meeting_place
        About where everybody is then: the start's expectile at the level a/(a + b).
    stable
        Whether the span stays bounded on average, or else grows without end (Theorem U).
    """

    drift: float | None
    diffusion: float | None
    span: float | None
    time: float | None
    place: float | None
    meeting_time: float | None
    meeting_place: float | None
    stable: bool | None


@dataclass(frozen=True)
class _Wing:
    """All that the theorems need of one wing's law."""

    mean: float
    variance: float
    has_unit_jumps: bool


def two_wings(x0: ArrayLike, left: Any, right: Any) -> TwoWings:
    """Predict what a society does when each of its two extremists has its own law of jumps.

    At every step the lowest agent adds a jump drawn from ``left``, and the highest subtracts one
    drawn from ``right``. So on both wings **a positive jump is inward**. The jumps must be
    independent of each other and of the past, their laws must never change, and nobody else moves.

    Parameters
    ----------
    x0
        The starting opinions of two or more agents.
    left, right
        A dict from each jump to its chance, or a SciPy distribution such as
        ``scipy.stats.norm(0.5, 1)``. The paper's rule is ``{1: 1 - epsilon, -1: epsilon}``.

    Examples
    --------
    >>> calm, wild = {1: 0.9, -1: 0.1}, {1: 0.7, -1: 0.3}
    >>> predicted = el.theory.two_wings([0, 100, 200, 400, 500], calm, wild)
    >>> round(predicted.place), round(predicted.time), round(predicted.drift, 3)
    (300, 750, 0.08)
    >>> predicted.stable, predicted.span  # no formula gives the span of unequal wings
    (True, None)
    """
    x = np.sort(_inputs.float_array("x0", x0, 1))
    if x.size < 2:
        raise ValueError(f"x0 must hold at least 2 opinions, got {x.size}")
    wings = _read_wing("left", left), _read_wing("right", right)
    a, b = (wing.mean for wing in wings)
    variance = sum(wing.variance for wing in wings)
    n = x.size

    drift = diffusion = stable = span = meeting_time = meeting_place = time = place = None
    if math.isfinite(variance):
        drift, diffusion = (a - b) / n, variance / n**2
        stable = _is_stable(n, a, b, variance)
        if stable and (n == 2 or math.isclose(a, b, rel_tol=_ROUNDING)):
            scatter = variance + a * a + b * b - (variance + (a - b) ** 2) / n
            span = scatter / (a + b)
        if a > 0 and b > 0:
            meeting_place = _expectile(x, a / (a + b))
            meeting_time = float(np.abs(x - meeting_place).sum() / (a + b))

    if n > 2 and round(x[-2] - x[1], 9) <= 1:  # as floats, 2.2 - 1.2 is a little more than 1
        time, place = 0.0, float(x.mean())
    elif n > 2 and meeting_place is not None and all(wing.has_unit_jumps for wing in wings):
        time = _core_time(x, a, b, meeting_place)
        place = float(x.mean() + (a - b) / n * time)

    return TwoWings(
        drift=drift,
        diffusion=diffusion,
        span=span,
        time=time,
        place=place,
        meeting_time=meeting_time,
        meeting_place=meeting_place,
        stable=stable,
    )


def _is_stable(n: int, a: float, b: float, variance: float) -> bool | None:
    weaker, stronger = sorted([a, b])
    if math.isclose(stronger, -(n - 1) * weaker, rel_tol=_ROUNDING):
        return False if variance > 0 else None  # on the border, only noise parts the society
    return stronger + (n - 1) * weaker > 0


def _expectile(x: Floats, level: float) -> float:
    width = x[-1] - x[0]
    if width == 0:
        return float(x[0])
    # SciPy's solver has an absolute tolerance, so give it opinions from 0 to 1.
    return float(x[0] + width * scipy.stats.expectile((x - x[0]) / width, level))


def _core_time(x: Floats, a: float, b: float, meeting_place: float) -> float:
    """When the first wall reaches the point of the core that is nearest the meeting place."""
    goal = np.clip(meeting_place, x[1], x[-2])
    return float(min(np.maximum(goal - x, 0).sum() / a, np.maximum(x - goal, 0).sum() / b))


def _read_wing(name: str, law: Any) -> _Wing:
    read = _read_chances if isinstance(law, Mapping) else _read_distribution
    mean, variance, longest = read(name, law)
    if math.isfinite(variance) and abs(mean) <= _ROUNDING * math.sqrt(variance):
        mean = 0.0
    # No jump is longer than 1, so their mean square is 1 only if none is shorter.
    is_unit = longest == 1 and math.isclose(variance + mean * mean, 1, rel_tol=_ROUNDING)
    return _Wing(mean, variance, is_unit)


def _read_chances(name: str, law: Mapping[Any, Any]) -> tuple[float, float, float]:
    """The mean, the variance and the longest jump."""
    jumps = np.array([_inputs.real(f"each jump in {name}", jump) for jump in law])
    chances = np.array([_inputs.real(f"each chance in {name}", each) for each in law.values()])
    if np.any(chances < 0) or not math.isclose(chances.sum(), 1):
        raise ValueError(
            f"{name} must map each jump to its chance, and the chances must be at least 0 and "
            f"add up to 1, got {_inputs.shown(law)}"
        )
    jumps, chances = jumps[chances > 0], chances[chances > 0] / chances.sum()
    mean = chances @ jumps
    return float(mean), float(chances @ (jumps - mean) ** 2), float(np.abs(jumps).max())


def _read_distribution(name: str, law: Any) -> tuple[float, float, float]:
    """The same three numbers. A moment that does not exist is infinite or NaN."""
    if not hasattr(law, "support"):
        raise TypeError(
            f"{name} must be a dict from inward jumps to their chances, such as "
            f"{{1: 0.9, -1: 0.1}} for epsilon=0.1, or a SciPy distribution, "
            f"got {_inputs.shown(law)}"
        )
    ends = np.array(law.support(), dtype=float)
    if ends.shape != (2,) or np.isnan(ends).any():
        raise ValueError(
            f"{name} must be one distribution with valid parameters, but its support is "
            f"{_inputs.shown(ends.tolist())}"
        )
    # SciPy has two families, as in norm().var() and Normal().variance().
    variance = float(law.var() if hasattr(law, "var") else law.variance())
    mean = float(law.mean())
    # For a few heavy tails, such as invweibull's, SciPy gives impossible moments and not NaN.
    if variance < 0 or not math.isfinite(mean) or not ends[0] <= mean <= ends[1]:
        variance = math.nan
    return mean, variance, float(np.abs(ends).max())
