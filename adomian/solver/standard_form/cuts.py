"""Move the cut of a half-line outwards, until one state no longer changes.

Where a state decays as exp(-k x), the change from one cut L to the next is about exp(-k L), and the error at the next
is smaller. The change is stated as the error. Where it decays as x^-p, the changes still to come form a geometric
series, whose sum is stated.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp

from adomian.errors import ConvergenceError
from adomian.solver.equations.case import ACCURACY
from adomian.solver.request import SolveRequest
from adomian.solver.solved import SolvedProblem, UnknownProfile
from adomian.solver.standard_form.distances import SAME_STATE, distance
from adomian.solver.standard_form.finite_search import follow_guess, search_finite
from adomian.solver.standard_form.form import StandardForm, Values
from adomian.solver.standard_form.starts import as_guess
from adomian.solver.standard_form.tails import gap_to_tails, jumps_at_cut, tail_residual, with_tails

ROUGHLY_SETTLED = 1e-2  # a change below this shows that the cut is beyond the state's own length

# Factors by which the cut grows in one step
_USUAL_GROWTH, _LEAST_GROWTH, _ALGEBRAIC_GROWTH = 2.0, 1.3, 4.0
_MOST_STEPS = 40  # enough for a decay as 1/x
_MOST_STEPS_WITH_DIGITS = 8
_MOST_TURNS = 100  # with more, and no sign of settling, the state oscillates for ever
_BEYOND = np.geomspace(1, 1e4, 2000)  # multiples of the cut, at which a far source is looked for
_RESIDUAL_SLACK = 1e3  # rounding errors in a tail's residual are multiplied by the length of the cut
_NO_SOLUTION = 100.0  # a residual this large has had room to act, and did not


class MovingCut:
    """`state` is the latest one, and `error` what the cut adds to its own. `failure` says why it cannot settle."""

    def __init__(self, form: StandardForm, values: Values, request: SolveRequest, state: SolvedProblem) -> None:
        self._form, self._values, self._request = form, values, request
        self.state = self._previous = with_tails(state)
        self.error = math.inf
        self.failure = ""
        self.is_algebraic = False
        self.first_rough_length: float | None = None  # the shortest cut at which it had roughly settled
        self._power = 0.0
        self._is_unique = False

    @property
    def length(self) -> float:
        return self._length_of(self.state)

    @property
    def is_settled(self) -> bool:
        return self.state.error + self.error <= ACCURACY

    @property
    def change_at_left_end(self) -> float:
        return distance(self._previous, self.state, at_left_ends=True)

    @property
    def is_usable(self) -> bool:
        """Whether it is worth giving with a warning: either all of it is roughly right, or its left end is right."""
        return self.error < ROUGHLY_SETTLED or (self.error < 1 and self.change_at_left_end < SAME_STATE)

    def settle(self, *, patience: int = _MOST_STEPS, is_unique: bool = False) -> None:
        """It gives up if the state has not roughly settled after `patience` steps.

        The only state of a problem cannot be mistaken for another, so any method may find it again.
        """
        self._is_unique = is_unique
        growth = _USUAL_GROWTH
        for step in range(1, _MOST_STEPS + 1):
            if state := self._moved(self.state, self.length * growth, None):
                growth = min(self._accept(state), growth**2)
            elif growth > _LEAST_GROWTH:
                growth = math.sqrt(growth)
            else:
                self.failure = f"the state was lost when the interval grew beyond a length of {self.length:.3g}"
            if self.is_settled or self.failure or (step >= patience and self.first_rough_length is None):
                return

    def with_digits(self, digits: int) -> SolvedProblem | None:
        """None if it settles too slowly. The digits that a cut allows grow at least in proportion to it."""
        if self.is_algebraic or not self.is_settled:
            return None
        reached = -math.log10(max(self.error, 1e-16))
        length = self._length_of(self._previous) * max(1, (digits + 1) / reached)
        state = self._moved(self.state, length, digits)
        for _ in range(_MOST_STEPS_WITH_DIGITS):
            length *= _LEAST_GROWTH
            if state is None or (longer := self._moved(state, length, digits)) is None:
                break
            error = longer.error + distance(state, longer)
            if error <= longer.number(sp.Integer(10) ** -digits):
                return replace(longer, error=error)
            state = longer
        return None

    def _accept(self, state: SolvedProblem) -> float:
        """Take the state at a longer cut, and give the growth for the next step."""
        shorter, change, power = self.length, distance(self.state, state), self._decay_power(state)
        if change < ACCURACY:
            change = max(change, tail_residual(state, _BEYOND) / _RESIDUAL_SLACK)
        self._previous, self.state = self.state, state
        if power < math.inf:  # below the noise it cannot be measured
            self.is_algebraic = abs(power - self._power) < power / 10
        self._power = power
        ratio = (shorter / self.length) ** power if power > 0 else 1.0
        to_come = change * max(1, 2 * ratio / (1 - ratio)) if ratio < 1 else math.inf
        self.error = min(to_come, self.error + change)
        if change > ROUGHLY_SETTLED:
            self.failure = _why_it_cannot_settle(state)
            return _USUAL_GROWTH
        self.first_rough_length = self.first_rough_length or self.length
        if self.is_algebraic:
            return _ALGEBRAIC_GROWTH
        needed = shorter * math.log(ACCURACY / 1000) / math.log(max(change, 1e-300))
        return min(max(needed / self.length, _LEAST_GROWTH), _USUAL_GROWTH)

    def _decay_power(self, state: SolvedProblem) -> float:
        """The p of a decay as x^-p, from the states halfway to their cuts. In an exponential decay it keeps rising."""
        before, now = (gap_to_tails(each, 1 / 2) for each in (self.state, state))
        if now < ACCURACY / 10:
            return math.inf
        return math.log(max(before, ACCURACY / 10) / now) / math.log(self._length_of(state) / self.length)

    def _moved(self, state: SolvedProblem, length: float, digits: int | None) -> SolvedProblem | None:
        known = state if state.digits is None else state.converted(float)
        guess = {**{unknown: profile.at for unknown, profile in known.profiles.items()}, **as_guess(known.constants)}
        values, request = self._form.with_cut(self._values, length), replace(self._request, digits=digits)
        moved = follow_guess(self._form, values, request, self._form.mapped_guess(guess, values))
        if moved is None and self._is_unique:
            with suppress(ConvergenceError):
                result = search_finite(self._form, values, replace(request, every=False, guess=None))
                moved = next(iter(result.solutions), None)
        return None if moved is None else with_tails(moved)

    def _length_of(self, state: SolvedProblem) -> float:
        return float(state.values[str(self._form.cut)])


def _why_it_cannot_settle(state: SolvedProblem) -> str:
    if jumps_at_cut(state) and tail_residual(state, _BEYOND[-1:]) > _NO_SOLUTION:
        return "the limit that the conditions ask for does not satisfy the equations"
    if max(map(_turns, state.profiles.values())) > _MOST_TURNS:
        return "the solution oscillates without settling"
    return ""


def _turns(profile: UnknownProfile) -> int:
    """How often a slope that is not small changes its sign."""
    slopes = profile.at(np.linspace(profile.joins[0], profile.joins[-1], 8 * len(profile.joins)), 1)
    signs = np.sign(slopes[abs(slopes) > ROUGHLY_SETTLED * abs(slopes).max()])
    return int(np.count_nonzero(np.diff(signs)))
