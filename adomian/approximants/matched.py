"""One formula for all moduli, with the first two terms of the series and the large-modulus limit.

The flux is that of a uniform interior, divided by

    sqrt(Phi^2 + sqrt(kappa^2 Phi^2 + 2/(1 + exp(sigma Phi^2)))) + B.

Phi is the generalised Thiele modulus, and B the resistance of a film. kappa gives the correction for curvature at
large moduli, exactly for a power law. sigma then gives the second term of the series. Both roots are real and
positive whatever the sign of sigma, so there is no pole.
"""

import sympy as sp

from adomian.approximants.body import Body
from adomian.approximants.forms import ClosedForm, NotAvailable, tidy, unused_symbol
from adomian.approximants.integrals import integral
from adomian.approximants.limit import BoundaryLayer
from adomian.approximants.thiele import FLUX_RATIO, ThieleScaling, active_volume


def matched(body: Body, layer: BoundaryLayer, quantity: sp.Expr) -> ClosedForm:
    scaling, face = ThieleScaling.of(body, layer, quantity), layer.face
    rate, slope = body.at(face, body.rate), body.at(face, body.rate.diff(body.w))
    if slope.has(sp.zoo, sp.oo, -sp.oo, sp.nan):
        raise NotAvailable("the rate has no derivative at the surface value")
    # The series of the flux ratio begins 1 - fall_inside - fall_in_film.
    fall_inside = (slope + body.at(face, body.steepening) * rate) * _mean_depletion(body)
    fall_in_film = slope * face.film * scaling.length
    definitions: list[tuple[sp.Expr, sp.Expr]] = []

    def abbreviated(name: str, meaning: sp.Expr) -> sp.Expr:
        if meaning.is_Rational:
            return meaning
        symbol = unused_symbol(name, body.problem)
        definitions.insert(0, (symbol, meaning))
        return symbol

    kappa = abbreviated("kappa", _curvature(body, layer, scaling.uniform_flux, rate))
    second_term = tidy(8 * (fall_inside + fall_in_film - scaling.film) / scaling.modulus**2)
    sigma = abbreviated("sigma", 4 + 2 * kappa**2 - second_term)
    film, phi = abbreviated("B", scaling.film), abbreviated("Phi", scaling.modulus)
    resistance = sp.sqrt(phi**2 + sp.sqrt(kappa**2 * phi**2 + 2 / (1 + sp.exp(sigma * phi**2)))) + film
    formula = scaling.quantity.xreplace({FLUX_RATIO: 1 / resistance})
    return ClosedForm(formula, (*definitions, *layer.definitions), interior=layer.interior, modulus=phi)


def _curvature(body: Body, layer: BoundaryLayer, uniform_flux: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """That of the power law with the same surface rate and the same integral. A hollow face gets none."""
    if body.shape == 0 or layer.face.outward < 0:
        return sp.S.Zero
    return tidy(2 * body.shape * uniform_flux * layer.drop / (layer.face.point * (layer.flux**2 + rate * layer.drop)))


def _mean_depletion(body: Body) -> sp.Expr:
    """The mean fall of u inside, for a unit rate."""
    (face,), x, t = body.faces, body.problem.variable, unused_symbol("t", body.problem)
    volume = active_volume(body)
    squares = integral((volume**2 / x**body.shape).subs(x, t), t, body.sealed_end, face.point)
    return squares / volume.subs(x, face.point)
