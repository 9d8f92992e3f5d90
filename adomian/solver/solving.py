"""The entry point: from a problem and values to its steady states."""

import warnings
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import sympy as sp

from adomian.errors import AdomianError, ConvergenceError
from adomian.problem import Problem
from adomian.solver.case import Case, working_precision
from adomian.solver.matching import Unsolved
from adomian.solver.model import model_for
from adomian.solver.profile import Solution
from adomian.solver.search import Search, Sharpen
from adomian.solver.state import SteadyState, SteadyStates
from adomian.solver.theorem import quick_proof

MOST_DIGITS = 1000


def solve(
    problem: Problem, values: Mapping[Any, object] | None = None, *, digits: int | None = None, every: bool = True
) -> SteadyStates:
    """Every steady state found, right to 1e-10 or to `digits` digits. With `every=False`, one is enough.

    The list is empty if the search ended without finding a state. If it failed, ConvergenceError is raised.
    """
    if not isinstance(problem, Problem):
        raise AdomianError(f"solve takes a Problem, but got {problem!r}. Make one with adomian.load or Problem.")
    if digits is not None and (
        isinstance(digits, bool) or not isinstance(digits, Integral) or not 1 <= int(digits) <= MOST_DIGITS
    ):
        raise AdomianError(f"digits must be a whole number from 1 to {MOST_DIGITS}, but is {digits!r}.")
    return solve_exactly(problem, problem.values(values), digits and int(digits), every=every)


def solve_exactly(
    problem: Problem, values: Mapping[str, sp.Expr], digits: int | None, *, every: bool = True
) -> SteadyStates:
    case = Case.of(model_for(problem, values), values)
    proof = quick_proof(case, values)
    search = Search(case, lambda digits: Case.of(case.model, values, digits), single=bool(proof) or not every)
    search.run()
    searched = _account(search, proof, every)
    if search.doubts and not search.found:
        raise ConvergenceError(f"No steady state was resolved{_at(values)}: {'; '.join(search.doubts)}. {searched}")
    is_complete = bool(search.found) and (bool(proof) or search.is_initial_value_problem)
    if search.doubts and every and not is_complete:
        searched += f" But {'; '.join(search.doubts)}."
        warnings.warn(f"The list of states may be short{_at(values)}. {searched}", RuntimeWarning, stacklevel=3)
    found = sorted(search.found, key=lambda entry: _departure(case, entry[0])) if search.found[1:] else search.found
    with working_precision(digits):
        if digits is not None:
            case = Case.of(case.model, values, digits)
        solutions = [solution if digits is None else _sharpened(sharpen, case, values) for solution, sharpen in found]
    states = [as_state(problem, values, case, solution) for solution in solutions]
    return SteadyStates(states, searched, is_complete=is_complete)


def as_state(problem: Problem, values: Mapping[str, sp.Expr], case: Case, solution: Solution) -> SteadyState:
    error = float(solution.error) if solution.error > 1e-300 or case.digits is None else solution.error
    interval = (case.left, case.right)
    return SteadyState(
        problem, values, case.digits, interval, error, solution.dead_core, solution.profile, case.model.bounds
    )


def _sharpened(sharpen: Sharpen, case: Case, values: Mapping[str, sp.Expr]) -> Solution:
    try:
        solution = sharpen(case)
    except Unsolved:
        solution = None
    if solution is None or not solution.error <= case.accuracy:
        raise ConvergenceError(
            f"A state was found{_at(values)}, but did not converge to {case.digits} digits. Ask for fewer."
        )
    return solution


def _departure(case: Case, solution: Solution) -> tuple[float, float]:
    """How far a state is from the values that the conditions impose. Mirror images tie, and go by their first slope."""
    samples = solution.profile.samples(case)
    values = [j for j, jet in enumerate(case.model.jets) if jet.order == 0]
    gap = sum(abs(state[j] - case.levels[j]) / case.scales[j] for state in samples for j in values)
    return float(f"{gap:.9g}"), -samples[0][-1]


def _account(search: Search, proof: str | None, every: bool) -> str:
    if search.is_initial_value_problem:
        return "An initial value problem needs no search."
    if search.found and proof:
        return f"There is no other state: {proof}."
    if search.found and not every:
        return "The search ended at the first state."
    return f"Searched {'; '.join(search.ranges)}. This does not prove that there is no other state."


def _at(values: Mapping[str, sp.Expr]) -> str:
    return " at " + ", ".join(f"{name} = {float(value):.10g}" for name, value in values.items()) if values else ""
