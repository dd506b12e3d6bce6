"""Societies and their steps as Z3 terms, and the way back from a term to its societies."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from typing import Any, NoReturn

import numpy as np
import z3

from . import _terms

Agent = z3.DeclareSort("Agent")

# The society that each symbol belongs to, by the symbol's id. It keeps them all alive, since a
# claim can outlive every name for its society, as in `prove(Society().gathered)`.
_OWNERS: dict[int, "Society"] = {}
_SERIAL_NUMBERS: dict["Society", int] = {}

# §4.2 prints the next three definitions, so their lines are no longer than the book's.


def everyone(holds: Callable[[Any], Any]) -> Any:
    """The Z3 statement that ``holds(agent)`` for every agent.

    For example, ``everyone(lambda agent: x.at(agent) <= 0)`` says that nobody in the
    `Society` ``x`` is right of 0.
    """
    agent = z3.FreshConst(Agent)
    return z3.ForAll(agent, as_statement("holds(agent)", holds(agent)))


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
        # An unknown function. If `at` is given, a last fact makes the two equal.
        self.at, self.definition = _positions(at)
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
            *self.definition,
        ]
        _remember(self)  # so that `prove` finds these facts from any claim about it

    def __getitem__(self, rank: int) -> Any:
        if rank not in (0, 1, -2, -1):
            raise IndexError(f"rank must be 0, 1, -2 or -1, got {rank}")
        return self.at(self.named[rank])

    def __iter__(self) -> NoReturn:
        # Otherwise sum(x) would stop after x[1], and say nothing.
        raise TypeError("a Society has no fixed size to loop over; use everyone")

    def step(self, left_out: Any, right_out: Any) -> "Society":
        """The society one step later, whose extremists and core are named afresh.

        Each coin is true for an outward jump. Give a ``z3.Bool`` to cover both
        outcomes, True or False to fix one, or None to freeze that side.
        """
        left_out, right_out = _coin(left_out), _coin(right_out)

        def at(agent: Any) -> Any:
            as_left = z3.If(agent == self.left, jump(left_out, +1), 0)
            as_right = z3.If(agent == self.right, jump(right_out, -1), 0)
            return self.at(agent) + as_left + as_right

        return Society(at, origin=(self, left_out, right_out))


class AfterJumps(Society):
    """A society whose ``origin`` holds two jumps in place of the two coins."""


def after_jumps(x: Society, left: Any, right: Any) -> Society:
    """The society after its two extremists jump inward by any amounts.

    ``left`` and ``right`` are numbers or Z3 terms, and an outward jump is negative. So the paper's
    rule has jumps of 1 and -1, and a jump of 0 freezes its side. Give a ``z3.Real`` to cover every
    amount at once, or a term such as ``(x[1] - x[0]) / 2`` or ``z3.If(x[0] == x[1], 2, 1)`` for a
    jump that depends on the society.

    Examples
    --------
    A gathered society stays so if no inward jump is longer than 1, and not otherwise:

    >>> from erratic_lib.proofs import counterexample, prove
    >>> x = Society()
    >>> left, right = z3.Reals("left right")
    >>> after = after_jumps(x, left, right)
    >>> prove(after.gathered, given=[x.gathered, left <= 1, right <= 1])
    True
    >>> (step,) = counterexample(after.gathered, given=[x.gathered], grid=1)
    >>> print(*step.before, "to", *step.after)
    0 0 0 0 to 0 0 2 2
    >>> print(step.left_jump, step.right_jump)
    2 -2
    """
    if not isinstance(x, Society):
        raise TypeError(
            f"x must be a Society(), got {x!r}. To fix positions, put x[0] == 0 and the like in "
            "given; to move a list of numbers, use erratic_lib.literal.step"
        )
    left, right = _amount("left", left), _amount("right", right)

    def at(agent: Any) -> Any:
        return x.at(agent) + z3.If(agent == x.left, left, 0) - z3.If(agent == x.right, right, 0)

    return AfterJumps(at, origin=(x, left, right))


def mentioned_in(terms: Iterable[Any]) -> list[Society]:
    """The societies that the terms speak of, and all that those are made from, oldest first."""
    found: set[Society] = set()
    waiting = _terms.symbols(terms)
    while waiting:
        x = _OWNERS.get(waiting.pop().get_id())
        if x is not None and x not in found:
            found.add(x)
            waiting += symbols_of(x)
    return sorted(found, key=_SERIAL_NUMBERS.__getitem__)


@cache
def symbols_of(x: Society) -> list[Any]:
    """The symbols of ``x`` itself, and those in its definition."""
    return [x.at, *(agent.decl() for agent in x.named), *_terms.symbols(x.definition)]


def as_statement(name: str, value: Any) -> Any:
    """``value``, if it is a Z3 statement."""
    if isinstance(value, bool | np.bool_):
        raise TypeError(
            f"{name} must be a Z3 statement, but Python has already made it {value}. Compare "
            "positions, such as x[0] == y[0], and join statements with z3.And, z3.Or and z3.Not"
        )
    if not z3.is_bool(value):
        way_out = "; join several with z3.And" if isinstance(value, list | tuple) else ""
        raise TypeError(f"{name} must be a Z3 statement, such as x[0] <= 1, got {value!r}{way_out}")
    return value


def _remember(x: Society) -> None:
    _SERIAL_NUMBERS[x] = len(_SERIAL_NUMBERS)
    for symbol in x.at, *(agent.decl() for agent in x.named):
        _OWNERS.setdefault(symbol.get_id(), x)


def _positions(at: Any) -> tuple[Any, list[Any]]:
    """A Z3 function for the positions, and the statement that defines it, if there is one.

    With a symbol of its own a society can be found in any claim. And ``at`` is called only now,
    so the society stays as it is when a variable that ``at`` reads changes later.
    """
    if z3.is_func_decl(at):
        return at, []
    function = z3.FreshFunction(Agent, z3.RealSort())
    if at is None:
        return function, []
    if not callable(at):
        raise TypeError(
            f"at must be a function from an agent to its position, got {at!r}. To fix positions, "
            "make a Society(), and put x[0] == 0 and the like in given"
        )
    return function, [everyone(lambda agent: function(agent) == _amount("a position", at(agent)))]


def _coin(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if value is None or z3.is_bool(value):
        return value
    raise TypeError(
        f"a coin must be a z3.Bool, True, False or None, got {value!r}. "
        "For a jump of another length, use after_jumps"
    )


def _amount(name: str, value: Any) -> Any:
    """A number as a real Z3 term. A float stands for the decimal that was typed."""
    if z3.is_arith(value):
        return z3.ToReal(value) if value.is_int() else value
    try:
        return z3.RealVal(Fraction(str(value)))
    except ValueError:
        raise TypeError(
            f"{name} must be a finite number or a Z3 term for one, got {value!r}. "
            "For a coin, write z3.If(coin, -1.0, 1.0), or use Society.step"
        ) from None
