"""The series beside the true solution, value by value, and its residuals."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np
import sympy as sp

from adomian.checking.findings import ComparedValue, LargestResidual, ProfileTable
from adomian.comparison.measures import Array
from adomian.comparison.profiles import TrueProfile
from adomian.comparison.series import SeriesValues
from adomian.problem import Jet
from adomian.solver import SteadyState

_TABLE_POSITIONS = 6
_RESIDUAL_POSITIONS = 101  # evenly spaced, besides those that resolve the true profile
# These two are fractions of a profile's largest value.
_UNRESOLVED = 1e-9  # the solver does not resolve less, so a relative error there means nothing
_ROUNDING = 1e-13


def even_positions(left: float, right: float) -> Array:
    inner = (float(f"{x:.12g}") for x in np.linspace(left, right, _TABLE_POSITIONS)[1:-1])
    return np.array([left, *inner, right])


def compared_value(at: float | None, series: float, true: float | None, unresolved: float = 0.0) -> ComparedValue:
    if true is None:
        return ComparedValue(at, series, None, None, None)
    error = math.inf if math.isnan(series) else abs(series - true)
    return ComparedValue(at, series, true, error, error / abs(true) if abs(true) > unresolved else None)


def series_table(series: SeriesValues, jet: Jet, positions: Array) -> ProfileTable:
    """Where there is no state to compare with."""
    rows = zip(positions.tolist(), series.value(jet, positions).tolist(), strict=True)
    return ProfileTable(tuple(compared_value(x, value, None) for x, value in rows), None, None, None)


def profile_table(
    series: SeriesValues, jet: Jet, positions: Array, state: SteadyState, profile: TrueProfile, largest_error: float
) -> ProfileTable:
    size, entries = float(profile.sizes[0]), []
    for x, value in zip(positions.tolist(), series.value(jet, positions).tolist(), strict=True):
        true = float(state[jet](x))
        if abs(true - value) < _ROUNDING * size:  # as where a condition fixes the value; it is no error of the series
            true = value
        entries.append(compared_value(x, value, true, _UNRESOLVED * size))
    mean_error = fmean(entry.error or 0.0 for entry in entries)
    relative = [entry.relative_error for entry in entries if entry.relative_error is not None]
    return ProfileTable(tuple(entries), mean_error, fmean(relative) if relative else None, largest_error)


def largest_residual(
    series: SeriesValues, residual: sp.Expr, interval: tuple[float, float], resolving: Sequence[float] | Array
) -> LargestResidual:
    positions = np.union1d(np.linspace(*interval, _RESIDUAL_POSITIONS), resolving)
    sizes = np.abs(series.along(residual, positions))
    worst = int(np.argmax(sizes))  # the first NaN, if the rate is not real along the series
    return LargestResidual(float(sizes[worst]), float(positions[worst]))
