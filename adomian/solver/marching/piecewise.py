"""Functions of position as chains of power series."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from adomian.solver.equations.case import Case, StateVector
from adomian.solver.series.arithmetic import Array, Number
from adomian.solver.series.graph import Coefficients

_SAMPLES = (0.0, 0.21, 0.5, 0.77, 1.0)  # fractions of the interval; uneven, so that no mode has a node at them all
_LEAST_SLOPE = 1e-3  # the size of a derivative that vanishes, as a fraction of its unknown's over the interval


class Step(NamedTuple):
    """For each jet, a series in t = (x - anchor - offset)/scale that holds from t = 0 to `reach`.

    The position is in two parts so that a thin layer at the anchor keeps its digits.
    """

    anchor: Number
    offset: Number
    scale: Number
    reach: Number
    series: list[Coefficients]

    @classmethod
    def flat(cls, left: Number, right: Number, state: StateVector) -> "Step":
        return cls(left, 0 * left, right - left, 1.0, [[value] for value in state])

    @property
    def ends(self) -> tuple[Number, Number]:
        return self.anchor + self.offset, self.anchor + (self.offset + self.scale * self.reach)

    @property
    def width(self) -> Number:
        return abs(self.scale * self.reach)

    @property
    def first_state(self) -> StateVector:
        return [series[0] for series in self.series]


def horner(series: Coefficients, t: Number) -> Number:
    value = 0.0
    for coefficient in reversed(series):
        value = value * t + coefficient
    return value


def differentiated(series: Coefficients, times: int) -> Coefficients:
    for _ in range(times):
        series = [k * c for k, c in enumerate(series)][1:]
    return series


@dataclass(eq=False)
class PiecewiseSeries:
    """Steps in order from left to right. Bounded unknowns are measured from their bounds."""

    steps: list[Step]

    def state(self, x: Number) -> StateVector:
        step, t = self.locate(x)
        return [horner(series, t) for series in step.series]

    def value(self, jet: int, x: Number, derivative: int = 0) -> Number:
        step, t = self.locate(x)
        return horner(differentiated(step.series[jet], derivative), t) / step.scale**derivative

    def values(self, jet: int, x: Array, derivative: int = 0) -> Array:
        """In doubles, on an array."""
        index = np.searchsorted(self._breaks, x, side="right")
        anchor, offset, scale, reach = self._frames[:, index]
        t = np.clip(((x - anchor) - offset) / scale, 0, reach)
        value = np.zeros_like(t)
        for coefficients in polynomial.polyder(self._table[jet], derivative)[::-1]:
            value = value * t + coefficients[index]
        return value / scale**derivative

    def locate(self, x: Number) -> tuple[Step, Number]:
        """The step that holds x, and t there."""
        step = self.steps[bisect_right(self._breaks, x)]
        return step, min(max(((x - step.anchor) - step.offset) / step.scale, 0), step.reach)

    def samples(self, case: Case) -> list[StateVector]:
        """The state at a few fixed places, by which profiles are compared."""
        if case not in self._samples:
            positions = [case.left + fraction * case.length for fraction in _SAMPLES[:-1]] + [case.right]
            self._samples[case] = [self.state(x) for x in positions]
        return self._samples[case]

    def sizes(self, case: Case) -> list[Number]:
        """The size of each jet, to which errors are referred."""
        if case not in self._sizes:
            self._sizes[case] = self._peaks(case)
        return self._sizes[case]

    def lowest_negative(self, jet: int) -> float:
        """The lowest value of a jet if that is negative, and otherwise zero."""
        lowest = 0.0
        for step in self.steps:
            series, reach = step.series[jet], step.reach
            lower_bound = series[0] + reach * horner([min(c, 0) for c in series[1:]], reach)
            if lower_bound < 0:
                scaled = np.array([float(c * reach**k) for k, c in enumerate(series)])
                scaled = polynomial.polytrim(scaled, 1e-18 * abs(scaled).max())
                extrema = np.clip(polynomial.polyroots(polynomial.polyder(scaled)).real, 0, 1)
                lowest = min(lowest, polynomial.polyval([0, 1, *extrema], scaled).min())
        return lowest

    def converted(self, number: Callable[[Number], Number]) -> "PiecewiseSeries":
        """The same in another kind of number."""
        return PiecewiseSeries(
            [
                Step._make([*map(number, step[:4]), [list(map(number, series)) for series in step.series]])
                for step in self.steps
            ]
        )

    def _peaks(self, case: Case) -> list[Number]:
        states = [step.first_state for step in self.steps] + self.samples(case)
        peaks = [max(map(abs, column)) for column in zip(*states, strict=True)]
        return [
            max(peak, _LEAST_SLOPE * peaks[j - jet.order] / case.length**jet.order) or case.scales[j]
            for j, (jet, peak) in enumerate(zip(case.model.jets, peaks, strict=True))
        ]

    @cached_property
    def _samples(self) -> dict[Case, list[StateVector]]:
        return {}

    @cached_property
    def _sizes(self) -> dict[Case, list[Number]]:
        return {}

    @cached_property
    def _breaks(self) -> list[Number]:
        return [min(step.ends) for step in self.steps[1:]]

    @cached_property
    def _frames(self) -> Array:
        return np.array([step[:4] for step in self.steps], dtype=float).T

    @cached_property
    def _table(self) -> Array:
        """Coefficients by jet, power and step."""
        longest = max(len(series) for step in self.steps for series in step.series)
        padded = [[[*series, *[0] * (longest - len(series))] for series in step.series] for step in self.steps]
        return np.array(padded, dtype=float).transpose(1, 2, 0).copy()


def distance(first: Sequence[StateVector], second: Sequence[StateVector], sizes: Sequence[Number]) -> Number:
    """The largest difference between two sets of samples, each jet relative to its size."""
    pairs = zip(first, second, strict=True)
    return max(abs(a - b) / size for one, other in pairs for a, b, size in zip(one, other, sizes, strict=True))
