import re
from itertools import product

import numpy as np
import pytest
from playwright.sync_api import expect

import erratic_lib as el
from erratic_lib.checks import agrees, mean_and_error

FRONT = "book/index.html"
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
REPLAY = """([x0, coins]) => {
  const x = x0.map((position) => Math.round(position * erratic.UNIT));
  const look = () => [x.map((key) => key / erratic.UNIT), erratic.isGathered(x)];
  return [look(), ...coins.map((pair) => (erratic.step(x, ...pair), look()))];
}"""
# Only the last step is a click, since drawing every step would be slow.
STEPS = """(steps) => Array.from({ length: steps }, (_, i) => {
  if (i < steps - 1) erratic.current().advance();
  else document.querySelector("#playground [name=step]").click();
  return erratic.current().coins;
})"""
# For each choice of settings, the start and what the page says of it.
PREDICTIONS = """(choices) => choices.map((settings) => {
  const form = document.getElementById("playground");
  for (const [name, value] of Object.entries(settings)) form.elements[name].value = value;
  form.dispatchEvent(new Event("input"));
  const start = erratic.current().societies[0].x.map((position) => position / erratic.UNIT);
  return [start, form.querySelector("[data-show=news]").textContent];
})"""


@pytest.fixture
def page(visit):
    return visit(FRONT, reduced_motion="reduce")


def shown(page, name):
    return page.locator(f"[data-show={name}]")


def press(page, name):
    page.locator("#playground").get_by_role("button", name=name).click()


def opinions(page, society=0):
    return np.array(page.evaluate(f"erratic.current().societies[{society}].x")) / 1e9


def centre(page, selector):
    box = page.locator(f"#playground {selector}").first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def swipe(page, start, right, down):
    screen = page.context.new_cdp_session(page)
    for kind, share in [("Start", 0), ("Move", 0.5), ("Move", 1), ("End", 1)]:
        finger = {"x": start[0] + share * right, "y": start[1] + share * down}
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [finger]})


def on_the_axis(page, x):
    """The opinion that the axis's labels put at this horizontal place of the window."""
    labels = page.locator("#playground .axis text").all()[:-1]
    values = [float(label.text_content().replace("−", "-")) for label in labels]
    places = [box["x"] + box["width"] / 2 for box in (label.bounding_box() for label in labels)]
    return np.polyval(np.polyfit(places, values, 1), x)


def claimed_range(words):
    """The least and the greatest mean gathering time that a prediction allows."""
    numbers = [int(number) for number in re.findall(r"\d+", words.replace(",", ""))]
    if "within" in words:
        percent, time = numbers
        return time * (1 - percent / 100), time * (1 + percent / 100)
    if "gathered from the start" in words:
        return 0, 0
    return numbers[0], numbers[-1]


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


def test_a_jump_shows_its_coins_arcs_and_core_where_the_library_puts_them(page):
    press(page, "Reset")
    for _ in range(3):
        before = opinions(page)
        press(page, "Step")
        faces = page.locator("#playground .coin text").all_text_contents()
        run = el.replay(before, [[face == "out" for face in faces]])
        assert np.sort(opinions(page)).tolist() == run.final.tolist()
        places = {
            ".extremist.left": run.left[1],
            ".extremist.right": run.right[1],
            ".core.now": (run.core_left[1] + run.core_right[1]) / 2,
            ".left .arc": run.left[0] + (-0.5 if faces[0] == "out" else 0.5),
            ".right .arc": run.right[0] + (0.5 if faces[1] == "out" else -0.5),
        }
        drawn = on_the_axis(page, [centre(page, selector)[0] for selector in places])
        assert drawn == pytest.approx(list(places.values()), abs=0.05)


@pytest.mark.parametrize("shape", ["Uniform", "Two camps"])
def test_gathering_follows_its_controls_and_shows_the_librarys_time(page, shape):
    press(page, "Gathering")
    page.get_by_text("More settings").click()
    page.get_by_role("slider", name="Agents").fill("30")
    page.get_by_label("Chance of").fill("0.3")
    page.get_by_label("Starting width").fill("12")
    page.get_by_role("combobox").select_option(label=shape)
    x0 = opinions(page)
    assert x0.size == 30
    assert 9 < np.ptp(x0) <= 12
    assert (np.abs(x0).min() > 4) == (shape == "Two camps")

    coins = page.evaluate(STEPS, 1000)
    run = el.replay(x0, coins)
    assert np.sort(opinions(page)).tolist() == run.final.tolist()
    expect(shown(page, "gathered")).to_have_text(f"It gathered at step {run.gathered_at}.")
    share, error = mean_and_error(np.ravel(coins))
    assert agrees(share, error, 0.3)
    assert not agrees(share, error, 0.2)


def test_every_prediction_holds_over_the_whole_range_of_the_controls(page):
    press(page, "Gathering")
    ranges = {
        "n": (4, 5, 24, 100),
        "spread": (1, 2, 24, 100),
        "shape": ("uniform", "camps"),
        "epsilon": (0, 0.01, 0.2, 0.4, 0.49),
    }
    choices = [dict(zip(ranges, values, strict=True)) for values in product(*ranges.values())]
    predictions = page.evaluate(PREDICTIONS, choices)
    for choice, (x0, words) in zip(choices, predictions, strict=True):
        low, high = claimed_range(words)
        # The exact law takes seconds at the slider's end, so there Theorem B's bounds stand in.
        if choice["epsilon"] == 0.49:
            least, _, most = el.theory.expected_gathering_time(x0, 0.49)
        else:
            least = most = el.theory.gathering_time_law(x0, choice["epsilon"]).mean()
        assert low - 1e-6 <= least <= most <= high + 1e-6, (choice, words)
    for kind in "within 10%", "between", "Without noise", "from the start":
        assert any(kind in words for _, words in predictions)


def test_a_few_very_erratic_agents_get_a_range_and_the_opening_society_a_number(page):
    press(page, "Gathering")
    expect(shown(page, "news")).to_contain_text("within 10%")
    [(x0, words)] = page.evaluate(PREDICTIONS, [{"n": 4, "epsilon": 0.49}])
    mean = el.theory.gathering_time_law(x0, 0.49).mean()
    assert el.theory.expected_gathering_time(x0, 0.49).estimate > 2 * mean
    low, high = claimed_range(words)
    assert "between" in words
    assert low <= mean <= high


def test_inertia_says_when_each_society_gathered(page):
    press(page, "Inertia")
    page.get_by_text("More settings").click()
    page.get_by_label("Starting width").fill("6")
    starts = [opinions(page, society) for society in (0, 1)]
    coins = page.evaluate(STEPS, 300)
    small, large = (el.replay(x0, coins).gathered_at for x0 in starts)
    words = f"The small one gathered at step {small}. The large one gathered at step {large}."
    expect(shown(page, "gathered")).to_have_text(words)


@pytest.mark.parametrize("scene", ["Wandering", "Inertia"])
def test_without_noise_the_average_rests_and_the_page_says_so(page, scene):
    press(page, scene)
    sentence = page.locator("#playground .watch p:visible")
    page.get_by_label("Chance of").fill("0")
    average = opinions(page).mean()
    page.evaluate(STEPS, 50)
    assert opinions(page).mean() == pytest.approx(average)
    expect(sentence).to_contain_text("stays where it is")
    page.get_by_label("Chance of").fill("0.01")
    expect(sentence).to_contain_text("Watch")


@pytest.mark.parametrize("scene", ["Wandering", "Inertia"])
def test_an_average_that_has_not_moved_is_given_no_direction(page, scene):
    press(page, scene)
    assert re.search("to the (left|right)", shown(page, "news").inner_text())
    press(page, "Reset")
    assert re.search("where (it|they) started", shown(page, "news").inner_text())


def test_wandering_does_not_call_a_wide_core_gathered(page):
    press(page, "Wandering")
    page.get_by_text("More settings").click()
    page.get_by_label("Starting width").fill("100")
    assert not el.literal.is_gathered(opinions(page))
    sentence = page.locator("#playground .watch p:visible").inner_text()
    assert sentence.startswith("Once a core has gathered")


def test_inertia_gives_both_societies_the_same_coins(page):
    press(page, "Inertia")
    press(page, "Reset")
    starts = [opinions(page, society) for society in (0, 1)]
    coins = page.evaluate(STEPS, 300)
    runs = [el.replay(x0, coins) for x0 in starts]
    for society, run in enumerate(runs):
        assert np.sort(opinions(page, society)).tolist() == run.final.tolist()
    small, large = (run.centroid[-1] - run.centroid[0] for run in runs)
    assert small == pytest.approx(10 * large)
    way = "left" if small < 0 else "right"
    words = f"moved {abs(small):.2f} to the {way}, the large one {abs(large):.3f}."
    expect(shown(page, "news")).to_contain_text(words)


def test_each_scene_has_its_own_sentence_and_the_picture_stays_put(visit):
    page = visit(FRONT, reduced_motion="reduce", **PHONE)
    sentences, places = set(), set()
    for name in ("One jump", "Gathering", "Wandering", "Inertia"):
        press(page, name)
        expect(page.locator("#playground [aria-pressed=true]")).to_contain_text(name)
        sentences.add(page.locator("#playground .watch p:visible").inner_text())
        places.add(page.locator("#playground .stage").evaluate("stage => stage.offsetTop"))
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert (len(sentences), len(places)) == (4, 1)


def test_reset_repeats_a_run_and_the_seed_changes_it(page):
    press(page, "Reset")
    first = page.evaluate(STEPS, 40)
    press(page, "Reset")
    expect(shown(page, "time")).to_have_text("0")
    assert page.evaluate(STEPS, 40) == first
    page.get_by_text("More settings").click()
    page.get_by_label("Seed").fill("2")
    assert page.evaluate(STEPS, 40) != first


@pytest.mark.parametrize("by_touch", [False, True])
def test_dragging_moves_one_agent_and_restarts_the_clock(visit, by_touch):
    page = visit(FRONT, reduced_motion="reduce", **(PHONE if by_touch else {}))
    before, (x, y) = opinions(page), centre(page, ".extremist.left")
    wanted = before.copy()
    wanted[before.argmin()] = on_the_axis(page, x + 120)
    if by_touch:
        swipe(page, (x, y), 120, 0)
    else:
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 120, y, steps=2)
        page.mouse.up()
    expect(shown(page, "time")).to_have_text("0")
    assert opinions(page) == pytest.approx(wanted, abs=0.05)


def test_it_works_by_keyboard(page):
    page.get_by_role("button", name="Inertia").focus()
    before = opinions(page)
    for key in ("Tab", "ArrowRight", "ArrowUp", "ArrowLeft"):
        page.keyboard.press(key)
    expect(page.locator("#playground-keys")).to_be_visible()
    assert np.sort(opinions(page) - before) == pytest.approx([-0.5, 0, 0, 0, 0, 0.5])
    for key in ("Tab", "Tab", "Enter", "Space"):
        page.keyboard.press(key)
    expect(shown(page, "time")).to_have_text("2")
    for key in ("Tab", "Tab", "ArrowRight"):
        page.keyboard.press(key)
    expect(shown(page, "epsilon")).to_have_text("0.21")


def test_the_keyboards_help_shows_on_screen(visit):
    page = visit(FRONT, reduced_motion="reduce", viewport={"width": 390, "height": 600})
    page.get_by_role("button", name="Inertia").focus()
    page.keyboard.press("Tab")
    keys, agents = (
        page.locator(name).bounding_box() for name in ("#playground-keys", ".handle:focus")
    )
    assert agents["y"] + agents["height"] <= keys["y"] <= 600 - keys["height"]


def test_it_plays_by_itself_and_pauses_at_a_tap(visit):
    page = visit(FRONT, **PHONE)
    # A busy machine may not look while the time is exactly 2.
    page.wait_for_function("Number(document.querySelector('[data-show=time]').textContent) >= 2")
    page.get_by_role("button", name="Pause").tap()
    time = shown(page, "time").inner_text()
    page.wait_for_timeout(2500)
    expect(shown(page, "time")).to_have_text(time)


def test_gathering_stops_with_its_moment_marked(visit):
    page = visit(FRONT)
    press(page, "Gathering")
    page.get_by_text("More settings").click()
    page.get_by_role("slider", name="Agents").fill("8")
    page.get_by_label("Starting width").fill("4")
    expect(page.locator("#playground [name=play]")).to_have_text("Play")
    expect(shown(page, "gathered")).to_contain_text("It gathered at step")
    expect(page.locator("#playground text.moment")).to_be_visible()


def test_a_finished_gathering_plays_again_after_a_drag_but_not_after_a_scroll(visit):
    page = visit(FRONT, **PHONE)
    press(page, "Gathering")
    page.evaluate(PREDICTIONS, [{"n": 8, "spread": 4}])
    play = page.locator("#playground [name=play]")
    expect(play).to_have_text("Play")

    swipe(page, centre(page, ".extremist.left"), 0, -60)
    page.wait_for_function("scrollY > 0")
    assert play.inner_text() == "Play"
    swipe(page, centre(page, ".extremist.left"), -60, 0)
    expect(play).to_have_text("Pause")


def test_the_wandering_society_stays_inside_its_frame(visit):
    page = visit(FRONT, **PHONE)
    # Half a minute of frames, on a clock of our own.
    least_room = page.evaluate("""async () => {
      const wait = requestAnimationFrame, frames = [];
      const picture = document.querySelector(".lane svg");
      window.requestAnimationFrame = (frame) => frames.push(frame);
      await new Promise(wait);
      document.querySelector("button[value=wandering]").click();
      let least = Infinity;
      for (let clock = 0; clock < 30000; clock += 50) {
        frames.splice(0).forEach((frame) => frame(clock));
        const [left, right] = [...picture.querySelectorAll(".trail")].map((path) => path.getBBox());
        least = Math.min(least, left.x, picture.clientWidth - right.x - right.width);
      }
      return least;
    }""")
    assert page.evaluate("erratic.current().time") > 900
    assert least_room > 7.5  # an extremist's radius


def test_reduced_motion_shows_finished_pictures_that_hold_still(page):
    expect(page.locator("#still img")).to_be_hidden()
    expect(page.locator("#playground .coin")).to_have_count(2)
    press(page, "Gathering")
    expect(page.locator("#playground text.moment")).to_be_visible()
    picture = page.locator("#playground .stage").inner_html()
    page.wait_for_timeout(500)
    assert page.locator("#playground .stage").inner_html() == picture


def test_without_scripts_there_is_a_still_figure(visit):
    page = visit(FRONT, java_script_enabled=False)
    expect(page.locator("#still img")).to_be_visible()
    expect(page.locator("#playground")).to_be_hidden()
