"""A rule compiled into a loop, which stops the first few times that it takes any branch."""

import re
import threading
from collections.abc import Callable
from functools import partial
from numbers import Number
from typing import Any

import numpy as np
from numba import njit, typeof

from .._support._compile import OPTIONS
from .._support._progress import interrupts_held
from .._support._renew import renewed
from ._kernel import NOW, after_step
from ._passes import NEWS, counters_at, new_counters, pipeline
from ._rule import Rule
from ._run import Run

_COMPILABLE = Number | str | tuple | np.ndarray | np.generic | np.random.Generator | None

# ``take_steps(run, stop, wary)`` steps until the time ``stop``. Or it returns False, with
# ``run.now`` at a step that failed or, if it is ``wary``, that took a new branch.
Stepper = Callable[[Run, int, bool], bool]


class NeedsPython(Exception):
    """The compiled rule cannot be used. The message says why."""


class Compiled:
    """A rule, compiled on first use into a loop. Threads can share one."""

    def __init__(self, rule: Rule) -> None:
        self._counters = new_counters()
        self._arguments = rule.arguments
        function = renewed(rule.function)
        code = function.__code__  # numba passes arguments in order, so none may be keyword-only
        in_order = code.co_argcount + code.co_kwonlyargcount
        if code.co_kwonlyargcount:
            function.__code__ = code.replace(co_argcount=in_order, co_kwonlyargcount=0)
        # Unlike a kernel, a rule may allocate, and must raise where Python would.
        as_python = {"error_model": "python", "_nrt": True}
        jit = partial(
            njit, boundscheck=True, pipeline_class=pipeline(self._counters), **OPTIONS | as_python
        )
        self._loop = _loop_of(renewed(function, jit), self._counters.ctypes.data)

    def forget_branches(self) -> None:
        """Make every branch new again."""
        self._counters[NEWS + 1 :] = 0

    def stepper(self, run: Run) -> Stepper:
        """The compiled loop for this run and its copies. Asking once spares numba their typing."""
        for name, value in run.arguments(self._arguments).items():
            if not isinstance(value, _COMPILABLE):
                needed = "numba needs numbers, NumPy arrays or named tuples"
                raise NeedsPython(f"{name} is a {type(value).__name__}, and {needed}")
        try:
            with interrupts_held():
                loop = self._loop.compile(tuple(map(typeof, self._inputs(run, 0, True))))
        except Exception as error:  # numba can raise anything
            raise NeedsPython(f"numba cannot compile it ({_reason(error)})") from None

        def take_steps(run: Run, stop: int, wary: bool) -> bool:
            with interrupts_held():
                try:
                    return loop(*self._inputs(run, stop, wary))
                except Exception:  # Python will say what is wrong with this step, if anything is
                    return False

        return take_steps

    def _inputs(self, run: Run, stop: int, wary: bool) -> tuple[Any, ...]:
        values, at = tuple(run.arguments(self._arguments).values()), self._arguments.index("t")
        return values[:at], values[at + 1 :], run.x, run.who, *run.notes, stop, wary


def _loop_of(rule: Any, address: int) -> Any:
    @njit(nogil=True, **OPTIONS)
    def loop(before_t, after_t, x, who, clock, marks, sums, rows, stop, wary):  # type: ignore[no-untyped-def]
        counters = counters_at(address)
        while clock[NOW] < stop:
            news = counters[NEWS]
            if rule(*(before_t + (clock[NOW],) + after_t)) is not None:  # noqa: RUF005
                return False
            if (wary and counters[NEWS] != news) or not after_step(
                x, who, clock, marks, sums, rows
            ):
                return False
        return True

    return loop


def _reason(error: Exception) -> str:
    """The gist of numba's message, which can run to hundreds of lines."""
    lines = [line.strip() for line in re.sub(r"\x1b\[\d+m", "", str(error)).splitlines()]
    gist = next((line for line in lines if line and not line.startswith(("Failed in", "- "))), "")
    gist = re.sub(r"Function\(<[\w -]*function (\S+).*", r"\1 for these arguments", gist)
    if "GeneratorType_integers" in gist:
        gist = "rng.integers needs both its ends, as in rng.integers(0, len(x))"
    places = (re.match(r'File "(.+)", line (\d+)', line) for line in lines)
    line = next((p[2] for p in places if p and not re.search("erratic_lib|numba", p[1])), None)
    return (f"line {line}: " if line else "") + gist[:120].rstrip(".:")


_known: dict[bytes, Compiled] = {}
_lock = threading.Lock()


def compiled(rule: Rule) -> Compiled:
    """The one compilation of this rule in this process."""
    with _lock:
        if rule.key not in _known:
            _known[rule.key] = Compiled(rule)
        return _known[rule.key]
