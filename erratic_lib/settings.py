"""What the notebooks' "Change these" cells share: checks, long runs and an edited step.

Each check returns its setting as the plain ``int`` or ``float`` that a numba function wants.
Nothing here knows the rule, so it serves a changed rule as well as the paper's.
"""

import math
import uuid
from collections.abc import Callable, Collection, Iterator
from functools import cache, partial
from typing import Any, TypeVar

from numba import jit, njit
from numba.extending import is_jitted

from ._support import _contents, _inputs, _progress, _renew

__all__ = [
    "SettingError",
    "checked_step",
    "length",
    "pieces",
    "probability",
    "progress",
    "run_piece",
    "up_to_date",
    "whole_number",
]

_Item = TypeVar("_Item")
_WORK_IN_A_PIECE = 10**7  # a step among n agents counts as n + 100
_compiled: dict[Any, Any] = {}  # by all that a function holds and reads


class SettingError(ValueError):
    """A setting that cannot be run. A notebook shows its sentence, without a traceback."""

    def _render_traceback_(self) -> list[str]:  # IPython's hook
        return [str(self)]


def _in_a_sentence(check: Callable[..., _Item], *arguments: Any) -> _Item:
    """One of the library's own checks, with its error as a `SettingError`."""
    try:
        return check(*arguments)
    except (TypeError, ValueError) as error:
        raise SettingError(f"{error}.") from None


def whole_number(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """A count or a seed, from ``least`` to ``most``. Powers of ten may be typed as floats.

    >>> whole_number("runs", 1e2, least=1)
    100
    """
    return _in_a_sentence(_inputs.count, name, value, least, math.inf if most is None else most)


def probability(name: str, value: Any) -> float:
    """A chance, from 0 to 1.

    >>> probability("epsilon", 0)
    0.0
    """
    return _in_a_sentence(_inputs.between, name, value, "a probability", 1)


def length(name: str, value: Any, most: float = 1e9) -> float:
    """A distance in jumps, from 0 to ``most``. Up to 1e9, its billionths fit in 64 bits.

    >>> length("width", 20)
    20.0
    """
    return _in_a_sentence(_inputs.between, name, value, "a length", most)


def progress(items: Collection[_Item], unit: str) -> Iterator[_Item]:
    """The items one by one, with a progress bar if the loop over them takes long.

    >>> list(progress(range(3), "run"))
    [0, 1, 2]
    """
    with _progress.progress(len(items), unit) as bar:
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
    for start, stop in _progress.chunks(steps, longest):
        yield stop - start


def run_piece(loop: Any, step: Callable[..., Any], *arguments: Any) -> Any:
    """``loop(step, *arguments)``, where ``loop`` is a numba function that soon returns.

    If ``step`` has no ``@njit``, the loop runs as plain Python too. If it has, an interrupt waits
    until the loop has returned: numba can crash on one while it unpacks a random generator.
    """
    if not is_jitted(step) or not is_jitted(loop):
        return getattr(loop, "py_func", loop)(step, *arguments)
    with _progress.interrupts_held():
        return loop(step, *arguments)


def up_to_date(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy of a function that sees its constants and helpers as they are now.

    Numba fixes those when it first compiles a function. So one with ``@njit`` is compiled anew,
    with the same options, whenever one of them has changed.
    """
    plain = _renew.renewed(function)
    contents = _contents.Contents(plain)
    _in_a_sentence(contents.refuse_frozen)
    if not is_jitted(function):
        return plain
    options = function.targetoptions
    key = contents.digest or uuid.uuid4().bytes, repr(options)
    if key not in _compiled:
        _compiled[key] = _renew.renewed(plain, partial(jit, **options))
    return _compiled[key]


def checked_step(step: Callable[..., Any]) -> Callable[..., Any]:
    """``step(x, epsilon, rng)``, `up_to_date`, with an error if it leaves ``x`` unsorted."""
    step = up_to_date(step)
    return _compiled_with_check(step) if is_jitted(step) else _with_check(step)


def _with_check(step: Callable[..., Any]) -> Callable[..., None]:
    def checked(x: Any, epsilon: float, rng: Any) -> None:
        step(x, epsilon, rng)
        is_sorted = True
        for i in range(len(x) - 1):  # with no branch, so that numba compares several at once
            is_sorted &= x[i] <= x[i + 1]
        if not is_sorted:
            raise SettingError("step must leave x sorted. End it with x.sort().")

    return checked


@cache
def _compiled_with_check(step: Callable[..., Any]) -> Any:
    return njit(_with_check(step), boundscheck=False)
