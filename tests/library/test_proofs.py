from dataclasses import astuple
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import z3

from erratic_lib import literal, proofs
from erratic_lib.proofs import (
    Society,
    Step,
    StepWithJumps,
    after_jumps,
    counterexample,
    everyone,
    prove,
)

LEFT, RIGHT = z3.Bools("left_out right_out")


def is_exactly(society, positions):
    """Hypotheses that pin a society to these positions."""
    agents = [z3.FreshConst(proofs.Agent) for _ in positions]
    places = [society.at(agent) == p for agent, p in zip(agents, positions, strict=True)]
    return [
        *places,
        z3.Distinct(agents),
        everyone(lambda a: z3.Or([a == b for b in agents])),
    ], agents


@pytest.mark.parametrize("n", [3, 4, 6])
def test_the_encoded_step_is_the_literal_step(n):
    rng = np.random.default_rng(n)
    # Few values, so that ties are common.
    starts = [[0] * n, *rng.integers(-3, 4, (2, n)).tolist()]
    for thirds, coins in product(starts, product((False, True), repeat=2)):
        start = [Fraction(k, 3) for k in thirds]
        expected = literal.step(start, *coins)
        x = Society()
        after = x.step(*coins)
        given, agents = is_exactly(x, start)
        ranks = [after[rank] == expected[rank] for rank in (0, 1, -2, -1)]
        counts = [
            z3.Sum([z3.If(after.at(agent) == p, 1, 0) for agent in agents]) == expected.count(p)
            for p in set(expected)
        ]
        assert prove(z3.And(*ranks, *counts), given=given, about=[after]), (start, coins)


def test_any_tied_agent_may_be_the_one_that_moves():
    x = Society()
    given, agents = is_exactly(x, [0, 0, 0, 5])
    may_move = [not prove(x.left != agent, given=given, about=[x]) for agent in agents]
    assert may_move == [True, True, True, False]


def test_a_proof_is_not_limited_to_small_societies():
    x = Society()
    agents = [z3.FreshConst(proofs.Agent) for _ in range(12)]
    assert not prove(z3.Not(z3.Distinct(agents)), about=[x])


def test_a_step_brings_in_its_past():
    x = Society()
    later = x.step(LEFT, RIGHT).step(*z3.Bools("left_again right_again"))
    assert prove(later.gathered, given=[x.gathered], about=[later])
    assert not prove(later.gathered, about=[later])


def test_a_society_built_by_hand_is_known_to_be_ordered_whatever_about_lists():
    x = Society()
    mirror = Society(lambda agent: -x.at(agent))
    for about in [x, mirror], [x], mirror, ():
        assert prove(mirror[0] == -x[-1], about=about)
        assert not prove(mirror[0] == -x[0], about=about)


def test_contradictory_hypotheses_prove_nothing():
    x = Society()
    with pytest.raises(ValueError, match="contradicts itself"):
        prove(x.gathered, given=[x[0] > x[-1]], about=[x])


def test_running_out_of_work_is_not_a_proof(monkeypatch):
    monkeypatch.setattr(proofs._prove, "_WORK_LIMIT", 10)
    x = Society()
    after = x.step(LEFT, RIGHT)
    with pytest.raises(RuntimeError, match="could not decide"):
        prove(after.gathered, given=[x.gathered], about=[after])


def search_with(seed, monkeypatch):
    solver = z3.SimpleSolver

    def seeded():
        made = solver()
        made.set(random_seed=seed)
        return made

    monkeypatch.setattr(z3, "SimpleSolver", seeded)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_counterexample_is_the_least_one_however_z3_searches(seed, monkeypatch):
    search_with(seed, monkeypatch)
    x = Society()
    after = x.step(LEFT, RIGHT)
    found = counterexample(after.gathered, about=[after], grid=4)
    far = Fraction(5, 4)
    assert found == [Step((0, 0, far, far), True, True, (-1, 0, far, far + 1))]


@pytest.mark.parametrize(
    ("coins", "expected"), [((LEFT, None), (0, 0, 1)), ((None, RIGHT), (-1, 0, 0))]
)
def test_a_frozen_side_stays_put(coins, expected):
    x = Society()
    after = x.step(*coins)
    (found,) = counterexample(after[-1] - after[0] <= x[-1] - x[0], about=[after], grid=1)
    assert (found.before, found.after) == ((0, 0, 0), expected)


def test_a_true_claim_has_no_counterexample(monkeypatch):
    monkeypatch.setattr(proofs._counterexample, "_MOST_AGENTS", 4)
    x = Society()
    after = x.step(LEFT, RIGHT)
    with pytest.raises(ValueError, match="no counterexample"):
        counterexample(after.gathered, given=[x.gathered], about=[after])


def test_replaying_exposes_a_wrong_encoding(monkeypatch):
    monkeypatch.setattr(proofs._society, "jump", lambda outward, inward: 2 * inward)
    x = Society()
    after = x.step(LEFT, RIGHT)
    with pytest.raises(AssertionError, match="disagree"):
        counterexample(after.gathered, given=[x.gathered], about=[after], grid=1)


def test_only_the_named_ranks_have_positions():
    with pytest.raises(IndexError, match="got 2"):
        Society()[2]


def test_jumps_of_one_unit_are_the_papers_step():
    x = Society()
    by_coins = x.step(LEFT, RIGHT)
    by_jumps = after_jumps(x, z3.If(LEFT, -1, 1), z3.If(RIGHT, -1, 1))
    same = everyone(lambda agent: by_coins.at(agent) == by_jumps.at(agent))
    assert prove(same, about=[by_coins, by_jumps])
    (old,), (new,) = (counterexample(y.gathered, about=[y], grid=2) for y in (by_coins, by_jumps))
    assert astuple(new) == (*astuple(old), -1, -1)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_least_jumps_that_break_theorem_2_however_z3_searches(seed, monkeypatch):
    search_with(seed, monkeypatch)
    x, (left, right) = Society(), z3.Reals("left right")
    after = after_jumps(x, left, right)
    found = counterexample(after.gathered, given=[x.gathered], about=[after], grid=4)
    far = Fraction(5, 4)
    assert found == [StepWithJumps((0, 0, 0, 0), False, True, (0, 0, far, far), far, -far)]


@pytest.mark.parametrize(
    "amount", [1.1, Fraction(11, 10), np.float64(1.1), z3.Q(11, 10)], ids=lambda a: type(a).__name__
)
def test_a_fixed_jump_is_exact_and_need_not_lie_on_the_grid(amount):
    x = Society()
    after = after_jumps(x, -amount, 0)
    (found,) = counterexample(after[0] >= x[0], about=[after], grid=1)
    far = Fraction(-11, 10)
    assert found == StepWithJumps((0, 0, 0), True, None, (far, 0, 0), far, 0)


def test_a_jump_may_depend_on_the_society_and_follow_the_papers_step():
    x = Society()
    middle = x.step(True, True)
    after = after_jumps(middle, (middle[1] - middle[0]) / 3, z3.Int("whole"))
    first, second = counterexample(after[-1] <= middle[-1], about=[after], grid=1)
    assert first == Step((0, 0, 0), True, True, (-1, 0, 1))
    assert (second.left_jump, second.right_jump) == (Fraction(1, 3), -1)
    assert second.after == (Fraction(-2, 3), 0, 2)


@pytest.mark.parametrize("amount", [True, None, LEFT, float("nan"), float("inf"), [1]], ids=str)
def test_a_jump_is_not_a_coin_or_anything_else_but_a_number(amount):
    with pytest.raises(TypeError, match="right must be a finite number"):
        after_jumps(Society(), 1, amount)


def doubled_by_hand(x):
    def at(agent):
        as_left = z3.If(agent == x.left, z3.If(LEFT, -2, 2), 0)
        return x.at(agent) + as_left + z3.If(agent == x.right, z3.If(RIGHT, 2, -2), 0)

    return Society(at)


@pytest.mark.parametrize("order", [1, -1])
def test_a_step_built_by_hand_has_its_counterexample(order):
    x = Society()
    after = doubled_by_hand(x)
    found = counterexample(after.gathered, given=[x.gathered], about=[x, after][::order], grid=1)
    assert found == [Step((0, 0, 0, 0), None, None, (0, 0, 2, 2))]


def test_a_society_built_by_hand_may_leave_the_searched_range():
    x = Society()
    mirror = Society(lambda agent: -x.at(agent) / 3)
    (found,) = counterexample(mirror[0] >= 0, about=[x, mirror], grid=1)
    assert (found.before, found.after) == ((0, 0, 1), (Fraction(-1, 3), 0, 0))


def test_a_claim_without_a_step_has_its_counterexample():
    x, y = Society(), Society()
    wide = (0, 0, 2, 2)
    assert counterexample(x.gathered, about=[x], grid=1) == [Step(wide, None, None, wide)]
    found = counterexample(x[-1] <= y[-1], about=[x, y], grid=1)
    assert [step.before for step in found] == [(0, 0, 1), (0, 0, 0)]


def test_the_search_finds_its_own_start():
    x = Society()
    after = doubled_by_hand(x)
    for about in [after], [x], []:
        found = counterexample(after.gathered, given=[x.gathered], about=about, grid=1)
        assert found == [Step((0, 0, 0, 0), None, None, (0, 0, 2, 2))]
