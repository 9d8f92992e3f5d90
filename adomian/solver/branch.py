"""Trace a branch of steady states over one parameter, through its folds."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from adomian.errors import AdomianError, ConvergenceError
from adomian.printing import latex_name, latex_text
from adomian.problem import Problem, exact_number
from adomian.solver.equations.case import ACCURACY, ORDER, Case
from adomian.solver.equations.model import check_problem, model_for
from adomian.solver.findings import is_admissible
from adomian.solver.marching.profile import Solution
from adomian.solver.multiple_shooting.continuation import Family, MeshPoint, follow
from adomian.solver.multiple_shooting.matching import Mesh, Unsolved
from adomian.solver.shooting.curve import ShotFamily, ShotPoint
from adomian.solver.solving import as_state, search_states
from adomian.solver.state import SteadyState

_MOST_POINTS = 2000
_MOST_FOLDS = 12
_LONGEST_STEP = 0.12
_ASYMPTOTIC = 1e-3  # how close to the start of the range a branch must return, when it does not get there


@dataclass(frozen=True)
class Fold:
    """Where two states meet, and the branch turns back."""

    value: float
    state: SteadyState


@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """States in their order along the curve, folds included. `branch["eta"]` is an array, as `values` is."""

    parameter: str
    values: np.ndarray
    states: tuple[SteadyState, ...]
    folds: tuple[Fold, ...]
    ending: str

    def __getitem__(self, name: Any) -> np.ndarray:
        numbers = [state[name] for state in self.states]
        if callable(numbers[0]):
            raise AdomianError(f"A branch gives numbers, but {name} is a function. Name a point, as in {name}(0).")
        return np.array(numbers)

    def __repr__(self) -> str:
        folds = ", ".join(f"{fold.value:.10g}" for fold in self.folds)
        where = f"folds at {folds}" if folds else "no fold"
        return f"<Branch over {self.parameter}: {len(self.states)} states, {where}; {self.ending}>"

    def _repr_latex_(self) -> str:
        folds = r",\ ".join(f"{fold.value:.10g}" for fold in self.folds)
        where = rf"\text{{folds at }} {latex_name(self.parameter)} = {folds}" if folds else r"\text{no fold}"
        return rf"$\text{{{len(self.states)} states, }} {where}\text{{; {latex_text(self.ending)}}}$"


def trace(
    problem: Problem,
    parameter: object,
    between: Sequence[object] | None = None,
    values: Mapping[Any, object] | None = None,
    *,
    start: int = 0,
) -> Branch:
    """Follow state number `start` from the first end of `between` (by default the parameter's range) to an end."""
    check_problem(problem)
    if not isinstance(values, Mapping | None):
        raise AdomianError(f"The values must be a dict from names to numbers, but are {values!r}.")
    path = _Path(problem, str(parameter), between, values)
    rows, ending = [], "the branch could be followed no further"
    try:
        for row in path.walk(start):
            rows.append(row)
        ending = path.ending
    except Unsolved:
        if len(rows) < 2:
            raise ConvergenceError(f"The branch could not be started at {path.name} = {path.value(0):g}.") from None
        ending += f" than {path.name} = {rows[-1][0]:.10g}"
        warnings.warn(f"The trace is incomplete: {ending}.", RuntimeWarning, stacklevel=2)
    folds = tuple(Fold(value, state) for value, state, is_fold in rows if is_fold)
    return Branch(path.name, np.array([row[0] for row in rows]), tuple(row[1] for row in rows), folds, ending)


class _Path:
    """The parameter is first + unit * sinh(p), so that a range over many decades is covered evenly."""

    def __init__(
        self, problem: Problem, name: str, between: Sequence[object] | None, values: Mapping[Any, object] | None
    ) -> None:
        self._problem, self.name, self.ending = problem, name, ""
        self._given = {str(key): value for key, value in (values or {}).items()}
        self._ends = _ends(problem, name, between)
        first, last = map(float, self._ends)
        span = abs(last - first)
        self._unit = math.copysign(min(span / 4, max(abs(first), span / 1000, span / 20 * (span <= 20))), last - first)
        self._last = math.asinh((last - first) / self._unit)
        self._typical = 0.6180339887 * self._last
        self._model = model_for(problem, self._exact(self._typical))
        self._case = lru_cache(maxsize=16)(self._new_case)

    def value(self, p: float) -> float:
        return float(self._ends[0]) + self._unit * math.sinh(p)

    def walk(self, start: int) -> Iterator[tuple[float, SteadyState, bool]]:
        """Each value and state, and whether it is a fold."""
        solution = self._first_solution(start)
        yield self._row(0.0, solution, is_fold=False)
        folds, self.ending = 0, f"the trace was stopped after {_MOST_POINTS} states"
        points = follow(self._first_point(solution), [0.0, self._last], _LONGEST_STEP, 1e-14)
        for _, (point, kind) in zip(range(_MOST_POINTS), points, strict=False):
            solution = point.solution()
            if not solution.error < ACCURACY:
                raise Unsolved
            if not is_admissible(self._case(point.p), solution):
                self.ending = f"the state breaks `nonnegative` by {self.name} = {self.value(point.p):.6g}"
                return
            folds += kind == "fold"
            yield self._row(point.p, solution, is_fold=kind == "fold")
            if kind == "mark" or (point.p < _ASYMPTOTIC and -_ASYMPTOTIC < point.slope < 0):
                self.ending = f"the branch {'leaves the range at' if kind == 'mark' else 'tends to'} {self.name} = "
                self.ending += f"{float(self._ends[point.p > self._last / 2]):g}"
                return
            if folds == _MOST_FOLDS:
                self.ending = f"the trace was stopped after {_MOST_FOLDS} folds"
                return

    def _first_solution(self, start: int) -> Solution:
        values = self._exact(0.0)
        found = search_states(Case.of(self._model, values), values, every=True)[0]
        if not isinstance(start, int) or not -len(found) <= start < len(found):
            raise AdomianError(
                f"{len(found)} states were found at {self.name} = {self.value(0):g}, so there is no number {start!r} "
                "to start from. The trace starts at the first end of the range; try the other end first."
            )
        return found[start].solution

    def _first_point(self, solution: Solution) -> Any:
        if shots := ShotFamily.of(self._case, self._case(self._typical), solution.profile):
            return ShotPoint(shots, shots.coordinate(0.0, solution.profile), 0.0, (0.0, 1.0))
        mesh = Mesh.of(self._case(0.0), solution.profile)
        return MeshPoint(Family(self._case, ORDER, 1e-16), mesh, 0.0, (0.0, 1.0))

    def _row(self, p: float, solution: Solution, *, is_fold: bool) -> tuple[float, SteadyState, bool]:
        p = next((end for end in (0.0, self._last) if abs(p - end) < 1e-12), p)
        value = float(self._ends[1]) if p == self._last else self.value(p)
        return value, as_state(self._problem, self._exact(p), self._case(p), solution), is_fold

    def _exact(self, p: float) -> dict[str, sp.Expr]:
        value = self._ends[0] if p == 0 else self._ends[1] if p == self._last else self.value(p)
        return self._problem.values({**self._given, self.name: value})

    def _new_case(self, p: float) -> Case:
        try:
            return Case.of(self._model, self._exact(p))
        except (AdomianError, OverflowError) as error:  # a step beyond the range may leave what is defined
            raise Unsolved from error


def _ends(problem: Problem, name: str, between: Sequence[object] | None) -> list[sp.Expr]:
    table = {**problem.parameters, **problem.dimensional}
    if name not in table:
        raise AdomianError(f"Cannot trace over {name}: the parameters are {', '.join(table) or 'none'}.")
    between = table[name].range if between is None else between
    if between is None:
        raise AdomianError(f"{name} has no range. Give one in the problem file, or with the call, such as (0, 10).")
    if isinstance(between, str) or not hasattr(between, "__len__") or len(between) != 2:
        raise AdomianError(f"The range of {name} must be two numbers, such as (0, 10), but is {between!r}.")
    ends = list(map(partial(exact_number, what=f"the range of {name}"), between))
    if ends[0] == ends[1]:
        raise AdomianError(f"The range of {name} begins and ends at {ends[0]}. Give two different values.")
    return ends
