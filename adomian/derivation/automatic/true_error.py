"""The error of a sum against the solver, at the problem's own values and over its ranges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from adomian.comparison.box import Box
from adomian.comparison.measures import Array
from adomian.comparison.profiles import TrueProfile, true_profile
from adomian.comparison.search import sample_points
from adomian.comparison.series import SeriesValues
from adomian.comparison.setting import ExactValues, OperatingPoint
from adomian.comparison.truth import true_states, true_value
from adomian.decomposition import Decomposition
from adomian.derivation.automatic.summation import NumericSeries, Summation, with_formulas
from adomian.errors import AdomianError
from adomian.problem import Jet, Problem

_GRIDS = {1: (0, 0.25, 0.5, 0.75, 1), 2: (0, 0.5, 1)}  # along each range, by the number of ranges
_POINTS_IN_MANY_RANGES = 16
_POSITIONS = 16  # of each profile; enough to rank candidates, though not to find the very worst place
_NEGLIGIBLE = 1e-12  # a true quantity below this is zero, and its error is absolute


@dataclass(frozen=True)
class TrueSolution:
    values: ExactValues
    profiles: dict[Jet, TrueProfile]
    quantities: dict[str, float]


@dataclass(frozen=True)
class TrueErrors:
    """A row for each solution, and a column for each summation."""

    of_profiles: Array
    of_quantities: Array


def solution_at(problem: Problem, values: ExactValues) -> TrueSolution | None:
    """The first steady state, or None if the solver finds none."""
    states = true_states(problem, values, every=False).states
    if not states:
        return None
    profiles = {}
    for jet in map(Jet.of, problem.unknowns):
        whole = true_profile(states[0], jet)
        kept = np.unique(np.linspace(0, len(whole.positions) - 1, _POSITIONS).round().astype(int))
        profiles[jet] = TrueProfile(whole.positions[kept], whole.values[kept], whole.sizes[kept])
    found = {name: true_value(states[0], name) for name in (*problem.quantities, *problem.constants)}
    return TrueSolution(values, profiles, {name: value for name, value in found.items() if value is not None})


def error_at(derived: Decomposition, values: ExactValues) -> float | None:
    """The worst relative error of any profile or quantity, or None if the solver finds no state."""
    solution = solution_at(derived.problem, values)
    if solution is None:
        return None
    errors = true_errors(derived, [solution], [Summation(derived.order, pade=derived.pade is not None)])
    return max(errors.of_profiles.item(), errors.of_quantities.item())


def values_over_ranges(point: OperatingPoint) -> list[ExactValues]:
    box = Box(point.problem)
    axes = len(box.ranges)
    if not axes:
        return []
    sample = product(_GRIDS[axes], repeat=axes) if axes in _GRIDS else sample_points(axes, _POINTS_IN_MANY_RANGES)
    found = []
    for unit_point in sample:
        try:
            found.append(box.values(unit_point))
        except AdomianError:  # a definition may have no value at a corner
            continue
    return found


def true_errors(
    derived: Decomposition, solutions: Sequence[TrueSolution], summations: Sequence[Summation]
) -> TrueErrors:
    """The worst relative errors. What is not finite is infinitely wrong."""
    series = SeriesValues(with_formulas(derived, derived.quantities), solutions[0].values)
    of_profiles, of_quantities = np.zeros((2, len(solutions), len(summations)))
    for row, solution in enumerate(solutions):
        positions = {jet: profile.positions for jet, profile in solution.profiles.items()}
        numeric = NumericSeries(series.at(solution.values), positions, derived.quantities)
        with np.errstate(all="ignore"):
            for jet, profile in solution.profiles.items():
                errors = profile.errors(numeric.profile(jet, summations)).max(axis=1)
                of_profiles[row] = np.maximum(of_profiles[row], errors)
            for name, true in solution.quantities.items():
                errors = np.abs(numeric.formula(name, summations) - true) / (
                    abs(true) if abs(true) > _NEGLIGIBLE else 1
                )
                of_quantities[row] = np.maximum(
                    of_quantities[row], np.nan_to_num(errors, nan=math.inf, posinf=math.inf)
                )
    return TrueErrors(of_profiles, of_quantities)
