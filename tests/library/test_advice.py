"""Each way out that a message names is followed here, and must lead to the right answer."""

import io
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import erratic_lib as el
from erratic_lib import chain, theory
from erratic_lib._support import _inputs
from erratic_lib.checks import agrees, mean_and_error
from erratic_lib.classical import degroot
from erratic_lib.theory import _span_law, _time_law

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

X0 = [1, 2.5, 7]
WEIGHTS, NAMES = np.array([[0.5, 0.5, 0], [0.25, 0.5, 0.25], [0, 0, 1]]), ["ann", "bob", "cy"]
AFTER = [1.75, 3.25, 7]  # one step of DeGroot's model
TABLE = pd.DataFrame(WEIGHTS, NAMES, NAMES)


def advises(advice, call, *arguments, **options):
    with warnings.catch_warnings(action="error"), pytest.raises(Exception, match=advice):
        call(*arguments, **options)


def as_read(x0):
    return el.replay(x0, []).final.tolist()


# Each case is the input, then each piece of advice in turn with the act of following it.
DROP = r"dropna\(\)", lambda x: x.dropna()
OPINIONS = {
    "NA": (pd.Series([1, None, 2.5, 7], dtype="Float64"), DROP),
    "a mask": (np.ma.masked_equal([1, 99, 2.5, 7], 99), ("drop", lambda x: x.compressed())),
    "a table": (pd.DataFrame({"age": 40, "view": X0}), ("one column", lambda x: x["view"])),
    "far away": (np.add(X0, 1e12), ("subtract one number", lambda x: x - 1e12)),
}


@pytest.mark.parametrize("name", OPINIONS)
def test_advice_on_opinions(name):
    x0, *steps = OPINIONS[name]
    for advice, follow in steps:
        advises(advice, as_read, x0)
        x0 = follow(x0)
    assert as_read(x0) == X0


def by_rows(weights):
    return weights / weights.sum(axis=1, keepdims=True)


def on_itself(weights):
    return weights + np.diag(weights.sum(axis=1) == 0)


SHUFFLED = pd.DataFrame(WEIGHTS).iloc[[1, 0, 2], [1, 0, 2]]
TO_NUMPY = r"same order, pass weights\.to_numpy\(\)", lambda w: w.to_numpy()
NETWORKS = {
    "a column for each listener": (WEIGHTS.T, ("transpose", np.transpose)),
    "counts, and a loner": (
        np.array([[1, 1, 0], [1, 2, 1], [0, 0, 0]]),
        ("divide each row.* on itself", lambda w: by_rows(on_itself(w))),
    ),
    "-1 for no tie": (np.where(WEIGHTS > 0, WEIGHTS, -1), ("use 0", lambda w: w.clip(0))),
    "blanks": (TABLE.where(TABLE > 0), (r"fillna\(\)", lambda w: w.fillna(0))),
    "other names": (TABLE.rename(str.upper).rename(columns=str.upper), TO_NUMPY),
    "a slip in a name": (
        TABLE.iloc[::-1].rename(index={"cy": "Cy"}, columns={"cy": "Cy"}),
        ("mend the labels", lambda w: w.rename(index=str.lower, columns=str.lower)),
    ),
    "a slip on one side": (
        TABLE.iloc[::-1].rename({"cy": "Cy"}),
        ("set both .* to the agents' names", lambda w: w.rename(str.lower)),
    ),
}


@pytest.mark.parametrize("name", NETWORKS)
def test_advice_on_weights(name):
    x0, (weights, (advice, follow)) = pd.Series(X0, NAMES), NETWORKS[name]
    advises(advice, degroot, weights, x0, 1)
    assert degroot(follow(weights), x0, 1)[1].tolist() == AFTER


def test_advice_on_whole_numbers_as_names_serves_both_readings():
    x0 = pd.Series(X0)
    # The rows were saved without their names, in the order of the header.
    weights = pd.read_csv(io.StringIO(SHUFFLED.to_csv(index=False)))
    advises("same order, set both weights.index and weights.columns", degroot, weights, x0, 1)
    weights.index = weights.columns = [1, 0, 2]
    advises("rename_axis", degroot, weights, x0, 1)
    assert degroot(weights, x0.rename_axis("agent"), 1)[1].tolist() == AFTER
    # The rows are agents 0, 1 and 2, and only the columns are shuffled.
    weights = pd.DataFrame(WEIGHTS)[[1, 0, 2]]
    advises("rename_axis", degroot, weights, x0, 1)
    assert degroot(weights.rename_axis("agent"), x0, 1)[1].tolist() == AFTER


def test_advice_on_a_chain_that_is_too_large(monkeypatch):
    x0 = [0, 0.25, 1.5, 1.75]
    solved = chain.time_distribution(x0, 0.1, 9)
    chain._explore.cache_clear()
    for limit in ("_MAX_STATES", "_MAX_AGENTS"):
        monkeypatch.setattr(chain, limit, 3)
        advises("for core_span=1, theory.gathering_time_law", chain.time_distribution, x0, 0.1, 9)
    assert theory.gathering_time_law(x0, 0.1).pmf(range(10)) == pytest.approx(solved, abs=1e-12)


def test_advice_on_the_time_with_ties_or_too_many_terms(monkeypatch):
    x0 = [0, 0, 30, 30]
    mean = theory.gathering_time_law(x0, 0.1).mean()
    monkeypatch.setattr(_time_law, "_MAX_TERMS", 1)
    advises("expected_gathering_time allows ties", theory.gathering_bound, x0, 0.1)
    advises("bounds the mean, and gathering_times draws", theory.gathering_time_law, x0, 0.1)
    low, _, high = theory.expected_gathering_time(x0, 0.1)
    assert low < mean < high
    estimate, error = mean_and_error(el.gathering_times(x0, 0.1, 2000, method="step", rng=0))
    assert agrees(estimate, error, mean)
    assert not agrees(estimate, error, 1.02 * mean)


def test_advice_on_a_span_law_with_too_many_values(monkeypatch):
    x0 = np.random.default_rng(0).random(300)
    law = theory.span_law(x0, 0.1)
    monkeypatch.setattr(_span_law, "_MAX_VALUES", 1e5)
    advises("span_cdf is exact at whole k.* by up to 0.01", theory.span_law, x0, 0.1)
    assert theory.span_cdf(300, 0.1, 2) == pytest.approx(law.cdf(2), abs=1e-9)
    rounded, spans = theory.span_law(x0.round(2), 0.1), np.arange(0, 4, 0.002)
    assert np.all(rounded.cdf(spans - 0.01) - 1e-9 <= law.cdf(spans))
    assert np.all(law.cdf(spans) <= rounded.cdf(spans + 0.01) + 1e-9)
    assert law.cdf(1.999999999) - rounded.cdf(1.999999999) > 0.05  # hence the message's caution


def test_advice_on_an_epsilon_too_near_a_half():
    x0, rng = [0, 1, 2], np.random.default_rng(0)
    advises("mean_span gives the mean, and span_counts", theory.span_law, x0, 0.47)
    batches = [el.span_counts(x0, 0.47, 10**6, rng=rng) for _ in range(20)]
    # On whole numbers a span is its own whole part.
    mean, error = mean_and_error([np.arange(counts.size) @ counts / 10**6 for counts in batches])
    assert agrees(mean, error, theory.mean_span(3, 0.47), batches=20)
    assert not agrees(mean, error, theory.mean_span(3, 0.46), batches=20)


def test_advice_on_memory_keeps_the_same_run(monkeypatch):
    circle = 1e6 * np.c_[np.cos(np.arange(300)), np.sin(np.arange(300))]
    spans = el.simulate(X0, 0.1, 10**6, rng=0).span
    start = el.plane.simulate(circle, 0.1, 5, hulls=True, rng=0)
    monkeypatch.setattr(_inputs, "free_memory", lambda: 2**24)
    advises("a larger every", el.simulate, X0, 0.1, 10**6, rng=0)
    thinned = el.simulate(X0, 0.1, 10**6, every=100, rng=0)
    np.testing.assert_equal(thinned.span, spans[::100])
    advises("hulls=False", el.plane.simulate, circle, 0.1, 10**4, hulls=True, rng=0)
    bare = el.plane.simulate(circle, 0.1, 10**4, hulls=False, rng=0)
    np.testing.assert_equal(bare.radius[:6], start.radius)


def test_advice_on_coins_points_and_executors():
    advises("True or 1 is a jump outward", el.replay, X0, [("out", "in")])
    assert el.replay(X0, [(1, False)]).final.tolist() == [0, 2.5, 6]
    x_and_y = np.array([[0, 1, 4, 0], [0, 1, 0, 4]])
    advises("a row of x and y", el.plane.hull, x_and_y)
    assert el.plane.hull(x_and_y.T).tolist() == [0, 2, 3]
    advises("concurrent.futures.Executor", el.sweep, 5, 5, 0.1, 3, executor=2)
    with ThreadPoolExecutor(2) as pool:
        runs = [el.sweep(5, 5, 0.1, 3, method="step", rng=0, executor=e) for e in (pool, None)]
    np.testing.assert_equal(*runs)


def test_advice_on_a_far_extremist_holds_for_an_even_distance(monkeypatch):
    monkeypatch.setattr(_inputs, "free_memory", lambda: 2**25)
    advises("nearer the core by an even whole number", el.span_counts, [0, 0, 0, 1e9], 0.1, 1)
    # The long-run law depends on the fractional parts, and on the parity of the sum.
    far, even, odd = (theory.span_law([0, 0, 0, x], 0.1).cdf(1) for x in (1e9, 4, 3))
    assert far == even != pytest.approx(odd, abs=0.1)
