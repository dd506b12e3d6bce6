"""What we add to numba's compiler, so that a compiled rule does not part from Python unseen.

Steps picked in advance would miss a rare branch, such as a shock once in 100,000 steps. So each
``if`` and loop gets two counters, one for each way out, and Python checks a step that raises one.
"""

import math
import operator
from collections.abc import Callable
from functools import cache, partial
from itertools import count
from typing import Any

import numpy as np
from numba import njit, types
from numba.core import compiler, compiler_machinery, errors, ir, typed_passes, untyped_passes
from numba.core.ir_utils import get_definition, guard
from numba.extending import intrinsic

from .._support._compile import OPTIONS, helper

NEWS = 0  # the first counter goes up with every other
_MOST_BRANCHES = 2**14
_WELL_KNOWN = 8  # passes; a step is taken once to find it and once to check it, so four are checked
# In Python these raise an error for some numbers, where numba gives NaN or infinity.
_CAN_FAIL = [
    *(math.sqrt, math.pow, math.exp, math.expm1, math.log, math.log1p, math.log2, math.log10),
    *(math.asin, math.acos, math.sinh, math.cosh, math.acosh, math.atanh, math.gamma, math.lgamma),
]


def _typed_counters_at(typing: Any, address: Any) -> Any:
    """The int64s at an address. A global array would not do, since numba makes it a constant."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.int64)(types.int64), build


counters_at: Any = intrinsic(_typed_counters_at)


@helper
def _count(address: int, first: int, condition: Any) -> None:
    counters, index = counters_at(address), first + (1 if condition else 0)
    if counters[index] < _WELL_KNOWN:
        counters[index] += 1
        counters[NEWS] += 1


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


@cache
def _raising(function: Callable[..., float]) -> Any:
    @njit(**OPTIONS)
    def raising(*arguments: float) -> float:
        result = function(*arguments)
        if not math.isfinite(result):
            raise ValueError  # and Python takes this step, to say what is wrong
        return result

    return raising


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _RaiseInMath(compiler_machinery.FunctionPass):
    """Puts `_raising` around each function that `_CAN_FAIL`, since a comparison would hide NaN."""

    _name = "erratic_lib_raise_in_math"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for each in block.find_insts(ir.Assign):
                named = self._named(state.func_ir, each.value)
                if any(named is function for function in _CAN_FAIL):
                    each.value = ir.Global(named.__name__, _raising(named), each.loc)
                    state.func_ir._definitions[each.target.name] = [each.value]
        return True

    @classmethod
    def _named(cls, function: Any, value: Any) -> Any:
        """What a name from outside stands for, as in ``sqrt`` or ``math.sqrt``; otherwise None."""
        if isinstance(value, ir.Global | ir.FreeVar):
            return value.value
        if isinstance(value, ir.Expr) and value.op == "getattr":
            owner = cls._named(function, guard(get_definition, function, value.value))
            return getattr(owner, value.attr, None)
        return None


def new_counters() -> np.ndarray:
    return np.zeros(1 + 2 * _MOST_BRANCHES, np.int64)


def pipeline(counters: np.ndarray) -> type:
    """Numba's compiler with these passes. Branches are counted in `new_counters`."""
    branches = count()

    def next_counters() -> tuple[int, int]:
        if (branch := next(branches)) >= _MOST_BRANCHES:
            raise errors.UnsupportedError(f"it has over {_MOST_BRANCHES:,} branches")
        return counters.ctypes.data, 1 + 2 * branch

    class Pipeline(compiler.CompilerBase):
        def define_pipelines(self) -> list[Any]:
            self.state.metadata["next_counters"] = next_counters
            passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
            passes.add_pass_after(_RaiseInMath, untyped_passes.LiteralPropagationSubPipelinePass)
            passes.add_pass_after(_CountBranches, _RaiseInMath)
            passes.add_pass_after(_RefuseWholePowers, typed_passes.NopythonTypeInference)
            passes.finalize()
            return [passes]

    return Pipeline
