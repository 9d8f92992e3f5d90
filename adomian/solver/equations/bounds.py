"""Measure each unknown from the bound that it may not cross.

With w = 1 - u as the variable, a concentration of 1e-37 keeps its digits, and a dead core is always w = 0.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from adomian.expressions.atoms import Jet, PointValue, Relation
from adomian.problem.normal_form import NormalForm


@dataclass(frozen=True)
class Bound:
    """u = level + sign * w. If it `confines`, w >= 0; otherwise the rate merely vanishes at w = 0."""

    level: sp.Expr
    sign: int
    confines: bool = True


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
        elif (equilibrium := _equilibrium(form, x)) is not None:
            bounds[form.unknown] = equilibrium
    return bounds


def zero_order_bases(forms: Iterable[NormalForm], special: Mapping[sp.Symbol, sp.Expr], x: sp.Symbol) -> list[sp.Expr]:
    """The bases of powers such as u^n at n = 0, which any order a little higher would keep from turning negative."""
    powers = [(form, power) for form in forms for power in form.rest.atoms(sp.Pow) if power.exp.xreplace(special) == 0]
    return [power.base for form, power in powers if _as_bound(power.base, Jet.of(form.unknown), x)]


def is_transport(term: sp.Expr) -> bool:
    """Whether a term is linear in one derivative, as convection is."""
    factor = term.as_independent(Jet, as_Add=False)[1]
    return isinstance(factor, Jet) and factor.order > 0


def pole_factors(rate: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """The denominators that hold an unknown, but not those whose zero may cancel, as in sin(u)/u."""
    factors = set()
    parts = [rate, *(call.args[0] for call in rate.atoms(sp.Function))]
    for term in (term for part in parts for term in sp.Add.make_args(part)):
        above, below = term.as_numer_denom()
        for base in (factor.as_base_exp()[0] for factor in sp.Mul.make_args(below)):
            empty = dict.fromkeys(base.atoms(Jet), sp.S.Zero)
            if empty and base.is_polynomial(*empty, x) and not (base.xreplace(empty) == 0 == above.xreplace(empty)):
                factors.add(base)
    return sorted(factors, key=sp.default_sort_key)


def _rate_bases(form: NormalForm) -> list[sp.Expr]:
    """The factors above the bar of a reaction that is one product, without their exponents."""
    reaction = sp.Add(*(term for term in sp.Add.make_args(form.rest) if not is_transport(term)))
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(reaction)]
    return [base for base, exponent in powers if not exponent.is_negative]


def _equilibrium(form: NormalForm, x: sp.Symbol) -> Bound | None:
    """The one root of a rate such as (1 - u) exp(u), which a fast reaction approaches exponentially."""
    roots = [bound for base in _rate_bases(form) if (bound := _as_bound(base, Jet.of(form.unknown), x))]
    is_shifted = len(roots) == 1 and roots[0].level != 0 and form.euler[0] == 0
    return replace(roots[0], confines=False) if is_shifted else None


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

    vanishes = any(base.xreplace({Jet.of(form.unknown): bound.level}) == 0 for base in _rate_bases(form))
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
