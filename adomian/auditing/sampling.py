"""Taylor terms as numbers, by interpolation at tiny t: of the solver's precise states, or of any formula."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import mpmath
import sympy as sp
from flint import acb, acb_mat, arb

from adomian.algebra.precision import flint_bits
from adomian.auditing.expansion import PowerExpansion, power_step
from adomian.auditing.probes import BITS, EXACT, Probes
from adomian.comparison.balls import Balls, Substitution
from adomian.comparison.truth import true_states
from adomian.errors import AdomianError, ConvergenceError
from adomian.problem import Jet, Problem
from adomian.solver import SteadyState

SOLVER_ACCURACY = 1e-13
_SPARE_NODES = 3  # each gains `closeness` digits on the terms that are wanted
_SOLVER_CLOSENESS, _FORMULA_CLOSENESS = 12, 40  # digits are dear for the solver, and cheap for a formula
_POSITIONS = 12  # at which each state is read


@dataclass(frozen=True)
class SampledTerms:
    """`terms[k][i]` is the term of degree k at `points[i]`."""

    points: list[Substitution]
    terms: list[list[acb]]


@dataclass(frozen=True)
class _Nodes:
    """t^stride takes small multiples of 10^-closeness, and each term costs that many digits."""

    degree: int
    stride: int
    closeness: int
    accuracy: float

    @property
    def values_of_t(self) -> list[sp.Expr]:
        count = self.degree // self.stride + 1 + _SPARE_NODES
        return [sp.Rational(j, 10 ** (self.closeness // self.stride)) for j in range(1, count + 1)]


def solver_terms(
    problem: Problem, subject: sp.Expr, expansion: PowerExpansion, degree: int, probes: Probes, decimals: int
) -> SampledTerms | None:
    """At enough points to outnumber so many `decimals`. None if the solver fails, or there is no Taylor series."""
    x, is_profile = problem.variable, isinstance(subject, Jet)
    keeps_stride = all(power_step(name, subject) * weight % expansion.stride == 0 for name, weight in expansion.weights)
    nodes = _Nodes(degree, expansion.stride if keeps_stride else 1, _SOLVER_CLOSENESS, SOLVER_ACCURACY)
    digits = nodes.closeness * (degree // nodes.stride + 2)

    @cache
    def state(values: tuple[tuple[sp.Expr, sp.Expr], ...]) -> SteadyState:
        truth = true_states(problem, dict(values), every=False, digits=digits)
        if not truth.states:
            raise ConvergenceError(truth.why_unknown)
        return truth.states[0]

    def value(point: Substitution) -> acb:
        found = state(tuple(pair for pair in point.items() if pair[0] != x))[subject]
        return acb(arb(mpmath.nstr(found(point[x]) if is_profile else found, digits + 5)))

    each = _POSITIONS if is_profile else 1
    sets = [probes.parameters(index) for index in range(1 + 2 * decimals // each)]
    points: list[Substitution] = [{**at, x: probes.position(at, k)} for at in sets for k in range(each)]
    try:
        columns = [_interpolated(value, point, expansion, nodes) for point in points]
    except AdomianError:
        return None
    if any(len(column) <= degree for column in columns):
        return None
    return SampledTerms(points, [list(row) for row in zip(*columns, strict=True)])


def formula_terms(formula: sp.Expr, expansion: PowerExpansion, degree: int, point: Substitution) -> list[acb]:
    """Also at a removable singularity. The list is short if the formula has no Taylor series that far."""
    return _interpolated(
        lambda moved: Balls(moved)(formula), point, expansion, _Nodes(degree, 1, _FORMULA_CLOSENESS, EXACT)
    )


def _interpolated(
    function: Callable[[Substitution], acb], point: Substitution, expansion: PowerExpansion, nodes: _Nodes
) -> list[acb]:
    """The terms that two interpolations agree on. One that is lost in their difference is zero."""
    ts = nodes.values_of_t
    with flint_bits(BITS + 8 * nodes.closeness * len(ts)):
        values = [function(expansion.scaled(point, t)).mid() for t in ts]
        if not all(value.is_finite() for value in values):
            return []
        powers = [Balls({})(t**nodes.stride) for t in ts]
        fine, coarse = _coefficients(powers, values), _coefficients(powers[:-1], values[:-1])
        terms: list[acb] = []
        size = max(abs(values[0]).mid(), abs(fine[1]).mid() * nodes.accuracy**0.25)
        for best, other in zip(fine, coarse, strict=False):
            uncertainty = abs(best - other)
            if abs(best) <= uncertainty * 1000 and uncertainty <= size * nodes.accuracy:
                best = acb(0)
            elif not uncertainty <= abs(best) * nodes.accuracy:
                break
            terms += [best, *[acb(0)] * (nodes.stride - 1)]
            size = max(size, abs(best).mid())
        return terms[: nodes.degree + 1]


def _coefficients(nodes: Sequence[acb], values: Sequence[acb]) -> list[acb]:
    matrix = acb_mat([[node**k for k in range(len(nodes))] for node in nodes])
    return [entry.mid() for entry in matrix.solve(acb_mat([[value] for value in values]), algorithm="approx").entries()]
