"""Make Python's ``if``, ``not``, ``and``, ``or`` and ``in`` fail on an undecided statement.

Z3 answers ``bool(a == b)`` by whether the two terms are written alike. The other branch is then
gone before the library sees the claim. A strict subclass for positions would not do, since
``z3.If``, ``z3.Abs`` and a reader's own ``z3.Reals`` all give plain terms. So we change Z3's class.
"""

import sys
from pathlib import Path
from typing import Any

import z3

_Z3 = Path(z3.__file__).parent
_INSTALLED = {"site-packages", "dist-packages"}


def stop_python_from_guessing() -> None:
    z3.BoolRef.__bool__ = _truth


def _truth(statement: Any) -> bool:
    asker = Path(sys._getframe(1).f_code.co_filename)
    if asker.is_relative_to(_Z3) or _INSTALLED.intersection(asker.parts):  # they rely on Z3's way
        return bool(z3.AstRef.__bool__(statement))
    settled = z3.simplify(statement)
    if z3.is_true(settled) or z3.is_false(settled):
        return bool(z3.is_true(settled))
    raise TypeError(
        "Python cannot tell whether a statement about unknowns is true. In place of if, not, and, "
        "or, in, min, max, sorted and a < b < c, write z3.If(condition, a, b), z3.Not, z3.And and "
        "z3.Or. To ask whether two terms are written alike, use a.eq(b)"
    )
