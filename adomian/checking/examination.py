"""One check, from a derived series to its findings."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from adomian.checking.findings import CheckFindings, LargestResidual, LowestOrder, ProfileTable, Radius, ValidRange
from adomian.checking.higher_orders import further, is_long, up_to, with_spare_components
from adomian.checking.orders import OrderErrors, errors_by_order, lowest_order
from adomian.checking.radius import estimate_radius
from adomian.checking.region import region, valid_interval
from adomian.checking.scaling import powers_per_order
from adomian.checking.states import assumption_remarks, compared_state, sign_remarks, state_remarks, zero_remarks
from adomian.checking.tables import compared_value, even_positions, largest_residual, profile_table, series_table
from adomian.codegen.python.generated import GeneratedSeries
from adomian.comparison.decompositions import unusual_method
from adomian.comparison.measures import Array
from adomian.comparison.profiles import grid, intervals_at, visible_interval
from adomian.comparison.series import SeriesValues
from adomian.comparison.setting import OperatingPoint, as_floats
from adomian.comparison.truth import true_states, true_value
from adomian.decomposition import Decomposition, SchemeName
from adomian.decomposition.curved.scheme import CurvedScheme
from adomian.errors import AdomianError
from adomian.problem import Jet
from adomian.solver import SteadyState

_HALF_LINE_LENGTH = 10.0  # that is shown where no true state sets the scale
_ORDERS_PAST_A_HUMP = (100, 160, 250)  # the terms of exp(-30 x) grow up to order 30, and are small from 82 on


class Examination:
    """`generated` is the same series as `derived`, but quick at any values."""

    def __init__(
        self, derived: Decomposition, generated: GeneratedSeries, point: OperatingPoint, tolerance: float
    ) -> None:
        self._derived, self._generated, self._point, self._tolerance = derived, generated, point, tolerance
        self._problem = point.problem
        spare = with_spare_components(derived)
        is_classic = derived.method.scheme is SchemeName.CLASSIC  # a fitted series may change when it is derived again
        self._series = SeriesValues(spare if is_classic else derived, point.values)
        self._truth = true_states(point.problem, point.values)
        self._powers = powers_per_order(spare)
        self._intervals = intervals_at(point.problem, point.values)
        self._visible = {name: self._visible_interval(name) for name in self._problem.unknowns}
        self._state: SteadyState | None = None  # the one that the series is compared with
        self._grids = {name: grid(*interval) for name, interval in self._visible.items()}

    def findings(
        self, positions: Sequence[float] | None, max_order: int | None, progress: Callable[[int, int], None]
    ) -> CheckFindings:
        problem, order, truth = self._problem, self._derived.order, self._truth
        table_positions = self._table_positions(positions)
        longer = further(self._series, self._grids, max_order)
        self._state = state = compared_state(truth, longer, self._grids)
        errors, radius, lowest = self._convergence(longer, max_order)
        by_order = () if errors is None else errors.by_order[: max(order, lowest.tried) + 1]
        own_errors = by_order[order] if by_order else {}
        zero_unknowns = [name for name, at in self._grids.items() if not self._series.value(Jet.of(name), at).any()]
        remarks = (
            *self._point.remarks,
            *self._derived.reasons,
            *assumption_remarks(self._series),
            *zero_remarks([name for name in zero_unknowns if not longer.sums(Jet.of(name), self._grids[name]).any()]),
            *state_remarks(truth, state),
            *sign_remarks(self._series, truth, state, {name: self._resolving(name) for name in problem.unknowns}),
        )
        return CheckFindings(
            title=problem.title,
            variable=problem.variable.name,
            order=order,
            tolerance=self._tolerance,
            values=as_floats(self._point.values),
            states=None if truth.failure else len(truth.states),
            error=max(own_errors.values(), default=None),
            profiles={name: self._table(name, at, own_errors) for name, at in table_positions.items()},
            quantities={
                name: compared_value(None, float(self._series.value(name)), true_value(state, name) if state else None)
                for name in (*problem.constants, *problem.quantities)
            },
            residuals=tuple(self._residual(equation.residual) for equation in problem.equations),
            errors_by_order=by_order,
            radius=radius,
            lowest_order=lowest,
            region=self._region(progress),
            _remarks=remarks,
            _problem_text=problem.to_text(self._point.asked),
            units=dict(problem.units),
            method=unusual_method(self._derived),
            pade=self._derived.pade,
            is_fitted=isinstance(self._derived.scheme, CurvedScheme),
            is_zero=len(zero_unknowns) == len(problem.unknowns),
        )

    def _convergence(
        self, series: SeriesValues, max_order: int | None
    ) -> tuple[OrderErrors | None, Radius | None, LowestOrder]:
        higher_orders = [order for order in _ORDERS_PAST_A_HUMP if max_order is None and order > series.last_order]
        while True:
            radius = self._radius(series)
            tried = series.last_order if max_order is None else min(max_order, series.last_order)
            if self._state is None:
                return None, radius, LowestOrder("no state", None, tried)
            errors = errors_by_order(self._series, series, self._truth, self._state)
            is_plain_sum = self._derived.pade is None  # a Pade approximant can converge beyond the radius
            lowest = lowest_order(errors, radius if is_plain_sum else None, self._tolerance, tried)
            has_hump = is_plain_sum and radius is not None and (radius.ratio == 0 or radius.is_falling)
            if lowest.outcome != "not found" or not has_hump or not higher_orders or is_long(series):
                return errors, radius, lowest
            longer = up_to(series, self._grids, [higher_orders.pop(0)])
            if longer is series:
                return errors, radius, lowest
            series = longer

    def _radius(self, longer: SeriesValues) -> Radius | None:
        if isinstance(self._derived.scheme, CurvedScheme):  # the late components are mostly the error of their fits
            return None
        values = self._point.values
        if not self._powers or any(values.get(name) != 0 for name in self._powers):
            return estimate_radius(longer, self._grids, self._powers, values)
        # At a modulus of zero the series ends at once, and says nothing of its radius.
        moved = values | dict.fromkeys(self._powers, sp.S.One)
        radius = estimate_radius(further(self._series.at(moved), self._grids, None), self._grids, self._powers, moved)
        return None if radius is None else replace(radius, ratio=0.0)

    def _region(self, progress: Callable[[int, int], None]) -> tuple[ValidRange, ...]:
        ranges = region(self._point, self._derived, self._generated, self._powers, self._tolerance, progress)
        if self._state is None or self._problem.initial_point is None:
            return ranges
        return valid_interval(self._generated, self._state, self._tolerance), *ranges

    def _table(self, name: str, positions: Array, errors: dict[str, float]) -> ProfileTable:
        jet, state = Jet.of(name), self._state
        if state is None:
            return series_table(self._series, jet, positions)
        return profile_table(self._series, jet, positions, state, self._truth.profile(state, jet), errors[name])

    def _residual(self, residual: sp.Expr) -> LargestResidual:
        name = min(jet.unknown for jet in residual.atoms(Jet))  # the unknowns of one equation share an interval
        return largest_residual(self._series, residual, self._visible[name], self._resolving(name))

    def _resolving(self, name: str) -> Array:
        if self._state is None:
            return self._grids[name]
        return self._truth.profile(self._state, Jet.of(name)).positions

    def _visible_interval(self, name: str) -> tuple[float, float]:
        left, right = self._intervals[name]
        if math.isfinite(right):
            return left, right
        if self._truth.states:
            return visible_interval(self._truth.states[0], name)
        return left, left + _HALF_LINE_LENGTH

    def _table_positions(self, asked: Sequence[float] | None) -> dict[str, Array]:
        """Each unknown gets those that lie in its own interval, or else the usual ones."""
        intervals = self._intervals
        for x in asked or ():
            if not any(left <= x <= right for left, right in intervals.values()):
                lefts, rights = zip(*intervals.values(), strict=True)
                raise AdomianError(
                    f"The position {self._problem.variable} = {x:g} is outside the interval. "
                    f"Choose positions from {min(lefts):g} to {max(rights):g}."
                )
        inside = {name: [x for x in asked or () if left <= x <= right] for name, (left, right) in intervals.items()}
        return {name: np.array(at) if at else even_positions(*self._visible[name]) for name, at in inside.items()}
