"""The error of a formula against the solver: over a sample of the ranges, and then uphill from the worst point."""

import math
from collections.abc import Callable, Collection
from functools import cache

import numpy as np
import sympy as sp

from adomian.approximants.forms import ClosedForm, NamedValues
from adomian.approximants.poles import find_pole
from adomian.approximants.records import Coverage, LargestDeviation, Measurement
from adomian.comparison.balls import value_at
from adomian.comparison.box import Box
from adomian.comparison.search import UnitPoint, sample_points, sign_change, worst_point
from adomian.comparison.setting import as_floats
from adomian.comparison.truth import Deviation, TrueStates, true_states, true_value
from adomian.errors import AdomianError
from adomian.problem import Jet

_LARGE_MODULI = (10, 3)  # a limit is also judged from the first of these that the ranges reach
_BISECTIONS = 12

_DeviationAt = Callable[[UnitPoint], Deviation | None]


class SolvedBox:
    """The true values of the quantity or profile `name` over a box. Each point is solved once."""

    def __init__(self, box: Box, name: str, *, every: bool = True) -> None:
        self.box, self.name, self._every = box, name, every
        self.is_profile = name in box.problem.unknowns
        self.subject = Jet.of(name) if self.is_profile else sp.Symbol(name)
        self._solved: dict[UnitPoint, TrueStates] = {}

    def __getitem__(self, point: UnitPoint) -> TrueStates:
        """With no states if `name` has no value there, and then with the reason."""
        if point not in self._solved:
            self._solved[point] = self._solve(point)
        return self._solved[point]

    def __len__(self) -> int:
        return len(self._solved)

    def where(self, deviation: Deviation) -> NamedValues:
        values = as_floats(deviation.state.values)
        if deviation.position is not None:
            values = {self.box.problem.variable.name: deviation.position, **values}
        return self.without_held(values)

    def without_held(self, values: NamedValues) -> NamedValues:
        """If no parameter has a range, all are kept."""
        if not self.box.ranges:
            return values
        varying = {*self.box.ranges, self.box.problem.variable.name}
        return {name: float(value) for name, value in values.items() if name in varying}

    def _solve(self, point: UnitPoint) -> TrueStates:
        truth = true_states(self.box.problem, self.box.varied(point), every=self._every)
        if truth.failure:
            return truth
        if truth.states and (self.is_profile or true_value(truth.states[0], self.name) is not None):
            return truth
        at = ", ".join(f"{name} = {value:g}" for name, value in self.box.point(point).items())
        reason = f"{self.name} has no finite value" if truth.states else "No steady state was found"
        return TrueStates(failure=f"{reason} at {at}.")


class ErrorSample:
    """About `count` points spread over the box, at which every formula is measured."""

    def __init__(self, solved: SolvedBox, count: int, progress: Callable[[int, int], None] | None) -> None:
        self._solved, self._box = solved, solved.box
        self._all_points = sample_points(len(self._box.ranges), count)
        self.points: list[UnitPoint] = []  # those with a true value
        for done, point in enumerate(self._all_points, start=1):
            if solved[point].states:
                self.points.append(point)
            if progress:
                progress(done, len(self._all_points))

    @property
    def coverage(self) -> Coverage:
        truths = [self._solved[point] for point in self._all_points]
        failures = [truth.failure for truth in truths if truth.failure]
        ranges = self._box.ranges
        inside = self._box.point([1 / 3] * len(ranges))
        farther = self._box.point([2 / 3] * len(ranges))
        return Coverage(
            ranges,
            held={name: value for name, value in inside.items() if name not in ranges and value == farther[name]},
            solved=len(self.points),
            unsolved=len(failures),
            with_several_states=sum(len(truth.states) > 1 for truth in truths),
            first_failure=failures[0] if failures else "",
        )

    def measure(self, form: ClosedForm, tolerance: float) -> Measurement:
        formula = form.for_numbers()

        @cache
        def deviation_at(point: UnitPoint) -> Deviation | None:
            return self._solved[point].nearest_to_formula(self._solved.subject, formula)

        deviations = filter(None, map(deviation_at, self.points))
        within = sum(deviation.error <= tolerance for deviation in deviations)
        pole = find_pole(form, self._box, with_position=self._solved.is_profile)
        if pole:
            pole = self._solved.without_held(pole)
            worst = LargestDeviation(math.inf, pole)
        else:
            worst = self._worst(deviation_at, self.points)
        at_large_modulus = None if form.modulus is None else self._at_large_modulus(form.modulus, deviation_at)
        return Measurement(worst, within, pole, at_large_modulus)

    def _at_large_modulus(self, modulus: sp.Expr, deviation_at: _DeviationAt) -> tuple[int, LargestDeviation] | None:
        @cache
        def modulus_at(point: UnitPoint) -> float:
            try:
                return float(np.nan_to_num(value_at(modulus, self._box.point(point))))
            except AdomianError:  # a group may be undefined at the end of a range
                return 0.0

        largest = max(self.points, key=modulus_at)
        reached = [least for least in _LARGE_MODULI if least <= modulus_at(largest)]
        if not reached:
            return None
        least = reached[0]

        def moved_inside(point: UnitPoint) -> UnitPoint:
            """The worst is mostly on the border, along which a search can move only if it is led back there."""
            if modulus_at(point) >= least:
                return point
            return sign_change(lambda at: modulus_at(at) - least, (point, largest), _BISECTIONS) or largest

        inside_and_corners = [point for point in self.points if modulus_at(point) >= least or set(point) <= {0, 1}]
        return least, self._worst(lambda point: deviation_at(moved_inside(point)), inside_and_corners)

    def _worst(self, deviation_at: _DeviationAt, sample: Collection[UnitPoint]) -> LargestDeviation:
        def error_at(point: UnitPoint) -> float | None:
            deviation = deviation_at(point)
            return None if deviation is None else deviation.error

        point = worst_point(error_at, sample, len(self._all_points))
        deviation = None if point is None else deviation_at(point)
        assert deviation is not None  # the sample holds a solved point, and a search leaves it only for a worse one
        return LargestDeviation(deviation.error, self._solved.where(deviation))
