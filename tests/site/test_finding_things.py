"""The index, the scorecard, a result's links and the search lead where they say."""

import re
from functools import cache
from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from erratic_lib.scorecard import anchor, overall_verdict
from tests.helpers import book_results
from tests.site.pages import parsed
from tools import project

PLAIN_QUOTES = str.maketrans("‘’“”", "''\"\"")
# Sphinx shows a search's first hit at once, and the others by and by.
FIRST_HITS = """(queries) => queries.map((query) => {
  document.querySelector("#search-results").replaceChildren();
  Search.performSearch(query);
  return document.querySelector("#search-results li > a")?.getAttribute("href") ?? "";
})"""


def follow(site_folder, address):
    """The element at which a link lands."""
    name, _, target = address.partition("#")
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
        {link.text: follow(site_folder, link["href"]) for link in links} for links in columns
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
        addresses = [link["href"] for link in by_id[claim.id].select("a")]
        statement, *evidence = (follow(site_folder, address) for address in addresses)
        assert statement.name != "details", claim.id
        assert by_id[claim.id].strong.text == f"{overall_verdict(checks).capitalize()}."
        findings = {check.finding.translate(PLAIN_QUOTES) for check in checks.values()}
        for fold in evidence:
            lines = {line.text.translate(PLAIN_QUOTES) for line in fold.select(".verdict em")}
            assert lines & findings, claim.id


def test_the_scorecard_gives_the_papers_numbers_to_the_papers_results_only(site_folder):
    rows = parsed(site_folder / "book/scorecard.html").select("tr:has(a[href*='#check-'])")
    names = {row.td.a["href"].partition("#")[2]: " ".join(row.td.text.split()) for row in rows}
    assert {names[claim.id] for claim in book_results() if claim.kind == "ours"} == {"ours"}
    some = "theorem-2", "lemma", "figure-8a", "figure-10-order"
    assert [names[result] for result in some] == ["Theorem 2", "Lemma", "Figure 8a", "§5"]


@cache
def ids(path):
    return {tag["id"] for tag in parsed(path).select("[id]")}


def result_links(place):
    """The links that a reader sees at a statement, a closed verdict or an erratum."""
    if place.name == "details":
        place = place.find_previous_sibling()
    elif place.name == "section":
        place = place.find("p")
    return place.select(".result-links a")


def test_a_statement_its_verdicts_and_its_erratum_each_lead_to_all_the_others(site_folder):
    pages = [f"{page.stem}.html" for page in project.pages()]
    with_erratum = 0
    for claim in book_results():
        addresses = []
        for page in pages:
            labels = claim.id, anchor(page.removesuffix(".html"), claim.id), f"erratum-{claim.id}"
            here = ids(site_folder / "book" / page)
            addresses += [f"{page}#{label}" for label in labels if label in here]
        assert len(addresses) >= 2, claim.id
        with_erratum += any("#erratum-" in address for address in addresses)
        for address in addresses:
            links = result_links(follow(site_folder, address))
            offered = [urljoin(address, a["href"]) for a in links if a["title"] == claim.title]
            assert sorted([address, *offered]) == sorted(addresses), address
    assert with_erratum >= 17


def test_the_statement_of_a_figure_is_the_figure(site_folder):
    figures = [claim.id for claim in book_results() if claim.kind == "figure"]
    scorecard = parsed(site_folder / "book/scorecard.html")
    assert "figure-8a" in figures
    for result in figures:
        place = follow(site_folder, scorecard.select_one(f"td a[href$='#{result}']")["href"])
        number = re.search(r"\d+", result)[0]
        assert place.figcaption.text.strip().startswith(f"Figure {number}."), result


def test_a_link_opens_its_verdict_every_time(visit):
    page = visit("book/4d_ties.html", reduced_motion="reduce")
    for _ in range(2):
        page.locator("#theorem-6").get_by_role("link", name="verdict").click()
        verdict = page.locator("details.check[open]")
        page.evaluate("new Promise(requestAnimationFrame)")
        assert verdict.count() == 1
        verdict.locator("summary").click()
        expect(verdict).to_have_count(0)


@pytest.mark.parametrize("result", ["theorem-5", "span-sum"])
def test_a_reader_goes_round_a_result_by_touch_and_back_by_keyboard(visit, site_folder, result):
    size = {"width": 390, "height": 800}
    options = {"viewport": size, "has_touch": True, "reduced_motion": "reduce"}
    page = visit(f"book/errata.html#erratum-{result}", **options)
    (title,) = (claim.title for claim in book_results() if claim.id == result)
    labels = {"statement": result, "verdict": f"check-.*-{result}", "erratum": f"erratum-{result}"}

    def link(words):
        place = follow(site_folder, page.url.rpartition("/")[2])
        (address,) = (a["href"] for a in result_links(place) if a.text == words)
        return page.get_by_title(title, exact=True).and_(page.locator(f"[href='{address}']")).first

    for words in ("statement", "verdict", "erratum"):
        link(words).tap()
        page.wait_for_url(re.compile(f"#{labels[words]}$"))
    for words in ("verdict", "statement", "erratum"):
        link(words).press("Enter")
        page.wait_for_url(re.compile(f"#{labels[words]}$"))


def first_hits(visit, queries):
    """One page runs them all, each as if it had been typed into the box."""
    page = visit("search.html")
    page.evaluate("DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false")  # each snippet loads a page
    hits = page.evaluate(FIRST_HITS, list(queries))
    return {query: hit.removeprefix("book/") for query, hit in zip(queries, hits, strict=True)}


def test_a_search_for_any_number_leads_first_to_its_place(visit, site_folder):
    places = {}
    table = parsed(site_folder / "book/paper_index.html").select_one("article table")
    for column, kind in ((2, "Theorem "), (3, "Equation "), (4, "Figure ")):
        for link in table.select(f"td:nth-child({column}) a"):
            places[kind + link.text if link.text.isdigit() else link.text] = link["href"]
    for link in table.select("td:first-child a"):
        places |= dict.fromkeys(re.findall(r"§[\d.]+", link.text), link["href"])
    for page in project.pages():
        article = parsed(site_folder / f"book/{page.stem}.html").article
        if appendix := re.match(r"Appendix [A-Z]", article.h1.text):
            places[appendix[0]] = f"{page.stem}.html"
        for title in article.select(".theorem > .admonition-title"):
            if ours := re.match(r"\w+ [A-Z]\b", title.text):
                places[ours[0]] = f"{page.stem}.html#{title.parent['id']}"
    assert {"§4", "§3.4", "Appendix E", "Lemma A", "Theorem Q", "Claim"} <= set(places)

    for query, hit in first_hits(visit, places).items():
        place = follow(site_folder, places[query])
        if place.name == "h1":
            place = place.parent
        assert hit and follow(site_folder, hit) is place, (query, hit)


def test_a_search_takes_a_number_as_people_type_it(visit):
    spellings = {
        "5b_span.html#figure-8": "Fig. 8|fig 8|fig.8|FIG8|Figure 8b|Fig. 8(a)| figure  8. ",
        "2_model.html#figure-1": "Fig. 1",
        "4c_span.html#equation-7": "Eq. 7|equation (7)|Eq. (7)|eqn 7|eq7",
        "4b_gathering.html#theorem-4": "Thm 4|Thm. 4|theorem4|Theorem\N{NO-BREAK SPACE}4",
        "4b_gathering.html#lemma": "Lemma 1",
        "past_gathering_time.html#sharp-time": "Thm B|theorem b",
        "past_leaping.html#leaping": "Prop. P",
        "4b_gathering.html#the-society-gathers": "4.2|§ 4.2|Section 4.2|Sec. 4.2",
        "appendix_numbers.html#appendix-e-behind-the-published-numbers": "App. E|appendix e",
        "4d_ties.html": "shadow",
    }
    wanted = {query: hit for hit, queries in spellings.items() for query in queries.split("|")}
    assert first_hits(visit, wanted) == wanted


def test_a_search_takes_a_function_as_the_chapters_write_it(visit):
    names = "gathering_times", "theory.span_cdf", "plane.hull"
    wanted = {f"el.{name}": f"library.html#erratic_lib.{name}" for name in names}
    assert first_hits(visit, wanted) == wanted


def finished_search(visit, query):
    page = visit(f"search.html?q={query}")
    expect(page.locator(".search-summary")).not_to_be_empty()
    expect(page.locator("#search-results li:not(:has(p.context, span))")).to_have_count(0)
    page.evaluate("MathJax.startup.promise")
    return page


@pytest.mark.parametrize(
    ("word", "name"),
    [
        ("bibtex", "bibliography"),
        ("citation", "bibliography"),
        ("licence", "bibliography"),
        ("license", "bibliography"),
        ("wheel", "run_it_yourself"),
    ],
)
def test_a_search_finds_how_to_cite_and_how_to_install(visit, word, name):
    assert finished_search(visit, word).locator(f"#search-results a[href*={name}]").count()


def test_snippets_show_prose_with_its_formulas_typeset(visit):
    page = finished_search(visit, "Thm B")
    first = page.locator("p.context").first
    expect(first).to_contain_text("Theorem B (the mean gathering time)")
    assert first.locator("mjx-container").count() >= 3
    assert page.locator("mjx-merror").count() == 0
    snippets = page.locator("p.context").all_text_contents()
    assert [text for text in snippets if re.search(r"\\|\$|BOOK_SEED\"", text)] == []
    assert "b" not in page.locator(".highlighted").all_text_contents()


def test_a_snippet_quotes_code_only_for_a_word_that_the_prose_lacks(visit):
    html = (
        """<article><p>Walks meet.</p><div class="cell_input">walks = shuffle()</div></article>"""
    )
    snippet = "([html, word]) => Search.makeSearchSummary(html, [word], '').textContent"
    page = visit("search.html")
    assert page.evaluate(snippet, [html, "walks"]) == "Walks meet."
    assert "walks = shuffle()" in page.evaluate(snippet, [html, "shuffle"])
