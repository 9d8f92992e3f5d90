"""How the error of each fitted function is measured, and what it may be."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from adomian.fitting.samples import Sample
from adomian.fitting.tables import Array
from adomian.problem import Problem

_FLOOR = 1e-3  # of a function's largest value: below it, a function that reaches zero has an absolute tolerance


@dataclass(frozen=True)
class Tolerances:
    quantities: float
    profiles: float

    @classmethod
    def paired(cls, quantities: float) -> "Tolerances":
        """A profile has a moving front where a quantity only bends, so these two cost about the same."""
        return cls(quantities, max(quantities, float(f"{math.sqrt(quantities) / 10:.0e}")))

    def __str__(self) -> str:
        return f"{self.quantities:g} ({self.profiles:g} for profiles)"

    def at_least(self, other: "Tolerances") -> "Tolerances":
        return Tolerances(max(self.quantities, other.quantities), max(self.profiles, other.profiles))


@dataclass(frozen=True)
class Gauge:
    """An error counts relative to the function's size at that point, or to `floor` if that is larger.

    The size of a profile is its largest magnitude. A quantity that keeps one `sign` is fitted by its logarithm.
    """

    name: str
    column: int
    is_profile: bool
    sign: int
    floor: float

    def tolerance(self, tolerances: Tolerances) -> float:
        return tolerances.profiles if self.is_profile else tolerances.quantities

    def values(self, sample: Sample) -> Array:
        return sample.profiles[:, self.column] if self.is_profile else sample.quantities[self.column, None]

    def fitted(self, samples: Sequence[Sample]) -> Array:
        """What is interpolated, with a row for each sample."""
        if self.is_profile:
            return np.array([sample.probed[:, self.column] for sample in samples])
        values = np.array([self.values(sample) for sample in samples])
        return np.log(self.sign * values) if self.sign else values

    def unit(self, samples: Sequence[Sample]) -> float:
        """The change in the fitted values that is a relative error of 1 at the most sensitive sample."""
        if self.sign:
            return 1.0
        if self.is_profile:
            return max(self.floor, min(abs(self.values(sample)).max() for sample in samples))
        values = self.fitted(samples)
        return max(self.floor, values.min(), -values.max())

    def error(self, fitted: Array, sample: Sample) -> float:
        true = self.values(sample)
        found = self.sign * np.exp(fitted) if self.sign else fitted
        return float(abs(found - true).max() / max(self.floor, abs(true).max()))

    def is_dip(self, here: Sequence[Sample], everywhere: Sequence[Sample]) -> bool:
        """Whether a quantity is far smaller here than at its largest."""
        return self.fitted(here).max() < np.log(_FLOOR * max(abs(self.values(sample)[0]) for sample in everywhere))

    def admits(self, sample: Sample) -> bool:
        return not self.sign or self.sign * sample.quantities[self.column] > 0


def gauges_for(problem: Problem, samples: Sequence[Sample], vanishing: Collection[str] = ()) -> list[Gauge]:
    """`vanishing` names the quantities that are known to reach zero, whatever the samples show."""
    gauges = []
    for column, name in enumerate(problem.quantities):
        values = np.array([sample.quantities[column] for sample in samples])
        sign = 0 if name in vanishing else int((values > 0).all()) - int((values < 0).all())
        gauges.append(Gauge(name, column, False, sign, 0.0 if sign else _floor(abs(values).max())))
    for column, name in enumerate(problem.unknowns):
        sizes = np.array([abs(sample.profiles[:, column]).max() for sample in samples])
        is_remote = sizes.min() > 1e-12 * sizes.max()
        gauges.append(Gauge(name, column, True, 0, _floor(sizes.min() if is_remote else sizes.max())))
    return gauges


def _floor(size: float) -> float:
    return 10.0 ** round(math.log10(_FLOOR * (size if size > 1e-290 else 1.0)))
