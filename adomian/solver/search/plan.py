"""Which method is tried when.

An initial value problem is one march. A system with a single reaction is reduced to one equation. Then the first
state is sought, which ends the search if it is provably the only one, or the only one wanted. For the others, one
free constant is scanned, and several are left to collocation.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from adomian.solver.deadline import OutOfTime
from adomian.solver.equations.case import Case
from adomian.solver.marching import centre
from adomian.solver.marching.piecewise import PiecewiseSeries, Step
from adomian.solver.marching.solution import NotConverged, Refiner, Solution
from adomian.solver.request import Guess
from adomian.solver.search.by_collocation import CollocationSearch
from adomian.solver.search.by_shooting import ShootingSearch
from adomian.solver.search.conserved import Reduction, reduction_of
from adomian.solver.search.findings import FoundState, FoundStates, SearchCoverage
from adomian.solver.search.order import by_change, nearest_to_feed
from adomian.solver.shooting.broyden import shoot_several
from adomian.solver.shooting.choice import end_conditions, point_routes
from adomian.solver.uniqueness.intervals import ENTIRE, Enclosure
from adomian.solver.uniqueness.maximum_principle import maximum_principles
from adomian.solver.uniqueness.theorem import quick_proof

_GUESS_FAILED = "the guess led to no state"


@dataclass(frozen=True)
class CaseStates:
    """The states in order, an account of the search, and the places where a state may have been missed."""

    states: list[FoundState]
    searched: str
    is_complete: bool = False
    warnings: list[str] = field(default_factory=list)


def search(case: Case, *, every: bool = True, guess: Guess | None = None) -> CaseStates:
    with np.errstate(all="ignore"):  # attempts that overflow are dropped
        if guess is None and (reduction := reduction_of(case)):
            with suppress(OutOfTime):  # the search of the system then says so
                if result := _search_reduced(case, *reduction, every):
                    return result
        return _Search(case, every, guess).run()


def follow_guess(case: Case, guess: Guess) -> CaseStates:
    """The state that a guess leads to, if there is one."""
    found = FoundStates(case)
    try:
        with np.errstate(all="ignore"):
            CollocationSearch(found).from_guess(guess)
    except OutOfTime:
        return CaseStates([], "The search was cut short.", warnings=[case.deadline.excuse])
    return CaseStates(found.states, "Only the guess was tried.")


def _search_reduced(case: Case, reduction: Reduction, reduced: Case, every: bool) -> CaseStates | None:
    """None where the system itself had better be searched."""
    result = _Search(reduced, every, None).run()
    if result.warnings and not result.states:
        return None
    found = FoundStates(case)
    for state in result.states:
        lifted = reduction.lifted(state.solution, case, reduced)
        if not found.offer(lifted, partial(_refine_reduced, reduction, state.refine)):
            return None
    account = f"Conserved combinations reduce the system to one equation. {result.searched}"
    return replace(result, states=found.states, searched=account)


def _refine_reduced(reduction: Reduction, refine: Refiner, case: Case) -> Solution:
    reduced = Case(reduction.model, case.values, case.digits, case.deadline)
    return reduction.lifted(refine(reduced), case, reduced)


def _empty_state(case: Case) -> Solution:
    return Solution(PiecewiseSeries([Step.flat(case.left, case.right, [0.0] * len(case.model.jets))]), 0.0)


class _Search:
    def __init__(self, case: Case, every: bool, guess: Guess | None) -> None:
        self._case, self._every, self._guess = case, every, guess
        self._routes = point_routes(case)
        self._is_initial_value_problem = bool(self._routes) and self._routes[0].condition is None
        self._principles = maximum_principles(case)
        self._proof = quick_proof(case, self._principles)
        self._found, self._coverage = FoundStates(case), SearchCoverage()
        self._collocation = CollocationSearch(self._found)
        self._shooting = ShootingSearch(self._found, self._routes, self._collocation, self._limits)

    def run(self) -> CaseStates:
        first = None
        try:
            if self._is_initial_value_problem:
                self._coverage.add(self._shooting.initial_value_problem())
            else:
                first = self._first_state()
                if first is None or (self._every and not self._proof):
                    self._other_states()
        except OutOfTime:
            self._coverage.warnings.append(self._case.deadline.excuse)
        states = self._in_order(self._bounded_at_centre(), first)
        if not (states or self._coverage.warnings):
            self._coverage.warnings += self._reasons_to_expect_a_state()
        is_complete = bool(states) and (bool(self._proof) or self._is_initial_value_problem)
        warnings = [] if is_complete else list(dict.fromkeys(self._coverage.warnings))
        if states and not self._every:  # that further states may exist is then no concern
            warnings = [warning for warning in warnings if warning in (_GUESS_FAILED, self._case.deadline.excuse)]
        searched = " ".join([self._account(), *self._collocation.assumptions()])
        return CaseStates(states if self._every else states[:1], searched, is_complete, warnings)

    def _first_state(self) -> FoundState | None:
        """The state that is to be listed first, if a quick method can tell which that is."""
        found, has_mode = self._found, self._shooting.has_mode
        is_guess_needless = bool(self._proof and self._shooting.cores) or has_mode
        if self._guess is not None and not is_guess_needless:
            self._collocation.from_guess(self._guess)
            if not found:
                self._coverage.warnings.append(_GUESS_FAILED)
        if self._case.has_empty_state:  # by itself, since no march can start from w = 0 under a fractional power
            found.offer(_empty_state(self._case), _empty_state)
        if found:
            return found.states[0]
        if self._proof:
            self._any_state()
        elif self._every and self._shooting.centre_route:
            self._shooting.nearby_state()  # in case time runs out; the full scan will tell which state is first
            return None
        else:
            self._state_nearest_to_no_reaction()
        return found.states[0] if found else None

    def _any_state(self) -> None:
        if self._routes:
            self._shooting.any_state()
        else:
            self._shoot_several(math.inf)
        scan_is_surer = len(self._routes) == 1 and bool(self._shooting.cores)
        if not (self._found or scan_is_surer or self._shooting.has_mode):
            self._collocation.any_state()

    def _state_nearest_to_no_reaction(self) -> None:
        if not self._routes:
            self._shoot_several(contraction=0.5)
        elif self._shooting.first_state():
            return
        if not (self._found or self._shooting.has_mode):
            self._collocation.first_state()

    def _shoot_several(self, contraction: float) -> None:
        with suppress(NotConverged):
            solution = shoot_several(self._case, contraction=contraction)
            self._found.offer(solution, partial(self._collocation.refine, solution.profile))

    def _other_states(self) -> None:
        found, shooting = self._found, self._shooting
        if not self._routes:
            self._coverage.add(self._collocation.every_state())
            return
        coverage, unresolved = shooting.every_state(one_is_enough=bool(self._proof))
        self._coverage.add(coverage)
        if self._proof and found:
            return
        # A problem that has at most one state nearly always has that one.
        is_overdue = self._proof and not (found.has_rejected or shooting.cores)
        is_in_doubt = unresolved or coverage.warnings or is_overdue
        if is_in_doubt and not (shooting.has_mode or shooting.is_hopeless(unresolved)):
            self._coverage.add(self._collocation.every_state())
        if unresolved := [root for root in unresolved if not shooting.is_explained(root)]:
            route = unresolved[0].route
            where = ", ".join(route.describe(root.shot.constant) for root in unresolved[:3] if root.route is route)
            self._coverage.warnings.append(f"a state may lie at {route.name} = {where}, but could not be resolved")

    def _limits(self) -> Enclosure:
        return self._principles[0].admissible if len(self._principles) == 1 else ENTIRE

    def _bounded_at_centre(self) -> list[FoundState]:
        case, states = self._case, self._found.states
        if case.centre is None or not states or self._shooting.has_mode:
            return states
        if bounded := [state for state in states if centre.is_consistent(case, state.solution.profile)]:
            return bounded
        raise centre.overdetermined(case)

    def _in_order(self, states: list[FoundState], first: FoundState | None) -> list[FoundState]:
        if len(states) < 2:
            return states
        states = by_change(self._case, states)
        if first is None and self._shooting.centre_route:
            first = nearest_to_feed(self._shooting.centre_route, states)
        return sorted(states, key=lambda state: state is not first)

    def _reasons_to_expect_a_state(self) -> list[str]:
        if self._found.has_rejected and self._is_initial_value_problem:
            return ["the solution breaks `nonnegative`, and an initial value problem can have no dead core"]
        if self._found.has_rejected and end_conditions(self._case) is None:
            return ["the solution breaks `nonnegative`, and none with a dead core was found"]
        low, high = self._limits()  # between the empty state and the level that the surface supplies, there is one
        if low <= 0 < high < math.inf and (self._shooting.cores or self._case.is_at_rest_when_empty):
            return ["a reactant that is only consumed has a state, but it lies outside the range searched"]
        return []

    def _account(self) -> str:
        if self._is_initial_value_problem:
            return "An initial value problem needs no search."
        if self._found and self._proof:
            return f"There is no other state: {self._proof}."
        if self._found and not self._every:
            return "The search ended at the first state."
        if not self._coverage.ranges:
            return "The search was cut short."
        ranges = "; ".join(dict.fromkeys(self._coverage.ranges))
        return f"Searched {ranges}. This does not prove that there is no other state."
