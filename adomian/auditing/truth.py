"""The true terms of an expansion, exactly, from the Adomian series.

The Taylor terms of the solution belong to the problem, and not to a scheme. Where components are no pure powers,
each term is collected from all the components that hold it.
"""

from collections.abc import Iterable

import sympy as sp
from flint import ctx

from adomian.algebra.terms import compact
from adomian.auditing.expansion import Expansion, taylor_terms
from adomian.auditing.probes import BITS, Probes
from adomian.comparison.balls import Balls
from adomian.comparison.increments import derive_within, increments, last_order
from adomian.decomposition.recursion import Decomposition
from adomian.decomposition.start import Start
from adomian.errors import AdomianError
from adomian.problem import Jet, Problem

_SECONDS = 60.0
_STALLED = 4  # so many components in a row without a rise of the lowest degree, and the terms will never be whole


class PartialSums:
    """The Adomian series of one subject, derived as far as it is read."""

    def __init__(self, problem: Problem, subject: sp.Expr, starts: dict[str, sp.Expr]) -> None:
        self.problem, self.subject, self._starts = problem, subject, starts
        self._terms: dict[int, dict[sp.Symbol, sp.Expr]] = {}
        self._derive(3)

    def _derive(self, order: int) -> None:
        self.derived: Decomposition = derive_within(self.problem, order, self._starts, _SECONDS)
        self._quantity = increments(self.derived, self.subject)
        self._named = self.derived.scheme.named_derivatives(last_order(self.derived))

    def reach(self, order: int) -> None:
        if order > last_order(self.derived):
            self._derive(order)
            self._terms.clear()

    @property
    def formula(self) -> sp.Expr:
        return self._quantity.formula

    def size(self, n: int) -> int:
        self.reach(n)
        return sum(len(terms[n].polynomial) for terms in self._quantity.sums.values() if terms[n])

    def term(self, n: int) -> dict[sp.Symbol, sp.Expr]:
        """What component n adds to each sum in `formula`."""
        self.reach(n)
        if n not in self._terms:
            sums, x = self._quantity.sums.items(), self.problem.variable
            self._terms[n] = {name: compact(terms[n]).as_expression(x).xreplace(self._named) for name, terms in sums}
        return self._terms[n]

    def total(self, order: int) -> sp.Expr:
        self.reach(order)
        terms = [self.term(n) for n in range(order + 1)]
        return self.formula.xreplace({name: sp.Add(*(term[name] for term in terms)) for name in terms[0]})


def exact_terms(sums: PartialSums, expansion: Expansion, degree: int, probes: Probes) -> list[sp.Expr] | None:
    """The true terms up to `degree`, or None if no number of components makes them whole."""
    try:
        sums = _restarted(sums, expansion)
        order = _last_that_counts(sums, expansion, degree, probes)
        return None if order is None else taylor_terms(sums.total(order), expansion, degree)
    except AdomianError:
        return None


def first_open_degree(sums: PartialSums, order: int, expansion: Expansion, highest: int, probes: Probes) -> int | None:
    """The lowest degree, up to `highest`, that the two components after `order` still add to."""
    parts = [part for n in (order + 1, order + 2) for part in sums.term(n).values()]
    return min(_degrees(parts, expansion, highest, probes) or (), default=None)


def _restarted(sums: PartialSums, expansion: Expansion) -> PartialSums:
    """From the solution at t = 0 where the scheme starts from a constant instead, as this may keep terms finite."""
    derived = sums.derived
    if Start.CONSTANT not in derived.scheme.starts.values():
        return sums
    first = {name: taylor_terms((u[0] + u[1]).as_expression(), expansion, 0) for name, u in derived.components.items()}
    if any(terms is None for terms in first.values()):
        return sums
    return PartialSums(sums.problem, sums.subject, {name: terms[0] for name, terms in first.items() if terms})


def _last_that_counts(sums: PartialSums, expansion: Expansion, degree: int, probes: Probes) -> int | None:
    """Read components until those that follow hold only higher degrees.

    One such component is proof enough while each has been a single power. Otherwise it takes three.
    """
    per_component = expansion.stride * (
        max(sums.problem.orders.values()) if sums.problem.variable in expansion.names else 1
    )
    sums.reach(degree // per_component + 2)
    last, clear, is_pure, lowest = 0, 0, True, []
    for n in range(3 * degree // expansion.stride + 10):
        if not sums.size(n):
            continue
        degrees = _degrees(sums.term(n).values(), expansion, degree + 2 * expansion.stride, probes)
        if degrees is None:
            return None
        is_pure &= len(degrees) < 2 and not (degrees and degrees[0] in lowest)
        if degrees and degrees[0] <= degree:
            last, clear = n, 0
            lowest.append(degrees[0])
            if lowest[-_STALLED:].count(degrees[0]) == _STALLED:
                return None
        elif (clear := clear + 1) >= (1 if is_pure and _is_plain(sums.derived) else 3):
            return last
    return last if clear or last < n // 2 else None


def _is_plain(derived: Decomposition) -> bool:
    """Whether nothing was spread, and each component follows from the values of earlier ones alone."""
    jets = sp.Tuple(*derived.scheme.expanded_rates.values()).atoms(Jet)
    return (
        not derived.scheme.spreads
        and all(derived.linear_conditions)
        and not any(jet.order for jet in jets)
        and len(derived.components) == 1
    )


def _degrees(parts: Iterable[sp.Expr], expansion: Expansion, highest: int, probes: Probes) -> list[int] | None:
    found = set()
    for part in parts:
        if (terms := taylor_terms(part, expansion, highest)) is None:
            return None
        with ctx.workprec(BITS):
            balls = Balls(probes.point(0, terms))
            found |= {k for k, term in enumerate(terms) if not balls(term).contains(0)}
    return sorted(found)
