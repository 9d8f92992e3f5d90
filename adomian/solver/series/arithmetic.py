"""The kinds of number that the Taylor recurrences run on."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import mul
from typing import Any

import flint
import mpmath
import numpy as np
import sympy as sp
from numpy.typing import NDArray

from adomian.algebra.precision import flint_bits

# A float, an mpf, an array, a SymPy expression or a term of generated code. They share operators, but no base class.
Number = Any
Array = NDArray[np.float64]

FUNCTIONS = (
    *("exp", "log", "erf"),
    *("sin", "cos", "tan", "sinh", "cosh", "tanh"),
    *("asin", "acos", "atan", "asinh", "acosh", "atanh"),
)
UNDEFINED = (ArithmeticError, ValueError)  # what leaving the domain of a function raises
GUARD_DIGITS = 12  # carried beyond those that were asked for


def _plain_dot(first: Sequence[Number], second: Sequence[Number]) -> Number:
    return sum(map(mul, first, second))


@dataclass(frozen=True, eq=False)
class Arithmetic:
    """What the operators + - * / do not say: exact constants, `pow` and the functions, and sums of products."""

    number: Callable[[Number], Number]
    functions: Mapping[str, Callable[..., Number]]
    dot: Callable[[Sequence[Number], Sequence[Number]], Number] = _plain_dot


def _on_arrays(name: str) -> Callable[[Array], Array]:
    if name == "erf":
        return np.vectorize(math.erf, otypes=[float])
    return getattr(np, name.replace("a", "arc", 1) if name.startswith("a") else name)


DOUBLES = Arithmetic(float, {"pow": math.pow} | {name: getattr(math, name) for name in FUNCTIONS})
ARRAYS = Arithmetic(float, {"pow": np.power} | {name: _on_arrays(name) for name in FUNCTIONS})
SYMBOLS = Arithmetic(lambda value: value, {"pow": sp.Pow} | {name: getattr(sp, name) for name in FUNCTIONS})


class Multiprecision:
    """Numbers with `digits` digits and the guard digits.

    They belong to a private context of mpmath and carry their precision with them. mpmath's own precision is one for
    the whole process, so the caller, SymPy or another thread could change it in the middle of a solve.
    """

    def __init__(self, digits: int) -> None:
        self.context = mpmath.MPContext()
        self.context.dps = digits + GUARD_DIGITS
        self._bits = self.context.prec
        functions = {name: self._real_only(getattr(self.context, name)) for name in FUNCTIONS}
        functions["pow"] = self._real_only(self.context.power)
        self.arithmetic = Arithmetic(self.number, functions, self.context.fdot)
        ball_functions = {"pow": pow} | {name: getattr(flint.arb, name) for name in FUNCTIONS}
        self._balls = Arithmetic(lambda value: flint.arb(self.number(value)), ball_functions)

    def number(self, value: Number) -> Number:
        if isinstance(value, sp.Expr):
            value = value.evalf(self.context.dps + 5)
        return self.context.mpf(value)

    def in_flint(self, calculation: Callable[..., list[list[Number]]], *inputs: Number) -> list[list[Number]]:
        """Series by way of FLINT's numbers, which are several times faster. Their radii are dropped."""
        with flint_bits(self._bits):
            series = calculation(self._balls, [flint.arb(value) for value in inputs])
            midpoints = [[term.mid() for term in terms] for terms in series]
        if not all(term.is_finite() for terms in midpoints for term in terms):
            raise ValueError("outside the real domain")
        return [[self.context.make_mpf(term._mpf_) for term in terms] for terms in midpoints]

    def _real_only(self, function: Callable[..., Number]) -> Callable[..., Number]:
        def checked(*arguments: Number) -> Number:
            value = function(*arguments)
            if not isinstance(value, self.context.mpf) or not self.context.isfinite(value):
                raise ValueError("outside the real domain")
            return value

        return checked


def multiprecision(digits: int) -> Multiprecision:
    return _multiprecision(digits, threading.get_ident())


@lru_cache(maxsize=64)
def _multiprecision(digits: int, thread: int) -> Multiprecision:
    """One for each thread, because mpmath's functions raise the precision of their context while they run."""
    return Multiprecision(digits)


def arithmetic_for(digits: int | None) -> Arithmetic:
    return DOUBLES if digits is None else multiprecision(digits).arithmetic


def as_mpf(number: Number) -> mpmath.mpf:
    """A number as an ordinary `mpmath.mpf`, with all its digits."""
    return mpmath.mp.convert(number)
