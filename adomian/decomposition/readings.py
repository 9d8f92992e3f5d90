"""The series of a point value or an integral, from the components.

Term n of the integral of f(u) is the integral of its Adomian polynomial n, so no order is lost.
"""

from collections.abc import Mapping, Sequence

import sympy as sp

from adomian.algebra.ring import Element, Ring
from adomian.algebra.series import MARKER, TaylorGraph
from adomian.decomposition.bases.basis import Basis
from adomian.decomposition.bases.profile import Profile, Profiles, Unbounded
from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral
from adomian.printing import as_text
from adomian.problem import Jet, PointValue


class NotFinite(AdomianError):
    """A component has no finite value where one is needed."""


def point_value(value: PointValue, profiles: Profiles, assumed: set[sp.Expr]) -> Element:
    try:
        return profiles[value.unknown].derivative(value.order).at(value.point, assumed)
    except Unbounded:
        if value.point == sp.oo:
            reason = "the equation does not let it settle there. Check that it holds in the limit, or use a finite end."
        else:
            reason = (
                "the equation is too singular there. Check its terms in negative powers of the variable, "
                "or keep the interval positive."
            )
        raise NotFinite(
            f"A component of {value.unknown} has no finite real value for {as_text(value)}, because {reason}"
        ) from None


def integrate(integrand: Element, integral: DefiniteIntegral, basis: Basis, assumed: set[sp.Expr]) -> Element:
    """`integrand`, which is in the span, between the limits of `integral`."""
    antiderivative = basis.antiderivative(basis.profile(integrand))
    try:
        return antiderivative.at(integral.right, assumed) - antiderivative.at(integral.left, assumed)
    except Unbounded:
        raise NotFinite(
            f"A term of {as_text(integral)} is not finite. Check that the integrand dies out at infinity, "
            "and is not too singular at zero."
        ) from None


def integrand_terms(
    ring: Ring, integrand: sp.Expr, components: Mapping[str, Sequence[Element]], count: int
) -> list[Element]:
    """The first Adomian polynomials of `integrand`. Components past the end of a list count as zero."""
    leaves = {
        jet: [Profile.of(each).derivative(jet.order).joined() for each in components[jet.unknown]]
        for jet in sorted(integrand.atoms(Jet), key=str)
    }
    series = TaylorGraph(ring, {**leaves, MARKER: [ring.number(0), ring.number(1)]}).series(integrand)
    return [series[n] for n in range(count)]
