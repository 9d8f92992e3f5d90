"""The operator of Euler type about a singular end other than x = 0: L u = u^(m) + sum of c_k u^(k)/(x - end)^(m-k).

In the distance from that end it is the classic operator, and so it is inverted there.
"""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from adomian.algebra.terms import Shape
from adomian.decomposition.bases.distance import DistanceBasis
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.operators.euler import EulerOperator
from adomian.decomposition.operators.operator import LinearOperator
from adomian.problem import Jet, NormalForm, Relation
from adomian.problem.normal_form import normal_forms


@dataclass(frozen=True)
class SingularEndOperator(LinearOperator):
    basis: DistanceBasis
    in_distance: EulerOperator

    @classmethod
    def of(cls, form: NormalForm, basis: DistanceBasis) -> tuple[SingularEndOperator, NormalForm]:
        """The operator, and the same equation with the operator's terms set apart."""
        x, name = basis.x, form.unknown
        residual = form.left_side(x) - form.rest
        turned = {jet: basis.direction**jet.order * jet for jet in residual.atoms(Jet)}
        terms = (sp.factor(basis.in_distance(term).xreplace(turned)) for term in sp.Add.make_args(residual))
        about_end = normal_forms([Relation(sp.Add(*terms), sp.S.Zero)], {name: form.order}, x)[name]
        euler = EulerOperator.of(x, about_end.euler)
        if euler is None:
            return cls(basis, (sp.S.Zero,) * form.order, EulerOperator.derivative(x, form.order)), form
        operator = cls(basis, about_end.euler, euler)
        rest = basis.direction**form.order * basis.from_distance(about_end.rest.xreplace(turned))
        lower_terms = operator.left_side(name) - Jet.of(name, form.order)
        return operator, NormalForm(name, (sp.S.Zero,) * form.order, rest - lower_terms)

    @property
    def kernel(self) -> list[Shape]:
        """The members that are polynomials. Any other is unbounded at the end, or has an unbounded derivative."""
        regular = (shape for shape in self.in_distance.kernel if shape.power.is_Integer and not shape.logs)
        return [Shape(factor=self.basis.distance**shape.power) for shape in regular if shape.power >= 0]

    def invert(self, profile: Profile) -> Profile:
        forcing = self.basis.element_in_distance(profile.joined() * self.basis.direction**self.order)
        return self.basis.profile_from_distance(self.in_distance.invert(Profile.of(forcing)))

    def weight(self, derivative: int) -> sp.Expr:
        missing = self.order - derivative
        return self.basis.direction**missing * self.coefficients[derivative] / self.basis.distance**missing
