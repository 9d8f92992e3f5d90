"""Send each class of problem to the code that solves it."""

from collections.abc import Callable, Mapping

import sympy as sp

from adomian.problem import Problem
from adomian.solver.equations.models import beyond_one_interval
from adomian.solver.request import SolveRequest
from adomian.solver.solved import SearchResult, SolvedProblem
from adomian.solver.standard import solve_standard
from adomian.solver.standard_form import for_tracing, solve_transformed


def find_states(problem: Problem, values: Mapping[str, sp.Expr], request: SolveRequest) -> SearchResult:
    if beyond_one_interval(problem):
        return solve_transformed(problem, values, request)
    return solve_standard(problem, values, request)


def traceable(
    problem: Problem, values: Mapping[str, sp.Expr], *other_values: Mapping[str, sp.Expr]
) -> tuple[Problem, Mapping[str, sp.Expr], Callable[[SolvedProblem], SolvedProblem]]:
    """A problem in standard form, the values of its further parameters, and the way back from its states.

    `values` are those at which the branch starts, and `other_values` any that it will reach.
    """
    if beyond_one_interval(problem):
        return for_tracing(problem, values, *other_values)
    return problem, {}, lambda solved: solved
