"""However a reader returns to a live figure, its controls, its labels and its run agree."""

import numpy as np
import pytest

from erratic_lib import plane
from erratic_lib.checks import agrees, mean_and_error
from tests.site import firefox
from tests.site.conftest import CHROMIUM, PATIENCE, patient_context, require_browser

EPSILON = 0.25  # no figure starts with it
NOTE_ARRIVALS = "addEventListener('pageshow', (event) => (window.wasKept = event.persisted))"
ONE_PLANAR_STEP = """(draws) => {
  const agents = [...livePlane.agents()], before = structuredClone(agents);
  Math.random = () => draws.pop();
  document.querySelector("#live-plane [name=step]").click();
  return [before, agents];
}"""
SETTINGS = """Object.fromEntries(new FormData(document.querySelector("article form")))"""
LABEL = """document.querySelector("[data-show=epsilon]").textContent"""
LOADED = """document.readyState === "complete" || new Promise((done) => (onload = done))"""
# Each slider goes to its end, and each choice to its last option.
CHANGE_ALL = """document.querySelectorAll("article form :is(input, select)").forEach((control) => {
  if (control.type === "range") control.value = control.max;
  if (control.type === "radio") control.checked = true;
  if (control.options) control.selectedIndex = control.length - 1;
  for (const kind of ["input", "change"]) control.dispatchEvent(new Event(kind, { bubbles: true }));
})"""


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
def test_a_page_that_is_loaded_again_starts_afresh(visit, site, chapter):
    page = visit(f"book/{chapter}.html", reduced_motion="reduce")
    page.add_init_script(NOTE_ARRIVALS)
    opening = page.evaluate(SETTINGS)
    change(page, chapter)
    page.goto(f"{site}book/bibliography.html")
    page.go_back()
    page.wait_for_function("window.wasKept === false")  # so the page was loaded again
    assert page.evaluate(SETTINGS) == opening
    check(page, chapter)

    change(page, chapter)
    page.reload()
    page.wait_for_function("window.wasKept === false")
    assert page.evaluate(SETTINGS) == opening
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
        words, settings = page.locator("article form").inner_text(), page.evaluate(SETTINGS)
        page.goto(f"{site}book/bibliography.html")
        page.go_back(wait_until="commit")  # such a page fires no load event
        page.wait_for_function("window.wasKept")
        page.locator("article form").evaluate("(form) => form.reset()")  # as Safari does here
        assert page.locator("article form").inner_text() == words
        assert page.evaluate(SETTINGS) == settings
        check(page, chapter)


def test_in_firefox_back_and_reload_keep_all_the_settings_or_none(site, tmp_path):
    require_browser(firefox.FIREFOX, "firefox-esr")
    with firefox.open_tab(tmp_path) as tab:
        for chapter in FIGURES:
            tab.goto(f"{site}book/{chapter}.html")
            opening = tab.evaluate(SETTINGS)
            tab.evaluate(CHANGE_ALL)
            changed = tab.evaluate(SETTINGS)
            assert changed != opening

            tab.evaluate("window.wasKept = true")
            tab.goto(f"{site}book/bibliography.html")
            tab.go_back()
            tab.evaluate(LOADED)
            # Firefox is free to keep the page alive, or to load it again.
            expected = changed if tab.evaluate("window.wasKept") else opening
            assert tab.evaluate(SETTINGS) == expected, chapter
            assert tab.evaluate(LABEL) == expected["epsilon"], chapter

            tab.reload()
            assert tab.evaluate(SETTINGS) == opening, chapter
            assert tab.evaluate(LABEL) == opening["epsilon"], chapter
