"""The checks that the chapters' experiments share."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from erratic_lib.settings import SettingError, length, probability, whole_number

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
def test_a_refused_count_is_named_with_its_range_and_its_value(value):
    with pytest.raises(SettingError) as refusal:
        whole_number("n", value, least=4, most=10)
    assert str(refusal.value) == f"n must be a whole number, from 4 to 10, not {value!r}."


@pytest.mark.parametrize("value", [-0.1, 2e9, *NO_NUMBERS])
def test_a_refused_probability_or_length_says_what_it_must_be(value):
    with pytest.raises(SettingError, match="epsilon must be a probability, from 0 to 1, not"):
        probability("epsilon", value)
    with pytest.raises(SettingError, match="width must be a length, from 0 to 1,000,000,000, not"):
        length("width", value)


def test_a_notebook_is_given_the_sentence_alone():
    with pytest.raises(ValueError) as refusal:
        whole_number("seed", -1)
    sentence = "seed must be a whole number, at least 0, not -1."
    assert refusal.value._render_traceback_() == [sentence]
