"""A reader's function, with its constants and helpers as they are now.

Numba fixes all that a function reads from outside when it first compiles it, and so ignores later
edits. A copy has never been compiled. It holds only what its code names, so it is also small
enough to send to another process. The reader's own objects are never changed.
"""

import builtins
import dis
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
from numba.extending import is_jitted
from numba.np.ufunc.dufunc import DUFunc

_COPY = " (copy)"  # under its own name, a module would be pickled as that name alone
_VECTORIZED: type = DUFunc
_NOT_THE_READERS = Path(sysconfig.get_path("stdlib")), Path(__file__).parents[1]


def renewed(value: Any, jit: Callable[..., Any] | None = None) -> Any:
    """``value``, with a copy in place of each of the reader's functions in it or behind it.

    The copies are plain Python, or are compiled by ``jit``, a decorator like `numba.njit`.
    """
    return _Renewal(jit).copy(value)


def is_the_readers(value: FunctionType | ModuleType) -> bool:
    """Whether a function or module is not part of Python, or of an installed package."""
    if isinstance(value, FunctionType):
        file = value.__code__.co_filename
    elif (file := vars(value).get("__file__") or "") == "":
        return getattr(value.__spec__, "origin", None) is None  # and not "built-in"
    path = Path(file)
    is_installed = {"site-packages", "dist-packages"} & set(path.parts) or "<frozen" in file
    return not (is_installed or any(map(path.is_relative_to, _NOT_THE_READERS)))


def code_within(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_within(constant)


@lru_cache(maxsize=256)  # reading bytecode is slow, and §5 asks before every run
def _globals_read(code: CodeType) -> list[str]:
    steps = (step for each in code_within(code) for step in dis.get_instructions(each))
    return [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]


def outside(function: FunctionType) -> dict[str, Any]:
    """What a function reads from outside itself, by name."""
    found = {}
    for name in _globals_read(function.__code__):
        if name in function.__globals__:
            found[name] = function.__globals__[name]
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it has no value yet
            found[name] = cell.cell_contents
    return found


class _Renewal:
    def __init__(self, jit: Callable[..., Any] | None) -> None:
        self._jit = jit
        self._copies: dict[Any, Any] = {}  # so that a function that calls itself is copied once

    def copy(self, value: Any, attributes: frozenset[str] = frozenset()) -> Any:
        """Of a module, only the ``attributes`` are copied."""
        if id(value) in self._copies:
            return self._copies[id(value)]
        source = _written_as(value)
        if source is not None and is_the_readers(source):
            return self._function(value, source)
        if isinstance(value, ModuleType) and is_the_readers(value):
            return self._module(value, attributes)
        if type(value) is partial:
            return partial(
                self.copy(value.func), *self.copy(value.args), **self.copy(value.keywords)
            )
        if isinstance(value, tuple) or type(value) in (list, dict):
            return self._container(value, attributes)
        return value

    def _container(self, old: Any, attributes: frozenset[str]) -> Any:
        self._copies[id(old)] = old
        items = list(old.values() if isinstance(old, dict) else old)
        copies = [self.copy(item, attributes) for item in items]
        if all(copy is item for copy, item in zip(copies, items, strict=True)):
            return old
        if isinstance(old, dict):
            self._copies[id(old)] = dict(zip(old, copies, strict=True))
        else:
            self._copies[id(old)] = getattr(old, "_make", type(old))(copies)
        return self._copies[id(old)]

    def _module(self, old: ModuleType, attributes: frozenset[str]) -> ModuleType:
        key = id(old), attributes
        if key not in self._copies:
            new = self._copies[key] = ModuleType(old.__name__.removesuffix(_COPY) + _COPY)
            for name, value in vars(old).items():
                if name in attributes or ("getattr" in attributes and not name.startswith("__")):
                    setattr(new, name, self.copy(value, attributes))
        return self._copies[key]

    def _function(self, old: Any, source: FunctionType) -> Any:
        # A signature converts the arguments and the result, so it is part of what a helper means.
        if hasattr(old, "_frozen"):  # @vectorize
            signatures = list(old._dispatcher.overloads) if old._frozen else []
            decorate = numba.vectorize(signatures)
        elif not getattr(old, "_can_compile", True):
            decorate = (self._jit or numba.njit)(old.nopython_signatures, boundscheck=True)
        else:
            return self._filled(old, source, self._jit)
        renewal = _Renewal(self._jit or numba.njit)
        new = self._copies[id(old)] = decorate(renewal._filled(old, source, None))
        return new

    def _filled(self, old: Any, source: FunctionType, jit: Callable[..., Any] | None) -> Any:
        code = source.__code__
        cells = {name: CellType() for name in code.co_freevars}
        namespace = {"__name__": source.__module__, "__builtins__": builtins}
        new = FunctionType(code, namespace, closure=tuple(cells.values()))
        new.__defaults__ = self.copy(source.__defaults__)
        new.__kwdefaults__ = self.copy(source.__kwdefaults__)
        self._copies[id(old)] = result = jit(new) if jit else new

        attributes = frozenset(name for each in code_within(code) for name in each.co_names)
        vars(new).update(self.copy(vars(source), attributes))
        for name, value in outside(source).items():
            if name in cells:
                cells[name].cell_contents = self.copy(value, attributes)
            else:
                namespace[name] = self.copy(value, attributes)
        new.is_renewed = True  # type: ignore[attr-defined]
        return result


def _written_as(value: Any) -> FunctionType | None:
    """The Python function behind a plain function, or one under ``@njit`` or ``@vectorize``."""
    is_compiled = is_jitted(value) or type(value) is _VECTORIZED
    source = value.__wrapped__ if is_compiled else value
    return source if isinstance(source, FunctionType) else None
