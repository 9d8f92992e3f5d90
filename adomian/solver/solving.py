"""The entry point: from a problem and values to its steady states."""

import warnings
from collections.abc import Mapping
from functools import partial
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp

from adomian.errors import AdomianError, ConvergenceError
from adomian.expressions.atoms import Jet
from adomian.printing import as_text
from adomian.problem import Problem
from adomian.solver.equations.case import Case, working_precision
from adomian.solver.equations.model import check_problem, model_for
from adomian.solver.findings import Finding, Sharpen
from adomian.solver.marching.profile import Solution
from adomian.solver.multiple_shooting.matching import Unsolved
from adomian.solver.search import Search
from adomian.solver.state import SteadyState, SteadyStates
from adomian.solver.uniqueness.comparison import comparisons
from adomian.solver.uniqueness.intervals import ENTIRE
from adomian.solver.uniqueness.theorem import quick_proof

MOST_DIGITS = 1000


def solve(
    problem: Problem, values: Mapping[Any, object] | None = None, *, digits: int | None = None, every: bool = True
) -> SteadyStates:
    """Every steady state found, right to 1e-10 or to `digits` digits. With `every=False`, one is enough.

    The list is empty if the search ended without finding a state. If it failed, ConvergenceError is raised.
    """
    check_problem(problem)
    if digits is not None and (
        isinstance(digits, bool) or not isinstance(digits, Integral) or not 1 <= int(digits) <= MOST_DIGITS
    ):
        raise AdomianError(f"digits must be a whole number from 1 to {MOST_DIGITS}, but is {digits!r}.")
    return solve_exactly(problem, problem.values(values), digits and int(digits), every=every)


def solve_exactly(
    problem: Problem, values: Mapping[str, sp.Expr], digits: int | None, *, every: bool = True
) -> SteadyStates:
    case = Case.of(model_for(problem, values), values)
    found, searched, is_complete = search_states(case, values, every=every)
    if digits is None:
        solutions = [finding.solution for finding in found]
    else:
        with working_precision(digits):
            case = Case.of(case.model, values, digits)
            solutions = [_sharpened(finding.sharpen, case, values) for finding in found]
    states = [as_state(problem, values, case, solution) for solution in solutions]
    if len(case.points) > 1:
        _warn_of_negative_reactants(case.model.unconfined_reactants, states)
    return SteadyStates(states, searched, is_complete=is_complete)


def search_states(case: Case, values: Mapping[str, sp.Expr], *, every: bool) -> tuple[list[Finding], str, bool]:
    """The states in order, an account of the search, and whether no other state can exist."""
    parts = comparisons(case, values)
    proof = quick_proof(parts)
    if not proof and case.model.is_linear and not (case.model.bounded or case.has_empty_state):
        proof = "the problem is linear, and not singular"
    search = Search(
        case,
        partial(Case.of, case.model, values),
        every=every,
        is_unique=bool(proof),
        limits=lambda: parts[0].admissible if len(parts) == 1 else ENTIRE,
    )
    with np.errstate(all="ignore"):  # attempts that overflow are dropped
        search.run()
    searched, doubts = _account(search, proof, every), "; ".join(dict.fromkeys(search.doubts))
    if doubts and not search.found:
        raise ConvergenceError(f"No steady state was resolved{_at(values)}: {doubts}.")
    is_complete = bool(search.found) and (bool(proof) or search.is_initial_value_problem)
    if doubts and every and not is_complete:
        searched += f" In particular, {doubts}."
        warnings.warn(f"The list of states may be short{_at(values)}: {doubts}.", RuntimeWarning, stacklevel=4)
    return search.found.in_order(), searched, is_complete


def as_state(problem: Problem, values: Mapping[str, sp.Expr], case: Case, solution: Solution) -> SteadyState:
    interval, error = (case.left, case.right), solution.error if case.digits else float(solution.error)
    return SteadyState(
        problem, values, case.digits, interval, error, solution.dead_core, solution.profile, case.model.bounds
    )


def _warn_of_negative_reactants(reactants: list[sp.Expr], states: list[SteadyState]) -> None:
    for reactant, state in product(reactants, states):
        (jet,) = reactant.atoms(Jet)
        left, right = map(float, state.interval)
        values = state[jet.name](np.linspace(left, right, 65)[1:-1]).astype(float)
        if min(state.number(reactant.xreplace({jet: sp.Float(value)})) for value in (values.min(), values.max())) < 0:
            warnings.warn(
                f"At order zero the reaction goes on where {as_text(reactant)} is negative. If that is a "
                "concentration, list it under `nonnegative` to get a dead core instead.",
                RuntimeWarning,
                stacklevel=4,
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


def _account(search: Search, proof: str | None, every: bool) -> str:
    if search.is_initial_value_problem:
        return "An initial value problem needs no search."
    if search.found and proof:
        return f"There is no other state: {proof}."
    if search.found and not every:
        return "The search ended at the first state."
    return f"Searched {'; '.join(dict.fromkeys(search.ranges))}. This does not prove that there is no other state."


def _at(values: Mapping[str, sp.Expr]) -> str:
    return " at " + ", ".join(f"{name} = {float(value):.10g}" for name, value in values.items()) if values else ""
