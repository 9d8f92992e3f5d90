"""Solve a problem in standard form: ordinary equations and conditions on one finite interval."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from adomian.errors import ConvergenceError
from adomian.expressions.atoms import Jet
from adomian.printing import as_text
from adomian.problem import Problem
from adomian.solver.deadline import OutOfTime
from adomian.solver.equations.case import Case
from adomian.solver.equations.models import model_for
from adomian.solver.marching.solution import NotConverged, Solution
from adomian.solver.request import SolveRequest
from adomian.solver.search.findings import FoundState
from adomian.solver.search.plan import follow_guess, search
from adomian.solver.solved import SearchResult, SolvedProblem


def solve_standard(problem: Problem, values: Mapping[str, sp.Expr], request: SolveRequest) -> SearchResult:
    """`values` are exact. It raises ConvergenceError if no state was found, and the search left a doubt."""
    case = Case(model_for(problem, values), values, None, request.deadline)
    if request.only_guess and request.guess is not None:
        result = follow_guess(case, request.guess)
    else:
        result = search(case, every=request.every, guess=request.guess)
    doubts, searched, is_complete = list(result.warnings), result.searched, result.is_complete
    solutions = [state.solution for state in result.states]
    if request.digits is not None:
        case, solutions = case.with_digits(request.digits), []
        try:
            for state in result.states:
                solutions.append(_refined(problem, state, case))
        except OutOfTime:
            doubts.append(f"a state was found, but {request.deadline.excuse} before it had {request.digits} digits")
            is_complete = False
    if doubts and not solutions:
        raise ConvergenceError(f"No steady state was resolved{at_values(problem, values)}: {'; '.join(doubts)}.")

    warnings = []
    if doubts:
        searched += f" In particular, {'; '.join(doubts)}."
        headline = "The list of states may be short" if request.every else "This may not be the state that was wanted"
        warnings.append(f"{headline}{at_values(problem, values)}: {'; '.join(doubts)}.")
    states = [as_solved(problem, case, solution) for solution in solutions]
    if len(case.points) > 1:
        warnings += [_negative_reactant(r) for r in case.model.unconfined_reactants if _turns_negative(r, states)]
    return SearchResult(states, searched, is_complete, warnings)


def as_solved(problem: Problem, case: Case, solution: Solution) -> SolvedProblem:
    return SolvedProblem.of(problem, case.values, case.digits, (case.left, case.right), case.model.bounds, solution)


def at_values(problem: Problem, values: Mapping[str, sp.Expr]) -> str:
    return f" at {problem.values_text(values)}" if values else ""


def _refined(problem: Problem, state: FoundState, case: Case) -> Solution:
    advice = "Ask for fewer."
    try:
        with np.errstate(all="ignore"):
            solution = state.refine(case)
        if solution.error <= case.accuracy:
            return solution
    except NotConverged as failure:
        advice = str(failure) or advice
    where = at_values(problem, case.values)
    raise ConvergenceError(f"A state was found{where}, but did not converge to {case.digits} digits. {advice}")


def _turns_negative(reactant: sp.Expr, states: list[SolvedProblem]) -> bool:
    (jet,) = reactant.atoms(Jet)
    for state in states:
        profile = state.profiles[jet.unknown].converted(float)
        values = profile.at(np.linspace(*profile.interval, 65)[1:-1])
        if any(state.number(reactant.xreplace({jet: sp.Float(v)})) < 0 for v in (values.min(), values.max())):
            return True
    return False


def _negative_reactant(reactant: sp.Expr) -> str:
    return (
        f"At order zero the reaction goes on where {as_text(reactant)} is negative. If that is a "
        "concentration, list it under `nonnegative` to get a dead core instead."
    )
