"""How far one parameter can move before the error of the series passes the tolerance.

The scan runs in the parameter's size: its magnitude, or the reciprocal of that if the series holds where it is large.
So the error always grows with the size.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, ROUND_UP, Context
from functools import cache, partial
from typing import NamedTuple

from scipy.optimize import brentq

from adomian.checking.findings import RangeEnding, ValidRange
from adomian.codegen.python.generated import GeneratedSeries
from adomian.comparison.setting import ExactValues, as_floats, rounded
from adomian.comparison.truth import TrueStates, true_states
from adomian.problem import Problem
from adomian.solver import SteadyState

_STEP = 1.6  # the factor from one size to the next
_LONG_STEP = _STEP**3  # downwards, and upwards while the error is negligible
_NEGLIGIBLE, _PLAINLY_WITHIN = 1e-3, 1 / 30  # fractions of the tolerance
_STALLED = 0.95  # an error that keeps this fraction over a long step has another cause than this parameter
_MOST_STEPS_DOWN, _MOST_STEPS_UP = 13, 80
_FARTHEST = 1e4  # times its value, for a parameter with no range
_DIGITS = 3


class ScanTrial(NamedTuple):
    error: float
    ending: RangeEnding  # if the range ends here


@dataclass(frozen=True)
class ParameterScan:
    problem: Problem
    series: GeneratedSeries
    values: ExactValues
    name: str
    is_inverse: bool = False
    every: bool = False  # one state is far quicker to find, but may not be the one that the series approaches

    def valid_range(self, tolerance: float) -> ValidRange:
        held = as_floats({name: value for name, value in self.values.items() if name != self.name})
        trial = cache(lambda size: self.trial(self._value(size)))
        within, beyond = self._last_within(lambda size: trial(size).error, tolerance)
        smallest, largest = self._size_range()
        ending: RangeEnding = "range" if within == largest else "search"
        if beyond is not None:
            ending, thorough = trial(beyond).ending, replace(self, every=True)
            if ending == "tolerance" and not self.every and thorough.trial(self._value(beyond)).error <= tolerance:
                return thorough.valid_range(tolerance)
        if within is None:
            return ValidRange(self.name, held, None, None, ending)
        last = self._value(within) if ending == "range" else rounded_inwards(self._value(within), self.is_inverse)
        start, end = sorted((self._value(smallest), last))
        return ValidRange(self.name, held, start, end, ending)

    def trial(self, value: float) -> ScanTrial:
        truth = true_states(self.problem, {**self.values, self.name: rounded(value)}, every=self.every)
        if not truth.states:
            return ScanTrial(math.inf, "solver" if truth.failure else "no state")
        return ScanTrial(min(self._error(truth, state) for state in truth.states), "tolerance")

    def _error(self, truth: TrueStates, state: SteadyState) -> float:
        series, values = self.series, state.values
        deviations = [
            truth.deviation(state, name, partial(series.profile, name, values=values)) for name in self.problem.unknowns
        ]
        for name in (*self.problem.constants, *self.problem.quantities):
            deviations.append(truth.deviation(state, name, float(series.quantity(name, values))))
        return max(deviation.error for deviation in deviations if deviation is not None)

    def _last_within(self, error: Callable[[float], float], tolerance: float) -> tuple[float | None, float | None]:
        """The largest size found within the tolerance, and one just beyond it. Either may be None."""
        size = self._descend(error, tolerance)
        if error(size) > tolerance:
            return None, size
        largest = self._size_range()[1]
        for _ in range(_MOST_STEPS_UP):
            following = min(size * (_LONG_STEP if error(size) < _NEGLIGIBLE * tolerance else _STEP), largest)
            if following == size or (math.isinf(largest) and following > _FARTHEST * self._own_size()):
                break
            if error(following) > tolerance:
                return crossing(error, tolerance, size, following)
            size = following
        return size, None

    def _descend(self, error: Callable[[float], float], tolerance: float) -> float:
        """From the parameter's own size down to where the series is plainly good, or gets no better."""
        smallest, largest = self._size_range()
        size, stalls = min(max(self._own_size(), smallest), largest), 0
        if self.is_inverse:
            smallest = max(smallest, size / _FARTHEST)
        for _ in range(_MOST_STEPS_DOWN):
            if size == smallest or error(size) < _PLAINLY_WITHIN * tolerance or stalls == 2:
                break
            size, before = max(size / _LONG_STEP, smallest), error(size)
            stalls = stalls + 1 if _STALLED * before < error(size) < math.inf else 0
        return size

    def _ends(self) -> tuple[float, float]:
        low, high = self.problem.parameters[self.name].range or (-math.inf, math.inf)
        return float(low), float(high)

    def _sign(self) -> int:
        low, high = self._ends()
        return -1 if high <= 0 or (low < 0 and self.values[self.name] < 0) else 1

    def _inverted(self, magnitude: float) -> float:
        if not self.is_inverse:
            return magnitude
        return 1 / magnitude if magnitude else math.inf

    def _own_size(self) -> float:
        return self._inverted(abs(float(self.values[self.name])) or 1.0)

    def _size_range(self) -> list[float]:
        return sorted(self._inverted(max(self._sign() * end, 0.0)) for end in self._ends())

    def _value(self, size: float) -> float:
        return self._sign() * self._inverted(size) + 0.0  # the sum turns -0.0 into 0.0


def crossing(error: Callable[[float], float], tolerance: float, within: float, beyond: float) -> tuple[float, float]:
    """Two near sizes with the tolerance between their errors. In logarithms the error is nearly a straight line."""
    known = {math.log(within): within, math.log(beyond): beyond}  # exp(log(size)) would miss the cached trials

    def excess(log_size: float) -> float:
        nonlocal within, beyond
        size = known.get(log_size, math.exp(log_size))
        ratio = error(size) / tolerance
        if ratio > 1:
            beyond = size
        else:
            within = size
        return math.log(min(max(ratio, 1e-6), 1e6))

    brentq(excess, *known, xtol=10.0**-_DIGITS / 2)
    return within, beyond


def rounded_inwards(value: float, is_inverse: bool = False) -> float:
    """So that the printed end is itself within the tolerance."""
    return float(Context(_DIGITS, ROUND_UP if is_inverse else ROUND_DOWN).create_decimal(f"{value:.12g}"))
