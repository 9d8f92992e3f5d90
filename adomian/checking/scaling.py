"""The names, if any, in which an Adomian series is a power series."""

from itertools import combinations

import sympy as sp

from adomian.algebra.ring import Element
from adomian.algebra.terms import tabulated
from adomian.comparison.decompositions import last_order
from adomian.comparison.moduli import ParameterGroup, movable_parameters
from adomian.decomposition import Decomposition

_COMPONENTS_READ = 7
_LARGEST_GROUP = 3


def powers_per_order(derived: Decomposition) -> dict[str, float]:
    """The fewest names of which component n holds exactly the power k n (plus a constant), each with that k.

    The variable of an initial value problem comes first, and the length of the interval last.
    """
    if last_order(derived) < 2:  # one component alone is a power of every factor that it has
        return {}
    problem = derived.problem
    x, (left, right) = problem.variable, problem.interval
    if problem.initial_point == 0 and (power := _power_per_order(derived, (x,))):
        return {x.name: power}
    in_conditions = sp.Tuple(*(condition.residual for condition in problem.conditions))
    for size in range(1, _LARGEST_GROUP + 1):
        groups = combinations(movable_parameters(problem), size)
        powers = {group: power for group in groups if (power := _power_per_order(derived, group))}
        if powers:
            best = min(powers, key=lambda group: (in_conditions.has(*group), powers[group] < 0))
            return {symbol.name: powers[best] for symbol in best}
    if left == 0 and isinstance(right, sp.Symbol) and (power := _power_per_order(derived, (x, right))):
        return {right.name: power}
    return {}


def _power_per_order(derived: Decomposition, group: ParameterGroup) -> float | None:
    if any(meaning.has(*group) for meaning in derived.abbreviations.values()):
        return None
    slopes = set()
    for components in derived.components.values():
        degrees = {n: _degree(each, group) for n, each in enumerate(components[:_COMPONENTS_READ]) if n and each}
        if None in degrees.values():
            return None
        if not degrees:
            continue
        (first, lowest), *later = degrees.items()
        if later:
            slopes |= {(degree - lowest) / (n - first) for n, degree in later}
        elif lowest != 0:
            slopes.add(lowest / first)
    return float(slopes.pop()) if len(slopes) == 1 else None


def _degree(element: Element, group: ParameterGroup) -> sp.Expr:
    """The total degree in `group` that all its monomials share, or None if they share none."""
    term, x = tabulated(element), element.ring.variable
    functions = [each for each in term.generators if not each.is_Symbol]
    functions += [part for shape in term.groups for part in (shape.power, shape.factor)]
    factors = [(base.as_poly(*group), power) for base, power in term.factors]
    if sp.Tuple(*functions).has(*group) or any(base is None or not base.is_homogeneous for base, _ in factors):
        return None
    if x in group and any(shape.logs or not shape.power.is_number for shape in term.groups):
        return None
    of_factors = sp.Integer(sum(power * base.total_degree() for base, power in factors))
    indices = [index for index, generator in enumerate(term.generators) if generator in group]
    degrees = {
        of_factors + (shape.power if x in group else 0) + sum(exponents[index] for index in indices)
        for shape, monomials in term.groups.items()
        for exponents in monomials
    }
    return degrees.pop() if len(degrees) == 1 else None
