"""Where the series of one order is within the tolerance: which parameters to scan, and at which other values."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import sympy as sp

from adomian.checking.findings import RangeEnding, ValidRange
from adomian.checking.scan import ParameterScan, crossing, rounded_inwards
from adomian.codegen.python.generated import GeneratedSeries
from adomian.comparison.box import RangeMap
from adomian.comparison.decompositions import size_of_last
from adomian.comparison.moduli import rate_parameters
from adomian.comparison.profiles import true_profile, visible_interval
from adomian.comparison.setting import ExactValues, OperatingPoint, as_floats, rounded
from adomian.decomposition import Decomposition
from adomian.problem import Jet
from adomian.solver import SteadyState

_MOST_SCANNED = 3  # parameters, where none is known to be the modulus
_COSTLY = 2000  # coefficients in a component; such a series is scanned at the ends of the ranges only
_TRIAL_LENGTHS = np.geomspace(1e-6, 1, 61)  # as fractions of the way from the initial point to an end


def region(
    point: OperatingPoint,
    derived: Decomposition,
    series: GeneratedSeries,
    powers: Mapping[str, float],
    tolerance: float,
    progress: Callable[[int, int], None],
) -> tuple[ValidRange, ...]:
    """Ranges of the modulus: at the values, and with each other parameter moved through its range.

    Where several parameters share that role, the others get one range each. `powers` is from `powers_per_order`.
    """
    is_inverse = _moduli(point, series, powers, tolerance)
    names = list(is_inverse)
    if not names:
        return ()
    is_costly = size_of_last(derived) > _COSTLY
    scans = [(names[0], values) for values in _other_values(point, names, is_costly)]
    scans += [(name, point.values) for name in names[1:]]
    ranges = []
    for name, values in scans:
        scan = ParameterScan(point.problem, series, values, name, is_inverse[name], is_monotonic=name in powers)
        ranges.append(scan.valid_range(tolerance))
        progress(len(ranges), len(scans))
    return tuple(ranges)


def valid_interval(series: GeneratedSeries, state: SteadyState, tolerance: float) -> ValidRange:
    """How far from its initial point the series of an initial value problem holds."""
    problem = state.problem
    left, right = visible_interval(state, problem.unknowns[0])
    origin = float(state.number(problem.initial_point))

    def error(end: float) -> float:
        profiles = {name: true_profile(state, Jet.of(name), (origin, end)) for name in problem.unknowns}
        return max(true.error(series.profile(name, true.positions, state.values)) for name, true in profiles.items())

    def farthest_towards(end: float) -> float:
        if end == origin:
            return end
        sign, within = math.copysign(1, end - origin), 0.0
        for length in abs(end - origin) * _TRIAL_LENGTHS:
            if error(origin + sign * length) <= tolerance:
                within = length
            elif within == 0:
                return origin
            else:
                within, _ = crossing(lambda trial: error(origin + sign * trial), tolerance, within, length)
                return origin + sign * rounded_inwards(within)
        return end

    start, end = farthest_towards(left), farthest_towards(right)
    ending: RangeEnding = "tolerance"
    if (start, end) == (left, right):
        ending = "range" if right == state.interval[1] else "search"
    return ValidRange(problem.variable.name, as_floats(state.values), start, end, ending)


def _moduli(
    point: OperatingPoint, series: GeneratedSeries, powers: Mapping[str, float], tolerance: float
) -> dict[str, bool]:
    """The parameters to scan, each with whether the series holds where it is large, and not where it is small."""
    problem = point.problem
    is_inverse = {name: power < 0 for name, power in powers.items() if name in problem.parameters}
    if is_inverse:
        return is_inverse
    for group in rate_parameters(problem):
        return {symbol.name: False for symbol in group}
    for name in list(problem.parameters)[:_MOST_SCANNED]:
        scan, value = ParameterScan(problem, series, point.values, name), float(point.values[name]) or 1.0
        is_outside = scan.trial(value).error > tolerance  # from inside, the scan finds both ends either way
        is_inverse[name] = is_outside and scan.trial(2 * value).error < scan.trial(value / 2).error < math.inf
    return is_inverse


def _other_values(point: OperatingPoint, scanned: list[str], is_costly: bool) -> Iterator[ExactValues]:
    yield point.values
    ranges = {
        name: parameter.range
        for name, parameter in point.problem.parameters.items()
        if parameter.range is not None and name not in scanned and name not in point.given
    }
    for name, (low, high) in ranges.items():
        levels = _five_levels(low, high)
        if is_costly:
            levels = [low, high]
        elif len(ranges) > 2:
            levels = levels[::2]
        for level in dict.fromkeys(levels):
            if level != point.values[name]:
                yield {**point.values, name: level}


def _five_levels(low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    """Round numbers through a range."""
    if RangeMap.of(float(low), float(high)).knee is None:
        inner = [low + (high - low) * quarters / 4 for quarters in (1, 2, 3)]
    else:
        inner = [high / 10**decades for decades in (3, 2, 1)]
    digits = 2 if high - low > abs(high) / 10 else 6
    return [low, *(min(max(rounded(float(each), digits), low), high) for each in inner), high]
