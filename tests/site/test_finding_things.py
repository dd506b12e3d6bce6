"""The index, the scorecard, the search and old addresses all lead to the right place."""

import re

import pytest
from playwright.sync_api import expect

from erratic_lib.scorecard import anchor, overall_verdict
from tests.helpers import book_results
from tests.site.pages import parsed

PLAIN_QUOTES = str.maketrans("‘’“”", "''\"\"")
RELEASED_PAGES = """
    index 1_introduction 2_model 3_random_walks 4a_one_side 4b_gathering 4c_span 4d_ties
    5a_gathering_times 5b_span 5c_trajectories 6_plane past_gathering_time past_time_law
    past_leaping past_steady_state past_plane open_problems scorecard errata your_society notation
    library bibliography appendix_span appendix_plane paper_index run_it_yourself
"""


def follow(site_folder, link):
    """The element at which a link lands."""
    name, _, target = link["href"].partition("#")
    page = parsed(site_folder / "book" / name)
    place = page.find(id=target) if target else page.article.h1
    return place.parent if place.name == "span" and not place.text else place


def first_words(place, length=700):
    """What a reader sees from there on: about half a screen, without the folded code."""
    seen = ""
    for text in place.find_all_next(string=True):
        if not text.find_parent("details"):
            seen += text
        if len(" ".join(seen.split())) > length:
            break
    return " ".join(seen.split())


def test_the_index_leads_to_every_numbered_statement(site_folder):
    table = parsed(site_folder / "book/paper_index.html").select_one("article table")
    columns = [table.select(f"td:nth-child({column}) a") for column in (1, 2, 3, 4)]
    sections, theorems, equations, figures = (
        {link.text: follow(site_folder, link) for link in links} for links in columns
    )
    numbered = {re.findall(r"§[\d.]+", name)[-1]: place for name, place in sections.items()}
    assert " ".join(numbered) == "§1 §2 §3 §3.1 §3.2 §3.3 §3.4 §4.1 §4.2 §4.3 §4.4 §5 §6"
    for number, place in numbered.items():
        assert number in first_words(place), number

    assert set(theorems) == {*"123456", "Lemma", "Claim"}
    for name, box in theorems.items():
        assert "theorem" in box["class"], name
        assert first_words(box).startswith(f"Theorem {name} " if name.isdigit() else name)
    assert list(equations) == list("12345678")
    for number, place in equations.items():
        assert rf"\qquad ({number})" in first_words(place), number
    assert list(figures) == [str(number) for number in range(1, 16)]
    for number, figure in figures.items():
        assert figure.figcaption.text.strip().startswith(f"Figure {number}."), number


def test_each_row_of_the_scorecard_leads_to_its_statement_and_to_its_checks(site_folder):
    results = book_results()
    rows = parsed(site_folder / "book/scorecard.html").select("tr:has(a[href*='#check-'])")
    by_id = {row.td.a["href"].partition("#")[2]: row for row in rows}
    assert sorted(by_id) == sorted(claim.id for claim in results)
    for claim, checks in results.items():
        statement, *evidence = (follow(site_folder, link) for link in by_id[claim.id].select("a"))
        assert statement.name != "details", claim.id
        assert by_id[claim.id].strong.text == f"{overall_verdict(checks).capitalize()}."
        findings = {check.finding.translate(PLAIN_QUOTES) for check in checks.values()}
        for fold in evidence:
            lines = {line.text.translate(PLAIN_QUOTES) for line in fold.select(".verdict em")}
            assert lines & findings, claim.id


@pytest.mark.parametrize(
    ("query", "first_hit"),
    [
        ("shadow", "4d_ties.html"),
        ("Theorem 3", "4b_gathering.html#theorem-3"),
        ("equation 8", "4c_span.html#equation-8"),
        ("figure 10", "5c_trajectories.html#figure-10"),
    ],
)
def test_the_first_hit_of_a_search_is_the_right_one(visit, query, first_hit):
    page = visit(f"search.html?q={query}")
    expect(page.locator("#search-results li a").first).to_have_attribute(
        "href", f"book/{first_hit}"
    )


def test_released_pages_keep_their_addresses(site_folder):
    assert all((site_folder / f"book/{name}.html").is_file() for name in RELEASED_PAGES.split())


def test_a_released_link_to_one_of_our_theorems_follows_it_to_its_place(visit, site_folder):
    script = (site_folder / "_static/moved.js").read_text(encoding="utf-8")
    moves = dict(re.findall(r'"(\S+\.html#\S+)": "(\S+)"', script))
    assert len(moves) > 10
    for address in moves.values():
        assert follow(site_folder, {"href": address})
    page = visit("book/past_time_law.html#theorem-i")
    page.wait_for_url("**/past_gathering_time.html#time-law")


def test_every_numbered_check_and_every_section_that_moved_has_a_place(site_folder):
    script = (site_folder / "_static/moved.js").read_text(encoding="utf-8")
    tables = (
        re.findall(r'"(\w+)": `(.*?)`', part, re.DOTALL) for part in script.split("numbered =")
    )
    sections, checks = tables
    addresses = {f"appendix_numbers.html#{name}" for _, names in sections for name in names.split()}
    for page, results in checks:
        for number, result in enumerate(results.split(), start=1):
            if f'#{anchor(page, number)}"' not in script:  # unless it left its page
                addresses.add(f"{page}.html#{anchor(page, result)}")
    assert len(addresses) > 100
    assert all(follow(site_folder, {"href": address}) for address in addresses)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            "4b_gathering.html#check-4b-gathering-9",
            "4b_gathering.html#check-4b-gathering-theorem-4",
        ),
        ("5b_span.html#figure-8b", "appendix_numbers.html#figure-8b"),
    ],
)
def test_a_released_link_to_a_check_or_a_section_still_lands(visit, old, new):
    page = visit(f"book/{old}")
    page.wait_for_url(f"**/{new}")
    expect(page.locator(":target")).to_have_count(1)
