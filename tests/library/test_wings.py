"""`theory.two_wings`, against cases worked by hand, exact arithmetic and the paper's own laws."""

from dataclasses import asdict
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from erratic_lib import theory
from erratic_lib.theory import two_wings

FIVE = [0, 100, 200, 400, 500]


def unit(epsilon):
    return {1: 1 - epsilon, -1: epsilon}


def given(prediction):
    return {name for name, value in asdict(prediction).items() if value is not None}


def test_five_agents_worked_by_hand():
    assert asdict(two_wings(FIVE, unit(0.1), unit(0.3))) == {
        "drift": approx(0.08),
        "diffusion": approx((0.36 + 0.84) / 25),
        "span": None,
        "time": approx(750),
        "place": approx(300),
        "meeting_time": approx(750),
        "meeting_place": approx(300),
        "stable": True,
    }


@pytest.mark.parametrize("side", [1, -1])
def test_the_core_gathers_before_a_far_extremist_arrives(side):
    start = side * np.array([0, 100, 200, 400, 1450])
    found = two_wings(start, *[unit(0.1), unit(0.3)][::side])
    assert (found.time, found.place) == approx((1125, side * 520))
    assert (found.meeting_time, found.meeting_place) == approx((2125, side * 600))


def exact_meeting(start, a, b):
    """Try each number of agents behind the left wall, in fractions."""
    x, a, b = sorted(map(Fraction, start)), Fraction(a), Fraction(b)
    for k in range(1, len(x)):
        place = (b * sum(x[:k]) + a * sum(x[k:])) / (b * k + a * (len(x) - k))
        if x[k - 1] <= place <= x[k]:
            return float(place), float((k * place - sum(x[:k])) / a)


def test_the_walls_meet_where_exact_arithmetic_says_at_any_scale():
    rng = np.random.default_rng(0)
    for _ in range(300):
        shape = rng.lognormal(0, 2, rng.integers(2, 30)).round(rng.integers(3))
        start = rng.choice([-1, 1]) * 10.0 ** rng.integers(-9, 10) * shape
        a, b = 10 ** rng.uniform(-6, 1, 2)
        place, time = exact_meeting(start, a, b)
        found = two_wings(start, {a: 1}, {b: 1})
        assert found.meeting_place == approx(place, rel=0, abs=1e-8 * np.ptp(start))
        assert found.meeting_time == approx(time, rel=1e-6, abs=0)


@pytest.mark.parametrize("epsilon", [0, 0.1, 0.45])
@pytest.mark.parametrize("start", [1000 * np.arange(7), [0, 1000, 2000, 4000, 40_000]])
def test_equal_wings_give_the_laws_of_the_papers_rule(start, epsilon):
    found, n = two_wings(start, unit(epsilon), unit(epsilon)), len(start)
    assert (found.drift, found.place) == approx((0, np.mean(start)))
    assert found.span == approx(theory.mean_span(n, epsilon))
    assert found.diffusion == approx(8 * epsilon * (1 - epsilon) / n**2)
    estimate = theory.expected_gathering_time(start, epsilon).estimate
    assert found.time == approx(estimate, abs=n / (1 - 2 * epsilon))


def test_equal_means_fix_the_span_whatever_the_laws():
    found = two_wings(range(6), stats.t(6, loc=0.7), stats.expon(scale=0.7))
    assert found.span == approx(1.8845, abs=1e-4)
    assert two_wings(FIVE, unit(0.2), {0.6: 1}).span == approx((1.36 - 0.64 / 5) / 1.2)


def test_two_agents_have_a_span_but_no_core():
    # Their gap g becomes |g - 3|, so it alternates between 1 and 2.
    found = two_wings([0, 1], {4: 1}, {-1: 1})
    assert found.span == approx(1.5)
    assert given(found) == {"drift", "diffusion", "span", "stable"}
    assert not given(two_wings([0, 0], unit(0.1), unit(0.3))) & {"time", "place"}


@pytest.mark.parametrize(
    ("n", "one", "other", "stable"),
    [
        (3, unit(0.2), unit(0.6), True),
        (4, unit(0.2), unit(0.6), False),  # on the border
        (20, unit(0.17), unit(0.51), True),
        (20, unit(0.175), unit(0.525), False),
        (5, unit(0.5), unit(0.5), False),
        (5, unit(0.6), unit(0.6), False),
        (5, {0.7: 0.3, -0.3: 0.7}, {3: 0.1, -1 / 3: 0.9}, False),  # means of 0, but for rounding
        (5, unit(0.4), {0: 1}, True),
        (4, {0.3: 1}, {-0.1: 1}, None),  # on the border, and without noise
    ],
)
def test_stability(n, one, other, stable):
    assert two_wings(range(n), one, other).stable is stable
    assert two_wings(range(n), other, one).stable is stable


@pytest.mark.parametrize(
    ("right", "fields"),
    [
        ({0.5: 0.8, -0.5: 0.2}, "drift diffusion stable meeting_time meeting_place"),
        ({1: 0.7, 0: 0.1, -1: 0.2}, "drift diffusion stable meeting_time meeting_place"),
        (stats.norm(0.6, 0.8), "drift diffusion stable meeting_time meeting_place"),
        (unit(0.5), "drift diffusion stable"),
        (unit(0.9), "drift diffusion stable"),
        (stats.invweibull(3), "drift diffusion stable meeting_time meeting_place"),
        (stats.t(2, loc=0.8), ""),
        (stats.invweibull(1.5), ""),  # SciPy gives a negative variance
        (stats.invweibull(0.67), ""),  # a positive variance, but a negative mean
        (stats.invweibull(0.4), ""),  # a finite mean, where there is none
        (stats.cauchy(0.8), ""),
        (stats.pareto(0.5), ""),
    ],
)
def test_no_number_is_given_outside_its_theorem(right, fields):
    assert given(two_wings(FIVE, unit(0.1), right)) == set(fields.split())


@pytest.mark.parametrize("start", [[-900, 0, 0, 0, 900], [0, 1.2, 2.2, 50], [0, 5, 90], [7] * 4])
@pytest.mark.parametrize("right", [unit(0.3), unit(0.9), stats.cauchy()])
def test_a_gathered_start_takes_no_time(start, right):
    found = two_wings(start, unit(0.1), right)
    assert (found.time, found.place) == (0, approx(np.mean(start)))


def test_a_unanimous_start_has_met_already():
    found = two_wings([0.1] * 7, unit(0.1), unit(0.3))
    assert (found.meeting_time, found.meeting_place) == (0, 0.1)


@pytest.mark.parametrize(
    "right",
    [
        stats.rv_discrete(values=([-1, 1], [0.3, 0.7])),
        {1.0: Fraction(7, 10), -1: Fraction(3, 10), 5: 0},
        {np.int8(1): np.float32(0.7), np.int8(-1): np.float32(0.3)},
    ],
)
def test_a_law_and_a_start_may_be_written_in_any_ordinary_way(right):
    start = pd.Series(FIVE[::-1], index=list("abcde"))
    expected = asdict(two_wings(FIVE, unit(0.1), unit(0.3)))
    assert asdict(two_wings(start, unit(0.1), right)) == approx(expected)
    assert start.tolist() == FIVE[::-1]


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")
def test_scipys_newer_distributions_work_too():
    newer = two_wings(FIVE, unit(0.1), stats.Normal(mu=0.5, sigma=2))
    assert newer == two_wings(FIVE, unit(0.1), stats.norm(0.5, 2))


@pytest.mark.parametrize(
    ("start", "right", "error", "words"),
    [
        ([1], unit(0.1), ValueError, "x0 must hold at least 2"),
        ([0, np.nan], unit(0.1), ValueError, "x0 must be finite"),
        (FIVE, 0.3, TypeError, "right must be a dict"),
        (FIVE, pd.Series(unit(0.3)), TypeError, "right must be a dict"),
        (FIVE, {}, ValueError, "add up to 1"),
        (FIVE, {1: 0.7, -1: 0.2}, ValueError, "add up to 1"),
        (FIVE, {1: 1.2, -1: -0.2}, ValueError, "at least 0"),
        (FIVE, {"in": 1}, TypeError, "each jump in right"),
        (FIVE, stats.norm(0, -1), ValueError, "valid parameters"),
        (FIVE, stats.norm([0, 1]), ValueError, "one distribution"),
    ],
)
def test_bad_input_is_refused(start, right, error, words):
    with pytest.raises(error, match=words):
        two_wings(start, unit(0.1), right)
