"""The grid of parameter values, and the quantities to tabulate, read from what the user gave."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet, Problem
from adomian.problem.keys import named
from adomian.problem.parameters import overridden

_DEFAULT_COUNT = 11
_MOST_POINTS = 2_000_000
_DIGITS = 15  # give 0.3 where a user means it, and not 0.30000000000000004


@dataclass(frozen=True)
class ParameterGrid:
    """`axes` and `held` are as given, and so exact. `numbers` are the axes as floats, in SI units."""

    axes: Mapping[str, Sequence[object]]
    numbers: Mapping[str, Sequence[float]]
    held: Mapping[str, object]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(values) for values in self.axes.values())


def read_grid(problem: Problem, grid: object, values: Mapping[str, object]) -> ParameterGrid:
    """In `grid`, a sequence makes an axis and a single value is held. With no axis, each range becomes one."""
    axes: dict[str, list[object]] = {}
    held = dict(values)
    for name, entry in named({} if grid is None else grid, "grid", "a parameter").items():
        if name in values:
            raise AdomianError(f"{name} is given both in the grid (--over) and as a value (--set). Keep one.")
        if isinstance(entry, np.ndarray) and entry.ndim == 0:
            held[name] = entry.item()
        elif isinstance(entry, Iterable) and not isinstance(entry, str | Mapping) and getattr(entry, "ndim", 1) > 0:
            axes[name] = list(entry)
        else:
            held[name] = entry
    if not axes:
        parameters = {**problem.parameters, **problem.dimensional}
        axes = {name: spaced(problem, name) for name in parameters if parameters[name].range and name not in held}
    _check_size(axes)
    problem.values(held | {name: axis[0] for name, axis in axes.items()})  # refuses unknown and missing parameters
    numbers = {name: [problem.in_si(name, value) for value in axis] for name, axis in axes.items()}
    return ParameterGrid(axes, numbers, held)


def _check_size(axes: Mapping[str, Sequence[object]]) -> None:
    if not axes:
        raise AdomianError(
            "There is nothing to sweep. Give a parameter a range, or name its values, as in --over phi=0:10:21 "
            "or {'phi': [0, 1, 2]}."
        )
    for name, axis in axes.items():
        if not axis:
            raise AdomianError(f"The grid has no values for {name}. Give at least one.")
    count = math.prod(len(axis) for axis in axes.values())
    if count > _MOST_POINTS:
        raise AdomianError(f"The grid has {count} points, and the limit is {_MOST_POINTS}. Take fewer, or split it.")


def spaced(
    problem: Problem, name: str, ends: Sequence[str] = (), count: int = _DEFAULT_COUNT, *, is_geometric: bool = False
) -> list[object]:
    """Evenly spaced values between two ends, by default those of the parameter's range."""
    parameter = overridden(problem.parameters, problem.dimensional, {name: ends[0]} if ends else {}).get(name)
    if parameter and ends:
        low, high = (problem.in_si(name, end) for end in ends)
    elif parameter and parameter.range:
        low, high = map(float, parameter.range)
    else:
        raise AdomianError(f"The problem has no range for {name}. Give one, as in --over {name}=0:10:21.")
    if not 2 <= count <= _MOST_POINTS:
        raise AdomianError(f"The number of values of {name} must lie between 2 and {_MOST_POINTS}, but is {count}.")
    if is_geometric:
        if min(low, high) <= 0 <= max(low, high):
            raise AdomianError(f"Logarithmic steps cannot lead from {low:g} to {high:g}. Keep {name} away from zero.")
        values = np.geomspace(low, high, count)
    else:
        values = np.linspace(low, high, count)
        values[abs(values) < 10.0**-_DIGITS * abs(high - low)] = 0.0
    return [f"{value:.{_DIGITS}g} {parameter.unit}".strip() for value in values]


def read_quantities(problem: Problem, wanted: object) -> dict[str, sp.Expr]:
    """The formulas by their headings. By default they are the problem's quantities and unknown constants."""
    if wanted is None:
        return {**problem.quantities, **{name: sp.Symbol(name) for name in problem.constants}}
    entries = wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    formulas = {}
    for entry in entries:
        formula = problem.read(entry, "quantity")
        if formula.has(Jet, problem.variable):
            raise AdomianError(
                f"{as_text(formula)} depends on position, but a sweep needs numbers. Name the point, as in "
                f"{problem.unknowns[0]}({as_text(problem.interval[0])})."
            )
        heading = entry.strip() if isinstance(entry, str) else as_text(entry)
        formulas[heading] = formula
    return formulas
