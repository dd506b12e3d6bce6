"""Whatever a figure draws, a change to it changes the text that nbval compares."""

import numpy as np
import pytest
from matplotlib import patches
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import erratic_lib as el
from erratic_lib import plots
from tools.verify.figure_text import describe

X = np.arange(1.0, 10)
DRAWINGS = {
    "line": lambda ax, s: ax.plot(X, s * X),
    "one point of many": lambda ax, s: ax.plot(X, np.where(X == 5, s * X, X)),
    "the small end of a log axis": lambda ax, s: ax.semilogy(X, 100**-X * np.where(X > 8, s, 1)),
    "error bars": lambda ax, s: ax.errorbar(X, X, s),
    "scatter": lambda ax, s: ax.scatter(s * X, X),
    "shades": lambda ax, s: ax.scatter(X, X, c=s * X),
    "bars": lambda ax, s: ax.bar(X, s * X),
    "stairs": lambda ax, s: ax.stairs(s * X),
    "band": lambda ax, s: ax.fill_between(X, X, 2 * s * X),
    "polygon": lambda ax, s: ax.fill(X, s * X**2),
    "segments": lambda ax, s: ax.add_collection(LineCollection([[(0, 0), (1, s)]])),
    "level": lambda ax, s: ax.axhline(s),
    "slope": lambda ax, s: ax.axline((0, 0), slope=s),
    "circle": lambda ax, s: ax.add_patch(patches.Circle((0, 0), s)),
    "arrow": lambda ax, s: ax.add_patch(patches.FancyArrowPatch((0, 0), (1, s))),
    "arrows": lambda ax, s: ax.quiver(X, X, s * X, X),
    "annotation": lambda ax, s: ax.annotate("a", (s, 0), (0, 0), arrowprops={}),
    "image": lambda ax, s: ax.imshow(s * np.eye(3)),
    "mesh": lambda ax, s: ax.pcolormesh(s * np.eye(3)),
    "inset": lambda ax, s: ax.inset_axes((0, 0, 1, 1)).plot(s * X),
    "text": lambda ax, s: ax.text(0, 0, f"{s:.1f}"),
    "title": lambda ax, s: ax.set_title(f"{s:.1f}", loc="left"),
    "axis label": lambda ax, s: ax.set_xlabel(f"{s:.1f}"),
    "tick labels": lambda ax, s: ax.set_xticks([0], [f"{s:.1f}"]),
    "legend": lambda ax, s: ax.legend(ax.plot(X), [f"{s:.1f}"]),
    "colour": lambda ax, s: ax.plot(X, color="red" if s > 1.05 else "blue"),
}


def text_of(draw, *arguments):
    figure = Figure()
    draw(figure.add_subplot(), *arguments)
    return describe(figure)


@pytest.mark.parametrize("name", DRAWINGS)
def test_a_tenth_more_shows_and_a_last_bit_does_not(name):
    text = text_of(DRAWINGS[name], 1.0)
    assert text != text_of(DRAWINGS[name], 1.1)
    assert text == text_of(DRAWINGS[name], 1 + 1e-14) == text_of(DRAWINGS[name], 1 - 1e-14)


def test_swapping_the_extremists_shows():
    run = el.simulate([0, 1.5, 4.25, 6], 0.2, 50, rng=0)
    swapped = el.Trajectory(**vars(run) | {"left": run.right, "right": run.left})
    assert text_of(plots.draw_trajectory, run) != text_of(plots.draw_trajectory, swapped)


def test_a_number_on_a_rounding_boundary_is_stable():
    texts = {text_of(lambda ax, y: ax.axhline(y), np.nextafter(0.12345, to)) for to in (0, 1)}
    assert len(texts) == 1
