"""One formula for all moduli, with the first two terms of the series and the large-modulus limit.

The flux is that of a uniform interior, divided by

    sqrt(Phi^2 + sqrt(kappa^2 Phi^2 + 2/(1 + exp(sigma Phi^2)))) + B.

Phi is the generalised Thiele modulus, and B the resistance of a film. kappa gives the correction for curvature at
large moduli, exactly for a power law. sigma then gives the second term of the series. Both roots are real and
positive whatever the sign of sigma, so there is no pole.
"""

from dataclasses import dataclass

import sympy as sp

from adomian.approximants.body import Body
from adomian.approximants.forms import Form, NotAvailable, tidy, unused_symbol
from adomian.approximants.integrals import integral
from adomian.approximants.limit import Layer, simplified
from adomian.problem import PointValue


@dataclass(frozen=True)
class _Geometry:
    length: sp.Expr  # active volume over surface
    spread: sp.Expr  # the mean fall of u inside, for a unit rate


def matched(body: Body, layer: Layer, quantity: sp.Expr) -> Form:
    if len(body.faces) > 1:
        raise NotAvailable("it needs a zero slope at one end; for a symmetric slab, give one half")
    face, geometry, share = layer.face, _geometry(body), sp.Dummy()
    rate, slope = body.at(face, body.rate), body.at(face, body.rate.diff(body.w))
    uniform = rate * geometry.length
    formula = quantity.xreplace(body.values_at(face, uniform * share))
    if formula.has(PointValue):
        raise NotAvailable("the quantity holds values from inside the body")
    if slope.has(sp.zoo, sp.oo, -sp.oo, sp.nan):
        raise NotAvailable("the rate has no derivative at the surface value")
    modulus, film = simplified(uniform / layer.flux), tidy(uniform * face.film / layer.drop)
    fall = (slope + body.at(face, body.steepening) * rate) * geometry.spread + slope * face.film * geometry.length
    definitions: list[tuple[sp.Expr, sp.Expr]] = []

    def named(name: str, meaning: sp.Expr) -> sp.Expr:
        if meaning.is_Rational:
            return meaning
        definitions.insert(0, (unused_symbol(name, body.problem), meaning))
        return definitions[0][0]

    kappa = named("kappa", _curvature(body, layer, uniform, rate))
    sigma = named("sigma", 4 + 2 * kappa**2 - tidy(8 * (fall - film) / modulus**2))
    resistance, phi = named("B", film), named("Phi", modulus)
    inverse = sp.sqrt(phi**2 + sp.sqrt(kappa**2 * phi**2 + 2 / (1 + sp.exp(sigma * phi**2)))) + resistance
    formula = tidy(formula).xreplace({share: 1 / inverse})
    return Form(formula, (*definitions, *layer.definitions), interior=layer.interior, modulus=phi)


def _curvature(body: Body, layer: Layer, uniform: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """That of the power law with the same surface rate and the same integral. A hollow face gets none."""
    if body.shape == 0 or layer.face.outward < 0:
        return sp.S.Zero
    return tidy(2 * body.shape * uniform * layer.drop / (layer.face.point * (layer.flux**2 + rate * layer.drop)))


def _geometry(body: Body) -> _Geometry:
    (face,), x, t = body.faces, body.problem.variable, unused_symbol("t", body.problem)
    sealed = body.problem.interval[face.outward < 0]
    activity, law = body.rate.as_independent(body.w, as_Add=False)
    if law.has(x) or body.steepening.has(x):
        raise NotAvailable(f"the rate is not a function of {x} times a function of {body.problem.unknowns[0]}")
    activity = activity.as_independent(x, as_Add=False)[1]
    weight = x**body.shape * activity / activity.subs(x, face.point)
    volume = integral(weight.subs(x, t), t, sealed, x)
    if volume.has(sp.Integral):
        raise NotAvailable("the mean activity has no elementary form")
    whole = volume.subs(x, face.point)
    squares = integral((volume**2 / x**body.shape).subs(x, t), t, sealed, face.point)
    return _Geometry(face.outward * whole / face.point**body.shape, squares / whole)
