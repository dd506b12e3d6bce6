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

`after_jumps` makes a step of another rule, in which the extremists jump by any amounts.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import z3
from z3.z3util import get_vars

from . import literal

__all__ = [
    "Agent",
    "Society",
    "Step",
    "StepWithJumps",
    "after_jumps",
    "counterexample",
    "everyone",
    "jump",
    "prove",
]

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


class _AfterJumps(Society):
    """A society whose ``origin`` holds two jumps in place of the two coins."""


def after_jumps(x: Society, left: Any, right: Any) -> Society:
    """The society after its two extremists jump inward by any amounts.

    ``left`` and ``right`` are numbers or Z3 terms, and an outward jump is negative. So the paper's
    rule has jumps of 1 and -1, and a jump of 0 freezes its side. Give a ``z3.Real`` to cover every
    amount at once, or a term such as ``(x[1] - x[0]) / 2`` for a jump that depends on the society.

    Examples
    --------
    A gathered society stays so if no inward jump is longer than 1, and not otherwise:

    >>> x = Society()
    >>> left, right = z3.Reals("left right")
    >>> after = after_jumps(x, left, right)
    >>> short = [x.gathered, left <= 1, right <= 1]
    >>> prove(after.gathered, given=short, about=[after])
    True
    >>> (step,) = counterexample(
    ...     after.gathered, given=[x.gathered], about=[after], grid=1
    ... )
    >>> print(*step.before, "to", *step.after)
    0 0 0 0 to 0 0 2 2
    >>> print(step.left_jump, step.right_jump)
    2 -2
    """
    left, right = _amount("left", left), _amount("right", right)

    def at(agent: Any) -> Any:
        return x.at(agent) + z3.If(agent == x.left, left, 0) - z3.If(agent == x.right, right, 0)

    return _AfterJumps(at, origin=(x, left, right))


def _amount(name: str, value: Any) -> Any:
    """A jump as a real Z3 term. A float stands for the decimal that was typed."""
    if z3.is_arith(value):
        return z3.ToReal(value) if value.is_int() else value
    try:
        return z3.RealVal(Fraction(str(value)))
    except ValueError:
        raise TypeError(
            f"{name} must be a finite number or a Z3 term for one, got {value!r}. "
            "For a coin, write z3.If(coin, -1, 1), or use Society.step"
        ) from None


@dataclass(frozen=True)
class Step:
    """One step of a counterexample, in numbers.

    ``before`` and ``after`` are the sorted positions. ``left_out`` and ``right_out`` are the
    coins: True for an outward jump, and None for a side that tossed none, such as a frozen one.
    """

    before: tuple[Fraction, ...]
    left_out: bool | None
    right_out: bool | None
    after: tuple[Fraction, ...]


@dataclass(frozen=True)
class StepWithJumps(Step):
    """A `Step` made by `after_jumps`, with the two inward jumps. An outward one is negative."""

    left_jump: Fraction
    right_jump: Fraction


def prove(claim: Any, *, given: Iterable[Any] = (), about: Iterable[Society] = ()) -> bool:
    """True if ``claim`` follows from ``given``, and False if there is a counterexample.

    Parameters
    ----------
    claim
        A Z3 statement. It must hold for all values of the unknowns in it, coins included.
    given
        The hypotheses, as Z3 statements.
    about
        Every `Society` mentioned; one made by `Society.step` or `after_jumps` brings in its past.
        Of a society that is left out, Z3 does not know that ``x[0]`` is its least position, so a
        true claim can come out False.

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
    """The steps of the least counterexample on multiples of ``1/grid``. The list is never empty.

    The other arguments are as in `prove`. There is one `Step` for each society made by
    `Society.step`, and one `StepWithJumps` for each made by `after_jumps`. Each is replayed in
    plain Python, which must agree with it.

    If ``about`` holds neither kind, there are no coins, and nothing to replay. Where it holds one
    ``Society()`` and others built from it by hand, a `Step` leads from that one to each of the
    others. Otherwise each society is shown as a `Step` in which nobody moves.

    Least means fewest agents, then lowest positions from 0 up, then inward coins, then the other
    unknowns of the steps nearest to 0. That leaves Z3 no choice, so every version of it gives the
    same answer. The search covers up to 8 agents that start from 0 to 10, and unknowns from -10 to
    10. If it finds nothing it raises ``ValueError``, which proves nothing.
    """
    societies, hypotheses = _with_ancestors(about), [*given, z3.Not(claim)]
    stepped = [x for x in societies if x.origin is not None]
    starts = [x for x in societies if x.origin is None]
    built = [] if stepped else [x for x in starts if not z3.is_func_decl(x.at)]
    starts = [x for x in starts if x not in built]
    if not starts:
        raise ValueError(
            "about must list the Society() that the claim starts from, and any society built "
            "from it by hand, as in about=[x, after]"
        )
    tossed = [x for x in stepped if not isinstance(x, _AfterJumps)]
    coins = [coin for x in tossed for coin in x.origin[1:] if coin is not None]
    jumps = [amount for x in stepped if x not in tossed for amount in x.origin[1:]]
    unknowns = _unknowns_in([*jumps, *(x[0] for x in built)])

    for size in range(3, _MOST_AGENTS + 1):
        solver = _solver(hypotheses, societies)
        agents = _fix_size(solver, size)
        ticks = []
        for position in (x.at(agent) for x in starts for agent in agents):
            ticks.append(tick := z3.FreshInt())
            solver.add(position * grid == tick, tick >= 0, tick <= _FARTHEST * grid)
        solver.add(*(ticks[i] <= ticks[i + 1] for i in range(size - 1)))
        ranks = [z3.If(coin, 1, 0) for coin in coins]
        ranks += [_rank_on_grid(solver, unknown, grid) for unknown in unknowns]
        if not _possible(solver):
            continue
        model = _least(solver, [*ticks, *ranks])
        if stepped:
            return [_replay(model, agents, x) for x in stepped]
        return _without_coins(model, agents, starts, built)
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


def _unknowns_in(terms: Iterable[Any]) -> list[Any]:
    """The coins in these terms, and then the numbers, each once."""
    found = {unknown.get_id(): unknown for term in terms for unknown in get_vars(term)}
    return [*filter(z3.is_bool, found.values()), *filter(z3.is_arith, found.values())]


def _rank_on_grid(solver: Any, unknown: Any, grid: int) -> Any:
    """Keep an unknown on the grid, and return its place in the order 0, 1, -1, 2, -2, ..."""
    if z3.is_bool(unknown):
        return z3.If(unknown, 1, 0)
    tick = z3.FreshInt()
    solver.add(unknown * grid == tick, tick >= -_FARTHEST * grid, tick <= _FARTHEST * grid)
    return z3.If(tick > 0, 2 * tick - 1, -2 * tick)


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


def _number(model: Any, term: Any) -> Fraction:
    return Fraction(model.eval(term, model_completion=True).as_string())


def _positions(model: Any, agents: Sequence[Any], x: Society) -> tuple[Fraction, ...]:
    return tuple(sorted(_number(model, x.at(agent)) for agent in agents))


def _without_coins(
    model: Any, agents: Sequence[Any], starts: Sequence[Society], built: Sequence[Society]
) -> list[Step]:
    if built and len(starts) == 1:
        pairs = [(starts[0], x) for x in built]
    else:
        pairs = [(x, x) for x in [*starts, *built]]
    return [
        Step(_positions(model, agents, earlier), None, None, _positions(model, agents, later))
        for earlier, later in pairs
    ]


def _replay(model: Any, agents: Sequence[Any], society: Society) -> Step:
    def tossed(coin: Any) -> bool | None:
        return bool(model.eval(coin, model_completion=True)) if z3.is_expr(coin) else coin

    earlier, left, right = society.origin
    before = _positions(model, agents, earlier)
    if isinstance(society, _AfterJumps):
        step = _step_by_jumps(before, _number(model, left), _number(model, right))
    else:
        step = _step_by_coins(before, tossed(left), tossed(right))
    if step.after != _positions(model, agents, society):
        raise AssertionError(f"the encoding and the plain rule disagree on {before}")
    return step


def _step_by_coins(
    before: tuple[Fraction, ...], left_out: bool | None, right_out: bool | None
) -> Step:
    # On a frozen side, a distant decoy takes the jump.
    low = [before[0] - 3] if left_out is None else []
    high = [before[-1] + 3] if right_out is None else []
    after = literal.step([*low, *before, *high], bool(left_out), bool(right_out))
    return Step(before, left_out, right_out, after[len(low) :][: len(before)])


def _step_by_jumps(before: tuple[Fraction, ...], left: Fraction, right: Fraction) -> Step:
    after = tuple(sorted([before[0] + left, *before[1:-1], before[-1] - right]))
    left_out, right_out = (None if amount == 0 else amount < 0 for amount in (left, right))
    return StepWithJumps(before, left_out, right_out, after, left, right)
