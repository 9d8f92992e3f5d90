"""The states on a half-line.

The first is found on a short interval, where the problem is mild, and followed as the cut moves outwards. The others
are sought on an interval that is just long enough for the first. Those that do not settle were made by the cut.
"""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from adomian.errors import ConvergenceError
from adomian.expressions.atoms import PointValue
from adomian.solver.deadline import OutOfTime
from adomian.solver.request import SolveRequest
from adomian.solver.solved import SearchResult, SolvedProblem
from adomian.solver.standard import at_values
from adomian.solver.standard_form.cuts import ROUGHLY_SETTLED, MovingCut
from adomian.solver.standard_form.distances import SAME_STATE, distance
from adomian.solver.standard_form.families import is_one_of_a_family
from adomian.solver.standard_form.finite_search import search_finite
from adomian.solver.standard_form.form import StandardForm, Values, exact
from adomian.solver.standard_form.sizes import balancing_size, bending
from adomian.solver.standard_form.starts import starting_constants

# Multiples of the natural length, at which the first state is tried. A user's guess is meant for a long interval.
_FIRST_CUTS, _FIRST_CUTS_OF_GUESS = (1 / 2, 2, 1 / 4), (4, 2, 16)
_BEYOND_POINTS = 8  # so that even the shortest first cut lies well beyond every point of a condition
_PATIENCE_WITH_OTHERS = 3  # steps
_FAMILY = (
    "The conditions at infinity do not single out a state: a whole family meets them. The one given settles fastest."
)


class HalfLineSearch:
    def __init__(self, form: StandardForm, values: Values, request: SolveRequest) -> None:
        self._form, self._values, self._request = form, values, request
        self._where = at_values(form.problem, values)
        self._cuts: list[MovingCut] = []  # one for each state
        self._search = SearchResult([], "")  # the last one, on a finite interval

    def run(self) -> SearchResult:
        try:
            length = self._natural_length()
            self._first_state(length)
            has_first = any(cut.is_settled for cut in self._cuts)
            if not self._search.is_complete and (self._request.every or not has_first):
                self._other_states(next((cut.first_rough_length for cut in self._cuts), None) or 4 * length)
        except OutOfTime:
            return self._result(self._request.deadline.excuse)
        return self._result("")

    def _natural_length(self) -> float:
        form, problem = self._form, self._form.extended
        constants = next(starting_constants(form, form.with_cut(self._values, 1)), {}) if problem.constants else {}
        length = balancing_size(lambda cut: bending(form.standard, form.with_cut(self._values, cut), constants))
        for value in sp.Tuple(*(condition.residual for condition in problem.conditions)).atoms(PointValue):
            left, right = problem.intervals[value.unknown]
            offset = exact(value.point - left, self._values)
            if right is sp.oo and offset.is_number and offset.is_finite:
                length = max(length, _BEYOND_POINTS * float(offset))
        return length

    def _first_state(self, length: float) -> None:
        for multiple in _FIRST_CUTS if self._request.guess is None else _FIRST_CUTS_OF_GUESS:
            if cuts := self._states_at(multiple * length, every=False):
                self._cuts = cuts
                cuts[0].settle(is_unique=self._search.is_complete)
                return

    def _other_states(self, length: float) -> None:
        cuts = self._states_at(length, every=True)
        for known in self._cuts:  # one of them is the first state again
            nearest = min(cuts, key=lambda cut: distance(cut.state, known.state), default=None)
            if nearest and distance(nearest.state, known.state) < ROUGHLY_SETTLED:
                cuts.remove(nearest)
        for cut in cuts:
            cut.settle(patience=_PATIENCE_WITH_OTHERS)
            if all(distance(cut.state, known.state) > SAME_STATE for known in self._cuts if known.is_settled):
                self._cuts.append(cut)

    def _states_at(self, length: float, *, every: bool) -> list[MovingCut]:
        states: list[SolvedProblem] = []
        with suppress(ConvergenceError):
            values = self._form.with_cut(self._values, length)
            self._search = search_finite(self._form, values, replace(self._request, digits=None, every=every))
            states = self._search.solutions
        if every or not states:
            self._request.deadline.check()
        return [MovingCut(self._form, self._values, self._request, state) for state in states]

    def _result(self, excuse: str) -> SearchResult:
        """`excuse` says why the search was cut short, if it was."""
        settled = [cut for cut in self._cuts if cut.is_settled]
        kept = settled or [cut for cut in self._cuts if cut.is_usable][:1]
        if not kept:
            reasons = [cut.failure or "the state kept changing as the interval grew" for cut in self._cuts]
            reason = excuse or next(iter(reasons), "none was found on the intervals that were tried")
            raise ConvergenceError(
                f"No steady state was resolved on the half-line{self._where}: {reason}. Check the conditions at "
                "infinity, give a guess, or end the interval at a parameter."
            )
        warnings = [self._slow_decay(cut) for cut in kept if cut.is_algebraic or not cut.is_settled]
        if excuse:
            warnings.append(f"The list of states may be short{self._where}: {excuse}.")
        elif self._request.every or self._request.guess is not None:
            warnings += self._search.warnings
        is_complete, account = self._search.is_complete, self._search.searched
        if any(is_one_of_a_family(cut.state) for cut in kept):
            is_complete, account = False, _FAMILY
            warnings.append(_FAMILY)
        elif excuse and not is_complete:
            account = "The search was cut short."
        elif self._request.every and len(self._cuts) > len(kept):
            account += " States that kept changing with the cut were left out."
        states = [self._finished(cut) for cut in (kept if self._request.every else kept[:1])]
        searched = f"The half-line was cut at a length of {kept[0].length:.3g}. {account}"
        return SearchResult(states, searched, is_complete, warnings)

    def _slow_decay(self, cut: MovingCut) -> str:
        decay = "algebraically, not exponentially" if cut.is_algebraic else "slowly"
        return (
            f"The state{self._where} approaches its limit at infinity {decay}. Its profile is right to about "
            f"{cut.error:.0e} of its largest value, and integrals out to infinity are less accurate. When the cut last "
            f"moved, to a length of {cut.length:.3g}, the values at the left end changed by "
            f"{cut.change_at_left_end:.0e}."
        )

    def _finished(self, cut: MovingCut) -> SolvedProblem:
        digits = self._request.digits
        if digits is None:
            return replace(cut.state, error=cut.state.error + cut.error)
        try:
            state = cut.with_digits(digits)
        except OutOfTime:
            raise ConvergenceError(f"A state was found{self._where}, but {self._request.deadline.excuse}.") from None
        if state is None:
            raise ConvergenceError(
                f"A state was found{self._where}, but it approaches its limit at infinity too slowly for {digits} "
                "digits. Ask for none."
            )
        return state
