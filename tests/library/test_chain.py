import numpy as np
import pytest

import erratic_lib as el


def test_the_first_two_steps_by_hand():
    # Any inward jump gathers this society, unless it only undoes an outward one.
    law = el.chain.time_distribution([0, 0.25, 1.5, 1.75], 0.25, 3)
    assert law[:3].tolist() == [0, 15 / 16, 0]
    assert law[3] == pytest.approx((1 / 16) * (1 - (1 - 9 / 16) ** 2))


def test_the_bracket_is_tight_and_holds_the_mean_of_the_distribution():
    x0 = [0, 0.3, 2.5, 3.9, 4.2]
    low, high = el.chain.expected_time(x0, 0.1)
    law = el.chain.time_distribution(x0, 0.1, 70)
    assert low - 1e-11 <= law @ np.arange(71) <= high < low + 1e-7


def test_a_coarse_cut_widens_the_bracket_around_the_answer(monkeypatch):
    x0 = [0, 0.3, 2.5, 3.9, 4.2]
    answer, _ = el.chain.expected_time(x0, 0.3)
    monkeypatch.setattr(el.chain, "_LOST_PROBABILITY", 0.1)
    low, high = el.chain.expected_time(x0, 0.3)
    assert low < answer - 1e-3 < answer < high


def test_no_noise_gathered_starts_and_wider_targets():
    assert el.chain.expected_time([0, 0, 9, 9], 0) == (7, 7)  # 9, 7, 7, 5, 5, 3, 3, 1
    assert el.chain.expected_time([0, 0, 9, 9], 0, core_span=5) == (3, 3)
    assert el.chain.expected_time([0, 0, 1.3, 1.3], 0, core_span=np.float32(1.3)) == (0, 0)
    assert el.chain.expected_time([0, 5, 9], 0.3) == (0, 0)
    assert el.chain.time_distribution([0, 5, 9], 0.3, 1).tolist() == [1, 0]


def test_a_chain_with_too_many_states_is_refused(monkeypatch):
    monkeypatch.setattr(el.chain, "_MAX_STATES", 2000)
    with pytest.raises(ValueError, match=r"more than 2,000 states; .*gathering_time_law"):
        el.chain.expected_time([0, 0, 500, 500], 0.4)
