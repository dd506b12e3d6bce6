import itertools
from unittest import mock

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import erratic_lib as el
from erratic_lib._line._engine import coins, leaping, sampler
from erratic_lib._line._engine.runs import FAR, GATHERED, NEAR
from erratic_lib._support import _exact, _work
from erratic_lib.checks import FALSE_ALARM, fits_distribution
from tests.helpers import epsilons, floats, literal_gathering_time, seeds, societies


def streams_as_generators(runs, seed):
    for stream in coins.draw_streams(runs, np.random.default_rng(seed)):
        bits = np.random.SFC64(0)
        bits.state = bits.state | {"state": {"state": [*stream.tolist(), 1]}}
        yield np.random.Generator(bits)


def leap_at_every_chance(x0, epsilon, runs, seed):
    """Small societies would otherwise step nearly all the way."""
    with mock.patch.object(leaping, "SHORTEST_LEAP", 1):
        return el.gathering_times(x0, epsilon, runs, method="leap", rng=seed)


@settings(max_examples=120)
@given(societies(), epsilons, seeds)
def test_stepping_gives_the_literal_time_for_the_same_coins(society, epsilon, seed):
    expected = [literal_gathering_time(society, epsilon, g) for g in streams_as_generators(3, seed)]
    times = el.gathering_times(floats(society), epsilon, 3, method="step", rng=seed)
    assert times.dtype == np.int64
    assert times.tolist() == expected


def test_stepping_gives_the_literal_time_after_long_safe_stretches():
    society = np.random.default_rng(0).integers(-300, 300, 30).tolist()
    expected = [literal_gathering_time(society, 0.3, g) for g in streams_as_generators(4, 1)]
    assert el.gathering_times(society, 0.3, 4, method="step", rng=1).tolist() == expected


@pytest.mark.parametrize("method", ["step", "leap"])
def test_a_single_run_needs_no_thread_and_is_the_first_of_many(method, monkeypatch):
    society = [0, 1, 900, 1000]
    expected = el.gathering_times(society, 0.3, 5, method=method, rng=1)[:1]
    monkeypatch.setattr(sampler, "_SLICE_STEPS", 37)
    monkeypatch.setattr(sampler, "_SLICE_STEPS_PER_AGENT", 0)
    monkeypatch.delattr("threading.Thread.start")
    single = el.gathering_times(society, 0.3, 1, method=method, rng=1)
    np.testing.assert_array_equal(single, expected, strict=True)


@pytest.mark.parametrize("method", ["step", "leap"])
@pytest.mark.parametrize("societies", [1, 20])
def test_where_the_slices_end_changes_no_time(method, societies, monkeypatch):
    rng = np.random.default_rng(0)
    keys = _exact.to_keys(np.sort(rng.integers(0, 2000, (societies, 30)) / 4))
    work, streams = sampler.Sampler(keys, 0.3, method).work, coins.draw_streams(20, rng)
    expected = work(streams, None)
    assert set(expected["phase"]) == {GATHERED}

    monkeypatch.setattr(sampler, "_SLICE_STEPS", 37)
    monkeypatch.setattr(sampler, "_SLICE_STEPS_PER_AGENT", 0)
    runs, paused_in = work(streams, None), set()
    while runs["phase"].min() < GATHERED:
        paused_in |= set(runs["phase"][runs["time"] > 0])
        work(streams, runs)  # an executor may repeat a task
        runs = work(streams, runs)
    assert runs["time"].tolist() == expected["time"].tolist()
    assert paused_in >= {FAR, NEAR}


@settings(max_examples=120)
@given(societies(max_agents=14), st.sampled_from([1, 5]))
def test_leaping_without_noise_gives_the_literal_time(society, stretch):
    society = [society[0] + stretch * (x - society[0]) for x in society]
    expected = literal_gathering_time(society, 0, np.random.default_rng(0))
    assert leap_at_every_chance(floats(society), 0, 1, 0).tolist() == [expected]
    assert el.theory.deterministic_gathering_time(floats(society)) == expected


@pytest.mark.parametrize(("inward", "outward"), [(5, 3), (3, 5), (4, 4), (0, 3), (3, 0), (7, 2)])
def test_the_maximum_given_the_end_matches_every_shuffle(inward, outward):
    steps = inward + outward
    maxima = sorted(
        max(0, *np.cumsum([-1 if step in chosen else 1 for step in range(steps)]))
        for chosen in itertools.combinations(range(steps), outward)
    )
    quantiles = (np.arange(len(maxima)) + 0.5) / len(maxima)
    assert sorted(leaping.walk_maximum(inward, outward, u) for u in quantiles) == maxima


@numba.njit
def binomial_sample(rng, trials, chance):
    sample = np.empty(50_000, np.int64)
    for index in range(sample.size):
        sample[index] = leaping.binomial(rng, trials, chance)
    return sample


@pytest.mark.parametrize(
    ("trials", "chance"),
    [
        *itertools.product([1, 40, 300, 10**6, 10**11, 2**52], [0.1, 0.49]),
        (2**32, 1e-9),
        (10**10, 2e-8),
        (10**15, 2e-14),
        (10**15, 2e-13),
        (10**17, 3e-17),
        (10**17, 0.3),
    ],
)
def test_binomial_draws_are_binomial_at_every_size(trials, chance):
    sample = binomial_sample(np.random.default_rng(0), trials, chance)
    mean, deviation = trials * chance, np.sqrt(trials * chance * (1 - chance))
    normal = stats.norm(mean, deviation)
    edges = np.unique(np.floor(normal.ppf(np.linspace(0.02, 0.98, 25))).clip(0))
    # SciPy's binomial works in floats too; where it would fail, its limits are closer than 1e-6.
    exact = stats.poisson(mean) if chance < 1e-6 else stats.binom(trials, chance)
    law = np.diff((normal if deviation > 1e6 else exact).cdf(edges), prepend=0)
    assert fits_distribution(np.searchsorted(edges, sample), law)
    assert not fits_distribution(np.searchsorted(edges, sample + 1 + 0.1 * deviation), law)

    limit = stats.norm.isf(FALSE_ALARM / 4) / np.sqrt(sample.size)
    assert abs(np.mean(sample - int(mean)) - mean % 1) < limit * deviation
    odd = (1 - np.exp(trials * np.log1p(-2 * chance))) / 2
    assert abs(np.mean(sample % 2) - odd) < limit / 2


SMALL = {
    "four agents": [0, 0.3, 7.5, 8.1],
    "ties": [0, 0, 2, 6, 6],
    "lopsided": [0, 0.2, 0.4, 0.5, 6.7, 8.9],
    "two camps": [0, 0.1, 0.2, 5.3, 5.4, 5.5],
    "far extremist": [-9, 0.25, 5.5, 6.75],
}


@pytest.mark.parametrize("epsilon", [0.1, 0.3, 0.49])
@pytest.mark.parametrize("start", SMALL)
def test_both_methods_sample_the_law_of_the_solved_chain(start, epsilon):
    x0, runs = SMALL[start], 12_000
    law = el.chain.time_distribution(x0, epsilon, 50)
    wrong = el.chain.time_distribution(x0, epsilon - 0.02, 50)
    for times in (
        leap_at_every_chance(x0, epsilon, runs, seed=1),
        el.gathering_times(x0, epsilon, runs, method="step", rng=2),
    ):
        assert fits_distribution(times, law)
        assert not fits_distribution(times, wrong)


LARGE = {
    "four agents": [0, 0.3, 700.5, 701.1],
    "ties": np.repeat([0, 40, 100], 8),
    "lopsided": np.append(np.linspace(0, 3, 60), [400.5, 500.25]),
    "two camps": np.append(np.linspace(0, 1, 15), np.linspace(60, 61, 15)),
}


@pytest.mark.parametrize("epsilon", [0.1, 0.49])
@pytest.mark.parametrize("start", LARGE)
def test_leaping_and_stepping_have_one_distribution(start, epsilon):
    x0 = LARGE[start]
    leapt = el.gathering_times(x0, epsilon, 2000, method="leap", rng=1)
    stepped = el.gathering_times(x0, epsilon, 2000, method="step", rng=2)
    assert stats.ks_2samp(leapt, stepped, method="asymp").pvalue > FALSE_ALARM
    assert stats.ks_2samp(leapt + stepped.std() / 4, stepped, method="asymp").pvalue < FALSE_ALARM


@pytest.mark.parametrize("method", ["step", "leap"])
def test_threads_do_not_change_the_result_and_runs_differ(method, monkeypatch):
    x0, results = el.uniform_society(50, 3000, rng=0), []
    for threads in (1, 5):
        monkeypatch.setattr(_work, "thread_count", lambda _, threads=threads: threads)
        results.append(el.gathering_times(x0, 0.3, 100, method=method, rng=7).tolist())
    assert results[0] == results[1]
    assert results[0][:10] == el.gathering_times(x0, 0.3, 10, method=method, rng=7).tolist()
    assert len(set(results[0])) > 50


@pytest.mark.parametrize(
    ("x0", "method"),
    [([0, 1, 9, 10], "step"), ([0, 1, 9, 1e9], "step"), (np.arange(1000), "leap")],
)
def test_auto_leaps_only_when_the_run_is_long(x0, method):
    chosen = el.gathering_times(x0, 0.3, 20, method=method, rng=1)
    assert el.gathering_times(x0, 0.3, 20, rng=1).tolist() == chosen.tolist()


def test_a_million_agents_gather_when_predicted():
    x0 = el.uniform_society(1e6, 1e6, rng=0)
    low, estimate, high = el.theory.expected_gathering_time(x0, 0.1)
    (time,) = el.gathering_times(x0, 0.1, 1, rng=0)
    # T lies between two passage times, each with standard deviation √2 times the half-width.
    assert abs(time - estimate) < stats.norm.isf(FALSE_ALARM / 4) * (high - low) / np.sqrt(2)
    assert estimate == pytest.approx(1e12 / 8 / 0.8, rel=0.01)


@pytest.mark.parametrize("method", ["auto", "step", "leap"])
def test_gathered_starts_and_no_runs(method):
    assert el.gathering_times([-1e9, 0, 1e9], 0.4, 2, method=method).tolist() == [0, 0]
    assert el.gathering_times([1.2, 1.2, 2.2, 2.2], 0.4, 1, method=method).tolist() == [0]
    assert el.gathering_times([0, 1, 5, 6], 0.4, 0, method=method).shape == (0,)
