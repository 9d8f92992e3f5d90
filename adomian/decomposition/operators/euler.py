"""The operator of the classic series: L u = u^(m) + sum of c_k u^(k)/x^(m-k).

With theta = x d/dx, x^m L is the indicial polynomial P(theta). So L x^p = P(p) x^(p-m), the roots of P give the
kernel, and L inverts one factor (theta - root) at a time, with no integration.
"""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from adomian.algebra.indicial import indicial
from adomian.algebra.terms import Shape
from adomian.decomposition.bases.powers import PowerBasis, solve_euler
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.operators.operator import LinearOperator


@dataclass(frozen=True)
class EulerOperator(LinearOperator):
    roots: tuple[sp.Expr, ...]  # of P, each as often as its multiplicity

    @classmethod
    def of(cls, x: sp.Symbol, coefficients: tuple[sp.Expr, ...]) -> EulerOperator | None:
        """None where the kernel is not made of real powers that can be written down."""
        p = sp.Dummy("p")
        roots = []
        for factor, multiplicity in sp.factor_list(sp.numer(sp.together(indicial(coefficients, p))), p)[1]:
            degree = sp.degree(factor, p)
            found = sp.roots(sp.Poly(factor, p), multiple=True) if 0 < degree <= 2 else []
            if len(found) != degree or any(root.has(sp.I) for root in found):
                return None
            roots += [sp.expand(root) for root in found] * multiplicity
        return cls(PowerBasis(x), coefficients, tuple(sorted(roots, key=sp.default_sort_key)))

    @classmethod
    def derivative(cls, x: sp.Symbol, order: int) -> EulerOperator:
        return cls(PowerBasis(x), (sp.S.Zero,) * order, tuple(map(sp.Integer, range(order))))

    @property
    def kernel(self) -> list[Shape]:
        return [Shape(root, self.roots[:index].count(root)) for index, root in enumerate(self.roots)]

    def invert(self, profile: Profile) -> Profile:
        return solve_euler(self.roots, profile)

    def weight(self, derivative: int) -> sp.Expr:
        return self.coefficients[derivative] / self.basis.x ** (self.order - derivative)
