"""Send each class of problem to the code that solves it."""

from collections.abc import Callable, Mapping

import sympy as sp

from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.solver.equations.models import beyond_one_interval
from adomian.solver.request import SolveRequest
from adomian.solver.solved import SearchResult, SolvedProblem
from adomian.solver.standard import solve_standard


def find_states(problem: Problem, values: Mapping[str, sp.Expr], request: SolveRequest) -> SearchResult:
    _refuse_extensions(problem)
    return solve_standard(problem, values, request)


def traceable(
    problem: Problem, values: Mapping[str, sp.Expr]
) -> tuple[Problem, Mapping[str, sp.Expr], Callable[[SolvedProblem], SolvedProblem]]:
    """A problem in standard form, the values of its further parameters, and the way back from its states."""
    _refuse_extensions(problem)
    return problem, {}, lambda solved: solved


def _refuse_extensions(problem: Problem) -> None:
    if extensions := beyond_one_interval(problem):
        raise AdomianError(f"The solver cannot treat {' or '.join(extensions)}.")
