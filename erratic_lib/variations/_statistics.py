"""From the runs' notes to the table's numbers. Every error is the scatter of independent runs."""

from typing import Any, NamedTuple

import numpy as np

from .._support._inputs import Floats
from . import _kernel
from ._run import Run

MEASURES = "drift", "span", "gathered", "diffusion", "time", "place"
STRETCHES = 16  # so 8 in the second half, and 4 in each of its quarters

_MOST_R_HAT = 1.2
_MOST_TREND_IN_ERRORS, _NEGLIGIBLE_SHARE, _NEGLIGIBLE_STEPS = 5, 0.01, 10


class Notes(NamedTuple):
    """What is kept of a finished run. ``sums`` is as in `_kernel`."""

    sums: Floats
    half_way_span: float
    time: float  # NaN, like the place, if it never gathered
    place: float
    agents: int


def notes_of(run: Run, stretches: int = STRETCHES) -> Notes:
    time = run.clock[_kernel.GATHERED_AT]
    place, half_way_span = run.marks[[_kernel.PLACE, _kernel.HALF_WAY_SPAN]]
    sums = _merged(run.sums, stretches)
    return Notes(sums, half_way_span, time if time >= 0 else np.nan, place, len(run.x))


def _merged(sums: Floats, stretches: int) -> Floats:
    """The same sums over fewer, longer stretches."""
    parts = sums[1:].reshape(stretches, -1, sums.shape[1])
    merged = parts.sum(axis=1)
    merged[:, _kernel.CENTROID_AT_END] = parts[:, -1, _kernel.CENTROID_AT_END]
    return np.vstack([sums[:1], merged])


def ends(steps: int, stretches: int) -> np.ndarray:
    """Step 0, and the step at which each stretch ends."""
    return np.arange(stretches + 1) * steps // stretches


class SecondHalves:
    """The second halves of one point's runs. Each array has a row for each run."""

    def __init__(self, notes: list[Notes], steps: int) -> None:
        sums = np.array([_merged(each.sums, STRETCHES) for each in notes])
        half = slice(-STRETCHES // 2, None)
        self._notes, self._lengths = notes, np.diff(ends(steps, STRETCHES))[half]
        self._squares = sums[:, half, _kernel.SQUARES]
        self._core = sums[:, half, _kernel.CORE]
        moves = np.diff(sums[:, :, _kernel.CENTROID_AT_END])[:, half]
        # What all the runs do alike, such as a drift or a swing, is no diffusion.
        own_moves = moves - moves.mean(axis=0)
        self._totals = {
            "drift": moves,
            "span": sums[:, half, _kernel.SPAN],
            "gathered": sums[:, half, _kernel.GATHERED],
            "diffusion": own_moves**2 * len(notes) / (len(notes) - 1),
        }

    def each_run(self) -> dict[str, Floats]:
        """Each run's own value of each measure."""
        steps = self._lengths.sum()
        values = {name: totals.sum(axis=1) / steps for name, totals in self._totals.items()}
        values["time"] = np.array([each.time for each in self._notes], float)
        values["place"] = np.array([each.place for each in self._notes])
        return values

    def summary(self) -> dict[str, Any]:
        """Each measure's mean and error. One run that never gathered makes the time's NaN."""
        row: dict[str, Any] = {}
        values, runs = self.each_run(), len(self._notes)
        for name in MEASURES:
            row[name], row[f"{name}_error"] = values[name].mean(), _error(values[name])
        # The jackknife's correction, since the runs' diffusions are measured from their own mean.
        row["diffusion_error"] *= (runs - 1) / (runs - 2) if runs > 2 else np.nan
        row["never_gathered"] = int(np.isnan(values["time"]).sum())
        row["settled"] = self.is_settled()
        return row

    def is_settled(self) -> bool:
        has_trend = any(map(self._has_trend, [*self._totals.values(), self._core]))
        return self._split_r_hat() < _MOST_R_HAT and not has_trend

    def _by_quarter(self, totals: Floats) -> Floats:
        """The mean per step in each run's third quarter, and in its fourth."""
        return totals.reshape(len(totals), 2, -1).sum(axis=2) / self._lengths.reshape(2, -1).sum(1)

    def _split_r_hat(self) -> float:
        """The span's spread over all those quarters, as a multiple of its spread within one."""
        means = self._by_quarter(self._totals["span"])
        offsets = means - np.array([[each.half_way_span] for each in self._notes])
        within = max((self._by_quarter(self._squares) - offsets**2).mean(), 0)
        rounding = _kernel.ROUNDING * (1 + means.max())
        return float(np.sqrt(1 + means.var(ddof=1) / (within + rounding**2)))

    def _has_trend(self, totals: Floats) -> bool:
        """Whether the runs agree that the fourth quarter differs from the third.

        R-hat misses this if the change comes early and is steep, as when a wide society gathers
        just after half time.
        """
        quarters = self._by_quarter(totals)
        changes = quarters[:, 1] - quarters[:, 0]
        negligible = (
            _NEGLIGIBLE_SHARE * abs(quarters.mean()) + _NEGLIGIBLE_STEPS / self._lengths.sum()
        )
        return bool(abs(changes.mean()) > max(_MOST_TREND_IN_ERRORS * _error(changes), negligible))


def _error(values: Floats) -> float:
    return float(values.std(ddof=1) / np.sqrt(len(values)))
