"""The true quantities at every point of a grid of parameter values."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from adomian.comparison.parallel import Lost, Workers
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet, Problem
from adomian.problem.keys import named
from adomian.problem.parameters import overridden
from adomian.solver import SteadyState, solve

SOLVED, NO_STATE, FAILED, NOT_DONE = "ok", "no state", "failed", "not done"

_DEFAULT_COUNT = 11
_MOST_POINTS = 2_000_000


@dataclass(frozen=True)
class Grid:
    """`axes` and `held` are as given, and so exact. `numbers` are the axes as floats, in SI units."""

    axes: Mapping[str, Sequence[object]]
    numbers: Mapping[str, Sequence[float]]
    held: Mapping[str, object]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))


@dataclass(frozen=True)
class Outcome:
    """At one point: the value of every parameter, and the quantities of each state."""

    status: str
    parameters: Mapping[str, float]
    states: Sequence[Mapping[str, float]] = ()
    note: str = ""


def read_grid(problem: Problem, given: object) -> Grid:
    """A sequence makes an axis, and a single value is held. With no axis, each range becomes one."""
    entries = named({} if given is None else given, "grid", "a parameter")
    axes = {name: list(entry) for name, entry in entries.items() if _is_sequence(entry)}
    held = {name: _plain(entry) for name, entry in entries.items() if name not in axes}
    if not axes:
        ranged = [name for name, p in {**problem.parameters, **problem.dimensional}.items() if p.range]
        axes = {name: spaced(problem, name) for name in ranged if name not in held}
    if not axes:
        raise AdomianError(
            "There is nothing to sweep. Give a parameter a range, or name its values, as in --over phi=0:10:21 "
            "or {'phi': [0, 1, 2]}."
        )
    for name in (name for name, values in axes.items() if not values):
        raise AdomianError(f"The grid has no values for {name}. Give at least one.")
    if (count := math.prod(map(len, axes.values()))) > _MOST_POINTS:
        raise AdomianError(f"The grid has {count} points, and the limit is {_MOST_POINTS}. Take fewer, or split it.")
    problem.values(held | {name: values[0] for name, values in axes.items()})
    return Grid(axes, {name: [problem.in_si(name, v) for v in values] for name, values in axes.items()}, held)


def spaced(
    problem: Problem, name: str, ends: Sequence[str] = (), count: int = _DEFAULT_COUNT, *, is_geometric: bool = False
) -> list[object]:
    """Evenly spaced values between two ends, by default those of the parameter's range."""
    parameter = overridden(problem.parameters, problem.dimensional, {name: ends[0]} if ends else {}).get(name)
    if not (parameter and (ends or parameter.range)):
        raise AdomianError(f"The problem has no range for {name}. Give one, as in --over {name}=0:10:21.")
    low, high = (problem.in_si(name, end) for end in ends) if ends else map(float, parameter.range or ())
    if not 2 <= count <= _MOST_POINTS:
        raise AdomianError(f"The number of values of {name} must lie between 2 and {_MOST_POINTS}, but is {count}.")
    if is_geometric and not min(low, high) > 0 and not max(low, high) < 0:
        raise AdomianError(f"Logarithmic steps cannot lead from {low:g} to {high:g}. Keep {name} away from zero.")
    values = (np.geomspace if is_geometric else np.linspace)(low, high, count)
    # Fifteen digits give 0.3 where a user means it, and not 0.30000000000000004.
    return [
        f"{0.0 if abs(v) < 1e-15 * (not is_geometric) * abs(high - low) else v:.15g} {parameter.unit}".strip()
        for v in values
    ]


def read_quantities(problem: Problem, wanted: object) -> dict[str, sp.Expr]:
    """The formulas by their headings. By default they are the problem's quantities."""
    if wanted is None:
        return dict(problem.quantities)
    formulas = {}
    for entry in wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]:
        formula = problem.read(entry, "quantity")
        if formula.has(Jet, problem.variable):
            raise AdomianError(
                f"{as_text(formula)} depends on position, but a sweep needs numbers. Name the point, as in "
                f"{problem.unknowns[0]}({as_text(problem.interval[0])})."
            )
        formulas[entry.strip() if isinstance(entry, str) else as_text(entry)] = formula
    return formulas


def run_sweep(
    problem: Problem,
    grid: Grid,
    quantities: Mapping[str, sp.Expr],
    workers: Callable[["_Task"], Workers],
    progress: Callable[[int, int], None] | None,
) -> list[Outcome]:
    """An outcome for each point, with the last axis varying fastest. Ctrl-C leaves the rest NOT_DONE."""
    points = list(product(*grid.axes.values()))
    task = _Task(problem, tuple(grid.axes), grid.held, quantities)
    if problem.laws or problem.interval[1] is None:
        solve(problem, task.values(points[0]))  # which refuses these whatever the values are
    outcomes = [Outcome(NOT_DONE, {}, note="the sweep was interrupted")] * len(points)
    try:
        with workers(task) as pool:
            for done, (place, result) in enumerate(pool.results(points), start=1):
                outcomes[place] = Outcome(FAILED, {}, note=result.reason) if isinstance(result, Lost) else result
                if progress:
                    progress(done, len(points))
    except KeyboardInterrupt:
        pass
    return outcomes


@dataclass(frozen=True)
class _Task:
    problem: Problem
    names: tuple[str, ...]
    held: Mapping[str, object]
    quantities: Mapping[str, sp.Expr]

    def values(self, point: Sequence[object]) -> dict[str, object]:
        return {**self.held, **dict(zip(self.names, point, strict=True))}

    def __call__(self, point: Sequence[object]) -> Outcome:
        parameters: dict[str, float] = {}
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            try:
                parameters = {name: float(value) for name, value in self.problem.values(self.values(point)).items()}
                states = solve(self.problem, self.values(point))
                rows = [self._measured(state) for state in states]
            except AdomianError as error:
                return Outcome(FAILED, parameters, note=str(error))
            except Exception as error:  # not even a fault of ours may lose the other points
                return Outcome(FAILED, parameters, note=f"{type(error).__name__}: {error}")
        notes = dict.fromkeys([states.searched] * (not states) + [str(doubt.message) for doubt in doubts])
        return Outcome(SOLVED if states else NO_STATE, parameters, rows, " ".join(notes))

    def _measured(self, state: SteadyState) -> dict[str, float]:
        """Without quantities, the end values stand in."""
        if not self.quantities:
            return {name: math.nan if value is None else float(value) for name, _, value in state.summary()}
        found = dict.fromkeys(self.quantities, math.nan)
        for name, formula in self.quantities.items():
            try:
                found[name] = float(state[name if name in self.problem.quantities else formula])
            except AdomianError as error:
                warnings.warn(str(error), stacklevel=1)  # becomes the point's note
        return found


def _is_sequence(entry: Any) -> bool:
    return isinstance(entry, Iterable) and not isinstance(entry, str | Mapping) and getattr(entry, "ndim", 1) > 0


def _plain(entry: object) -> object:
    return entry.item() if isinstance(entry, np.ndarray) else entry
