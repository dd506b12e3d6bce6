import numpy as np
import pytest
from playwright.sync_api import expect

import erratic_lib as el
from erratic_lib.checks import agrees, mean_and_error

FRONT = "book/index.html"
REPLAY = """([x0, coins]) => {
  const x = x0.map((position) => Math.round(position * erratic.UNIT));
  const look = () => [x.map((key) => key / erratic.UNIT), erratic.isGathered(x)];
  return [look(), ...coins.map((pair) => (erratic.step(x, ...pair), look()))];
}"""
CLICK_STEPS = """(steps) => Array.from({ length: steps }, () => {
  document.querySelector("#playground [name=step]").click();
  return erratic.current().coins;
})"""


@pytest.fixture
def page(visit):
    return visit(FRONT, reduced_motion="reduce")


def shown(page, name):
    return page.locator(f"[data-show={name}]")


def opinions(page):
    return np.array(page.evaluate("erratic.current().x")) / 1e9


@pytest.mark.parametrize(
    "x0",
    [
        [0, 0, 0],
        [1.2, 1.2, 2.2, 2.2],
        [-7, -7, 0.5, 9, 9],
        el.uniform_society(40, 25, rng=0).tolist(),
    ],
)
def test_the_script_and_the_library_agree_given_the_same_coins(page, x0):
    coins = np.random.default_rng(1).random((800, 2)) < 0.25
    states, gathered = zip(*page.evaluate(REPLAY, [x0, coins.tolist()]), strict=True)
    run, line = el.replay(x0, coins), np.sort(states)
    expected = np.column_stack([run.left, run.core_left, run.core_right, run.right])
    assert line[:, [0, 1, -2, -1]].tolist() == expected.tolist()
    assert line[-1].tolist() == run.final.tolist()
    assert gathered.index(True) == run.gathered_at


@pytest.mark.parametrize("shape", ["Uniform", "Two camps"])
def test_the_controls_show_the_librarys_prediction_and_time(page, shape):
    page.get_by_label("Agents").and_(page.locator("input")).fill("30")
    page.get_by_label("Outward chance").fill("0.3")
    page.get_by_label("Spread").fill("12")
    page.get_by_role("combobox").select_option(label=shape)
    x0 = opinions(page)
    assert x0.size == 30
    assert 9 < np.ptp(x0) <= 12
    assert (np.abs(x0).min() > 4) == (shape == "Two camps")

    coins = page.evaluate(CLICK_STEPS, 600)
    run = el.replay(x0, coins)
    assert np.sort(opinions(page)).tolist() == run.final.tolist()
    expect(shown(page, "observed")).to_have_text(str(run.gathered_at))
    predicted = el.theory.expected_gathering_time(x0, 0.3).estimate
    assert abs(int(shown(page, "predicted").inner_text()) - predicted) <= 0.5 + 1e-9
    share, error = mean_and_error(np.ravel(coins))
    assert agrees(share, error, 0.3)
    assert not agrees(share, error, 0.2)


def test_reset_repeats_a_run_and_the_seed_changes_it(page):
    first = page.evaluate(CLICK_STEPS, 40)
    page.get_by_role("button", name="Reset").click()
    expect(shown(page, "time")).to_have_text("0")
    assert page.evaluate(CLICK_STEPS, 40) == first
    page.get_by_label("Seed").fill("2")
    assert page.evaluate(CLICK_STEPS, 40) != first


def test_it_works_by_keyboard(page):
    page.get_by_role("button", name="Play").focus()
    for key in ("Tab", "Enter", "Space"):
        page.keyboard.press(key)
    expect(shown(page, "time")).to_have_text("2")
    for key in ("Tab", "Tab", "ArrowRight"):
        page.keyboard.press(key)
    expect(shown(page, "n")).to_have_text("21")


def test_it_plays_by_itself_and_pauses_at_a_tap(visit):
    page = visit(FRONT, viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    expect(shown(page, "observed")).not_to_have_text("not yet", timeout=30_000)
    page.get_by_role("button", name="Pause").tap()
    time = shown(page, "time").inner_text()
    page.wait_for_timeout(300)
    expect(shown(page, "time")).to_have_text(time)


def test_reduced_motion_starts_paused(page):
    page.wait_for_timeout(300)
    expect(shown(page, "time")).to_have_text("0")
    expect(page.locator("#still img")).to_be_hidden()


def test_without_scripts_there_is_a_still_figure(visit):
    page = visit(FRONT, java_script_enabled=False)
    expect(page.locator("#still img")).to_be_visible()
    expect(page.locator("#playground")).to_be_hidden()
