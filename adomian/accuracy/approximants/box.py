"""The declared ranges, as a unit cube to sample."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from adomian.accuracy.approximants.forms import Point
from adomian.accuracy.reference import as_floats
from adomian.problem import Parameter, Problem

Place = tuple[float, ...]  # in the unit cube

_WIDE = 20  # a range whose ends differ by this factor is sampled in its logarithm
_FEWEST_FOR_GRID = 5  # points along each axis
_MOST_AXES_FOR_CORNERS = 6


class Box:
    """A parameter with a range varies over it. One without is held at its value."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        parameters = problem.parameters.values()
        self.ranges = {p.name: (float(p.range[0]), float(p.range[1])) for p in parameters if p.range is not None}
        self.unvalued = [p.name for p in parameters if p.range is None and p.value is None and not self._follows(p)]
        self._has_groups = any(p.definition is not None for p in parameters)
        self._values = {p.name: math.nan if p.value is None else float(p.value) for p in parameters}

    def _follows(self, parameter: Parameter) -> bool:
        """Whether it is defined by other parameters, and not by physical constants."""
        names = set(self.problem.parameters)
        return parameter.definition is not None and {s.name for s in parameter.definition.free_symbols} <= names

    def varied(self, place: Sequence[float]) -> dict[str, float]:
        return {name: spread(*ends, t) for (name, ends), t in zip(self.ranges.items(), place, strict=False)}

    def point(self, place: Sequence[float]) -> Point:
        """Every parameter's number. One that has none gets 1/2, which serves only to tell signs."""
        given = dict.fromkeys(self.unvalued, 0.5) | self.varied(place)
        return as_floats(self.problem.values(given)) if self._has_groups else self._values | given


def spread(low: float, high: float, t: float) -> float:
    """The value a share `t` of the way through a range. Small values of a wide range get their share."""
    knee = low or 1.0
    if low < 0 or high < _WIDE * knee:
        value = low + t * (high - low)
    else:
        value = low + knee * math.expm1(t * math.log1p((high - low) / knee))
    return low if t <= 0 else high if t >= 1 else min(max(rounded(value, low, high), low), high)


def rounded(value: float, low: float, high: float) -> float:
    """With few digits, so that the place of an error can be printed and typed again."""
    return float(f"{value:.{4 + max(0, round(math.log10(max(abs(low), abs(high)) / (high - low))))}g}")


def places(axes: int, count: int) -> list[Place]:
    """About `count` places: a grid, or in many dimensions the corners and a Halton sequence."""
    if not axes:
        return [()]
    if (along := round(count ** (1 / axes))) >= _FEWEST_FOR_GRID or axes == 1:
        return list(product(np.linspace(0, 1, max(along, 2)).tolist(), repeat=axes))
    from scipy.stats.qmc import Halton  # slow to import

    corners = list(product((0.0, 1.0), repeat=axes)) if axes <= _MOST_AXES_FOR_CORNERS else []
    inner = Halton(axes, scramble=False).random(max(count - len(corners), count // 2) + 1)[1:]
    return corners + [tuple(row) for row in inner.tolist()]
