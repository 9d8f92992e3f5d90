"""What the public functions do."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from adomian.codegen.python.support.arguments import _SCALAR, _called, _in_blocks, _selected
from adomian.codegen.python.support.checks import _Check
from adomian.codegen.python.support.functions import _with_functions
from adomian.codegen.python.support.header import _Array
from adomian.codegen.python.support.sums import _BLOCK

_Double = np.float64
_MOST_CANCELLATION = 200  # in Horner's rule: the sum of the terms' absolute values, over the result
_SMALLEST, _LARGEST = 1e-280, 1e300  # beyond these, one of its products may have left the range of doubles


class _Result:
    """A profile, a slope or a quantity. `horner` may give a quantity more quickly than its series does."""

    def __init__(self, check: _Check, horner: Callable[..., tuple[Any, Any]] | None = None) -> None:
        self.check, self.sum, self.horner = check, check.estimate.sum, horner
        self.scalar_horner = horner and _with_functions(horner, vars(math))

    def value(self, x: _Array, *parameters: _Array) -> _Array:
        if self.horner is None:
            return self.sum.at(x, parameters, self.check.estimate.derivative)
        if math.prod(np.broadcast_shapes(*(each.shape for each in parameters))) > _BLOCK:
            return _in_blocks(self.value, [x, *parameters], _BLOCK)
        total, size = self.horner(*parameters)
        is_poor = ~((size > _SMALLEST) & (size < _MOST_CANCELLATION * np.abs(total)) & (np.abs(total) < _LARGEST))
        if is_poor.any():
            total, is_poor, *_ = map(np.array, np.broadcast_arrays(total, is_poor, x, *parameters))
            x, *others = _selected(is_poor, [x, *parameters])
            total[is_poor] = self.sum.at(x, others)
        return total

    def checked(
        self, check: bool, tolerance: float, single: float | None, arrays: Sequence[_Array]
    ) -> tuple[_Array, str]:
        """`single` is what Horner's rule has given for a single call: its value, or NaN if that lost its digits."""
        if single is None:
            value = self.value(*arrays)
        else:
            value = self.sum.at(arrays[0], arrays[1:]) if math.isnan(single) else np.array(single)
        return value, self.check.warning(arrays, value, tolerance) if check else ""


def _result(result: _Result, x: Any, parameters: Sequence[Any], check: bool, tolerance: float) -> Any:
    single = None
    if result.scalar_horner:  # a single call is spared the overhead of arrays
        numbers = parameters
        for each in parameters:
            if type(each) is not float:
                numbers = _as_floats(parameters)
                break
        try:
            total, size = result.scalar_horner(*numbers) if numbers else (0.0, 0.0)
        except (ArithmeticError, ValueError, TypeError):  # where NumPy gives an infinity or NaN
            total = size = 0.0
        is_exact = type(total) is not complex and _SMALLEST < size < _MOST_CANCELLATION * abs(total) < _LARGEST
        if is_exact and (not check or result.check.regions.accepts(numbers, abs(total), tolerance)):
            return _Double(total)
        if numbers:
            single = total if is_exact else math.nan
    given = (x if result.check.takes_x else 0.0, *parameters)
    return _called(functools.partial(result.checked, check, tolerance, single), result.check.model.units, given)


def _as_floats(parameters: Sequence[Any]) -> list[float]:
    """Nothing, unless all are plain numbers."""
    numbers = [float(each) for each in parameters if isinstance(each, _SCALAR)]
    return numbers if len(numbers) == len(parameters) else []


def _estimate(result: _Result, x: Any, parameters: Sequence[Any]) -> Any:
    given = (x if result.check.takes_x else 0.0, *parameters)
    return _called(lambda arrays: (result.check.estimated(arrays), ""), result.check.model.units, given)
