"""Compiling a rule, so that it stops the first time that it takes any branch.

Steps picked in advance would miss a rare branch, such as a shock once in 100,000 steps. So each
``if`` and loop gets two flags, one for each way out of it, and Python checks a step that sets one.
"""

import re
import threading
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

import numpy as np
from numba import njit, types
from numba.core import compiler, compiler_machinery, errors, ir, untyped_passes
from numba.extending import intrinsic

from .._support._compile import OPTIONS, helper
from .._support._progress import interrupts_held
from .._support._renew import renewed
from ._kernel import NOW, after_step
from ._rule import Rule
from ._run import Run

_MOST_BRANCHES = 2**14
_NEWS = 0  # the first entry of the flags counts those that have been set


class NeedsPython(Exception):
    """The compiled rule cannot be used. The message says why."""


def _typed_flags_at(typing: Any, address: Any) -> Any:
    """The int64s at an address. A global array would not do, since numba makes it a constant."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.int64)(types.int64), build


_flags_at: Any = intrinsic(_typed_flags_at)


@helper
def _flag(address: int, first: int, condition: Any) -> None:
    flags, index = _flags_at(address), first + (1 if condition else 0)
    if not flags[index]:
        flags[index] = 1
        flags[_NEWS] += 1


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _FlagBranches(compiler_machinery.FunctionPass):
    """A pass of numba's compiler, which puts a call of `_flag` before each branch."""

    _name = "erratic_lib_flag_branches"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            if isinstance(branch := block.terminator, ir.Branch):
                put = partial(self._put, state.func_ir, block, branch.loc)
                call = put(ir.Global("_flag", _flag, branch.loc))
                # Typed as plain integers, so that one compilation of `_flag` serves them all.
                place = [
                    put(ir.Const(n, branch.loc, False)) for n in state.metadata["next_flags"]()
                ]
                put(ir.Expr.call(call, [*place, branch.cond], (), branch.loc))
        return True

    @staticmethod
    def _put(function: Any, block: Any, line: Any, value: Any) -> Any:
        name = block.scope.redefine("$flag", line)
        block.insert_before_terminator(ir.Assign(value, name, line))
        function._definitions[name.name] = [value]
        return name


class Compiled:
    """A rule, compiled on first use into a loop. Threads can share one."""

    def __init__(self, rule: Rule) -> None:
        self._flags = np.zeros(1 + 2 * _MOST_BRANCHES, np.int64)
        self._branches = count()
        self._arguments = rule.arguments
        function = renewed(rule.function)
        code = function.__code__  # numba passes arguments in order, so none may be keyword-only
        in_order = code.co_argcount + code.co_kwonlyargcount
        if code.co_kwonlyargcount:
            function.__code__ = code.replace(co_argcount=in_order, co_kwonlyargcount=0)
        # Unlike a kernel, a rule may allocate, and must raise where Python would.
        as_python = {"error_model": "python", "_nrt": True}
        jit = partial(
            njit, boundscheck=True, pipeline_class=self._pipeline(), **OPTIONS | as_python
        )
        self._loop = _loop_of(renewed(function, jit), self._flags.ctypes.data)

    def _pipeline(self) -> type:
        def next_flags() -> tuple[int, int]:
            if (branch := next(self._branches)) >= _MOST_BRANCHES:
                raise errors.UnsupportedError(f"it has over {_MOST_BRANCHES:,} branches")
            return self._flags.ctypes.data, 1 + 2 * branch

        class Pipeline(compiler.CompilerBase):
            def define_pipelines(self) -> list[Any]:
                self.state.metadata["next_flags"] = next_flags
                passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
                passes.add_pass_after(
                    _FlagBranches, untyped_passes.LiteralPropagationSubPipelinePass
                )
                passes.finalize()
                return [passes]

        return Pipeline

    def forget_branches(self) -> None:
        """Make every branch new again."""
        self._flags[_NEWS + 1 :] = 0

    def take_steps(self, run: Run, stop: int, *, wary: bool) -> bool:
        """Step until the time ``stop``, or return False, with ``run.now`` at a step that failed.

        If it is ``wary``, a step that takes a new branch counts as failed.
        """
        given = run.arguments(self._arguments)
        values, at = tuple(given.values()), self._arguments.index("t")
        arguments = values[:at], values[at + 1 :], run.x, run.who, *run.notes, stop, wary
        with interrupts_held():
            try:
                return self._loop(*arguments)
            except (errors.NumbaError, errors.UnsupportedBytecodeError) as error:
                raise NeedsPython(f"numba cannot compile it ({_reason(error)})") from None
            except Exception:  # Python will say what is wrong with this step, if anything is
                return False


def _loop_of(rule: Any, address: int) -> Callable[..., bool]:
    @njit(nogil=True, **OPTIONS)
    def loop(before_t, after_t, x, who, clock, marks, sums, rows, stop, wary):  # type: ignore[no-untyped-def]
        flags = _flags_at(address)
        while clock[NOW] < stop:
            news = flags[_NEWS]
            if rule(*(before_t + (clock[NOW],) + after_t)) is not None:  # noqa: RUF005
                return False
            if (wary and flags[_NEWS] != news) or not after_step(x, who, clock, marks, sums, rows):
                return False
        return True

    return loop


def _reason(error: Exception) -> str:
    """The gist of numba's message, which can run to hundreds of lines."""
    lines = [line.strip() for line in re.sub(r"\x1b\[\d+m", "", str(error)).splitlines()]
    gist = next((line for line in lines if line and not line.startswith(("Failed in", "- "))), "")
    gist = re.sub(r"Function\(<[\w -]*function (\S+).*", r"\1 for these arguments", gist)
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
