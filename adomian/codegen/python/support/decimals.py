"""Decimals of any length, for where doubles lose their digits."""

import decimal
import functools
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from adomian.codegen.python.support.functions import _with_functions


def _decimal_context(digits: int) -> decimal.Context:
    return decimal.Context(digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, traps=[])


def _in_decimals(formula: Callable[..., Any], functions: Mapping[str, Callable[..., Decimal]]) -> Callable[..., Any]:
    """The formula, for decimals and arrays of them at the present precision."""
    digits = decimal.getcontext().prec

    def on_arrays(function: Callable[..., Decimal]) -> Callable[..., Any]:
        one = functools.partial(_decimal_value, function, digits)
        return lambda *arguments: np.frompyfunc(one, len(arguments), 1)(*arguments)

    return _with_functions(
        formula, {name: each() if name == "pi" else on_arrays(each) for name, each in functions.items()}
    )


@functools.lru_cache(maxsize=1 << 14)
def _decimal_value(function: Callable[..., Decimal], digits: int, *arguments: Decimal | int) -> Decimal:
    """A profile and its slope ask for the same exponentials, which cost more than all the rest."""
    return function(*map(Decimal, arguments))


class _Position(Decimal):
    """A value of x. Its many powers x^(m + 2), x^(2 m + 4), ... share one logarithm."""

    def __pow__(self, exponent: Any, modulus: Any = None) -> Decimal:
        whole = Decimal(exponent).to_integral_value()
        if whole == exponent or not (self > 0 and whole.is_finite()):
            return Decimal(self) ** exponent
        logarithm = _decimal_value(Decimal.ln, decimal.getcontext().prec, self)
        return Decimal(self) ** whole * ((exponent - whole) * logarithm).exp()


def _decimal_series(term: Decimal, ratio: Callable[[int], Decimal]) -> Decimal:
    """The sum of the terms t_k = t_(k-1) ratio(k), from t_0 = term."""
    total, k = Decimal(0), 0
    while term.is_finite() and total + term != total:
        total, k = total + term, k + 1
        term *= ratio(k)
    return total + term


_decimal_sqrt = Decimal.sqrt
_decimal_exp = Decimal.exp
_decimal_log = Decimal.ln


def _decimal_fraction(above: Decimal, below: Decimal = Decimal(1)) -> Decimal:
    return above / below


def _decimal_atan(x: Decimal) -> Decimal:
    for _ in range(3):  # each halves the angle
        x /= 1 + (1 + x * x).sqrt()
    return 8 * _decimal_series(x, lambda k: -x * x * (2 * k - 1) / (2 * k + 1))


def _decimal_pi() -> Decimal:
    return 4 * _decimal_value(_decimal_atan, decimal.getcontext().prec, 1)


def _decimal_sin(x: Decimal) -> Decimal:
    x = x.remainder_near(2 * _decimal_pi())
    return _decimal_series(x, lambda k: -x * x / (2 * k * (2 * k + 1)))


def _decimal_cos(x: Decimal) -> Decimal:
    return _decimal_sin(x + _decimal_pi() / 2)


def _decimal_tan(x: Decimal) -> Decimal:
    return _decimal_sin(x) / _decimal_cos(x)


def _decimal_sinh(x: Decimal) -> Decimal:
    return (x.exp() - (-x).exp()) / 2


def _decimal_cosh(x: Decimal) -> Decimal:
    return (x.exp() + (-x).exp()) / 2


def _decimal_tanh(x: Decimal) -> Decimal:
    return 1 - 2 / ((2 * x).exp() + 1)


def _decimal_asin(x: Decimal) -> Decimal:
    return 2 * _decimal_atan(x / (1 + (1 - x * x).sqrt()))


def _decimal_acos(x: Decimal) -> Decimal:
    return _decimal_pi() / 2 - _decimal_asin(x)


def _decimal_asinh(x: Decimal) -> Decimal:
    return (abs(x) + (x * x + 1).sqrt()).ln().copy_sign(x)


def _decimal_acosh(x: Decimal) -> Decimal:
    return (x + (x * x - 1).sqrt()).ln()


def _decimal_atanh(x: Decimal) -> Decimal:
    return ((1 + x) / (1 - x)).ln() / 2


def _decimal_erf(x: Decimal) -> Decimal:
    if x.is_finite():
        x = x.min(Decimal(100)).max(Decimal(-100))  # beyond which it is 1 to over 4000 digits
    return 2 * _decimal_series(x, lambda k: 2 * x * x / (2 * k + 1)) * (-x * x).exp() / _decimal_pi().sqrt()


def _decimal_scaled_bessel(nu: Decimal, y: Decimal) -> Decimal:
    if abs(y) > 100_000:  # the series takes about y terms
        return Decimal("NaN")
    return (-y).exp() * _decimal_series(Decimal(1), lambda k: y * y / (4 * k * (k + nu)))
