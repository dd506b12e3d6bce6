"""The four cells that invite changes, with a curious reader's settings and a reader's own rule."""

import ast
from functools import cache

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

from erratic_lib import plane, settings, theory
from erratic_lib.settings import SettingError
from tools.project import ROOT

TIMES, SPAN, PATHS, PLANE = "5a_gathering_times", "5b_span", "5c_trajectories", "6_plane"
ON_THE_LINE = [TIMES, SPAN, PATHS]
CHAPTERS = [*ON_THE_LINE, PLANE]
SIZE = {TIMES: "n", SPAN: "n", PATHS: "agents", PLANE: "agents"}
QUICK = {
    TIMES: {"n": 20, "width": 20, "runs": 20},
    SPAN: {"n": 10, "steps": 5000},
    PATHS: {"steps": 200},
    PLANE: {"steps": 200},
}
RIGHT_COIN = "(UNIT if rng.random() < epsilon"
DOUBLED_JUMPS = (
    "UNIT if rng",
    "2 * UNIT if rng",
    "else UNIT",
    "else 2 * UNIT",
    "-UNIT)",
    "-2 * UNIT)",
)


@cache
def code_cells(chapter):
    cells = nbformat.read(ROOT / "book" / f"{chapter}.ipynb", 4).cells
    return [cell.source for cell in cells if cell.cell_type == "code"]


def cell_with(chapter, text):
    (source,) = (cell for cell in code_cells(chapter) if text in cell)
    return source


def function_text(chapter, name):
    """A function alone, with its decorator, as a reader would copy it to a new cell."""
    nodes = ast.parse(cell_with(chapter, f"def {name}(")).body
    (node,) = (node for node in nodes if getattr(node, "name", "") == name)
    return ast.unparse(node)


def edited(source, *old_and_new):
    for old, new in zip(old_and_new[::2], old_and_new[1::2], strict=True):
        assert old in source
        source = source.replace(old, new)
    return source


class Page:
    """A chapter's imports, functions and constants: an experiment may lean on nothing else."""

    def __init__(self, chapter):
        self.chapter, self.names = chapter, {"__name__": "__main__"}
        for node in ast.parse("\n".join(code_cells(chapter))).body:
            constant = isinstance(node, ast.Assign) and ast.unparse(node.targets[0]).isupper()
            if constant or isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef):
                self.run(ast.unparse(node))

    def run(self, source):
        exec(source, self.names)

    def experiment(self, **changes):
        """Run the cell with some settings changed, and return the panels of its ``fig``."""
        cell = ast.parse(cell_with(self.chapter, "# Change these, and run this cell again."))
        keywords = {each.arg: each for each in cell.body[0].value.keywords}
        for name, value in changes.items():
            keywords[name].value = ast.Constant(value)
        self.run(compile(ast.fix_missing_locations(cell), "cell", "exec"))
        assert self.names["fig"] is plt.gcf()
        return self.names["fig"].axes

    def quick(self, **changes):
        return self.experiment(**QUICK[self.chapter] | changes)


loaded = cache(Page)


@pytest.fixture
def page(chapter, monkeypatch):
    """The chapter, whose edits are undone after the test, so that it is compiled only once."""
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: None)
    monkeypatch.setitem(plt.rcParams, "axes.titlelocation", "center")
    page = loaded(chapter)
    original = dict(page.names)
    yield page
    page.names.clear()
    page.names.update(original)
    plt.close("all")


def drawn(panels):
    return [line.get_xydata().tolist() for ax in panels for line in ax.lines]


def curves(panels):
    return {line.get_label().split(":")[0]: line.get_xydata() for line in panels[0].lines}


def heights(ax):
    return np.array([line.get_ydata() for line in ax.lines])


# A reader's own rule.


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_an_edited_step_is_what_runs_however_it_was_edited(page, chapter):
    coin = "if rng.random() < epsilon" if chapter == PLANE else RIGHT_COIN
    edit = coin, coin.replace("epsilon", "0.35")
    original = drawn(page.quick())  # as after Run All, the loop is compiled with the old step

    pictures = []
    plain = edited(function_text(chapter, "step"), *edit).removeprefix("@njit\n")
    in_place = edited(cell_with(chapter, "def step("), *edit)
    for cell in "@njit\n" + plain, plain, in_place:
        page.run(cell)
        pictures.append(drawn(page.quick()))
    assert pictures[0] == pictures[1] == pictures[2] != original


@pytest.mark.parametrize("chapter", [PLANE])
def test_an_edited_wrap_runs_although_step_was_compiled_with_the_old_one(page, chapter):
    original = drawn(page.quick())
    page.names["plain_run"](np.eye(3, 2), 0.1, 1, np.random.default_rng(0))
    page.run(edited(cell_with(chapter, "def wrap("), "x <= x.min() + ROUNDING", "x == x.max()"))
    assert drawn(page.quick()) != original


@pytest.mark.parametrize("chapter", [TIMES])
def test_a_more_erratic_right_wing_gathers_as_its_mean_coin_would(page, chapter, capsys):
    page.run(edited(cell_with(chapter, "def step("), RIGHT_COIN, "(UNIT if rng.random() < 0.3"))
    lines = curves(page.experiment(epsilon=0.1))
    assert not capsys.readouterr().out
    # The wings gain 0.8 and 0.4 units a step, and meet where each has brought its agents.
    # That is at the share u of the width with u² / 0.8 = (1 − u)² / 0.4.
    u = 1 / (1 + np.sqrt(0.4 / 0.8))
    assert lines["mean"][0, 0] == pytest.approx(200 * 100 * u**2 / 2 / 0.8, rel=0.05)
    assert lines["estimate for the paper's rule"][0, 0] == pytest.approx(200 * 100 / 8 / 0.8)


@pytest.mark.parametrize("chapter", [TIMES])
def test_doubled_jumps_never_gather_and_get_no_mean(page, chapter):
    page.run(edited(cell_with(chapter, "def step("), *DOUBLED_JUMPS))
    with pytest.raises(SettingError, match=r"limit of 10,000,000 steps.*Change the rule"):
        page.quick()
    assert not plt.get_fignums()


@pytest.mark.parametrize("chapter", [TIMES])
def test_one_run_that_is_cut_short_by_one_step_leaves_no_mean(page):
    (panel,) = page.quick()
    longest = round(panel.patches[-1].get_x() + panel.patches[-1].get_width())
    assert drawn(page.quick(limit=longest)) == drawn([panel])
    with pytest.raises(SettingError, match="cut short"):
        page.quick(limit=longest - 1)


@pytest.mark.parametrize("chapter", [SPAN])
def test_doubled_jumps_are_counted_from_a_gathered_start_and_not_awaited_for_ever(page, chapter):
    page.run(edited(cell_with(chapter, "def step("), *DOUBLED_JUMPS))
    lines = curves(page.experiment())  # two pieces, and the core is wide after the first
    assert lines["plain simulation"][1, 1] < lines["exact law"][1, 1] / 2
    wide = 7 * page.names["start"]("b", 50)
    with pytest.raises(SettingError, match=r"not gathered after 10,000 steps.*Change the rule"):
        page.names["plain_spans"](wide, 0.1, 10, np.random.default_rng(0))


@pytest.mark.parametrize("chapter", ON_THE_LINE)
@pytest.mark.parametrize("decorator", ["@njit\n", ""])
def test_a_step_that_leaves_x_unsorted_even_once_is_an_error(page, chapter, decorator):
    page.run(edited(function_text(chapter, "step"), "def step", "def papers"))
    slip = "if rng.random() < 0.05:\n        x[1], x[-2] = x[-2], x[1]"
    page.run(f"{decorator}def step(x, epsilon, rng):\n    papers(x, epsilon, rng)\n    {slip}")
    with pytest.raises(SettingError, match="step must leave x sorted"):
        page.quick()


@pytest.mark.parametrize("chapter", ON_THE_LINE)
def test_an_edited_step_reads_its_constants_as_they_are_now(page, chapter):
    original = drawn(page.quick(epsilon=0.1))
    page.run("RIGHT = 0.35")
    page.run(edited(function_text(chapter, "step"), RIGHT_COIN, "(UNIT if rng.random() < RIGHT"))
    assert drawn(page.quick(epsilon=0.1)) != original
    page.run("RIGHT = 0.1")
    assert drawn(page.quick(epsilon=0.1)) == original


@pytest.mark.parametrize("chapter", [PATHS])
@pytest.mark.parametrize(("width", "title"), [(20, "not gathered"), (0.5, "came apart again")])
def test_doubled_jumps_are_not_called_gathered(page, chapter, width, title):
    page.run(edited(function_text(chapter, "step"), *DOUBLED_JUMPS, "@njit\n", ""))
    assert title in page.quick(width=width)[0].get_title()


@pytest.mark.parametrize(
    ("chapter", "changes"),
    [(TIMES, {"n": 2000, "width": 1e5}), (SPAN, {"steps": 1e12}), (PATHS, {"steps": 1e7})],
    ids=ON_THE_LINE,
)
def test_a_long_run_returns_to_python_after_each_short_piece(page, changes, monkeypatch):
    run_piece, work = settings.run_piece, []

    def interrupt_the_third(loop, step, x, epsilon, steps, *rest):
        work.append(steps * len(x))
        if len(work) == 3:
            raise KeyboardInterrupt
        return run_piece(loop, step, x, epsilon, steps, *rest)

    monkeypatch.setattr(settings, "run_piece", interrupt_the_third)
    with pytest.raises(KeyboardInterrupt):
        page.experiment(**changes)
    assert max(work) <= 10**7


# Settings that all four share.


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_seed_alone_decides_the_coins(page):
    first, again, other = (drawn(page.quick(seed=seed)) for seed in (1, 1.0, 2))
    assert first == again != other


@pytest.mark.parametrize("chapter", CHAPTERS)
@pytest.mark.parametrize(
    ("name", "value"),
    [("epsilon", 1.5), ("epsilon", "0.1"), ("size", 2), ("size", 10**9), ("seed", None)],
)
def test_an_impossible_setting_is_named(page, chapter, name, value):
    name = SIZE[chapter] if name == "size" else name
    with pytest.raises(SettingError, match=f"^{name} must be"):
        page.quick(**{name: value})
    assert not plt.get_fignums()


@pytest.mark.parametrize(
    ("chapter", "name", "value"),
    [
        (TIMES, "n", 3),
        (TIMES, "width", 1e12),
        (TIMES, "runs", 0),
        (TIMES, "limit", np.inf),
        (SPAN, "steps", 0),
        (PATHS, "steps", 2.5),
        (PATHS, "width", -1),
        (PLANE, "steps", 0),
        (PLANE, "height", np.nan),
    ],
)
def test_an_impossible_setting_of_one_chapter_is_named(page, name, value):
    with pytest.raises(SettingError, match=f"^{name} must be"):
        page.quick(**{name: value})


@pytest.mark.parametrize("chapter", CHAPTERS)
@pytest.mark.parametrize("epsilon", [0.5, 1])
def test_from_one_half_on_the_page_says_why_nothing_gathers(page, chapter, epsilon, capsys):
    if chapter == TIMES:
        with pytest.raises(SettingError, match="cut short"):
            page.experiment(epsilon=epsilon, limit=1e4)
    else:
        assert page.quick(epsilon=epsilon)
    assert "outward at least as often as inward" in capsys.readouterr().out


# Gathering times.


@pytest.mark.parametrize("chapter", [TIMES])
@pytest.mark.parametrize(
    "changes", [{}, {"epsilon": 0}, {"epsilon": 0.49, "runs": 30}, {"n": 4e2, "runs": 5e1}], ids=str
)
def test_the_mean_time_is_drawn_near_its_estimate(page, changes, capsys):
    mean, estimate = curves(page.experiment(**changes)).values()
    assert not capsys.readouterr().out
    assert mean[0, 0] == pytest.approx(estimate[0, 0], rel=0.1)


@pytest.mark.parametrize("chapter", [TIMES])
@pytest.mark.parametrize(
    "changes", [{"n": 4}, {"n": 5}, {"n": 10, "width": 1e6, "runs": 1}, {"width": 1.5}], ids=str
)
def test_small_societies_and_extreme_widths_get_a_time(page, changes):
    assert curves(page.experiment(**changes))["mean"][0, 0] > 0


@pytest.mark.parametrize("chapter", [TIMES])
def test_a_narrow_core_is_gathered_already(page, capsys):
    assert curves(page.quick(width=0.5))["mean"][0, 0] == 0
    assert "gathered already" in capsys.readouterr().out


@pytest.mark.parametrize("chapter", [TIMES])
def test_the_number_of_runs_may_be_a_power_of_ten_and_shows_progress(page, chapter, monkeypatch):
    watched = []
    monkeypatch.setattr(settings, "progress", lambda items, unit: watched.append(items) or items)
    page.run("rng = np.random.default_rng(0)")
    page.run("points = list(el.published.gathering_times().query('s0 == 50').itertuples())")
    page.run(edited(cell_with(chapter, "RUNS = 1 "), "RUNS = 1 ", "RUNS = 1e2 "))
    assert page.names["plain_times"].shape == (1, 100)
    assert watched == [page.names["points"]]


# The span.


@pytest.mark.parametrize("chapter", [SPAN])
@pytest.mark.parametrize(
    "changes", [{}, {"epsilon": 0}, {"n": 3}, {"n": 2e1, "steps": 2e5}], ids=str
)
def test_the_counted_spans_are_drawn_on_the_exact_law_and_above_the_bounds(page, changes):
    panels = page.experiment(**changes)
    lines = curves(panels)
    assert "for the paper's rule" in panels[0].get_title()
    np.testing.assert_allclose(lines["plain simulation"], lines["exact law"], atol=0.02)
    for bound in "Theorem 5", "crude bound":
        assert np.all(lines["exact law"] >= lines[bound] - 1e-9)


@pytest.mark.parametrize("chapter", [SPAN])
def test_the_exact_law_is_left_out_just_where_the_library_refuses_it(page):
    assert set(curves(page.quick(epsilon=0.49))) == {"plain simulation", "Theorem 5", "crude bound"}
    with pytest.raises(ValueError, match=r"at most 0\.46 "):
        theory.span_cdf(50, 0.49, 1)


# Trajectories, on the line and in the plane.


@pytest.mark.parametrize("chapter", [PATHS, PLANE])
@pytest.mark.parametrize(
    ("changes", "gathers"),
    [
        ({"epsilon": 0}, True),
        ({"epsilon": 0.49}, False),
        ({"agents": 3}, True),
        ({"agents": 1e4, "steps": 10}, False),
        ({"width": 0.01, "steps": 1501}, True),
        ({"width": 1e6}, False),
        ({"steps": 1}, False),
    ],
    ids=str,
)
def test_an_extreme_setting_gets_a_picture(page, changes, gathers):
    first, second = page.quick(**changes)
    assert "gathered" in first.get_title()
    assert ("not gathered" not in first.get_title()) == gathers
    assert np.isfinite(np.concatenate([line.get_ydata() for line in second.lines])).all()


@pytest.mark.parametrize("chapter", [PATHS])
def test_twice_the_agents_halve_every_path_and_the_width_changes_none(page):
    paths = heights(page.quick(agents=20)[1])
    assert np.abs(paths).max() > 1
    np.testing.assert_allclose(heights(page.quick(agents=40)[1]), paths / 2, atol=1e-7)
    np.testing.assert_allclose(heights(page.quick(agents=20, width=1e6)[1]), paths, atol=1e-7)


@pytest.mark.parametrize("chapter", [PATHS])
def test_the_title_sets_the_drawn_shifts_beside_the_law(page):
    _, many = page.quick(agents=10, epsilon=0.25, steps=600)
    shifts, band = np.split(heights(many)[:, -1], [50])
    assert band == pytest.approx([6, -6])  # √(8 × 1/4 × 3/4 × 600) / 10 = 3
    assert many.get_title().endswith(f"{np.sqrt(np.mean(shifts**2)):.3g}\nfor the paper's rule: 3")


@pytest.mark.parametrize("chapter", [PLANE])
def test_a_line_is_run_and_a_single_place_is_explained(page):
    assert np.ptp(page.quick(height=0)[1].lines[0].get_ydata()) == 0
    with pytest.raises(SettingError, match="in one place"):
        page.quick(width=0, height=0)


@pytest.mark.parametrize("chapter", [PLANE])
def test_the_planar_experiment_follows_the_library_on_the_same_coins(page):
    start = 45 * np.random.default_rng(0).random((100, 2))
    run = plane.simulate(start, 0.1, 30, rng=1)
    followed = page.names["follow"](start, 0.1, 30, np.random.default_rng(1))
    for ours, theirs in zip(followed, (run.final, run.centroid, run.radius), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-6)


@pytest.mark.parametrize("chapter", [PLANE])
def test_more_steps_only_continue_a_planar_run(page):
    short, long = (page.quick(steps=steps)[0].lines[0].get_ydata() for steps in (200, 400))
    assert np.array_equal(short, long[: short.size])
