"""`sweep` and its result."""

import math
import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from functools import cached_property, partial
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np

from adomian.comparison.parallel import Workers
from adomian.errors import AdomianError
from adomian.expressions.names import spelled
from adomian.problem import Problem
from adomian.sweeping.grid import FAILED, NOT_DONE, Grid, Outcome, read_grid, read_quantities, run_sweep
from adomian.sweeping.report import OWN_COLUMNS, Cell, csv_text, json_text


def sweep(
    problem: Problem,
    grid: Mapping[Any, object] | None = None,
    *,
    quantities: Sequence[object] | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "Sweep":
    """The true quantities of every steady state, at each point of a grid.

    In `grid`, a sequence of values makes an axis, and a single value is held. With no axis, each range gives 11
    values. `quantities` are names or formulas such as "U(0)". A failed point keeps its reason, and Ctrl-C returns what
    is done; both warn. The solves run on `executor`, or else in `jobs` processes, by default one for each core.
    """
    if not isinstance(problem, Problem):
        raise AdomianError(f"sweep takes a Problem, but got a {type(problem).__name__}. Use adomian.load for a file.")
    points, formulas = read_grid(problem, grid), read_quantities(problem, quantities)
    outcomes = run_sweep(problem, points, formulas, partial(Workers, executor=executor, jobs=jobs), progress)
    result = Sweep(problem, points, list(formulas), outcomes)
    for doubt in result._doubts():
        warnings.warn(doubt, RuntimeWarning, stacklevel=2)
    return result


class Sweep:
    """`result["eta"]` is an array with an axis for each swept parameter, and NaN where there is no value.

    `rows` is the same as a table, with a row for each state and with the reasons; `pandas.DataFrame` takes it.
    """

    def __init__(self, problem: Problem, grid: Grid, quantities: Sequence[str], outcomes: Sequence[Outcome]) -> None:
        self._problem, self._grid, self._outcomes = problem, grid, outcomes
        measured = (name for outcome in outcomes for state in outcome.states for name in state)
        self._parameters = list(dict.fromkeys([*grid.axes, *problem.parameters]))
        self._quantities = [name for name in dict.fromkeys([*quantities, *measured]) if name not in self._parameters]

    @property
    def axes(self) -> dict[str, np.ndarray]:
        return {name: np.array(values) for name, values in self._grid.numbers.items()}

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
        return any(outcome.status == NOT_DONE for outcome in self._outcomes)

    def __getitem__(self, name: str) -> np.ndarray:
        if self._column(name) in self._quantities and (several := self.states > 1).any():
            raise AdomianError(
                f"There are several steady states at {self._place(int(several.argmax()))}, so {name} is no one array. "
                f"Use .array({name!r}, state=0) for the first, state=-1 for the last, or .rows for all."
            )
        return self.array(name, state=0)

    def array(self, name: str, *, state: int) -> np.ndarray:
        """A quantity of one state at each point, by its index in the list that `solve` gives."""
        name = self._column(name)
        if not isinstance(state, Integral):
            raise AdomianError(f"`state` is an index, such as 0 for the first or -1 for the last, but is {state!r}.")
        if name in self._parameters:
            return np.reshape([point[name] for point in self._points], self._grid.shape)
        lists = (outcome.states for outcome in self._outcomes)
        values = [each[state][name] if -len(each) <= state < len(each) else math.nan for each in lists]
        return np.reshape(values, self._grid.shape)

    @cached_property
    def rows(self) -> list[dict[str, Cell]]:
        own = [name + "_" * (name in (*self._parameters, *self._quantities)) for name in OWN_COLUMNS]
        rows: list[dict[str, Cell]] = []
        for point, outcome in zip(self._points, self._outcomes, strict=True):
            for number, state in enumerate(outcome.states or [{}], start=1):
                count = None if outcome.status in (FAILED, NOT_DONE) else len(outcome.states)
                account = (number if outcome.states else None, count, outcome.status, outcome.note)
                values = {name: state.get(name, math.nan) for name in self._quantities}
                rows.append({**point, **values, **dict(zip(own, account, strict=True))})
        return rows

    def to_csv(self) -> str:
        return csv_text(self.rows)

    def to_json(self) -> str:
        return json_text(self._problem.title, self.rows, is_interrupted=self.is_interrupted)

    def __repr__(self) -> str:
        counts = Counter(outcome.status for outcome in self._outcomes)
        if several := int((self.states > 1).sum()):
            counts["with several states"] = several
        axes = " x ".join(f"{len(values)} {name}" for name, values in self._grid.axes.items())
        tally = ", ".join(f"{status}: {count}" for status, count in counts.items())
        return f"<Sweep of {', '.join(self._quantities) or 'nothing'} over {axes}; {tally}>"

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

    def _place(self, index: int) -> str:
        return ", ".join(f"{name} = {self._points[index][name]:.8g}" for name in self._grid.axes)

    def _doubts(self) -> list[str]:
        outcomes, doubts = self._outcomes, []
        failed = [index for index, outcome in enumerate(outcomes) if outcome.status == FAILED]
        noted = [index for index, outcome in enumerate(outcomes) if outcome.states and outcome.note]
        for places, what in ((failed, "failed"), (noted, "have a note")):
            if places:
                first = f"{self._place(places[0])}: {outcomes[places[0]].note}"
                doubts.append(f"{len(places)} of {len(outcomes)} points {what}, first {first}")
        if missing := sum(outcome.status == NOT_DONE for outcome in outcomes):
            doubts.append(f"The sweep was interrupted: {len(outcomes) - missing} of {len(outcomes)} points are done.")
        return doubts
