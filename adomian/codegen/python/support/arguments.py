"""Arguments, as arrays of doubles in SI units."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from adomian.codegen.python.support.header import AccuracyWarning, _Array

_SCALAR = (float, int)


def _in_doubles(name: str, unit: str, given: Any) -> _Array:
    """A pint quantity is converted and a mask is kept. What cannot be read as real numbers is refused."""
    if hasattr(given, "m_as"):
        try:
            given = given.m_as(unit or "dimensionless")
        except TypeError:
            expected = f"is in {unit}" if unit else "has no unit in this problem"
            raise TypeError(f"{name} {expected}, but got {given.units}. Give plain numbers in its own unit.") from None
    elif hasattr(given, "unit") or hasattr(getattr(given, "dtype", None), "units") or hasattr(given, "units"):
        raise TypeError(f"The unit of {name} cannot be converted. Give a pint quantity, or plain numbers in SI units.")
    if isinstance(given, list | tuple) and not all(isinstance(each, _SCALAR) for each in given):
        parts = [_in_doubles(name, unit, each) for each in given]
        return np.ma.stack(parts) if any(map(np.ma.isMaskedArray, parts)) else np.stack(parts)
    array = given if np.ma.isMaskedArray(given) else np.asarray(given)
    if array.dtype.kind == "c":
        raise TypeError("The arguments must be real.")
    if array.dtype.kind == "O" and any(each is None for each in array.flat):
        raise TypeError(f"{name} must be a number or an array of numbers, but got None.")
    return array.astype(float, copy=False)


def _called(
    function: Callable[[list[_Array]], tuple[_Array, str]], units: Mapping[str, str], given: Sequence[Any]
) -> Any:
    """Call a function of arrays that have as many axes as each other. It gives a value, and the text of any warning."""
    arrays = [_in_doubles(name, unit, each) for (name, unit), each in zip(units.items(), given, strict=True)]
    shape = np.broadcast_shapes(*(each.shape for each in arrays))
    result: Any
    with np.errstate(all="ignore"):
        if any(map(np.ma.isMaskedArray, arrays)):
            mask = np.logical_or.reduce([np.broadcast_to(np.ma.getmaskarray(each), shape) for each in arrays])
            result = np.ma.masked_array(np.full(shape, np.nan), mask)
            result[~mask], warning = function([np.broadcast_to(np.ma.getdata(each), shape)[~mask] for each in arrays])
        else:
            value, warning = function([each.reshape((1,) * (len(shape) - each.ndim) + each.shape) for each in arrays])
            result = np.asarray(value) if np.shape(value) == shape else np.broadcast_to(value, shape).copy()
    if warning:
        warnings.warn(warning, AccuracyWarning, stacklevel=4)
    return result[()]


def _in_blocks(function: Callable[..., _Array], arrays: Sequence[_Array], most: int) -> _Array:
    """Call a function on at most so many points at a time, which keeps its intermediate arrays in the cache."""
    shape = np.broadcast_shapes(*(each.shape for each in arrays))
    size = int(np.prod(shape))
    if size <= most:
        return np.asarray(function(*arrays) if size else np.empty(shape))
    axis, result = int(np.argmax(shape)), np.empty(shape)
    step = max(1, most * shape[axis] // size)
    for start in range(0, shape[axis], step):
        block = (slice(None),) * axis + (slice(start, start + step),)
        result[block] = _in_blocks(function, [each[block] if each.shape[axis] > 1 else each for each in arrays], most)
    return result


def _selected(chosen: Any, arrays: Sequence[_Array]) -> list[_Array]:
    """The elements of each array at which `chosen` is true, in a row."""
    return [np.broadcast_to(each, chosen.shape)[chosen] for each in arrays]
