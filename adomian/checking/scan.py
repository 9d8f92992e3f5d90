"""How far one parameter can move before the error of the series passes the tolerance.

The scan runs in the parameter's size: its magnitude, or the reciprocal of that if the series holds where it is large.
So the error mostly grows with the size.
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
_FARTHEST_IF_LARGE = 30  # since a solve at a modulus of millions takes seconds
_DIGITS = 3

_ErrorOfSize = Callable[[float], float]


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
    is_monotonic: bool = False  # whether the error is known to vanish with the size, as in a power series
    every: bool = False  # one state is far quicker to find, but may not be the one that the series approaches

    def valid_range(self, tolerance: float) -> ValidRange:
        held = as_floats({name: value for name, value in self.values.items() if name != self.name})
        trial = cache(lambda size: self.trial(self._value(size)))

        def error(size: float) -> float:
            return trial(size).error

        first = self._first_within(error, tolerance)
        within: float | None = None
        beyond: float | None = self._own_size()
        if first is not None:
            within, beyond = self._largest_within(error, tolerance, first)
        ending: RangeEnding = "range" if within == self._size_range()[1] else "search"
        if beyond is not None:
            ending, thorough = trial(beyond).ending, replace(self, every=True)
            if ending == "tolerance" and not self.every and thorough.trial(self._value(beyond)).error <= tolerance:
                return thorough.valid_range(tolerance)
        if first is None or within is None:
            return ValidRange(self.name, held, None, None, ending)
        lower = self._printed(self._smallest_within(error, tolerance, first), is_upper=False)
        start, end = sorted((lower, self._printed(within, is_upper=True)))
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

    def _first_within(self, error: _ErrorOfSize, tolerance: float) -> float | None:
        """The parameter's own size, or else the first below it that is within the tolerance."""
        size, stalls = self._own_size(), 0
        for _ in range(_MOST_STEPS_DOWN):
            if error(size) <= tolerance:
                return size
            if size == self._size_range()[0] or stalls == 2:
                break
            size, before = max(size / _LONG_STEP, self._size_range()[0]), error(size)
            stalls = stalls + 1 if _STALLED * before < error(size) < math.inf else 0
        return None

    def _smallest_within(self, error: _ErrorOfSize, tolerance: float, size: float) -> float:
        smallest, floor = self._size_range()[0], size / _FARTHEST
        while size > max(smallest, floor):
            if self.is_monotonic and error(size) < _PLAINLY_WITHIN * tolerance:
                break
            following = max(size / _LONG_STEP, smallest)
            if error(following) > tolerance:
                return crossing(error, tolerance, size, following)[0]
            size = following
        return smallest

    def _largest_within(self, error: _ErrorOfSize, tolerance: float, size: float) -> tuple[float, float | None]:
        """With a size just beyond it, unless the range or the search has ended."""
        largest = self._size_range()[1]
        ceiling, own = largest, self._own_size()
        if math.isinf(largest):
            ceiling = min(_FARTHEST * own, max(_FARTHEST, _FARTHEST_IF_LARGE * own))
        for _ in range(_MOST_STEPS_UP):
            if size >= ceiling:
                break
            following = min(size * (_LONG_STEP if error(size) < _NEGLIGIBLE * tolerance else _STEP), ceiling)
            if error(following) > tolerance:
                return crossing(error, tolerance, size, following)
            size = following
        return size, None

    def _printed(self, size: float, *, is_upper: bool) -> float:
        """The value at an end of the sizes within the tolerance."""
        if size in self._size_range():
            return self._value(size)
        return rounded_inwards(self._value(size), upwards=is_upper == self.is_inverse)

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
        smallest, largest = self._size_range()
        return min(max(self._inverted(abs(float(self.values[self.name])) or 1.0), smallest), largest)

    def _size_range(self) -> list[float]:
        return sorted(self._inverted(max(self._sign() * end, 0.0)) for end in self._ends())

    def _value(self, size: float) -> float:
        return self._sign() * self._inverted(size) + 0.0  # the sum turns -0.0 into 0.0


def crossing(error: _ErrorOfSize, tolerance: float, within: float, beyond: float) -> tuple[float, float]:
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


def rounded_inwards(value: float, *, upwards: bool = False) -> float:
    """In magnitude, so that the printed end is itself within the tolerance."""
    return float(Context(_DIGITS, ROUND_UP if upwards else ROUND_DOWN).create_decimal(f"{value:.12g}"))
