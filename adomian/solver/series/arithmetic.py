"""The kinds of number that the Taylor recurrences run on."""

import cmath
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import mul
from typing import Any

import flint
import mpmath
import numpy as np
import sympy as sp

# A float, an mpf, an array, an interval, a SymPy expression or a term of generated code.
Number = Any

FUNCTIONS = (
    *("exp", "log", "erf"),
    *("sin", "cos", "tan", "sinh", "cosh", "tanh"),
    *("asin", "acos", "atan", "asinh", "acosh", "atanh"),
)
# What leaving the domain of a function raises.
UNDEFINED = (ArithmeticError, ValueError)


def _plain_dot(first: Sequence[Number], second: Sequence[Number]) -> Number:
    return sum(map(mul, first, second))


@dataclass(frozen=True, eq=False)
class Arithmetic:
    """What the operators + - * / do not say: exact constants, `pow` and the functions, and sums of products."""

    number: Callable[[sp.Expr], Number]
    functions: Mapping[str, Callable[..., Number]]
    dot: Callable[[Sequence[Number], Sequence[Number]], Number] = _plain_dot


def to_mpf(value: sp.Expr) -> mpmath.mpf:
    """An exact number, rounded to mpmath's working precision."""
    return mpmath.mpf(sp.sympify(value, strict=True).evalf(mpmath.mp.dps + 5))


def _real_only(function: Callable[..., Number]) -> Callable[..., Number]:
    def checked(*arguments: Number) -> Number:
        value = function(*arguments)
        if not isinstance(value, mpmath.mpf) or not mpmath.isfinite(value):
            raise ValueError("outside the real domain")
        return value

    return checked


def _complex_step(name: str) -> Callable[[Number], Number]:
    """The function on arrays with tiny imaginary parts, which carry derivatives; NaN outside its real domain."""

    def erf(z: Number) -> Number:
        from scipy.special import erf

        return erf(z)

    function = erf if name == "erf" else getattr(np, "arc" + name[1:] if name.startswith("a") else name)
    if name in ("log", "asin", "acos", "acosh", "atanh"):
        return lambda z: function(z) + 0 * function(np.real(z))
    return function


def _array_power(base: Number, exponent: Number) -> Number:
    value = np.real(base) ** exponent
    return value + 1j * exponent * value * np.imag(base) / np.real(base) if np.iscomplexobj(base) else value


def _complex_scalar(name: str) -> Callable[[Number], Number]:
    return cmath.exp if name == "exp" else lambda z: complex(ARRAYS.functions[name](z))


def _scalar_power(base: Number, exponent: Number) -> Number:
    value = math.pow(base.real, exponent.real)
    return value + 1j * exponent * value * base.imag / base.real if base.imag else value


DOUBLES = Arithmetic(float, {"pow": math.pow} | {name: getattr(math, name) for name in FUNCTIONS})
COMPLEX = Arithmetic(float, {"pow": _scalar_power} | {name: _complex_scalar(name) for name in FUNCTIONS})
ARRAYS = Arithmetic(float, {"pow": _array_power} | {name: _complex_step(name) for name in FUNCTIONS})
MULTIPRECISION = Arithmetic(
    to_mpf,
    {"pow": _real_only(mpmath.power)} | {name: _real_only(getattr(mpmath, name)) for name in FUNCTIONS},
    mpmath.fdot,
)
_BALLS = Arithmetic(
    lambda value: flint.arb(to_mpf(value)),
    {"pow": pow} | {name: getattr(flint.arb, name) for name in FUNCTIONS},
)
SYMBOLS = Arithmetic(
    lambda value: value,
    {"pow": sp.Pow} | {name: getattr(sp, name) for name in FUNCTIONS},
)


def in_flint(calculation: Callable[..., list[list[Number]]], *inputs: Number) -> list[list[mpmath.mpf]]:
    """Series of mpmath's numbers, by way of FLINT's, which are several times faster. Radii are dropped."""
    with flint.ctx.workprec(mpmath.mp.prec):
        series = calculation(_BALLS, [flint.arb(value) for value in inputs])
    if not all(term.mid().is_finite() for terms in series for term in terms):
        raise ValueError("outside the real domain")
    return [[mpmath.mp.make_mpf(term.mid()._mpf_) for term in terms] for terms in series]
