"""How far one parameter can grow before the error of the series passes the tolerance."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, ROUND_UP, Context
from functools import cache
from typing import Protocol

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from adomian.checking.findings import Ending, Stretch
from adomian.comparison.moduli import rate_parameters
from adomian.comparison.reference import (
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
_LARGEST = 1e4  # times its value, for a parameter with no range
_MOST_SCANNED = 3
_DIGITS = 3


class SeriesFunctions(Protocol):
    """The series of one order, quick at any parameter values."""

    def profile(self, name: str, positions: Array, values: Values) -> Array: ...

    def quantity(self, name: str, values: Values) -> float: ...


def _errors_against(series: SeriesFunctions, state: SteadyState, values: Values) -> dict[str, float]:
    positions, problem = grid(*state.interval), state.problem
    errors = {u: relative_error(series.profile(u, positions, values), state[u](positions)) for u in problem.unknowns}
    for name in problem.quantities:
        if (true := true_value(state, name)) is not None:
            errors[name] = relative_error(series.quantity(name, values), true)
    return errors


def region(
    setting: Setting,
    series: SeriesFunctions,
    scaled: dict[str, float],
    tolerance: float,
    progress: Callable[[int, int], None],
    *,
    is_costly: bool,
) -> tuple[Stretch, ...]:
    """Stretches of the modulus: at the values, and with each other parameter moved through its range.

    Where several parameters share that role, the others get one stretch each. A series that `is_costly` to sum
    is scanned at the ends of the ranges only.
    """
    directions = _directions(setting, series, scaled)
    names = list(directions)
    scans = [(name, values) for name in names[:1] for values in _varied(setting, names, is_costly)]
    scans += [(name, setting.values) for name in names[1:]]
    stretches = []
    for name, values in scans:
        stretches.append(_Scan(setting.problem, series, values, name, tolerance, directions[name]).stretch())
        progress(len(stretches), len(scans))
    return tuple(stretches)


def reach(series: SeriesFunctions, state: SteadyState, tolerance: float) -> Stretch:
    """How far from its initial point the series of an initial value problem holds."""
    problem, (left, right) = state.problem, state.interval
    origin = state.number(problem.initial_point)

    def error(end: float) -> float:
        positions = grid(origin, end)
        pairs = ((series.profile(name, positions, state.values), state[name](positions)) for name in problem.unknowns)
        return max(relative_error(*pair) for pair in pairs)

    def last_towards(end: float) -> float:
        sign, lengths = math.copysign(1, end - origin), abs(end - origin) * np.geomspace(1e-6, 1, 61)
        failing = next((k for k, length in enumerate(lengths) if error(origin + sign * length) > tolerance), None)
        if failing is None or failing == 0:
            return end if failing is None else origin
        inside = _narrowed(lambda length: error(origin + sign * length), tolerance, *lengths[failing - 1 : failing + 1])
        return origin + sign * _cut(inside[0])

    ends = last_towards(left), last_towards(right)
    return Stretch(
        problem.variable.name, as_floats(state.values), *ends, "range" if ends == (left, right) else "tolerance"
    )


def _directions(setting: Setting, series: SeriesFunctions, scaled: dict[str, float]) -> dict[str, int]:
    """The parameters to scan, each with 1 if the series holds where it is small, and -1 if where it is large."""
    problem = setting.problem
    if powers := {name: 1 if power > 0 else -1 for name, power in scaled.items() if name in problem.parameters}:
        return powers
    if groups := rate_parameters(problem):
        return {symbol.name: 1 for symbol in groups[0]}
    directions = {}
    for name in list(problem.parameters)[:_MOST_SCANNED]:
        scan, value = _Scan(problem, series, setting.values, name, 0.0, 1), float(setting.values[name]) or 1.0
        directions[name] = -1 if scan.trial(value * 2)[0] < scan.trial(value / 2)[0] < math.inf else 1
    return directions


def _varied(setting: Setting, scanned: list[str], is_costly: bool) -> Iterator[Values]:
    yield setting.values
    ranges = {
        name: parameter.range
        for name, parameter in setting.problem.parameters.items()
        if parameter.range is not None and name not in scanned and name not in setting.given
    }
    for name, (low, high) in ranges.items():
        is_wide = low >= 0 and high >= 20 * max(low, sp.S.Half)
        inner = [high / 10**k for k in (3, 2, 1)] if is_wide else [low + (high - low) * k / 4 for k in (1, 2, 3)]
        digits = 2 if high - low > abs(high) / 10 else 6
        levels = [low, *(min(max(rounded(float(each), digits), low), high) for each in inner), high]
        for level in dict.fromkeys(levels[:: 4 if is_costly else 2 if len(ranges) > 2 else 1]):
            if level != setting.values[name]:
                yield {**setting.values, name: level}


@dataclass(frozen=True)
class _Scan:
    problem: Problem
    series: SeriesFunctions
    values: Values
    name: str
    tolerance: float
    direction: int
    every: bool = False  # one state is far quicker to find, but may not be the one that the series approaches

    def stretch(self) -> Stretch:
        first, last, beyond = self._limits()
        ending: Ending = "range" if last == self._sizes()[1] else "search"
        if beyond is not None:
            ending, thorough = self.trial(self._value(beyond))[1], replace(self, every=True)
            if ending == "tolerance" and not self.every and thorough.trial(self._value(beyond))[0] <= self.tolerance:
                return thorough.stretch()
        held = as_floats({name: value for name, value in self.values.items() if name != self.name})
        if first is None or last is None:
            return Stretch(self.name, held, None, None, ending)
        end = self._value(last)
        start, end = sorted((self._value(first), end if ending == "range" else _cut(end, self.direction)))
        return Stretch(self.name, held, start, end, ending)

    def _limits(self) -> tuple[float | None, float | None, float | None]:
        """The ends of the stretch and a place just past it, as sizes, which grow away from where the series is best."""
        low, high = self._sizes()
        error = cache(lambda size: self.trial(self._value(size))[0])
        size = min(max((abs(float(self.values[self.name])) or 1.0) ** self.direction, low), high)
        floor, stalls = max(low, size / _LARGEST) if self.direction < 0 else low, 0
        for _ in range(_MOST_STEPS // 3):  # down to where the series is plainly good, or gets no better
            if size == floor or error(size) < self.tolerance / 30 or stalls == 2:
                break
            size, before = max(size / _GROWTH**3, floor), error(size)
            stalls = stalls + 1 if 0.95 * before < error(size) < math.inf else 0
        if error(size) > self.tolerance:
            return None, None, size
        for _ in range(2 * _MOST_STEPS):
            # Far below the tolerance the steps can be long.
            following = min(size * _GROWTH ** (3 if error(size) < self.tolerance / 1000 else 1), high)
            if (
                following == size
                or following > _LARGEST * (abs(float(self.values[self.name])) or 1.0) ** self.direction
            ):
                break
            if error(following) > self.tolerance:
                return low, *_narrowed(error, self.tolerance, size, following)
            size = following
        return low, size, None

    @property
    def _sign(self) -> int:
        low, high = self.problem.parameters[self.name].range or (-math.inf, math.inf)
        return -1 if high <= 0 or (low < 0 and self.values[self.name] < 0) else 1

    def _value(self, size: float) -> float:
        return self._sign * _raised(size, self.direction) + 0.0

    def _sizes(self) -> list[float]:
        ends = self.problem.parameters[self.name].range or (-math.inf, math.inf)
        return sorted(_raised(max(self._sign * float(end), 0.0), self.direction) for end in ends)

    def trial(self, value: float) -> tuple[float, Ending]:
        values = {**self.values, self.name: rounded(value)}
        try:
            states = quiet_states(self.problem, values, every=self.every)
        except AdomianError:
            return math.inf, "solver"
        errors = [max(_errors_against(self.series, state, values).values()) for state in states]
        return (float(np.min(errors)), "tolerance") if errors else (math.inf, "no state")


def _narrowed(error: Callable[[float], float], tolerance: float, inside: float, outside: float) -> tuple[float, float]:
    """Two near places with the tolerance between their errors. In logarithms the error is nearly a straight line."""
    bracket = [inside, outside]
    ends = {math.log(size): size for size in bracket}

    def excess(log_size: float) -> float:
        size = ends.get(log_size, math.exp(log_size))
        found = error(size)
        bracket[int(found > tolerance)] = size
        return math.log(min(max(found / tolerance, 1e-6), 1e6))

    brentq(excess, *ends, xtol=10.0**-_DIGITS / 2)
    return bracket[0], bracket[1]


def _raised(size: float, direction: int) -> float:
    return size if direction > 0 else 1 / size if size else math.inf


def _cut(value: float, direction: int = 1) -> float:
    """Rounded towards the inside, so that the printed end is itself within the tolerance."""
    return float(Context(_DIGITS, ROUND_DOWN if direction > 0 else ROUND_UP).create_decimal(f"{value:.12g}"))
