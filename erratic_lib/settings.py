"""Checks of the numbers that a reader types into a notebook's "Change these" cell.

Each returns its setting as the plain ``int`` or ``float`` that a numba function wants. None of them
knows the rule, so they serve a changed rule as well as the paper's.
"""

from typing import Any

from ._support import _inputs

__all__ = ["SettingError", "length", "probability", "whole_number"]


class SettingError(ValueError):
    """A setting that cannot be run. A notebook shows its sentence, without a traceback."""

    def _render_traceback_(self) -> list[str]:  # IPython's hook
        return [str(self)]


def _number(name: str, value: Any, kind: str) -> float:
    try:
        return _inputs.real(name, value, kind)
    except (TypeError, ValueError):
        raise SettingError(f"{name} must be {kind}, not {_inputs.shown(value)}.") from None


def whole_number(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """A count or a seed, from ``least`` to ``most``. Powers of ten may be typed as floats.

    >>> whole_number("runs", 1e2, least=1)
    100
    """
    limits = f"at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    kind = f"a whole number, {limits}"
    is_whole = _number(name, value, kind).is_integer()
    if not is_whole or value < least or (most is not None and value > most):
        raise SettingError(f"{name} must be {kind}, not {_inputs.shown(value)}.")
    return int(value)


def probability(name: str, value: Any) -> float:
    """A chance, from 0 to 1.

    >>> probability("epsilon", 0)
    0.0
    """
    kind = "a probability, from 0 to 1"
    number = _number(name, value, kind)
    if not 0 <= number <= 1:
        raise SettingError(f"{name} must be {kind}, not {_inputs.shown(value)}.")
    return number


def length(name: str, value: Any, most: float = 1e9) -> float:
    """A distance in jumps, from 0 to ``most``. Up to 1e9, its billionths fit in 64 bits.

    >>> length("width", 20)
    20.0
    """
    kind = f"a length, from 0 to {most:,.15g}"
    number = _number(name, value, kind)
    if not 0 <= number <= most:
        raise SettingError(f"{name} must be {kind}, not {_inputs.shown(value)}.")
    return number
