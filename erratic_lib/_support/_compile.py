"""How the library compiles, and keeps what it compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit
from numba.extending import register_jitable

# Compiled code allocates nothing, so it needs no reference counts, which are slow to compile.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}

# Every file whose code or constants can end up in a kernel, and a hash of them all.
_SOURCES = "_support/_compile.py", "_support/_exact.py", "_line/_engine/*.py", "*/_kernel.py"
_FILES = sorted(file for pattern in _SOURCES for file in Path(__file__).parents[1].glob(pattern))
_FINGERPRINT = hashlib.sha256(b"".join(file.read_bytes() for file in _FILES)).hexdigest()[:12]


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function that Python calls. It releases the GIL, and is cached if possible."""
    # Numba names the cache after the function, and itself notices edits only to that one file.
    function.__qualname__ += f"_{_FINGERPRINT}"
    try:
        return njit(nogil=True, cache=True, **OPTIONS, **options)(function)
    except RuntimeError:  # a read-only install: no folder can hold a cache
        return njit(nogil=True, **OPTIONS, **options)(function)


# For a function that only kernels call. It is compiled into them, and stays plain Python.
helper = register_jitable(**OPTIONS)
