"""The entry point: from a problem and values to its steady states."""

import warnings
from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

import sympy as sp

from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.solver.deadline import Deadline, default_seconds
from adomian.solver.dispatch import find_states
from adomian.solver.equations.models import check_problem
from adomian.solver.guess import read_guess
from adomian.solver.request import SolveRequest, given_values
from adomian.solver.state import SteadyState
from adomian.solver.states import SteadyStates

MOST_DIGITS = 1000


def solve(
    problem: Problem,
    values: Mapping[Any, object] | None = None,
    *,
    digits: int | None = None,
    every: bool = True,
    guess: object = None,
    max_seconds: float | None = None,
    progress: Callable[[int, int], None] | None = None,
    fixed: Mapping[Any, object] | None = None,
) -> SteadyStates:
    """Every steady state found, right to 1e-10.

    The list is empty if the search ended without finding a state. If the search failed or ran out of time, it warns
    and returns the states found so far, or raises ConvergenceError if there are none.

    Args:
        problem: the problem.
        values: numbers for parameters, in place of the problem's own.
        digits: work to this many digits, in mpmath's numbers.
        every: if False, give only the state that the full search would list first.
        guess: a formula in the variable and the parameters, a dict of them by unknown, or a neighbouring state.
            The state that it leads to comes first.
        max_seconds: the time allowed; by default 60, or 600 with `digits`.
        progress: called now and then with the seconds used and those allowed.
        fixed: another name for `values`.
    """
    check_problem(problem)
    exact = problem.values(given_values(values, fixed))
    states = solve_quietly(
        problem, exact, digits=digits, every=every, guess=guess, max_seconds=max_seconds, progress=progress
    )
    for message in states.warnings:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return states


def solve_quietly(
    problem: Problem,
    values: Mapping[str, sp.Expr],
    *,
    digits: int | None = None,
    every: bool = True,
    guess: object = None,
    max_seconds: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> SteadyStates:
    """As `solve`, for the exact values that `problem.values` gives. Warnings are only kept, in the result."""
    check_problem(problem)
    digits = _checked_digits(digits)
    deadline = Deadline(default_seconds(digits) if max_seconds is None else max_seconds, progress)
    result = find_states(problem, values, SolveRequest(digits, every, read_guess(problem, values, guess), deadline))
    return SteadyStates(
        map(SteadyState, result.solutions),
        result.searched,
        is_complete=result.is_complete,
        warnings=result.warnings,
        problem=problem,
        values=values,
    )


def _checked_digits(digits: object) -> int | None:
    if digits is None:
        return None
    if isinstance(digits, bool) or not isinstance(digits, Integral) or not 1 <= int(digits) <= MOST_DIGITS:
        raise AdomianError(f"digits must be a whole number from 1 to {MOST_DIGITS}, but is {digits!r}.")
    return int(digits)
