"""Whole powers of the distance t from a singular end other than x = 0, such as the tip of a fin at x = L.

The components are polynomials in x. Only the Adomian polynomials hold negative powers of t.
"""

from dataclasses import dataclass

import sympy as sp

from adomian.algebra.ring import Element
from adomian.algebra.terms import Shape
from adomian.decomposition.bases.basis import Basis
from adomian.decomposition.bases.powers import PowerBasis
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.readings import NotFinite
from adomian.printing import as_text


@dataclass(frozen=True)
class DistanceBasis(Basis):
    """t = direction (x - end). In the formulas `in_distance`, the symbol x stands for t."""

    end: sp.Expr
    direction: int

    @property
    def distance(self) -> sp.Expr:
        return self.direction * (self.x - self.end)

    def in_distance(self, formula: sp.Expr) -> sp.Expr:
        return formula.xreplace({self.x: self.end + self.direction * self.x})

    def from_distance(self, formula: sp.Expr) -> sp.Expr:
        return formula.xreplace({self.x: self.distance})

    def is_member(self, function: sp.Expr) -> bool:
        return bool(function.is_Pow and function.exp.is_Integer and sp.expand(function.base - self.distance) == 0)

    def rewritten(self, function: sp.Expr) -> sp.Expr:
        if not (function.is_Pow and function.exp.is_Integer and function.exp < 0 and function.base.has(self.x)):
            return function
        expanded = sp.Pow(sp.expand(self.in_distance(function.base)), function.exp)
        return self.from_distance(PowerBasis(self.x).normalised(expanded))

    def profile(self, element: Element) -> Profile:
        ring = element.ring
        if not any(
            ring.to_sympy(ring.factors[position]).has(self.x) for position, n in element.powers.items() if n < 0
        ):
            return Profile.of(element)
        poles = Profile.of(self.element_in_distance(element)).parts
        return Profile(ring, {Shape(factor=self.distance**shape.power): c for shape, c in poles.items()})

    def element_in_distance(self, element: Element) -> Element:
        return element.substituted(self.x, element.ring.element(self.in_distance(self.x)))

    def profile_from_distance(self, profile: Profile) -> Profile:
        if not profile.is_polynomial():
            raise NotFinite(
                f"A component is no polynomial in the distance from {self.x} = {as_text(self.end)}, because the "
                f"equation is too singular there. Measure {self.x} from that end, where roots and logarithms may occur."
            )
        return Profile.of(profile.joined().substituted(self.x, profile.ring.element(self.distance)))

    def antiderivative(self, profile: Profile) -> Profile:
        in_distance = Profile.of(self.element_in_distance(profile.joined() * self.direction))
        return self.profile_from_distance(PowerBasis(self.x).antiderivative(in_distance))

    def description(self) -> str:
        return f"whole powers of {as_text(self.distance)}"
