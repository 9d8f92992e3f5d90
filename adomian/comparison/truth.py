"""The true states at one set of parameter values, and how far an approximation is from the nearest of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from adomian.algebra.precision import flint_bits
from adomian.comparison.balls import by_symbol, real_ball, real_value, real_values
from adomian.comparison.measures import SOLVER_ERROR, Array, relative_error
from adomian.comparison.profiles import TrueProfile, own_interval, true_profile
from adomian.errors import AdomianError
from adomian.problem import Jet, Problem
from adomian.solver import SteadyState, solve_quietly

Approximation = float | Callable[[Array], Array]  # a number, or a profile as a function of the positions

CLOSE = 0.05  # a relative distance from a state that is no accident
_UNDERFLOW = 1e-300
_PRECISE_DIGITS = 15


@dataclass(frozen=True)
class Deviation:
    """The relative error against one state, with both values at the position where it is largest."""

    error: float
    approximate: float
    true: float
    position: float | None  # None for a number
    state: SteadyState

    def at(self, jet: Jet, position: float, approximate: float) -> "Deviation":
        """From the same state, at one further position."""
        left, right = own_interval(self.state, jet.unknown)
        if not left <= position <= right:
            return self
        true = float(self.state[jet](position))
        size = max(true_profile(self.state, jet).sizes[0], abs(true))
        return Deviation(relative_error((approximate - true) / size, 0.0), approximate, true, position, self.state)


@dataclass(frozen=True)
class TrueStates:
    """`failure` is the solver's message if it failed. With no states and no failure, its search found none."""

    states: tuple[SteadyState, ...] = ()
    failure: str = ""
    warnings: tuple[str, ...] = ()
    _profiles: dict[tuple[int, Jet], TrueProfile] = field(default_factory=dict, repr=False, compare=False)

    def profile(self, state: SteadyState, jet: Jet) -> TrueProfile:
        key = id(state), jet
        if key not in self._profiles:
            self._profiles[key] = true_profile(state, jet)
        return self._profiles[key]

    def deviation(self, state: SteadyState, subject: sp.Expr | str, approximation: Approximation) -> Deviation | None:
        """None if the subject has no finite value in that state."""
        if not callable(approximation):
            true = true_value(state, subject)
            if true is None:
                return None
            return Deviation(relative_error(approximation, true), float(approximation), true, None, state)
        profile = self.profile(state, Jet(subject) if isinstance(subject, str) else subject)
        values = np.broadcast_to(approximation(profile.positions), profile.positions.shape)
        errors = profile.errors(values)
        worst = int(errors.argmax())
        return Deviation(
            float(errors[worst]),
            float(values[worst]),
            float(profile.values[worst]),
            float(profile.positions[worst]),
            state,
        )

    def nearest(self, subject: sp.Expr | str, approximation: Approximation) -> Deviation | None:
        """From the state that is nearest to the approximation. None if no state gives the subject a value.

        A state that is not plausible counts only if the approximation is close to it.
        """
        deviations = filter(None, (self.deviation(state, subject, approximation) for state in self.states))
        counted = (each for each in deviations if each.error <= CLOSE or each.state in self.plausible_states)
        return min(counted, key=lambda deviation: deviation.error, default=None)

    @cached_property
    def plausible_states(self) -> tuple[SteadyState, ...]:
        """Without those that make an unknown negative which another state does not, as u^4 does for a temperature."""
        if len(self.states) < 2:
            return self.states
        jets = [Jet.of(name) for name in self.states[0].problem.unknowns]
        signed = [jet for jet in jets if not all(self.is_negative(state, jet) for state in self.states)]
        plausible = (state for state in self.states if not any(self.is_negative(state, jet) for jet in signed))
        return tuple(plausible) or self.states

    def is_negative(self, state: SteadyState, jet: Jet) -> bool:
        profile = self.profile(state, jet)
        return bool((profile.values / profile.sizes).min() < -10 * SOLVER_ERROR)

    def nearest_to_formula(self, subject: sp.Expr, formula: sp.Expr) -> Deviation | None:
        """The same for a formula in the parameters, and in the variable if the subject is a jet."""
        if not self.states:
            return None
        problem, point = self.states[0].problem, by_symbol(self.states[0].values)
        if not isinstance(subject, Jet):
            ball = real_ball(formula, point)
            deviation = self.nearest(subject, float(ball))
            return None if deviation is None else _without_underflow(deviation, subject, ball)
        # An end such as 1/3 stays exact, since the nearest double may lie outside, where the formula is not real.
        ends = {real_value(end, point): end.xreplace(point) for end in sp.Tuple(*problem.intervals[subject.unknown])}

        def along(positions: Array) -> Array:
            exact = [ends.get(position, position) for position in positions.tolist()]
            return np.array(real_values(formula, point, problem.variable, exact))

        return self.nearest(subject, along)

    @property
    def why_unknown(self) -> str:
        """Why `nearest` gave None, as a clause."""
        if self.failure:
            return f"the solver gave no answer ({self.failure.partition('. ')[0].rstrip('.')})"
        return "the true value is not finite" if self.states else "no steady state was found"


def true_states(
    problem: Problem, values: Mapping[Any, object], *, every: bool = True, digits: int | None = None
) -> TrueStates:
    """Solve without raising or warning, as the many points of a scan need."""
    try:
        states = solve_quietly(problem, problem.values(values), every=every, digits=digits)
    except AdomianError as error:
        return TrueStates(failure=str(error))
    return TrueStates(tuple(states), warnings=tuple(states.warnings))


def _without_underflow(deviation: Deviation, subject: sp.Expr, approximate: arb) -> Deviation:
    """In doubles exp(-1000) and exp(-2000) are both zero. The solver's precise numbers have no such floor."""
    state = deviation.state
    if abs(deviation.true) > _UNDERFLOW or state.dead_core or not approximate.is_finite():
        return deviation
    try:
        states = solve_quietly(state.problem, state.values, digits=_PRECISE_DIGITS, every=False, guess=state)
        digits = str(states[0][subject]) if states else "0"
    except AdomianError:
        return deviation
    with flint_bits(64):
        true = arb(digits)
        if not 0 < abs(true) < _UNDERFLOW:  # it is really zero
            return deviation
        return replace(deviation, error=float(abs(approximate / true - 1)))


def true_value(state: SteadyState, quantity: sp.Expr | str) -> float | None:
    """None where the quantity has no finite value."""
    try:
        return float(state[quantity])
    except AdomianError:
        return None
