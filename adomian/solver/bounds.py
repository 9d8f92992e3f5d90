"""Measure each unknown from the bound that it may not cross.

With w = 1 - u as the variable, a concentration of 1e-37 keeps its digits, and a dead core is always w = 0.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.problem.atoms import Jet, PointValue, Relation
from adomian.problem.normal_form import NormalForm


@dataclass(frozen=True)
class Bound:
    """u = level + sign * w, with w >= 0."""

    level: sp.Expr
    sign: int


def find_bounds(
    forms: Sequence[NormalForm], nonnegative: Sequence[sp.Expr], conditions: Sequence[Relation], x: sp.Symbol
) -> dict[str, Bound]:
    """One bound for each unknown that `nonnegative` or a fractional power confines; of two, where the rate ends."""
    powers = sorted({power for form in forms for power in form.rest.atoms(sp.Pow)}, key=sp.default_sort_key)
    radicands = [power.base for power in powers if not power.exp.is_Integer]
    bounds = {}
    for form in forms:
        jet = Jet.of(form.unknown)
        found = [bound for expression in [*nonnegative, *radicands] if (bound := _as_bound(expression, jet, x))]
        if found:
            bounds[form.unknown] = max(found, key=lambda bound: _likeness_to_depletion(bound, form, conditions))
    return bounds


def _as_bound(expression: sp.Expr, jet: Jet, x: sp.Symbol) -> Bound | None:
    slope = expression.diff(jet)
    if expression.atoms(Jet) != {jet} or expression.has(x) or not (slope.is_number and slope != 0):
        return None
    return Bound(sp.expand(-expression.xreplace({jet: sp.S.Zero}) / slope), 1 if slope > 0 else -1)


def _likeness_to_depletion(bound: Bound, form: NormalForm, conditions: Sequence[Relation]) -> tuple[bool, bool]:
    def imposes_level(residual: sp.Expr) -> bool:
        values = residual.atoms(PointValue)
        plain = all(value.jet == Jet.of(form.unknown) for value in values)
        return plain and residual.xreplace(dict.fromkeys(values, bound.level)) == 0

    at_bound = {jet: bound.level if jet.order == 0 else sp.S.Zero for jet in form.rest.atoms(Jet)}
    own = {jet: value for jet, value in at_bound.items() if jet.unknown == form.unknown}
    vanishes = any(base.xreplace(own) == 0 for base in (f.as_base_exp()[0] for f in sp.Mul.make_args(form.rest)))
    return vanishes, not any(imposes_level(condition.residual) for condition in conditions)


def from_bounds(expression: sp.Expr, bounds: Mapping[str, Bound]) -> sp.Expr:
    """The expression with each bounded unknown standing for its distance w from the bound."""
    moved = {}
    for atom in expression.atoms(Jet, PointValue):
        if (bound := bounds.get(atom.unknown)) and bound != Bound(sp.S.Zero, 1):
            moved[atom] = bound.sign * atom + (0 if atom.order else bound.level)
    if not moved:
        return expression
    # 1 - (C - w)/C must become w/C, or the cancellation is back.
    return expression.xreplace(moved).replace(
        lambda part: part.is_Add, lambda part: min(part, sp.expand_mul(part, deep=False), key=sp.count_ops)
    )
