"""The worst error of a claim over the ranges of the parameters."""

from collections import Counter
from collections.abc import Callable

import sympy as sp

from adomian.auditing.claim import Claim
from adomian.auditing.findings import WorstError
from adomian.comparison.balls import value_at
from adomian.comparison.box import Box
from adomian.comparison.measures import SOLVER_ERROR
from adomian.comparison.poles import denominators, find_zero
from adomian.comparison.search import UnitPoint, sample_points, worst_point
from adomian.comparison.setting import OperatingPoint, as_floats
from adomian.comparison.truth import Deviation, TrueStates, true_states
from adomian.errors import AdomianError
from adomian.report.blocks import Phrase, assignments

_SAMPLES = {1: 25, 2: 81}  # by the number of ranges
_MOST_SAMPLES = 125
_ERROR_AT_A_POLE = 100  # a removable singularity leaves far less
_MOST_REASONS = 3


class ErrorSearch:
    """A grid over the box, then the claim's poles, then uphill from the worst point."""

    def __init__(self, point: OperatingPoint, claim: Claim, progress: Callable[[int, int], None]) -> None:
        parameters = point.problem.parameters
        stand_ins = {name for name in parameters if parameters[name].range and name not in point.given}
        held = {name: value for name, value in point.overrides.items() if name not in stand_ins}
        held |= {name: point.values[name] for name in point.given if parameters[name].range}
        self._box = Box(point.problem, held, short=False)
        self._subject, self._formula, self._progress = claim.subject, claim.formula, progress
        self._deviations: dict[UnitPoint, Deviation] = {}
        self._unknown: dict[UnitPoint, str] = {}  # with the reason
        self._searched_for_all: set[UnitPoint] = set()
        self._pole_positions: dict[UnitPoint, float] = {}
        self._has_several_states = False

    def run(self) -> tuple[WorstError | None, list[Phrase]]:
        axes = len(self._box.ranges)
        sample = sample_points(axes, _SAMPLES.get(axes, _MOST_SAMPLES))
        for done, unit_point in enumerate(sample, start=1):
            self._measure(unit_point, every=not axes)
            self._progress(done, len(sample))
        poles = self._poles(max(len(sample), _SAMPLES[1]))
        if self._confirmed_worst() is not None and self._largest_error() >= SOLVER_ERROR:
            worst_point(self._error, list(self._deviations), len(sample))
        worst, remarks = self._confirmed_worst(), self._remarks(poles)
        if worst is None:
            return None, remarks
        found, values = self._deviations[worst], as_floats(self._box.values(worst))
        count = len(self._deviations)
        return WorstError(
            found.error, values, found.position, found.approximate, found.true, count, self._box.ranges
        ), remarks

    def _error(self, unit_point: UnitPoint) -> float | None:
        if unit_point not in self._deviations and unit_point not in self._unknown:
            self._measure(unit_point, every=False)
        return self._deviations[unit_point].error if unit_point in self._deviations else None

    def _largest_error(self) -> float:
        return max(deviation.error for deviation in self._deviations.values())

    def _measure(self, unit_point: UnitPoint, *, every: bool) -> None:
        if every:
            self._searched_for_all.add(unit_point)
        try:
            truth = true_states(self._box.problem, self._box.values(unit_point), every=every)
        except AdomianError as error:  # a group may be undefined at the end of a range
            truth = TrueStates(failure=str(error))
        self._has_several_states |= len(truth.states) > 1
        deviation = truth.nearest_to_formula(self._subject, self._formula)
        if deviation is not None:
            self._deviations[unit_point] = self._with_pole(deviation, unit_point)
            self._unknown.pop(unit_point, None)
        elif unit_point not in self._deviations:
            self._unknown[unit_point] = truth.why_unknown

    def _with_pole(self, deviation: Deviation, unit_point: UnitPoint) -> Deviation:
        """The profile's own positions pass over a pole that lies between them."""
        if unit_point not in self._pole_positions:
            return deviation
        position, state = self._pole_positions[unit_point], deviation.state
        claimed = value_at(self._formula, {state.problem.variable.name: position, **as_floats(state.values)})
        return max(deviation, deviation.at(self._subject, position, claimed), key=lambda each: each.error)

    def _confirmed_worst(self) -> UnitPoint | None:
        """The first state found need not be the claim's, so the worst point is solved for every state."""
        while self._deviations:
            worst = max(self._deviations, key=lambda each: self._deviations[each].error)
            if worst in self._searched_for_all or self._deviations[worst].error < SOLVER_ERROR:
                return worst
            self._measure(worst, every=True)
        return None

    def _poles(self, samples: int) -> list[UnitPoint]:
        """The points at which a denominator vanishes, each of which is measured."""
        problem, axes, poles = self._box.problem, len(self._box.ranges), []
        inside = denominators(self._formula)
        ends = [end for interval in problem.intervals.values() for end in interval if end != sp.oo]
        at_ends = [each.xreplace({problem.variable: end}) for each in inside for end in ends]
        for denominator in dict.fromkeys([*at_ends, *inside]):
            zero = find_zero(denominator, self._box, samples)
            if zero is None:
                continue
            if len(zero) > axes:
                self._pole_positions[zero[:axes]] = self._box.point(zero)[problem.variable.name]
            self._measure(zero[:axes], every=not axes)
            poles.append(zero)
        return poles

    def _remarks(self, poles: list[UnitPoint]) -> list[Phrase]:
        box, remarks = self._box, list[Phrase]()
        total = len(self._deviations) + len(self._unknown)
        for reason, count in Counter(self._unknown.values()).most_common(_MOST_REASONS):
            scope = f"{count} of {total} points" if box.ranges else "these values"
            remarks.append((f"The error is not known at {scope}, as {reason}.",))
        if any(
            each.true == 0 and each.position is None and each.error >= SOLVER_ERROR
            for each in self._deviations.values()
        ):
            remarks.append(
                ("A true value that is too small for a double shows as 0. At a true 0 the error is absolute.",)
            )
        if self._has_several_states:
            remarks.append(("There are several steady states. The formula is compared with the one nearest to it.",))
        for pole in poles:
            if (self._error(pole[: len(box.ranges)]) or 0.0) > _ERROR_AT_A_POLE:
                moving = (*box.ranges, box.problem.variable.name)
                where = {name: value for name, value in box.point(pole).items() if name in moving}
                place = assignments(where, box.problem.units)
                return [*remarks, ("The formula has a pole inside the ranges, at ", *place, ".")]
        return remarks
