"""Constants that the conditions suggest for an unknown, to start a series from or to expand a rate about."""

from collections.abc import Iterator, Mapping

import sympy as sp

from adomian.decomposition.conditions import is_linear_condition
from adomian.decomposition.equations import Equations
from adomian.expressions.atoms import DefiniteIntegral
from adomian.problem import Jet, PointValue


def constant_from_conditions(equations: Equations, unknown: str) -> sp.Expr:
    """A constant that meets one of the conditions on `unknown`; else 1.

    A normalisation comes first, since it cannot be linearised about zero, and then a linear condition.
    """

    def preference(residual: sp.Expr) -> tuple[bool, bool]:
        return not residual.has(DefiniteIntegral), not is_linear_condition(residual)

    for residual in sorted(equations.conditions, key=preference):
        if constants := constants_meeting(equations, residual, unknown, {}):
            return constants[0]
    return sp.S.One


def constants_meeting(
    equations: Equations, residual: sp.Expr, unknown: str, others: Mapping[str, sp.Expr]
) -> list[sp.Expr]:
    """The constants that meet one condition, given those of `others`.

    The largest comes first: temperatures and concentrations are positive, so T^4 = T_a^4 means T = T_a.
    """
    level = sp.Dummy()
    levels = {**others, unknown: level}
    flat = {}
    for integral in residual.atoms(DefiniteIntegral):
        integrand = integral.integrand
        if integrand.has(equations.x) or integral.right == sp.oo or not integral.unknowns <= levels.keys():
            return []
        constant = integrand.xreplace({jet: _level_of(jet, levels) for jet in integrand.atoms(Jet)})
        flat[integral] = constant * (integral.right - integral.left)
    for value in residual.atoms(PointValue):
        if not value.order and value.unknown not in levels:
            return []
        flat[value] = _level_of(value.jet, levels)
    return sorted(_simple_roots(residual.xreplace(flat), level), key=equations.typical, reverse=True)


def _level_of(jet: Jet, levels: Mapping[str, sp.Expr]) -> sp.Expr:
    return sp.S.Zero if jet.order else levels[jet.unknown]


def _simple_roots(expression: sp.Expr, level: sp.Symbol) -> Iterator[sp.Expr]:
    for factor in sp.Mul.make_args(sp.factor(sp.numer(sp.together(expression)))):
        if factor.has(level) and not factor.diff(level).has(level):
            yield -factor.subs(level, 0) / factor.diff(level)
