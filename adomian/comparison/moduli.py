"""The parameters that a series can be in: those at whose zero the problem is trivial."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

import sympy as sp

from adomian.problem import Jet, Problem

ParameterGroup = tuple[sp.Symbol, ...]

_LARGEST_GROUP = 4
_MANY_NAMES = 12  # past which only pairs are tried, since the groups grow too many


def movable_parameters(problem: Problem) -> list[sp.Symbol]:
    """The parameters of the equations and conditions that leave the interval as it is."""
    posed = sp.Tuple(*(relation.residual for relation in (*problem.equations, *problem.conditions)))
    ends = sp.Tuple(*(end for interval in problem.intervals.values() for end in interval if end is not None))
    return [p.symbol for p in problem.parameters.values() if posed.has(p.symbol) and not ends.has(p.symbol)]


def rate_parameters(problem: Problem, *, inverse: bool = False) -> list[ParameterGroup]:
    """The smallest groups that switch the reaction off when they are zero, or with `inverse` when they are infinite."""
    rates = sp.Tuple(*(form.rest for form in problem.normal_forms.values()))
    flat = rates.xreplace({jet: sp.S.Zero for jet in rates.atoms(Jet) if jet.order})
    names = movable_parameters(problem)
    groups = [
        *_smallest_groups(names, lambda group: set(_at_zero(flat, group, inverse)) == {0}),
        *_smallest_groups(names, lambda group: _is_source(_at_zero(rates, group, inverse))),
    ]
    return sorted(dict.fromkeys(groups), key=len)


def term_parameters(problem: Problem) -> list[ParameterGroup]:
    """The smallest groups that leave only L and a source of the equations as typed, such as a fin's beta and psi."""
    x, residuals = problem.variable, sp.Tuple(*(equation.residual for equation in problem.equations))
    euler = sp.Tuple(*(form.left_side(x) for form in problem.normal_forms.values())).atoms(Jet)

    def is_trivial(group: ParameterGroup) -> bool:
        left = _at_zero(residuals, group)
        slopes = sp.Tuple(*(each.diff(jet) for each in left for jet in euler))
        return _is_source(slopes) and _is_finite(left) and left.atoms(Jet) == euler

    return _smallest_groups(movable_parameters(problem), is_trivial)


def _at_zero(expressions: sp.Tuple, group: Iterable[sp.Symbol], inverse: bool = False) -> sp.Tuple:
    return expressions.xreplace(dict.fromkeys(group, sp.oo if inverse else sp.S.Zero))


def _is_finite(expressions: sp.Tuple) -> bool:
    return not expressions.has(sp.nan, sp.zoo, sp.oo, -sp.oo)


def _is_source(expressions: sp.Tuple) -> bool:
    return _is_finite(expressions) and not expressions.has(Jet)


def _smallest_groups(names: Sequence[sp.Symbol], holds: Callable[[ParameterGroup], bool]) -> list[ParameterGroup]:
    found: list[ParameterGroup] = []
    for size in range(1 + (_LARGEST_GROUP if len(names) <= _MANY_NAMES else 2)):
        for group in combinations(names, size):
            if not any(set(other) <= set(group) for other in found) and holds(group):
                found.append(group)
    return [group for group in found if group]
