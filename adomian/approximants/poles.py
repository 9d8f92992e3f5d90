"""Zeros of a Pade denominator inside the declared ranges."""

from collections.abc import Callable, Sequence

import sympy as sp
from flint import fmpq, fmpq_poly

from adomian.approximants.forms import Form, Point
from adomian.comparison.balls import as_point, real_ball, value_at
from adomian.comparison.box import Box
from adomian.comparison.search import Place, places, sign_change

_LINES = 400

Locate = Callable[[Place], Point]


def find_pole(form: Form, box: Box, *, with_position: bool) -> Point | None:
    """A point with every parameter, and the position for a profile. None if no pole was found."""

    def locate(place: Place) -> Point:
        point = box.point(place)
        if not with_position:
            return point
        left, right = (value_at(end, point) for end in box.problem.interval)
        return {box.problem.variable.name: left + place[-1] * (right - left), **point}

    axes = len(box.ranges) + with_position
    for denominator in form.denominators:
        terms = [term.xreplace(dict(form.definitions)) for term in denominator]
        modulus = next((name for name in box.ranges if _is_modulus(name, terms, box)), None)
        pole = _by_roots(terms, modulus, box, locate, axes) if modulus else _by_sign(sp.Add(*terms), locate, axes)
        if pole is not None:
            return pole
    return None


def _split(term: sp.Expr, name: str) -> tuple[sp.Expr, sp.Expr]:
    return term.as_coeff_exponent(sp.Symbol(name))


def _is_modulus(name: str, terms: Sequence[sp.Expr], box: Box) -> bool:
    """Whether the terms are different powers of this parameter, on which nothing else depends."""
    coefficients, powers = zip(*(_split(term, name) for term in terms), strict=True)
    others = [*coefficients, *box.problem.interval, *(p.definition for p in box.problem.parameters.values())]
    is_alone = not any(other is not None and other.has(sp.Symbol(name)) for other in others)
    return is_alone and len(set(powers)) == len(terms) and all(power.is_Integer for power in powers)


def _by_roots(terms: Sequence[sp.Expr], modulus: str, box: Box, locate: Locate, axes: int) -> Point | None:
    """All real roots along lines of the modulus, since two close poles leave the sign as it was."""
    coefficients = {int(power): factor for factor, power in (_split(term, modulus) for term in terms)}
    (low, high), axis, poles = box.ranges[modulus], list(box.ranges).index(modulus), []
    for line in places(axes - 1, _LINES):
        point = locate((*line[:axis], 1.0, *line[axis:]))
        balls = {power: real_ball(coefficient, as_point(point)) for power, coefficient in coefficients.items()}
        if all(ball.is_finite() for ball in balls.values()):
            exact = {power: ball.mid().fmpq() for power, ball in balls.items() if not ball.contains(0)}
            polynomial = fmpq_poly([exact.get(power, fmpq(0)) for power in range(min(balls), max(balls) + 1)])
            roots = [float(root.real.mid()) for root, _ in polynomial.complex_roots() if root.imag.is_zero()]
            poles += [{**point, modulus: root} for root in roots if root and low <= root <= high]
    return min(poles, key=lambda pole: abs(pole[modulus]), default=None)


def _by_sign(denominator: sp.Expr, locate: Locate, axes: int) -> Point | None:
    place = sign_change(lambda place: value_at(denominator, locate(place)), places(axes, 2 * _LINES))
    return None if place is None else locate(place)
