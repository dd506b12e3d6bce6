import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.spatial.distance import pdist

from erratic_lib import plane

CHAPTER = "book/6_plane.html"
REPLAY = """([start, epsilon, steps, draws]) => {
  const agents = [...start];  // the script sorts this list, and moves the pairs in it
  for (let i = 0; i < steps; i++) livePlane.step(agents, epsilon, () => draws.pop());
  return start;
}"""
WATCH_STEPS = """(steps) => {
  const agents = [...livePlane.agents()], before = structuredClone(agents);
  for (let i = 0; i < steps; i++) document.querySelector("#live-plane [name=step]").click();
  return [before, agents];
}"""
FEED_DRAWS = "(draws) => { Math.random = () => draws.pop() ?? 0.5; }"
# How near each corner of the hull is drawn to the edge of the picture, at worst, in pixels.
LEAST_ROOM = """(steps) => {
  const canvas = document.querySelector("#live-plane canvas"), size = canvas.clientWidth;
  let least = Infinity;
  canvas.getContext("2d").arc = (x, y) => (least = Math.min(least, x, y, size - x, size - y));
  for (let i = 0; i < steps; i++) document.querySelector("#live-plane [name=step]").click();
  return least;
}"""
# Scroll up, until a control has sunk to the foot of the window.
WHAT_COVERS = """async (control) => {
  const covers = [];
  control.scrollIntoView({ block: "center", behavior: "instant" });
  while (control.getBoundingClientRect().bottom < innerHeight - 10) {
    scrollBy({ top: -10, behavior: "instant" });
    await new Promise(requestAnimationFrame);
    const { x, y, width, height } = control.getBoundingClientRect();
    const top = document.elementFromPoint(x + width / 2, y + height / 2);
    if (top !== control) covers.push(top.outerHTML);
  }
  return covers;
}"""
NEXT_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture
def page(visit):
    return visit(CHAPTER, reduced_motion="reduce")


def draws(seed):
    """The library's uniform draws for this seed, last first."""
    return np.random.default_rng(seed).random(5000)[::-1].tolist()


def time(page):
    return page.locator("#live-plane [data-show=time]")


def button(page, name):
    return page.locator("#live-plane").get_by_role("button", name=name)


def stands_still(page):
    page.evaluate(NEXT_FRAMES)
    before = time(page).inner_text()
    page.wait_for_timeout(300)
    return time(page).inner_text() == before


def test_the_script_and_the_library_agree_given_the_same_coins(page):
    cloud = np.random.default_rng(0).random((300, 2)) - 0.5
    grid = np.array([(x, y) for x in range(-3, 4) for y in range(-2, 3)], dtype=float)
    for start, steps in ((40 * cloud, 60), (cloud, 60), (cloud * [60, 0.01], 20), (grid, 2)):
        final = page.evaluate(REPLAY, [start.tolist(), 0.25, steps, draws(1)])
        expected = plane.simulate(start, 0.25, steps, rng=1).final
        np.testing.assert_allclose(final, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize(("shape", "reach"), [("disc", (59, 60)), ("square", (80, 85))])
def test_the_controls_drive_the_librarys_rule(page, shape, reach):
    page.get_by_role("radio", name=shape).check()
    page.get_by_label("Outward chance").fill("0.3")
    page.evaluate(FEED_DRAWS, draws(2))
    start, final = np.array(page.evaluate(WATCH_STEPS, 10))
    assert reach[0] < np.linalg.norm(start, axis=1).max() <= reach[1]
    np.testing.assert_allclose(final, plane.simulate(start, 0.3, 10, rng=2).final, atol=1e-6)
    expect(time(page)).to_have_text("10")
    expect(page.locator("#live-plane [data-show=movers]")).to_have_text(str(plane.hull(final).size))
    diameter = pdist(final[plane.hull(final)]).max()
    expect(page.locator("#live-plane [data-show=diameter]")).to_have_text(f"{diameter:.1f}")


def test_the_hull_of_a_gathered_crowd_stays_inside_its_frame(visit):
    page = visit(CHAPTER, reduced_motion="reduce", viewport={"width": 390, "height": 800})
    page.get_by_label("Outward chance").press("End")
    crowd = np.random.default_rng(3).random((12, 2)).tolist()
    page.evaluate("(crowd) => livePlane.agents().splice(0, Infinity, ...crowd)", crowd)
    page.evaluate(FEED_DRAWS, draws(3))
    assert 3 < page.evaluate(LEAST_ROOM, 400) < 50  # a corner's dot has radius 3


def test_the_noisiest_society_on_offer_gathers_within_two_minutes(page):
    epsilon = float(page.get_by_label("Outward chance").get_attribute("max"))
    square = 120 * np.random.default_rng(0).random((4000, 2))
    steps = 120 * 300  # the figure takes 300 steps a second
    assert np.ptp(plane.simulate(square, epsilon, steps, rng=0).final, axis=0).max() < 20


def test_nothing_floats_over_the_slider_on_a_phone(visit):
    page = visit(CHAPTER, reduced_motion="reduce", viewport={"width": 390, "height": 800})
    assert page.get_by_label("Outward chance").evaluate(WHAT_COVERS) == []


def test_it_waits_under_reduced_motion_and_obeys_the_keyboard(page):
    button(page, "Play").focus()
    assert stands_still(page)
    page.keyboard.press("Enter")
    expect(time(page)).not_to_have_text("0")
    page.keyboard.press("Space")
    assert stands_still(page)
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(time(page)).to_have_text("0")


def test_it_plays_by_itself_but_only_on_screen(visit):
    page = visit(CHAPTER, reduced_motion="no-preference")
    page.locator("#live-plane canvas").scroll_into_view_if_needed()
    expect(time(page)).not_to_have_text("0")
    page.evaluate("scrollTo({ top: document.body.scrollHeight, behavior: 'instant' })")
    expect(page.locator("#live-plane canvas")).not_to_be_in_viewport()
    assert stands_still(page)
    paused_at = time(page).inner_text()
    page.locator("#live-plane canvas").scroll_into_view_if_needed()
    expect(time(page)).not_to_have_text(paused_at)


@pytest.mark.parametrize("scripts", [True, False])
def test_a_still_stands_in_without_scripts(visit, scripts):
    page = visit(CHAPTER, java_script_enabled=scripts, reduced_motion="reduce")
    expect(page.locator("#live-plane")).to_be_visible(visible=scripts)
    expect(page.locator("#plane-still img")).to_be_visible(visible=not scripts)
