from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import z3

from erratic_lib import literal, proofs
from erratic_lib.proofs import Society, Step, counterexample, everyone, prove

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


def test_only_the_societies_listed_are_known_to_be_ordered():
    x = Society()
    mirror = Society(lambda agent: -x.at(agent))
    assert prove(mirror[0] == -x[-1], about=[x, mirror])
    assert not prove(mirror[0] == -x[-1], about=[x])


def test_contradictory_hypotheses_prove_nothing():
    x = Society()
    with pytest.raises(ValueError, match="contradicts itself"):
        prove(x.gathered, given=[x[0] > x[-1]], about=[x])


def test_running_out_of_work_is_not_a_proof(monkeypatch):
    monkeypatch.setattr(proofs, "_WORK_LIMIT", 10)
    x = Society()
    after = x.step(LEFT, RIGHT)
    with pytest.raises(RuntimeError, match="could not decide"):
        prove(after.gathered, given=[x.gathered], about=[after])


@pytest.mark.parametrize("seed", [1, 2])
def test_the_counterexample_is_the_least_one_however_z3_searches(seed, monkeypatch):
    solver = z3.SimpleSolver

    def seeded():
        made = solver()
        made.set(random_seed=seed)
        return made

    monkeypatch.setattr(z3, "SimpleSolver", seeded)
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
    monkeypatch.setattr(proofs, "_MOST_AGENTS", 4)
    x = Society()
    after = x.step(LEFT, RIGHT)
    with pytest.raises(ValueError, match="no counterexample"):
        counterexample(after.gathered, given=[x.gathered], about=[after])


def test_replaying_exposes_a_wrong_encoding(monkeypatch):
    monkeypatch.setattr(proofs, "jump", lambda outward, inward: 2 * inward)
    x = Society()
    after = x.step(LEFT, RIGHT)
    with pytest.raises(AssertionError, match="disagree"):
        counterexample(after.gathered, given=[x.gathered], about=[after], grid=1)


def test_only_the_named_ranks_have_positions():
    with pytest.raises(IndexError, match="got 2"):
        Society()[2]
