"""What the notebooks' "Change these" cells share: checks of their settings, and long runs.

Each check returns its setting as the plain ``int`` or ``float`` that a numba function wants.
Nothing here knows the rule, so it serves a changed rule as well as the paper's.
"""

import signal
import threading
from collections.abc import Callable, Collection, Iterator
from typing import Any, TypeVar

from numba.extending import is_jitted

from ._support import _inputs, _progress

__all__ = [
    "SettingError",
    "length",
    "pieces",
    "probability",
    "progress",
    "run_piece",
    "whole_number",
]

_Item = TypeVar("_Item")
_WORK_IN_A_PIECE = 10**7  # a step among n agents counts as n + 100


class SettingError(ValueError):
    """A setting that cannot be run. A notebook shows its sentence, without a traceback."""

    def _render_traceback_(self) -> list[str]:  # IPython's hook
        return [str(self)]


def _number(name: str, value: Any, kind: str, fits: Callable[[float], bool]) -> float:
    """The value as a float, if it is a finite number that ``fits``."""
    try:
        number = _inputs.real(name, value)
    except (TypeError, ValueError):
        number = None
    if number is None or not fits(number):
        raise SettingError(f"{name} must be {kind}, not {_inputs.shown(value)}.")
    return number


def whole_number(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """A count or a seed, from ``least`` to ``most``. Powers of ten may be typed as floats.

    >>> whole_number("runs", 1e2, least=1)
    100
    """

    def fits(number: float) -> bool:
        # The limits apply to the value itself, since a float rounds a long integer.
        return number.is_integer() and value >= least and (most is None or value <= most)

    limits = f"at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    _number(name, value, f"a whole number, {limits}", fits)
    return int(value)


def probability(name: str, value: Any) -> float:
    """A chance, from 0 to 1.

    >>> probability("epsilon", 0)
    0.0
    """
    return _number(name, value, "a probability, from 0 to 1", lambda number: 0 <= number <= 1)


def length(name: str, value: Any, most: float = 1e9) -> float:
    """A distance in jumps, from 0 to ``most``. Up to 1e9, its billionths fit in 64 bits.

    >>> length("width", 20)
    20.0
    """
    kind = f"a length, from 0 to {most:,.15g}"
    return _number(name, value, kind, lambda number: 0 <= number <= most)


def _bar(total: int, unit: str) -> Any:
    bar = _progress.progress(total, unit)
    bar.pos = 0  # nested bars share one line, since a notebook cannot move its cursor up
    bar.unit_scale = total >= 1000  # 3/89, and not 3.00/89.0
    return bar


def progress(items: Collection[_Item], unit: str) -> Iterator[_Item]:
    """The items one by one, with a progress bar if the loop over them takes long.

    >>> list(progress(range(3), "run"))
    [0, 1, 2]
    """
    with _bar(len(items), unit) as bar:
        for item in items:
            yield item
            bar.update()


def pieces(steps: int, agents: int, every: int = 1) -> Iterator[int]:
    """The lengths of short pieces that add up to ``steps``, with a progress bar if they take long.

    A compiled loop cannot be interrupted, but the Python loop that calls it for each piece can.
    Each piece but the last is a multiple of ``every``.

    >>> list(pieces(25_000, agents=900))
    [10000, 10000, 5000]
    """
    steps, every = whole_number("steps", steps), whole_number("every", every, least=1)
    affordable = _WORK_IN_A_PIECE // (whole_number("agents", agents) + 100)
    longest = max(affordable // every, 1) * every
    with _bar(steps, "step") as bar:
        for done in range(0, steps, longest):
            piece = min(longest, steps - done)
            yield piece
            bar.update(piece)


def run_piece(loop: Any, step: Callable[..., Any], *arguments: Any) -> Any:
    """``loop(step, *arguments)``, where ``loop`` is a numba function that soon returns.

    If ``step`` has no ``@njit``, the loop runs as plain Python too. If it has, an interrupt waits
    until the loop has returned: numba can crash on one while it unpacks a random generator.
    """
    if not is_jitted(step) or not is_jitted(loop):
        return getattr(loop, "py_func", loop)(step, *arguments)
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        return loop(step, *arguments)  # no interrupt can be raised here
    interrupts = []
    signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    try:
        return loop(step, *arguments)
    finally:
        signal.signal(signal.SIGINT, usual)
        if interrupts:
            usual(signal.SIGINT, None)
