"""What the chapters' experiments share."""

import io
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from numba import njit

from erratic_lib._support import _progress
from erratic_lib.settings import (
    SettingError,
    length,
    pieces,
    probability,
    progress,
    run_piece,
    whole_number,
)

NO_NUMBERS = [None, "3", True, [3], 3j, float("nan"), float("inf")]


@pytest.mark.parametrize(
    "value", [100, 1e2, np.int8(100), np.float32(100), Fraction(100), Decimal(100), np.array(100)]
)
def test_a_whole_number_of_any_type_becomes_an_int(value):
    number = whole_number("runs", value, least=100, most=100)
    assert (type(number), number) == (int, 100)


def test_a_long_seed_keeps_every_digit():
    assert whole_number("seed", 2**100 + 1) == 2**100 + 1


@pytest.mark.parametrize("value", [0, 0.1, 0.5, 1, Fraction(1, 4), np.float64(0.3)])
@pytest.mark.parametrize("check", [probability, length])
def test_a_probability_or_a_length_becomes_a_float(check, value):
    number = check("x", value)
    assert (type(number), number) == (float, value)


@pytest.mark.parametrize("value", [3, 11, 4.5, *NO_NUMBERS])
def test_a_refused_count_is_named_with_its_value(value):
    with pytest.raises(SettingError, match=rf"^n must be .*, got {re.escape(repr(value))}\.$"):
        whole_number("n", value, least=4, most=10)


@pytest.mark.parametrize("value", [-0.1, 2e9, *NO_NUMBERS])
def test_a_refused_probability_or_length_says_what_it_must_be(value):
    with pytest.raises(SettingError, match=r"epsilon must be a (probability, from 0 to 1|finite)"):
        probability("epsilon", value)
    with pytest.raises(SettingError, match=r"width must be a (length, from 0 to 1,000,|finite)"):
        length("width", value)


def test_a_notebook_is_given_the_sentence_alone():
    with pytest.raises(ValueError) as refusal:
        whole_number("seed", -1)
    sentence = "seed must be a whole number, at least 0, got -1."
    assert refusal.value._render_traceback_() == [sentence]


@pytest.mark.parametrize("steps", [0, 1, 33_333, 100_001, 1e8])
@pytest.mark.parametrize("agents", [3, 200, 10**5])
@pytest.mark.parametrize("every", [1, 7, 1000])
def test_pieces_are_short_end_on_a_kept_row_and_lose_no_step(steps, agents, every):
    steps = min(steps, 1e10 // agents)
    lengths = list(pieces(steps, agents, every))
    assert sum(lengths) == steps
    assert all(type(each) is int and 0 < each <= max(every, 1e7 / agents) for each in lengths)
    assert all(each % every == 0 for each in lengths[:-1])


def test_long_loops_show_their_progress_on_one_line(monkeypatch):
    screen = io.StringIO()
    watched = {"file": screen, "disable": False, "delay": 0.000001, "mininterval": 0}
    bar = _progress._Bar
    monkeypatch.setattr(_progress, "_Bar", lambda **options: bar(**options | watched))
    for _ in progress("abc", "run"):
        assert sum(pieces(20_000, agents=900)) == 20_000
    assert "2/3" in screen.getvalue()
    assert "10.0k/20.0k" in screen.getvalue()
    assert "\x1b[A" not in screen.getvalue()


@njit
def twice(step, x):
    return step(step(x))


def test_a_piece_runs_with_or_without_njit_and_in_any_thread():
    def double(x):
        return 2 * x

    handler, compiled = signal.getsignal(signal.SIGINT), njit(double)
    assert run_piece(twice, double, Fraction(1, 3)) == Fraction(4, 3)  # which numba cannot type
    assert run_piece(twice, compiled, 3) == run_piece(twice.py_func, compiled, 3) == 12
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(run_piece, twice, compiled, 3).result() == 12
    assert signal.getsignal(signal.SIGINT) is handler
