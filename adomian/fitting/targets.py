"""The functions to fit: how the error of each is measured, and what it may be."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from adomian.comparison.measures import Array
from adomian.fitting.samples import FitSample, quantity_names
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
class FitTarget:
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

    def values(self, sample: FitSample) -> Array:
        return sample.profiles[:, self.column] if self.is_profile else sample.quantities[self.column, None]

    def fitted(self, samples: Sequence[FitSample]) -> Array:
        """What is interpolated, with a row for each sample."""
        if self.is_profile:
            return np.array([sample.probed[:, self.column] for sample in samples])
        values = np.array([self.values(sample) for sample in samples])
        return np.log(self.sign * values) if self.sign else values

    def unit(self, samples: Sequence[FitSample]) -> float:
        """The change in the fitted values that is a relative error of 1 at the most sensitive sample."""
        if self.sign:
            return 1.0
        if self.is_profile:
            return max(self.floor, min(abs(self.values(sample)).max() for sample in samples))
        values = self.fitted(samples)
        return max(self.floor, values.min(), -values.max())

    def error(self, fitted: Array, sample: FitSample) -> float:
        true = self.values(sample)
        found = self.sign * np.exp(fitted) if self.sign else fitted
        return float(abs(found - true).max() / max(self.floor, abs(true).max()))

    def is_near_zero(self, here: Sequence[FitSample], everywhere: Sequence[FitSample]) -> bool:
        """Whether a quantity is far smaller here than at its largest."""
        return self.fitted(here).max() < np.log(_FLOOR * max(abs(self.values(sample)[0]) for sample in everywhere))

    def keeps_sign(self, sample: FitSample) -> bool:
        return not self.sign or self.sign * sample.quantities[self.column] > 0


def fit_targets(problem: Problem, samples: Sequence[FitSample], vanishing: Collection[str] = ()) -> list[FitTarget]:
    """`vanishing` names the quantities that are known to reach zero, whatever the samples show."""
    targets = []
    for column, name in enumerate(quantity_names(problem)):
        values = np.array([sample.quantities[column] for sample in samples])
        if name not in vanishing and ((values > 0).all() or (values < 0).all()):
            targets.append(FitTarget(name, column, is_profile=False, sign=int(np.sign(values[0])), floor=0.0))
        else:
            targets.append(FitTarget(name, column, is_profile=False, sign=0, floor=_floor(abs(values).max())))
    for column, name in enumerate(problem.unknowns):
        sizes = np.array([abs(sample.profiles[:, column]).max() for sample in samples])
        never_vanishes = sizes.min() > 1e-12 * sizes.max()
        floor = _floor(sizes.min() if never_vanishes else sizes.max())
        targets.append(FitTarget(name, column, is_profile=True, sign=0, floor=floor))
    return targets


def _floor(size: float) -> float:
    """A power of ten. A function that is zero throughout counts as one of size 1."""
    return 10.0 ** round(math.log10(_FLOOR * (size if size > 1e-290 else 1.0)))
