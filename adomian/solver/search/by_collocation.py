"""Search by collocation: along the curve from no reaction, from far-off guesses, and along the curves through those."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial

from adomian.solver.collocation import guesses
from adomian.solver.collocation.basis import FINE
from adomian.solver.collocation.dead_cores import through_smoothing
from adomian.solver.collocation.finishing import finish
from adomian.solver.collocation.homotopy import CurveEnd, Homotopy
from adomian.solver.collocation.mesh import MeshFunction, is_negative
from adomian.solver.collocation.newton import distance_between, newton, relax
from adomian.solver.collocation.rates import SmoothedRates
from adomian.solver.equations.case import Case
from adomian.solver.marching.piecewise import PiecewiseSeries
from adomian.solver.marching.solution import NotConverged, Solution
from adomian.solver.request import Guess
from adomian.solver.search.findings import FoundStates, SearchCoverage

_CONTRACTION = 0.5  # of Newton's steps, below which they cannot have passed a nearer root
_SAME = 1e-4  # the distance below which two rough states are one
_CLEARLY_NEGATIVE = 0.01  # of an unknown's size
_FEW_UNKNOWNS = 8  # with more, each further guess costs seconds
_MOST_STATES = 12  # a problem may have states without end


class CollocationSearch:
    def __init__(self, found: FoundStates) -> None:
        self._case, self._found = found.case, found
        self._seen: list[MeshFunction] = []  # rough states, admissible or not
        self._unresolved = 0

    def from_guess(self, guess: Guess) -> None:
        with suppress(NotConverged):
            start = guesses.from_user(self._case, guess)
            self._take_first_of(partial(newton, self._rates, start), partial(newton, self._rates, start, damped=False))

    def from_profile(self, profile: PiecewiseSeries) -> bool:
        """Correct a shot that is close to a state. False if that fails."""
        try:
            mesh = MeshFunction.of_profile(self._case, FINE, profile)
            return self._found.offer(*finish(self._rates, mesh), may_retry=False)
        except NotConverged:
            return False

    def refine(self, profile: PiecewiseSeries, case: Case) -> Solution:
        """More digits for a state that shooting with several constants found."""
        return finish(self._rates, MeshFunction.of_profile(self._case, FINE, profile))[1](case)

    def any_state(self) -> None:
        """The quickest ways first, for a problem that has only one."""
        self._take_first_of(partial(newton, self._rates, self._smoothest), *self._last_resorts)

    def first_state(self) -> None:
        """The one that is reached by turning the reaction up from zero."""
        start = self._smoothest if self._inert is None else self._inert
        self._take_first_of(partial(newton, self._rates, start, contraction=_CONTRACTION), self._next_crossing)

    def every_state(self) -> SearchCoverage:
        coverage = SearchCoverage()
        for mesh in self._crossings:
            self._take(mesh)
        main = self._main_curve
        on_main_curve = len(self._seen) if main and main.strongest >= 1 else 0
        if not self._found:
            self.any_state()
        self._from_far_off()
        if main:
            elsewhere = [m for m in self._seen[on_main_curve:] if not is_negative(self._case, m, _CLEARLY_NEGATIVE)]
            others = [curve for mesh in elsewhere for curve in self._follow_both_ways(mesh)]
            lost = [curve.strength for curve in (main, *others) if curve.end is CurveEnd.LOST]
            coverage.ranges.append(f"the curve of states from no reaction to {main.strongest:.3g} times the given one")
            coverage.warnings += [f"continuation broke off at {s:.3g} times the given reaction rate" for s in lost]
        elif not (self._found or self._found.has_rejected):
            coverage.warnings.append("Newton's method did not converge from any start; try a guess")
        coverage.ranges.append("from flat profiles, with the known states deflated")
        if self._unresolved:
            coverage.warnings.append("a state was seen, but could not be resolved")
        return coverage

    def assumptions(self) -> list[str]:
        """What the equations leave unsaid about a dead core."""
        dead = {unknown for state in self._found for unknown in state.solution.dead_cores}
        if not dead or self._case.model.is_one_second_order_equation:
            return []
        pairs = dict.fromkeys(pair for pair in self._rates.routines.stopped if pair[0] in dead)
        return [
            f"Where {first} has run out, its reaction stops in the equation of {other} too." for first, other in pairs
        ]

    @cached_property
    def _rates(self) -> SmoothedRates:
        return SmoothedRates.of(self._case)

    @cached_property
    def _smoothest(self) -> MeshFunction:
        return guesses.smoothest(self._case)

    @cached_property
    def _inert(self) -> MeshFunction | None:
        """None where the problem without reaction is singular, as with an unknown constant or two closed ends."""
        with suppress(NotConverged):
            return newton(self._rates.with_strength(0.0), self._smoothest)
        return None

    @cached_property
    def _main_curve(self) -> Homotopy | None:
        with suppress(NotConverged):
            return None if self._inert is None else Homotopy.from_inert(self._rates, self._inert)
        return None

    @cached_property
    def _crossings(self) -> Iterator[MeshFunction]:
        """One iterator, so that the full search goes on from where that for the first state stopped."""
        return iter(self._main_curve or ())

    @property
    def _last_resorts(self) -> list[Callable[[], MeshFunction]]:
        smoothing = [partial(through_smoothing, self._rates, self._smoothest)] if self._rates.routines.smoothed else []
        return [*smoothing, partial(newton, self._rates, self._smoothest, damped=False), self._next_crossing]

    def _next_crossing(self) -> MeshFunction:
        mesh = next(self._crossings, None)
        if mesh is None:
            raise NotConverged
        return mesh

    def _take_first_of(self, *methods: Callable[[], MeshFunction]) -> None:
        before = len(self._found)
        for method in methods:
            with suppress(NotConverged):
                self._take(method())
            if len(self._found) > before:
                return

    def _take(self, rough: MeshFunction) -> bool:
        """Whether the state is a new one."""
        if any(distance_between(rough, seen, self._case.scales) < _SAME for seen in self._seen):
            return False
        self._seen.append(rough)
        if is_negative(self._case, rough, _CLEARLY_NEGATIVE):
            self._found.has_rejected = True
            return True
        try:
            self._unresolved += not self._found.offer(*finish(self._rates, rough))
        except NotConverged:
            self._unresolved += 1
        return True

    def _from_far_off(self) -> None:
        case, forms = self._case, self._case.model.forms
        starts = guesses.far_off(case)[: None if len(forms) <= _FEW_UNKNOWNS else 1]
        if self._inert is None:
            starts = [self._smoothest, *guesses.waves(case), *starts]
        elif all(form.order <= 2 for form in forms):
            for start in starts[:2]:
                with suppress(NotConverged):
                    self._take(relax(self._rates, start, self._seen))
        for start in starts:
            with suppress(NotConverged):
                while len(self._seen) < _MOST_STATES and self._take(newton(self._rates, start, known=self._seen)):
                    pass

    def _follow_both_ways(self, mesh: MeshFunction) -> list[Homotopy]:
        """The curves that were followed to their ends, and not only to a state that was seen before."""
        curves = []
        for direction in (-1, 1):
            curve = Homotopy(self._rates, mesh, 1.0, direction)
            if all(len(self._seen) < _MOST_STATES and self._take(crossing) for crossing in curve):
                curves.append(curve)
        return curves
