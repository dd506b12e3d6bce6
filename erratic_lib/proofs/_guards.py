"""Refusing claims that Z3 would read otherwise than their author does."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import z3

from . import _terms
from ._society import mentioned_in, symbols_of

_MOST_TYPED_DIGITS = 12  # a float that Python has rounded shows 15 to 17
_CONNECTIVES = (z3.Z3_OP_AND, z3.Z3_OP_OR, z3.Z3_OP_NOT, z3.Z3_OP_IMPLIES, z3.Z3_OP_XOR)


def refuse_python_bools(statement: Any) -> None:
    """Refuse a True or False that stands for a part of a statement, as in ``z3.Or(x == y, p)``."""
    if z3.is_quantifier(statement) or statement.decl().kind() in _CONNECTIVES:
        for part in statement.children():
            if z3.is_true(part) or z3.is_false(part):
                raise TypeError(
                    f"Python has already made a part of this statement {part}: {statement}. "
                    "Compare positions, such as x[0] == y[0], or leave that part out"
                )
            if z3.is_bool(part) and not z3.is_var(part):
                refuse_python_bools(part)


def refuse_misreadings(statements: Iterable[Any]) -> None:
    for term in _terms.parts(statements):
        if z3.is_idiv(term):
            raise ValueError(
                f"Z3 rounds a quotient of whole numbers, as in {term}. For the exact one, divide "
                "by 2.0 in place of 2, or write z3.ToReal(a) / b; to round down, z3.ToInt of that"
            )
        if z3.is_rational_value(term):
            _refuse_rounded_float(term.as_fraction())
        if z3.is_quantifier(term):
            _refuse_varying_society(term)


def _refuse_rounded_float(number: Fraction) -> None:
    """Refuse what 1 / 3 and 0.1 + 0.2 become, since Z3 would take each digit at its word."""
    if number.denominator == 1 or not abs(number) < 2**53:
        return
    nearest = float(number)
    is_inexact_float = number == Fraction(repr(nearest)) and number != Fraction(nearest)
    if is_inexact_float and number != Fraction(f"{nearest:.{_MOST_TYPED_DIGITS}g}"):
        raise ValueError(
            f"{nearest} looks like a number that Python has rounded. Let Z3 do the arithmetic, "
            f"as in z3.Q(1, 3) for 1 / 3; if you mean every digit, write "
            f"z3.RealVal({number.numerator}) / {number.denominator}"
        )


def _refuse_varying_society(quantifier: Any) -> None:
    """A society's facts stand outside every quantifier, so it cannot vary with a bound unknown."""
    needed = {symbol.name() for x in mentioned_in([quantifier]) for symbol in symbols_of(x)}
    for name in _terms.bound_names(quantifier):
        if name in needed:
            raise ValueError(
                f"a society depends on {name}, so it cannot stand inside a quantifier over {name}. "
                "A claim already covers all values of its unknowns. For 'some coin', make a "
                "society for each outcome, and join the statements with z3.Or"
            )


def doubts(term: Any) -> list[Any]:
    """The statements under which ``term`` needs a value that Z3 makes up, such as that of 1 / 0.

    As in Python, a branch that is not taken does not count, nor what follows the deciding part
    of an And, an Or or an Implies.
    """
    if not any(map(_own_doubts, _terms.parts([term]))):
        return []
    if z3.is_quantifier(term):
        some = [z3.FreshConst(term.var_sort(i)) for i in range(term.num_vars())]
        return doubts(z3.substitute_vars(term.body(), *reversed(some)))
    parts = term.children()
    return _own_doubts(term) + [
        z3.And(*_reached_if(term, parts[:place]), doubt)
        for place, part in enumerate(parts)
        for doubt in doubts(part)
    ]


def _reached_if(term: Any, earlier: Sequence[Any]) -> list[Any]:
    """What must hold for the next part of ``term`` to matter, after its ``earlier`` parts."""
    if z3.is_and(term) or z3.is_implies(term):
        return list(earlier)
    if z3.is_or(term):
        return [z3.Not(part) for part in earlier]
    if z3.is_app_of(term, z3.Z3_OP_ITE) and earlier:
        return [earlier[0] if len(earlier) == 1 else z3.Not(earlier[0])]
    return []


def _own_doubts(term: Any) -> list[Any]:
    if z3.is_div(term):
        doubt = term.arg(1) == 0
    elif z3.is_mod(term):  # Z3's remainder is never negative, and Python's can be
        doubt = term.arg(1) <= 0
    elif z3.is_app_of(term, z3.Z3_OP_POWER):
        base, exponent = term.children()
        whole = z3.IsInt(exponent) if exponent.is_real() else z3.BoolVal(True)
        is_product = z3.And(whole, z3.Or(exponent > 0, z3.And(exponent == 0, base != 0)))
        is_real = z3.Or(base > 0, z3.And(base == 0, exponent > 0), z3.And(base != 0, whole))
        doubt = z3.Not(is_product if term.is_int() else is_real)
    else:
        return []
    return [] if z3.is_false(z3.simplify(doubt)) else [doubt]
