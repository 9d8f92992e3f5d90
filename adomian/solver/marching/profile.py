"""A solution as a chain of power series, and the record that every method of solving ends in."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial

from adomian.solver.equations.case import Case, State
from adomian.solver.marching.march import Step, horner
from adomian.solver.series.arithmetic import Number
from adomian.solver.series.graph import Series

_SAMPLES = (0.0, 0.21, 0.5, 0.77, 1.0)  # uneven, so that no mode has a node at them all


class Profile:
    """Steps in order from left to right. Bounded unknowns are measured from their bounds."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = list(steps)
        self._samples: list[State] | None = None

    def __reduce__(self) -> tuple[type, tuple[list[Step]]]:
        return Profile, (self.steps,)

    def state(self, x: Number) -> State:
        step, t = self._locate(x)
        return [horner(series, t) for series in step.series]

    def value(self, jet: int, x: Number, derivative: int = 0) -> Number:
        step, t = self._locate(x)
        return horner(_differentiate(step.series[jet], derivative), t) / step.scale**derivative

    def values(self, jet: int, x: np.ndarray, derivative: int = 0) -> np.ndarray:
        """In doubles, on an array."""
        index = np.searchsorted(self._breaks, x, side="right")
        anchor, offset, scale, reach = self._frames[:, index]
        t = np.clip(((x - anchor) - offset) / scale, 0, reach)
        value = np.zeros_like(t)
        for coefficients in polynomial.polyder(self._table[jet], derivative)[::-1]:
            value = value * t + coefficients[index]
        return value / scale**derivative

    def samples(self, case: Case) -> list[State]:
        if self._samples is None:
            self._samples = [self.state(case.right if s == 1 else case.left + s * case.length) for s in _SAMPLES]
        return self._samples

    def sizes(self, case: Case) -> list[Number]:
        """The size of each jet, to which errors are referred. A derivative that vanishes borrows its unknown's."""
        states = [[series[0] for series in step.series] for step in self.steps] + self.samples(case)
        peaks = [max(map(abs, column)) for column in zip(*states, strict=True)]
        return [
            max(peak, 1e-3 * peaks[j - jet.order] / case.length**jet.order) or case.scales[j]
            for j, (jet, peak) in enumerate(zip(case.model.jets, peaks, strict=True))
        ]

    def least(self, jet: int) -> float:
        """The lowest value of a jet if that is negative, and otherwise zero."""
        least = 0.0
        for step in self.steps:
            series, reach = step.series[jet], step.reach
            if series[0] + reach * horner([min(c, 0) for c in series[1:]], reach) < 0:
                c = np.array([float(c * reach**k) for k, c in enumerate(series)])
                c = polynomial.polytrim(c, 1e-18 * abs(c).max())
                turns = np.clip(polynomial.polyroots(polynomial.polyder(c)).real, 0, 1)
                least = min(least, polynomial.polyval([0, 1, *turns], c).min())
        return least

    def in_doubles(self) -> "Profile":
        return Profile([Step._make([*map(float, s[:4]), [list(map(float, c)) for c in s.series]]) for s in self.steps])

    def _locate(self, x: Number) -> tuple[Step, Number]:
        step = self.steps[bisect_right(self._breaks, x)]
        return step, min(max(((x - step.anchor) - step.offset) / step.scale, 0), step.reach)

    @cached_property
    def _breaks(self) -> list[Number]:
        return [min(step.ends) for step in self.steps[1:]]

    @cached_property
    def _frames(self) -> np.ndarray:
        return np.array([step[:4] for step in self.steps], dtype=float).T

    @cached_property
    def _table(self) -> np.ndarray:
        longest = max(len(series) for step in self.steps for series in step.series)
        padded = [[[*series, *[0] * (longest - len(series))] for series in step.series] for step in self.steps]
        return np.array(padded, dtype=float).transpose(1, 2, 0).copy()


def _differentiate(series: Series, times: int) -> Series:
    for _ in range(times):
        series = [k * c for k, c in enumerate(series)][1:]
    return series


def flat_step(left: Number, right: Number, state: State) -> Step:
    return Step(left, 0 * left, right - left, 1.0, [[value] for value in state])


def distance(first: Sequence[State], second: Sequence[State], sizes: Sequence[Number]) -> Number:
    """The largest difference between two sets of samples, each jet relative to its size."""
    pairs = zip(first, second, strict=True)
    return max(abs(a - b) / size for one, other in pairs for a, b, size in zip(one, other, sizes, strict=True))


@dataclass(frozen=True)
class Solution:
    profile: Profile
    error: Number
    dead_core: tuple[Number, Number] | None = None
