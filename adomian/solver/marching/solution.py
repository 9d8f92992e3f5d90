"""What every method of solving a case ends in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from adomian.solver.equations.case import Case
from adomian.solver.marching.piecewise import PiecewiseSeries
from adomian.solver.series.arithmetic import Number


class NotConverged(Exception):
    """A step of a method failed. The caller may try a smaller one, or another method."""


@dataclass(frozen=True)
class Solution:
    """`error` is relative to the size of each jet. The two mappings are by unknown."""

    profile: PiecewiseSeries
    error: Number
    dead_cores: Mapping[str, tuple[Number, Number]] = field(default_factory=dict)
    floors: Mapping[str, Number] = field(default_factory=dict)  # the noise in tiny values, over each jet's size

    def in_doubles(self) -> "Solution":
        cores = {name: (float(left), float(right)) for name, (left, right) in self.dead_cores.items()}
        floors = {name: float(floor) for name, floor in self.floors.items()}
        return Solution(self.profile.converted(float), float(self.error) + 1e-15, cores, floors)


# Solves for a state once more, at the precision of the case that it is given. It may raise NotConverged.
Refiner = Callable[[Case], Solution]
