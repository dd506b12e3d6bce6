"""What a figure draws, as rounded text, since nbval cannot compare images.

Only what the author chose is listed: data, colours and words. Limits, layout and unnamed
ticks are matplotlib's choices, and differ between its versions.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import collections, patches
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver
from matplotlib.text import Annotation
from matplotlib.ticker import FixedFormatter, FixedLocator, FuncFormatter
from matplotlib_inline.backend_inline import set_matplotlib_formats

_DIGITS = 4
_LISTED_POINTS = 4
_NOISE = 1e-9
# Typed numbers such as 0.12345 sit on a rounding boundary, where a last bit would decide.
_OFF_THE_BOUNDARY = 1 + np.pi * 1e-7


def load_ipython_extension(shell: Any) -> None:
    """Make the listing the plain text that a notebook stores for each figure."""
    shell.enable_matplotlib("inline")  # first, since it resets how figures are shown
    # Uncropped, all figures are equally wide, and each is drawn once less.
    set_matplotlib_formats("png", bbox_inches=None)
    plain = shell.display_formatter.formatters["text/plain"]
    plain.for_type(Figure, lambda figure, printer, cycle: printer.text(describe(figure)))


def describe(figure: Figure) -> str:
    """One line for each thing drawn, panel by panel."""
    lines = ["Figure", *(f"text {text.get_text()!r}" for text in figure.texts if text.get_text())]
    lines += [_legend(legend) for legend in figure.legends]
    for ax in figure.axes:
        lines += _panel(ax)
    return "\n".join(lines)


def _panel(ax: Any) -> Iterator[str]:
    title = " ".join(filter(None, map(ax.get_title, ("left", "center", "right"))))
    across, up = f"{ax.get_xlabel()!r} {ax.get_xscale()}", f"{ax.get_ylabel()!r} {ax.get_yscale()}"
    yield f"panel {title!r}, x {across}, y {up}"
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(axis.get_major_locator(), FixedLocator) and isinstance(
            formatter := axis.get_major_formatter(), FixedFormatter | FuncFormatter
        ):
            yield f"  ticks {formatter.format_ticks(axis.get_majorticklocs())}"
    if ax.get_label() != "<colorbar>":
        yield from (f"  {line}" for line in _contents(ax))
    for inset in ax.child_axes:
        if isinstance(inset, Axes):
            yield from _panel(inset)


def _contents(ax: Any) -> Iterator[str]:
    logarithmic = ax.get_xscale() == "log", ax.get_yscale() == "log"

    def entry(kind: str, artist: Any, colours: Any, points: Any) -> str:
        label = str(artist.get_label() or "_")
        named = "" if label.startswith("_") else f" {label!r}"
        return f"{kind}{named} {_colours(colours)}: {_points(points, logarithmic)}"

    for line in ax.lines:
        points = line.get_xydata()
        if hasattr(line, "get_slope"):  # an endless line keeps its place elsewhere
            points = [line.get_xy1(), line.get_xy2() or (1, line.get_slope())]
        yield entry(
            f"line {line.get_linestyle()} {line.get_marker()}", line, line.get_color(), points
        )
    for group in ax.collections:
        colours = group.get_facecolor() if len(group.get_facecolor()) else group.get_edgecolor()
        if group.get_array() is not None:
            colours = []
            yield f"shades: {_summary(group.get_array())}"
        yield entry("set", group, colours, _collection_points(group))
    for patch in ax.patches:
        colour = patch.get_facecolor() if patch.get_fill() else patch.get_edgecolor()
        yield entry("shape", patch, colour, _patch_points(patch))
    for image in ax.images:
        yield f"image {_numbers(image.get_extent())}: {_summary(image.get_array())}"
    for text in ax.texts:
        points = [text.xy, text.xyann] if isinstance(text, Annotation) else [text.get_position()]
        points = [_as_numbers(ax, point) for point in points]
        yield entry(f"text {text.get_text()!r}", text, text.get_color(), points)
    if ax.get_legend():
        yield _legend(ax.get_legend())


def _collection_points(group: Any) -> Any:
    if isinstance(group, Quiver):
        return np.vstack([group.get_offsets(), np.column_stack([group.U, group.V])])
    if isinstance(group, collections.PathCollection | collections.EllipseCollection):
        return group.get_offsets()
    if isinstance(group, collections.QuadMesh):
        return group.get_coordinates()
    return np.vstack([np.empty((0, 2)), *(path.vertices for path in group.get_paths())])


def _as_numbers(ax: Any, point: Any) -> Any:
    """A place may be given as a date, or as the name of a bar."""
    return ax.convert_xunits(point[0]), ax.convert_yunits(point[1])


def _patch_points(patch: Any) -> Any:
    if isinstance(patch, patches.FancyArrowPatch):  # its path is in pixels
        return patch._posA_posB or patch._path_original.vertices  # type: ignore[attr-defined]
    if isinstance(patch, patches.Rectangle):
        return patch.get_bbox().get_points()
    if isinstance(patch, patches.FancyBboxPatch):
        corner = np.array([patch.get_x(), patch.get_y()])
        return [corner, np.add(corner, (patch.get_width(), patch.get_height()))]
    if isinstance(patch, patches.Ellipse):
        return [patch.get_center(), (patch.get_width(), patch.get_height())]
    return patch.get_patch_transform().transform(patch.get_path().vertices)


def _legend(legend: Any) -> str:
    return f"legend {[text.get_text() for text in legend.get_texts()]}"


def _colours(colours: Any) -> str:
    distinct = dict.fromkeys(to_hex(colour) for colour in to_rgba_array(colours))
    return " ".join(list(distinct)[:_LISTED_POINTS])


def _floats(values: Any) -> Any:
    return np.ma.asarray(values, dtype=float).filled(np.nan)


def _points(points: Any, logarithmic: tuple[bool, bool]) -> str:
    xy = _floats(points).reshape(-1, 2)
    if len(xy) <= _LISTED_POINTS:
        return " ".join(f"({_numbers(point)})" for point in xy)
    # On a logarithmic axis the small values matter as much as the large.
    x, y = (
        np.log10(np.where(values > 0, values, np.nan)) if log else values
        for values, log in zip(xy.T, logarithmic, strict=True)
    )
    return f"{len(xy)} points; x {_summary(x)}; y {_summary(y)}"


def _summary(values: Any) -> str:
    """The range, the mean, the spread, and a mean weighted by place, which shows the order."""
    data = _floats(values).ravel()
    data = data[np.isfinite(data)]
    if data.size == 0:
        return "none"
    by_place = np.average(data, weights=np.arange(1, data.size + 1))
    return _numbers([data.min(), data.max(), data.mean(), data.std(), by_place])


def _numbers(values: Any) -> str:
    cleaned = (0.0 if abs(value) < _NOISE else value * _OFF_THE_BOUNDARY for value in values)
    return " ".join(f"{value:.{_DIGITS}g}" for value in cleaned)
