"""The errors of `measure` cover the truth, and ``settled`` tells a long run from a passing one."""

import numpy as np
import pytest
from scipy import stats

from erratic_lib import theory
from erratic_lib.checks import FALSE_ALARM
from erratic_lib.variations import measure, paper_rule

REPEATS = 50
# Two errors from 32 normal runs cover 95%. Skewed runs, as near ε = ½ or with rare shocks, do less.
COVERAGE = 0.9


def assert_covers(table, name, truth):
    """Two errors cover the truth often enough, and a fifth of that distance does not."""
    z = np.abs(table[name] - truth) / table[f"{name}_error"]
    fewest = stats.binom(len(table), COVERAGE).ppf(FALSE_ALARM)
    assert np.sum(z < 2) >= fewest > np.sum(z < 0.4)


@pytest.mark.parametrize(("epsilon", "steps"), [(0.2, 2000), (0.45, 20_000), (0.49, 100_000)])
def test_errors_cover_the_papers_rule(epsilon, steps):
    table = measure(paper_rule, steps=steps, grid={"epsilon": [epsilon] * REPEATS})
    assert_covers(table, "span", theory.mean_span(20, epsilon))
    assert_covers(table, "drift", 0)
    assert_covers(table, "diffusion", 8 * epsilon * (1 - epsilon) / 20**2)
    if epsilon == 0.2:
        assert_covers(table, "time", theory.gathering_time_law(np.linspace(0, 10, 20), 0.2).mean())
        assert_covers(table, "place", 5)
    assert epsilon > 0.45 or table["settled"].all()


def test_errors_cover_a_rare_shock():
    def shock(x, epsilon, t, rng):
        paper_rule(x, epsilon, t, rng)
        if rng.random() < 1e-5:
            x += 1000

    table = measure(shock, start=[0, 1, 2], grid={"epsilon": [0.2] * REPEATS})
    assert_covers(table, "drift", 0.01)


def wings(x, epsilon, t, rng, right=0.2, swing=0.0):
    x[0] += -1 if rng.random() < epsilon else 1
    x[-1] += 1 if rng.random() < right + swing * np.sin(2 * np.pi * t / 50_000) else -1


@pytest.mark.parametrize("seed", [0, 1])
def test_the_papers_rule_settles_unless_epsilon_is_very_near_a_half(seed):
    table = measure(paper_rule, grid={"epsilon": [0, 0.1, 0.3, 0.45, 0.499]}, seed=seed)
    assert table["settled"].tolist() == [True, True, True, True, False]


@pytest.mark.parametrize(
    "options",
    [
        {"right": 0.6},
        {"epsilon": 0, "right": 1},
        {"swing": 0.01},
        {"start": np.linspace(0, 12_500, 20)},  # it gathers just after half time
    ],
    ids=["an escaping wing", "a steady escape", "a swing", "a late gathering"],
)
def test_what_is_still_changing_has_not_settled(options):
    assert not measure(wings, **options)["settled"].item()


@pytest.mark.parametrize("pull", [0, 0.1])
def test_a_society_at_rest_has_settled_however_wide_it_is(pull):
    def averaging(x, epsilon, t, rng):
        x -= pull * (x - x.mean())

    assert measure(averaging, start=[0.1, 5, 1e9], steps=2000)["settled"].item()


def test_a_core_that_is_still_shrinking_between_two_zealots_has_not_settled():
    def zealots(x, epsilon, t, rng):
        x[1:-1] -= 1e-4 * (x[1:-1] - 50)

    assert not measure(zealots, start=[0, 10, 90, 100], steps=20_000)["settled"].item()
