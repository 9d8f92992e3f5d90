"""The operator of the shifted series: L u = u^(m) + sum of c_k u^(k), with constant c_k.

L is the characteristic polynomial P(d/dx). So L exp(s x) = P(s) exp(s x), the roots of P give the kernel, and L
inverts one factor (d/dx - root) at a time.
"""

from dataclasses import dataclass

import sympy as sp

from adomian.algebra.terms import Shape
from adomian.decomposition.bases.exponentials import ExponentialBasis, Root
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.operators.operator import LinearOperator


@dataclass(frozen=True)
class ConstantCoefficientOperator(LinearOperator):
    basis: ExponentialBasis
    # Of P, each as often as its multiplicity. Equations that depend on each other share those of their determinant.
    roots: tuple[Root, ...]

    @property
    def kernel(self) -> list[Shape]:
        shapes = []
        for index, root in enumerate(self.roots):
            phase = root.frequency * self.basis.x
            wave = sp.sin(-phase) if root.frequency.could_extract_minus_sign() else sp.cos(phase)
            repeats = sp.Integer(self.roots[:index].count(root))
            shapes.append(Shape(repeats, 0, self.basis.exponential(root.rate) * wave))
        return shapes

    def invert(self, profile: Profile) -> Profile:
        return self.basis.solve(self.roots, profile)

    def weight(self, derivative: int) -> sp.Expr:
        return self.coefficients[derivative]
