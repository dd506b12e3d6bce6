"""Reading a question, and putting it to Z3."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import z3

from . import _guards
from ._society import Society, as_statement, mentioned_in

# Z3's own count of work, not seconds, so that a slow machine reaches the same answer.
_WORK_LIMIT = 20_000_000


def prove(claim: Any, *, given: Any = (), about: Iterable[Society] | Society = ()) -> bool:
    """True if ``claim`` follows from ``given``, and False if there is a counterexample.

    Parameters
    ----------
    claim
        A Z3 statement. It must hold for all values of the unknowns in it, coins included. Build
        it with ``z3.If``, ``z3.And``, ``z3.Or`` and ``z3.Not``, and not with Python's own words.
    given
        The hypotheses: a Z3 statement, or a list of them.
    about
        Not needed, since the societies are found in the statements. It chooses what
        `counterexample` shows, and is taken here so that both can be given the same arguments.

    Raises
    ------
    TypeError
        If a statement, or a part of one, is Python's True or False.
    ValueError
        If nothing meets the hypotheses, since anything would then follow from them. Or if Z3
        would misread the question: a quotient of whole numbers, a divisor that can be 0, a float
        that Python has rounded, or a quantifier over something that a society depends on.
    RuntimeError
        If Z3 cannot decide within a fixed amount of work.
    """
    question = read(claim, given, about)
    solver = solver_for(question.known)
    if not possible(solver):
        raise ValueError("given contradicts itself, so anything would follow from it")
    return not possible(solver, z3.Not(question.claim))


@dataclass(frozen=True)
class Question:
    """A claim that Z3 reads as it was meant. ``known`` is what is given, and what societies are."""

    claim: Any
    known: list[Any]
    societies: list[Society]
    about: list[Society]


def read(claim: Any, given: Any, about: Any) -> Question:
    claim = as_statement("claim", claim)
    given = [as_statement("each of given", each) for each in _listed(given)]
    about = _listed(about)
    for x in about:
        if not isinstance(x, Society):
            raise TypeError(f"about must list societies, got {x!r}")
    for statement in claim, *given:
        _guards.refuse_python_bools(statement)

    societies = mentioned_in([claim, *given, *(x[0] for x in about)])
    known = [*given, *(fact for x in societies for fact in x.facts)]
    written = [claim, *given, *(rule for x in societies for rule in x.definition)]
    _guards.refuse_misreadings(written)
    doubts = [doubt for statement in written for doubt in _guards.doubts(statement)]
    if doubts and possible(solver_for(known), z3.Or(doubts)):
        raise ValueError(
            "a divisor can be 0, a modulus 0 or negative, or a power undefined, and Z3 would make "
            "up a value. Rule that out in given, or choose the value, as in z3.If(b == 0, 0, a / b)"
        )
    return Question(claim, known, societies, about)


def _listed(value: Any) -> list[Any]:
    """The items of a list, or of lists within it. Anything else is one item."""
    if isinstance(value, Society | str) or not isinstance(value, Iterable | z3.AstVector):
        return [value]
    return [item for part in value for item in _listed(part)]


def solver_for(statements: Iterable[Any]) -> Any:
    solver = z3.SimpleSolver()
    solver.set(rlimit=_WORK_LIMIT)
    solver.add(*statements)
    return solver


def possible(solver: Any, *extra: Any) -> bool:
    answer = solver.check(*extra)
    if answer == z3.unknown:
        raise RuntimeError(f"Z3 could not decide: {solver.reason_unknown()}")
    return bool(answer == z3.sat)
