"""Validation of arguments. Every error names the argument, the value and its place."""

import math
import reprlib
import sys
from collections.abc import Iterator, Mapping, Set, ValuesView
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import psutil
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = Any  # whatever np.random.default_rng takes

MAX_COUNT = 2**62
_BYTES_PER_ITEM = 64  # of a Python number in a list, and its copies in arrays
_ALWAYS_FITS = 2**24  # bytes; for less, looking up what is free would cost more than the work
_DROP_OR_FILL = "if a value is missing, drop or fill it, as with pandas' dropna() or fillna()"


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


def between(name: str, value: Any, kind: str, most: float) -> float:
    """A number from 0 to ``most``. ``kind`` says what it is, such as "a length"."""
    wanted = f"{kind}, from 0 to {most:,.15g}"
    number = real(name, value, wanted)
    if not 0 <= number <= most:
        raise ValueError(f"{name} must be {wanted}, got {shown(value)}")
    return number


def count(name: str, value: Any, minimum: int = 0, maximum: float = MAX_COUNT) -> int:
    """A whole number; ``1e6`` is one."""
    if not real(name, value, "a whole number").is_integer() or value < minimum:
        raise ValueError(f"{name} must be a whole number, at least {minimum:,}, got {shown(value)}")
    if int(value) > maximum:
        raise ValueError(f"{name} must be at most {maximum:,}, got {shown(value)}")
    return int(value)


def flag(name: str, value: Any) -> bool:
    """True or False, and nothing that merely counts as one."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {shown(value)}")
    return bool(value)


def labels(value: Any) -> list[Any]:
    """The labels along each axis of a pandas Series or DataFrame; none for anything else."""
    pandas = sys.modules.get("pandas")  # if it was never imported, this is not one of its objects
    return value.axes if pandas and isinstance(value, pandas.Series | pandas.DataFrame) else []


def is_sparse(value: Any) -> bool:
    """Whether this is one of SciPy's sparse matrices or arrays."""
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value)


def place(source: Any, *index: Any) -> str:
    """Where an entry is in the argument ``source``: by label, if it has labels."""
    if axes := labels(source):
        return "label " + ", ".join(shown(axis[i]) for axis, i in zip(axes, index, strict=False))
    return "index " + ", ".join(map(str, index))


def require(holds: Bools, rule: str, values: NDArray[Any], source: Any, way_out: str = "") -> None:
    """Refuse the first of ``values``, which were read from ``source``, that breaks a rule."""
    if not holds.all():
        index = np.unravel_index(np.argmin(holds), holds.shape)
        where = "" if is_scalar(rule, source) else f" at {place(source, *index)}"
        value = str(values[index]) if values.dtype.kind == "f" else shown(values[index])
        raise ValueError(f"{rule}, got {value}{where}{way_out and '; ' + way_out}")


def array(name: str, value: Any) -> NDArray[Any]:
    """A rectangular array with nothing masked. It may share memory with ``value``."""
    value = _unpacked(name, value)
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


def _unpacked(name: str, value: Any) -> Any:
    """``value`` in a container that NumPy reads, if that fits in memory."""
    if isinstance(value, range):
        size = (value.stop - value.start) // value.step
        fits_in_memory(f"{name}={value}", _BYTES_PER_ITEM * size)
    elif is_sparse(value):
        fits_in_memory(f"{name} of shape {value.shape}", 8 * math.prod(value.shape))
        return value.toarray()
    elif isinstance(value, Iterator | ValuesView):
        items, rest = [], iter(value)
        while more := list(islice(rest, 2**18)):  # it may never end
            items += more
            fits_in_memory(f"{name}, at {len(items):,} items,", _BYTES_PER_ITEM * len(items))
        return items
    return value


def real_array(name: str, value: Any, ndim: int) -> NDArray[Any]:
    """Finite real numbers in their own dtype. It may share memory with ``value``."""
    value = _unpacked(name, value)
    values = array(name, value)
    if values.ndim == 0:
        raise TypeError(f"{name} must be a list or array of real numbers, got {shown(value)}")
    if ndim == 1 and values.shape[1:] == (1,):
        values = values[:, 0]
    if values.ndim != ndim:
        rule = f"{name} must be a {ndim}-dimensional array"
        way_out = "; pick one column or row" if (ndim, values.ndim) == (1, 2) else ""
        raise ValueError(f"{rule}, got shape {values.shape}{way_out}")
    if values.dtype.kind not in "iuf":
        # NumPy turns [1, "a"] into all text, so look for the culprit in the original.
        items = np.asarray(value, dtype=object) if values.dtype.kind in "USc" else values
        _require_real(name, items.reshape(values.shape), value)
        values = np.array([_as_float(item) for item in items.flat]).reshape(values.shape)
    require(np.isfinite(values), f"{name} must be finite", values, value, _DROP_OR_FILL)
    return values


def _require_real(name: str, items: NDArray[Any], source: Any) -> None:
    for index, item in np.ndenumerate(items):
        if not _is_real(item):
            where = place(source, *index)
            raise TypeError(f"{name} must hold real numbers only, got {shown(item)} at {where}")


def float_array(name: str, value: Any, ndim: int) -> Floats:
    """A float64 copy of `real_array`, in which narrower floats keep the decimals as typed."""
    values = real_array(name, value, ndim)
    narrow = values.dtype.kind == "f" and values.dtype.itemsize < 8
    fits_in_memory(f"{name} of shape {values.shape}", values.size * (136 if narrow else 8))
    return (values.astype(str) if narrow else values).astype(np.float64, order="C")


def within(name: str, values: NDArray[Any], limit: float, source: Any) -> None:
    """Refuse ``values``, which were read from ``source``, past ±``limit``."""
    inside = (values >= np.float64(-limit)) & (values <= np.float64(limit))  # of any dtype
    # Rescaling is no way out, since it would change the length of a jump.
    way_out = "if all positions lie near it, subtract one number from them all"
    require(inside, f"{name} must lie within ±{limit:g}", values, source, way_out)


def is_scalar(name: str, value: Any) -> bool:
    """Whether an argument that may be a number or a list is not a list. Consumes no iterator."""
    many = isinstance(value, Iterator | Mapping | Set) or is_sparse(value)
    return not many and array(name, value).ndim == 0


def generator(rng: Seed, name: str = "rng") -> np.random.Generator:
    """The generator for an ``rng`` argument (Scientific Python SPEC 7)."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        allowed = "None, a non-negative integer seed or a NumPy Generator"
        raise type(error)(f"{name} must be {allowed}, got {shown(rng)}") from None


def free_memory() -> int:
    """The machine's free bytes. Past a process's own limit, NumPy raises MemoryError."""
    return int(psutil.virtual_memory().available)


def fits_in_memory(request: str, size: float, way_out: str = "ask for less") -> None:
    """Refuse a request of ``size`` bytes that this machine has no room for."""
    if size > _ALWAYS_FITS and size > (room := free_memory()):
        raise ValueError(
            f"{request} needs {size / 1e9:.3g} GB of memory, but only {room / 1e9:.3g} GB "
            f"is free; {way_out}"
        )
