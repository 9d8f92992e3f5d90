"""The error against the order, and the lowest order that meets the tolerance."""

from dataclasses import dataclass

import numpy as np

from adomian.checking.findings import LowestOrder, Radius
from adomian.comparison.measures import Array, relative_error
from adomian.comparison.series import Positions, SeriesValues
from adomian.comparison.truth import TrueStates, true_value
from adomian.problem import Jet
from adomian.solver import SteadyState

_SAFETY = 10  # on the geometric estimate of what all later components add
_ZERO_RESIDUAL = 1e-12


@dataclass(frozen=True)
class OrderErrors:
    """`by_order[n]` holds the error of each profile and quantity at order n."""

    by_order: tuple[dict[str, float], ...]
    late_change: float  # how far the approximations of the last orders differ, on the same scale as the errors
    solves_equations: bool  # whether the last approximation leaves no residual


def errors_by_order(own: SeriesValues, series: SeriesValues, truth: TrueStates, state: SteadyState) -> OrderErrors:
    """Of the series as derived, as far as that goes, and then of the same `series` taken further."""

    def approximations(subject: Jet | str, positions: Positions = ()) -> Array:
        first = own.sums(subject, positions)
        return first if series is own else np.concatenate([first, series.sums(subject, positions)[len(first) :]])

    problem, errors, changes = state.problem, dict[str, list[float]](), list[float]()
    late = slice(-max(3, series.last_order // 4), None)  # so many, because some series have long gaps
    for jet in map(Jet.of, problem.unknowns):
        profile = truth.profile(state, jet)
        sums = approximations(jet, profile.positions)
        errors[jet.unknown] = [profile.error(each) for each in sums]
        changes.append(_change(sums[late], profile.sizes))
    for name in (*problem.constants, *problem.quantities):
        true = true_value(state, name)
        if true is not None:
            sums = approximations(name)
            errors[name] = [relative_error(each, true) for each in sums]
            changes.append(_change(sums[late], abs(true) or 1.0))
    by_order = tuple(dict(zip(errors, row, strict=True)) for row in zip(*errors.values(), strict=True))
    late_change = float(np.max(changes))
    return OrderErrors(by_order, late_change, late_change == 0 and _solves_equations(series, truth, state))


def lowest_order(errors: OrderErrors, radius: Radius | None, tolerance: float, tried: int) -> LowestOrder:
    """`radius` is None where it says nothing of the higher orders."""
    largest = [max(each.values()) for each in errors.by_order[: tried + 1]]
    best = int(np.argmin(largest))
    for order, error in enumerate(largest):
        if error <= tolerance:
            return LowestOrder("met", order, tried, best, largest[best])
    if radius is not None and radius.converges is False and _is_past_its_best(errors, tolerance):
        return LowestOrder("diverges", None, tried, best, largest[best])
    if radius is not None and tried == radius.order and _has_other_limit(errors, radius, largest[-1] - tolerance):
        return LowestOrder("other limit", None, tried, best, largest[best])
    return LowestOrder("not found", None, tried, best, largest[best])


def _is_past_its_best(errors: OrderErrors, tolerance: float) -> bool:
    """The error of a divergent series may fall for long, and come within the tolerance, before it grows."""
    largest = [max(each.values()) for each in errors.by_order]
    return min(largest) > tolerance and int(np.argmin(largest)) < len(largest) - 2


def _has_other_limit(errors: OrderErrors, radius: Radius, excess: float) -> bool:
    if not radius.converges:
        return False
    if radius.terminates:  # or else it only seems to, and has a gap longer than the orders tried
        return errors.solves_equations
    return _SAFETY * errors.late_change / (1 - radius.ratio) < excess


def _change(sums: Array, size: Array | float) -> float:
    with np.errstate(all="ignore"):
        return float(np.max(np.abs(sums - sums[-1]) / size))


def _solves_equations(series: SeriesValues, truth: TrueStates, state: SteadyState) -> bool:
    for equation in series.derived.problem.equations:
        unknown = min(jet.unknown for jet in equation.residual.atoms(Jet))
        positions = truth.profile(state, Jet.of(unknown)).positions[1:-1]
        if not np.abs(series.along(equation.residual, positions, series.last_order)).max() <= _ZERO_RESIDUAL:
            return False
    return True
