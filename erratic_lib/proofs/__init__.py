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
>>> prove(after.gathered, given=[x.gathered])
True

Without that hypothesis the claim is false, and Z3 finds the smallest society that shows it:

>>> prove(after.gathered)
False
>>> (step,) = counterexample(after.gathered, grid=1)
>>> [int(position) for position in step.before], [int(position) for position in step.after]
([0, 0, 2, 2], [-1, 0, 2, 3])

`after_jumps` makes a step of another rule, in which the extremists jump by any amounts.

Notes
-----
**Writing a claim.** Python cannot decide a statement about unknowns, so leave the logic to Z3.
With positions and other Z3 terms, each form on the left is an error.

================================= ==========================================
in place of                       write
================================= ==========================================
``2 if a == b else 1``            ``z3.If(a == b, 2, 1)``
``not p``, ``p and q``            ``z3.Not(p)``, ``z3.And(p, q)``
``p or q``, ``a in (1, 2)``       ``z3.Or(p, q)``, ``z3.Or(a == 1, a == 2)``
``0 < a < 1``                     ``z3.And(0 < a, a < 1)``
``min(a, b)``                     ``z3.If(a < b, a, b)``
``z3.If(coin, -3, 3) / 2``        ``z3.If(coin, -3, 3) / 2.0``
``a + 1 / 3``                     ``a + z3.Q(1, 3)``
================================= ==========================================

Z3 by itself lets ``if a == b`` pass, and takes it as false. That leaves no trace in the claim, so
**importing this module replaces** ``z3.BoolRef.__bool__``: in all of your own code, such an ``if``
then raises ``TypeError``. To ask whether two terms are written alike, use ``a.eq(b)``. Z3 itself
and other installed packages keep Z3's own answer.

Two unknowns of one name are one unknown. So give each step of a society its own coins, as
``z3.FreshBool()`` does, unless you mean them to repeat.

These cannot be seen from here, so avoid them:

- ``is``, a set or a dictionary, as in ``2 if a in {1, 2} else 1``. They never compare the values.
- An ``if a == b`` that ran before this import, or inside an installed package.
- Z3 cuts a decimal to a whole number in ``z3.IntVal``, and in a ``z3.Sum``, ``z3.Product`` or
  ``z3.Distinct`` whose Z3 terms are all whole. Write ``z3.Q(1, 2)`` there, and not 0.5.
- ``z3.substitute`` does not reach the coins and jumps inside a society. Put ``left == 1`` in
  ``given`` instead.
"""

from . import _truth
from ._counterexample import Step, StepWithJumps, counterexample
from ._prove import prove
from ._society import Agent, Society, after_jumps, everyone, jump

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

_truth.stop_python_from_guessing()
