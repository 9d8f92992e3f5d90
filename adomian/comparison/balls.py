"""Formulas evaluated in ball arithmetic, where neither cancellation nor overflow goes unnoticed."""

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import add, mul

import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpz_mpoly
from scipy.integrate import quad

from adomian.algebra.ring import Element

Point = Mapping[sp.Expr, sp.Expr | float]

_PRECISIONS = (128, 512, 2048, 8192)  # bits
_STEPS = (sp.Rational(1, 2**200), sp.Rational(1, 2**400))  # towards a removable singularity
_EXTREMES = {sp.Min: arb.min, sp.Max: arb.max}


class Balls:
    """The values of expressions at one point, in the precision that is current. Shared parts are computed once."""

    def __init__(self, point: Mapping[sp.Expr, sp.Expr | float | acb]) -> None:
        self._known: dict[sp.Expr, acb] = {}
        self._known |= {name: self(at) if isinstance(at, sp.Expr) else acb(at) for name, at in point.items()}

    def __call__(self, expression: sp.Expr) -> acb:
        if (value := self._known.get(expression)) is None:
            value = self._known[expression] = self._computed(expression)
        return value

    def _computed(self, expression: sp.Expr) -> acb:
        if expression.is_Rational:
            return acb(fmpq(int(expression.p), int(expression.q)))
        if expression.is_Add or expression.is_Mul:
            return reduce(add if expression.is_Add else mul, map(self, expression.args))
        if expression.is_Pow:
            return self(expression.base) ** (int(expression.exp) if expression.exp.is_Integer else self(expression.exp))
        if isinstance(expression, sp.Integral):
            return self._integral(expression)
        if expression.func in _EXTREMES:
            return acb(reduce(_EXTREMES[expression.func], (_real(self(each)) for each in expression.args)))
        if isinstance(expression, sp.Abs):
            return acb(abs(self(expression.args[0])))
        if expression.is_Function:
            return getattr(self(expression.args[0]), expression.func.__name__)()
        constants = {sp.pi: acb.pi(), sp.E: acb(1).exp(), sp.I: acb(0, 1)}
        return constants[expression] if expression in constants else acb("nan")

    def _integral(self, integral: sp.Integral) -> acb:
        """By quadrature in doubles, so that the ball has no radius, though only ten digits are right."""
        ((variable, *ends),) = integral.limits
        point = {name: float(self(name).real) for name in integral.free_symbols}
        low, high = (float(_real(self(end))) for end in ends)
        if not all(map(math.isfinite, (low, high, *point.values()))):
            return acb("nan")

        def integrand(at: float) -> float:
            return real_value(integral.function, {**point, variable: at})

        value, error, *_ = quad(integrand, low, high, epsabs=0, epsrel=1e-10, full_output=True)
        return acb(value if error <= 1e-7 * abs(value) else "nan")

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
    return float(real_ball(expression, point))


def value_at(expression: sp.Expr, numbers: Mapping[str, float]) -> float:
    """The same, for numbers by name."""
    return real_value(expression, as_point(numbers))


def as_point(values: Mapping[str, sp.Expr | float]) -> dict[sp.Expr, sp.Expr]:
    return {sp.Symbol(name): value for name, value in values.items()}


def real_ball(expression: sp.Expr, point: Point) -> arb:
    """The same, with all the digits that were computed."""
    if (value := _resolved(expression, point, _PRECISIONS[:2])) is not None:
        return _real(value)
    if not all(isinstance(at, sp.Expr) or math.isfinite(at) for at in point.values()):
        return arb.nan()
    exact = {name: at if isinstance(at, sp.Expr) else sp.Rational(at) for name, at in point.items()}
    for side in (1, -1):  # the formula may be real on one side only
        near, nearer = (_resolved(expression, beside(exact, side * step), _PRECISIONS[2:]) for step in _STEPS)
        if near is not None and nearer is not None and _real(nearer).is_finite():
            # A logarithm grows so slowly that a constant beside it can hide its ratio.
            grows = abs(nearer) > 1.5 * abs(near) or abs(nearer - near) > 1e-3 * (1 + abs(near))
            return (nearer - near).real.sgn() * arb.pos_inf() if grows else nearer.real
    return arb.nan()


def _real(value: acb) -> arb:
    return value.real if abs(value.imag.mid()) <= 1e-15 * abs(value.real.mid()) + 1e-40 else arb.nan()


def _resolved(expression: sp.Expr, point: Point, precisions: Sequence[int]) -> acb | None:
    for bits in precisions:
        with ctx.workprec(bits):
            value = Balls(point)(expression)
            is_zero = bits > _PRECISIONS[0] and abs(value) < arb(2) ** (-3 * bits // 4)
            if value.is_finite() and (is_zero or value.rad() <= abs(value.mid()) * 2.0**-60):
                return value.mid() if not (is_zero and value.contains(0)) else acb(0)
    return None
