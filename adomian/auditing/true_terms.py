"""The true terms of an expansion, exactly, from the Adomian series.

The Taylor terms of the solution belong to the problem, and not to a scheme. Where components are no pure powers,
each term is collected from all the components that hold it.
"""

from collections.abc import Iterable

import sympy as sp

from adomian.algebra.precision import flint_bits
from adomian.auditing.expansion import PowerExpansion, taylor_terms
from adomian.auditing.partial_sums import PartialSums
from adomian.auditing.probes import BITS, Probes
from adomian.comparison.balls import Balls
from adomian.decomposition import Decomposition, Start
from adomian.errors import AdomianError
from adomian.problem import Jet

_STALLED = 4  # so many components in a row without a rise of the lowest degree, and the terms will never be whole
_HIGHER_IN_A_ROW = 3  # components that must hold only higher degrees, unless each has been a single power


def exact_terms(sums: PartialSums, expansion: PowerExpansion, degree: int, probes: Probes) -> list[sp.Expr] | None:
    """The true terms up to `degree`, or None if no number of components makes them whole."""
    try:
        sums = _from_first_term(sums, expansion)
        order = _last_contributing_order(sums, expansion, degree, probes)
        return None if order is None else taylor_terms(sums.total(order), expansion, degree)
    except AdomianError:
        return None


def first_open_degree(
    sums: PartialSums, order: int, expansion: PowerExpansion, highest: int, probes: Probes
) -> int | None:
    """The lowest degree, up to `highest`, that the two components after `order` still add to."""
    parts = [part for n in (order + 1, order + 2) for part in sums.term(n).values()]
    return min(_degrees(parts, expansion, highest, probes) or (), default=None)


def _from_first_term(sums: PartialSums, expansion: PowerExpansion) -> PartialSums:
    """From the solution at t = 0 where the scheme starts from a constant instead, as this may keep terms finite."""
    derived, starts = sums.derived, {}
    if Start.CONSTANT not in derived.scheme.starts.values():
        return sums
    for name, components in derived.components.items():
        first_terms = taylor_terms((components[0] + components[1]).as_expression(), expansion, 0)
        if first_terms is None:
            return sums
        starts[name] = first_terms[0]
    return PartialSums(sums.problem, sums.subject, starts)


def _last_contributing_order(sums: PartialSums, expansion: PowerExpansion, degree: int, probes: Probes) -> int | None:
    """Read components until those that follow hold only higher degrees."""
    degrees_per_order = expansion.stride
    if sums.problem.variable in expansion.names:
        degrees_per_order *= max(sums.problem.orders.values())
    sums.extend_to(degree // degrees_per_order + 2)
    most = 3 * degree // expansion.stride + 9  # allows three components for each degree, and some to spare
    last, higher_in_a_row, are_single_powers = 0, 0, _is_plain(sums.derived)
    lowest_degrees: list[int] = []
    for n in range(most + 1):
        if not sums.size(n):
            continue
        degrees = _degrees(sums.term(n).values(), expansion, degree + 2 * expansion.stride, probes)
        if degrees is None:
            return None
        if len(degrees) > 1 or (degrees and degrees[0] in lowest_degrees):
            are_single_powers = False
        if degrees and degrees[0] <= degree:
            last, higher_in_a_row = n, 0
            lowest_degrees.append(degrees[0])
            if lowest_degrees[-_STALLED:] == [degrees[0]] * _STALLED:
                return None
            continue
        higher_in_a_row += 1
        if are_single_powers or higher_in_a_row == _HIGHER_IN_A_ROW:
            return last
    has_ended = higher_in_a_row > 0 or last < most // 2
    return last if has_ended else None


def _is_plain(derived: Decomposition) -> bool:
    """Whether no function was expanded, and each component follows from the values of earlier ones alone."""
    jets = sp.Tuple(*derived.scheme.expanded_rates.values()).atoms(Jet)
    return (
        not derived.scheme.expansion_points
        and all(derived.linear_conditions)
        and not any(jet.order for jet in jets)
        and len(derived.components) == 1
        and not derived.problem.constants
    )


def _degrees(parts: Iterable[sp.Expr], expansion: PowerExpansion, highest: int, probes: Probes) -> list[int] | None:
    """Those up to `highest` that the parts hold, or None if they have no Taylor series."""
    found = set()
    for part in parts:
        terms = taylor_terms(part, expansion, highest)
        if terms is None:
            return None
        with flint_bits(BITS):
            balls = Balls(probes.point(0, terms))
            found |= {k for k, term in enumerate(terms) if not balls(term).contains(0)}
    return sorted(found)
