"""Validation of arguments. Every error names the argument, the value and what is allowed."""

import math
import os
import reprlib
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = Any  # whatever np.random.default_rng takes

MAX_COUNT = 2**62


def shown(value: object) -> str:
    """A short form of a value for an error message."""
    return reprlib.repr(value.item() if isinstance(value, np.generic) else value)


def _is_real(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64)


def _as_float(value: Any) -> float:
    if isinstance(value, np.float16 | np.float32):
        value = str(value)  # the decimal that was typed, not its binary neighbour
    try:
        return float(value)
    except OverflowError:
        return math.inf


def real(name: str, value: Any, kind: str = "a real number") -> float:
    """A finite real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0 and not np.ma.is_masked(value):
        value = value[()]
    if not _is_real(value):
        raise TypeError(f"{name} must be {kind}, got {shown(value)}")
    number = _as_float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, got {shown(value)}")
    return number


def epsilon(value: Any) -> float:
    """The probability of an outward jump."""
    number = real("epsilon", value)
    if not 0 <= number < 0.5:
        raise ValueError(f"epsilon must be at least 0 and below 0.5, got {shown(value)}")
    return number


def count(name: str, value: Any, minimum: int = 0) -> int:
    """A whole number; ``1e6`` is one."""
    if not real(name, value, "a whole number").is_integer() or value < minimum:
        raise ValueError(f"{name} must be a whole number, at least {minimum}, got {shown(value)}")
    if int(value) > MAX_COUNT:
        raise ValueError(f"{name} must be at most 2**62, got {shown(value)}")
    return int(value)


def flag(name: str, value: Any) -> bool:
    """True or False, and nothing that merely counts as one."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {shown(value)}")
    return bool(value)


def array(name: str, value: Any) -> NDArray[Any]:
    """A rectangular array with nothing masked. It may share memory with ``value``."""
    if isinstance(value, range):
        fits_in_memory(f"{name}={value}", 48 * ((value.stop - value.start) // value.step))
    parts = value if isinstance(value, list | tuple) else [value]
    kinds = set(map(type, parts))  # one fast pass, since a list can hold millions of numbers
    maskable = any(issubclass(kind, np.ma.MaskedArray) for kind in kinds)
    if maskable and any(map(np.ma.is_masked, parts)):
        raise ValueError(f"{name} must have no masked values; drop or fill them first")
    if parts is value and any(issubclass(kind, np.float16 | np.float32) for kind in kinds):
        # Beside wider numbers, NumPy would keep their binary value and lose the typed decimal.
        value = [_as_float(part) if isinstance(part, np.floating) else part for part in parts]
    try:
        return np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must have rows of equal length, got {shown(value)}") from None


def real_array(name: str, value: Any, ndim: int) -> NDArray[Any]:
    """Finite real numbers in their own dtype. It may share memory with ``value``."""
    values = array(name, value)
    if values.ndim == 0:
        raise TypeError(f"{name} must be a list or array of real numbers, got {shown(value)}")
    if values.ndim != ndim:
        raise ValueError(f"{name} must be a {ndim}-dimensional array, got shape {values.shape}")
    if values.dtype.kind not in "iuf":
        # NumPy turns [1, "a"] into all text, so look for the culprit in the original.
        originals = np.asarray(value, dtype=object) if values.dtype.kind in "USc" else values
        for item in originals.flat:
            if not _is_real(item):
                raise TypeError(f"{name} must hold real numbers only, got {shown(item)}")
        values = np.array([_as_float(item) for item in originals.flat]).reshape(values.shape)
    finite = np.isfinite(values)
    if not finite.all():
        where = ", ".join(str(index) for index in np.argwhere(~finite)[0])
        raise ValueError(f"{name} must be finite, got {values[~finite][0]} at index {where}")
    return values


def float_array(name: str, value: Any, ndim: int) -> Floats:
    """A float64 copy of `real_array`, in which narrower floats keep the decimals as typed."""
    values = real_array(name, value, ndim)
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        values = values.astype(str)
    return values.astype(np.float64, order="C")


def within(name: str, values: NDArray[Any], limit: float) -> None:
    """Refuse values past ±``limit``."""
    for extreme in (values.min(initial=0), values.max(initial=0)):
        if abs(float(extreme)) > limit:
            raise ValueError(f"{name} must lie within ±{limit:g}, got {extreme}")


def is_scalar(name: str, value: Any) -> bool:
    """Whether an argument that may be a number or a list is not a list."""
    return array(name, value).ndim == 0


def generator(rng: Seed) -> np.random.Generator:
    """The generator for an ``rng`` argument (Scientific Python SPEC 7)."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        allowed = "None, a non-negative integer seed or a NumPy Generator"
        raise type(error)(f"rng must be {allowed}, got {shown(rng)}") from None


def fits_in_memory(request: str, size: float) -> None:
    """Refuse a request of ``size`` bytes that this machine cannot hold."""
    try:
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):  # Windows has no sysconf
        memory = 2**37
    if size > memory:
        raise ValueError(
            f"{request} needs {size / 1e9:.3g} GB of memory; this machine has {memory / 1e9:.3g} GB"
        )
