import tracemalloc
from dataclasses import astuple
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import erratic_lib as el
from erratic_lib import literal
from erratic_lib._line import _trajectory
from tests.helpers import epsilons, floats, literal_history, seeds, societies


def assert_follows_the_rule(run, history):
    exact = np.array(history, dtype=object)[run.time]
    for column, index in ((run.left, 0), (run.core_left, 1), (run.core_right, -2), (run.right, -1)):
        assert column.tolist() == floats(exact[:, index])
    assert run.final.tolist() == floats(history[-1])
    for column, agents in ((run.centroid, exact), (run.core_mean, exact[:, 1:-1])):
        means = floats(agents.sum(axis=1) / Fraction(agents.shape[1]))
        np.testing.assert_allclose(column, means, rtol=1e-15, atol=1e-13)
    gathered = [time for time, x in enumerate(history) if literal.is_gathered(x)]
    assert run.gathered_at == (gathered[0] if gathered else None)


def test_the_literal_rule_by_hand():
    assert literal.step([9, 0, 4, 3], False, False) == (1, 3, 4, 8)
    assert literal.step([9, 0, 4, 3], True, False) == (-1, 3, 4, 8)
    assert literal.step([0, 0, 5, 5], False, False) == (0, 1, 4, 5)
    assert literal.step([2, 2, 2], True, False) == (1, 1, 2)
    assert literal.is_gathered([-5, 0, 1, 7])
    assert not literal.is_gathered([0, 0, Fraction(1001, 1000), 2])


@settings(max_examples=250)
@given(societies(), st.sampled_from([0, 0.1, 0.3, 0.5, 0.7]), st.integers(0, 150), seeds)
def test_replay_follows_the_literal_rule(society, epsilon, steps, seed):
    coins = np.random.default_rng(seed).random((steps, 2)) < epsilon
    assert_follows_the_rule(el.replay(floats(society), coins), literal_history(society, coins))


@settings(max_examples=15)
@given(societies(max_agents=40), epsilons, st.integers(1, 50), seeds)
def test_simulate_follows_the_literal_rule_long_after_gathering(society, epsilon, every, seed):
    coins = np.random.default_rng(seed).random((1500, 2)) < epsilon
    run = el.simulate(floats(society), epsilon, 1500, every=every, rng=seed)
    assert run.time.tolist() == list(range(0, 1501, every))
    assert_follows_the_rule(run, literal_history(society, coins))


@pytest.mark.parametrize("epsilon", [0.1, 0.45])
def test_every_row_of_a_long_approach(epsilon):
    society = [Fraction(int(x), 8) for x in np.random.default_rng(0).integers(0, 16_000, 9)]
    coins = np.random.default_rng(1).random((6000, 2)) < epsilon
    run = el.replay(floats(society), coins)
    assert (run.gathered_at or len(coins)) > 2500
    assert_follows_the_rule(run, literal_history(society, coins))


def test_the_span_is_not_rounded_and_the_frame_has_every_row():
    run = el.replay([1.3, 2, 3.3], [(False, True), (True, True)])
    assert run.span.tolist() == [2, 2.3, 4.3]
    frame = run.to_frame()
    assert len(frame.columns) == 8
    assert all(frame[name].tolist() == getattr(run, name).tolist() for name in frame)


def test_a_run_that_gathers_after_many_chunks_of_coins(monkeypatch):
    monkeypatch.setattr(_trajectory, "_CHUNK", 1000)
    society = [0, 5, 5, 900, 2001, 3000, 3000]
    coins = np.random.default_rng(1).random((12_000, 2)) < 0.2
    run = el.simulate(society, 0.2, len(coins), every=997, rng=1)
    assert 3000 < run.gathered_at < len(coins)
    assert_follows_the_rule(run, literal_history(society, coins))


@given(societies(), epsilons, st.sampled_from([0, 1, 300, 5000]), seeds)
@settings(max_examples=30)
def test_span_counts_count_the_steps_after_gathering(society, epsilon, steps, seed):
    x0 = floats(society)
    gathered_at = el.simulate(x0, epsilon, 20_000, rng=seed).gathered_at
    coins = np.random.default_rng(seed).random((gathered_at + steps, 2)) < epsilon
    spans = [int(x[-1] - x[0]) for x in literal_history(society, coins)[gathered_at + 1 :]]
    counts = el.span_counts(x0, epsilon, steps, rng=seed)
    assert counts.dtype == np.int64
    assert counts.tolist() == np.bincount(np.array(spans, int)).tolist()


@pytest.mark.parametrize("kind", [np.random.PCG64, np.random.MT19937])
def test_the_coins_are_numpys_and_leave_its_generator_as_it_would(kind):
    ours, numpys = (np.random.Generator(kind(0)) for _ in range(2))
    run = el.simulate([0, 1, 5, 60], 0.3, 70_001, rng=ours)
    expected = el.replay([0, 1, 5, 60], numpys.random((70_001, 2)) < 0.3)
    np.testing.assert_equal(astuple(run), astuple(expected))
    np.testing.assert_equal(ours.bit_generator.state, numpys.bit_generator.state)


def test_span_counts_grow_for_a_long_excursion(monkeypatch):
    monkeypatch.setattr(_trajectory, "_CHUNK", 50)
    run = el.simulate([0, 0, 0], 0.4999, 300_000, rng=3)
    expected = np.bincount((run.right - run.left)[1:].astype(int))
    assert expected.size > 200
    assert el.span_counts([0, 0, 0], 0.4999, 300_000, rng=3).tolist() == expected.tolist()


def test_memory_grows_with_the_rows_and_not_the_steps():
    x0 = el.uniform_society(100, 1000, rng=0)
    el.simulate(x0, 0.1, 50_000, rng=0)  # compile first
    tracemalloc.start()
    el.simulate(x0, 0.1, 5e6, every=1e6, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6


@pytest.mark.parametrize("outward", [[[0, 1]], np.array([[0.0, 1.0]]), ((False, True),)])
def test_replay_takes_zeros_and_ones(outward):
    assert el.replay([0, 3, 4, 9], outward).final.tolist() == [1, 3, 4, 10]


def test_replay_of_no_coins_is_the_start():
    assert el.replay([3, 1, 2], []).final.tolist() == [1, 2, 3]


def test_a_generator_advances_and_global_state_is_ignored():
    rng = np.random.default_rng(5)
    first, second = (el.simulate([0, 1, 2], 0.3, 50, rng=rng) for _ in range(2))
    np.testing.assert_equal(astuple(first), astuple(el.simulate([0, 1, 2], 0.3, 50, rng=5)))
    assert first.left.tolist() != second.left.tolist()
