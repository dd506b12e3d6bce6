"""Reading a rule: its arguments, and the reasons to refuse it."""

import dis
import inspect
import random
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

from .._support._contents import Contents
from .._support._renew import code_within, outside, renewed

GIVEN = "x", "epsilon", "t", "rng"
_EPSILON = 0.2
_FORM = "a rule is a function that begins like def my_rule(x, epsilon, t, rng):"
AFRESH = (
    "Every run must start afresh. For a memory, give the rule an array parameter, such as "
    "memory=np.zeros(1), and for chance use its argument rng"
)
_GENERATORS = np.random.Generator, np.random.RandomState, random.Random


class Rule:
    """A reader's rule as it is now.

    Attributes
    ----------
    function
        A plain Python copy, with no defaults.
    arguments
        The names of its arguments, in order.
    epsilon
        Its own default for that argument, or the library's.
    keywords
        The last of those, which cannot be passed by position.
    parameters
        Its further arguments, each with its default or `inspect.Parameter.empty`.
    digest, key
        Equal for rules with the same code, constants and helpers. If those cannot be pickled,
        the digest is None, and the key is unique.
    """

    def __init__(self, rule: Any) -> None:
        source = rule.py_func if is_jitted(rule) else rule
        if not isinstance(source, FunctionType):
            raise TypeError(f"{_FORM} Got a {type(rule).__name__}; call it from such a function")
        signature = inspect.signature(source, follow_wrapped=False)
        if not set(GIVEN) <= set(signature.parameters):  # a decorator may just pass them on
            signature = inspect.signature(source)
        named = {
            name: each.default
            for name, each in signature.parameters.items()
            if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
        }
        if not set(GIVEN) <= set(named):
            raise TypeError(f"{_FORM} Keep these four names; {source.__name__} takes {signature}")
        self.arguments = list(named)
        self.epsilon = _EPSILON if named["epsilon"] is signature.empty else named["epsilon"]
        self.keywords = [n for n in named if signature.parameters[n].kind.name == "KEYWORD_ONLY"]
        self.parameters = {name: named[name] for name in named if name not in (*GIVEN, "who")}

        self.function = renewed(source)
        if self.function is not source:
            self.function.__defaults__ = self.function.__kwdefaults__ = None
        contents = Contents(self.function)
        self.digest, self.key = contents.digest, contents.digest or uuid.uuid4().bytes
        refuse_hidden_state(contents)
        for helper in contents.functions:
            if "x" in inspect.signature(helper).parameters and not _returns_a_value(helper):
                _refuse_rebinding(helper, "x")

    def refuse_lost_changes(self, parameters: Mapping[str, Any], follows_people: bool) -> None:
        """Refuse code whose changes to an array would be lost, or go to the wrong person."""
        function = inspect.unwrap(self.function)
        arrays = (name for name in parameters if isinstance(parameters[name], np.ndarray | list))
        for name in "x", *arrays:
            _refuse_rebinding(function, name)
        if follows_people:
            for each in Contents(self.function).functions:
                _refuse_sorting(each)

    @contextmanager
    def changing_nothing_outside(self, originals: Mapping[str, Any]) -> Iterator[None]:
        """Refuse the rule if, within this block, it changes what the next run would see.

        A run has copies of the parameters, but shares their classes and closures with these
        ``originals``.
        """

        def digests() -> dict[str, bytes | None]:
            values = outside(self.function) | dict(originals)
            values["np.random"] = np.random.get_state()  # noqa: NPY002
            return {name: Contents(value).digest for name, value in values.items()}

        before = digests()
        yield
        for name, digest in digests().items():
            if digest != before.get(name):
                raise ValueError(f"the rule changes {name}, or something in it. {AFRESH}")


def refuse_hidden_state(contents: Contents) -> None:
    """Refuse functions that would ignore an edit or the seed, or carry one run into the next."""
    contents.refuse_frozen()
    for function in contents.functions:
        values = outside(function)
        for code in code_within(function.__code__):
            value = None
            for step in dis.get_instructions(code):
                if step.opname == "STORE_GLOBAL":
                    where = _place(function, step)
                    raise ValueError(f"{where} changes the global {step.argval}. {AFRESH}")
                if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF"):
                    value = values.get(step.argval)
                elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType):
                    value = getattr(value, step.argval, None)
                else:
                    value = None
                if _is_other_randomness(value):
                    raise ValueError(
                        f"{_place(function, step)} uses random numbers from outside, which would "
                        "ignore the seed. Draw from the argument rng, as in rng.normal()"
                    )


def _is_other_randomness(value: Any) -> bool:
    if value is np.random or value is random or value is np.random.default_rng:
        return True
    return isinstance(value.__self__ if hasattr(value, "__self__") else value, _GENERATORS)


def _refuse_rebinding(function: FunctionType, name: str) -> None:
    for before, step in pairwise(dis.get_instructions(function)):
        is_in_place = before.opname == "BINARY_OP" and before.argrepr.endswith("=")
        if name in _names_stored(step) and not is_in_place:
            raise ValueError(
                f"{_place(function, step)} binds the name {name} anew, which leaves the array "
                f"itself unchanged. Write {name}[:] = ... to change it, or use another name"
            )


def _refuse_sorting(function: FunctionType) -> None:
    """Refuse ``x.sort()``, and ``x[:] = np.sort(x)`` and its like."""
    sorted_at = None
    for before, step in pairwise(dis.get_instructions(function)):
        if step.argval in ("sort", "sorted"):
            sorted_at = _place(function, step)
        in_place = step.argval == "sort" and _last_name(before) == "x"
        stored = (
            before.opname == "CALL" and step.argval == "x" and sorted_at == _place(function, step)
        )
        if in_place or stored:
            raise ValueError(
                f"{sorted_at} sorts x, and so loses track of who is who. "
                "To find new ranks within a step, use x.argmin() or x.argsort()"
            )


def _names_stored(step: dis.Instruction) -> list[str]:
    """From Python 3.13 on, one instruction can do two things, as in STORE_FAST_LOAD_FAST."""
    if not step.opname.startswith(("STORE_FAST", "STORE_DEREF")):
        return []
    names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
    return list(names[: step.opname.count("STORE")])


def _last_name(step: dis.Instruction) -> Any:
    return step.argval[-1] if isinstance(step.argval, tuple) and step.argval else step.argval


def _returns_a_value(function: FunctionType) -> bool:
    return any(
        (step.opname == "RETURN_VALUE" and not _is_none(before))
        or (step.opname == "RETURN_CONST" and not _is_none(step))
        or step.opname == "YIELD_VALUE"
        for before, step in pairwise(dis.get_instructions(function))
    )


def _is_none(step: dis.Instruction) -> bool:
    """Its name varies with Python's version: LOAD_CONST, RETURN_CONST or LOAD_COMMON_CONSTANT."""
    return "CONST" in step.opname and step.argval is None


def _place(function: FunctionType, step: dis.Instruction) -> str:
    return f"{function.__name__}, at line {step.positions and step.positions.lineno},"
