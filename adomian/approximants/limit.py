"""The large-modulus limit, from the first integral of the boundary layer: (du/dn)^2 = 2 * integral of the rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.approximants.body import Body, Face
from adomian.approximants.depletion import interior_value, sign_over
from adomian.approximants.forms import (
    ClosedForm,
    Definitions,
    NamedValues,
    NotAvailable,
    tidy,
    tidy_around_roots,
    unused_symbol,
)
from adomian.approximants.integrals import integral
from adomian.comparison.balls import value_at
from adomian.comparison.box import Box
from adomian.comparison.search import sample_points
from adomian.problem import PointValue

_MOST_OPERATIONS_INLINE = 2
_TRIALS = 25  # points at which signs and zeros of the rate are tried


@dataclass(frozen=True)
class BoundaryLayer:
    """`flux` is du/dn at large moduli, were there no film. It is written with `definitions`."""

    face: Face
    interior: sp.Expr
    flux: sp.Expr
    definitions: Definitions

    @property
    def drop(self) -> sp.Expr:
        return self.face.bulk - self.interior


def boundary_layers(body: Body, box: Box, *, integrate: bool = True) -> list[BoundaryLayer]:
    """One for each face. Without `integrate`, the integral of the rate is left standing."""
    trials = [box.point(point) for point in sample_points(len(box.ranges), _TRIALS)]
    layers: list[BoundaryLayer] = []
    for face, name in zip(body.faces, "GH", strict=False):
        layer = _boundary_layer(body, face, trials, unused_symbol(name, body.problem), integrate)
        if layers and layer.definitions and layer.definitions[0][1] in dict(layers[0].definitions).values():
            same = {layer.definitions[0][0]: layers[0].definitions[0][0]}  # alike faces share one name
            layer = BoundaryLayer(face, layer.interior, layer.flux.xreplace(same), ())
        layers.append(layer)
    return layers


def limit(body: Body, layers: Sequence[BoundaryLayer], quantity: sp.Expr) -> ClosedForm:
    """The leading term of a quantity. Behind a film, the film alone sets the flux in the end."""
    interior = layers[0].interior
    if any(layer.interior != interior for layer in layers):
        raise NotAvailable("the two faces lead to different values inside")
    at_faces: dict[sp.Expr, sp.Expr] = {}
    for layer in layers:
        flux = layer.flux if layer.face.film == 0 else layer.drop / layer.face.film
        at_faces |= body.values_at(layer.face, flux)
    others = quantity.atoms(PointValue) - at_faces.keys()
    if any(value.point == face.point for value in others for face in body.faces):
        raise NotAvailable("the quantity holds a higher derivative at the surface")
    inside = {value: sp.S.Zero if value.order else interior for value in others}
    formula = quantity.xreplace(at_faces | inside)
    if not quantity.has(*at_faces) or formula == 0 or formula.has(sp.zoo, sp.nan):
        raise NotAvailable("the quantity is not set by the flux through the surface")
    formula = tidy_around_roots(formula)
    definitions = tuple((name, meaning) for each in layers for name, meaning in each.definitions if formula.has(name))
    return ClosedForm(formula, definitions, interior=interior)


def _boundary_layer(
    body: Body, face: Face, trials: Sequence[NamedValues], name: sp.Symbol, integrate: bool
) -> BoundaryLayer:
    interior = interior_value(body, face, trials)
    root, law = _root_of_scale(body.rate.subs(body.problem.variable, face.point), body.w, trials)
    sign = sign_over(face.bulk - interior, trials)
    low, high = (interior, face.bulk) if sign > 0 else (face.bulk, interior)
    integrand = sign * law * _diffusivity(body, face) ** 2
    twice = 2 * (integral(integrand, body.w, low, high) if integrate else sp.Integral(integrand, (body.w, low, high)))
    if not body.problem.laws and not math.isfinite(value_at(twice, trials[len(trials) // 2])):
        raise NotAvailable("the integral of the rate is infinite")
    if not twice.has(sp.Integral):
        twice = tidy(twice)
        if twice.is_Rational or sp.count_ops(twice) <= _MOST_OPERATIONS_INLINE:
            return BoundaryLayer(face, interior, sign * root * sp.sqrt(twice), ())
    return BoundaryLayer(face, interior, sign * root * sp.sqrt(name), ((name, twice),))


def _root_of_scale(rate: sp.Expr, w: sp.Symbol, trials: Sequence[NamedValues]) -> tuple[sp.Expr, sp.Expr]:
    """The rate as root^2 * law. A factor whose sign changes stays in the law, since its root would be imaginary."""
    scale, law = sp.factor_terms(rate).as_independent(w, as_Add=False)
    magnitudes = []
    for factor in sp.Mul.make_args(scale):
        base, power = factor.as_base_exp()
        if sign := sign_over(base, trials):
            magnitudes.append((sign * base, power))
    root = sp.Mul(*(base ** (power / 2) for base, power in magnitudes))
    return root, law * sp.cancel(scale / sp.Mul(*(base**power for base, power in magnitudes)))


def _diffusivity(body: Body, face: Face) -> sp.Expr:
    """D(u), relative to its value at the surface."""
    v = sp.Dummy()
    logarithm = integral(body.steepening.subs(body.problem.variable, face.point).subs(body.w, v), v, face.bulk, body.w)
    if logarithm.has(sp.Integral):
        raise NotAvailable("the diffusivity has no elementary form")
    return sp.Mul(*(sp.exp(sp.factor_terms(term)) for term in sp.Add.make_args(logarithm)))
