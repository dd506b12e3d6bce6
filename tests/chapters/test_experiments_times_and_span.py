"""What a curious reader may type into the chapters on gathering times and on the span."""

import ast
import re
from functools import cache

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

from erratic_lib import theory
from tools.project import ROOT

TIMES, SPAN = "5a_gathering_times", "5b_span"
INVITATION = "# Change these, and run this cell again."


def code_cells(chapter):
    cells = nbformat.read(ROOT / "book" / f"{chapter}.ipynb", 4).cells
    return [cell.source for cell in cells if cell.cell_type == "code"]


@cache
def definitions(chapter):
    """A chapter's imports, functions and constants, without its simulations or its generator."""
    names = {}
    for node in ast.parse("\n".join(code_cells(chapter))).body:
        constant = isinstance(node, ast.Assign) and ast.unparse(node.targets[0]).isupper()
        if constant or isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef):
            exec(ast.unparse(node), names)
    return names


@pytest.fixture
def experiment(monkeypatch, capsys):
    """Run a chapter's experiment with some settings changed, for its curves and its message."""
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: None)

    def run(chapter, **changes):
        (source,) = (cell for cell in code_cells(chapter) if cell.startswith(INVITATION))
        (statement,) = ast.parse(source).body
        call = statement.value
        settings = {each.arg: ast.literal_eval(each.value) for each in call.keywords}
        definitions(chapter)[call.func.id](**settings | changes)
        lines = [line for number in plt.get_fignums() for line in plt.figure(number).axes[0].lines]
        plt.close("all")
        curves = {line.get_label().split(":")[0]: line.get_xydata() for line in lines}
        return curves, capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    "changes",
    [{}, {"epsilon": 0}, {"epsilon": 0.49, "runs": 30}, {"n": 4e2, "runs": 5e1, "seed": 2.0}],
)
def test_the_mean_time_is_drawn_near_its_estimate(experiment, changes):
    curves, message = experiment(TIMES, **changes)
    assert not message
    assert curves["mean"][0, 0] == pytest.approx(curves["estimate"][0, 0], rel=0.1)


@pytest.mark.parametrize("changes", [{"n": 5}, {"n": 10, "width": 1e6, "runs": 1}, {"width": 1.5}])
def test_small_societies_and_extreme_widths_get_a_time(experiment, changes):
    curves, _ = experiment(TIMES, **changes)
    assert curves["mean"][0, 0] > 0


@pytest.mark.parametrize("changes", [{}, {"epsilon": 0}, {"n": 3}, {"n": 2e1, "steps": 2e5}])
def test_the_counted_spans_are_drawn_on_the_exact_law_and_above_the_bounds(experiment, changes):
    curves, message = experiment(SPAN, **changes)
    assert not message
    np.testing.assert_allclose(curves["plain simulation"], curves["exact law"], atol=0.02)
    for bound in "Theorem 5", "crude bound":
        assert np.all(curves["exact law"] >= curves[bound] - 1e-9)


def test_the_exact_law_is_left_out_just_where_the_library_refuses_it(experiment):
    curves, _ = experiment(SPAN, epsilon=0.49)
    assert set(curves) == {"plain simulation", "Theorem 5", "crude bound"}
    with pytest.raises(ValueError, match=r"at most 0\.46 "):
        theory.span_cdf(50, 0.49, 1)


@pytest.mark.parametrize(
    ("chapter", "changes", "reason"),
    [
        *(
            (chapter, changes, reason)
            for chapter in (TIMES, SPAN)
            for changes, reason in [
                ({"epsilon": 0.5}, "Nothing draws it back"),
                ({"epsilon": 0.6}, "Nothing draws it back"),
                ({"epsilon": -0.1}, "probability"),
                ({"epsilon": 1.5}, "probability"),
                ({"epsilon": np.nan}, "probability"),
                ({"n": 2}, "two extremists"),
                ({"n": 10.5}, "n must be a whole number"),
                ({"n": 100_000}, "keep you waiting"),
                ({"n": 10**12}, "keep you waiting"),
                ({"seed": -1}, "seed must be a whole number"),
                ({"seed": None}, "seed must be a whole number"),
            ]
        ),
        (TIMES, {"n": 3}, "nothing to gather"),
        (TIMES, {"width": 0}, "gathered already"),
        (TIMES, {"width": -5}, "distance"),
        (TIMES, {"width": 1e6}, "el.sweep"),
        (TIMES, {"width": np.inf}, "el.sweep"),
        (TIMES, {"epsilon": 0.4999999}, "el.sweep"),
        (TIMES, {"runs": 0}, "runs must be a whole number"),
        (TIMES, {"runs": 1e5}, "Try runs="),
        (SPAN, {"steps": 0}, "steps must be a whole number"),
        (SPAN, {"steps": 10**12}, "Try steps="),
    ],
)
def test_other_settings_get_a_reason_and_no_figure(experiment, chapter, changes, reason):
    curves, message = experiment(chapter, **changes)
    assert reason in message
    assert not curves


def test_the_number_of_runs_that_is_advised_is_accepted(experiment):
    _, message = experiment(TIMES, runs=10**9)
    advised = int(re.search(r"runs=(\d+)", message)[1])
    assert definitions(TIMES)["check_settings"](200, 100, 0.2, advised, 1) > 0


@pytest.mark.parametrize("chapter", [TIMES, SPAN])
def test_the_seed_alone_decides_the_coins(experiment, chapter):
    first, again, other = (str(experiment(chapter, seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(("width", "epsilon"), [(500, 0.5), (500, 0.6), (1e8, 0.1)])
def test_an_edited_call_is_refused_before_the_compiled_loop(monkeypatch, width, epsilon):
    names = definitions(TIMES)
    monkeypatch.setitem(names, "gathering_time", lambda *_: pytest.fail("the loop was entered"))
    with pytest.raises(ValueError, match=r"never end|too long"):
        names["plain_runs"](400, width, epsilon, 1, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("chapter", "guard", "steps"), [(TIMES, "guarded_time", []), (SPAN, "plain_spans", [10])]
)
def test_a_step_edited_to_jump_outward_is_refused(monkeypatch, chapter, guard, steps):
    names = definitions(chapter)
    step = names["step"]
    monkeypatch.setitem(names, "step", lambda x, epsilon, rng: step(x, 1 - epsilon, rng))
    with pytest.raises(ValueError, match="Undo your edit"):
        names[guard](np.arange(4) * names["UNIT"], 0.1, *steps, np.random.default_rng(0))


def test_the_call_of_the_library_that_is_advised_gives_the_estimate(experiment):
    _, message = experiment(TIMES, width=1e6)
    mean = eval(message.rpartition("Try ")[2].replace(")[", ", rng=1)["), definitions(TIMES))
    assert mean == pytest.approx(200 * 1e6 / (8 * 0.6), rel=0.1)


def test_a_long_count_returns_to_python_often_and_loses_no_step(monkeypatch):
    names, pieces = definitions(SPAN), []
    monkeypatch.setitem(names, "count_spans", lambda x, e, steps, rng: pieces.append(steps) or 0)
    names["plain_spans"](names["start"]("b", 200), 0.1, 1e8, None)
    assert sum(pieces) == 10**8
    assert max(pieces) <= 10**5


@pytest.mark.parametrize(
    ("chapter", "loop", "guard"),
    [(TIMES, "gathering_time", "guarded_time"), (SPAN, "count_spans", "plain_spans")],
)
def test_only_its_guard_calls_the_compiled_loop(chapter, loop, guard):
    callers = {
        getattr(statement, "name", "a cell")
        for statement in ast.parse("\n".join(code_cells(chapter))).body
        for node in ast.walk(statement)
        if isinstance(node, ast.Name) and node.id == loop
    }
    assert callers == {guard}
