"""A formula evaluated as printed: line by line and in doubles, as its reader's calculator or spreadsheet will."""

from collections.abc import Callable, Mapping
from functools import reduce

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy import special

from adomian.approximants.forms import ClosedForm, Definitions, NotAvailable
from adomian.comparison.measures import Array

# The tanh-sinh rule on (0, 1), which tolerates a root or a steep rise at either end.
_STEPS = np.arange(-48, 49) / 16
_NODES = special.expit(np.pi * np.sinh(_STEPS))
_WEIGHTS = np.pi / 16 * np.cosh(_STEPS) * _NODES * (1 - _NODES)

_FUNCTIONS: dict[type, Callable[..., Array]] = {
    sp.exp: np.exp,
    sp.log: np.log,
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.tan: np.tan,
    sp.atan: np.arctan,
    sp.sinh: np.sinh,
    sp.cosh: np.cosh,
    sp.tanh: np.tanh,
    sp.coth: lambda argument: 1 / np.tanh(argument),
    sp.Abs: np.abs,
    sp.besseli: special.iv,
    sp.besselk: special.kv,
    sp.Pow: np.power,
}
_CHAINED = {sp.Add: np.add, sp.Mul: np.multiply, sp.Min: np.minimum, sp.Max: np.maximum}


class Calculator:
    """Values of expressions in the parameters and `definitions`. Any step that is not finite makes the value NaN."""

    def __init__(self, values: Mapping[str, ArrayLike], definitions: Definitions = ()) -> None:
        self._known = {sp.Symbol(name): np.asarray(value, dtype=float) for name, value in values.items()}
        self._shape = np.broadcast_shapes(*(value.shape for value in self._known.values()))
        self._meanings = dict(definitions)

    def __call__(self, expression: sp.Expr) -> Array:
        with np.errstate(all="ignore"):
            return np.broadcast_to(self._value(expression), self._shape)

    def _value(self, expression: sp.Expr) -> Array:
        if expression not in self._known:
            value = self._computed(expression)
            self._known[expression] = np.where(np.isfinite(value), value, np.nan)
        return self._known[expression]

    def _computed(self, expression: sp.Expr) -> Array:
        if expression in self._meanings:
            return self._value(self._meanings[expression])
        if expression.is_Number or expression.is_NumberSymbol:
            return np.asarray(float(expression))
        if isinstance(expression, sp.sech):  # few languages have it, so it overflows with its reciprocal
            return 1 / self._value(sp.cosh(*expression.args))
        if isinstance(expression, sp.Integral):
            return self._integral(expression)
        if expression.func in _CHAINED:
            return reduce(_CHAINED[expression.func], map(self._value, expression.args))
        if expression.func in _FUNCTIONS:
            return _FUNCTIONS[expression.func](*map(self._value, expression.args))
        raise NotAvailable(f"it holds {expression.func.__name__}, which a reader could not type")

    def _integral(self, integral: sp.Integral) -> Array:
        ((variable, *ends),) = integral.limits
        low, high = (self(end)[..., None] for end in ends)
        values = {symbol.name: self(symbol)[..., None] for symbol in integral.function.free_symbols - {variable}}
        integrand = Calculator({**values, variable.name: low + (high - low) * _NODES})(integral.function)
        return ((high - low) * integrand) @ _WEIGHTS


def as_printed(form: ClosedForm, values: Mapping[str, ArrayLike]) -> Array:
    return Calculator(values, form.definitions)(form.formula)
