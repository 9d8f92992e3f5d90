"""How far one parameter can grow before the error of the series passes the tolerance."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context
from functools import cache
from typing import Protocol

import numpy as np
import sympy as sp

from adomian.accuracy.check.findings import Ending, Stretch
from adomian.accuracy.reference import (
    Array,
    Setting,
    Values,
    as_floats,
    grid,
    quiet_states,
    relative_error,
    rounded,
    true_value,
)
from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.solver import SteadyState

_GROWTH = 1.6  # from one value of the scan to the next
_MOST_STEPS = 40
_DIGITS = 3


class SeriesFunctions(Protocol):
    """The series of one order, quick at any parameter values."""

    def profile(self, name: str, positions: Array, values: Values) -> Array: ...

    def quantity(self, name: str, values: Values) -> float: ...


def errors_against(series: SeriesFunctions, state: SteadyState, values: Values) -> dict[str, float]:
    positions, problem = grid(*state.interval), state.problem
    errors = {u: relative_error(series.profile(u, positions, values), state[u](positions)) for u in problem.unknowns}
    for name in problem.quantities:
        if (true := true_value(state, name)) is not None:
            errors[name] = relative_error(series.quantity(name, values), true)
    return errors


def region(
    setting: Setting, series: SeriesFunctions, names: list[str], tolerance: float, progress: Callable[[int, int], None]
) -> tuple[Stretch, ...]:
    """Stretches of the first of `names`: at the values, and with each other parameter moved through its range.

    The other names get one stretch each, at the values.
    """
    if not names:
        return ()
    scans = [(names[0], values) for values in _varied(setting, names)] + [(name, setting.values) for name in names[1:]]
    stretches = []
    for name, values in scans:
        stretches.append(_Scan(setting.problem, series, values, name, tolerance).stretch())
        progress(len(stretches), len(scans))
    return tuple(stretches)


def _varied(setting: Setting, scanned: list[str]) -> Iterator[Values]:
    yield setting.values
    ranges = {
        name: parameter.range
        for name, parameter in setting.problem.parameters.items()
        if parameter.range is not None and name not in scanned and name not in setting.given
    }
    for name, (low, high) in ranges.items():
        wide = low >= 0 and high >= 20 * max(low, sp.S.Half)
        shares = ((0, "1/1000", "1/100", "1/10", 1) if wide else (0, "1/4", "1/2", "3/4", 1))[:: 1 + (len(ranges) > 2)]
        levels = (max(low, high * share) if wide else low + (high - low) * share for share in map(sp.Rational, shares))
        yield from ({**setting.values, name: level} for level in dict.fromkeys(levels) if level != setting.values[name])


@dataclass(frozen=True)
class _Scan:
    problem: Problem
    series: SeriesFunctions
    values: Values
    name: str
    tolerance: float
    every: bool = False  # one state is far quicker to find, but may not be the one that the series approaches

    def stretch(self) -> Stretch:
        start, end, beyond = self._limits()
        ending = "range" if beyond is None else self._trial(beyond)[1]
        if beyond is not None and not self.every and ending == "tolerance":
            thorough = _Scan(self.problem, self.series, self.values, self.name, self.tolerance, every=True)
            if thorough._trial(beyond)[0] <= self.tolerance:
                return thorough.stretch()
        if beyond is None and self.problem.parameters[self.name].range is None:
            ending = "search"
        held = as_floats({name: value for name, value in self.values.items() if name != self.name})
        return Stretch(self.name, held, start, end, ending)

    def _limits(self) -> tuple[float | None, float | None, float | None]:
        """The ends of the stretch, and a value just past it. The scan runs over sizes, away from zero."""
        sign, low, high = self._bounds()
        error = cache(lambda size: self._trial(sign * size)[0])
        size = min(max(abs(float(self.values[self.name])) or 1.0, low), high)
        for _ in range(_MOST_STEPS // 3):  # down to where the series is plainly good
            if size == low or error(size) < self.tolerance / 30:
                break
            size = max(size / _GROWTH**3, low)
        if error(size) > self.tolerance:
            return None, None, sign * size
        for _ in range(_MOST_STEPS):
            # Far below the tolerance the steps can be long.
            following = min(size * _GROWTH ** (3 if error(size) < self.tolerance / 1000 else 1), high)
            if following == size or following > 1e12:
                break
            if error(following) > self.tolerance:
                size, following = _narrowed(lambda size: error(size) <= self.tolerance, size, following)
                return sign * low + 0.0, sign * max(_cut(size), low), sign * following
            size = following
        return sign * low + 0.0, sign * (size if size == high else _cut(size)), None

    def _bounds(self) -> tuple[int, float, float]:
        ends = [float(end) for end in self.problem.parameters[self.name].range or (-math.inf, math.inf)]
        sign = -1 if ends[1] <= 0 or (ends[0] < 0 and self.values[self.name] < 0) else 1
        low, high = sorted(sign * end for end in ends)
        return sign, max(low, 0.0), high

    def _trial(self, value: float) -> tuple[float, Ending]:
        values = {**self.values, self.name: rounded(value)}
        try:
            states = quiet_states(self.problem, values, every=self.every)
        except AdomianError:
            return math.inf, "solver"
        errors = [max(errors_against(self.series, state, values).values()) for state in states]
        return (float(np.min(errors)), "tolerance") if errors else (math.inf, "no state")


def _narrowed(holds: Callable[[float], bool], inside: float, outside: float) -> tuple[float, float]:
    while outside > inside * (1 + 2 * 10.0**-_DIGITS):
        middle = math.sqrt(inside * outside)
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside, outside


def _cut(size: float) -> float:
    """Rounded down, so that the printed end is itself inside."""
    return float(Context(_DIGITS, ROUND_DOWN).create_decimal(repr(size)))
