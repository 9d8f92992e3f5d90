"""Trace a branch of steady states over one parameter, through its folds."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from adomian.errors import AdomianError, ConvergenceError
from adomian.problem import Problem, exact_number
from adomian.problem.units import split_unit
from adomian.solver.branch import Branch, Fold
from adomian.solver.branch_points import BranchPoint, points_of_branch
from adomian.solver.continuation import CurveEvent
from adomian.solver.deadline import Deadline, OutOfTime
from adomian.solver.dispatch import traceable
from adomian.solver.equations.case import ACCURACY, Case
from adomian.solver.equations.models import check_problem, model_for
from adomian.solver.marching.solution import NotConverged, Solution
from adomian.solver.request import given_values
from adomian.solver.search.findings import is_admissible
from adomian.solver.search.plan import search
from adomian.solver.standard import as_solved
from adomian.solver.state import SteadyState

_DEFAULT_SECONDS = 300.0
_MOST_POINTS = 2000
_MOST_FOLDS = 12
_ASYMPTOTIC = 1e-3  # how close to the start of the range a branch must return, when it does not get there
_TYPICAL = 0.6180339887  # of the range; no term of the problem is likely to vanish there


class _TracedState(NamedTuple):
    value: float
    state: SteadyState
    is_fold: bool


def trace(
    problem: Problem,
    parameter: object,
    between: Sequence[object] | None = None,
    values: Mapping[Any, object] | None = None,
    *,
    start: int = 0,
    max_seconds: float | None = None,
    progress: Callable[[int, int], None] | None = None,
    fixed: Mapping[Any, object] | None = None,
) -> Branch:
    """Follow one steady state as a parameter changes. If it must stop early, it warns and returns what it has.

    Args:
        problem: the problem.
        parameter: the name of the parameter to change.
        between: its first and last value; by default its range.
        values: numbers for the other parameters, in place of the problem's own.
        start: which of the states at the first value to follow, in the order of `solve`.
        max_seconds: the time allowed; by default 300.
        progress: called now and then with the seconds used and those allowed.
        fixed: another name for `values`.
    """
    check_problem(problem)
    if not isinstance(values, Mapping | None):
        raise AdomianError(f"The values must be a dict from names to numbers, but are {values!r}.")
    deadline = Deadline(_DEFAULT_SECONDS if max_seconds is None else max_seconds, progress)
    tracer = _Tracer(problem, str(parameter), between, given_values(values, fixed), deadline)
    rows: list[_TracedState] = []
    try:
        with np.errstate(all="ignore"):  # attempts that overflow are dropped
            for row in tracer.states(start):
                rows.append(row)
        ending = tracer.ending
    except (NotConverged, OutOfTime) as failure:
        reason = f", because {deadline.excuse}" if isinstance(failure, OutOfTime) else ""
        if isinstance(failure, NotConverged) and str(failure):
            reason = f", because the state {failure}"
        if len(rows) < 2:
            raise ConvergenceError(
                f"The branch could not be started at {tracer.name} = {tracer.value(0):g}{reason}."
            ) from None
        ending = f"the branch could be followed no further than {tracer.name} = {rows[-1].value:.10g}{reason}"
        warnings.warn(f"The trace is incomplete: {ending}.", RuntimeWarning, stacklevel=2)
    folds = tuple(Fold(row.value, row.state) for row in rows if row.is_fold)
    return Branch(tracer.name, np.array([row.value for row in rows]), tuple(row.state for row in rows), folds, ending)


class _Tracer:
    """The parameter is first + unit * sinh(p), so that a range over many decades is covered evenly."""

    def __init__(
        self,
        problem: Problem,
        name: str,
        between: Sequence[object] | None,
        values: Mapping[Any, object] | None,
        deadline: Deadline,
    ) -> None:
        self._problem, self.name, self._deadline = problem, name, deadline
        self.ending = f"the trace was stopped after {_MOST_POINTS} states"
        self._given = {str(key): value for key, value in (values or {}).items()}
        self._ends = _range(problem, name, between)
        first, last = map(float, self._ends)
        self._unit = math.copysign(_linear_part(abs(first), abs(last - first)), last - first)
        self._last = math.asinh((last - first) / self._unit)
        self._standard, self._further_values, self._restore = traceable(
            problem, self._exact(0.0), self._exact(self._last)
        )
        self._model = model_for(self._standard, self._standard_values(_TYPICAL * self._last))
        self._case = lru_cache(maxsize=16)(self._new_case)

    def value(self, p: float) -> float:
        return float(self._ends[1]) if p == self._last else float(self._ends[0]) + self._unit * math.sinh(p)

    def states(self, start: int) -> Iterator[_TracedState]:
        """Afterwards, `ending` says why there are no more."""
        first = self._first_solution(start)
        yield self._traced(0.0, first, is_fold=False)
        folds = 0
        for point in islice(points_of_branch(self._case, _TYPICAL * self._last, first, self._last), _MOST_POINTS):
            if not point.solution.error < ACCURACY:
                raise NotConverged
            if not is_admissible(self._case(point.p), point.solution):
                self.ending = f"the state breaks `nonnegative` by {self.name} = {self.value(point.p):.6g}"
                return
            folds += point.event is CurveEvent.FOLD
            yield self._traced(point.p, point.solution, is_fold=point.event is CurveEvent.FOLD)
            if ending := self._ending_at(point, folds):
                self.ending = ending
                return

    def _ending_at(self, point: BranchPoint, folds: int) -> str | None:
        nearest_end = float(self._ends[point.p > self._last / 2])
        if point.event is CurveEvent.TARGET:
            return f"the branch leaves the range at {self.name} = {nearest_end:g}"
        if point.p < _ASYMPTOTIC and -_ASYMPTOTIC < point.slope < 0:
            return f"the branch tends to {self.name} = {nearest_end:g}"
        return f"the trace was stopped after {_MOST_FOLDS} folds" if folds == _MOST_FOLDS else None

    def _first_solution(self, start: int) -> Solution:
        case = Case(self._model, self._standard_values(0.0), None, self._deadline)
        states = search(case, every=start != 0).states
        self._deadline.check()
        if not isinstance(start, int) or not -len(states) <= start < len(states):
            raise AdomianError(
                f"{len(states)} states were found at {self.name} = {self.value(0):g}, so there is no number {start!r} "
                "to start from. The trace starts at the first end of the range; try the other end first."
            )
        return states[start].solution

    def _traced(self, p: float, solution: Solution, *, is_fold: bool) -> _TracedState:
        p = next((end for end in (0.0, self._last) if abs(p - end) < 1e-12), p)
        solved = self._restore(as_solved(self._standard, self._case(p), solution))
        return _TracedState(self.value(p), SteadyState(solved), is_fold)

    def _exact(self, p: float) -> dict[str, sp.Expr]:
        value = {0.0: self._ends[0], self._last: self._ends[1]}.get(p, self.value(p))
        return self._problem.values({**self._given, self.name: value})

    def _standard_values(self, p: float) -> dict[str, sp.Expr]:
        return {**self._exact(p), **self._further_values}

    def _new_case(self, p: float) -> Case:
        try:
            return Case(self._model, self._standard_values(p), None, self._deadline)
        except (AdomianError, OverflowError) as error:  # a step beyond the range may leave what is defined
            raise NotConverged from error


def _linear_part(first: float, span: float) -> float:
    """How much of a range is covered in even steps, before they begin to grow."""
    least = span / 20 if span <= 20 else span / 1000
    return min(span / 4, max(first, least))


def _range(problem: Problem, name: str, between: Sequence[object] | None) -> list[sp.Expr]:
    table = {**problem.parameters, **problem.dimensional}
    if name not in table:
        raise AdomianError(f"Cannot trace over {name}: the parameters are {', '.join(table) or 'none'}.")
    between = table[name].range if between is None else between
    if between is None:
        raise AdomianError(f"{name} has no range. Give one in the problem file, or with the call, such as (0, 10).")
    if isinstance(between, str) or not hasattr(between, "__len__") or len(between) != 2:
        raise AdomianError(f"The range of {name} must be two numbers, such as (0, 10), but is {between!r}.")
    ends = [_in_si(problem, name, end) for end in between]
    if ends[0] == ends[1]:
        raise AdomianError(f"The range of {name} begins and ends at {ends[0]}. Give two different values.")
    return ends


def _in_si(problem: Problem, name: str, given: object) -> sp.Expr:
    has_unit = bool(split_unit(given)[1])
    return exact_number(problem.in_si(name, given) if has_unit else given, f"the range of {name}")
