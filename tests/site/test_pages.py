import re
from io import BytesIO
from urllib.parse import unquote, urlsplit

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect

from erratic_lib.scorecard import _checks_by_cell, anchor
from tests.helpers import book_results
from tests.site.pages import parsed
from tools import project
from tools.project import ROOT

PAGES = [f"book/{page.stem}" for page in project.pages()]
# A chapter is a page that gives verdicts.
CHAPTERS = [f"book/{path.stem}" for path in project.notebooks() if any(_checks_by_cell(path))]
DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 390, "height": 800}
LAYOUT = (ROOT / "tests/site/layout.js").read_text(encoding="utf-8")
UNRENDERED = r"\\[a-zA-Z(\[]|\$|\{(glue|cite|ref)|\]\(|:::|\*\*"

# The text that a reader sees as prose: all but code, the names of parameters, and mathematics.
PROSE = """() => {
  const article = document.querySelector("article").cloneNode(true);
  const others = "pre, code, script, style, .sig-param, .field-list strong, mjx-container";
  article.querySelectorAll(others).forEach((n) => n.remove());
  return article.textContent;
}"""

# A table that we write must fit a phone. One that a cell computes may scroll.
TABLES_THAT_SCROLL = """() => [...document.querySelectorAll("article table:not(.dataframe)")]
  .filter((table) => table.getBoundingClientRect().right > innerWidth)
  .map((table) => table.textContent.replace(/\\s+/g, " ").slice(0, 70))"""

# Axe would spend most of its time on the contrast of thousands of like tokens of code.
ONE_TOKEN_OF_EACH_COLOUR = """() => {
  const seen = new Set();
  for (const token of document.querySelectorAll("article .highlight pre span")) {
    if (seen.has(token.className)) token.replaceWith(token.textContent);
    seen.add(token.className);
  }
  document.querySelectorAll("article pre").forEach((code) => code.normalize());
}"""


def serious_violations(page):
    """Accessibility faults in the article; the theme around it is not ours."""
    page.evaluate(ONE_TOKEN_OF_EACH_COLOUR)
    page.evaluate(Axe().axe_script)
    options = {"preload": False, "resultTypes": ["violations"]}  # preloading misreads @import
    found = page.evaluate("(options) => axe.run('article', options)", options)["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    return [(each["id"], node["html"][:200]) for each in serious for node in each["nodes"][:3]]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_looks_whole_on_a_desktop_and_on_a_phone(visit, name):
    page = visit(f"{name}.html", viewport=DESKTOP, reduced_motion="reduce")
    layout = page.evaluate(LAYOUT)  # this also opens every fold
    assert layout["faults"] == []
    if name in CHAPTERS:
        measures = layout["measures"]
        assert measures["firstPicture"] < 1.5 * DESKTOP["height"]
        assert measures["code"] < 0.2 * measures["height"]
    assert serious_violations(page) == []
    assert re.findall(UNRENDERED, page.evaluate(PROSE)) == []
    assert page.locator("mjx-merror, .problematic, .xref.myst").count() == 0
    for image in page.locator("article img").all():
        assert len(image.get_attribute("alt").split()) >= 8
        assert image.evaluate("(image) => image.naturalWidth") > 0

    page.set_viewport_size(PHONE)
    page.wait_for_function(f"document.documentElement.scrollWidth <= {PHONE['width']}")
    assert page.evaluate(TABLES_THAT_SCROLL) == []


def test_the_layout_checks_notice_each_kind_of_fault(visit):
    page = visit("book/bibliography.html", viewport=DESKTOP)
    broken = (
        f"<div class='math'>{'x' * 200}</div><pre style='white-space: pre-wrap'>{'y ' * 99}</pre>"
        "<table><tr><td style='padding: 0'>1</td><td style='padding: 0'>2</td></tr></table>"
        "<p style='color: #eee'>Faint words</p>"
    )
    page.locator("article").evaluate("(article, html) => (article.innerHTML = html)", broken)
    kinds = [fault.partition(":")[0] for fault in page.evaluate(LAYOUT)["faults"]]
    assert kinds == ["clipped equation", "code too wide", "cells touch"]
    assert "color-contrast" in dict(serious_violations(page))


def test_a_tap_enlarges_a_figure_on_a_phone_and_another_closes_it(visit):
    page = visit("book/4d_ties.html", viewport=PHONE, has_touch=True)
    figure = page.locator("figure img").first
    assert figure.bounding_box()["width"] < PHONE["width"]
    figure.tap()
    enlarged = page.locator("dialog.enlarged")
    assert enlarged.locator("img").bounding_box()["width"] > 2 * PHONE["width"]
    assert enlarged.evaluate("(box) => box.scrollWidth > 2 * box.clientWidth")
    enlarged.get_by_text("Close").tap()
    expect(enlarged).to_have_count(0)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_figure_is_as_dark_as_its_page(visit, scheme):
    page = visit("book/4d_ties.html", viewport=DESKTOP, color_scheme=scheme)
    picture = Image.open(BytesIO(page.locator("figure img").first.screenshot())).convert("L")
    assert (np.median(picture) < 50) == (scheme == "dark")


def test_a_result_has_one_line_in_a_chapter(site_folder):
    results = book_results()
    for name in CHAPTERS:
        page, prefix = parsed(site_folder / f"{name}.html"), anchor(name.removeprefix("book/"), "")
        here = [checks for checks in results.values() if any(t.startswith(prefix) for t in checks)]
        assert len(page.select("span.verdict")) == len(here), name


def test_a_verdict_and_a_solution_are_each_one_line_that_opens(visit):
    page = visit("book/3_random_walks.html", viewport=DESKTOP)
    for fold in (page.locator("details.check").first, page.locator("details.solution").first):
        assert fold.bounding_box()["height"] < 75
        expect(fold.locator("> p").first).to_be_hidden()
        fold.locator("summary").first.press("Enter")
        expect(fold.locator("> p").first).to_be_visible()
    expect(page.locator("details.check").first.locator("pre").first).to_contain_text("record(")


def test_every_figure_has_its_caption_and_shows_no_listing(site_folder):
    for name in PAGES:
        page = parsed(site_folder / f"{name}.html")
        assert all(figure.figcaption.strong for figure in page.select("div.cell figure")), name
        assert "panel '" not in page.article.text


@pytest.mark.parametrize("name", PAGES)
def test_links_resolve_and_the_page_is_light(site_folder, name):
    path = site_folder / f"{name}.html"
    for tag in parsed(path).select("[href], [src]"):
        link = urlsplit(tag.get("href", tag.get("src")))
        if link.scheme:
            continue
        target = (path.parent / unquote(link.path)).resolve() if link.path else path
        assert target.is_file(), link
        assert target.is_relative_to(site_folder), link
        if link.fragment:
            assert parsed(target).find(id=unquote(link.fragment)), link
    images = [path.parent / image["src"] for image in parsed(path).select("article img")]
    assert sum(file.stat().st_size for file in [path, *images]) < 2e6


def test_code_that_is_cut_off_on_a_phone_says_that_it_scrolls(visit):
    page = visit("book/5c_trajectories.html", viewport=PHONE)
    simulation = page.locator("div.highlight", has_text="def step(").first
    expect(simulation).to_have_class(re.compile("scrolls"))
    page.set_viewport_size(DESKTOP)
    expect(simulation).not_to_have_class(re.compile("scrolls"))


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_wide_table_of_a_cell_is_legible_on_a_phone_and_scrolls_by_itself(visit, scheme):
    columns = pd.MultiIndex.from_product([["mean span", "drift", "gathered"], ["value", "error"]])
    table = pd.DataFrame(-0.012345, pd.Index(["ε = 0.1", "ε = 0.2"], name="rule"), columns)
    page = visit("book/5a_gathering_times.html", viewport=DESKTOP, color_scheme=scheme)
    output = page.locator("div.text_html:has(table.dataframe)").first
    output.evaluate("(output, html) => (output.innerHTML = html)", table.to_html())
    page.set_viewport_size(PHONE)
    page.wait_for_function(f"document.documentElement.scrollWidth <= {PHONE['width']}")
    assert output.evaluate("(box) => (box.scrollLeft = 50, box.scrollLeft)") == 50
    expect(output).to_have_class(re.compile("scrolls"))
    output.evaluate(
        "(output) => output.closest('article').replaceChildren(output.closest('.cell'))"
    )
    assert "color-contrast" not in dict(serious_violations(page))


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_functions_source_and_its_entry_fit_a_phone_and_are_legible(visit, site_folder, scheme):
    links = parsed(site_folder / "book/library.html").select("a:has(.viewcode-link)")
    longest = max(links, key=lambda link: len(urlsplit(link["href"]).path))
    for address in longest["href"], f"library.html#{longest.parent['id']}":
        page = visit(f"book/{address}", viewport=PHONE, color_scheme=scheme)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        assert "color-contrast" not in dict(serious_violations(page))


def test_the_root_leads_to_the_front_page(visit):
    expect(visit("").locator("#playground")).to_be_visible()
