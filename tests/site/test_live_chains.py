import re
from itertools import accumulate

import numpy as np
import pytest
from playwright.sync_api import expect

import erratic_lib as el
from erratic_lib.checks import agrees, mean_and_error

CHAPTER = "book/4c_span.html"
PHONE = {"width": 390, "height": 800}
# Drawing every step would be slow, so this only steps.
RUN = """(steps) => [liveChains.current(), ...Array.from({ length: steps }, () => {
  liveChains.advance(liveChains.toss());
  return liveChains.current();
})]"""
# The left and right ends of each thing drawn, in pixels of the window.
ENDS = """(selector) => [...document.querySelectorAll(`#live-chains ${selector}`)].map((shape) => {
  const { x, width } = shape.getBBox(), origin = shape.getScreenCTM().e;
  return [origin + x, origin + x + width];
})"""


@pytest.fixture
def page(visit):
    return visit(CHAPTER, viewport=PHONE, reduced_motion="reduce")


def button(page, name):
    return page.locator("#live-chains").get_by_role("button", name=name, exact=True)


def shown(page, name):
    return page.locator(f"#live-chains [data-show={name}]")


def opinions(page):
    return np.sort(page.evaluate("liveChains.current().x")) / 1e9


def distances(run):
    """Each extremist's distance from the far edge of the core, the left one first."""
    return np.column_stack([run.core_right - run.left, run.right - run.core_left]).round(9)


def chains(run, coins):
    """Y and X as the chapter defines them, starting from the distances rounded up."""

    def step(values, outward):
        return np.where(outward, values + 1, np.maximum(values - 1, 1))

    return np.array([*accumulate(coins, step, initial=np.ceil(distances(run)[0]))])


def drawn(page, selector):
    """The opinions that the axis's labels put at the two ends of a shape."""
    labels = page.locator("#live-chains .axis text").all_text_contents()[:-1]
    values = [float(label.replace("−", "-")) for label in labels]
    marks = np.array(page.evaluate(ENDS, ".axis path"))[:, 0]
    return np.polyval(np.polyfit(marks, values, 1), page.evaluate(ENDS, selector)[0])


def test_it_moves_as_the_library_does_and_the_chains_stay_ahead(page):
    x0 = opinions(page)
    for epsilon, wrong in (0.1, 0.2), (0.45, 0.35):
        button(page, "Reset").click()
        page.get_by_label("Chance of").fill(str(epsilon))
        states = page.evaluate(RUN, 1000)
        coins = [state["coins"] for state in states[1:]]
        run = el.replay(x0, coins)
        lines = np.sort([state["x"] for state in states]) / 1e9
        expected = np.column_stack([run.left, run.core_left, run.core_right, run.right])
        assert lines[:, [0, 1, -2, -1]].tolist() == expected.tolist()
        assert lines[-1].tolist() == run.final.tolist()
        assert [state["distances"] for state in states] == distances(run).tolist()

        live = np.array([state["chains"] for state in states])
        assert live.tolist() == chains(run, coins).tolist()
        assert np.all(distances(run) <= live)
        assert not np.all(distances(run) <= live[:, ::-1])  # each needs its own side's coins
        share = mean_and_error(coins)
        assert agrees(*share, epsilon)
        assert not agrees(*share, wrong)


def test_chosen_coins_put_the_rulers_and_numbers_where_the_library_says(page):
    x0, coins = opinions(page), []
    for choice in "in, out", "out, out", "out, in", "in, in":
        button(page, choice).click()
        faces = choice.split(", ")
        coins.append([face == "out" for face in faces])
        run = el.replay(x0, coins)
        (left_distance, D), (Y, X) = distances(run)[-1], chains(run, coins)[-1]
        low, high = run.core_left[-1], run.core_right[-1]
        for selector, ends in {
            ".right .distance": (low, run.right[-1]),
            ".right .chain": (low, low + X),
            ".left .distance": (run.left[-1], high),
            ".left .chain": (high - Y, high),
        }.items():
            assert drawn(page, f".stage {selector}") == pytest.approx(ends, abs=0.02), selector
        assert page.locator("#live-chains .coin text").all_text_contents() == faces
        words = " ".join(page.locator("#live-chains :is(.reading, .readout)").all_text_contents())
        numbers = [float(number) for number in re.findall(r"\d+(?:\.\d)?", words)]
        sums = [len(coins), run.span[-1], left_distance + D, X + Y]
        assert numbers == pytest.approx([left_distance, Y, D, X, *sums])


def test_it_works_by_keyboard_and_keeps_a_long_excursion_on_a_phone(page):
    button(page, "Step").focus()
    for key in "Enter", "Space":
        page.keyboard.press(key)
    expect(shown(page, "time")).to_have_text("2")
    for key in "Tab", "Enter", "Tab", "ArrowRight":
        page.keyboard.press(key)
    expect(shown(page, "time")).to_have_text("0")
    expect(shown(page, "epsilon")).to_have_text("0.31")
    for key in 4 * ["Tab"] + 12 * ["Enter"]:
        page.keyboard.press(key)
    assert page.evaluate("liveChains.current().chains") == [14, 14]
    ends = np.array(page.evaluate(ENDS, ".stage :is(.chain, .reading, .extremist)"))
    assert 0 < ends.min() < ends.max() < PHONE["width"]


def test_from_disk_it_waits_to_be_played_and_pauses(browser, site_folder):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto((site_folder / CHAPTER).as_uri())
        expect(shown(page, "time")).to_have_text("0")
        button(page, "Play").click()
        page.wait_for_function("liveChains.current().time >= 2")
        button(page, "Pause").click()
        time = page.evaluate("liveChains.current().time")
        expect(shown(page, "time")).to_have_text(str(time))
        page.wait_for_timeout(600)
        assert page.evaluate("liveChains.current().time") == time


def test_without_scripts_only_the_still_figure_shows(visit):
    page = visit(CHAPTER, java_script_enabled=False)
    expect(page.locator("#same-coins img")).to_be_visible()
    expect(page.locator("#live-chains")).to_be_hidden()
