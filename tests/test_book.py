"""What every notebook must have, and what the scorecard must cover."""

import re

import nbformat
import pytest

from erratic_lib.scorecard import claims, collect, overall_verdict
from tools.execute import ROOT

BOOK = ROOT / "book"
NOTEBOOKS = {path.stem: nbformat.read(path, 4) for path in sorted(BOOK.glob("*.ipynb"))}
CHAPTERS = [name for name in NOTEBOOKS if name not in ("index", "errata", "scorecard")]


def code_cells(name):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "code"]


def figure_cells(name):
    return [
        cell
        for cell in code_cells(name)
        if any("image/png" in output.get("data", {}) for output in cell.outputs)
    ]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_outputs_come_from_one_clean_run_and_nbval_compares_them_all(name):
    cells = code_cells(name)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for cell in cells:
        assert set(cell.metadata.get("tags", [])) <= {"hide-input", "hide-cell"}
        assert not re.search("NBVAL_|PYTEST_VALIDATE", cell.source)
        assert all(output.get("name") != "stderr" for output in cell.outputs)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_figures_have_a_caption_alt_text_and_folded_code(name):
    for cell in figure_cells(name):
        assert cell.metadata.mystnb.figure.caption.startswith("**")
        assert cell.metadata.mystnb.image.alt
        assert cell.metadata.tags == ["hide-input"]


def test_the_papers_fifteen_figures_appear_in_order():
    cells = [cell for name in NOTEBOOKS for cell in figure_cells(name)]
    captions = "".join(cell.metadata.mystnb.figure.caption for cell in cells)
    assert re.findall(r"\*\*Figure (\d+)\.", captions) == [str(n) for n in range(1, 16)]


@pytest.mark.parametrize("name", CHAPTERS)
def test_chapters_end_in_exercises_with_folded_solutions(name):
    cells = NOTEBOOKS[name].cells
    (start,) = [index for index, cell in enumerate(cells) if "## Exercises" in cell.source]
    solutions = [cell for cell in cells[start:] if cell.cell_type == "code"]
    assert len(solutions) in (2, 3)
    assert all(cell.metadata.tags == ["hide-cell"] and cell.outputs for cell in solutions)


def test_the_list_has_everything_that_the_paper_numbers():
    ids = {claim.id.removesuffix("a").removesuffix("b") for claim in claims()}
    for kind, last in (("equation", 8), ("theorem", 6), ("figure", 15)):
        assert {f"{kind}-{number}" for number in range(1, last + 1)} <= ids
    assert {"lemma", "claim"} <= {claim.id for claim in claims()}
    assert {claim.section for claim in claims()} == {*"123456", "ours"}


def test_every_result_has_a_check_and_the_scorecard_shows_its_verdict():
    tables = "".join(
        output.data.get("text/markdown", "")
        for cell in code_cells("scorecard")
        for output in cell.outputs
    )
    for claim, checks in collect(BOOK).items():
        assert f"| {claim.title} | {overall_verdict(checks)} |" in tables.replace("**", "")
