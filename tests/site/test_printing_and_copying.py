"""What a reader gets on paper, and from the copy button."""

import doctest

import nbformat
import pytest
from bs4 import BeautifulSoup

from tests.site.pages import parsed
from tools import project
from tools.project import ROOT

CHAPTER = "book/4b_gathering.html"
# Run while the browser prints, after the page's own preparations.
NOTE_WHAT_PRINTS = """() => addEventListener("beforeprint", () => {
  const style = (selector) => getComputedStyle(document.querySelector(`article ${selector}`));
  window.printed = {
    colours: ["p", ".highlight .c1", ".highlight .k"].map((selector) => style(selector).color),
    filter: style("figure img").filter,
  };
})"""
SCROLL_HINT = """(box) => {
  box.classList.add("scrolls");
  return getComputedStyle(box, "::before").display;
}"""
LOOKS = """() => [
  document.documentElement.dataset.theme,
  [...document.querySelectorAll("article details")].map((fold) => fold.open),
]"""
# The text that each copy button hands to the clipboard.
COPY_ALL = """() => {
  const copies = [];
  document.addEventListener("copy", (event) => copies.push(event.target.value));
  document.querySelectorAll("article .copybtn").forEach((button) => button.click());
  return copies;
}"""


def as_on_paper(page):
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    return page


def test_a_dark_page_prints_as_a_light_one_and_is_left_as_it_was(visit):
    printed = []
    for system, chosen in ("light", "auto"), ("dark", "auto"), ("light", "dark"):
        page = visit(CHAPTER, color_scheme=system)
        if chosen == "dark":
            page.evaluate("localStorage.setItem('mode', 'dark')")  # as the button does
            page.reload()
        page.locator("details.solution > summary").first.click()
        before = page.evaluate(LOOKS)
        assert (before[0] == "dark") == ("dark" in (system, chosen))
        page.evaluate(NOTE_WHAT_PRINTS)
        page.pdf(page_ranges="1")
        printed.append(page.evaluate("printed"))
        assert page.evaluate(LOOKS) == before
    assert printed[0] == printed[1] == printed[2]


def test_paper_has_solutions_and_notes_and_only_the_code_that_was_open(visit):
    page = visit(CHAPTER, viewport={"width": 390, "height": 800})
    opened = page.locator("details.hide").first
    opened.locator("summary").click()
    as_on_paper(page)

    words = page.locator("article").inner_text()
    assert "Show the" not in words
    assert "Hide the" not in words
    assert opened.locator("div.highlight").evaluate(SCROLL_HINT) == "none"
    paragraphs = page.locator("details:is(.solution, .check) > p").all()
    assert paragraphs
    assert all(paragraph.is_visible() for paragraph in paragraphs)
    assert opened.locator("pre").is_visible()
    assert page.locator("details:is(.hide, .check) .cell_input:visible").count() == 1
    for cell in page.locator("div.cell:visible").all():
        assert cell.inner_text().strip() or cell.locator("img, mjx-container").count()


@pytest.mark.parametrize(
    ("chapter", "still"),
    [("index", "still"), ("4c_span", "same-coins"), ("6_plane", "plane-still")],
)
def test_a_still_figure_is_printed_in_place_of_a_live_one(visit, chapter, still):
    page = as_on_paper(visit(f"book/{chapter}.html", reduced_motion="reduce"))
    assert page.locator(f"#{still} img").is_visible()
    assert page.locator("article form").is_hidden()


def lines(code):
    return [line for line in code.splitlines() if line.strip()]


def test_a_copied_example_is_its_code_without_prompts_or_outputs(visit, site_folder):
    blocks = parsed(site_folder / "book/library.html").select("article div.highlight pre")
    page = visit("book/library.html")
    page.wait_for_selector(".copybtn", state="attached")
    assert any(">>>" in block.text for block in blocks)
    for block, copy in zip(blocks, page.evaluate(COPY_ALL), strict=True):
        examples = doctest.DocTestParser().get_examples(block.text)
        code = "".join(example.source for example in examples) or block.text
        assert lines(copy) == lines(code)


def test_a_copied_cell_is_the_notebooks_own_code(visit):
    cells = nbformat.read(ROOT / CHAPTER.replace(".html", ".ipynb"), 4).cells
    page = visit(CHAPTER)
    page.wait_for_selector(".copybtn", state="attached")
    copies = page.evaluate(COPY_ALL)
    assert any("record(" in copy for copy in copies)
    assert [c.source for c in cells if c.cell_type == "code" and c.source not in copies] == []


def test_a_cells_table_has_all_its_entries_in_the_plain_text_that_the_pdf_shows():
    cells = (cell for path in project.notebooks() for cell in nbformat.read(path, 4).cells)
    outputs = (output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
    tables = [output for output in outputs if "<table" in output.get("text/html", "")]
    assert tables
    for table in tables:
        entries = BeautifulSoup(table["text/html"], "html.parser").select("td, th")
        assert [entry.text for entry in entries if entry.text not in table["text/plain"]] == []
