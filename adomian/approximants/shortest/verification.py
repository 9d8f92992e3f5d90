"""The error of a formula as printed, at fresh points and then uphill from the worst of them."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from adomian.approximants.measuring import SolvedBox
from adomian.approximants.records import Coverage, LargestDeviation, MeasuredForm, Measurement, Provenance
from adomian.approximants.shortest.doubles import as_printed
from adomian.approximants.shortest.offsets import PrintableForm
from adomian.approximants.shortest.scatter import Scatter
from adomian.comparison.box import Box
from adomian.comparison.search import UnitPoint, local_maximum
from adomian.comparison.setting import as_floats
from adomian.comparison.truth import Deviation, TrueStates

_POINTS_PER_RANGE = 120
_SEARCHES_PER_RANGE = 4  # a good fit has many peaks of nearly one height
_EXACT = 1e-9  # an error below this is the solver's own, and has no peak to find
_APART = 0.15  # in the unit cube, between the starts of those searches
_MARGIN_PER_RANGE, _LARGEST_MARGIN = 0.025, 0.1  # of the tolerance, for a peak that is higher than any found


@dataclass(frozen=True)
class Verification:
    worst: LargestDeviation
    errors: dict[UnitPoint, float]  # at every point that was solved
    fresh: int  # how many of those no constant was fitted at


@dataclass(frozen=True)
class Candidate:
    printed: PrintableForm
    verification: Verification
    provenance: Provenance

    @property
    def error(self) -> float:
        return self.verification.worst.error

    def entry(self, kind: str, name: str, coverage: Coverage, tolerance: float) -> MeasuredForm:
        within = sum(error <= tolerance for error in self.verification.errors.values())
        measurement = Measurement(self.verification.worst, within, pole=None, at_large_modulus=None)
        provenance = replace(self.provenance, offsets=self.printed.offsets, undefined_at=self.printed.undefined_at)
        return MeasuredForm(kind, name, self.printed.form, measurement, coverage, tolerance, provenance)


class Verifier:
    """It solves for one state only, since an error against it is no less than that against the nearest."""

    def __init__(self, box: Box, name: str, progress: Callable[[int, int], None] | None) -> None:
        self.box, self._progress = box, progress
        self._solved = SolvedBox(box, name, every=False)
        self.name, self.is_profile = name, self._solved.is_profile
        self.point_count = _POINTS_PER_RANGE * max(len(box.ranges), 1)
        self.inside = Scatter.throughout(box, 0, with_position=self.is_profile)
        self.ends = Scatter.towards_the_ends(box, with_position=self.is_profile)

    def with_margin(self, tolerance: float) -> float:
        """The largest error found with which a formula is said to meet the tolerance."""
        return tolerance * (1 - min(_MARGIN_PER_RANGE * len(self.box.ranges), _LARGEST_MARGIN))

    def truth(self, point: UnitPoint) -> TrueStates:
        truth = self._solved[point]
        if self._progress:
            self._progress(len(self._solved), 0)
        return truth

    def deviation(self, printed: PrintableForm, point: UnitPoint) -> Deviation | None:
        truth, subject, form = self.truth(point), self._solved.subject, printed.form
        if not truth.states:
            return None
        values = as_floats(truth.states[0].values)
        if printed.undefined_at and all(values[name] == end for name, end in printed.undefined_at.items()):
            is_corner = sum(fraction in (0, 1) for fraction in point) > 1  # where a limit may depend on its direction
            return None if is_corner else truth.nearest_to_formula(subject, form.for_numbers())
        if self.is_profile:
            x = self.box.problem.variable.name
            return truth.nearest(subject, lambda positions: as_printed(form, {**values, x: positions}))
        return truth.nearest(subject, float(as_printed(form, values)))

    def rough_error(self, printed: PrintableForm, points: Sequence[UnitPoint]) -> float:
        """The largest at these points, leaving out those where the formula would need an offset."""
        deviations = filter(None, (self.deviation(printed, point) for point in points))
        return max((each.error for each in deviations if math.isfinite(each.error)), default=math.inf)

    def verify(
        self, printed: PrintableForm, points: Sequence[UnitPoint], fitted_at: Collection[UnitPoint] = ()
    ) -> Verification:
        deviations: dict[UnitPoint, Deviation] = {}

        def error_at(point: UnitPoint) -> float:
            if point not in deviations and (deviation := self.deviation(printed, point)):
                deviations[point] = deviation
            return deviations[point].error if point in deviations else 0.0

        for start in self._peaks(sorted([*points, *fitted_at], key=error_at, reverse=True)):
            if error_at(start) > _EXACT:
                local_maximum(start, error_at, len(points))
        if not deviations:
            return Verification(LargestDeviation(math.inf, {}), {}, 0)
        worst = max(deviations.values(), key=lambda deviation: deviation.error)
        fresh = self._distinct(deviations) - self._distinct(fitted_at)
        errors = {point: deviation.error for point, deviation in deviations.items()}
        return Verification(LargestDeviation(worst.error, self._solved.where(worst)), errors, len(fresh))

    def _peaks(self, worst_first: Sequence[UnitPoint]) -> list[UnitPoint]:
        peaks: list[UnitPoint] = []
        for point in worst_first:
            if len(peaks) == _SEARCHES_PER_RANGE * len(self.box.ranges):
                break
            if all(np.linalg.norm(np.subtract(point, peak)) > _APART for peak in peaks):
                peaks.append(point)
        return peaks

    def _distinct(self, points: Collection[UnitPoint]) -> set[tuple[float, ...]]:
        """Close points of the cube may round to the same values."""
        return {tuple(self.box.varied(point).values()) for point in points}
