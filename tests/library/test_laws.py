"""The law of the gathering time, and the law of the span from any start."""

import _thread
import doctest
import math
import pickle
import threading
import tracemalloc
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import sparse, stats
from scipy.sparse.linalg import spsolve

import erratic_lib as el
from erratic_lib import literal, theory
from erratic_lib.checks import FALSE_ALARM, agrees, fits_distribution, mean_and_error
from erratic_lib.theory import _span, _span_law, _time_law, gathering_time_law, span_law
from tests.helpers import batch_spans, epsilons, floats, societies

SEVEN_POINT_SCALE = np.random.default_rng(7).integers(1, 8, 10_000)


def below(law, k):
    return law.cdf(k) - law.pmf(k)


@settings(max_examples=60)
@given(societies(max_agents=7), epsilons)
@example([0, 4, 9], 0.3)
@example([-(10**9), 0, 1, 6, 7], 0.3)
@example([-900, 0, 3, 7, 1000], 0.3)
@example([-6, 0, Fraction(3, 2), 9], 0.3)
@example([0, 0, 5, 5], 0.47)
def test_time_law_matches_the_literal_chain(society, epsilon):
    x0 = floats(society)
    expected = el.chain.time_distribution(x0, epsilon, 16)
    found = gathering_time_law(x0, epsilon).pmf(range(17))
    np.testing.assert_allclose(found, expected, atol=1e-12, rtol=0)


@pytest.mark.parametrize("x0", [[0, 0.25, 1.5, 1.75], [-9, 0, 0.5, 2, 2], [0, 1, 2, 3, 4, 4]])
def test_time_law_has_the_mean_of_the_literal_chain(x0):
    low, high = el.chain.expected_time(x0, 0.25)
    assert low - 1e-9 <= gathering_time_law(x0, 0.25).mean() <= high + 1e-9


def passage_law(times, level, epsilon):
    """The chance that a walk first reaches ``level`` at each time: the hitting time theorem."""
    outward, odd = np.divmod(times - level, 2)
    return np.where(odd, 0, level / times * stats.binom.pmf(outward, times, epsilon))


@pytest.mark.parametrize(
    ("moves", "epsilon"), [(1, 0.47), (40, 0.47), (3000, 0.3), (10**5, 0.1), (10**8, 1e-4)]
)
def test_time_law_keeps_its_stated_accuracy_where_one_side_does_all_the_work(moves, epsilon):
    law = gathering_time_law([0, 0.5, moves // 2 + moves % 2 / 2 + 1.25, 1e9], epsilon)
    first, last = law.support()
    times = np.arange(max(first - 100, 1), last + 100)
    expected = passage_law(times, moves, epsilon)
    np.testing.assert_allclose(law.cdf(times), np.cumsum(expected), atol=1e-12, rtol=0)
    drift = 1 - 2 * epsilon
    assert law.mean() == pytest.approx(moves / drift, rel=1e-9)
    assert law.var() == pytest.approx(4 * epsilon * (1 - epsilon) * moves / drift**3, rel=1e-7)


def test_wider_windows_move_the_time_law_by_less_than_its_stated_error(monkeypatch):
    x0 = el.uniform_society(60, 80, rng=0)
    stated = gathering_time_law(x0, 0.3)

    def error_at(surprise):
        monkeypatch.setattr(_time_law, "_SURPRISE", surprise)
        return np.abs(gathering_time_law(x0, 0.3).cdf(range(6000)) - stated.cdf(range(6000))).max()

    assert error_at(100) < 1e-12 < error_at(8)


@pytest.mark.parametrize(
    ("x0", "noiseless", "mean", "variance"),
    [
        (range(100), 1224, 1544.070291, 521.698189),
        ([1, 6] * 5000, 9999, 12546.052602, 4880.230160),
        ([1, 7] * 5000, 14999, 18690.813877, 7082.753442),
    ],
)
def test_time_law_reference_values(x0, noiseless, mean, variance):
    assert theory.deterministic_gathering_time(x0) == noiseless
    assert gathering_time_law(x0, 0.1).stats() == pytest.approx((mean, variance), abs=1e-6)


@pytest.mark.parametrize("x0", [el.uniform_society(400, 500, rng=0), SEVEN_POINT_SCALE])
def test_time_law_matches_the_engine(x0):
    times = el.gathering_times(x0, 0.1, 3000, method="step", rng=0)
    first = times.min() - 1000
    grid = np.arange(first, times.max() + 1)
    assert fits_distribution(times - first, gathering_time_law(x0, 0.1).pmf(grid))
    assert not fits_distribution(times - first, gathering_time_law(x0, 0.1005).pmf(grid))


@pytest.mark.parametrize(
    ("x0", "epsilon", "time"),
    [
        ([0, 50, 900], 0.3, 0),
        ([-70, 0.2, 1.2, 70], 0.499, 0),
        ([-2e9, 2e9] * 1000, 0, 2 * 10**12 - 1),
        ([0, 0, 1e9, 1e9], 1e-300, 10**9 - 1),
    ],
)
def test_time_law_is_one_point_without_noise_or_when_gathered(x0, epsilon, time):
    law = gathering_time_law(x0, epsilon)
    assert (law.support(), law.pmf(time), law.mean(), law.var()) == ((time, time), 1, time, 0)
    assert law.rvs(size=2).tolist() == [time, time]


def test_a_huge_mean_does_not_swallow_the_variance():
    # Two equal camps: either side can make up for the other, so T has half of one side's variance.
    law = gathering_time_law([-2e9, 2e9] * 2, 1e-5)
    assert law.mean() == pytest.approx(4e9 / (1 - 2e-5), rel=1e-8)
    assert law.var() == pytest.approx(4e-5 * 4e9 / 2, rel=1e-3)


def literal_spans(society, epsilon, reach):
    """The long-run law of the span from the literal rule, knowing nothing of lags or slots.

    Societies that differ by a whole number are one state. Steps to a span past ``reach`` are
    replaced by two inward jumps, which keep the parity of the sum.
    """
    unit = math.lcm(*(Fraction(x).denominator for x in society))

    def step(state, left_out, right_out):
        after = literal.step(state, left_out, right_out, unit)
        return tuple(x - after[1] // unit * unit for x in after)

    start = tuple(int(x * unit) for x in society)
    for _ in range(500):  # without noise, the society settles into states that recur
        start = step(start, False, False)
    numbers, states, entries = {start: 0}, [start], []
    for source, state in enumerate(states):
        for coins in product((False, True) if epsilon else (False,), repeat=2):
            after = step(state, *coins)
            if after[-1] - after[0] > reach * unit:
                after = step(state, False, False)
            if after not in numbers:
                numbers[after] = len(states)
                states.append(after)
            chance = math.prod(epsilon if coin else 1 - epsilon for coin in coins)
            entries.append((chance, numbers[after], source))
    chances, *where = zip(*entries, strict=True)
    balance = sparse.eye_array(len(states)) - sparse.csc_array((chances, where))
    weights = [1.0]
    if len(states) > 1:
        weights.extend(spsolve(balance[1:, 1:].tocsc(), -balance[1:, [0]].toarray()))
    spans, which = np.unique([(x[-1] - x[0]) / unit for x in states], return_inverse=True)
    return spans, np.bincount(which, weights) / sum(weights)


@settings(max_examples=40)
@given(societies(max_agents=8), st.sampled_from([0, 0.05, 0.2]))
@example([0, 0, 0], 0.2)
@example([0, Fraction(1, 5), Fraction(7, 2)], 0.2)
@example([0, 0, Fraction(1, 5), Fraction(1, 2)], 0.2)
@example([0, 1, Fraction(1, 5), Fraction(1, 2)], 0.2)
@example([-200, *(Fraction(k * k, 100) for k in range(6)), 201], 0.2)
def test_span_law_matches_the_literal_chain(society, epsilon):
    spans, chances = literal_spans(society, epsilon, reach=22)
    law = span_law(floats(society), epsilon)
    np.testing.assert_allclose(law.pmf(spans), chances, atol=2e-10, rtol=0)
    np.testing.assert_allclose(law.cdf(spans), np.cumsum(chances), atol=2e-10, rtol=0)


@pytest.mark.parametrize(("n", "epsilon"), [(3, 0.4), (401, 0.1), (400, 0.1), (150, 0.3)])
def test_span_law_without_ties_agrees_with_span_cdf_and_the_mean(n, epsilon):
    law, k = span_law(np.random.default_rng(n).random(n) * 50, epsilon), range(30)
    np.testing.assert_allclose(below(law, k), theory.span_cdf(n, epsilon, k), atol=1e-10, rtol=0)
    assert law.mean() == pytest.approx(theory.mean_span(n, epsilon), abs=1e-8)


def test_span_law_reference_values():
    expected = [0.0724851, 0.6758986, 0.2237549, 0.0229475]
    assert span_law([0] * 12, 0.1).pmf(range(4)) == pytest.approx(expected, abs=5e-8)
    # A core of whole length has one tie. Whether it matters depends on the parity of the start.
    laws = [span_law(el.uniform_society(20, 5, rng=seed), 0.1) for seed in range(10)]
    assert {round(below(law, 1), 6) for law in laws} == {0.391412, 0.434902}


@pytest.mark.parametrize(
    ("x0", "epsilon", "wrong_epsilon"),
    [
        (el.uniform_society(400, 500, rng=0), 0.1, 0.101),
        (SEVEN_POINT_SCALE, 0.2, 0.202),
        (SEVEN_POINT_SCALE[:30] / 4, 0.42, 0.41),
    ],
)
def test_span_law_matches_the_engine(x0, epsilon, wrong_epsilon):
    rng = np.random.default_rng(0)
    run = el.simulate(x0, epsilon, 200_000, every=200_000, rng=rng)
    counts = [el.span_counts(run.final, epsilon, 400_000, rng=rng) for _ in range(30)]
    mean, error = (values[1:] for values in mean_and_error(batch_spans(counts, 5)))
    assert agrees(mean, error, below(span_law(x0, epsilon), range(2, 6)), batches=30)
    assert not agrees(mean, error, below(span_law(x0, wrong_epsilon), range(2, 6)), batches=30)


def test_span_law_matches_the_engine_between_whole_numbers():
    x0, spans = el.uniform_society(400, 500, rng=0) % 0.3, np.array([0.5, 0.999, 1, 1.001, 2.5])
    run = el.simulate(x0, 0.1, 3 * 10**7, every=31, rng=0)
    batches = (run.span[-960_000:, None] <= spans).reshape(30, -1, spans.size).mean(axis=1)
    mean, error = mean_and_error(batches)
    assert agrees(mean, error, span_law(x0, 0.1).cdf(spans), batches=30)
    assert not agrees(mean, error, span_law(x0 * 3, 0.1).cdf(spans), batches=30)


def test_keeping_longer_lags_and_rarer_spans_stays_within_the_stated_error(monkeypatch):
    x0 = np.random.default_rng(0).random(120)
    stated = span_law(x0, 0.1)

    def error_at(left_out):
        monkeypatch.setattr(_span_law, "_LEFT_OUT", left_out)
        return np.abs(span_law(x0, 0.1).cdf(stated.xk) - stated.cdf(stated.xk)).max()

    assert error_at(1e-25) < 2e-11 < error_at(1e-7)


def test_spans_behave_as_typed():
    # In floats 0.1 + 0.2 is not 0.3, and 1 - 0.7 is not 0.3 either.
    law = span_law([0.1, 0.1, 0.8], 0)
    assert law.xk.tolist() == [0.7, 1.3]
    assert law.pmf([0.7, 1, 1.3]).tolist() == [0.5, 0, 0.5]
    assert law.cdf([0.699999999, 0.7, 1.299999999, 1.3]).tolist() == [0, 0.5, 0.5, 1]
    assert below(law, [0.7, 1.3, 1.31]).tolist() == [0, 0.5, 1]
    assert set(law.rvs(size=50, random_state=0)) == {0.7, 1.3}


@pytest.mark.parametrize("make", [gathering_time_law, span_law])
def test_a_law_acts_as_scipys_own_would_also_when_pickled_or_frozen(make):
    law = make([0, 0.2, 30.5, 31.5, 40], 0.2)
    plain = stats.rv_discrete(values=(law.xk, law.pk))
    points = np.array([[-np.inf, -1, 0.7, 1.2, 1.25], [40, 40.5, 50, 1e9, np.inf]])
    chances = [1e-6, law.cdf(law.xk[3]), 0.5, 0.99, 1]
    for ours in (law, pickle.loads(pickle.dumps(law)), law()):
        for method, at in product(("pmf", "cdf", "sf"), (points, 1.2, 50, np.nan)):
            np.testing.assert_equal(getattr(ours, method)(at), getattr(plain, method)(at))
        np.testing.assert_equal(ours.ppf(chances), plain.ppf(chances))
        np.testing.assert_equal(
            ours.rvs(size=(2, 9), random_state=1), plain.rvs(size=(2, 9), random_state=1)
        )
        assert ours.interval(0.9) == plain.interval(0.9)
        assert ours.stats(moments="mvsk") == pytest.approx(plain.stats(moments="mvsk"))
        assert ours.moment(12) == pytest.approx(plain.expect(lambda x: (1.0 * x) ** 12))
    assert isinstance(law, stats.rv_discrete)
    assert f"mean {law.mean():.6g}" in repr(law)


TENTHS, TIMES = ([0, 0.1, 0.2, 0.3, 0.7, 1.1], 0.2), ([0, 0, 3, 3.5], 0.2)
LAWS = pytest.mark.parametrize(("make", "start"), [(span_law, TENTHS), (gathering_time_law, TIMES)])


def shifted_ways(law, loc):
    """Every way of calling a method of the law shifted by ``loc``."""
    yield lambda method, *arguments: getattr(law, method)(*arguments, loc=loc)
    for frozen in (law(loc), law(loc=loc), pickle.loads(pickle.dumps(law(loc)))):
        yield lambda method, *arguments, frozen=frozen: getattr(frozen, method)(*arguments)


@LAWS
@pytest.mark.parametrize("loc", [0, 10, 0.1, np.float32(-0.7), Decimal("1000000000.3")], ids=str)
def test_every_method_reads_and_returns_values_as_typed(make, start, loc):
    law = make(*start)
    typed = [Decimal(str(value)) + Decimal(str(loc)) for value in law.xk]
    values, cdf = np.array(typed, float), np.cumsum(law.pk)
    forms = [values[:9], typed[:9]]
    if loc < 100:
        forms += [values[:9] + 1e-12, values[:9] - 1e-12, np.float32(values[:9])]
    for call in shifted_ways(law, loc):
        for method, expected in (("pmf", law.pk[:9]), ("cdf", cdf[:9]), ("sf", 1 - cdf[:9])):
            for form in forms:
                np.testing.assert_equal(call(method, form), expected)
                np.testing.assert_allclose(call("log" + method, form), np.log(expected))
        assert call("pmf", values).sum() == pytest.approx(1)
        np.testing.assert_equal(call("ppf", cdf[:9]), values[:9])
        np.testing.assert_equal(call("isf", 1 - cdf[:9]), values[:9])
        ends = values[0], values[-1]
        assert call("support") == call("interval", 1) == tuple(call("isf", [1, 0])) == ends
        assert call("median") in values
        assert call("expect", lambda x: x == values[3]) == law.pk[3]
        assert np.isin(call("rvs", 50, 1), values).all()
    assert law(loc).expect(np.ones_like, forms[-1][2], forms[-1][2]) == law.pk[2]


def test_arithmetic_on_spans_loses_no_probability():
    law = span_law(*TENTHS)
    assert law.cdf(3 * 0.3) == law.cdf(0.9) > law.cdf(0.899999999)
    assert law.pmf(np.arange(0, 30, 0.1)).sum() == pytest.approx(1)
    np.testing.assert_equal(law.pmf(1.1, loc=[0.2, 0.1]), law.pmf([0.9, 1]))
    np.testing.assert_equal(law.cdf(np.float16([0.9, np.inf, np.nan])), [law.cdf(0.9), 1, np.nan])


@LAWS
def test_the_size_of_a_draw_is_a_count(make, start):
    law = make(*start)
    assert law.rvs(1e3).shape == law(10).rvs(1e3).shape == (1000,)
    assert law.rvs((2, 3.0)).shape == law.rvs(loc=np.zeros((2, 3))).shape == (2, 3)
    assert law(10).rvs(2).dtype == law.xk.dtype
    for size in (-1, 2.5, "3", (2, None)):
        with pytest.raises((TypeError, ValueError), match=r"^size must be a whole number"):
            law.rvs(size)


def test_the_documented_test_of_fit_works_on_spans_where_kstest_does_not():
    names = {"el": el}
    for shown in doctest.DocTestParser().get_examples(gathering_time_law.__doc__):
        if shown.source.startswith(("import", "from", "def")):
            exec(shown.source, names)
    (x0, epsilon), rng = TENTHS, np.random.default_rng(0)
    spans = [el.simulate(x0, epsilon, 500, every=500, rng=rng).span[-1] for _ in range(1000)]
    law = span_law(x0, epsilon)
    assert names["p_value"](spans, law) > FALSE_ALARM > names["p_value"](spans, span_law(x0, 0.3))
    assert stats.kstest(spans, law.cdf).pvalue < FALSE_ALARM


def test_conditional_means_hold_between_whole_numbers():
    law = span_law([0.1, 0.1, 0.8], 0)  # 0.7 or 1.3
    for ours in (law, law()):
        assert ours.expect(lb=1, conditional=True) == pytest.approx(1.3)
        assert ours.expect(ub=0.7, conditional=True) == pytest.approx(0.7)
        assert ours.expect(lb=1.3) == pytest.approx(0.65)
    assert law(loc=2).expect(np.square, lb=3, conditional=True) == pytest.approx(3.3**2)
    with pytest.raises(ValueError, match=r"no values from lb=0\.8 to ub=1"):
        law.expect(lb=0.8, ub=1, conditional=True)


def test_powers_of_long_times_do_not_overflow():
    law = gathering_time_law([0, 0, 100_001, 100_001], 0)
    assert law.expect(lambda time: time**4) == pytest.approx(99_999.0**4)


def test_the_first_argument_of_rvs_is_the_number_of_draws():
    law = span_law([0.1, 0.1, 0.8], 0)
    np.testing.assert_array_equal(law.rvs(50, 1), law().rvs(50, 1), strict=True)
    assert law.rvs() in (0.7, 1.3)


@pytest.mark.parametrize(
    ("make", "x0", "epsilon", "way_out"),
    [
        (gathering_time_law, [0, 0, 1e9, 1e9], 0.1, "expected_gathering_time.*gathering_times"),
        (gathering_time_law, [0, 0, 2, 2], 0.499, "expected_gathering_time.*gathering_times"),
        (gathering_time_law, [0, 0, 2e9, 2e9], np.nextafter(0.5, 0), "gathering_times"),
        (span_law, [0, 0, 0], 0.461, "mean_span.*span_counts"),
        (span_law, np.random.default_rng(0).random(4000), 0.3, "span_cdf.*rounded"),
        (span_law, np.arange(5000) / 10**4, 0.46, "span_cdf.*rounded"),
    ],
)
def test_past_a_limit_a_law_refuses_before_any_work(monkeypatch, make, x0, epsilon, way_out):
    for module, work in ((_time_law, "_cdf"), (_span_law, "_arcs"), (_span, "_solve")):
        monkeypatch.delattr(module, work)
    with pytest.raises(ValueError, match=way_out):
        make(x0, epsilon)


@pytest.mark.parametrize(
    ("make", "x0", "epsilon"),
    [
        (gathering_time_law, [0, 0, 1e7 + 1, 1e7 + 1], 0.1),
        (gathering_time_law, [0, 0, 101, 101], 0.49),
        (span_law, np.random.default_rng(0).random(20_000), 0.1),
        (span_law, np.random.default_rng(0).random(1500), 0.3),
        (span_law, np.arange(10**5) / 100, 0.46),
    ],
)
def test_the_longest_documented_cases_are_accepted_and_stop_at_ctrl_c(
    monkeypatch, make, x0, epsilon
):
    module, name = (_span_law, "_arcs") if make is span_law else (_time_law, "_maximum_tail")
    work, ctrl_c = getattr(module, name), threading.Thread(target=_thread.interrupt_main)

    def interrupted(*arguments):
        monkeypatch.setattr(module, name, work)
        ctrl_c.start()
        return work(*arguments)

    monkeypatch.setattr(module, name, interrupted)
    with pytest.raises(KeyboardInterrupt):
        make(x0, epsilon)
    ctrl_c.join()


def peak_bytes(make, x0, epsilon):
    tracemalloc.start()
    try:
        make(x0, epsilon)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_the_time_laws_memory_grows_only_like_the_root_of_the_time():
    gathering_time_law([0, 0, 5, 5], 0.1)  # imports
    assert peak_bytes(gathering_time_law, [0, 0, 1e9, 1e9], 1e-5) < 2e6


@pytest.mark.parametrize(("decimals", "epsilon"), [(9, 0.1), (2, 0.35)])
def test_the_span_law_asks_for_the_memory_it_uses(monkeypatch, decimals, epsilon):
    x0, asked = np.random.default_rng(0).random(1000).round(decimals), []
    span_law(x0, epsilon)  # imports, and the solved chain
    monkeypatch.setattr(
        el._support._inputs, "fits_in_memory", lambda request, size: asked.append(size)
    )
    assert peak_bytes(span_law, x0, epsilon) < max(asked)
