"""The rule in plain Python. It is the specification that the fast engine is tested against.

Give it ``int`` or ``fractions.Fraction`` positions and the arithmetic is exact. Unlike the
rest of the library it checks nothing, and takes floats as they are, rounding and all.
"""

from collections.abc import Iterable
from typing import Any

__all__ = ["is_gathered", "step"]


def step(x: Iterable[Any], left_out: bool, right_out: bool, unit: Any = 1) -> tuple[Any, ...]:
    """The sorted society after one step; ``left_out`` and ``right_out`` are the two coins.

    One agent moves on each side, however many share the extreme position (the paper's §4.4).
    ``unit`` is the length of a jump, so that positions can be whole numbers of ``1/unit``.

    Examples
    --------
    >>> el.literal.step([0, 3, 4, 9], left_out=False, right_out=True)
    (1, 3, 4, 10)
    """
    left, *core, right = sorted(x)
    left += -unit if left_out else unit
    right += unit if right_out else -unit
    return tuple(sorted([left, *core, right]))


def is_gathered(x: Iterable[Any], unit: Any = 1) -> bool:
    """Whether the core, all agents but the two extremists, spans at most one jump.

    Examples
    --------
    >>> el.literal.is_gathered([0, 3, 4, 9])
    True
    """
    _, *core, _ = sorted(x)
    return bool(core[-1] - core[0] <= unit)
