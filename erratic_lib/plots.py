"""The book's one figure style. The colours are Okabe and Ito's colour-blind-safe palette."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes

from ._line._trajectory import Trajectory

__all__ = [
    "draw_jump",
    "draw_line",
    "draw_society",
    "draw_trajectory",
    "label_panels",
    "use_style",
]

BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
GREY = "#666666"
BLACK = "#000000"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
MARKERS = ("o", "s", "^", "D", "v", "P")

_STYLE: dict[Any, Any] = {
    "figure.figsize": (7, 3.6),
    "figure.dpi": 130,
    # Opaque, so that figures stay legible on a dark page.
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.formatter.use_mathtext": True,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
}


def use_style() -> None:
    """Apply the book's style to every later matplotlib figure."""
    import matplotlib.pyplot as plt

    plt.draw_if_interactive()  # a notebook's backend brings its own settings, so load it first
    mpl.rcParams.update(_STYLE)


def label_panels(axes: Any, *notes: str) -> None:
    """Letter the panels (a), (b), ..., each followed by its note if there is one."""
    for index, ax in enumerate(getattr(axes, "flat", axes)):
        note = notes[index] if index < len(notes) else ""
        ax.set_title(f"({chr(ord('a') + index)}) {note}")


def draw_trajectory(ax: Axes, run: Trajectory, *, start: int = 0, linewidth: float = 1) -> None:
    """Draw both extremists, the core and its mean; ``start`` is added to the times."""
    time = start + run.time
    line: dict[str, Any] = {"drawstyle": "steps-post", "linewidth": linewidth}
    ax.plot(time, run.right, color=VERMILION, label="right extremist", **line)
    ax.plot(time, run.left, color=BLUE, label="left extremist", **line)
    ax.fill_between(time, run.core_left, run.core_right, step="post", color="0.85", label="core")
    ax.plot(time, run.core_mean, color=BLACK, label="core mean", drawstyle="steps-post")
    ax.set(xlabel="step", ylabel="opinion")


def draw_line(ax: Axes, agents: Sequence[float], labels: Mapping[float, str]) -> None:
    """Draw agents as dots on a bare line, with labels under the given positions."""
    ax.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    ax.plot(agents, np.zeros(len(agents)), "o", color=BLACK, markersize=6)
    for position, label in labels.items():
        ax.text(position, -0.18, label, ha="center", va="top")
    ax.set_ylim(-0.7, 1)
    ax.axis("off")


def draw_society(ax: Axes, agents: Sequence[float], height: float = 0) -> None:
    """Draw a society as one row of dots: the extremists in colour, and the core on a grey band."""
    x = sorted(agents)
    ax.plot([x[1], x[-2]], [height, height], color="0.85", linewidth=13, zorder=0)
    colours = [BLUE, *[BLACK] * (len(x) - 2), VERMILION]
    ax.scatter(x, [height] * len(x), 36, colours, zorder=3)


def draw_jump(ax: Axes, source: float, target: float, label: str, colour: str) -> None:
    """Add a labelled arc to a `draw_line` picture, ending at an open circle."""
    along = np.linspace(0.03, 0.95, 40)
    x, y = source + along * (target - source), 2 * along * (1 - along)
    ax.plot(x[:-2], y[:-2], color=colour)
    head = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (x[-1], y[-1]), (x[-4], y[-4]), arrowprops=head)
    ax.plot(target, 0, "o", color=colour, markerfacecolor="white", markersize=6)
    ax.text((source + target) / 2, 0.6, label, ha="center", color=colour)
