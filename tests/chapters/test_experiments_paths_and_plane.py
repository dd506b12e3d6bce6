"""The cells of §5's trajectories and of §6 that invite changes, under a curious reader's hands."""

import ast
from functools import cache

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

from tools.project import ROOT

LINE, PLANE = "5c_trajectories", "6_plane"
INVITATION = "# Change these, and run this cell again.\n"


@cache
def experiment_and_settings(chapter):
    """Only imports and functions are loaded: an experiment may lean on no other cell's data."""
    cells = nbformat.read(ROOT / "book" / f"{chapter}.ipynb", 4).cells
    sources = [cell.source for cell in cells if cell.cell_type == "code"]
    (invited,) = (source for source in sources if source.startswith(INVITATION))
    nodes = [node for source in sources for node in ast.parse(source).body]
    kept = [n for n in nodes if isinstance(n, ast.Import | ast.ImportFrom | ast.FunctionDef)]
    names = {}
    exec(compile(ast.Module(kept, []), chapter, "exec"), names)
    return names["experiment"], eval(invited, {"experiment": dict})


@pytest.fixture
def panels(monkeypatch):
    """Run a chapter's experiment with some settings changed, and return what it drew."""
    monkeypatch.setattr(plt, "show", lambda: None)
    monkeypatch.setitem(plt.rcParams, "axes.titlelocation", "center")

    def run(chapter, **changes):
        plt.close("all")
        experiment, settings = experiment_and_settings(chapter)
        experiment(**settings | {"steps": 200} | changes)
        return plt.gcf().axes if plt.get_fignums() else []

    yield run
    plt.close("all")


def heights(ax):
    return np.array([line.get_ydata() for line in ax.lines])


@pytest.mark.parametrize("chapter", [LINE, PLANE])
@pytest.mark.parametrize(
    ("changes", "title"),
    [
        ({"epsilon": 0}, "gathered at step"),
        ({"epsilon": 0.49}, "not gathered yet"),
        ({"agents": 3}, "gathered at step"),
        ({"agents": 1e5, "steps": 10}, "not gathered yet"),
        ({"width": 0, "steps": 1e4}, "gathered at step"),
        ({"width": 1e6}, "not gathered yet"),
        ({"steps": 1, "seed": 0.0}, "not gathered yet"),
    ],
    ids=str,
)
def test_an_extreme_setting_gets_a_picture(panels, chapter, changes, title):
    first, second = panels(chapter, **changes)
    assert title in first.get_title()
    assert np.isfinite(np.concatenate([line.get_ydata() for line in second.lines])).all()


@pytest.mark.parametrize("chapter", [LINE, PLANE])
@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"epsilon": 0.5}, "nothing holds the society together"),
        ({"epsilon": 0.6}, "nothing holds the society together"),
        ({"epsilon": -0.1}, "between 0 and 1"),
        ({"epsilon": 1.5}, "between 0 and 1"),
        ({"epsilon": np.nan}, "between 0 and 1"),
        ({"agents": 1}, "agents"),
        ({"agents": 20.5}, "agents must be a whole number"),
        ({"agents": 10**9}, "long wait"),
        ({"steps": 10**8}, "long wait"),
        ({"steps": 0}, "steps must be a whole number"),
        ({"width": -1}, "take 0 to 1e9"),
        ({"width": np.inf}, "take 0 to 1e9"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"seed": None}, "seed must be a whole number"),
    ],
    ids=str,
)
def test_an_impossible_setting_gets_its_reason(panels, capsys, chapter, changes, reason):
    assert not panels(chapter, **changes)
    assert reason in capsys.readouterr().out


def test_two_agents_on_the_line_have_no_core(panels, capsys):
    assert not panels(LINE, agents=2)
    assert "between the two extremists" in capsys.readouterr().out


def test_twice_the_agents_halve_every_path_and_the_width_changes_none(panels):
    paths = heights(panels(LINE, agents=20)[1])
    assert np.abs(paths).max() > 1
    np.testing.assert_allclose(heights(panels(LINE, agents=40)[1]), paths / 2, atol=1e-7)
    np.testing.assert_allclose(heights(panels(LINE, agents=20, width=1e6)[1]), paths, atol=1e-7)


def test_the_title_sets_the_drawn_shifts_beside_the_law(panels):
    _, many = panels(LINE, agents=10, epsilon=0.25, steps=600)
    shifts, band = np.split(heights(many)[:, -1], [50])
    assert band == pytest.approx([6, -6])  # √(8 × 1/4 × 3/4 × 600) / 10 = 3
    assert many.get_title().endswith(f"{np.sqrt(np.mean(shifts**2)):.3g}\nthe law predicts 3")


@pytest.mark.parametrize(
    ("changes", "on_a_line"),
    [
        ({"agents": 2}, True),
        ({"height": 0}, True),
        ({"width": 0, "height": 0}, True),
        ({"agents": 3}, False),
    ],
    ids=str,
)
def test_a_hull_that_is_no_polygon_is_explained_and_drawn(panels, capsys, changes, on_a_line):
    assert panels(PLANE, **changes)
    assert ("follow the line model" in capsys.readouterr().out) == on_a_line


def test_a_large_planar_society_is_told_how_many_steps_it_can_afford(panels, capsys):
    assert not panels(PLANE, agents=100_000, steps=10**6)
    assert "at most 2,000 steps" in capsys.readouterr().out


def test_a_planar_run_depends_on_its_seed_and_more_steps_only_continue_it(panels):
    short, long, other = (
        panels(PLANE, **changes)[0].lines[0].get_ydata()
        for changes in ({}, {"steps": 400}, {"seed": 2})
    )
    assert np.array_equal(short, long[: short.size])
    assert not np.array_equal(short, other)
