"""The states of a problem whose intervals are finite, or cut off."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from adomian.errors import ConvergenceError
from adomian.solver.deadline import OutOfTime
from adomian.solver.request import Guess, SolveRequest
from adomian.solver.solved import SearchResult, SolvedProblem
from adomian.solver.standard import at_values, solve_standard
from adomian.solver.standard_form.distances import SAME_STATE, distance
from adomian.solver.standard_form.eigenvalues import Eigenpair, eigenpairs
from adomian.solver.standard_form.form import StandardForm, Values
from adomian.solver.standard_form.starts import as_guess, starting_constants

_EIGENVALUES = 6  # that are listed
_ROUGH = 1e-3  # by which a rough eigenvalue may be off


def search_finite(form: StandardForm, values: Values, request: SolveRequest) -> SearchResult:
    """The states are those of `form.extended`."""
    if request.guess is not None:
        start = next(starting_constants(form, values), {}) if set(form.free_ends) - set(request.guess) else {}
        guess = form.mapped_guess({**as_guess(start), **request.guess}, values)
        return _solve(form, values, replace(request, guess=guess))
    if not form.extended.constants:
        return _solve(form, values, request)
    if (pairs := eigenpairs(form.problem, values, request.deadline)) is not None:
        result = _lowest_eigenvalues(form, values, request, pairs)
        if result.solutions:
            return result
    if not form.free_ends:  # the core starts a constant at zero, which a length must not be
        with suppress(ConvergenceError):
            result = _solve(form, values, request)
            if result.solutions:
                return result
    return _from_starts(form, values, request)


def follow_guess(form: StandardForm, values: Values, request: SolveRequest, guess: Guess) -> SolvedProblem | None:
    """The state that a guess for the standard form leads to, if there is one."""
    request.deadline.check()
    with suppress(ConvergenceError):
        result = _solve(form, values, replace(request, every=False, guess=guess, only_guess=True))
        if result.solutions:
            return result.solutions[0]
    return None


def _solve(form: StandardForm, values: Values, request: SolveRequest) -> SearchResult:
    result = solve_standard(form.standard, values, request)
    states = [state for state in map(form.restored, result.solutions) if form.has_room(values, state.constants)]
    searched = f"Each interval was mapped onto 0 to 1. {result.searched}" if form.maps else result.searched
    is_complete = result.is_complete and bool(states)
    return SearchResult(states, result.searched if is_complete else searched, is_complete, result.warnings)


def _lowest_eigenvalues(
    form: StandardForm, values: Values, request: SolveRequest, pairs: Iterator[Eigenpair]
) -> SearchResult:
    (name,) = form.problem.constants
    states: list[SolvedProblem] = []
    skipped, warnings = [], []
    try:
        for pair in islice((pair for pair in pairs if form.has_room(values, {name: pair.value})), _EIGENVALUES):
            if pair.changes_sign and form.problem.nonnegative:
                continue
            state = follow_guess(form, values, request, pair.guess)
            if state is None or abs(state.constants[name] - pair.value) > _ROUGH * max(abs(pair.value), pair.size):
                skipped.append(f"{pair.value:.4g}")
                continue
            if abs(state.constants[name]) < state.error * pair.size:
                state = replace(state, constants={name: 0 * state.error})
            states.append(state)
            if not request.every:
                break
    except OutOfTime:
        warnings.append(f"The list of eigenvalues is short: {request.deadline.excuse}.")
    searched = (
        f"Searched the {_EIGENVALUES} simple eigenvalues nearest to zero, and listed one state for each. "
        f"For another, give a guess for {name} and its profile."
    )
    if skipped:
        searched += f" No state met the normalisation near {name} = {', '.join(skipped)}."
    return SearchResult(states, searched, False, warnings)


def _from_starts(form: StandardForm, values: Values, request: SolveRequest) -> SearchResult:
    states: list[SolvedProblem] = []
    names, warnings = " and ".join(form.problem.constants) or "the integrals", []
    advice = "try a guess"
    try:
        for constants in starting_constants(form, values):
            state = follow_guess(form, values, request, as_guess(constants))
            if state and all(distance(state, known) > SAME_STATE for known in states):
                states.append(state)
            if states and not request.every:
                break
    except OutOfTime:
        advice = request.deadline.excuse
        warnings.append(f"The list of states may be short: {advice}.")
    if not states:
        raise ConvergenceError(
            f"No steady state was resolved{at_values(form.problem, values)}: Newton's method did not converge from "
            f"any starting value of {names}; {advice}."
        )
    searched = f"Searched from several values of {names}. This does not prove that there is no other state."
    return SearchResult(states, searched, False, warnings)
