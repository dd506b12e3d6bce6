import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import erratic_lib as el
from erratic_lib.checks import FALSE_ALARM
from tests.helpers import seeds


@given(st.integers(4, 60), st.sampled_from([0, 0.3, 1, 500, 1e4]), seeds)
def test_sorted_centred_and_of_the_right_span(n, core_span, seed):
    x0 = el.uniform_society(n, core_span, rng=seed)
    assert x0.shape == (n,)
    assert np.all(np.diff(x0) >= 0)
    assert x0.mean() == pytest.approx(0, abs=1e-8)
    assert x0[-2] - x0[1] == pytest.approx(core_span, abs=1e-10)


@given(seeds)
def test_a_core_of_exactly_one_is_gathered(seed):
    assert el.simulate(el.uniform_society(9, 1, rng=seed), 0.1, 0).gathered_at == 0


def test_the_inside_is_uniform():
    x0 = el.uniform_society(20_000, 1, rng=0)
    inside = x0[2:-2] - x0[1]
    assert stats.kstest(inside, "uniform").pvalue > FALSE_ALARM
    assert stats.kstest(inside**1.1, "uniform").pvalue < FALSE_ALARM


def test_three_agents_have_a_core_of_no_span():
    assert el.uniform_society(3, 0).tolist() == [0, 0, 0]
