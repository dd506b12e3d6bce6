"""A downloaded chapter reads well alone."""

import re

import nbformat
import pytest
from pybtex.database import Entry, Person

from tools import project
from tools.site import lone_chapter

BOOK = lone_chapter.Book(
    titles={
        "book/here": "§2 Here",
        "book/walks": "§3 Walks",
        "book/times": "§5 Times",
        "book/span": "§5 Span",
        "book/notation": "Notation",
    },
    pages={"near": "book/here", "far": "book/walks"},
    works={
        key: Entry("book", {"year": "1997"}, {"author": [*map(Person, authors)]})
        for key, authors in {"one": [r"A. M{\"u}ller"], "three": ["A. B", "C. D", "E. F"]}.items()
    },
)


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("[above](#near)", "[above](#near)"),
        ("[Theorem\n1](#far)", "Theorem\n1 [in §3]"),
        ("[§3](walks.ipynb)", "§3"),
        ("[the span](span.ipynb#part)", "the span [in “§5 Span”]"),
        ("the [notation page](notation.md)", "the notation page"),
        ("$[0, 1)$ is [a term](notation.md)", "$[0, 1)$ is a term [in “Notation”]"),
        ("[$x[1]$](#far)", "$x[1]$ [in §3]"),
        ("[outside](https://example.org/a.md)", "[outside](https://example.org/a.md)"),
        ("{cite:t}`three`", "B et al. (1997)"),
        ("{cite:p}`one{Theorem 1}`", "(Müller, 1997, Theorem 1)"),
        ("about {glue:text}`share`", "about 0.70"),
    ],
)
def test_what_needs_the_rest_of_the_book_becomes_plain_words(written, shown):
    glued = {
        "data": {"glued/text/plain": ["'0.70'"]},
        "metadata": {"scrapbook": {"name": "share", "mime_prefix": "glued/"}},
    }
    code = {"cell_type": "code", "metadata": {}, "outputs": [glued]}
    notebook = {"cells": [code, lone_chapter.prose_cell("prose", written)]}
    assert lone_chapter.standing_alone(notebook, "book/here", BOOK)["cells"][1]["source"] == shown


@pytest.fixture(scope="module", params=project.notebooks(), ids=lambda path: path.stem)
def chapter(request, site_folder):
    """The original, and the download."""
    download = nbformat.read(site_folder / "_sources/book" / request.param.name, 4)
    nbformat.validate(download)
    return nbformat.read(request.param, 4), download


def sources(cells, kind):
    return [cell.source for cell in cells if cell.cell_type == kind]


def test_it_keeps_its_code_and_has_no_dead_link_or_markup_of_the_site(chapter):
    original, download = chapter
    assert sources(download.cells, "code") == sources(original.cells, "code")
    outputs = (output for cell in download.cells for output in cell.get("outputs", []))
    shown = [output.get("data", {}).get("text/markdown", "") for output in outputs]
    text = "\n".join(sources(download.cells, "markdown") + shown)
    labels = {f"#{label}" for label in re.findall(r"^\((\S+)\)=$", text, re.MULTILINE)}
    assert set(re.findall(r"\]\((?!https://)(.*?)\)", text)) <= labels
    assert re.findall(r"\{[\w:]+\}`.*", text) == []
    assert set(re.findall(r"(?:```|:::)\{(.*?)\}", text)) <= {"admonition", "div"}
    assert not re.search(r"\)=\s+:+\{admonition", text), "no link can jump to a box"


def test_solutions_and_their_code_are_folded_and_nothing_else_is(chapter):
    original, download = chapter
    folded, in_a_fold = [], False
    for cell in download.cells:
        if cell.cell_type == "markdown" and re.search("^#{1,4} ", cell.source, re.MULTILINE):
            in_a_fold = cell.metadata.get("jp-MarkdownHeadingCollapsed", False)
        elif in_a_fold:
            folded.append(cell)
    assert not in_a_fold, "Run All unfolds the last cell"

    solutions, code, in_a_solution = 0, [], False
    for cell in original.cells:
        for word in re.findall(r"\*\*(Exercise|Solution)\b|^## ", cell.source, re.MULTILINE):
            in_a_solution = word == "Solution"
            if in_a_solution:
                solutions += 1
        if in_a_solution and cell.cell_type == "code":
            code.append(cell.source)
    assert sources(folded, "code") == code
    assert len(sources(folded, "markdown")) >= solutions
    assert sources(download.cells, "markdown").count("#### Solution") == solutions
