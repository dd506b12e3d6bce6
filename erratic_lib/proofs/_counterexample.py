"""The least counterexample to a claim, in numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import z3

from .. import literal
from .._support import _inputs
from . import _terms
from ._prove import Question, possible, read, solver_for
from ._society import AfterJumps, Agent, Society, everyone, mentioned_in

_MOST_AGENTS = 8
_FARTHEST = 10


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


def counterexample(
    claim: Any, *, given: Any = (), about: Iterable[Society] | Society = (), grid: int = 10
) -> list[Step]:
    """The steps of the least counterexample on multiples of ``1/grid``. The list is never empty.

    ``claim`` and ``given`` are as in `prove`, and so are the errors. The steps come in the order
    in which their societies were made: a `Step` for each made by `Society.step`, and a
    `StepWithJumps` for each made by `after_jumps`. Each is replayed in plain Python, which must
    agree with it. If all come from one ``Society()``, a society built by hand gets a `Step`
    without coins that leads to it. Where there is no step to show, each society is shown as a
    `Step` in which nobody moves.

    ``about`` chooses the steps to show: ``about=[after]`` gives those that lead to ``after``.

    Least means fewest agents, then lowest positions from 0 up, then inward coins, then the other
    unknowns of the steps nearest to 0. That leaves Z3 no choice, so every version of it gives the
    same answer. The search covers up to 8 agents that start from 0 to 10, and unknowns from -10 to
    10. If it finds nothing it raises ``ValueError``, which proves nothing.
    """
    grid = _inputs.count("grid", grid, 1)
    question = read(claim, given, about)
    starts, shown = _starts_and_steps(question)
    if not starts:
        raise ValueError("the claim speaks of no Society, so there are no steps to show; use prove")
    moved = [x for x in dict.fromkeys([*shown, *question.societies]) if x not in starts]
    tossed = [x for x in moved if x.origin and not isinstance(x, AfterJumps)]
    coins = [coin for x in tossed for coin in x.origin[1:] if coin is not None]
    unknowns = _unknowns_in(rule for x in moved if x not in tossed for rule in x.definition)

    for size in range(3, _MOST_AGENTS + 1):
        solver = solver_for([*question.known, z3.Not(question.claim)])
        agents = _fix_size(solver, size)
        ticks = []
        for position in (x.at(agent) for x in starts for agent in agents):
            ticks.append(tick := z3.FreshInt())
            solver.add(position * grid == tick, tick >= 0, tick <= _FARTHEST * grid)
        solver.add(*(ticks[i] <= ticks[i + 1] for i in range(size - 1)))
        ranks = [z3.If(coin, 1, 0) for coin in coins]
        ranks += [_rank_on_grid(solver, unknown, grid) for unknown in unknowns]
        if not possible(solver):
            continue
        model = _least(solver, [*ticks, *ranks])
        return [
            _replay(model, agents, x) if x.origin else _without_coins(model, agents, x, starts)
            for x in shown
        ]
    raise ValueError(
        f"claim has no counterexample with up to {_MOST_AGENTS} agents "
        f"on multiples of 1/{grid} from 0 to {_FARTHEST}"
    )


def _starts_and_steps(question: Question) -> tuple[list[Society], list[Society]]:
    """The societies whose positions are searched, and those that each get a `Step`."""
    chosen = _with_ancestors(question.about)
    if stepped := [x for x in chosen if x.origin]:
        return [x for x in chosen if not x.origin], stepped
    societies = list(dict.fromkeys([*chosen, *question.societies]))
    made = [x for x in societies if _sources(x)]
    starts = [x for x in societies if x not in made]
    if not made or (len(starts) > 1 and not any(x.origin for x in made)):
        return starts, [*starts, *made]
    return starts, [x for x in chosen if x in made] or made


def _sources(x: Society) -> list[Society]:
    """The societies that ``x`` is made from, directly or not, oldest first."""
    return [other for other in mentioned_in([x[0]]) if other is not x]


def _with_ancestors(societies: Iterable[Society]) -> list[Society]:
    """Each of the societies once, after those that it came from."""
    pasts = ([*_with_ancestors(x.origin[:1] if x.origin else ()), x] for x in societies)
    return list(dict.fromkeys(x for past in pasts for x in past))


def _fix_size(solver: Any, size: int) -> list[Any]:
    """Tell the solver that there are exactly ``size`` agents, and return them."""
    solver.set(ematching=False)  # with so few agents, Z3's guessing of instances only costs time
    agents = [z3.FreshConst(Agent) for _ in range(size)]
    solver.add(z3.Distinct(agents), everyone(lambda one: z3.Or([one == a for a in agents])))
    return agents


def _unknowns_in(terms: Iterable[Any]) -> list[Any]:
    """The coins in these terms, and then the numbers, each once."""
    found = [symbol() for symbol in _terms.symbols(terms) if symbol.arity() == 0]
    return [*filter(z3.is_bool, found), *filter(z3.is_arith, found)]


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
            if possible(solver, unknown <= middle):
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
    model: Any, agents: Sequence[Any], x: Society, starts: Sequence[Society]
) -> Step:
    """A step to ``x`` from the last society behind it that was not built by hand."""
    earlier = [other for other in _sources(x) if other.origin or other in starts]
    before = _positions(model, agents, earlier[-1] if earlier and len(starts) == 1 else x)
    return Step(before, None, None, _positions(model, agents, x))


def _replay(model: Any, agents: Sequence[Any], society: Society) -> Step:
    def tossed(coin: Any) -> bool | None:
        return bool(model.eval(coin, model_completion=True)) if z3.is_expr(coin) else coin

    earlier, left, right = society.origin
    before = _positions(model, agents, earlier)
    if isinstance(society, AfterJumps):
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
