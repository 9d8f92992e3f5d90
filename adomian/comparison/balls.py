"""Formulas evaluated in ball arithmetic, where neither cancellation nor overflow goes unnoticed."""

import math
import operator
from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce

import sympy as sp
from flint import acb, arb, fmpq, fmpz_mpoly

from adomian.algebra.limits import limit_from
from adomian.algebra.precision import flint_bits
from adomian.algebra.ring import Element
from adomian.algebra.special import NamedFunction, ScaledBessel
from adomian.errors import AdomianError

Substitution = Mapping[sp.Expr, sp.Expr | float]

_PRECISIONS = (128, 512)  # bits; the second is tried only where the first cancels
_PRECISIONS_BESIDE = (2048, 8192)  # beside a singularity, where each order of the zero costs the bits of a step
_STEPS = (sp.Rational(1, 2**200), sp.Rational(1, 2**400))  # so small that even h^(1/20) has settled
_LIMIT_ACCURACY = 1e-3  # loose, to admit such roots, but log(h) still moves by more
_RIGHT_BITS = 60  # a few more than a double holds

_EXTREMES = {sp.Min: arb.min, sp.Max: arb.max}
_BESSEL = {sp.besseli: acb.bessel_i, sp.besselj: acb.bessel_j, sp.besselk: acb.bessel_k, sp.bessely: acb.bessel_y}
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS |= {"==": operator.eq, "!=": operator.ne}


class Balls:
    """The values of expressions at one point, in the precision that is current. Shared parts are computed once."""

    def __init__(self, point: Mapping[sp.Expr, sp.Expr | float | acb]) -> None:
        """A name may stand for an expression in the other names, as an abbreviation does."""
        self._known = {name: acb(at) for name, at in point.items() if not isinstance(at, sp.Expr)}
        self._meanings = {name: at for name, at in point.items() if isinstance(at, sp.Expr) and at != name}
        for name in self._meanings:
            self(name)

    def __call__(self, expression: sp.Expr) -> acb:
        value = self._known.get(expression)
        if value is None:
            meaning = self._meanings.get(expression)
            value = self._known[expression] = self._compute(expression) if meaning is None else self(meaning)
        return value

    def extended(self, more: Mapping[sp.Expr, acb]) -> "Balls":
        """With further names, on which nothing that was computed so far may depend."""
        other = Balls({})
        other._known = self._known | dict(more)
        return other

    def element(self, element: Element) -> acb:
        ring = element.ring
        value = self._polynomial(element.polynomial, ring.atoms) * element.scale
        for index, power in element.powers.items():
            value *= self._polynomial(ring.factors[index], ring.atoms) ** power
        return value

    def _polynomial(self, polynomial: fmpz_mpoly, atoms: Sequence[sp.Expr]) -> acb:
        if polynomial.is_constant():
            return acb(polynomial.leading_coefficient())
        degrees = polynomial.degrees()
        used = [(index, self(atoms[index]), {0: acb(1)}) for index, degree in enumerate(degrees) if degree > 0]
        total = acb(0)
        for exponents, coefficient in polynomial.terms():
            term = acb(coefficient)
            for index, base, powers in used:
                exponent = int(exponents[index])
                if exponent not in powers:
                    powers[exponent] = base**exponent
                term *= powers[exponent]
            total += term
        return total

    def _compute(self, expression: sp.Expr) -> acb:
        if expression.is_Rational:
            return acb(fmpq(int(expression.p), int(expression.q)))
        if expression.is_Float:
            return self(sp.Rational(expression))
        if expression.is_Add:
            return reduce(operator.add, map(self, expression.args))
        if expression.is_Mul:
            return reduce(operator.mul, map(self, expression.args))
        if expression.is_Pow:
            exponent = expression.exp
            return self(expression.base) ** (int(exponent) if exponent.is_Integer else self(exponent))
        if isinstance(expression, NamedFunction):
            return self(expression.computed)
        if isinstance(expression, sp.Integral):
            return self._integral(expression)
        if isinstance(expression, sp.Piecewise):
            return next((self(piece) for piece, condition in expression.args if self._holds(condition)), acb("nan"))
        if expression.is_Function or expression.func in _EXTREMES:
            return self._function(expression)
        constants = {sp.pi: acb.pi(), sp.E: acb(1).exp(), sp.I: acb(0, 1), sp.EulerGamma: acb(arb.const_euler())}
        constants |= {sp.oo: acb(arb.pos_inf()), -sp.oo: acb(arb.neg_inf())}
        return constants.get(expression, acb("nan"))

    def _function(self, call: sp.Expr) -> acb:
        if call.func in _EXTREMES:
            return acb(reduce(_EXTREMES[call.func], (real_part(self(each)) for each in call.args)))
        if call.func in _BESSEL:
            order, argument = map(self, call.args)
            return _BESSEL[call.func](argument, order)
        if isinstance(call, ScaledBessel):
            return ScaledBessel.of_balls(*map(self, call.args))
        if isinstance(call, sp.Abs):
            return acb(abs(self(call.args[0])))
        if len(call.args) == 1 and hasattr(acb, call.func.__name__):
            return getattr(self(call.args[0]), call.func.__name__)()
        raise AdomianError(f"The function {call.func.__name__} cannot be evaluated. Write it in elementary functions.")

    def _holds(self, condition: sp.Basic) -> bool:
        if isinstance(condition, sp.And):
            return all(map(self._holds, condition.args))
        if isinstance(condition, sp.Or):
            return any(map(self._holds, condition.args))
        if condition.is_Relational:
            left, right = (real_part(self(side)).mid() for side in condition.args)
            return _COMPARISONS[condition.rel_op](left, right)
        return bool(condition)

    def _integral(self, integral: sp.Integral) -> acb:
        """By quadrature in doubles, so that the ball has no radius, though only ten digits are right."""
        from scipy.integrate import quad  # slow to import

        ((variable, *ends),) = integral.limits
        point = {name: float(self(name).real) for name in integral.free_symbols}
        low, high = (float(real_part(self(end))) for end in ends)
        if math.isnan(low) or math.isnan(high) or not all(map(math.isfinite, point.values())):
            return acb("nan")

        def integrand(at: float) -> float:
            return real_value(integral.function, {**point, variable: at})

        value, error, *_ = quad(integrand, low, high, epsabs=0, epsrel=1e-10, full_output=True)
        return acb(value if error <= 1e-7 * abs(value) else "nan")


def by_symbol(values: Mapping[str, sp.Expr | float]) -> dict[sp.Expr, sp.Expr]:
    return {sp.Symbol(name): value for name, value in values.items()}


def beside(point: Substitution, step: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """A point very near, and in no special direction. The first name moves most."""
    return {name: value + step / (3 + 4 * index) for index, (name, value) in enumerate(point.items())}


def value_at(expression: sp.Expr, numbers: Mapping[str, float]) -> float:
    """As `real_value`, for numbers by name."""
    return real_value(expression, by_symbol(numbers))


def real_value(expression: sp.Expr, point: Substitution) -> float:
    """The value, or its limit at a removable singularity. It is infinite at a pole, and NaN where it is not real."""
    return float(real_ball(expression, point))


def real_values(expression: sp.Expr, point: Substitution, x: sp.Symbol, positions: Sequence[sp.Expr]) -> list[float]:
    """As `real_value`, at many positions. What does not depend on x is computed once."""
    with flint_bits(_PRECISIONS[0]):
        shared = Balls(point)
        for part in _parts_free_of(expression, x):
            shared(part)
        balls = [shared.extended({x: shared(at) if isinstance(at, sp.Expr) else acb(at)}) for at in positions]
        quick = [float(real_part(value)) if _is_right(value := at(expression)) else None for at in balls]
    return [
        real_value(expression, {x: at, **point}) if value is None else value
        for at, value in zip(positions, quick, strict=True)
    ]


def real_ball(expression: sp.Expr, point: Substitution) -> arb:
    """As `real_value`, with all the digits that were computed."""
    if expression is sp.S.Infinity or expression is sp.S.NegativeInfinity:
        return arb(float(expression))
    value = _accurate(expression, point, _PRECISIONS)
    if value is not None:
        return value
    if not all(isinstance(at, sp.Expr) or math.isfinite(at) for at in point.values()):
        return arb.nan()
    exact = {name: at if isinstance(at, sp.Expr) else sp.Rational(at) for name, at in point.items()}
    for side in (1, -1):  # the formula may be real on one side only
        near, nearer = (_accurate(expression, beside(exact, side * step), _PRECISIONS_BESIDE) for step in _STEPS)
        if near is not None and nearer is not None and near.is_finite() and nearer.is_finite():
            with flint_bits(_PRECISIONS[0]):
                return arb(limit_from(near, nearer, _LIMIT_ACCURACY))
    return arb.nan()


def real_part(value: acb) -> arb:
    """NaN unless the imaginary part is mere rounding."""
    is_real = value.imag.is_zero() or value.imag.contains(0) or abs(value.imag.mid()) <= 1e-15 * abs(value.real.mid())
    return value.real if is_real else arb.nan()


def _is_right(value: acb) -> bool:
    return value.is_finite() and value.rad() <= abs(value.mid()) * 2.0**-_RIGHT_BITS


@lru_cache(maxsize=16)
def _parts_free_of(expression: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    if not expression.has(x):
        return [expression]
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function):
        return []
    return [part for each in expression.args if isinstance(each, sp.Expr) for part in _parts_free_of(each, x)]


def _accurate(expression: sp.Expr, point: Substitution, precisions: Sequence[int]) -> arb | None:
    """The value at the first precision that resolves it, or None if none does."""
    for bits in precisions:
        with flint_bits(bits):
            value = Balls(point)(expression)
            if not value.is_finite():
                continue
            if _is_right(value):
                return real_part(value).mid() if real_part(value).is_finite() else arb.nan()
            if bits > _PRECISIONS[0] and abs(value) < arb(2) ** (-3 * bits // 4):
                return arb(0) if value.contains(0) else value.real.mid()
    return None
