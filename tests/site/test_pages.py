import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from bs4 import BeautifulSoup
from PIL import Image
from playwright.sync_api import expect

from tools import build
from tools.execute import ROOT

TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"]] + [chapter["file"] for part in TOC["parts"] for chapter in part["chapters"]]
PHONE = {"width": 390, "height": 800}
UNRENDERED = r"\\[a-zA-Z(\[]|\$|\{(glue|cite|ref)|\]\(|:::|\*\*"

# The text that a reader sees as prose: all but code and typeset mathematics.
PROSE = """() => {
  const article = document.querySelector("article").cloneNode(true);
  article.querySelectorAll("pre, code, script, style, mjx-container").forEach((n) => n.remove());
  return article.textContent;
}"""


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(), "html.parser")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_renders_whole_on_a_phone(visit, name):
    page = visit(f"{name}.html", viewport=PHONE)
    page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
    page.evaluate("document.querySelectorAll('article details').forEach((d) => (d.open = true))")
    assert re.findall(UNRENDERED, page.evaluate(PROSE)) == []
    assert page.locator("mjx-merror, .problematic, .xref.myst").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    for image in page.locator("article img").all():
        assert len(image.get_attribute("alt").split()) >= 8
        assert image.evaluate("(image) => image.naturalWidth") > 0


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


def test_scorecard_links_lead_to_the_cell_with_that_verdict(site_folder):
    rows = parsed(site_folder / "book/scorecard.html").select("tr:has(a[href*='#check-'])")
    assert len(rows) > 70
    for row in rows:
        for link in row.select("a"):
            name, _, target = link["href"].partition("#")
            cell = parsed(site_folder / "book" / name).find(id=target)
            cell = cell if "cell" in cell.get("class", []) else cell.find_parent(class_="cell")
            titles = [title.text.replace("’", "'") for title in cell.select(".verdict em")]
            assert row.td.text.replace("’", "'") + "." in titles


def test_search_finds_a_chapter(visit):
    page = visit("search.html?q=Catalan")
    page.locator("#search-results a[href*='3_random_walks']").first.click()
    expect(page.locator("article h1")).to_contain_text("random walks")


def test_the_root_leads_to_the_front_page(visit):
    expect(visit("").locator("#playground")).to_be_visible()


def test_the_animation_has_frames_and_is_small(site_folder):
    (image,) = parsed(site_folder / "book/6_plane.html").select("#hull-animation img")
    path = site_folder / "book" / image["src"]
    assert path.stat().st_size < 2e6
    with Image.open(path) as animation:
        assert animation.n_frames > 50


def test_one_setting_turns_on_the_launch_buttons(site_folder, tmp_path):
    assert "mybinder" not in (site_folder / "book/2_model.html").read_text()
    source = build.stage(tmp_path)
    config = source / "_config.yml"
    config.write_text(config.read_text().replace('url: ""', "url: https://github.com/OWNER/NAME"))
    page = (build.build(source, tmp_path) / "book/2_model.html").read_text()
    assert "mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/book/2_model.ipynb" in page
