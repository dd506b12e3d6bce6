"""A reader's honest mistakes get an error, and the ordinary claims near them get their answer."""

import gc
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st
from z3.z3util import get_vars

from erratic_lib.proofs import (
    Agent,
    Society,
    Step,
    after_jumps,
    counterexample,
    everyone,
    jump,
    prove,
)

coin, other_coin = z3.Bools("coin other_coin")
left, right = z3.Reals("left right")
k = z3.Int("k")
x = Society()
after = x.step(coin, other_coin)
span, gap = x[-1] - x[0], x[1] - x[0]
EITHER = pytest.mark.parametrize("ask", [prove, counterexample])


def theorem_2(length):
    return prove(after_jumps(x, length, length).gathered, given=x.gathered)


# Python's own logic.


@pytest.mark.parametrize(
    "mistake",
    [
        "2 if x[0] == x[1] else 1",
        "2 if x[0] != x[1] else 1",
        "2 if 2 * (x[1] - x[0]) + 1 == 1 else 1",
        "2 if z3.Abs(x[1] - x[0]) == 0 else 1",
        "2 if z3.If(coin, x[0], x[1]) == 0 else 1",
        "2 if z3.Q(1, 2) == z3.Sum(x[0], x[1]) else 1",
        "2 if coin == other_coin else 1",
        "2 if coin == True else 1",
        "2 if coin else 1",
        "2 if x.gathered == after.gathered else 1",
        "2 if everyone(lambda a: x.at(a) == 0) else 1",
        "not after[0] == after[-1]",
        "left == 1 or left == 2",
        "left == 1 and right == 1",
        "left in (1, 2)",
        "x[0] not in [x[1], x[-1]]",
        "x[0] == x[1] == x[-1]",
        "x[0] == x[1] < x[-1]",
        "0 < left < 1",
        "min(gap, 1)",
        "max(left, right)",
        "sorted([x[0], after[0]])",
        "all(x[rank] == 0 for rank in (0, -1))",
        "any([left == 1, left == 2])",
        "[x[0], x[1]].count(x[-1])",
        "(x[0], x[1]) == (after[0], after[1])",
        "np.where(x[0] == x[1], 2, 1)",
        "Society(lambda a: x.at(a) + (2 if a == x.left else 0))",
        "Society(lambda a: x.at(a) + (2 if a in (x.left, x.right) else 0))",
        "everyone(lambda a: a == x.left or x.at(a) >= x[1])",
    ],
)
def test_python_does_not_decide_a_statement(mistake):
    with pytest.raises(TypeError, match=r"write z3\.If"):
        eval(mistake)


def test_python_still_decides_what_is_certain_and_z3_still_works():
    assert {x[0]: "low", left: "jump"}[x[0]] == "low"
    assert left.eq(z3.Real("left"))
    assert not left.eq(right)
    assert z3.RealVal(1) == z3.IntVal(1)
    solver = z3.Solver()
    solver.add(left + 1 == 3, coin)
    assert solver.check() == z3.sat
    assert solver.model()[left] == 2
    assert not solver.model()[left] == 3  # noqa: SIM201
    assert solver.model()[coin]
    assert len(get_vars(z3.If(coin, left, right))) == 3
    assert "If(coin" in str(z3.If(coin, left, right))


def test_z3s_own_logic_gives_the_right_answers():
    assert not theorem_2(z3.If(x[0] == x[1], 2, 1))
    assert theorem_2(z3.If(gap < 1, gap, 1))
    assert not prove(z3.Not(after[0] == after[-1]))
    assert not prove(left == 2, given=z3.Or(left == 1, left == 2))
    assert prove(z3.Abs(after[0] - x[0]) <= 1)
    assert prove(~x.gathered | after.gathered)


@EITHER
@pytest.mark.parametrize(
    ("claim", "hypotheses"),
    [
        (True, []),
        (np.True_, []),
        (x == after, []),
        (x[0] in {x[1]}, []),
        (after.gathered, [x.gathered, x != after]),
        (after.gathered, False),
        (z3.Implies(x == after, after.gathered), []),
        (everyone(lambda a: z3.Or(a is not x.left, x.at(a) > 0)), []),
        (after.gathered, [z3.And(x.gathered, z3.Not(x is after))]),
    ],
)
def test_a_python_bool_is_no_statement(ask, claim, hypotheses):
    with pytest.raises(TypeError, match="Python has already made"):
        ask(claim, given=hypotheses)


def test_a_python_bool_may_fix_a_coin():
    for outward in True, np.True_:
        assert prove(x.step(outward, None)[0] == x[0] - 1)
    assert prove(z3.If(z3.Not(False), left, right) == left)


# Arithmetic.


@EITHER
@pytest.mark.parametrize(
    "question",
    [
        lambda half: (half <= 1, []),
        lambda half: (left <= 1, [left == half]),
        lambda half: (everyone(lambda a: x.at(a) + half >= x[0]), []),
        lambda half: (after_jumps(x, half, 1).gathered, [x.gathered]),
        lambda half: (after_jumps(x, 1, half).step(coin, coin).gathered, [x.gathered]),
        lambda half: (Society(lambda a: x.at(a) + half)[0] <= x[0] + 1, []),
        lambda half: (x.step(half > 1, None)[0] >= x[0], []),
    ],
)
@pytest.mark.parametrize("half", [z3.If(coin, -1, 1) * 3 / 2, jump(coin, 3) / 2, 3 / k], ids=str)
def test_a_quotient_of_whole_numbers_is_refused_wherever_it_stands(ask, question, half):
    claim, hypotheses = question(half)
    with pytest.raises(ValueError, match="quotient of whole numbers"):
        ask(claim, given=hypotheses)


@pytest.mark.parametrize("sign", [z3.If(coin, -1, 1), jump(coin, 1)], ids=str)
def test_each_way_to_an_exact_quotient_is_right(sign):
    for length in sign * 3 / 2.0, z3.ToReal(sign * 3) / 2, sign * 1.5, sign * z3.Q(3, 2):
        assert prove(z3.Abs(length) == 1.5)
        assert not theorem_2(length)
    assert theorem_2(sign / 2.0)


@EITHER
@pytest.mark.parametrize(
    "claim",
    [
        span / span == 1,
        left / 0 == left / 0,
        after_jumps(x, gap / span, 0)[0] >= x[0],
        everyone(lambda a: (x.at(a) - x[0]) / span <= 1),
        everyone(lambda a: everyone(lambda b: z3.Implies(x.at(a) > 0, 1 / x.at(b) != 0))),
        k % -2 >= 0,
        3 % k >= 0,
        left**-1 != 0,
        left**0.5 >= 0,
        left**0 == 1,
    ],
    ids=str,
)
def test_a_value_that_z3_would_make_up_is_refused(ask, claim):
    with pytest.raises(ValueError, match="make up a value"):
        ask(claim)


def test_a_divisor_that_cannot_be_zero_is_let_through():
    assert prove(gap / span <= 1, given=span > 0)
    assert prove(z3.Implies(span > 0, gap / span <= 1))
    assert prove(z3.Or(span == 0, gap / span <= 1))
    assert prove(left > 0, given=z3.And(left != 0, 1 / left > 0))
    assert prove(z3.If(span == 0, 0, gap / span) <= 1)
    assert not prove(z3.If(span > 0, gap / span, 2) <= 1)
    assert prove(everyone(lambda a: z3.Implies(x.at(a) > 0, 1 / x.at(a) > 0)))
    assert prove(1 / (1 + gap) <= 1)
    assert prove(z3.Or(k % 2 == 0, k % 2 == 1))
    assert prove(left**2 >= 0)


@pytest.mark.parametrize("rounded", [1 / 3, 2 / 3, 0.1 + 0.2, 1 - 0.9, 3 * 1.1, 2**0.5, 1e6 / 7])
def test_a_float_that_python_has_rounded_is_refused(rounded):
    with pytest.raises(ValueError, match=r"Python has rounded.*z3\.Q"):
        theorem_2(rounded)
    with pytest.raises(ValueError, match="Python has rounded"):
        prove(left != rounded, given=left > 2e6)
    exact = Fraction(str(rounded))
    assert prove(z3.RealVal(exact.numerator) / exact.denominator > 0)


@settings(max_examples=50)
@given(st.integers(1 - 10**12, 10**12 - 1), st.integers(0, 20))
def test_a_decimal_is_read_as_typed(digits, places):
    assert prove(left * 10**places == digits, given=left == float(f"{digits}e-{places}"))


def test_exact_fractions_are_let_through():
    assert prove(left + 0.1 + 0.2 == left + 0.3)
    assert prove(3 * left == 1, given=left == z3.Q(1, 3))
    assert prove(2**20 * left == 1, given=left == 2**-20)
    assert theorem_2(Fraction(1, 3))
    assert not theorem_2(1.000000001)


# Finding the societies.


def test_a_society_needs_no_introduction():
    assert prove(x[0] <= x[-1])
    assert prove(everyone(lambda a: everyone(lambda b: x.at(a) - x.at(b) <= span)))
    assert prove(after.gathered, given=x.gathered, about=after)
    assert prove(after.gathered, given=iter([[x.gathered], []]), about=[x])
    a, b = z3.Consts("a b", Agent)
    assert prove(z3.Exists(a, z3.ForAll(b, x.at(a) <= x.at(b))))


def test_a_society_is_found_after_its_last_name_is_gone():
    def theorem():
        now = Society()
        return z3.Implies(now.gathered, now.step(coin, other_coin).step(True, coin).gathered)

    claim = theorem()
    gc.collect()
    assert prove(claim)


def test_theorem_2_has_no_counterexample_whatever_about_lists():
    with pytest.raises(ValueError, match="no counterexample"):
        counterexample(after.gathered, given=[x.gathered], about=[x], grid=1)


def test_a_step_is_shown_although_the_claim_names_none_of_its_agents():
    found = counterexample(everyone(lambda a: after.at(a) >= x[0] - 0.5), grid=1)
    assert found == [Step((0, 0, 0), False, False, (-1, 0, 1))]


def test_about_chooses_the_steps_that_are_shown():
    frozen = x.step(coin, None)
    both = counterexample(after[0] == frozen[0], grid=1)
    assert [step.right_out for step in both] == [False, None]
    assert counterexample(after[0] == frozen[0], about=[frozen, after], grid=1) == both[::-1]
    assert counterexample(after[0] == frozen[0], about=frozen, grid=1) == both[1:]
    assert counterexample(after[0] == frozen[0], about=x, grid=1) == both


def test_steps_by_hand_and_by_the_rule_are_shown_in_their_order():
    shifted = Society(lambda a: x.at(a) - 20)
    stepped = shifted.step(False, None)
    doubled = Society(lambda a: 2 * stepped.at(a))
    found = counterexample(doubled[0] == doubled[-1], grid=1)
    assert [step.after for step in found] == [(-20,) * 3, (-20, -20, -19), (-40, -40, -38)]
    assert [step.before for step in found] == [(0, 0, 0), found[0].after, found[1].after]


def test_a_society_keeps_the_values_that_it_was_built_with():
    scaled = [Society(lambda a: factor * x.at(a)) for factor in (1, -1)]  # noqa: B023
    assert prove(z3.And(scaled[0][0] == x[0], scaled[1][0] == -x[-1]))


@EITHER
@pytest.mark.parametrize(
    "claim",
    [
        z3.Exists(coin, after[0] < x[0]),
        z3.ForAll([other_coin, coin], after.step(True, True)[0] < x[0]),
        z3.Exists(left, after_jumps(x, left, 0)[0] < x[0]),
        everyone(lambda a: Society(lambda b: z3.Abs(x.at(b) - x.at(a)))[0] == 0),
    ],
)
def test_a_society_cannot_vary_inside_a_quantifier(ask, claim):
    with pytest.raises(ValueError, match="cannot stand inside a quantifier"):
        ask(claim)


def test_other_quantifiers_and_the_advice_on_some_coin_are_let_through():
    assert prove(z3.Exists(left, z3.And(x[0] - 1 <= left, left <= after[0])))
    assert prove(everyone(lambda a: x.at(a) <= x.step(True, True)[-1]))
    outcomes = [x.step(*coins) for coins in product((False, True), repeat=2)]
    assert prove(z3.Or([later[0] < x[0] for later in outcomes]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sum(x), "no fixed size"),
        (lambda: [position >= 0 for position in x], "use everyone"),
        (lambda: everyone(lambda a: a is x.left), "Python has already made it False"),
        (lambda: everyone(x.at), "must be a Z3 statement"),
        (lambda: prove(x[0]), "claim must be a Z3 statement"),
        (lambda: prove([x.gathered, after.gathered]), "z3.And"),
        (lambda: prove(after.gathered, given=x), "each of given must be a Z3 statement"),
        (lambda: prove(after.gathered, about=[x.gathered]), "about must list societies"),
        (lambda: after_jumps([0, 1, 2], 1, 1), r"x must be a Society\(\)"),
        (lambda: Society([0, 1, 2]), "at must be a function"),
        (lambda: Society(lambda a: None), "a position must be a finite number"),
        (lambda: x.step(0.1, 0.1), "a coin must be"),
        (lambda: x.step(left, right), "use after_jumps"),
        (lambda: counterexample(after.gathered, grid=0), "grid must be a whole number"),
        (lambda: counterexample(after.gathered, grid=0.1), "grid must be a whole number"),
        (lambda: counterexample(left > 0), "no Society"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
