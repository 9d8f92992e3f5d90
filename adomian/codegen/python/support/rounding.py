"""Doubles that keep count of their rounding errors."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from adomian.codegen.python.support.functions import _with_functions

_ROUNDING = 2.0**-53


class _Rounded:
    """A value, and a bound to first order on its absolute error. Plain numbers count as exact."""

    __slots__ = ("error", "value")

    def __init__(self, value: Any, error: Any = 0.0) -> None:
        self.value, self.error = value, error

    @staticmethod
    def of(number: Any) -> _Rounded:
        return number if isinstance(number, _Rounded) else _Rounded(np.float64(number))

    @staticmethod
    def computed(value: Any, error: Any) -> _Rounded:
        return _Rounded(value, error + _ROUNDING * abs(value))

    def __neg__(self) -> _Rounded:
        return _Rounded(-self.value, self.error)

    def __add__(self, other: Any) -> _Rounded:
        other = self.of(other)
        return self.computed(self.value + other.value, self.error + other.error)

    def __sub__(self, other: Any) -> _Rounded:
        return self + -other

    def __rsub__(self, other: Any) -> _Rounded:
        return -self + other

    def __mul__(self, other: Any) -> _Rounded:
        other = self.of(other)
        return self.computed(self.value * other.value, self.error * abs(other.value) + other.error * abs(self.value))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> _Rounded:
        other = self.of(other)
        quotient = self.value / other.value
        least_divisor = np.maximum(abs(other.value) - 100 * other.error, 0.0)  # a divisor that is noise bounds nothing
        return self.computed(quotient, (self.error + abs(quotient) * other.error) / least_divisor)

    def __rtruediv__(self, other: Any) -> _Rounded:
        return self.of(other) / self

    def __pow__(self, exponent: Any) -> _Rounded:
        return _counting(np.power)(self, exponent)

    def __rpow__(self, base: Any) -> _Rounded:
        return _counting(np.power)(base, self)


def _counting(function: Callable[..., Any]) -> Callable[..., _Rounded]:
    """The function for rounded arguments. A step of a thousand errors shows how it passes each one on."""

    def counted(*arguments: Any) -> _Rounded:
        values = [each.value if isinstance(each, _Rounded) else each for each in arguments]
        value, error = function(*values), 0.0
        for index, each in enumerate(arguments):
            if isinstance(each, _Rounded):
                moved = [*values[:index], each.value + 1000 * each.error, *values[index + 1 :]]
                error = error + abs(function(*moved) - value) / 1000
        return _Rounded.computed(value, error)

    return counted


def _with_rounding(formula: Callable[..., Any], names: Iterable[str]) -> Callable[..., list[_Rounded]]:
    """The formula, for exact doubles in and rounded ones out. `names` are the functions that it calls."""
    functions = {
        name: _Rounded.computed(np.pi, 0.0) if name == "pi" else _counting(formula.__globals__[name]) for name in names
    }
    counted = _with_functions(formula, functions)
    # NumPy's scalars are much quicker than its arrays of one element.
    return lambda *arrays: [
        _Rounded.of(result)
        for result in counted(*(_Rounded(each.flat[0] if each.size == 1 else each) for each in arrays))
    ]
