"""Zeros of a Pade denominator inside the declared ranges."""

from collections.abc import Sequence

import sympy as sp
from flint import fmpq, fmpq_poly

from adomian.approximants.forms import ClosedForm, NamedValues
from adomian.comparison.balls import by_symbol, real_ball
from adomian.comparison.box import Box
from adomian.comparison.poles import find_zero
from adomian.comparison.search import sample_points

_LINES = 400  # through the box, along the modulus
_SIGN_SAMPLES = 800  # where there is no modulus


def find_pole(form: ClosedForm, box: Box, *, with_position: bool) -> NamedValues | None:
    """A point with every parameter, and the position for a profile. None if no pole was found."""
    for denominator in form.denominators:
        terms = [ClosedForm(term, form.definitions).written_out() for term in denominator]
        moduli = [name for name in box.ranges if _is_modulus(name, terms, box)]
        if moduli:
            pole = _smallest_root(terms, moduli[0], box, len(box.ranges) + with_position)
        else:
            zero = find_zero(sp.Add(*terms), box, _SIGN_SAMPLES)
            pole = None if zero is None else box.point(zero)
        if pole is not None:
            return pole
    return None


def _is_modulus(name: str, terms: Sequence[sp.Expr], box: Box) -> bool:
    """Whether the terms are different powers of this parameter, on which nothing else depends."""
    symbol, problem = sp.Symbol(name), box.problem
    coefficients, powers = zip(*(term.as_coeff_exponent(symbol) for term in terms), strict=True)
    others = [*coefficients, *problem.interval, *(each.definition for each in problem.parameters.values())]
    is_alone = not any(other is not None and other.has(symbol) for other in others)
    return is_alone and len(set(powers)) == len(terms) and all(power.is_Integer for power in powers)


def _smallest_root(terms: Sequence[sp.Expr], modulus: str, box: Box, axes: int) -> NamedValues | None:
    """All real roots are found along lines of the modulus, since two close poles leave the sign as it was."""
    pairs = (term.as_coeff_exponent(sp.Symbol(modulus)) for term in terms)
    coefficients = {int(power): coefficient for coefficient, power in pairs}
    low, high = box.ranges[modulus]
    axis = list(box.ranges).index(modulus)
    poles = []
    for line in sample_points(axes - 1, _LINES):
        point = box.point((*line[:axis], 1.0, *line[axis:]))
        poles += [{**point, modulus: root} for root in _real_roots(coefficients, point) if root and low <= root <= high]
    return min(poles, key=lambda pole: abs(pole[modulus]), default=None)


def _real_roots(coefficients: dict[int, sp.Expr], point: NamedValues) -> list[float]:
    balls = {power: real_ball(coefficient, by_symbol(point)) for power, coefficient in coefficients.items()}
    if not all(ball.is_finite() for ball in balls.values()):
        return []
    exact = {power: ball.mid().fmpq() for power, ball in balls.items() if not ball.contains(0)}
    polynomial = fmpq_poly([exact.get(power, fmpq(0)) for power in range(min(balls), max(balls) + 1)])
    return [float(root.real.mid()) for root, _ in polynomial.complex_roots() if root.imag.is_zero()]
