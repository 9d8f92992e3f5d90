"""The entry points: the states of a problem that is not in standard form, and the same for a branch to trace."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.solver.deadline import Deadline, default_seconds
from adomian.solver.equations.case import ACCURACY
from adomian.solver.marching.solution import NotConverged
from adomian.solver.request import SolveRequest
from adomian.solver.solved import SearchResult, SolvedProblem
from adomian.solver.standard_form.finite_search import search_finite
from adomian.solver.standard_form.form import StandardForm, Values
from adomian.solver.standard_form.half_line import HalfLineSearch
from adomian.solver.standard_form.tails import gap_to_tails, with_tails

_SETTLED_FROM = 2 / 3  # of the way to the cut; what is left of the decay there exceeds the error that the cut makes
_ROOM_TO_TRACE = 2.0  # the cut of a branch, over the longest that the states at its ends need


def solve_transformed(problem: Problem, values: Values, request: SolveRequest) -> SearchResult:
    form = StandardForm.of(problem, values)
    result = HalfLineSearch(form, values, request).run() if form.cut else search_finite(form, values, request)
    return replace(result, solutions=[_as_posed(problem, state) for state in result.solutions])


def for_tracing(
    problem: Problem, values: Values, *other_values: Values
) -> tuple[Problem, Values, Callable[[SolvedProblem], SolvedProblem]]:
    """The standard form, the values of its further parameters, and the way back from its states.

    A half-line keeps one cut along the branch, which suits `values` and, if they have states, `other_values`. The way
    back raises NotConverged for a state that needs a longer one.
    """
    form = StandardForm.of(problem, values)
    if form.cut is None:
        return form.standard, {}, lambda state: _as_posed(problem, form.restored(state))
    lengths = [_length_needed(form, values)]
    for others in other_values:
        with suppress(AdomianError):
            lengths.append(_length_needed(form, others))

    def restore(cut_off: SolvedProblem) -> SolvedProblem:
        state = with_tails(form.restored(cut_off))
        error = state.error + gap_to_tails(state, _SETTLED_FROM)
        if not error <= ACCURACY:
            raise NotConverged("the state reaches farther than the cut of the half-line")
        return _as_posed(problem, replace(state, error=error))

    return form.standard, form.with_cut({}, _ROOM_TO_TRACE * max(lengths)), restore


def _length_needed(form: StandardForm, values: Values) -> float:
    request = SolveRequest(every=False, deadline=Deadline(default_seconds()))
    return float(HalfLineSearch(form, values, request).run().solutions[0].values[str(form.cut)])


def _as_posed(problem: Problem, state: SolvedProblem) -> SolvedProblem:
    """Without the unknowns, constants and parameters that the rewritings added."""
    return replace(
        state,
        problem=problem,
        values={name: state.values[name] for name in problem.parameters},
        profiles={unknown: state.profiles[unknown] for unknown in problem.unknowns},
        constants={name: state.constants[name] for name in problem.constants},
    )
