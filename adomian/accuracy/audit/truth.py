"""The true terms of an expansion: exactly from the Adomian series, or else as numbers from the solver.

The Taylor terms of the solution belong to the problem, and not to a scheme. Where components are no pure powers,
each term is collected from all the components that hold it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import mpmath
import sympy as sp
from flint import acb, acb_mat, arb, ctx

from adomian.accuracy.audit.expansion import Expansion, taylor_terms
from adomian.accuracy.audit.probes import BITS, EXACT, Probes
from adomian.accuracy.balls import Balls, Point
from adomian.accuracy.increments import derive_within, increments, last_order, named_derivatives
from adomian.accuracy.reference import quiet_states
from adomian.algebra.terms import compact
from adomian.decomposition.recursion import Decomposition
from adomian.decomposition.start import Start
from adomian.errors import AdomianError
from adomian.problem import Jet, Problem

_SECONDS = 60.0
_STALLED = 4  # so many components in a row without a rise of the lowest degree, and the terms will never be whole
_NODE_DIGITS = 6  # nodes are multiples of 10^-6 in t^stride
_SPARE_NODES = 4
SOLVER_ACCURACY = 1e-13


class PartialSums:
    """The Adomian series of one subject, derived as far as it is read."""

    def __init__(self, problem: Problem, subject: sp.Expr, starts: dict[str, sp.Expr]) -> None:
        self.problem, self.subject, self._starts = problem, subject, starts
        self._terms: dict[int, dict[sp.Symbol, sp.Expr]] = {}
        self._derive(3)

    def _derive(self, order: int) -> None:
        self.derived: Decomposition = derive_within(self.problem, order, self._starts, _SECONDS)
        self._quantity, self._named = increments(self.derived, self.subject), named_derivatives(self.derived)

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


def _degrees(parts: Iterator[sp.Expr], expansion: Expansion, highest: int, probes: Probes) -> list[int] | None:
    found = set()
    for part in parts:
        if (terms := taylor_terms(part, expansion, highest)) is None:
            return None
        with ctx.workprec(BITS):
            balls = Balls(probes.point(0, terms))
            found |= {k for k, term in enumerate(terms) if not balls(term).contains(0)}
    return sorted(found)


@dataclass(frozen=True)
class Sampled:
    """`terms[k][i]` is the term of degree k at `points[i]`."""

    points: list[Point]
    terms: list[list[acb]]


def solver_terms(
    problem: Problem, subject: sp.Expr, expansion: Expansion, degree: int, probes: Probes, count: int
) -> Sampled | None:
    """Interpolate precise solutions at tiny t, for `count` sets of parameters. None if they have no Taylor series."""
    x = problem.variable
    stride = (
        expansion.stride
        if all(p.exp % expansion.stride == 0 for p in subject.atoms(sp.Pow) if p.base in expansion.names)
        and not _holds_bare(subject, expansion)
        else 1
    )
    nodes = degree // stride + 1 + _SPARE_NODES
    digits = _NODE_DIGITS * nodes + 15

    @cache
    def state(parameters: tuple) -> object:
        states = quiet_states(problem, dict(parameters), every=False, digits=digits)
        if not states:
            raise AdomianError("There is no state.")
        return states[0]

    def value(point: Point) -> acb:
        with mpmath.workdps(digits + 10):
            found = state(tuple((name, number) for name, number in point.items() if name != x))[subject]  # type: ignore[index]
            return acb(arb(mpmath.nstr(found(point[x]) if isinstance(subject, Jet) else found, digits + 5))).mid()

    points: list[Point] = []
    for index in range(count):
        parameters = probes.parameters(index)
        points += [
            {**parameters, x: probes.position(parameters, 50 * index + k)}
            for k in range(12 if isinstance(subject, Jet) else 1)
        ]
    try:
        columns = [
            _interpolated(value, point, expansion, degree, stride, _NODE_DIGITS, nodes, SOLVER_ACCURACY)
            for point in points
        ]
    except AdomianError:
        return None
    if any(len(column) <= degree for column in columns):
        return None
    return Sampled(points, [list(row) for row in zip(*columns, strict=True)])


def _holds_bare(subject: sp.Expr, expansion: Expansion) -> bool:
    powers = [power for power in subject.atoms(sp.Pow) if power.base in expansion.names]
    return subject.xreplace(dict.fromkeys(powers, sp.Dummy())).has(*expansion.names)


def formula_terms(formula: sp.Expr, expansion: Expansion, degree: int, point: Point) -> list[acb]:
    """The Taylor terms of any formula at a point, also at a removable singularity. They end where the series does."""
    nodes = degree + 1 + _SPARE_NODES
    return _interpolated(lambda moved: Balls(moved)(formula), point, expansion, degree, 1, 25, nodes, EXACT)


def _interpolated(
    function: Callable[[Point], acb],
    point: Point,
    expansion: Expansion,
    degree: int,
    stride: int,
    closeness: int,
    nodes: int,
    accuracy: float,
) -> list[acb]:
    """The terms that two interpolations agree on. What is below their difference is zero."""
    with ctx.workprec(BITS + 8 * closeness * nodes):
        places = [sp.Rational(j, 10 ** -(-closeness // stride)) for j in range(1, nodes + 1)]
        values = [function(expansion.scaled(point, t)).mid() for t in places]
        if not all(value.is_finite() for value in values):
            return []
        powers = [Balls({})(t**stride) for t in places]
        fine, coarse = _coefficients(powers, values), _coefficients(powers[:-1], values[:-1])
        terms: list[acb] = []
        size = abs(values[0])
        for best, other in zip(fine, coarse, strict=False):
            doubt = abs(best - other)
            if (abs(best) <= doubt * 1000 and doubt <= size * accuracy) or abs(best) <= size * accuracy**2:
                best = acb(0)
            elif not doubt <= abs(best) * accuracy:
                break
            terms += [best, *[acb(0)] * (stride - 1)]
            size = max(size, abs(best))
        return terms[: degree + 1]


def _coefficients(nodes: Sequence[acb], values: Sequence[acb]) -> list[acb]:
    matrix = acb_mat([[node**k for k in range(len(nodes))] for node in nodes])
    return [entry.mid() for entry in matrix.solve(acb_mat([[value] for value in values]), algorithm="approx").entries()]
