"""The large-modulus limit, from the first integral of the boundary layer: (du/dn)^2 = 2 * integral of the rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.approximants.body import Body, Face
from adomian.approximants.depletion import interior_value, sign_over
from adomian.approximants.forms import Form, NotAvailable, Point, tidy, tidy_factors, unused_symbol
from adomian.approximants.integrals import integral
from adomian.comparison.balls import value_at
from adomian.problem import PointValue

_MOST_OPERATIONS_INLINE = 2


@dataclass(frozen=True)
class Layer:
    """`flux` is du/dn at large moduli, were there no film. It is written with `definitions`."""

    face: Face
    interior: sp.Expr
    flux: sp.Expr
    definitions: tuple[tuple[sp.Expr, sp.Expr], ...]

    @property
    def drop(self) -> sp.Expr:
        return self.face.bulk - self.interior


def layers(body: Body, trials: Sequence[Point]) -> list[Layer]:
    names = ("G", "H")
    return [
        _layer(body, face, trials, unused_symbol(n, body.problem)) for face, n in zip(body.faces, names, strict=False)
    ]


def limit(body: Body, found: Sequence[Layer], quantity: sp.Expr) -> Form:
    """The leading term of a quantity. Behind a film, the film alone sets the flux in the end."""
    interior = found[0].interior
    if any(layer.interior != interior for layer in found):
        raise NotAvailable("the two faces lead to different values inside")
    known: dict[sp.Expr, sp.Expr] = {}
    for layer in found:
        known |= body.values_at(layer.face, layer.flux if layer.face.film == 0 else layer.drop / layer.face.film)
    inner = quantity.atoms(PointValue) - known.keys()
    if any(value.point == face.point for value in inner for face in body.faces):
        raise NotAvailable("the quantity holds a higher derivative at the surface")
    formula = quantity.xreplace(known | {value: sp.S.Zero if value.order else interior for value in inner})
    if not quantity.has(*known) or formula == 0 or formula.has(sp.zoo, sp.nan):
        raise NotAvailable("the quantity is not set by the flux through the surface")
    formula = simplified(formula)
    return Form(
        formula, tuple(pair for layer in found for pair in layer.definitions if formula.has(pair[0])), interior=interior
    )


def simplified(expression: sp.Expr) -> sp.Expr:
    """Like `tidy`, but a product keeps its roots as they are."""
    roots = [factor for factor in sp.Mul.make_args(expression) if factor.is_Pow and not factor.exp.is_Integer]
    return sp.Mul(*roots, *tidy_factors(expression / sp.Mul(*roots)))


def _layer(body: Body, face: Face, trials: Sequence[Point], name: sp.Symbol) -> Layer:
    x, w = body.problem.variable, body.w
    interior = interior_value(body, face, trials)
    scale, law = sp.factor_terms(body.rate.subs(x, face.point)).as_independent(w, as_Add=False)
    # A root of a factor of either sign would be imaginary, so such factors stay under the integral.
    sizes = [
        (base * sign_over(base, trials), power) for base, power in (f.as_base_exp() for f in sp.Mul.make_args(scale))
    ]
    root = sp.Mul(*(base ** (power / 2) for base, power in sizes if base != 0))
    law *= sp.cancel(scale / sp.Mul(*(base**power for base, power in sizes if base != 0)))
    sign = sign_over(face.bulk - interior, trials)
    ends = (interior, face.bulk) if sign > 0 else (face.bulk, interior)
    twice = 2 * integral(sign * law * _diffusivity(body, face) ** 2, w, *ends)
    if not body.problem.laws and not math.isfinite(value_at(twice, trials[len(trials) // 2])):
        raise NotAvailable("the integral of the rate is infinite")
    twice = twice if twice.has(sp.Integral) else tidy(twice)
    if not twice.has(sp.Integral) and (twice.is_Rational or sp.count_ops(twice) <= _MOST_OPERATIONS_INLINE):
        return Layer(face, interior, sign * root * sp.sqrt(twice), ())
    return Layer(face, interior, sign * root * sp.sqrt(name), ((name, twice),))


def _diffusivity(body: Body, face: Face) -> sp.Expr:
    """D(u), relative to its value at the surface."""
    v = sp.Dummy()
    logarithm = integral(body.steepening.subs(body.problem.variable, face.point).subs(body.w, v), v, face.bulk, body.w)
    if logarithm.has(sp.Integral):
        raise NotAvailable("the diffusivity has no elementary form")
    return sp.Mul(*(sp.exp(sp.factor_terms(term)) for term in sp.Add.make_args(logarithm)))
