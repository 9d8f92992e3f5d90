"""One march with a trial value of the free constant, and how far it is from meeting its condition."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf

from adomian.solver.equations.case import Case
from adomian.solver.marching.march import MarchEnd
from adomian.solver.marching.piecewise import PiecewiseSeries, Step, horner
from adomian.solver.series.arithmetic import UNDEFINED, Number

_DIVISIONS = 2**30  # of a piece, in the search for where it leaves the admissible range


@dataclass
class Shot:
    """`terms` are those of the condition that it aims at. They are [nan] if the march says nothing about it."""

    case: Case
    condition: int | None
    constant: Number
    steps: list[Step]
    outcome: MarchEnd
    terms: list[Number]
    ceiling: Number = inf  # of the first unknown, at which the march was to be given up

    @property
    def has_arrived(self) -> bool:
        return self.outcome is MarchEnd.ARRIVED

    @property
    def residual(self) -> Number:
        return sum(self.terms)

    @cached_property
    def profile(self) -> PiecewiseSeries:
        return PiecewiseSeries(self.steps)

    @cached_property
    def size(self) -> Number:
        """What the residual is to be compared with: its terms, or what they would be at the peaks of the march."""
        case, size = self.case, sum(map(abs, self.terms))
        if not self.steps or self.condition is None:
            return size
        peaks = [max(abs(step.series[j][0]) for step in self.steps) for j in range(len(case.model.jets))]
        for j in range(len(peaks)):
            if j not in case.model.tops:  # a value that is zero at every join still rises in between
                peaks[j] = max(peaks[j], *(abs(step.series[j + 1][0]) * step.width for step in self.steps))
        try:
            return max(size, sum(map(abs, case.terms(self.condition, [peaks] * len(case.points)))))
        except UNDEFINED:
            return size

    @cached_property
    def log_residual(self) -> Number:
        """log(positive terms/negative terms). It has no unit, and turns exponential growth into a straight line."""
        gain = sum(term for term in self.terms if term > 0)
        loss = -sum(term for term in self.terms if term < 0)
        if not (gain and loss):
            return self.residual / self.size if self.residual else self.residual
        math = self.case.math
        if loss / 2 < gain < 2 * loss:
            return math.log1p(self.residual / loss)
        return math.log(gain) - math.log(loss)

    @cached_property
    def covered(self) -> Number:
        """The fraction of the interval. A piece that leaves the admissible range counts up to where it does."""
        return sum(abs(step.scale * self._reach_in_range(step)) for step in self.steps) / self.case.length

    @cached_property
    def extrema(self) -> int:
        """How often the first unknown turns."""
        slopes = [step.series[0][1] * step.scale for step in self.steps if len(step.series[0]) > 1]
        return sum(a * b < 0 for a, b in pairwise(slopes))

    def _reach_in_range(self, step: Step) -> Number:
        def is_outside(division: int) -> bool:
            t = step.reach * division / _DIVISIONS
            is_negative = any(horner(step.series[j], t) < 0 for j in self.case.model.bounded)
            return is_negative or abs(horner(step.series[0], t)) > self.ceiling

        is_outermost = step is self.steps[0] or step is self.steps[-1]
        if not is_outermost or not is_outside(_DIVISIONS):
            return step.reach
        return step.reach * bisect_left(range(_DIVISIONS), True, key=is_outside) / _DIVISIONS
