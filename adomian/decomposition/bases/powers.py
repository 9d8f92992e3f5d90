"""The basis x^p log(x)^k of the classic series, where p may be a fraction or a symbol.

It is closed under theta = x d/dx, and (theta - r) y = x^p log(x)^k has the solution

    y = x^p * sum over j of (-1)^j k!/(k - j)! log(x)^(k-j)/(p - r)^(j+1),    or x^p log(x)^(k+1)/(k + 1) where p = r.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import sympy as sp

from adomian.algebra.ring import Element
from adomian.algebra.terms import Shape
from adomian.decomposition.bases.basis import Basis
from adomian.decomposition.bases.profile import Profile


@dataclass(frozen=True)
class PowerBasis(Basis):
    def is_member(self, function: sp.Expr) -> bool:
        return function == sp.log(self.x) or (function.is_Pow and function.base == self.x)

    def rewritten(self, function: sp.Expr) -> sp.Expr:
        """Take the powers of x out of a logarithm, a root or a denominator."""
        is_logarithm = isinstance(function, sp.log)
        is_root_or_reciprocal = function.is_Pow and not (function.exp.is_Integer and function.exp > 0)
        if not (is_logarithm or is_root_or_reciprocal) or not function.args[0].has(self.x):
            return function
        factors = sp.Mul.make_args(sp.factor_terms(function.args[0]))
        powers_of_x = [factor for factor in factors if factor.as_base_exp()[0] == self.x]
        power = sp.Add(*(factor.as_base_exp()[1] for factor in powers_of_x))
        rest = sp.Mul(*(factor for factor in factors if factor not in powers_of_x))
        if power == 0:
            return function
        if is_logarithm:
            return power * sp.log(self.x) + sp.log(rest)
        return self.x ** sp.expand(power * function.exp) * rest**function.exp

    def profile(self, element: Element) -> Profile:
        return Profile.of(element)

    def antiderivative(self, profile: Profile) -> Profile:
        return solve_euler((sp.S.Zero,), profile)

    def description(self) -> str:
        return f"powers of {self.x} and of log({self.x})"


def solve_euler(roots: tuple[sp.Expr, ...], profile: Profile) -> Profile:
    """One solution y of (theta - r_1) ... (theta - r_m) y = x^m profile."""
    ring, order = profile.ring, len(roots)
    products = (
        (Shape(shape.power + order, logs), coefficient, ring.element(weight))
        for shape, coefficient in profile.parts.items()
        for logs, weight in _solve_on_shape(roots, shape.power + order, shape.logs)
    )
    return Profile.summed(ring, products)


@cache
def _solve_on_shape(roots: tuple[sp.Expr, ...], power: sp.Expr, logs: int) -> list[tuple[int, sp.Expr]]:
    """The weight of each x^power log(x)^k in the solution for x^power log(x)^logs."""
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
