"""What a worker does at one point of the grid."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.solver import SteadyState, solve

SOLVED, NO_STATE, FAILED, NOT_DONE = "ok", "no state", "failed", "not done"  # as the table spells them


@dataclass(frozen=True)
class SweptPoint:
    """The value of every parameter, and the quantities of each steady state."""

    status: str
    parameters: Mapping[str, float]
    states: Sequence[Mapping[str, float]] = ()
    note: str = ""


@dataclass(frozen=True)
class SweepTask:
    """Called with one value for each of the `swept` parameters."""

    problem: Problem
    swept: tuple[str, ...]
    held: Mapping[str, object]
    quantities: Mapping[str, sp.Expr]
    max_seconds: float | None

    def values(self, point: Sequence[object]) -> dict[str, object]:
        return {**self.held, **dict(zip(self.swept, point, strict=True))}

    def __call__(self, point: Sequence[object]) -> SweptPoint:
        values = self.values(point)
        parameters: dict[str, float] = {}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                parameters = {name: float(value) for name, value in self.problem.values(values).items()}
                states = solve(self.problem, values, max_seconds=self.max_seconds)
                rows = [self._quantities_of(state) for state in states]
            except AdomianError as error:
                return SweptPoint(FAILED, parameters, note=str(error))
            except Exception as error:  # not even a fault of ours may lose the other points
                return SweptPoint(FAILED, parameters, note=f"{type(error).__name__}: {error}")
        notes = list(dict.fromkeys(str(warning.message) for warning in caught))
        if not states:
            return SweptPoint(NO_STATE, parameters, note=" ".join([states.searched, *notes]))
        return SweptPoint(SOLVED, parameters, rows, " ".join(notes))

    def _quantities_of(self, state: SteadyState) -> dict[str, float]:
        """Without quantities, the end values stand in."""
        if not self.quantities:
            return {name: math.nan if value is None else float(value) for name, _, value in state.summary()}
        found = dict.fromkeys(self.quantities, math.nan)
        for name, formula in self.quantities.items():
            try:
                found[name] = float(
                    state[name if name in (*self.problem.quantities, *self.problem.constants) else formula]
                )
            except AdomianError as error:
                warnings.warn(str(error), stacklevel=1)  # becomes the point's note
        return found
