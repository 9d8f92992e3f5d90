"""The states on a half-line: cut it off, and move the cut outwards until the state no longer changes.

Where a state decays as exp(-k x), the change from one cut L to the next is about exp(-k L), and the error at the next
is far smaller. The change is stated as the error. Where it decays as a power of x, the changes form a geometric
series, whose sum is stated.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import sympy as sp

from adomian.errors import ConvergenceError
from adomian.expressions.atoms import PointValue
from adomian.solver.deadline import OutOfTime
from adomian.solver.equations.case import ACCURACY
from adomian.solver.request import Guess, SolveRequest
from adomian.solver.solved import SearchResult, SolvedProblem
from adomian.solver.standard import at_values
from adomian.solver.standard_form.distances import SAME_STATE, distance
from adomian.solver.standard_form.finite_search import follow_guess, search_finite
from adomian.solver.standard_form.form import StandardForm, Values, exact
from adomian.solver.standard_form.sizes import balancing_size, bending
from adomian.solver.standard_form.starts import as_guess, starting_constants
from adomian.solver.standard_form.tails import tail_residual, with_tails

_GROWTH, _LEAST_GROWTH, _MOST_GROWTH = 2.0, 1.15, 4.0  # of the cut, in one step
_MOST_CUTS = 40  # enough for a decay as 1/x
_MOST_CUTS_OF_OTHERS = 10  # a further state that has not settled by then is one that the cut made
_MOST_PIECES = 400  # with more, and no sign of settling, the state oscillates for ever
_WIDE_ENOUGH = 1e-2  # the change at the cut where further states are sought
_USABLE = 1e-2  # the error above which a state is not given at all
_BEYOND = np.geomspace(1, 1e4, 2000)  # multiples of the cut, at which a far source is looked for
_FAR_OFF = np.array([1e6])
_NO_SOLUTION = 1e6  # a residual this large has had room to act, and did not


@dataclass
class _Walk:
    """One state, at ever longer cuts. `changes[i]` lies between the states at `cuts[i]` and `cuts[i + 1]`."""

    state: SolvedProblem
    cuts: list[float]
    changes: list[float] = field(default_factory=list)
    failure: str = ""

    @property
    def is_exponential(self) -> bool:
        """Whether the changes fall ever faster, beside the logarithm of the cut."""
        rates = self._rates
        return len(rates) < 2 or self.changes[-1] < ACCURACY / 100 or rates[-1] > 1.2 * rates[-2] > 0

    @property
    def error(self) -> float:
        """What the cut adds to the error of `state`."""
        if not self.changes:
            return math.inf
        if self.changes[-1] < ACCURACY / 100 or (len(self.changes) > 2 and self.is_exponential):
            return self.changes[-1]
        if len(self.changes) < 2 or self._rates[-1] <= 0:
            return math.inf
        ratio = (self.cuts[-2] / self.cuts[-1]) ** self._rates[-1]
        return self.changes[-1] * max(1, 2 * ratio / (1 - ratio))

    @property
    def _rates(self) -> list[float]:
        """The p of a decay as x^-p, from each pair of changes."""
        logs = [math.log(max(change, 1e-300)) for change in self.changes]
        return [(logs[i] - logs[i + 1]) / math.log(self.cuts[i + 1] / self.cuts[i]) for i in range(len(logs) - 1)]


class HalfLineSearch:
    def __init__(self, form: StandardForm, values: Values, request: SolveRequest) -> None:
        self._form, self._values, self._request = form, values, request
        self._in_doubles = replace(request, digits=None)

    def run(self) -> SearchResult:
        walks: list[_Walk] = []
        doubts = []
        search = SearchResult([], "The search was cut short.")
        try:
            search, cut = self._first_search()
            walks += [_Walk(with_tails(state), [cut]) for state in search.solutions[:1]]
            for walk in walks:
                self._move_outwards(walk, _MOST_CUTS)
            if not any(map(_is_settled, walks)) or (self._request.every and not search.is_complete):
                search = self._add_other_states(walks, cut) or search
        except OutOfTime:
            doubts.append(self._request.deadline.excuse)
        return self._result(walks, search, doubts)

    def _first_search(self) -> tuple[SearchResult, float]:
        """On a short interval, where the problem is mild. A guess is meant for a long one."""
        cut = self._natural_length()
        factors = (1, 4, 1 / 4, 16) if self._request.guess is None else (8, 2, 32)
        result = SearchResult([], "No state was found on any of the intervals that were cut off.")
        for factor in factors:
            self._request.deadline.check()
            with suppress(ConvergenceError):
                result = search_finite(self._form, self._at(factor * cut), replace(self._in_doubles, every=False))
                if result.solutions:
                    return result, factor * cut
        return result, cut

    def _natural_length(self) -> float:
        """The cut lies beyond every finite point of a condition, too."""
        form, problem = self._form, self._form.extended
        constants = next(starting_constants(form, self._at(1.0)), {}) if problem.constants else {}
        length = balancing_size(lambda cut: bending(form.standard, self._at(cut), constants))
        for value in sp.Tuple(*(condition.residual for condition in problem.conditions)).atoms(PointValue):
            left, right = problem.intervals[value.unknown]
            offset = exact(value.point - left, self._values)
            if right is sp.oo and offset.is_number and offset.is_finite:
                length = max(length, 8 * float(offset))
        return length

    def _add_other_states(self, walks: list[_Walk], short: float) -> SearchResult | None:
        """Search in full on an interval that is just long enough for the first state."""
        wide = (cut for walk in walks for cut, c in zip(walk.cuts[1:], walk.changes, strict=True) if c < _WIDE_ENOUGH)
        cut = next(wide, 4 * short)
        try:
            search = search_finite(self._form, self._at(cut), replace(self._in_doubles, every=True))
        except ConvergenceError:
            return None
        for state in search.solutions:
            walk = _Walk(with_tails(state), [cut])
            settled = [known.state for known in walks if _is_settled(known)]
            if all(distance(walk.state, known) > 2 * _WIDE_ENOUGH for known in settled) or len(search.solutions) > 1:
                self._move_outwards(walk, _MOST_CUTS_OF_OTHERS)
                if all(distance(walk.state, known) > SAME_STATE + walk.error for known in settled):
                    walks.append(walk)
        return search

    def _move_outwards(self, walk: _Walk, most_cuts: int) -> None:
        growth = _GROWTH
        while len(walk.cuts) < most_cuts:
            cut = walk.cuts[-1] * growth
            state = self._moved(walk.state, cut, None)
            if state is None:
                growth = math.sqrt(growth)
                if growth < _LEAST_GROWTH:
                    walk.failure = f"it was lost beyond a length of {walk.cuts[-1]:.3g}"
                    return
                continue
            change = distance(walk.state, state)
            if change < ACCURACY:
                change = max(change, tail_residual(state, _BEYOND) / 1000)
            walk.state = state
            walk.cuts.append(cut)
            walk.changes.append(change)
            walk.failure = _why_it_cannot_settle(state) if change > _USABLE else ""
            if _is_settled(walk) or walk.failure:
                return
            growth = min(_next_growth(walk, ACCURACY / 1000), growth**2)

    def _moved(self, state: SolvedProblem, cut: float, digits: int | None) -> SolvedProblem | None:
        values = self._at(cut)
        guess = self._form.mapped_guess(_as_guess(state), values)
        moved = follow_guess(self._form, values, replace(self._request, digits=digits), guess)
        return moved and with_tails(moved)

    def _with_digits(self, walk: _Walk, digits: int) -> SolvedProblem:
        """The number of digits that a cut allows grows at least in proportion to it."""
        accuracy = sp.Integer(10) ** -digits
        reached = -math.log10(max(walk.error, 1e-16))
        cut = walk.cuts[-2] * max(1, (digits + 1) / reached)
        state = self._moved(walk.state, cut, digits) if walk.is_exponential else None
        for _ in range(_MOST_CUTS_OF_OTHERS):
            cut *= _LEAST_GROWTH**2
            if state is None or (longer := self._moved(state, cut, digits)) is None:
                break
            error = longer.error + distance(state, longer)
            if error <= longer.number(accuracy):
                return replace(longer, error=error)
            state = longer
        raise ConvergenceError(
            f"A state was found{at_values(self._form.problem, self._values)}, but it approaches its limit at infinity "
            f"too slowly for {digits} digits. Ask for fewer."
        )

    def _result(self, walks: list[_Walk], search: SearchResult, doubts: list[str]) -> SearchResult:
        where = at_values(self._form.problem, self._values)
        kept = [walk for walk in walks if _is_settled(walk)] or [walk for walk in walks if walk.error < _USABLE][:1]
        kept = kept if self._request.every else kept[:1]
        if not kept:
            reasons = doubts or [walk.failure or "it kept changing as the interval grew" for walk in walks[:1]]
            raise ConvergenceError(
                f"No steady state was resolved on the half-line{where}: {'; '.join(reasons) or 'none was found'}. "
                "Check the conditions at infinity, give a guess, or end the interval at a parameter."
            )
        warnings = [f"The list of states may be short{where}: {doubt}." for doubt in doubts]
        for walk in kept:
            if not _is_settled(walk):
                decay = "slowly" if walk.is_exponential else "algebraically, not exponentially"
                warnings.append(
                    f"The state{where} approaches its limit at infinity {decay}. With the interval cut at a length of "
                    f"{walk.cuts[-1]:.3g}, it is right to about {walk.error:.0e} only."
                )
        searched = f"The half-line was cut at a length of {kept[0].cuts[-1]:.3g}. {search.searched}"
        if len(walks) > len(kept) and self._request.every:
            searched += " States that kept changing with the cut were left out."
        return SearchResult([self._finished(walk) for walk in kept], searched, search.is_complete, warnings)

    def _finished(self, walk: _Walk) -> SolvedProblem:
        if self._request.digits is None:
            return replace(walk.state, error=walk.state.error + walk.error)
        try:
            return self._with_digits(walk, self._request.digits)
        except OutOfTime:
            raise ConvergenceError(f"A state was found, but {self._request.deadline.excuse}.") from None

    def _at(self, cut: float) -> Values:
        return self._form.with_cut(self._values, cut)


def _is_settled(walk: _Walk) -> bool:
    return walk.state.error + walk.error <= ACCURACY


def _next_growth(walk: _Walk, target: float) -> float:
    """Far enough that, by the decay so far, the change after the next one is below `target`."""
    change = walk.changes[-1]
    if change > _USABLE:
        return _GROWTH
    if not walk.is_exponential:
        return _MOST_GROWTH
    needed = walk.cuts[-2] * math.log(target) / math.log(change)
    return min(max(needed / walk.cuts[-1], _LEAST_GROWTH**2), _GROWTH)


def _why_it_cannot_settle(state: SolvedProblem) -> str:
    if max(len(profile.joins) for profile in state.profiles.values()) > _MOST_PIECES:
        return "the solution oscillates without settling"
    if tail_residual(state, _FAR_OFF) > _NO_SOLUTION:
        return "the limit that the conditions ask for does not satisfy the equations"
    return ""


def _as_guess(state: SolvedProblem) -> Guess:
    state = state if state.digits is None else state.converted(float)
    return {**{unknown: profile.at for unknown, profile in state.profiles.items()}, **as_guess(state.constants)}
