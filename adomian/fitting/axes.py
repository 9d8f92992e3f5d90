"""The stretch of one parameter's range that makes the results most like a polynomial."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from adomian.comparison.measures import Array

_DEGREE = 7  # of the trial fits
_EVEN_TRIALS = 13
_NEGLIGIBLE_MISFIT = 1e-3  # tolerances; below it, the mildest stretch wins
_BETTER = 0.8  # a stronger stretch must cut the misfit to this fraction


@dataclass(frozen=True)
class Axis:
    """A coordinate from 0 to 1, linear in asinh((p - centre)/width).

    That is p itself for a large width, and log|p - centre| for a small one.
    """

    low: float
    high: float
    centre: float
    width: float

    @property
    def ends(self) -> tuple[float, float]:
        return math.asinh((self.low - self.centre) / self.width), math.asinh((self.high - self.centre) / self.width)

    def coordinate(self, value: Array) -> Array:
        start, end = self.ends
        return (np.arcsinh((value - self.centre) / self.width) - start) / (end - start)

    def value(self, coordinate: Array) -> Array:
        start, end = self.ends
        inside = np.clip(self.centre + self.width * np.sinh(start + coordinate * (end - start)), self.low, self.high)
        return np.where(coordinate <= 0, self.low, np.where(coordinate >= 1, self.high, inside))


def trial_values(low: float, high: float) -> Array:
    """Evenly spread values, and more that close in on each end and on zero."""
    span = high - low
    values = list(np.linspace(low, high, _EVEN_TRIALS))
    anchors = (low, high, 0.0) if low < 0 < high else (low, high)
    for anchor in anchors:
        distances = span * 10.0 ** -np.array([1.5, 2.5, *range(2, _decades(anchor, span) + 1)])
        values += [anchor, *(anchor + distances), *(anchor - distances)]
    return np.unique([value for value in values if low <= value <= high])


def best_axis(low: float, high: float, lines: Sequence[tuple[Array, Array]]) -> Axis:
    """Each of `lines` pairs values of the parameter with rows of results, in units of their tolerance."""

    def misfit(axis: Axis) -> float:
        total = _NEGLIGIBLE_MISFIT
        for values, results in lines:
            basis = chebvander(2 * axis.coordinate(values) - 1, _DEGREE)
            total += abs(results - basis @ np.linalg.lstsq(basis, results, rcond=None)[0]).max()
        return total

    misfits = {axis: misfit(axis) for axis in _candidates(low, high)}
    least = min(misfits.values())
    return next(axis for axis, size in misfits.items() if _BETTER * size <= least)


def _candidates(low: float, high: float) -> Iterator[Axis]:
    """From the mildest stretch to the strongest."""
    span = high - low
    yield Axis(low, high, low, 1e3 * span)  # linear
    for step in range(2 * _decades(min(max(0.0, low), high), span) + 1):
        distance = 10 ** (round(2 * math.log10(span) - step) / 2)
        yield Axis(low, high, low - distance, distance / 100)  # the logarithm of the distance to a point outside
        yield Axis(low, high, high + distance, distance / 100)
        if low < 0 < high:
            yield Axis(low, high, 0.0, distance)
    if low * high > 0:
        yield Axis(low, high, 0.0, min(abs(low), abs(high)) / 100)  # logarithmic


def _decades(anchor: float, span: float) -> int:
    """How far below the span to look beside a value: beside zero, down to the scale of a dimensionless group."""
    return max(5, math.ceil(math.log10(span / (abs(anchor) or 0.1))))
