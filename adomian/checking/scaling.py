"""The names, if any, in which an Adomian series is a power series."""

from collections.abc import Iterator
from itertools import combinations

import sympy as sp

from adomian.algebra.ring import Element
from adomian.algebra.terms import tabulated
from adomian.comparison.moduli import Group, movable
from adomian.decomposition.recursion import Decomposition

_COMPONENTS_READ = 7


def scaled_names(derived: Decomposition) -> dict[str, float]:
    """The fewest names of which component n holds exactly the power k n (plus a constant), each with that k.

    The variable of an initial value problem comes first, and the length of the interval last.
    """
    problem = derived.problem
    x, (left, right) = problem.variable, problem.interval
    if problem.initial_point == 0 and (power := _power_per_order(derived, (x,))):
        return {x.name: power}
    in_conditions = sp.Tuple(*(condition.residual for condition in problem.conditions))
    for size in (1, 2, 3):
        groups = combinations(movable(problem), size)
        if found := {group: power for group in groups if (power := _power_per_order(derived, group))}:
            group = min(found, key=lambda group: (in_conditions.has(*group), found[group] < 0))
            return {symbol.name: found[group] for symbol in group}
    if left == 0 and isinstance(right, sp.Symbol) and (power := _power_per_order(derived, (x, right))):
        return {right.name: power}
    return {}


def _power_per_order(derived: Decomposition, group: Group) -> float | None:
    slopes = set()
    for series in derived.components.values():
        degrees = [(n, set(_degrees(each, group))) for n, each in enumerate(series[:_COMPONENTS_READ]) if n and each]
        if any(len(found) != 1 or None in found for _, found in degrees):
            return None
        (first, lowest), *others = [(n, found.pop()) for n, found in degrees] or [(1, sp.S.Zero)]
        slopes |= {(degree - lowest) / (n - first) for n, degree in others} if others else {lowest / first} - {0}
    return float(slopes.pop()) if len(slopes) == 1 else None


def _degrees(element: Element, group: Group) -> Iterator[sp.Expr]:
    """The total degree of each monomial in `group`, or None for one that has none."""
    term = tabulated(element)
    factors = [(base.as_poly(*group), power) for base, power in term.factors]
    inner = (*(each for each in term.generators if not each.is_Symbol), *(shape.power for shape in term.groups))
    if sp.Tuple(*inner).has(*group) or any(base is None or not base.is_homogeneous for base, _ in factors):
        yield None
        return
    outside = sp.Integer(sum(power * base.total_degree() for base, power in factors))
    places = [index for index, generator in enumerate(term.generators) if generator in group]
    counts_position = element.ring.variable in group
    for shape, monomials in term.groups.items():
        if counts_position and (shape.logs or not shape.power.is_number):
            yield None
        else:
            lowest = outside + (shape.power if counts_position else 0)
            yield from {lowest + sum(key[index] for index in places) for key in monomials}
