"""One step of the rule as logic, so that Z3 can prove things about it for every N.

Agents are members of a set of unknown size, and a society gives each a real position. Nothing
is sorted: four agents are named, and all others are said to lie between them. So a
proof holds for any number of agents, ties included.

This module needs ``z3-solver``, which the ``notebook`` extra installs, and an import of its own.

Examples
--------
A gathered society is still gathered one step later, whatever the two coins say:

>>> import z3
>>> from erratic_lib.proofs import Society, counterexample, prove
>>> x = Society()
>>> after = x.step(z3.Bool("left_out"), z3.Bool("right_out"))
>>> prove(after.gathered, given=[x.gathered], about=[after])
True

Without that hypothesis the claim is false, and Z3 finds the smallest society that shows it:

>>> prove(after.gathered, about=[after])
False
>>> (step,) = counterexample(after.gathered, about=[after], grid=1)
>>> [int(position) for position in step.before], [int(position) for position in step.after]
([0, 0, 2, 2], [-1, 0, 2, 3])
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import z3

from .models import literal

__all__ = ["Agent", "Society", "Step", "counterexample", "everyone", "jump", "prove"]

Agent = z3.DeclareSort("Agent")

# Z3's own count of work, not seconds, so that a slow machine reaches the same answer.
_WORK_LIMIT = 20_000_000
_MOST_AGENTS = 8
_FARTHEST = 10

# §4.2 prints the next three definitions, so their lines are no longer than the book's.


def everyone(holds: Callable[[Any], Any]) -> Any:
    """The Z3 statement that ``holds(agent)`` for every agent.

    For example, ``everyone(lambda agent: x.at(agent) <= 0)`` says that nobody in the
    `Society` ``x`` is right of 0.
    """
    agent = z3.FreshConst(Agent)
    return z3.ForAll(agent, holds(agent))


def jump(outward: Any, inward: int) -> Any:
    """An extremist's jump, as a Z3 term: ``inward``, reversed if ``outward``.

    ``inward`` is +1 for the left extremist and -1 for the right. A coin of None gives
    0.
    """
    return 0 if outward is None else z3.If(outward, -inward, inward)


class Society:
    """Any three or more agents on the line, ties included.

    ``x = Society()`` makes one about which nothing else is known. As in a sorted
    list, ``x[0]`` and ``x[-1]`` are the extremists' positions, and ``x[1]`` and
    ``x[-2]`` the ends of the core. They are Z3 terms, so ``x[-1] - x[0] <= 2`` is a
    statement. All societies are made of the same agents, so two of them can be
    compared agent by agent, with `everyone`.

    ``x.at(agent)`` is an agent's position, ``x.left`` and ``x.right`` are the two
    agents that jump, and ``x.gathered`` states that the core spans at most 1. Pass
    ``at`` to define a society by another: ``Society(lambda agent: -x.at(agent))`` is
    the mirror image of ``x``. Only `step` sets ``origin``, to the earlier society and
    the two coins.
    """

    def __init__(self, at: Any = None, origin: Any = None) -> None:
        self.at = z3.FreshFunction(Agent, z3.RealSort()) if at is None else at
        self.origin = origin
        self.named = [z3.FreshConst(Agent) for _ in range(4)]
        self.left, core_left, core_right, self.right = self.named
        self.gathered = self[-2] - self[1] <= 1

        def in_core(agent: Any) -> Any:
            return z3.And(agent != self.left, agent != self.right)

        def between(agent: Any) -> Any:
            return z3.And(self[1] <= self.at(agent), self.at(agent) <= self[-2])

        # Any of several tied agents may get a name, so a proof covers every choice.
        self.facts = [
            z3.And(self.left != self.right, in_core(core_left), in_core(core_right)),
            z3.And(self[0] <= self[1], self[-2] <= self[-1]),
            everyone(lambda agent: z3.Implies(in_core(agent), between(agent))),
        ]

    def __getitem__(self, rank: int) -> Any:
        if rank not in (0, 1, -2, -1):
            raise IndexError(f"rank must be 0, 1, -2 or -1, got {rank}")
        return self.at(self.named[rank])

    def step(self, left_out: Any, right_out: Any) -> "Society":
        """The society one step later, whose extremists and core are named afresh.

        Each coin is true for an outward jump. Give a ``z3.Bool`` to cover both
        outcomes, True or False to fix one, or None to freeze that side.
        """

        def at(agent: Any) -> Any:
            as_left = z3.If(agent == self.left, jump(left_out, +1), 0)
            as_right = z3.If(agent == self.right, jump(right_out, -1), 0)
            return self.at(agent) + as_left + as_right

        return Society(at, origin=(self, left_out, right_out))


@dataclass(frozen=True)
class Step:
    """One step of a counterexample, in numbers.

    ``before`` and ``after`` are the sorted positions. ``left_out`` and ``right_out`` are the
    coins: True for an outward jump, and None for a frozen side.
    """

    before: tuple[Fraction, ...]
    left_out: bool | None
    right_out: bool | None
    after: tuple[Fraction, ...]


def prove(claim: Any, *, given: Iterable[Any] = (), about: Iterable[Society] = ()) -> bool:
    """True if ``claim`` follows from ``given``, and False if there is a counterexample.

    Parameters
    ----------
    claim
        A Z3 statement. It must hold for all values of the unknowns in it, coins included.
    given
        The hypotheses, as Z3 statements.
    about
        Every `Society` mentioned; one made by `Society.step` brings in its past. Of a society
        that is left out, Z3 does not know that ``x[0]`` is its least position, so a true claim
        can come out False.

    Raises
    ------
    ValueError
        If nothing meets the hypotheses, since anything would then follow from them.
    RuntimeError
        If Z3 cannot decide within a fixed amount of work.
    """
    solver = _solver(given, _with_ancestors(about))
    if not _possible(solver):
        raise ValueError("given contradicts itself, so anything would follow from it")
    return not _possible(solver, z3.Not(claim))


def counterexample(
    claim: Any, *, given: Iterable[Any] = (), about: Iterable[Society], grid: int = 10
) -> list[Step]:
    """The steps of the least counterexample on multiples of ``1/grid``, replayed by the rule.

    The other arguments are as in `prove`. There is one `Step` for each society made by
    `Society.step`, and `literal.step` must agree with it.

    Least means fewest agents, then lowest positions from 0 up, then inward coins. That leaves
    Z3 no choice, so every version of it gives the same answer. The search covers up to 8 agents
    that start from 0 to 10. If it finds nothing it raises ``ValueError``, which proves nothing.
    """
    societies, hypotheses = _with_ancestors(about), [*given, z3.Not(claim)]
    starts = [x for x in societies if x.origin is None]
    stepped = [x for x in societies if x.origin is not None]
    coins = [coin for x in stepped for coin in x.origin[1:] if coin is not None]
    for size in range(3, _MOST_AGENTS + 1):
        solver = _solver(hypotheses, societies)
        agents = _fix_size(solver, size)
        ticks = []
        for position in (x.at(agent) for x in starts for agent in agents):
            ticks.append(tick := z3.FreshInt())
            solver.add(position * grid == tick, tick >= 0, tick <= _FARTHEST * grid)
        solver.add(*(ticks[i] <= ticks[i + 1] for i in range(size - 1)))
        if _possible(solver):
            model = _least(solver, [*ticks, *(z3.If(coin, 1, 0) for coin in coins)])
            return [_replay(model, agents, x) for x in stepped]
    raise ValueError(
        f"claim has no counterexample with up to {_MOST_AGENTS} agents "
        f"on multiples of 1/{grid} from 0 to {_FARTHEST}"
    )


def _with_ancestors(societies: Iterable[Society]) -> list[Society]:
    """Each of the societies once, after those that it came from."""
    pasts = ([*_with_ancestors(x.origin[:1] if x.origin else ()), x] for x in societies)
    return list(dict.fromkeys(x for past in pasts for x in past))


def _solver(given: Iterable[Any], societies: Iterable[Society]) -> Any:
    solver = z3.SimpleSolver()
    solver.set(rlimit=_WORK_LIMIT)
    solver.add(*given, *(fact for x in societies for fact in x.facts))
    return solver


def _possible(solver: Any, *extra: Any) -> bool:
    answer = solver.check(*extra)
    if answer == z3.unknown:
        raise RuntimeError(f"Z3 could not decide: {solver.reason_unknown()}")
    return bool(answer == z3.sat)


def _fix_size(solver: Any, size: int) -> list[Any]:
    """Tell the solver that there are exactly ``size`` agents, and return them."""
    solver.set(ematching=False)  # with so few agents, Z3's guessing of instances only costs time
    agents = [z3.FreshConst(Agent) for _ in range(size)]
    solver.add(z3.Distinct(agents), everyone(lambda one: z3.Or([one == a for a in agents])))
    return agents


def _least(solver: Any, unknowns: Sequence[Any]) -> Any:
    """The model in which each whole number in turn is least. The solver must hold a model."""
    model = solver.model()
    for unknown in unknowns:
        low = 0
        while low < (high := model.eval(unknown, model_completion=True).as_long()):
            middle = (low + high) // 2
            if _possible(solver, unknown <= middle):
                model = solver.model()
            else:
                low = middle + 1
        solver.add(unknown == low)
    return model


def _replay(model: Any, agents: Sequence[Any], society: Society) -> Step:
    def positions(x: Society) -> tuple[Fraction, ...]:
        values = (model.eval(x.at(agent), model_completion=True) for agent in agents)
        return tuple(sorted(value.as_fraction() for value in values))

    def tossed(coin: Any) -> bool | None:
        return bool(model.eval(coin, model_completion=True)) if z3.is_expr(coin) else coin

    earlier, left_coin, right_coin = society.origin
    before, left_out, right_out = positions(earlier), tossed(left_coin), tossed(right_coin)
    # On a frozen side, a distant decoy takes the jump.
    low = [before[0] - 3] if left_out is None else []
    high = [before[-1] + 3] if right_out is None else []
    after = literal.step([*low, *before, *high], bool(left_out), bool(right_out))
    after = after[len(low) :][: len(before)]
    if after != positions(society):
        raise AssertionError(f"the encoding and literal.step disagree on {before}")
    return Step(before, left_out, right_out, after)
