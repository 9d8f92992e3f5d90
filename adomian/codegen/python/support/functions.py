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


def _scaled_bessel(nu: Any, y: Any) -> Any:
    """exp(-y) Gamma(nu + 1) (2/y)^nu I_nu(y), by its power series up to y = 20 and its asymptotic series beyond."""
    y = np.asarray(y, dtype=float)
    small, large = np.minimum(y, 20.0)[..., None], np.maximum(y, 20.0)
    j = np.arange(1.0, 41.0)
    power_series = 1 + np.cumprod(small**2 / (4 * j * (j + nu)), axis=-1).sum(axis=-1)
    j = j[:20]
    asymptotic = 1 + np.cumprod(((2 * j - 1) ** 2 - 4 * nu**2) / (8 * j) / large[..., None], axis=-1).sum(axis=-1)
    leading = math.gamma(nu + 1) * (2 / large) ** nu / np.sqrt(2 * np.pi * large)
    return np.where(y <= 20, np.exp(-y) * power_series, leading * asymptotic)[()]


def _with_functions(formula: Callable[..., Any], functions: Mapping[str, Any]) -> Callable[..., Any]:
    """The same formula with other meanings for exp, log and so on, so that it runs on another kind of number."""
    return FunctionType(formula.__code__, {**formula.__globals__, **functions})
