"""All that a reader's function holds, however deeply: to send it, or to see whether it changes."""

import hashlib
import io
import pickle
import sys
import threading
from contextlib import suppress
from functools import cached_property
from types import FunctionType
from typing import Any

import cloudpickle

from ._renew import is_the_readers

_registry_lock = threading.Lock()


class _ByValue(cloudpickle.Pickler):
    """Pickles the reader's classes and functions whole. By name, they would lose their edits."""

    def reducer_override(self, value: Any) -> Any:
        module = (
            sys.modules.get(value.__module__) if isinstance(value, type | FunctionType) else None
        )
        if module is None or not is_the_readers(module):
            return super().reducer_override(value)
        with _registry_lock:
            if module.__name__ in cloudpickle.list_registry_pickle_by_value():
                return super().reducer_override(value)
            cloudpickle.register_pickle_by_value(module)
            try:
                return super().reducer_override(value)
            finally:
                cloudpickle.unregister_pickle_by_value(module)


def packed(value: Any) -> bytes:
    """A pickle from which another process gets ``value`` as it is now."""
    _ByValue(file := io.BytesIO()).dump(value)
    return file.getvalue()


class Contents(_ByValue):
    """A survey of a renewed value.

    Attributes
    ----------
    digest
        It changes when the contents do. It is None if they cannot be pickled.
    functions
        The reader's plain functions among them.
    """

    def __init__(self, value: Any) -> None:
        self.functions: list[FunctionType] = []
        self.digest: bytes | None = None
        self._frozen: list[FunctionType] = []
        super().__init__(file := io.BytesIO())
        with suppress(pickle.PicklingError, TypeError, AttributeError, ValueError):
            self.dump(value)
            self.digest = hashlib.sha256(file.getbuffer()).digest()

    def refuse_frozen(self) -> None:
        """Refuse what numba has compiled and `renewed` could not reach, as inside an object."""
        if self._frozen:
            raise ValueError(
                f"numba may have compiled {self._frozen[0].__name__} with constants that have "
                "changed since, and it cannot be compiled anew from here. Take off its decorator, "
                "or make it a plain @njit function that is called by its own name"
            )

    def reducer_override(self, value: Any) -> Any:
        """These pickles are never loaded, so a value may be replaced by what matters of it."""
        kind = type(value)
        source = getattr(value, "__dict__", {}).get("__wrapped__")
        if kind is FunctionType and is_the_readers(value):
            self.functions.append(value)
        elif kind.__module__.startswith("numba.") and type(source) is FunctionType:
            if is_the_readers(source) and not hasattr(source, "is_renewed"):
                self._frozen.append(source)
            return list, (), (source, repr(getattr(value, "types", "")))
        elif caches := _cached_properties(kind):  # which fill when read, as in a networkx graph
            return list, (), (kind, {k: v for k, v in vars(value).items() if k not in caches})
        return super().reducer_override(value)


def _cached_properties(kind: type) -> set[str]:
    members = (member for base in kind.__mro__ for member in vars(base).items())
    return {name for name, member in members if isinstance(member, cached_property)}
