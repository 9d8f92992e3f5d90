"""Measure each unknown from the bound that it may not cross.

With w = 1 - u as the variable, a concentration of 1e-37 keeps its digits, and a dead core is always w = 0.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from adomian.expressions.atoms import Jet, PointValue
from adomian.problem.normal_form import NormalForm
from adomian.solver.equations.rates import vanishing_factors


@dataclass(frozen=True)
class Bound:
    """u = level + sign * w. If it `confines`, w >= 0; otherwise the rate merely vanishes at w = 0."""

    level: sp.Expr
    sign: int
    confines: bool = True


UNSHIFTED = Bound(sp.S.Zero, 1)


def find_bounds(
    forms: Sequence[NormalForm], nonnegative: Sequence[sp.Expr], conditions: Sequence[sp.Expr], x: sp.Symbol
) -> dict[str, Bound]:
    """One bound for each unknown that `nonnegative` or a fractional power confines; of two, where the rate ends."""
    powers = sorted({power for form in forms for power in form.rest.atoms(sp.Pow)}, key=sp.default_sort_key)
    radicands = [power.base for power in powers if not power.exp.is_Integer]
    for radicand in list(radicands):  # sqrt(u v) is meant as sqrt(u) sqrt(v)
        if radicand.is_Mul and all(isinstance(factor, Jet) or factor.is_positive for factor in radicand.args):
            radicands += radicand.args
    bounds = {}
    for form in forms:
        jet = Jet.of(form.unknown)
        found = [bound for expression in [*nonnegative, *radicands] if (bound := as_bound(expression, jet, x))]
        if found:
            bounds[form.unknown] = max(found, key=lambda bound: _likeness_to_depletion(bound, form, conditions))
        elif (equilibrium := _equilibrium(form, x)) is not None:
            bounds[form.unknown] = equilibrium
    return bounds


def zero_order_bases(forms: Iterable[NormalForm], special: Mapping[sp.Symbol, sp.Expr], x: sp.Symbol) -> list[sp.Expr]:
    """The bases of powers such as u^n at n = 0, which any order a little higher would keep from turning negative."""
    powers = [(form, power) for form in forms for power in form.rest.atoms(sp.Pow) if power.exp.xreplace(special) == 0]
    return [power.base for form, power in powers if as_bound(power.base, Jet.of(form.unknown), x)]


def _equilibrium(form: NormalForm, x: sp.Symbol) -> Bound | None:
    """The one root of a rate such as (1 - u) exp(u), which a fast reaction approaches exponentially."""
    roots = [bound for base in vanishing_factors(form.rest) if (bound := as_bound(base, Jet.of(form.unknown), x))]
    is_shifted = len(roots) == 1 and roots[0].level != 0 and form.euler[0] == 0
    return replace(roots[0], confines=False) if is_shifted else None


def as_bound(expression: sp.Expr, jet: Jet, x: sp.Symbol) -> Bound | None:
    """The bound that keeps an expression from turning negative, if it is linear in `jet` alone."""
    if expression.atoms(Jet) != {jet} or expression.has(x):
        return None
    slope = expression.diff(jet)
    if not slope.is_number or slope == 0:
        return None
    return Bound(sp.expand(-expression.xreplace({jet: sp.S.Zero}) / slope), 1 if slope > 0 else -1)


def _likeness_to_depletion(bound: Bound, form: NormalForm, conditions: Sequence[sp.Expr]) -> tuple[bool, bool]:
    """Whether the rate vanishes at the bound, and whether no condition holds the unknown there."""

    def imposes_level(residual: sp.Expr) -> bool:
        values = residual.atoms(PointValue)
        plain = all(value.jet == Jet.of(form.unknown) for value in values)
        return plain and residual.xreplace(dict.fromkeys(values, bound.level)) == 0

    vanishes = any(base.xreplace({Jet.of(form.unknown): bound.level}) == 0 for base in vanishing_factors(form.rest))
    return vanishes, not any(map(imposes_level, conditions))


def from_bounds(expression: sp.Expr, bounds: Mapping[str, Bound]) -> sp.Expr:
    """The expression with each bounded unknown standing for its distance w from the bound."""
    moved = {}
    for atom in expression.atoms(Jet, PointValue):
        if (bound := bounds.get(atom.unknown)) and bound != UNSHIFTED:
            moved[atom] = bound.sign * atom + (0 if atom.order else bound.level)
    if not moved:
        return expression
    # 1 - (C - w)/C must become w/C, or the cancellation is back.
    return expression.xreplace(moved).replace(
        lambda part: part.is_Add, lambda part: min(part, sp.expand_mul(part, deep=False), key=sp.count_ops)
    )
