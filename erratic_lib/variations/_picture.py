"""What `try_rule` shows: a rule beside the paper's, as a table and as a picture."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .. import plots
from .._support import _display
from .._support._inputs import Floats
from . import _kernel
from ._statistics import MEASURES, Notes, ends

_COLOURS = plots.GREEN, plots.GREY


def show_table(table: pd.DataFrame) -> None:
    """Display the rows as columns, which fit on a phone."""
    words = pd.DataFrame({name: _in_words(row) for name, row in table.iterrows()})
    _display.show_bundle({"text/plain": words.to_string(), "text/html": words.to_html(border=0)})


def _in_words(row: pd.Series) -> dict[str, str]:
    words = {name: _with_error(row[name], row[f"{name}_error"]) for name in MEASURES}
    if row["never_gathered"]:
        words["time"] = f"{row['never_gathered']} of {row['runs']} runs never gathered"
        words["place"] = "none"
    return words | {"settled": "yes" if row["settled"] else "no: not long-run values"}


def _with_error(value: float, error: float) -> str:
    """A number, rounded as its error warrants."""
    if not error > _kernel.ROUNDING:
        text = f"{round(value, 9):z.6g}" + (" ± 0" if error >= 0 else "")
    elif abs(value) >= 1e7 or not 1e-6 < error < 1e6:
        text = f"{value:.4g} ± {error:.0e}"
    else:
        places = max((1 if error >= 1e-3 else 0) - int(np.floor(np.log10(error))), 0)
        text = f"{value:z,.{places}f} ± {error:,.{places}f}"
    return text.replace("-", "−")


def draw(
    table: pd.DataFrame, notes: list[list[Notes]], spans: list[Floats], opening: Floats
) -> Figure:
    """Each list has an entry for each row of the table. ``opening`` is the first steps, by rank."""
    figure, axes = plt.subplots(2, 2, figsize=(7, 4.8), layout="constrained")
    first, centroid, span, scatter = axes.flat
    _draw_opening(first, opening)

    steps = int(table["steps"].iloc[0])
    for row in reversed(range(len(table))):  # so that the reader's rule lies on top
        sums = np.array([each.sums for each in notes[row]])
        times = ends(steps, sums.shape[1] - 1)
        style: dict[str, Any] = {"color": _COLOURS[row], "linewidth": 0.5, "alpha": 0.6}
        centroid.plot(times, sums[:, :, _kernel.CENTROID_AT_END].T, **style)
        span.plot(times[1:], (sums[:, 1:, _kernel.SPAN] / np.diff(times)).T, **style)
        heights = row + np.linspace(-0.3, 0.3, len(spans[row]))
        scatter.plot(spans[row], heights, "o", color=_COLOURS[row], markersize=3)
    for ax in centroid, span:
        ax.axvline(steps / 2, color="0.75", linestyle=":")
        ax.set_xticks([0, steps], ["0", f"{steps:,}"])
        ax.set_xlabel("step", labelpad=-8)
    centroid.set_ylabel("opinion")
    least, most = span.dataLim.intervaly
    if 0 < 30 * least < most:  # or a wide start would flatten all that follows
        span.set_yscale("log")
    else:
        span.set_ylim(0, 1.1 * most or 1)
    span.set_ylabel("span")

    names = [
        name if settled else f"{name}\n(not settled)" for name, settled in table["settled"].items()
    ]
    scatter.set_yticks(range(len(table)), names)
    for label, colour in zip(scatter.get_yticklabels(), _COLOURS, strict=True):
        label.set_color(colour)
    scatter.set(xlabel="mean span in the second half", ylim=(1.5, -0.5))
    scatter.locator_params(axis="x", nbins=4)
    notes_on_panels = (
        "one run's opening",
        "each run's centroid",
        "each run's span",
        "a dot for each run",
    )
    plots.label_panels(axes, *notes_on_panels)
    return figure


def _draw_opening(ax: Any, opening: Floats) -> None:
    """A line for each rank, or for some fifty ranks of a larger society."""
    ax.plot(opening[:, 1 : -1 : max(opening.shape[1] // 50, 1)], color="0.6", linewidth=0.5)
    ax.plot(opening[:, 0], color=plots.BLUE, linewidth=1)
    ax.plot(opening[:, -1], color=plots.VERMILION, linewidth=1)
    ax.set(xlabel="step", ylabel="opinion")
