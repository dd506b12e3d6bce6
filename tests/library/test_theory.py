from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import spsolve

import erratic_lib as el
from erratic_lib import literal, theory
from erratic_lib.checks import agrees, mean_and_error
from erratic_lib.theory import _span
from tests.helpers import batch_spans, floats, run_python, societies


def test_the_papers_formulas_by_hand():
    x0 = [-1.5, 0.1, 2.8, 6.25, 7]  # S0 = 5.15 and d = 0.1
    assert theory.fractional_gap(x0) == 0.1
    assert theory.halving_bound(x0, 0.25) == pytest.approx(2 * (3 * 3 + 7.5))
    for as_printed in (False, True):
        bound = theory.gathering_bound(x0, 0.25, as_printed=as_printed)
        assert bound == pytest.approx(2 * (5 * (5.15 + 6) + 2.35))
    assert theory.sweep_time([0.5, 3.25], 0.1, -1) == pytest.approx((2 + 5) / 0.8)
    assert theory.markov_span_bound(0.1, 5) == pytest.approx(0.25)
    bounds = [theory.span_cdf_bound(0.1, k) for k in range(4)]
    assert bounds == pytest.approx([0, 0, 0, 64 / 81])


def test_the_repair_adds_a_halving_only_at_powers_of_two():
    x0 = np.array([-2, 0, 68, 69]) / 64  # S0 = 4d
    assert theory.gathering_bound(x0, 0) - theory.gathering_bound(x0, 0, as_printed=True) == 4


@settings(max_examples=25)
@given(societies(max_agents=5, offsets=[0]))
def test_the_sharp_bounds_contain_the_solved_time(society):
    low, estimate, high = theory.expected_gathering_time(floats(society), 0.15)
    solved_low, solved_high = el.chain.expected_time(floats(society), 0.15)
    assert low <= solved_low + 1e-12
    assert solved_high <= high
    assert low <= estimate <= high


def test_the_sharp_bounds_by_hand():
    # Without noise this core loses 2 on every odd step.
    assert theory.expected_gathering_time([0, 0, 26, 26], 0.25) == pytest.approx(
        (50 - 75**0.5, 50, 50 + 75**0.5)
    )
    assert theory.expected_gathering_time([0, 0, 26, 26], 0) == (25, 25, 25)
    assert theory.expected_gathering_time([0, 0, 1.5, 1.5], 0.49).low == 1


@given(societies(), st.sampled_from([0, 0, 40, 10**6]), st.sampled_from([0, 0, 41, 10**6]))
def test_the_noiseless_time_matches_the_engine(society, left_outlier, right_outlier):
    x0 = floats([min(society) - left_outlier, *society[1:], max(society) + right_outlier])
    assert theory.deterministic_gathering_time(x0) == el.gathering_times(x0, 0, 1, rng=0)[0]


@pytest.mark.parametrize(("n", "core_span"), [(4, 1e6), (400, 500), (10**4, 1.5), (10**4, 1e9)])
def test_the_noiseless_time_matches_the_engine_at_scale(n, core_span):
    x0 = el.uniform_society(n, core_span, rng=0)
    assert theory.deterministic_gathering_time(x0) == el.gathering_times(x0, 0, 1, rng=0)[0]


def test_predictions_need_no_compiled_code():
    code = """
import numba.core.dispatcher
del numba.core.dispatcher.Dispatcher.compile
from erratic_lib import theory
x0 = [0, 0, 26, 26]
print(theory.expected_gathering_time(x0, 0.25).estimate)
theory.gathering_time_law(x0, 0.25), theory.span_law(x0, 0.25)
"""
    assert run_python(code) == "50.0\n"


def brute_force_spans(n, epsilon, depth):
    """The stationary law of the span from the literal rule, knowing nothing of lags."""
    start = tuple(range(n))
    numbers, states, entries = {start: 0}, [start], []
    for source, state in enumerate(states):
        for coins in product((False, True), repeat=2):
            after = literal.step(state, *coins, unit=n)
            after = tuple(x - after[1] + 1 for x in after)
            if after[-1] - after[0] > depth * n:
                after = state
            if after not in numbers:
                numbers[after] = len(states)
                states.append(after)
            chance = np.prod([epsilon if coin else 1 - epsilon for coin in coins])
            entries.append((chance, numbers[after], source))
    chances, *where = zip(*entries, strict=True)
    balance = sparse.eye_array(len(states)) - sparse.csc_array((chances, where))
    weights = np.append(1, spsolve(balance[1:, 1:].tocsc(), -balance[1:, [0]].toarray()))
    return np.array([Fraction(x[-1] - x[0], n) for x in states], float), weights / weights.sum()


@pytest.mark.parametrize(("n", "epsilon"), [(3, 0.3), (4, 0.3), (5, 0.2), (8, 0.3), (13, 0.1)])
def test_span_cdf_and_mean_match_the_literal_chain(n, epsilon):
    spans, weights = brute_force_spans(n, epsilon, depth=36)
    expected = [weights[spans < k].sum() for k in range(9)]
    np.testing.assert_allclose(theory.span_cdf(n, epsilon, range(9)), expected, atol=2e-10, rtol=0)
    assert theory.mean_span(n, epsilon) == pytest.approx(spans @ weights, abs=1e-9)


def test_span_cdf_matches_simulation_at_high_epsilon():
    rng = np.random.default_rng(0)
    x0 = el.simulate(rng.random(30), 0.45, 10_000, rng=rng).final
    counts = [el.span_counts(x0, 0.45, 500_000, rng=rng) for _ in range(40)]
    mean, error = mean_and_error(batch_spans(counts, 12))
    assert agrees(mean, error, theory.span_cdf(30, 0.45, range(1, 13)), batches=40)
    assert not agrees(mean, error, theory.span_cdf(3, 0.45, range(1, 13)), batches=40)


@pytest.mark.parametrize("epsilon", [1e-6, 0.01, 0.1, 0.25, 0.4, 0.46])
def test_the_cut_is_the_first_at_which_the_proved_bound_keeps_the_promise(epsilon):
    # The bound as the steady-state chapter states it, in exact arithmetic.
    e = Fraction(epsilon)
    r = e / (1 - e)
    bounds = {cut: 2 * r**cut * (cut + 9) / (e * (1 - r) ** 2) for cut in range(2, 250)}
    assert _span.depth(epsilon) == min(cut for cut, bound in bounds.items() if bound <= 1e-10)


@pytest.mark.parametrize(("n", "epsilon"), [(3, 1e-4), (4, 0.01), (50, 0.05), (7, 0.35)])
def test_a_deeper_cut_moves_the_law_by_less_than_the_stated_error(monkeypatch, n, epsilon):
    stated, depth = theory.span_cdf(n, epsilon, range(40)), _span.depth(epsilon)
    monkeypatch.setattr(_span, "_solve", _span._solve.__wrapped__)

    def error_at(cut):
        monkeypatch.setattr(_span, "depth", lambda epsilon: cut)
        return np.abs(theory.span_cdf(n, epsilon, range(40)) - stated).max()

    assert error_at(depth + 20) < 1e-10 < error_at(depth // 3)


@pytest.mark.parametrize("n", [3, 10, 10**15])
def test_span_cdf_at_the_edges(n):
    assert theory.span_cdf(n, 0, [0, 1, 2, 10**9]).tolist() == [0, 0.5, 1, 1]
    assert theory.span_cdf(n, 1e-300, 1) == 0.5
    assert isinstance(theory.span_cdf(n, 0.1, 2), float)
