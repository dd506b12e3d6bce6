import tracemalloc

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import erratic_lib as el
from tests.helpers import epsilons, floats, seeds, societies


def literal_paths(society, coins):
    history = [list(society)]
    for left_out, right_out in coins:
        x = history[-1].copy()
        left, *_, right = sorted(range(len(x)), key=x.__getitem__)
        x[left] += -1 if left_out else 1
        x[right] += 1 if right_out else -1
        history.append(x)
    return history


@settings(max_examples=150)
@given(societies(max_agents=18), epsilons, st.integers(0, 60), st.integers(1, 7), seeds)
def test_each_agent_follows_the_rule_and_ties_go_by_input_order(
    society, epsilon, steps, every, seed
):
    coins = np.random.default_rng(seed).random((steps, 2)) < epsilon
    rows = el.paths(floats(society), epsilon, steps, every=every, rng=seed)
    assert rows.tolist() == [floats(x) for x in literal_paths(society, coins)[::every]]


def test_paths_and_simulate_use_the_same_coins_over_many_chunks():
    x0 = np.random.default_rng(0).random(400) * 500
    first, second = np.random.default_rng(1), np.random.default_rng(1)
    rows = np.sort(el.paths(x0, 0.1, 300_000, every=997, rng=first))
    run = el.simulate(x0, 0.1, 300_000, every=997, rng=second)
    np.testing.assert_equal(
        rows[:, [0, 1, -2, -1]], np.c_[run.left, run.core_left, run.core_right, run.right]
    )
    assert first.random() == second.random()


def test_only_the_rows_asked_for_are_kept():
    x0 = np.arange(400)
    el.paths(x0, 0.1, 1)  # compile first
    tracemalloc.start()
    rows = el.paths(x0, 0.1, 1e6, every=5e5, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rows.shape == (3, 400)
    assert peak < 2e6
