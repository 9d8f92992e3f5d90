"""Read what the user gives as a guess: formulas in the variable and the parameters, or a neighbouring state."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue
from adomian.printing import as_text
from adomian.problem import Problem
from adomian.problem.keys import named
from adomian.solver.request import Guess
from adomian.solver.series.arithmetic import ARRAYS, UNDEFINED, Array
from adomian.solver.series.routine import Routine
from adomian.solver.solved import SolvedProblem, UnknownProfile
from adomian.solver.standard_form.starts import as_guess
from adomian.solver.state import SteadyState


def read_guess(problem: Problem, values: Mapping[str, sp.Expr], given: object) -> Guess | None:
    if given is None:
        return None
    if isinstance(given, SteadyState):
        return _from_state(problem, given.solved)
    names = [*problem.unknowns, *problem.constants]
    if not isinstance(given, Mapping):
        if len(problem.unknowns) > 1:
            raise AdomianError(
                f"There are several unknowns, so say whose guess this is, as in guess={{'{names[0]}': ...}} "
                f"or --guess {names[0]}=..."
            )
        given = {names[0]: given}
    guess = {}
    for name, formula in named(given, "guess", "an unknown").items():
        if name not in names:
            raise AdomianError(f"There is a guess for {name}, but the unknowns are {', '.join(names)}.")
        guess[name] = partial(_derivative, _formula(problem, values, name, formula), problem.variable)
    return guess


def _formula(problem: Problem, values: Mapping[str, sp.Expr], name: str, given: object) -> sp.Expr:
    formula = problem.read(given, f"guess for {name}")
    formula = formula.xreplace({sp.Symbol(parameter): value for parameter, value in values.items()})
    if formula.has(Jet, PointValue, DefiniteIntegral) or formula.free_symbols - {problem.variable}:
        raise AdomianError(
            f"The guess for {name}, {as_text(formula)}, holds an unknown. Use {problem.variable} and parameters only."
        )
    return formula


def _derivative(formula: sp.Expr, variable: sp.Symbol, x: Array, order: int) -> Array:
    try:
        return Routine.of([formula.diff(variable, order)], [variable]).on(ARRAYS)(x)[0] + 0 * x
    except UNDEFINED:
        return np.full(x.shape, np.nan)


def _from_state(problem: Problem, state: SolvedProblem) -> Guess:
    if not set(problem.unknowns) & set(state.profiles):
        raise AdomianError(
            f"The guess is a state of {', '.join(state.profiles)}, but the unknowns are {', '.join(problem.unknowns)}."
        )
    state = state.converted(float)
    guess = {name: partial(_within, profile) for name, profile in state.profiles.items()}
    return {**guess, **as_guess(state.constants)}


def _within(profile: UnknownProfile, x: Array, order: int) -> Array:
    """Beyond its own interval, a state goes on in a straight line."""
    nearest = np.clip(x, *profile.interval)
    if order == 0:
        return profile.at(nearest) + np.where(x == nearest, 0, profile.at(nearest, 1) * (x - nearest))
    return profile.at(nearest, order) * ((x == nearest) | (order == 1))
