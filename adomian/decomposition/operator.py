"""The linear operator L, its kernel, and its inverse in closed form.

With theta = x d/dx, x^m L is a polynomial P(theta). So L x^p = P(p) x^(p-m), the roots of P give the kernel,
and L inverts one factor (theta - root) at a time, with no integration.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import sympy as sp

from adomian.algebra.terms import Shape
from adomian.decomposition.profile import Profile


@dataclass(frozen=True)
class EulerOperator:
    """L u = u^(m) + sum of coefficients[k] u^(k)/x^(m-k). The roots of P come with their multiplicity."""

    coefficients: tuple[sp.Expr, ...]
    roots: tuple[sp.Expr, ...]

    @classmethod
    def of(cls, coefficients: tuple[sp.Expr, ...]) -> EulerOperator | None:
        """None where the kernel is not made of real powers that can be written down."""
        p = sp.Dummy("p")
        falling = (sp.Mul(*(p - i for i in range(k))) for k in range(len(coefficients) + 1))
        indicial = sp.Add(*(c * product for c, product in zip((*coefficients, 1), falling, strict=True)))
        roots = []
        for factor, times in sp.factor_list(sp.numer(sp.together(indicial)), p)[1]:
            degree = sp.degree(factor, p)
            found = sp.roots(sp.Poly(factor, p), multiple=True) if 0 < degree <= 2 else []
            if len(found) != degree or any(root.has(sp.I) for root in found):
                return None
            roots += [sp.expand(root) for root in found] * times
        return cls(coefficients, tuple(sorted(roots, key=sp.default_sort_key)))

    @classmethod
    def derivative(cls, order: int) -> EulerOperator:
        return cls((sp.S.Zero,) * order, tuple(map(sp.Integer, range(order))))

    @property
    def order(self) -> int:
        return len(self.roots)

    @property
    def kernel(self) -> list[Shape]:
        return [Shape(root, self.roots[:index].count(root)) for index, root in enumerate(self.roots)]

    def apply(self, profile: Profile) -> Profile:
        ring = profile.ring
        return Profile.summed(
            ring,
            (
                (Shape(power + k - self.order, logs), coefficient, ring.element(sp.S.One * weight))
                for k, weight in enumerate((*self.coefficients, 1))
                for (power, logs), coefficient in profile.derivative(k).parts.items()
            ),
        )

    def invert(self, profile: Profile) -> Profile:
        """One solution of L u = profile. Any member of the kernel may be added to it."""
        ring = profile.ring
        return Profile.summed(
            ring,
            (
                (Shape(power + self.order, result_logs), coefficient, ring.element(weight))
                for (power, logs), coefficient in profile.parts.items()
                for result_logs, weight in _solve_on_shape(self.roots, power + self.order, logs)
            ),
        )


@cache
def _solve_on_shape(roots: tuple[sp.Expr, ...], power: sp.Expr, logs: int) -> list[tuple[int, sp.Expr]]:
    """The weight of each x^power log(x)^k in a solution of P(theta) u = x^power log(x)^logs."""
    weights = {logs: sp.S.One}
    for root in roots:
        gap = sp.expand(power - root)
        solved: dict[int, sp.Expr] = defaultdict(int)
        for k, weight in weights.items():
            if gap == 0:  # resonance brings one more logarithm
                solved[k + 1] += weight / (k + 1)
            else:
                for j in range(k + 1):
                    solved[k - j] += weight * (-1) ** j * math.perm(k, j) / gap ** (j + 1)
        weights = solved
    return list(weights.items())
