"""However a reader returns to a live figure, its controls, its labels and its run agree."""

import numpy as np
import pytest

from erratic_lib import plane
from erratic_lib.checks import agrees, mean_and_error
from tests.site.conftest import CHROMIUM, PATIENCE, patient_context

EPSILON = 0.45  # no figure starts with it
NOTE_ARRIVALS = "addEventListener('pageshow', (event) => (window.wasKept = event.persisted))"
ONE_PLANAR_STEP = """(draws) => {
  const agents = [...livePlane.agents()], before = structuredClone(agents);
  Math.random = () => draws.pop();
  document.querySelector("#live-plane [name=step]").click();
  return [before, agents];
}"""


def control(page, name):
    return page.locator(f"article form [name={name}]")


def slider(page, name):
    """A slider's value, which its label must show."""
    value = control(page, name).input_value()
    assert page.locator(f"[data-show={name}]").text_content() == value
    return float(value)


def change_playground(page):
    page.get_by_text("More settings").click()
    control(page, "n").fill("40")
    control(page, "spread").fill("90")
    control(page, "shape").select_option("camps")


def check_playground(page):
    assert page.evaluate("erratic.current().epsilon") == slider(page, "epsilon")
    start = np.array(page.evaluate("erratic.current().societies[0].rows.at(-1).x")) / 1e9
    assert start.size == slider(page, "n")
    width = slider(page, "spread")
    assert width / 2 < np.ptp(start) <= width
    assert (np.abs(start).min() >= 0.4 * width) == (control(page, "shape").input_value() == "camps")


def change_chains(page):
    control(page, "step").click()


def check_chains(page):
    coins = page.evaluate("Array.from({ length: 2000 }, liveChains.toss)")
    share, epsilon = mean_and_error(np.ravel(coins)), slider(page, "epsilon")
    assert agrees(*share, epsilon)
    assert not agrees(*share, epsilon - 0.15)


def change_plane(page):
    page.get_by_role("radio", name="square").check()


def check_plane(page):
    draws = np.random.default_rng(0).random(200)[::-1].tolist()
    start, final = np.array(page.evaluate(ONE_PLANAR_STEP, draws))
    is_square = np.linalg.norm(start, axis=1).max() > 60
    assert page.get_by_role("radio", name="square").is_checked() == is_square
    expected = plane.simulate(start, slider(page, "epsilon"), 1, rng=0).final
    np.testing.assert_allclose(final, expected, atol=1e-6)


FIGURES = {
    "index": (change_playground, check_playground),
    "4c_span": (change_chains, check_chains),
    "6_plane": (change_plane, check_plane),
}


def change(page, chapter):
    control(page, "epsilon").fill(str(EPSILON))
    FIGURES[chapter][0](page)


def check(page, chapter):
    FIGURES[chapter][1](page)


@pytest.mark.parametrize("chapter", FIGURES)
def test_after_back_and_after_reload(visit, site, chapter):
    page = visit(f"book/{chapter}.html", reduced_motion="reduce")
    page.add_init_script(NOTE_ARRIVALS)
    change(page, chapter)
    page.goto(f"{site}book/bibliography.html")
    page.go_back()
    page.wait_for_function("window.wasKept === false")  # so the page was loaded again
    assert control(page, "epsilon").input_value() == str(EPSILON)  # and its form restored
    check(page, chapter)

    change(page, chapter)
    page.reload()
    page.wait_for_function("window.wasKept === false")
    check(page, chapter)


@pytest.fixture(scope="module")
def caching_window(browser):
    """Playwright turns off the cache in which browsers keep a page alive for Back."""
    with browser.browser_type.launch(
        executable_path=CHROMIUM,
        ignore_default_args=["--disable-back-forward-cache"],
        timeout=PATIENCE,
    ) as caching:
        yield patient_context(caching.new_context, reduced_motion="reduce")


@pytest.mark.parametrize("chapter", FIGURES)
def test_a_page_that_the_browser_kept_alive_keeps_its_run(caching_window, site, chapter):
    with caching_window.new_page() as page:
        page.add_init_script(NOTE_ARRIVALS)
        page.goto(f"{site}book/{chapter}.html")
        change(page, chapter)
        control(page, "step").click()
        words = page.locator("article form").inner_text()
        page.goto(f"{site}book/bibliography.html")
        page.go_back(wait_until="commit")  # such a page fires no load event
        page.wait_for_function("window.wasKept")
        assert page.locator("article form").inner_text() == words
        check(page, chapter)
