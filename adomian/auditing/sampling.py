"""Taylor terms as numbers, by interpolation at tiny t: of the solver's precise states, or of any formula."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import mpmath
import sympy as sp
from flint import acb, acb_mat, arb, ctx

from adomian.auditing.expansion import Expansion, power_step
from adomian.auditing.probes import BITS, EXACT, Probes
from adomian.comparison.balls import Balls, Point
from adomian.comparison.reference import quiet_states
from adomian.errors import AdomianError, ConvergenceError
from adomian.problem import Jet, Problem
from adomian.solver import SteadyState

SOLVER_ACCURACY = 1e-13
_SPARE_NODES = 3
_POSITIONS = 12  # at which each state is read


@dataclass(frozen=True)
class Sampled:
    """`terms[k][i]` is the term of degree k at `points[i]`."""

    points: list[Point]
    terms: list[list[acb]]


@dataclass(frozen=True)
class _Nodes:
    """t^stride takes small multiples of 10^-closeness, and each term costs that many digits."""

    degree: int
    stride: int
    closeness: int
    accuracy: float

    @property
    def places(self) -> list[sp.Expr]:
        count = self.degree // self.stride + 1 + _SPARE_NODES
        return [sp.Rational(j, 10 ** (self.closeness // self.stride)) for j in range(1, count + 1)]


def solver_terms(
    problem: Problem, subject: sp.Expr, expansion: Expansion, degree: int, probes: Probes, unknowns: int
) -> Sampled | None:
    """At enough points to outnumber so many `unknowns`. None if the solver fails, or there is no Taylor series."""
    x, is_profile = problem.variable, isinstance(subject, Jet)
    keeps_stride = all(power_step(name, subject) * weight % expansion.stride == 0 for name, weight in expansion.weights)
    nodes = _Nodes(degree, expansion.stride if keeps_stride else 1, 12, SOLVER_ACCURACY)
    digits = nodes.closeness * (degree // nodes.stride) + 24

    @cache
    def state(values: tuple[tuple[sp.Expr, sp.Expr], ...]) -> SteadyState:
        for found in quiet_states(problem, dict(values), every=False, digits=digits):
            return found
        raise ConvergenceError("No steady state was found.")

    def value(point: Point) -> acb:
        with mpmath.workdps(digits + 10):
            found = state(tuple(pair for pair in point.items() if pair[0] != x))[subject]
            return acb(arb(mpmath.nstr(found(point[x]) if is_profile else found, digits + 5)))

    each = _POSITIONS if is_profile else 1
    sets = [probes.parameters(index) for index in range(1 + 2 * unknowns // each)]
    points: list[Point] = [{**at, x: probes.position(at, k)} for at in sets for k in range(each)]
    try:
        columns = [_interpolated(value, point, expansion, nodes) for point in points]
    except AdomianError:
        return None
    if any(len(column) <= degree for column in columns):
        return None
    return Sampled(points, [list(row) for row in zip(*columns, strict=True)])


def formula_terms(formula: sp.Expr, expansion: Expansion, degree: int, point: Point) -> list[acb]:
    """Also at a removable singularity. The list is short if the formula has no Taylor series that far."""
    return _interpolated(lambda moved: Balls(moved)(formula), point, expansion, _Nodes(degree, 1, 40, EXACT))


def _interpolated(function: Callable[[Point], acb], point: Point, expansion: Expansion, nodes: _Nodes) -> list[acb]:
    """The terms that two interpolations agree on. One that is lost in their difference is zero."""
    places = nodes.places
    with ctx.workprec(BITS + 8 * nodes.closeness * len(places)):
        values = [function(expansion.scaled(point, t)).mid() for t in places]
        if not all(value.is_finite() for value in values):
            return []
        powers = [Balls({})(t**nodes.stride) for t in places]
        fine, coarse = _coefficients(powers, values), _coefficients(powers[:-1], values[:-1])
        terms: list[acb] = []
        size = max(abs(values[0]).mid(), abs(fine[1]).mid() * nodes.accuracy**0.25)
        for best, other in zip(fine, coarse, strict=False):
            doubt = abs(best - other)
            if abs(best) <= doubt * 1000 and doubt <= size * nodes.accuracy:
                best = acb(0)
            elif not doubt <= abs(best) * nodes.accuracy:
                break
            terms += [best, *[acb(0)] * (nodes.stride - 1)]
            size = max(size, abs(best).mid())
        return terms[: nodes.degree + 1]


def _coefficients(nodes: Sequence[acb], values: Sequence[acb]) -> list[acb]:
    matrix = acb_mat([[node**k for k in range(len(nodes))] for node in nodes])
    return [entry.mid() for entry in matrix.solve(acb_mat([[value] for value in values]), algorithm="approx").entries()]
