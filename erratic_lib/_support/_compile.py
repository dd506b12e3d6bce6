"""How the library compiles, and keeps what it compiled."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

# Compiled code allocates nothing, so it needs no reference counts, which are slow to compile.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}

# Every file whose code or constants can end up in a kernel, and a hash of them all.
_SOURCES = "_support/_compile.py", "_support/_exact.py", "_line/_engine/*.py", "plane/_kernel.py"
_FILES = sorted(file for pattern in _SOURCES for file in Path(__file__).parents[1].glob(pattern))
_FINGERPRINT = hashlib.sha256(b"".join(file.read_bytes() for file in _FILES)).hexdigest()[:12]


class _Cache(FunctionCache):
    """Numba's cache, except that a damaged file or a full disk costs only a compilation."""

    @contextmanager
    def _guard_against_spurious_io_errors(self) -> Iterator[None]:
        """Numba wraps every load and save in this."""
        try:
            yield
        except Exception:  # unpickling garbage can raise anything
            with suppress(OSError):
                self.flush()  # an empty index, so that the next save mends the cache


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the GIL, and is cached if possible."""
    # Numba names the cache after the function, and itself notices edits only to that one file.
    function.__qualname__ += f"_{_FINGERPRINT}"
    compiled = njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder is writable
        compiled._cache = _Cache(function)  # what ``cache=True`` does, with our class
    return compiled


# For a function that only kernels call. It is compiled into them, and stays plain Python.
helper = register_jitable(**_OPTIONS)
