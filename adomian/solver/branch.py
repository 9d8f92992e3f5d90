"""A branch of steady states over one parameter, and its report."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from adomian.errors import AdomianError
from adomian.printing import latex_name, latex_text
from adomian.report.blocks import Block, Numeral, Table
from adomian.report.result import Result
from adomian.report.spreadsheets import as_csv
from adomian.solver.series.arithmetic import Array
from adomian.solver.state import SteadyState
from adomian.solver.summary import SHOWN_DIGITS, StateDigits, column_heading
from adomian.stored import Stored


@dataclass(frozen=True)
class Fold(Stored):
    """Where two states meet, and the branch turns back."""

    value: float
    state: SteadyState


@dataclass(frozen=True, eq=False, repr=False)
class Branch(Result):
    """The `states` in their order along the curve, `folds` included, and the `values` of the `parameter` there.

    `branch["eta"]` is an array, as `values` is. `ending` says why the trace ended.
    """

    parameter: str
    values: Array
    states: tuple[SteadyState, ...]
    folds: tuple[Fold, ...]
    ending: str

    _heading = "Branch of steady states"

    def __getitem__(self, name: object) -> Array:
        numbers = [state[name] for state in self.states]
        if callable(numbers[0]):
            raise AdomianError(f"A branch gives numbers, but {name} is a function. Name a point, as in {name}(0).")
        return np.array(numbers)

    def to_csv(self) -> str:
        """One row for each state."""
        points = self._points()
        return as_csv([list(points[0]), *([point.get(name) for name in points[0]] for point in points)])

    def __repr__(self) -> str:
        folds = ", ".join(f"{fold.value:.10g}" for fold in self.folds)
        where = f"folds at {folds}" if folds else "no fold"
        return f"<Branch over {self.parameter}: {len(self.states)} states, {where}; {self.ending}>"

    def _repr_latex_(self) -> str:
        folds = r",\ ".join(f"{fold.value:.10g}" for fold in self.folds)
        where = rf"\text{{folds at }} {latex_name(self.parameter)} = {folds}" if folds else r"\text{no fold}"
        return rf"$\text{{{len(self.states)} states, }} {where}\text{{; {latex_text(self.ending)}}}$"

    def _blocks(self) -> list[Block]:
        first, parameter, points = self.states[0], sp.Symbol(self.parameter), self._points()
        labels = [parameter, *(label for label, _ in first._summary.rows)]
        heading = tuple(column_heading(first.problem, label) for label in labels)
        rows = tuple(tuple(StateDigits(None).phrase(point.get(name)) for name in points[0]) for point in points)
        unit = first.problem.unit_of(self.parameter)
        folds: list[Block] = [
            ("Fold at ", parameter, " = ", Numeral(fold.value, SHOWN_DIGITS, unit=unit), ".") for fold in self.folds
        ]
        ending = f"{self.ending[0].upper()}{self.ending[1:]}."
        return [Table("branch", (), heading, rows), *(folds or [("No fold.",)]), (ending,)]

    def _data(self) -> dict[str, object]:
        folds = [self._point(fold.value, fold.state) for fold in self.folds]
        return {"parameter": self.parameter, "points": self._points(), "folds": folds, "ending": self.ending}

    def _points(self) -> list[dict[str, float | None]]:
        return list(map(self._point, self.values.tolist(), self.states))

    def _point(self, value: float, state: SteadyState) -> dict[str, float | None]:
        return {self.parameter: value} | {name: number for name, _, number in state.summary()}
