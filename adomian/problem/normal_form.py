"""Solve the equations for their highest derivatives, and set apart the terms of Euler type."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, Relation


@dataclass(frozen=True)
class NormalForm:
    """u^(m) + sum of euler[k] u^(k)/x^(m-k) over k < m = rest, where `euler` holds constants.

    `rest` holds x, parameters, and derivatives of each unknown below its highest.
    """

    unknown: str
    euler: tuple[sp.Expr, ...]
    rest: sp.Expr

    @property
    def order(self) -> int:
        return len(self.euler)

    def left_side(self, x: sp.Symbol) -> sp.Expr:
        lower = (c * Jet.of(self.unknown, k) / x ** (self.order - k) for k, c in enumerate(self.euler))
        return Jet.of(self.unknown, self.order) + sp.Add(*lower)


def normal_forms(equations: Sequence[Relation], orders: Mapping[str, int], x: sp.Symbol) -> dict[str, NormalForm]:
    """One normal form for each unknown, in the order of `orders`."""
    highest = [Jet.of(unknown, order) for unknown, order in orders.items()]
    residuals = sp.Matrix([equation.residual for equation in equations])
    leading = residuals.jacobian(highest).applyfunc(sp.factor_terms)
    names = ", ".join(map(str, highest))
    if leading.has(*highest):
        raise AdomianError(
            f"The equation is not linear in its highest derivative ({names}), so it may have several branches. "
            "Solve it for that derivative, and give the branch that you mean."
        )
    if sp.cancel(leading.det()) == 0:
        raise AdomianError(
            f"The equations cannot be solved for {names}. Give one independent differential equation for each "
            "unknown, and substitute any algebraic relation into the others."
        )
    lower = [_terms(-residual.xreplace(dict.fromkeys(highest, sp.S.Zero))) for residual in residuals]
    inverse = leading.inv(method="ADJ").applyfunc(sp.factor)
    forms = {}
    for row, jet in enumerate(highest):
        terms = [weight * term for weight, group in zip(inverse.row(row), lower, strict=True) for term in group]
        forms[jet.unknown] = _set_euler_terms_apart(jet, [term for term in terms if term != 0], x)
    return forms


def _terms(expression: sp.Expr) -> list[sp.Expr]:
    """Multiply out the sums that may hide an Euler term, and leave rate laws as they were typed."""
    if expression.is_Add:
        return [term for part in expression.args for term in _terms(part)]
    for factor in expression.args if expression.is_Mul else ():
        if factor.is_Add and any(jet.order for jet in factor.atoms(Jet)):
            others = sp.Mul(*(other for other in expression.args if other is not factor))
            return [term for part in factor.args for term in _terms(others * part)]
    return [expression]


def _set_euler_terms_apart(highest: Jet, terms: list[sp.Expr], x: sp.Symbol) -> NormalForm:
    """The highest derivative is the sum of `terms`. Find what goes as u^(k)/x^(m-k) at the centre."""
    euler = []
    for k in range(highest.order):
        jet = Jet.of(highest.unknown, k)
        shape = jet / x ** (highest.order - k)
        limits = [_at_centre(term / shape, x) if term.has(x) and term.has(jet) else sp.S.Zero for term in terms]
        if all(limit == 0 for limit in limits):
            euler.append(sp.S.Zero)
            continue
        coefficient = sp.expand(sp.cancel(sp.Add(*limits))).as_independent(Jet, as_Add=True)[0]
        euler.append(-sp.factor(coefficient))
        if coefficient != 0:
            singular = sp.Add(*(term for term, limit in zip(terms, limits, strict=True) if limit != 0))
            terms = [term for term, limit in zip(terms, limits, strict=True) if limit == 0]
            terms.append(sp.factor(singular - coefficient * shape))
    return NormalForm(highest.unknown, tuple(euler), sp.Add(*terms))


def _at_centre(expression: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The value at x = 0, or zero where there is no plain one."""
    value = sp.together(expression).subs(x, 0)
    is_undecided = any(power.base == 0 for power in value.atoms(sp.Pow))
    return sp.S.Zero if is_undecided or value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds) else value
