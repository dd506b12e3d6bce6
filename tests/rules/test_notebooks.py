"""What every notebook must have, and what the scorecard must cover."""

import ast
import os
import re
import string
from base64 import b64decode
from io import BytesIO

import nbformat
import numpy as np
import pytest
from PIL import Image

import erratic_lib
from erratic_lib.scorecard import claims
from tests.helpers import book_results
from tools import project
from tools.project import ROOT
from tools.verify import faults

BOOK = ROOT / "book"
NOTEBOOKS = {path.stem: nbformat.read(path, 4) for path in project.notebooks()}
PARTS = {caption: [page.stem for page in pages] for caption, pages in project.parts().items()}
OURS, APPENDICES = PARTS["Past the paper (our results)"], PARTS["Appendices"]
REFERENCE = [*PARTS[""], *PARTS["Verdicts and reference"]]
CHAPTERS = [name for name in NOTEBOOKS if name not in REFERENCE + APPENDICES]


def code_cells(name):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "code"]


def prose(name):
    if name not in NOTEBOOKS:
        return (BOOK / f"{name}.md").read_text(encoding="utf-8")
    return "\n\n".join(c.source for c in NOTEBOOKS[name].cells if c.cell_type == "markdown")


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
        assert set(cell.metadata.get("tags", [])) <= {"hide-input", "hide-cell", "remove-input"}
        assert not re.search("NBVAL_|PYTEST_VALIDATE", cell.source)
        assert all(output.get("name") != "stderr" for output in cell.outputs)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_jupyterlab_folds_what_the_site_folds(name):
    for cell in code_cells(name):
        is_folded = cell.metadata.get("jupyter", {}).get("source_hidden", False)
        assert is_folded == bool(cell.metadata.get("tags")), "run make refresh"


def is_experiment(cell):
    return cell.source.startswith("# Change these, and run this cell again.")


def caption(name, figure):
    cells = NOTEBOOKS[name].cells
    return cells[cells.index(figure) + 1].source


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_figures_have_a_caption_alt_text_folded_code_and_a_listing_for_nbval(name):
    for cell in figure_cells(name):
        assert caption(name, cell).startswith("**"), "the next cell must open with a bold caption"
        alt = cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "")
        assert len(alt.split()) >= 8, "mystnb.image.alt must describe the figure in 8 words or more"
        assert cell.metadata.get("tags", []) == ["hide-input"] * (not is_experiment(cell))
        output = cell.outputs[-1]  # the caption follows it
        assert len(cell.outputs) == 1 or is_experiment(cell)
        assert "\npanel " in output.data["text/plain"]
        picture = np.array(Image.open(BytesIO(b64decode(output.data["image/png"]))).convert("L"))
        assert picture.shape[1] == 7 * 130, "a figure is 7 inches wide"
        assert min(picture[[0, -1]].min(), picture[:, [0, -1]].min()) > 200, "its edge is cut off"


def test_every_mention_of_the_librarys_version_is_the_present_one():
    for path in project.pages():
        mentions = re.findall(r"(?:erratic_lib-|[Vv]ersion )(\d+\.\d+\.\d+)", prose(path.stem))
        assert set(mentions) <= {erratic_lib.__version__}, path.name


def test_the_papers_fifteen_figures_appear_in_order():
    captions = [caption(name, cell) for name in NOTEBOOKS for cell in figure_cells(name)]
    numbers = [found[1] for text in captions if (found := re.match(r"\*\*Figure (\d+)\.", text))]
    assert numbers == [str(n) for n in range(1, 16)]


@pytest.mark.parametrize("name", CHAPTERS)
def test_chapters_end_in_a_summary_and_exercises_with_solutions_in_prose(name):
    lecture, exercises = prose(name).split("## Exercises")
    assert "## What to remember" in lecture
    assert exercises.count("**Solution.**") == exercises.count("**Exercise ") >= 2


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_number_in_the_prose_shows_on_its_own_page_in_jupyter(name):
    glued = set()
    for cell in NOTEBOOKS[name].cells:
        assert set(re.findall(r"\{glue:text\}`(.+?)`", cell.source)) <= glued
        shown = (out.get("data", {}).get("text/markdown", "") for out in cell.get("outputs", []))
        glued.update(found[1] for text in shown if (found := re.match("`(.+?)` = ", text)))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_jupyterlab_adds_no_equation_numbers_to_the_papers(name):
    first, *rest = NOTEBOOKS[name].cells
    if any("$$" in cell.source for cell in rest):
        assert first.source.endswith("numbering: false\n---")
        assert first.metadata.tags == ["remove-cell"]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_verdict_has_a_planted_fault_and_follows_the_books_seed(name, monkeypatch):
    if not faults.targets(BOOK / f"{name}.ipynb"):  # raises if one is missing or out of date
        return
    lines = "\n".join(cell.source for cell in code_cells(name)).splitlines()
    seeding = "\n".join(line for line in lines if re.match("(SEED|rng) = ", line))
    if not seeding:
        assert not any('"simulated"' in line for line in lines)
        return

    def first_coin(seed):
        monkeypatch.setenv("BOOK_SEED", seed)
        names = {"np": np, "os": os}
        exec(seeding, names)
        return names["rng"].random()

    assert first_coin("1") == first_coin("1") != first_coin("2")


def test_the_list_of_claims_is_well_formed_and_all_of_ours_are_checked():
    kinds = "theorem", "equation", "figure", "remark", "slip", "schematic", "background", "ours"
    for claim in claims():
        assert re.fullmatch("[a-z0-9-]+", claim.id) and claim.kind in kinds and claim.title, claim
        assert claim.kind != "ours" or claim in book_results(), claim
    assert len({claim.id for claim in claims()}) == len(claims())


def test_all_checks_of_a_result_agree():
    for claim, checks in book_results().items():
        assert claim.kind != "schematic"
        assert len({check.verdict for check in checks.values()}) == 1, claim


def test_the_list_has_everything_that_the_paper_numbers():
    ids = {claim.id.removesuffix("a").removesuffix("b") for claim in claims()}
    for kind, last in (("equation", 8), ("theorem", 6), ("figure", 15)):
        assert {f"{kind}-{number}" for number in range(1, last + 1)} <= ids
    assert {"lemma", "claim"} <= {claim.id for claim in claims()}
    assert {claim.section for claim in claims()} == {*"123456", "ours"}


def test_every_check_states_its_finding_as_a_sentence():
    for claim, checks in book_results().items():
        findings = {(target.rpartition("-")[0], check.finding) for target, check in checks.items()}
        assert len(findings) == len(dict(findings)), f"{claim.id} has two findings in one chapter"
        assert all(finding.endswith(".") for _, finding in findings), claim


def test_a_verdict_is_a_sentence_without_raw_powers():
    for claim, checks in book_results().items():
        assert not any(re.search(r"\^|\*\*", str(check)) for check in checks.values()), claim


@pytest.mark.parametrize("name", OURS)
def test_a_chapter_of_ours_can_be_read_in_one_sitting(name):
    assert len(prose(name).split()) <= 4000


def test_our_letters_are_used_once_without_gaps_and_ascend_within_a_page():
    box = r"\{admonition\} (?:Theorem|Lemma|Proposition) ([A-Z])\b"
    pages = [re.findall(box, prose(name)) for name in [*OURS, *APPENDICES]]
    assert all(letters == sorted(letters) for letters in pages)
    used = "".join(sorted(letter for letters in pages for letter in letters))
    assert used and string.ascii_uppercase.startswith(used)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_experiment_hides_under_the_imports_or_the_plotting_code(name):
    for cell in code_cells(name):
        if "imports" in cell.metadata.get("mystnb", {}).get("code_prompt_show", ""):
            calls = (node for node in ast.walk(ast.parse(cell.source)) if type(node) is ast.Call)
            called = {ast.unparse(call.func) for call in calls}
            assert called <= {"plots.use_style", "int", "os.environ.get", "np.random.default_rng"}
        if "plotting" in cell.metadata.get("mystnb", {}).get("code_prompt_show", ""):
            assert not re.search(r"\brng\b", cell.source)
