"""What "Change the rule" says in words about its examples, at other seeds and settings too."""

import ast

import nbformat
import numpy as np
import pytest

from erratic_lib import theory
from erratic_lib.checks import agrees
from erratic_lib.variations import measure, run_rule
from tools.project import ROOT

pytestmark = pytest.mark.parametrize("seed", [1, 2])


@pytest.fixture(scope="module")
def page():
    """The page's imports, rules and constants."""
    cells = nbformat.read(ROOT / "book/change_the_rule.ipynb", 4).cells
    source = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    names = {"__name__": "__main__"}
    for node in ast.parse(source).body:
        constant = isinstance(node, ast.Assign) and ast.unparse(node.targets[0]).isupper()
        if constant or isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef):
            exec(ast.unparse(node), names)
    return names


def test_whims_part_the_core_at_one_step_in_fifty_or_sixty(page, seed):
    none, some = measure(page["my_rule"], grid={"whim": [0, 0.2]}, runs=8, seed=seed)["gathered"]
    assert none == 1 and 50 < 1 / (1 - some) < 60


def test_the_predicted_time_and_place_are_right_to_about_one_percent(page, seed):
    start = np.linspace(0, 500, 20)
    law = theory.two_wings(start, {1: 0.9, -1: 0.1}, {1: 0.7, -1: 0.3})
    table = measure(page["wings"], start=start, epsilon=0.1, steps=4000, runs=200, seed=seed)
    assert table.loc[0, ["time", "place"]].tolist() == pytest.approx([law.time, law.place], 0.01)


def test_the_stubborn_agent_counts_as_twenty(page, seed):
    options, rng = {"start": [0, 20, 40, 60, 80, 100], "steps": 600}, np.random.default_rng(seed)
    ends = [run_rule(page["own_lengths"], seed=rng, **options).loc[600] for _ in range(40)]
    places = np.average(ends, axis=1, weights=1 / page["LENGTHS"])
    error = places.std(ddof=1) / np.sqrt(len(places))
    assert agrees(places.mean(), error, 300 / 25, batches=40)
    assert not agrees(places.mean(), error, 300 / 15, batches=40)


@pytest.mark.parametrize("epsilon", [0.1, 0.3])
def test_a_habit_multiplies_the_diffusion_as_the_exercise_says(page, epsilon, seed):
    h = np.array([0, 0.5, 0.9])
    options = {"epsilon": epsilon, "steps": 16_000, "runs": 250, "seed": seed}
    table = measure(page["habits"], grid={"habit": h}, **options)
    found = table["diffusion"], table["diffusion_error"]
    without_habit = 8 * epsilon * (1 - epsilon) / 20**2
    assert agrees(*found, without_habit * (1 + h) / (1 - h), batches=250)
    assert not agrees(*found, without_habit / (1 - h), batches=250)


def test_a_wing_escapes_from_twenty_and_not_from_three(page, seed):
    options = {"start": page["crowd"], "right": 0.6, "grid": {"n": [3, 20]}, "seed": seed}
    short, long = (measure(page["wings"], steps=steps, **options) for steps in (2e4, 4e4))
    assert long["settled"].tolist() == [True, False]
    assert (long["span"] / short["span"]).round().tolist() == [1, 2]
