"""The declared ranges, as a unit cube to sample."""

import math
from collections.abc import Mapping, Sequence

from adomian.comparison.reference import as_floats
from adomian.comparison.search import spread
from adomian.problem import Parameter, Problem

Point = Mapping[str, float]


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
        return {name: _between(*ends, t) for (name, ends), t in zip(self.ranges.items(), place, strict=False)}

    def point(self, place: Sequence[float]) -> Point:
        """Every parameter's number. One that has none gets 1/2, which serves only to tell signs."""
        given = dict.fromkeys(self.unvalued, 0.5) | self.varied(place)
        return as_floats(self.problem.values(given)) if self._has_groups else self._values | given


def _between(low: float, high: float, share: float) -> float:
    """With few digits, so that the place of an error can be printed and typed again."""
    digits = 4 + max(0, round(math.log10(max(abs(low), abs(high)) / (high - low))))
    value = float(f"{spread(low, high, share):.{digits}g}")
    return low if share <= 0 else high if share >= 1 else min(max(value, low), high)
