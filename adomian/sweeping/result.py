"""The table that `sweep` returns."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from numbers import Integral

import numpy as np

from adomian.errors import AdomianError
from adomian.expressions.names import spelled
from adomian.files import MARK
from adomian.problem import Problem
from adomian.report.blocks import Block, Numeral, Preformatted, Table, TableCell, with_unit
from adomian.report.result import Result
from adomian.report.spreadsheets import CsvValue, as_csv
from adomian.sweeping.columns import STATUS_COLUMNS
from adomian.sweeping.grid import ParameterGrid
from adomian.sweeping.points import FAILED, NOT_DONE, SOLVED, SweptPoint
from adomian.version import __version__

_DIGITS = 9  # in text and LaTeX; the solver's error is in the tenth


class Sweep(Result):
    """`result["eta"]` is an array with an axis for each swept parameter, and NaN where there is no value.

    `rows` is the same as a table, with a row for each state and with the reasons; `pandas.DataFrame` takes it.
    """

    _heading = "Numerical solutions"

    def __init__(
        self, problem: Problem, grid: ParameterGrid, quantities: Sequence[str], outcomes: Sequence[SweptPoint]
    ) -> None:
        self._problem, self._grid, self._outcomes = problem, grid, outcomes
        measured = (name for outcome in outcomes for state in outcome.states for name in state)
        self._parameters = list(dict.fromkeys([*grid.axes, *problem.parameters]))
        self._quantities = [name for name in dict.fromkeys([*quantities, *measured]) if name not in self._parameters]

    @property
    def axes(self) -> dict[str, np.ndarray]:
        """The values along each axis, in SI units."""
        return {name: np.array(values) for name, values in self._grid.numbers.items()}

    @property
    def units(self) -> dict[str, str]:
        """The unit of each column that has one."""
        problem = self._problem
        units = {name: each.unit for name, each in {**problem.parameters, **problem.dimensional}.items()}
        for heading in self._quantities:
            with suppress(AdomianError):  # one of the solver's own headings need not be a formula
                units[heading] = problem.unit_of(heading)
        return {name: units[name] for name in (*self._parameters, *self._quantities) if units.get(name)}

    @property
    def states(self) -> np.ndarray:
        """How many states were found at each point."""
        return np.reshape([len(outcome.states) for outcome in self._outcomes], self._grid.shape)

    @property
    def status(self) -> np.ndarray:
        """At each point: "ok", "no state", "failed" or "not done"."""
        return np.reshape([outcome.status for outcome in self._outcomes], self._grid.shape)

    @property
    def is_interrupted(self) -> bool:
        """Whether Ctrl-C ended the sweep early."""
        return any(outcome.status == NOT_DONE for outcome in self._outcomes)

    @property
    def warnings(self) -> list[str]:
        """Sentences on the points that failed, that have a note, and that were not done."""
        outcomes, messages = self._outcomes, []
        failed = [index for index, outcome in enumerate(outcomes) if outcome.status == FAILED]
        noted = [index for index, outcome in enumerate(outcomes) if outcome.states and outcome.note]
        for indices, what in ((failed, "failed"), (noted, "have a note")):
            if indices:
                first = f"{self._point_text(indices[0])}: {outcomes[indices[0]].note}"
                messages.append(f"{len(indices)} of {len(outcomes)} points {what}, first {first}")
        if self.is_interrupted:
            done = sum(outcome.status != NOT_DONE for outcome in outcomes)
            messages.append(f"The sweep was interrupted: {done} of {len(outcomes)} points are done.")
        return messages

    def __getitem__(self, name: str) -> np.ndarray:
        has_several = self.states > 1
        if self._column(name) in self._quantities and has_several.any():
            raise AdomianError(
                f"There are several steady states at {self._point_text(int(has_several.argmax()))}, so {name} is no "
                f"one array. Use .array({name!r}, state=0) for the first, state=-1 for the last, or .rows for all."
            )
        return self.array(name, state=0)

    def array(self, name: str, *, state: int) -> np.ndarray:
        """The column `name` over the grid, for the `state` with that index in the list that `solve` gives."""
        name = self._column(name)
        if not isinstance(state, Integral):
            raise AdomianError(f"`state` is an index, such as 0 for the first or -1 for the last, but is {state!r}.")
        if name in self._parameters:
            return np.reshape([point[name] for point in self._points], self._grid.shape)
        values = np.full(len(self._outcomes), math.nan)
        for index, outcome in enumerate(self._outcomes):
            if -len(outcome.states) <= state < len(outcome.states):
                values[index] = outcome.states[state].get(name, math.nan)
        return values.reshape(self._grid.shape)

    @cached_property
    def rows(self) -> list[dict[str, CsvValue]]:
        """A row for each state at each point, and one for a point without a state."""
        taken = {*self._parameters, *self._quantities}
        status_columns = [f"{name}_" if name in taken else name for name in STATUS_COLUMNS]
        rows: list[dict[str, CsvValue]] = []
        for point, outcome in zip(self._points, self._outcomes, strict=True):
            count = None if outcome.status in (FAILED, NOT_DONE) else len(outcome.states)
            for number, state in enumerate(outcome.states or [{}], start=1):
                quantities = {name: state.get(name, math.nan) for name in self._quantities}
                status = (number if outcome.states else None, count, outcome.status, outcome.note)
                rows.append({**point, **quantities, **dict(zip(status_columns, status, strict=True))})
        return rows

    def to_csv(self) -> str:
        """A heading and then the rows, with nothing else that a reader would have to skip."""
        rows = self._finite_rows()
        return as_csv([rows[0].keys(), *(row.values() for row in rows)])

    def to_json(self) -> str:
        """The table under "rows", with null for a missing number."""
        return super().to_json().replace("{\n  ", "{", 1)  # a file is known as ours by its first line

    def __repr__(self) -> str:
        counts = Counter(outcome.status for outcome in self._outcomes)
        if several := int((self.states > 1).sum()):
            counts["with several states"] = several
        axes = " x ".join(f"{len(values)} {name}" for name, values in self._grid.axes.items())
        tally = ", ".join(f"{status}: {count}" for status, count in counts.items())
        return f"<Sweep of {', '.join(self._quantities) or 'nothing'} over {axes}; {tally}>"

    def _repr_markdown_(self) -> str:
        return f"`{self!r}`"  # the table may have a million rows

    def _data(self) -> Mapping[str, object]:
        return {
            "generated_by": f"{MARK} {__version__}",
            "title": self._problem.title,
            "interrupted": self.is_interrupted,
            "units": self.units,
            "rows": self._finite_rows(),
        }

    def _preamble(self) -> list[Block]:
        return [Preformatted(self._problem.to_text(self._grid.held))]

    def _blocks(self) -> list[Block]:
        units, has_several = self.units, bool((self.states > 1).any())
        is_all_solved = bool((self.status == SOLVED).all())
        heading: list[TableCell] = [with_unit(name, units.get(name, "")) for name in self._parameters]
        for name in self._quantities:
            symbol, *unit = with_unit(name, units.get(name, ""))
            heading.append((symbol if name.isidentifier() else name, *unit))
        rows = []
        for row in self._finite_rows():
            *numbers, state, _, status, _ = row.values()
            cells: list[TableCell] = [Numeral(each, _DIGITS) if isinstance(each, float) else None for each in numbers]
            if has_several:
                cells.append(str(state or ""))
            if not is_all_solved:
                cells.append(str(status))
            rows.append(tuple(cells))
        if has_several:
            heading.append("state")
        if not is_all_solved:
            heading.append("status")
        table = Table("sweep", ("The power-series solution gives:",), tuple(heading), tuple(rows))
        return [table, *((message,) for message in self.warnings)]

    def _finite_rows(self) -> list[dict[str, CsvValue]]:
        return [{name: _finite_or_none(cell) for name, cell in row.items()} for row in self.rows]

    @cached_property
    def _points(self) -> list[dict[str, float]]:
        blank = dict.fromkeys(self._parameters, math.nan)
        return [
            {**blank, **outcome.parameters, **dict(zip(self._grid.axes, point, strict=True))}
            for point, outcome in zip(product(*self._grid.numbers.values()), self._outcomes, strict=True)
        ]

    def _column(self, name: object) -> str:
        for key in (str(name), spelled(str(name))):
            if key in self._parameters or key in self._quantities:
                return key
        raise AdomianError(f"The sweep holds {', '.join(self._parameters + self._quantities)}, but not {name!r}.")

    def _point_text(self, index: int) -> str:
        point, units = self._points[index], self.units
        return ", ".join(f"{name} = {Numeral(point[name], 8, unit=units.get(name, ''))}" for name in self._grid.axes)


def _finite_or_none(cell: CsvValue) -> CsvValue:
    if isinstance(cell, float) and not math.isfinite(cell):
        return None
    return cell
