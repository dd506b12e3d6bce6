"""The runner of "Change the rule": its errors, and the rules that a reader may give it."""

import functools
import sys
import threading
from types import SimpleNamespace

import matplotlib.pyplot as plt
import nbformat
import numba
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import erratic_lib as el
from erratic_lib.settings import SettingError
from tests.helpers import run_python
from tools.project import ROOT

CELLS = {
    cell.id: cell.source for cell in nbformat.read(ROOT / "book/change_the_rule.ipynb", 4).cells
}
DEFINITIONS = "imports", "runner", "measuring", "drawing", "unequal", "random-lengths-rule", "swing"
SOURCE = "\n".join(CELLS[name] for name in DEFINITIONS)
HEAD = "def rule(x, epsilon, t, rng):"
BOTH_WAYS = pytest.mark.parametrize("njit", ["@njit\n", ""], ids=["compiled", "plain"])


@pytest.fixture(scope="module")
def page():
    plt.switch_backend("agg")
    names = {"__name__": "__main__"}
    with plt.rc_context():
        exec(SOURCE, names)
        yield SimpleNamespace(**names, names=names)


@pytest.fixture(autouse=True)
def no_windows(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))


@pytest.fixture
def typed(page):
    """Run a reader's cell, which may follow others, and return the rule that it defines."""
    names = dict(page.names)

    def run_cell(source):
        exec(source, names)
        return names["rule"]

    return run_cell


def test_the_runner_with_the_papers_rule_is_the_librarys_run(page):
    start, steps = [7.25, 0, 0, 3.5, 12, 1.125], 10_000  # these floats add exactly
    history, opening = page.run_rule(page.paper_rule, np.array(start), 0.3, steps, 5)
    expected = el.replay(start, np.random.default_rng(5).random((steps, 2)) < 0.3)
    for column in history:
        np.testing.assert_allclose(history[column], getattr(expected, column), atol=1e-9)
    assert opening.shape == (101, 6)
    assert opening[:, 1].tolist() == history["core_left"][:101].tolist()


def test_everybody_is_sorted_after_everybody_moves(page, typed):
    rule = typed(f"{HEAD} x[:] = rng.permutation(len(x))")
    _, opening = page.run_rule(rule, np.zeros(9), 0.2, 50, 0)
    assert (opening[1:] == np.arange(9)).all()


@pytest.mark.parametrize(
    ("rule", "n", "epsilon", "drift", "span"),
    [
        ("paper_rule", 20, 0.2, 0, el.theory.mean_span(20, 0.2)),
        ("paper_rule", 5, 0.35, 0, el.theory.mean_span(5, 0.35)),
        ("random_lengths", 4, 0.1, 0, 1.45),
        ("unequal", 10, 0.2, 0.04, None),
    ],
)
def test_the_errors_cover_the_truth_and_naive_ones_do_not(page, rule, n, epsilon, drift, span):
    """Batches of 1,000 steps are a fifth of the default, and so a harder test."""
    runs, level, rng = 200, 0.8, np.random.default_rng(n)
    reach = stats.t(page.BATCHES - 1).ppf((1 + level) / 2)
    least, most = stats.binom(runs, level).interval(1 - 1e-4)
    truths = {"drift": drift} if span is None else {"drift": drift, "mean span": span}
    covered, naively_covered = dict.fromkeys(truths, 0), 0
    for _ in range(runs):
        history, _ = page.run_rule(getattr(page, rule), rng.random(n), epsilon, 40_000, rng)
        table = page.by_halves(history)
        for name, truth in truths.items():
            row = table.loc[name]
            covered[name] += abs(row["second"] - truth) < reach * row["second_error"]
        if span is not None:
            spans = (history["right"] - history["left"])[20_001:]
            naively_covered += abs(spans.mean() - span) < reach * spans.sem()
    assert all(least <= count <= most for count in covered.values()), covered
    if span is not None and epsilon >= 0.2:  # at 0.1 a span is soon forgotten
        assert naively_covered < least


def test_the_error_of_the_share_gathered_allows_for_long_spells(page):
    """A core that flips between wide and narrow, once in 100 steps, is narrow half the time."""
    runs, level, rng = 200, 0.8, np.random.default_rng(0)
    reach = stats.t(page.BATCHES - 1).ppf((1 + level) / 2)
    least, most = stats.binom(runs, level).interval(1 - 1e-4)
    covered = naively_covered = 0
    for _ in range(runs):
        is_wide = np.cumsum(rng.random(40_001) < 0.01) % 2
        history = pd.DataFrame(dict.fromkeys(page.COLUMNS, 0.0) | {"core_right": 2.0 * is_wide})
        row = page.by_halves(history).loc["share gathered"]
        covered += abs(row["second"] - 0.5) < reach * row["second_error"]
        naively_covered += abs(row["second"] - 0.5) < reach * 0.5 / np.sqrt(20_000)
    assert naively_covered < least <= covered <= most


@pytest.mark.parametrize(
    "changes", [{"epsilon": 0.6}, {"start": np.linspace(0, 1e6, 20)}], ids=["widens", "narrows"]
)
def test_the_halves_of_an_unsettled_society_differ(page, changes):
    history, _ = page.run_rule(
        page.paper_rule, **{"start": page.TWENTY, "epsilon": 0.2} | changes, steps=200_000, seed=0
    )
    row = page.by_halves(history).loc["mean span"]
    assert abs(row["first"] - row["second"]) > 8 * max(row["first_error"], row["second_error"])


def test_a_core_of_exactly_one_is_gathered_and_a_millionth_more_is_not(page, typed):
    rule = typed(f"{HEAD} x += 0.1")
    for high, share in (2.2, 1), (2.200001, 0):
        table = page.measure(rule, start=[0, 1.2, high, 5], steps=2000)
        assert table.loc[("yours", "share gathered"), ["first", "second"]].tolist() == [share] * 2


def test_the_figure_and_the_table_are_the_readers_to_keep(page, tmp_path, capsys):
    start = np.array([3.0, 0, 9, 4])
    figure, table = page.try_rule(page.swinging, start=start, steps=1e3 + 1, seed=3)
    figure.savefig(tmp_path / "mine.pdf")
    table.to_csv(tmp_path / "mine.csv")
    assert (tmp_path / "mine.pdf").read_bytes().startswith(b"%PDF")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "mine.csv", index_col=[0, 1]), table)
    drawn = {text.get_text() for text in figure.axes[-1].texts}
    assert {page.with_error(row.second, row.second_error) for row in table.itertuples()} <= drawn
    assert start.tolist() == [3, 0, 9, 4]
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.61337, 0.0064, "1.6134 ± 0.0064"),
        (-0.000001, 0.00021, "0.00000 ± 0.00021"),
        (-0.1 - 1e-16, 1e-17, "−0.1 ± 0"),
        (-0.0000132, 0.0000141, "−0.00001 ± 0.00001"),
        (2.5e-8, 3e-8, "2.5e−08 ± 3e−08"),
        (8381.2, 1122.4, "8381 ± 1122"),
        (3.14159e12, 2e10, "3.14e+12 ± 2e+10"),
    ],
)
def test_a_number_is_rounded_by_its_error(page, value, error, text):
    assert page.with_error(value, error) == text


def test_a_plain_rule_gives_the_compiled_rules_table(page):
    compiled, plain = page.random_lengths, page.random_lengths.py_func
    pd.testing.assert_frame_equal(
        page.measure(plain, steps=5000), page.measure(compiled, steps=5000)
    )


@BOTH_WAYS
def test_a_changed_parameter_or_helper_is_what_runs(page, typed, njit):
    def drift(rule):
        return page.measure(rule, steps=40).loc[("yours", "drift"), "second"]

    rule = typed(f"PUSH = 1\n@njit\ndef push(): return PUSH\n{njit}{HEAD} x += push()")
    rule(np.zeros(3), 0.2, 0, np.random.default_rng(0))  # numba now holds PUSH = 1
    assert drift(typed("PUSH = 2")) == pytest.approx(2)
    assert drift(typed("@njit\ndef push(): return -PUSH")) == pytest.approx(-2)


@pytest.mark.parametrize(
    "source",
    [
        f"def push(x): x += 1\n@njit\n{HEAD} push(x)",
        f"@njit\ndef push(x): x += stats.norm.cdf(99)\n{HEAD} push(x)",
    ],
    ids=["compiled", "plain"],
)
def test_a_helper_is_compiled_just_when_the_rule_is(page, typed, source):
    table = page.measure(typed(f"from scipy import stats\n{source}"), steps=40)
    assert table.loc[("yours", "drift"), "second"] == pytest.approx(1)


def test_a_rule_gets_the_time_by_name_and_keeps_its_defaults(page, typed):
    rule = typed("@njit\ndef rule(t, rng, x, epsilon, push=3.0): x[:] = push * t + epsilon")
    history, _ = page.run_rule(page.afresh(rule), np.zeros(3), 0.5, 10_000, 0)
    assert history["left"][1:].tolist() == [3 * t + 0.5 for t in range(10_000)]


def test_a_plain_rule_can_keep_a_memory(page, typed):
    rule = typed(f"seen = []\n{HEAD} seen.append(t); x += 1")
    page.measure(rule, steps=300)
    assert rule.__globals__["seen"] == list(range(300))


# Just past the end, so that a missing check fails the test and does not crash it.
READ = "@njit\ndef last(x): return x[len(x)]\n"


@pytest.mark.parametrize(
    "source",
    [
        f"@njit\n{HEAD} x[0] += 0 * x[len(x)]",
        f"{READ}last(np.zeros(9)[:3])\n@njit\n{HEAD} last(x)",
        f"{READ}def between(x): last(x)\n{HEAD} between(x)",
        f"{READ}def make(helper):\n  @njit\n  {HEAD} helper(x)\n  return rule\nrule = make(last)",
    ],
    ids=["in the rule", "in a compiled helper", "under plain functions", "in a closure"],
)
def test_an_index_out_of_range_is_an_error(page, typed, source):
    with pytest.raises((IndexError, page.SettingError), match="out of bounds"):
        page.measure(typed(source), steps=40)
    assert not numba.config.BOUNDSCHECK


def test_what_numba_cannot_compile_comes_with_advice_that_works(page, typed):
    source = f"{HEAD} x[0] += stats.norm.rvs(random_state=rng)"
    with pytest.raises(page.SettingError, match=r"TypingError: .*norm.*\nRemove its @njit"):
        page.measure(typed(f"from scipy import stats\n@njit\n{source}"), steps=40)
    assert page.measure(typed(source), steps=40).notna().all(axis=None)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("x *= 10", r"At t = 13 the rule made an opinion 1e\+15"),
        ("x[3] += np.nan if t == 5000 else 0", "At t = 5,000 the rule made an opinion nan"),
        ("x[3] = -np.inf", "At t = 0 the rule made an opinion -inf"),
    ],
)
def test_a_rule_that_blows_up_says_when(page, typed, body, message):
    with pytest.raises(SettingError, match=message):
        page.try_rule(typed(f"{HEAD} {body}"))


@BOTH_WAYS
def test_a_returned_society_is_not_ignored_in_silence(page, typed, njit):
    with pytest.raises(TypeError, match="returns nothing"):
        page.measure(typed(f"{njit}{HEAD} return x + 1"))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("x = x + 1", "Nothing moved"),
        ("paper_rule(x, epsilon, t, rng); x = x + 1", "exactly the paper's"),
    ],
)
def test_an_assignment_that_changes_nothing_is_reported(page, typed, capsys, body, message):
    page.try_rule(typed(f"{HEAD} {body}"), steps=40)
    assert message in capsys.readouterr().out


@pytest.mark.parametrize(
    "rule", [lambda x, epsilon, rng: None, lambda x, eps, t, rng: None, functools.partial(print), 1]
)
def test_a_wrong_signature_is_told_the_right_one(page, rule):
    with pytest.raises(SettingError, match=r"def my_rule\(x, epsilon, t, rng\)"):
        page.measure(rule)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("start", 20),
        ("start", [0, 1]),
        ("start", [0, 1, np.nan]),
        ("start", "wide"),
        ("epsilon", 1.5),
        ("steps", 39),
        ("steps", 1e9),
        ("seed", -1),
    ],
)
def test_a_bad_setting_is_named(page, name, value):
    with pytest.raises(SettingError, match=f"^{name} "):
        page.measure(page.unequal, **{name: value})


@pytest.mark.parametrize("start", [range(3), (5, 5, 5), pd.Series([2, 0, 1, 7]), np.arange(10_000)])
@pytest.mark.parametrize("epsilon", [0, 0.5, 1])
def test_ordinary_settings_are_let_through(page, start, epsilon):
    table = page.measure(page.unequal.py_func, start=start, epsilon=epsilon, steps=41)
    assert np.isfinite(table).all(axis=None)


def test_a_slow_run_says_so_once_and_gives_the_same_table(page, monkeypatch, capsys):
    quick = page.measure(page.unequal.py_func, steps=500)
    seconds = iter(range(10**6))
    monkeypatch.setitem(page.names, "perf_counter", lambda: next(seconds))
    pd.testing.assert_frame_equal(page.measure(page.unequal.py_func, steps=500), quick)
    assert capsys.readouterr().out.count("This is slow") == 2  # the rule's run, and the paper's


@pytest.mark.skipif(sys.platform == "win32", reason="it needs an alarm signal")
def test_a_slow_compiled_rule_can_be_interrupted():
    """Uninterrupted, this run would take hours."""
    reader = f"""
import signal
@njit
{HEAD}
    for _ in range(10**6):
        x[0] += 1e-9 * rng.random()
run_rule(rule, TWENTY, 0.2, 1, 0)
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.alarm(1)
try:
    run_rule(rule, TWENTY, 0.2, 10**7, 0)
except KeyboardInterrupt:
    print("interrupted")
"""
    assert run_python(SOURCE + reader).strip() == "interrupted"


def test_a_run_is_compiled_and_entered_once_where_no_interrupt_arrives(page, monkeypatch):
    """Numba can crash if it is interrupted as it compiles, or as it takes in a random generator."""
    take_steps, threads = page.take_steps, []

    def enter(*arguments):
        threads.append(threading.current_thread())
        return take_steps(*arguments)

    monkeypatch.setitem(page.names, "take_steps", enter)
    page.run_rule(page.paper_rule, page.TWENTY, 0.2, 50_000, 0)
    assert len(threads) == 1
    assert threads[0] is not threading.main_thread()
