"""A body with one face, in terms of its generalised Thiele modulus.

    Phi = (flux into a uniform interior) / (flux at large moduli, without a film)
    B   = (flux into a uniform interior) / (the most that the film can carry)

The true flux over that into a uniform interior is then 1 at small moduli, and 1/Phi or 1/B at large ones.
"""

from dataclasses import dataclass

import sympy as sp

from adomian.approximants.body import Body
from adomian.approximants.forms import NotAvailable, tidy, tidy_around_roots, unused_symbol
from adomian.approximants.integrals import integral
from adomian.approximants.limit import BoundaryLayer
from adomian.problem import PointValue

FLUX_RATIO = sp.Dummy("flux_ratio")  # the true flux over that into a uniform interior


@dataclass(frozen=True)
class ThieleScaling:
    quantity: sp.Expr  # in FLUX_RATIO
    modulus: sp.Expr
    film: sp.Expr
    uniform_flux: sp.Expr
    length: sp.Expr  # active volume over surface

    @classmethod
    def of(cls, body: Body, layer: BoundaryLayer, quantity: sp.Expr) -> "ThieleScaling":
        if body.problem.is_half_line:
            raise NotAvailable("a half-line has no small moduli")
        if len(body.faces) > 1:
            raise NotAvailable("it needs a zero slope at one end; for a symmetric slab, give one half")
        face = layer.face
        length = face.outward * active_volume(body).subs(body.problem.variable, face.point) / face.point**body.shape
        uniform_flux = body.at(face, body.rate) * length
        in_ratio = quantity.xreplace(body.values_at(face, uniform_flux * FLUX_RATIO))
        if in_ratio.has(PointValue):
            raise NotAvailable("the quantity holds values from inside the body")
        modulus = tidy_around_roots(uniform_flux / layer.flux)
        return cls(tidy(in_ratio), modulus, tidy(uniform_flux * face.film / layer.drop), uniform_flux, length)


def active_volume(body: Body) -> sp.Expr:
    """From the sealed end to x, weighted by the activity relative to that at the face."""
    (face,), x, t = body.faces, body.problem.variable, unused_symbol("t", body.problem)
    activity, law = body.rate.as_independent(body.w, as_Add=False)
    if law.has(x) or body.steepening.has(x):
        raise NotAvailable(f"the rate is not a function of {x} times a function of {body.problem.unknowns[0]}")
    activity = activity.as_independent(x, as_Add=False)[1]
    weight = x**body.shape * activity / activity.subs(x, face.point)
    volume = integral(weight.subs(x, t), t, body.sealed_end, x)
    if volume.has(sp.Integral):
        raise NotAvailable("the mean activity has no elementary form")
    return volume
