"""One check, from a derived series to its findings."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np
import sympy as sp

from adomian.checking.findings import CheckFindings, Entry, LowestOrder, ProfileTable, Radius, Residual
from adomian.checking.radius import estimate_radius
from adomian.checking.region import SeriesFunctions, reach, region
from adomian.checking.samples import Samples, extended
from adomian.checking.scaling import scaled_names
from adomian.comparison.balls import as_point, real_value
from adomian.comparison.increments import size_of_last
from adomian.comparison.reference import Array, Remark, Setting, as_floats, grid, relative_error, true_value
from adomian.decomposition.recursion import Decomposition
from adomian.errors import AdomianError, ConvergenceError
from adomian.problem import Jet, Problem
from adomian.solver import SteadyState, solve

_TABLE_POINTS = 6
_COSTLY = 2000  # coefficients in a component
_ZERO = 1e-9  # of the largest value; the solver does not resolve less, so a relative error there means nothing


def examine(
    derived: Decomposition,
    series: SeriesFunctions,
    setting: Setting,
    *,
    points: Sequence[float] | None,
    tolerance: float,
    max_order: int | None,
    progress: Callable[[int, int], None],
) -> CheckFindings:
    problem, values, order = setting.problem, setting.values, derived.order
    states, remarks = _states(setting)
    left, right = (real_value(end, as_point(values)) for end in problem.interval)
    positions, table_points = grid(left, right), _table_points(problem, points, left, right)
    own = Samples(derived, values)
    far = extended(own, values, positions, max_order)
    sums = {name: far.sums(Jet.of(name), positions) for name in problem.unknowns}
    sums |= {name: far.quantity(name) for name in problem.quantities}
    scaled = scaled_names(derived)
    radius = _radius(own, far, setting, positions, scaled)
    state = _approached(states or [], sums, positions)
    errors = _errors_by_order(state, sums, positions)
    tried = far.last if max_order is None else min(max_order, far.last)
    reaches = [reach(series, state, tolerance)] if state and problem.initial_point is not None else []
    return CheckFindings(
        title=problem.title,
        variable=problem.variable.name,
        order=order,
        tolerance=tolerance,
        values=as_floats(values),
        states=None if states is None else len(states),
        error=max(errors[order].values()) if errors else None,
        profiles={
            name: _profile_table(own, name, table_points, state, errors[order][name] if errors else None)
            for name in problem.unknowns
        },
        quantities={
            name: _entry(None, sums[name][order], true_value(state, name) if state else None)
            for name in problem.quantities
        },
        residuals=tuple(
            _residual(own, equation.residual, np.linspace(left, right, 101)) for equation in problem.equations
        ),
        errors_by_order=errors[: max(order, tried) + 1],
        radius=radius,
        lowest_order=_lowest_order(errors[: tried + 1], sums, radius, tolerance, tried),
        region=(
            *reaches,
            *region(setting, series, scaled, tolerance, progress, is_costly=size_of_last(derived) > _COSTLY),
        ),
        _remarks=(*setting.remarks, *remarks, *_state_remarks(states, state), *_sign_remarks(own, problem, positions)),
    )


def _states(setting: Setting) -> tuple[list[SteadyState] | None, list[Remark]]:
    try:
        return solve(setting.problem, setting.values), []
    except ConvergenceError as failure:
        return None, [(f"There are no true values to compare with. {failure}",)]


def _state_remarks(states: list[SteadyState] | None, state: SteadyState | None) -> list[Remark]:
    if states is None:
        return []
    if state is None:
        return [("No steady state was found at these values, so the series approximates nothing here.",)]
    remarks: list[Remark] = []
    if len(states) > 1:
        place = f"number {states.index(state) + 1} in the solver's list"
        remarks.append((f"There are {len(states)} steady states. The series is compared with the nearest, {place}.",))
    if state.dead_core:
        start, end = map(float, state.dead_core)
        remarks.append(("The true state has a dead core from ", start, " to ", end, ", which no such series can show."))
    return remarks


def _sign_remarks(own: Samples, problem: Problem, positions: Array) -> list[Remark]:
    lowest = {each: np.min(own.along(each, own.derived.order, positions)) for each in problem.nonnegative}
    return [
        ("The series makes ", each, " negative, down to ", float(low), ".") for each, low in lowest.items() if low < 0
    ]


def _table_points(problem: Problem, points: Sequence[float] | None, left: float, right: float) -> Array:
    if points is None:
        return np.array([left, *(float(f"{x:.12g}") for x in np.linspace(left, right, _TABLE_POINTS)[1:-1]), right])
    for point in points:
        if not left <= point <= right:
            raise AdomianError(
                f"The point {problem.variable} = {point:g} is outside the interval. "
                f"Choose points from {left:g} to {right:g}."
            )
    return np.array(points)


def _radius(own: Samples, far: Samples, setting: Setting, positions: Array, scaled: dict[str, float]) -> Radius | None:
    problem, values = setting.problem, setting.values
    zeros = {name: sp.S.One for name in scaled if values.get(name) == 0}
    if not zeros or len(zeros) < len(scaled):
        return estimate_radius(far, positions, problem, scaled, values)
    # At zero the series ends at once, and says nothing of its radius.
    moved = values | zeros
    found = estimate_radius(
        extended(Samples(own.derived, moved), moved, positions, None), positions, problem, scaled, moved
    )
    return found and replace(found, ratio=0.0)


def _approached(states: Sequence[SteadyState], sums: dict[str, Array], positions: Array) -> SteadyState | None:
    """The state that some partial sum comes nearest to, among those where the series has most nearly settled."""
    if len(states) < 2:
        return states[0] if states else None
    unknowns = states[0].problem.unknowns
    profiles = np.concatenate([sums[name] for name in unknowns], axis=1)
    with np.errstate(invalid="ignore"):
        steps = np.nan_to_num(np.abs(np.diff(profiles, axis=0)).max(axis=1), nan=np.inf)
    settled = profiles[1 + int(np.argmin(np.maximum(steps[:-1], steps[1:])))]
    return min(
        states, key=lambda state: np.abs(np.concatenate([state[u](positions) for u in unknowns]) - settled).max()
    )


def _errors_by_order(
    state: SteadyState | None, sums: dict[str, Array], positions: Array
) -> tuple[dict[str, float], ...]:
    if state is None:
        return ()
    truth = {
        name: state[name](positions) if name in state.problem.unknowns else true_value(state, name) for name in sums
    }
    return tuple(
        {name: relative_error(sums[name][n], true) for name, true in truth.items() if true is not None}
        for n in range(len(next(iter(sums.values()))))
    )


def _entry(at: float | None, series: float, true: float | None, floor: float = 0.0) -> Entry:
    if true is None:
        return Entry(at, float(series), None, None, None)
    error = math.inf if math.isnan(series) else abs(float(series) - true)
    return Entry(at, float(series), true, error, error / abs(true) if abs(true) > floor else None)


def _profile_table(
    own: Samples, name: str, points: Array, state: SteadyState | None, largest: float | None
) -> ProfileTable:
    series = own.along(Jet.of(name), own.derived.order, points)
    if state is None:
        return ProfileTable(
            tuple(_entry(float(x), y, None) for x, y in zip(points, series, strict=True)), None, None, None
        )
    size = float(np.abs(state[name](grid(*state.interval))).max())
    # Where a condition fixes a value, the solver's rounding is no error of the series.
    truth = [y if abs(true - y) < 1e-13 * size else true for y, true in zip(series, state[name](points), strict=True)]
    entries = tuple(
        _entry(float(x), y, float(true), _ZERO * size) for x, y, true in zip(points, series, truth, strict=True)
    )
    relative = [entry.relative_error for entry in entries if entry.relative_error is not None]
    return ProfileTable(
        entries, fmean(entry.error or 0.0 for entry in entries), fmean(relative) if relative else None, largest
    )


def _residual(own: Samples, residual: sp.Expr, positions: Array) -> Residual:
    sizes = np.abs(own.along(residual, own.derived.order, positions))
    worst = int(np.argmax(sizes))  # the first NaN, if the rate is not real along the series
    return Residual(float(sizes[worst]), float(positions[worst]))


def _lowest_order(
    errors: Sequence[dict[str, float]], sums: dict[str, Array], radius: Radius | None, tolerance: float, tried: int
) -> LowestOrder:
    if not errors:
        return LowestOrder("no state", None, tried)
    largest = [max(each.values()) for each in errors]
    best = int(np.argmin(largest))
    if meeting := [n for n, error in enumerate(largest) if error <= tolerance]:
        return LowestOrder("met", meeting[0], tried, best, largest[best])
    if radius is not None and radius.converges is False:
        return LowestOrder("diverges", None, tried, best, largest[best])
    if radius is not None and radius.converges and tried == radius.order:
        step = max(relative_error(each[-3:], each[-1]) for each in sums.values())
        if 10 * step / (1 - radius.ratio) < largest[-1] - tolerance:
            return LowestOrder("other limit", None, tried, best, largest[best])
    return LowestOrder("not found", None, tried, best, largest[best])
