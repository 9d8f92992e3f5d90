"""Formulas evaluated in ball arithmetic, where neither cancellation nor overflow goes unnoticed."""

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import add, mul

import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpz_mpoly

from adomian.algebra.ring import Element

Point = Mapping[sp.Expr, sp.Expr]

_PRECISIONS = (128, 512, 2048, 8192)  # bits
_STEPS = (sp.Rational(1, 2**200), sp.Rational(1, 2**400))  # towards a removable singularity


class Balls:
    """The values of expressions at one point, in the precision that is current. Shared parts are computed once."""

    def __init__(self, point: Mapping[sp.Expr, sp.Expr | acb]) -> None:
        self._known: dict[sp.Expr, acb] = {}
        self._known |= {name: value if isinstance(value, acb) else self(value) for name, value in point.items()}

    def __call__(self, expression: sp.Expr) -> acb:
        if expression not in self._known:
            self._known[expression] = self._computed(expression)
        return self._known[expression]

    def _computed(self, expression: sp.Expr) -> acb:
        if expression.is_Rational:
            return acb(fmpq(int(expression.p), int(expression.q)))
        if expression.is_Add or expression.is_Mul:
            return reduce(add if expression.is_Add else mul, map(self, expression.args))
        if expression.is_Pow:
            return self(expression.base) ** (int(expression.exp) if expression.exp.is_Integer else self(expression.exp))
        if expression.is_Function:
            argument = self(expression.args[0])
            return (
                acb(abs(argument)) if isinstance(expression, sp.Abs) else getattr(argument, expression.func.__name__)()
            )
        constants = {sp.pi: acb.pi(), sp.E: acb(1).exp(), sp.I: acb(0, 1)}
        return constants[expression] if expression in constants else acb("nan")

    def element(self, element: Element) -> acb:
        ring = element.ring
        factors = (
            self._polynomial(ring.factors[place], ring.atoms) ** power for place, power in element.powers.items()
        )
        return reduce(mul, factors, self._polynomial(element.polynomial, ring.atoms) * element.scale)

    def _polynomial(self, polynomial: fmpz_mpoly, atoms: Sequence[sp.Expr]) -> acb:
        used = [(index, self(atoms[index])) for index, degree in enumerate(polynomial.degrees()) if degree > 0]
        terms = (reduce(mul, (base ** int(key[i]) for i, base in used), acb(c)) for key, c in polynomial.terms())
        return sum(terms, acb(0))


def beside(point: Point, step: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """A point very near, and in no special direction. The first name moves most."""
    return {name: value + step / (3 + 4 * index) for index, (name, value) in enumerate(point.items())}


def real_value(expression: sp.Expr, point: Point) -> float:
    """The value, or its limit at a removable singularity. It is infinite at a pole, and NaN where it is not real."""
    value = _resolved(expression, point, _PRECISIONS[:2])
    if value is None:
        near, nearer = (_resolved(expression, beside(point, step), _PRECISIONS[2:]) for step in _STEPS)
        if near is None or nearer is None:
            return math.nan
        if abs(nearer) > 1.5 * abs(near):
            return math.inf
        value = nearer
    return float(value.real) if abs(value.imag.mid()) <= 1e-15 * abs(value.real.mid()) + 1e-40 else math.nan


def _resolved(expression: sp.Expr, point: Point, precisions: Sequence[int]) -> acb | None:
    for bits in precisions:
        with ctx.workprec(bits):
            value = Balls(point)(expression)
            is_zero = bits > _PRECISIONS[0] and abs(value) < arb(2) ** (-3 * bits // 4)
            if value.is_finite() and (is_zero or value.rad() <= abs(value.mid()) * 2.0**-60):
                return value.mid() if not (is_zero and value.contains(0)) else acb(0)
    return None
