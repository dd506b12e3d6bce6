"""The plain simulation of §5, which each of three chapters carries so that it runs alone."""

import ast
from itertools import combinations_with_replacement, product
from types import SimpleNamespace

import nbformat
import pytest

from erratic_lib import literal
from tools.project import ROOT

BOOK = ROOT / "book"
CHAPTERS = "5a_gathering_times", "5b_span", "5c_trajectories"


def compiled_functions(chapter):
    """Each decorated function of a chapter, with the cell that holds it."""
    return [
        (node, cell)
        for cell in nbformat.read(BOOK / f"{chapter}.ipynb", 4).cells
        if cell.cell_type == "code" and "@njit" in cell.source
        for node in ast.parse(cell.source).body
        if isinstance(node, ast.FunctionDef) and node.decorator_list
    ]


def step_source(chapter):
    """The text from the top of the cell, where UNIT is set, to the end of ``step``."""
    ((node, cell),) = (pair for pair in compiled_functions(chapter) if pair[0].name == "step")
    return "\n".join(cell.source.splitlines()[: node.end_lineno])


@pytest.mark.parametrize("chapter", CHAPTERS[1:])
def test_the_step_is_the_same_word_for_word(chapter):
    assert step_source(chapter) == step_source(CHAPTERS[0])


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_simulation_is_in_view_and_calls_nothing_of_the_library(chapter):
    functions = compiled_functions(chapter)
    assert len(functions) == 2  # the step, and the chapter's loop around it
    for node, cell in functions:
        assert not cell.metadata.get("tags")
        names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
        assert not names & {"el", "erratic_lib", "theory"}


@pytest.mark.parametrize("chapter", CHAPTERS[:1])  # the others have the same words
def test_the_step_is_the_rule_on_every_small_society_with_the_left_coin_first(chapter):
    names = {"njit": lambda function: function}
    exec(step_source(chapter), names)
    unit = names["UNIT"]
    # Thirds of a jump give ties, exact landings, and extremists that pass each other.
    places = [whole * unit + third * (unit // 3) for whole in range(3) for third in range(3)]
    for n, draws in product((3, 4, 5), product((0.05, 0.95), repeat=2)):
        for society in combinations_with_replacement(places, n):
            x = list(society)
            names["step"](x, 0.1, SimpleNamespace(random=iter(draws).__next__))
            assert tuple(x) == literal.step(society, draws[0] < 0.1, draws[1] < 0.1, unit)
