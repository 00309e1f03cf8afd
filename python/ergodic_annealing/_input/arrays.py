"""Turning whatever holds the caller's numbers into private arrays.

pandas, Polars and SciPy objects are recognised by their methods, so none of them is imported.
"""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import limits
from .checks import wrong_type

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


class Unpickled:
    """Restores what unpickling takes from arrays. They come back writeable and, from Dask, at
    addresses that the core cannot read."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            is_array = isinstance(value, np.ndarray)
            self.__dict__[name] = frozen(np.require(value, None, ["C", "A"])) if is_array else value


def is_frame(values: Any) -> bool:
    return hasattr(values, "get_columns") or (
        hasattr(values, "iloc") and hasattr(values, "columns")
    )


def is_pandas_blank(value: Any) -> bool:
    return type(value).__name__ in ("NAType", "NaTType")


def is_missing(value: Any) -> bool:
    is_nan = isinstance(value, float | np.floating) and value != value
    return bool(is_nan) or value is None or is_pandas_blank(value)


def is_sparse(values: Any) -> bool:
    return hasattr(values, "tocoo")


def check_length(values: Any, limit: int, what: str) -> None:
    """Refuse too many rows before they are copied: a view or a range can be any size."""
    shape = getattr(values, "shape", None)
    if isinstance(shape, tuple):
        limits.check(max(shape, default=0), limit, what)
    elif isinstance(values, range | list | tuple):
        limits.check(len(values[: limit + 1]), limit, what)


def as_array(values: Any, name: str) -> NDArray[Any]:
    """A view, where one can be had, of any dtype."""
    if values is None or isinstance(values, str | bytes | dict | set):
        raise wrong_type(name, "an array", values)
    check_length(values, 2 * limits.EDGES, f"entries in {name}")
    if type(values).__name__.startswith("Masked") and np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    limits.check(array.size, limits.MATRIX_CITIES**2, f"entries in {name}")
    return array


def floats(values: Any, name: str) -> Floats:
    """A C-ordered copy in double precision. None and pandas' NA become NaN."""
    array = as_array(values, name)
    kind = array.dtype.kind
    if kind not in "fiubO" or (kind == "O" and any(isinstance(x, str | bytes) for x in array.flat)):
        found = "text" if kind in "USO" else array.dtype
        raise TypeError(f"{name} must hold real numbers, not {found}")
    if kind == "O" and any(map(is_pandas_blank, array.flat)):
        cells = (None if is_pandas_blank(cell) else cell for cell in array.flat)
        array = np.fromiter(cells, object, array.size).reshape(array.shape)
    try:
        return np.array(array, dtype=np.float64, order="C")
    except OverflowError:
        raise ValueError(f"{name} holds a number that is too large") from None
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from None


def refuse(array: NDArray[Any], bad: NDArray[np.bool_], name: str, why: str) -> None:
    """Raise on the first bad entry, naming its place and its value."""
    if bad.any():
        place = np.unravel_index(bad.argmax(), bad.shape)
        index = f"[{', '.join(map(str, place))}]" if place else ""
        raise ValueError(f"{name}{index} is {array[place]}: {why}")


def check_finite(array: Floats, name: str, *, allow_nan: bool = False) -> Floats:
    ordinary = np.abs(array) <= limits.MAGNITUDE
    if not ordinary.all():
        bad = ~ordinary & ~np.isnan(array) if allow_nan else ~ordinary
        refuse(array, bad, name, f"it must be finite, and at most {limits.MAGNITUDE:g} in size")
    return array


def vector(values: Any, name: str, length: int, each: str) -> Floats:
    """One number for `each` of `length` things."""
    array = as_array(values, name)
    if array.shape != (length,):
        raise ValueError(
            f"{name} must have length {length}, one number for each {each}, not shape {array.shape}"
        )
    return floats(array, name)


def indices(values: Any, name: str, count: int) -> Integers:
    """Whole numbers from 0 to `count` - 1."""
    array = as_array(values, name)
    if array.dtype.kind == "b":
        raise TypeError(f"{name} must hold integers, not booleans")
    if array.dtype.kind not in "iu":
        array = floats(array, name)
        refuse(array, array != np.floor(array), name, "it must be a whole number")
    refuse(array, (array < 0) | (array >= count), name, f"it must be from 0 to {count - 1:,}")
    return array.astype(np.int64, order="C")


def pairs(array: NDArray[Any], name: str) -> NDArray[Any]:
    if array.shape == (0,):
        return array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"{name} must have shape (m, 2), not {array.shape}")
    return array


def square_size(shape: tuple[int, ...], name: str) -> int:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise ValueError(f"{name} must be a square matrix that is not empty, not of shape {shape}")
    return shape[0]


def sparse_entries(matrix: Any, name: str) -> tuple[Integers, Floats]:
    """The stored (row, column) pairs in order, and their values. Repeats add up, as in SciPy."""
    limits.check(matrix.nnz, limits.EDGES, f"entries in {name}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    order = np.lexsort((entries.col, entries.row))
    places = np.column_stack([entries.row, entries.col]).astype(np.int64)
    return places[order], floats(entries.data, name)[order]
