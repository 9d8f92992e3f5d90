"""What a fit ends in, and what the exporters read."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from adomian.fitting.coordinates import Coordinates
from adomian.fitting.tables import PiecewiseSum
from adomian.problem import Problem


@dataclass(frozen=True, eq=False)
class Fitted:
    """One function. Its error stays below `tolerance` times its size, or times `floor` if that is larger.

    With a `sign`, the table holds the logarithm of its magnitude. `error` is the largest seen in the checks.
    """

    name: str
    is_profile: bool
    sign: int
    floor: float
    tolerance: float
    error: float
    table: PiecewiseSum

    @property
    def promise(self) -> str:
        size = "its largest magnitude on the interval" if self.is_profile else "its value"
        floor = f", or {self.tolerance * self.floor:.3g} if that is more" if self.floor else ""
        return f"{self.tolerance:g} times {size}{floor}"


@dataclass(frozen=True, eq=False)
class UniformFit:
    """`jumps` are the narrow intervals of a single range in which the chosen branch ends, and no tolerance holds."""

    problem: Problem
    ranges: Mapping[str, tuple[float, float]]
    held: Mapping[str, sp.Expr]
    coordinates: Coordinates
    functions: tuple[Fitted, ...]
    branch: str | None
    jumps: tuple[tuple[float, float], ...]
    is_proven: bool  # that the state was the only one, at every point solved
    cells: int
    solves: int
    checks: int

    @property
    def caveats(self) -> list[str]:
        """Sentences on which steady state this is."""
        if self.branch is None and self.is_proven:
            return []
        if self.branch is None:
            return ["Searches found no second steady state, which does not prove there is none."]
        state = f"number {self.branch}" if self.branch.isdecimal() else f"the {self.branch}"
        return [f"Where there are several steady states, this is {state}, counted from the least changed."] + [
            f"It jumps between {name} = {start:.8g} and {end:.8g}, where no tolerance holds."
            for name in self.ranges
            for start, end in self.jumps
        ]
