"""How far a sum is from meeting the problem, with no help from the true solution.

The measure is the root of: the mean square of each equation's residual, plus the square of each condition's.
Each is relative to its own largest term at order 1, so that units and scales drop out.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from adomian.comparison.balls import by_symbol, real_value
from adomian.comparison.measures import Array
from adomian.comparison.profiles import intervals_at
from adomian.comparison.series import SeriesValues
from adomian.comparison.setting import ExactValues, OperatingPoint
from adomian.decomposition import Decomposition, series_of
from adomian.decomposition.control import controlled
from adomian.derivation.automatic.summation import CONTROLS, NumericSeries, Summation, with_formulas
from adomian.derivation.automatic.wording import at_values, error_size
from adomian.errors import AdomianError
from adomian.problem import Jet, Problem

_NODES = 48  # of the Gauss rule, whose outermost lies within 1e-3 of an end
_DECAY_LENGTHS = 30  # of the slowest exponential, over which a half-line is sampled


def with_control_of_least_residual(derived: Decomposition) -> Decomposition:
    """A series that has no control yet, with the best h for the problem's own values."""
    if derived.problem.interval[1] is None:
        raise AdomianError("--control auto needs the interval on which to make the residual small. Give a domain.")
    point = OperatingPoint.of(derived.problem, None)
    summations = [Summation(derived.order, h) for h in sorted(CONTROLS, key=lambda h: abs(1 + h))]
    residuals = Residual(derived, point.problem, point.values).of(summations)
    if not np.isfinite(residuals).any():
        raise AdomianError("No h gives a finite residual at the problem's own values. Give --control a number.")
    best = int(residuals.argmin())
    reason = (
        *("The control ", sp.Symbol("h"), " = ", summations[best].control, " gives the least mean square residual"),
        *at_values(point.problem, point.values),
        *(". Its root is ", error_size(residuals[best]), " of the largest term of the equation"),
        *(", and without control ", error_size(residuals[0]), "."),
    )
    return replace(controlled(derived, sp.Rational(str(summations[best].control))), reasons=(reason,))


class Residual:
    def __init__(self, derived: Decomposition, problem: Problem, values: ExactValues) -> None:
        if problem.laws:
            raise AdomianError(f"The law {problem.laws[0]} is not specified, so no residual can be computed.")
        self._problem = problem
        formulas = {name: derived.quantities[name] for name in problem.constants}
        self._conditions = [
            [f"condition {index}, term {position}" for position in range(len(sp.Add.make_args(condition.residual)))]
            for index, condition in enumerate(problem.conditions)
        ]
        for names, condition in zip(self._conditions, problem.conditions, strict=True):
            terms = sp.Add.make_args(condition.residual)
            formulas |= {name: series_of(derived, term) for name, term in zip(names, terms, strict=True)}
        self._rules = _quadrature_rules(derived, problem, values)
        jets = sp.Tuple(*(equation.residual for equation in problem.equations)).atoms(Jet)
        positions = {jet: self._rules[jet.unknown][0] for jet in sorted(jets, key=str)}
        self._series = NumericSeries(SeriesValues(with_formulas(derived, formulas), values), positions, formulas)

    def of(self, summations: Sequence[Summation]) -> Array:
        """Infinite where a sum leaves the rate's domain."""
        with_scale = [Summation(1), *summations]
        with np.errstate(all="ignore"):
            squares = sum(self._of_equation(each.residual, with_scale) for each in self._problem.equations)
            for names in self._conditions:
                terms = np.array([self._series.formula(name, with_scale) for name in names])
                if len(names) > 1:  # a single term, as in u'(0) = 0, has no scale, and the equation speaks for it
                    squares = squares + (terms.sum(axis=0) / (np.abs(terms[:, 0]).max() or 1.0)) ** 2
            return np.nan_to_num(np.sqrt(squares)[1:], nan=math.inf, posinf=math.inf)

    def _of_equation(self, residual: sp.Expr, summations: Sequence[Summation]) -> Array:
        problem, series = self._problem, self._series
        jets = sorted(residual.atoms(Jet), key=str)
        nodes, weights = self._rules[jets[0].unknown]
        arguments = [
            nodes,
            *(series.profile(jet, summations) for jet in jets),
            *(series.formula(name, summations)[:, None] for name in problem.constants),
        ]
        symbols = [problem.variable, *jets, *map(sp.Symbol, problem.constants)]
        terms = np.broadcast_arrays(
            *(series.function(term, symbols)(*arguments) for term in sp.Add.make_args(residual))
        )
        scale = np.nanmax([term[0] ** 2 @ weights for term in terms]) or 1.0
        return sum(terms) ** 2 @ weights / scale


def _quadrature_rules(derived: Decomposition, problem: Problem, values: ExactValues) -> dict[str, tuple[Array, Array]]:
    """The nodes and the weights of a mean over each unknown's interval."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    rules = {}
    for name, (left, right) in intervals_at(problem, values).items():
        if math.isinf(right):
            right = left + _DECAY_LENGTHS / _slowest_rate(derived, values)
        rules[name] = left + (right - left) * (1 + nodes) / 2, weights / 2
    return rules


def _slowest_rate(derived: Decomposition, values: ExactValues) -> float:
    point = by_symbol(values) | derived.abbreviations
    x = derived.problem.variable
    exponentials = [atom for atom in derived.ring.atoms if isinstance(atom, sp.exp) and atom.has(x)]
    return min((abs(real_value(each.exp.diff(x), point)) for each in exponentials), default=1.0)
