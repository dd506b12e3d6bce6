"""Compiling a rule, so that it stops the first few times that it takes any branch.

Steps picked in advance would miss a rare branch, such as a shock once in 100,000 steps. So each
``if`` and loop gets two counters, one for each way out, and Python checks a step that raises one.
"""

import operator
import re
import threading
from collections.abc import Callable
from functools import partial
from itertools import count
from numbers import Number
from typing import Any

import numpy as np
from numba import njit, typeof, types
from numba.core import compiler, compiler_machinery, errors, ir, typed_passes, untyped_passes
from numba.extending import intrinsic

from .._support._compile import OPTIONS, helper
from .._support._progress import interrupts_held
from .._support._renew import renewed
from ._kernel import NOW, after_step
from ._rule import Rule
from ._run import Run

_COMPILABLE = Number | str | tuple | np.ndarray | np.generic | np.random.Generator | None
_MOST_BRANCHES = 2**14
_NEWS = 0  # the first counter goes up with every other
_WELL_KNOWN = 8  # passes; a step is taken once to find it and once to check it, so four are checked


# ``take_steps(run, stop, wary)`` steps until the time ``stop``. Or it returns False, with
# ``run.now`` at a step that failed or, if it is ``wary``, that took a new branch.
Stepper = Callable[[Run, int, bool], bool]


class NeedsPython(Exception):
    """The compiled rule cannot be used. The message says why."""


def _typed_counters_at(typing: Any, address: Any) -> Any:
    """The int64s at an address. A global array would not do, since numba makes it a constant."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.int64)(types.int64), build


_counters_at: Any = intrinsic(_typed_counters_at)


@helper
def _count(address: int, first: int, condition: Any) -> None:
    counters, index = _counters_at(address), first + (1 if condition else 0)
    if counters[index] < _WELL_KNOWN:
        counters[index] += 1
        counters[_NEWS] += 1


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _CountBranches(compiler_machinery.FunctionPass):
    """A pass of numba's compiler, which puts a call of `_count` before each branch."""

    _name = "erratic_lib_count_branches"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            if isinstance(branch := block.terminator, ir.Branch):
                put = partial(self._put, state.func_ir, block, branch.loc)
                call = put(ir.Global("_count", _count, branch.loc))
                # Typed as plain integers, so that one compilation of `_count` serves them all.
                place = [
                    put(ir.Const(n, branch.loc, False)) for n in state.metadata["next_counters"]()
                ]
                put(ir.Expr.call(call, [*place, branch.cond], (), branch.loc))
        return True

    @staticmethod
    def _put(function: Any, block: Any, line: Any, value: Any) -> Any:
        name = block.scope.redefine("$count", line)
        block.insert_before_terminator(ir.Assign(value, name, line))
        function._definitions[name.name] = [value]
        return name


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=True)
class _RefuseWholePowers(compiler_machinery.AnalysisPass):
    """Numba makes ``2**-1`` zero, and lets ``t**4`` overflow. That can show at any step."""

    _name = "erratic_lib_refuse_whole_powers"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for each in block.find_exprs():
                if "binop" in each.op and each.fn in (operator.pow, operator.ipow):
                    base, exponent = state.typemap[each.lhs.name], state.typemap[each.rhs.name]
                    is_whole = isinstance(base, types.Integer) and isinstance(
                        exponent, types.Integer
                    )
                    if is_whole and getattr(exponent, "literal_value", None) != 2:
                        why = "a power of whole numbers; make one of them a float"
                        raise errors.UnsupportedError(why, each.loc)
        return False


class Compiled:
    """A rule, compiled on first use into a loop. Threads can share one."""

    def __init__(self, rule: Rule) -> None:
        self._counters = np.zeros(1 + 2 * _MOST_BRANCHES, np.int64)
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
        self._loop = _loop_of(renewed(function, jit), self._counters.ctypes.data)

    def _pipeline(self) -> type:
        def next_counters() -> tuple[int, int]:
            if (branch := next(self._branches)) >= _MOST_BRANCHES:
                raise errors.UnsupportedError(f"it has over {_MOST_BRANCHES:,} branches")
            return self._counters.ctypes.data, 1 + 2 * branch

        class Pipeline(compiler.CompilerBase):
            def define_pipelines(self) -> list[Any]:
                self.state.metadata["next_counters"] = next_counters
                passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
                passes.add_pass_after(
                    _CountBranches, untyped_passes.LiteralPropagationSubPipelinePass
                )
                passes.add_pass_after(_RefuseWholePowers, typed_passes.NopythonTypeInference)
                passes.finalize()
                return [passes]

        return Pipeline

    def forget_branches(self) -> None:
        """Make every branch new again."""
        self._counters[_NEWS + 1 :] = 0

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
        counters = _counters_at(address)
        while clock[NOW] < stop:
            news = counters[_NEWS]
            if rule(*(before_t + (clock[NOW],) + after_t)) is not None:  # noqa: RUF005
                return False
            if (wary and counters[_NEWS] != news) or not after_step(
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
