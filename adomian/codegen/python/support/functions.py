"""The functions that formulas call, on doubles."""

import math
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any

import numpy as np

from adomian.codegen.python.support.header import _Array

pi = np.pi
sqrt = np.sqrt
exp = np.exp
log = np.log
sin = np.sin
cos = np.cos
tan = np.tan
sinh = np.sinh
cosh = np.cosh
tanh = np.tanh
asin = np.arcsin
acos = np.arccos
atan = np.arctan
asinh = np.arcsinh
acosh = np.arccosh
atanh = np.arctanh
erf = np.vectorize(math.erf, otypes=[float])
_minimum = np.minimum
_maximum = np.maximum


def _fraction(above: int, below: int = 1) -> float:
    """A number that is not a short whole one. Decimals have their own way to divide."""
    try:
        return above / below
    except OverflowError:
        return math.inf if above > 0 else -math.inf


def _real_power(base: _Array, exponent: _Array) -> _Array:
    """The power where it is real, and that of |base| elsewhere."""
    return np.where(exponent == np.round(exponent), base, np.abs(base)) ** exponent


def _scaled_bessel(nu: float, y: Any) -> Any:
    """exp(-y) Gamma(nu + 1) (2/y)^nu I_nu(y), by its power series up to y = 20 and its asymptotic series beyond."""
    if not isinstance(y, np.ndarray):
        # A float stays one, so that its later errors are Python's exceptions and not NumPy's warnings.
        value = _bessel_near(nu, float(y), y) if abs(y) <= 20 else _bessel_far(nu, y if y > 0 else math.nan)
        return value if isinstance(y, np.generic) else float(value)
    value, is_near = np.empty(y.shape), np.abs(y) <= 20
    if is_near.any():
        value[is_near] = _bessel_near(nu, y[is_near], np.abs(y[is_near]).max())
    if not is_near.all():
        value[~is_near] = _bessel_far(nu, y[~is_near])
    return value


def _bessel_near(nu: float, y: Any, largest: float) -> Any:
    total, square = 1.0, y * y / 4
    for j in range(10 + int(1.5 * abs(largest)), 0, -1):  # the terms after these are below 1e-17 of the sum
        total = 1 + total * square * (1 / (j * (j + nu)))
    return np.exp(-y) * total


def _bessel_far(nu: float, y: Any) -> Any:
    total = 1.0
    for j in range(20, 0, -1):
        total = 1 + total * (((2 * j - 1) ** 2 - 4 * nu**2) / (8 * j)) / y
    return math.gamma(nu + 1) * (2 / y) ** nu / np.sqrt(2 * np.pi * y) * total


class _Multiplied(np.ndarray):
    """An array that takes whole powers by multiplying, which is several times quicker than NumPy's own way."""

    def __pow__(self, exponent: Any) -> Any:  # type: ignore[override]
        if isinstance(exponent, int) and exponent > 2:
            return np.square(self ** (exponent // 2)) * self if exponent % 2 else np.square(self ** (exponent // 2))
        return super().__pow__(exponent)


def _with_functions(formula: Callable[..., Any], functions: Mapping[str, Any]) -> Callable[..., Any]:
    """The same formula with other meanings for exp, log and so on, so that it runs on another kind of number."""
    return FunctionType(formula.__code__, {**formula.__globals__, **functions})
