"""The ranges of the parameters as a unit cube, in which searches move."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import sympy as sp

from adomian.comparison.balls import value_at
from adomian.comparison.measures import Array
from adomian.comparison.setting import ExactValues, as_floats, rounded
from adomian.errors import AdomianError
from adomian.problem import Parameter, Problem

_Numbers = TypeVar("_Numbers", float, Array)

_WIDE = 20  # a range whose ends differ by this factor is followed in its logarithm
_WIDE_FROM_ZERO = 10  # and so is one from zero to more than this
_DECADES = 6  # how far down a wide range from zero is followed
_SHORT_DIGITS, _ALL_DIGITS = 4, 12
_FARTHEST = 1e3  # on a half-line


@dataclass(frozen=True)
class RangeMap:
    """A range as the interval from 0 to 1, evenly or else linear in log(1 + (value - low)/knee).

    The latter is the plain logarithm where knee = low. For a range from zero it is even below the knee.
    """

    low: float
    high: float
    knee: float | None = None

    @classmethod
    def of(cls, low: float, high: float, log: bool | None = None) -> "RangeMap":
        """With `log` left out, a wide range is logarithmic."""
        if log is None:
            log = high > _WIDE_FROM_ZERO if low == 0 else low > 0 and high >= _WIDE * low
        if not log:
            return cls(low, high)
        if low < 0:
            raise AdomianError(f"A range from {low:g} cannot be logarithmic. Let it start at 0 or above.")
        # Dimensionless groups do little below 0.1, so the decades under it are not worth many points.
        return cls(low, high, low or max(high * 10.0**-_DECADES, min(0.1, high / 1000)))

    def value(self, fraction: _Numbers) -> _Numbers:
        span = self.high - self.low
        if self.knee is None:
            return self.low + fraction * span
        return self.low + self.knee * np.expm1(fraction * math.log1p(span / self.knee))

    def fraction(self, value: _Numbers) -> _Numbers:
        span = self.high - self.low
        if self.knee is None:
            return (value - self.low) / span
        return np.log1p((value - self.low) / self.knee) / math.log1p(span / self.knee)

    def grid(self, count: int) -> Array:
        """Evenly along the map, with the ends exact."""
        return np.concatenate([[self.low], self.value(np.linspace(0, 1, count)[1:-1]), [self.high]])


class Box:
    """A parameter with a range varies over it, unless `held` gives it a number. The others keep their values.

    With `short`, values have few digits, so that the place of an error can be printed and typed again.
    """

    def __init__(self, problem: Problem, held: Mapping[str, object] | None = None, *, short: bool = True) -> None:
        self.problem, self._held, self._short = problem, dict(held or {}), short
        free = [parameter for parameter in problem.parameters.values() if parameter.name not in self._held]
        self._exact_ranges = {each.name: each.range for each in free if each.range is not None}
        self.ranges = {name: (float(low), float(high)) for name, (low, high) in self._exact_ranges.items()}
        self.maps = {name: RangeMap.of(low, high) for name, (low, high) in self.ranges.items()}
        self.unvalued = [
            each.name for each in free if each.range is None and each.value is None and not self._follows_others(each)
        ]
        is_plain = not self._held and all(each.definition is None for each in free)
        self._plain_values = None
        if is_plain:  # which spares the slow exact arithmetic of `Problem.values`
            self._plain_values = {each.name: float(0.5 if each.value is None else each.value) for each in free}

    def varied(self, unit_point: Sequence[float]) -> dict[str, float]:
        """The parameters that have a range."""
        return {name: self._value(name, fraction) for name, fraction in zip(self.ranges, unit_point, strict=False)}

    def values(self, unit_point: Sequence[float]) -> ExactValues:
        """Every parameter, exactly. One that has no value gets 1/2, which serves only to tell signs."""
        moved = {}
        for (name, (low, high)), fraction in zip(self._exact_ranges.items(), unit_point, strict=False):
            moved[name] = low if fraction <= 0 else high if fraction >= 1 else rounded(self._value(name, fraction), 15)
        return self.problem.values(dict.fromkeys(self.unvalued, sp.S.Half) | self._held | moved)

    def point(self, unit_point: Sequence[float]) -> dict[str, float]:
        """The same in doubles. A further last coordinate gives the position along the interval."""
        if self._plain_values is None:
            numbers = as_floats(self.values(unit_point))
        else:
            numbers = self._plain_values | self.varied(unit_point)
        if len(unit_point) == len(self.ranges):
            return numbers
        return {self.problem.variable.name: self._position(numbers, unit_point[-1]), **numbers}

    def _position(self, numbers: Mapping[str, float], fraction: float) -> float:
        left, right = (value_at(end, numbers) for end in self.problem.interval)
        if math.isinf(right):
            return left + float(RangeMap.of(0, _FARTHEST).value(fraction))
        return left + fraction * (right - left)

    def _value(self, name: str, fraction: float) -> float:
        low, high = self.ranges[name]
        if not 0 < fraction < 1:
            return low if fraction <= 0 else high
        shared_digits = max(0, round(math.log10(max(abs(low), abs(high)) / (high - low))))  # of a narrow range's ends
        digits = _SHORT_DIGITS + shared_digits if self._short else _ALL_DIGITS
        return min(max(float(f"{self.maps[name].value(fraction):.{digits}g}"), low), high)

    def _follows_others(self, parameter: Parameter) -> bool:
        """Whether it is defined by other parameters, and not by physical constants."""
        if parameter.definition is None:
            return False
        return all(symbol.name in self.problem.parameters for symbol in parameter.definition.free_symbols)
