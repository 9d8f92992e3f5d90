"""Search by shooting, where the conditions at some point leave one constant free."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import product

from adomian.solver.equations.case import Case
from adomian.solver.marching.march import MarchEnd
from adomian.solver.marching.solution import Solution
from adomian.solver.search.by_collocation import CollocationSearch
from adomian.solver.search.findings import FoundStates, SearchCoverage, is_admissible
from adomian.solver.search.order import direction_of_reaction
from adomian.solver.shooting.choice import core_routes, middle_route
from adomian.solver.shooting.cores import critical_state, join_layers, refine_layers
from adomian.solver.shooting.descent import descend, is_nearly_linear, underflows
from adomian.solver.shooting.error import assess
from adomian.solver.shooting.roots import ShotRoot, refined, root_between
from adomian.solver.shooting.routes import FromCore, FromMode, FromPoint, Route
from adomian.solver.shooting.scan import Scanner
from adomian.solver.uniqueness.intervals import Enclosure

_MANY_UNRESOLVED = 4  # so many are the rounding noise of a continuum, or of an endless family
_ROUGH_ROOT = 1e-6  # a residual below this is no mere jump between shots that fail
_FEW_STEPS = 6  # of a descent that a scan can replace
_STRAIGHT = 1.6  # shots whose slopes differ by less than this factor leave no room for two more roots
_USED_UP = 1e-12  # of the feed; states with less at the centre come in threes only beside one with more
_SHORT_OF_ROOT = 1e-3  # of the way from the feed's value, where the sign of the residual is still clear


class ShootingSearch:
    """`limits()` bounds the values that a lone unknown can take. Collocation corrects ill-conditioned shots."""

    def __init__(
        self,
        found: FoundStates,
        routes: list[FromPoint],
        collocation: CollocationSearch,
        limits: Callable[[], Enclosure],
    ) -> None:
        self._case, self._found, self._routes = found.case, found, routes
        self._collocation, self._limits = collocation, limits
        self._taken: ShotRoot | None = None  # before the scan, which need not find it again
        self.has_mode = any(isinstance(route, FromMode) for route in routes)  # which no polynomial can hold

    @cached_property
    def centre_route(self) -> Route | None:
        if not self._case.model.is_one_second_order_equation:
            return None
        return next((route for route in [*self._middle, *self._routes] if route.is_centre_value), None)

    @cached_property
    def cores(self) -> list[FromCore]:
        return core_routes(self._case)

    def initial_value_problem(self) -> SearchCoverage:
        route = self._routes[0]
        shot = route.shoot(0.0)
        if shot.has_arrived and self._take(ShotRoot.at(route, shot)):
            return SearchCoverage()
        ends = [step.ends[1] for step in shot.steps]
        reached = max(ends, key=lambda x: abs(x - route.origin), default=route.origin)
        why = "is lost in rounding errors" if shot.has_arrived else shot.outcome.value
        return SearchCoverage(
            warnings=[f"the solution {why} by {self._case.model.x} = {reached:.10g}; try a shorter domain"]
        )

    def any_state(self) -> None:
        """Downhill from a guess, for a problem that has only one."""
        for route in [*self._middle, *self._routes][:2]:
            root = None if self.cores and underflows(route) else descend(route)
            if root and root.shot.has_arrived:
                self._take(root, may_retry=False)
            if not self._found:
                self._take_layers(self._live_layers())
            if self._found:
                return
        self._take_critical_state()

    def nearby_state(self) -> None:
        """One that a few shots from the centre find, if they do."""
        route = self.centre_route
        root = None if route is None or underflows(route) else descend(route, _FEW_STEPS)
        if root and root.shot.has_arrived and self._take(root, may_retry=False):
            self._taken = root

    def first_state(self) -> bool:
        """Take a root only if no other can come before it. False where collocation is likelier to tell than a scan."""
        route = self.centre_route or self._routes[0]
        is_empty_inside = bool(self.cores) and underflows(route)
        root = None if is_empty_inside else descend(route, _FEW_STEPS)
        if root and not root.shot.has_arrived:
            root = None
        if self.centre_route:
            layers = self._live_layers() if is_empty_inside else []
            root = self._nearest_to_feed(route, root, stops_early=bool(layers))
            if root is None and self.cores and direction_of_reaction(self._case) < 0:
                self._take_layers(layers or self._live_layers())
        elif root and not is_nearly_linear(root):
            return False
        if root is None:
            return self.centre_route is not None
        is_root = root.shot.has_arrived and abs(root.shot.log_residual) < _ROUGH_ROOT
        return is_root and self._take(root, may_retry=False)

    def every_state(self, *, one_is_enough: bool) -> tuple[SearchCoverage, list[ShotRoot]]:
        """Also gives the roots that are neither a state nor shown to be none."""
        coverage = SearchCoverage()
        for route in self._middle:
            self._scan(route, coverage, one_is_enough)
        if self.cores:
            for layers in product(*(self._roots(route, coverage) for route in self.cores)):
                if not self._take_layers(layers):
                    coverage.warnings.append("a state with a dead core could not be resolved")
            self._take_critical_state()
        unresolved: list[ShotRoot] = []
        for route in self._routes:  # a further route is needed only where the one before left doubts
            if one_is_enough and self._found:
                break
            latest = self._scan(route, coverage, one_is_enough)
            unresolved = latest if self._found else latest + unresolved
            if not latest:
                break
        return coverage, unresolved

    def is_hopeless(self, unresolved: Sequence[ShotRoot]) -> bool:
        return sum(root.route is unresolved[0].route for root in unresolved) >= _MANY_UNRESOLVED

    def is_explained(self, root: ShotRoot) -> bool:
        """Whether a known state sets out as this shot does."""
        steps = root.shot.steps
        return bool(steps) and self._found.passes_through(min(steps, key=lambda step: abs(step.offset)))

    @cached_property
    def _middle(self) -> list[Route]:
        route = middle_route(self._case)
        return [route] if route else []

    def _live_layers(self) -> list[ShotRoot]:
        """One for each end that is fed, or none."""
        layers = [layer for core in self.cores if (layer := descend(core))]
        return layers if len(layers) == len(self.cores) else []

    def _nearest_to_feed(self, route: Route, root: ShotRoot | None, *, stops_early: bool) -> ShotRoot | None:
        """Scan from the feed's value in the direction of the reaction, up to a known root or until it is used up."""
        level, direction = self._case.levels[0], direction_of_reaction(self._case)
        if root and root.shot.constant == level:
            return root
        if root and direction * (root.shot.constant - level) > 0:
            began_at_feed = any(shot.constant == level for shot in root.others)
            if began_at_feed and len(root.others) > 2 and is_nearly_linear(root, _STRAIGHT):
                return root
            end, stops_early = _short_of(root.shot.constant, level), True
        elif direction * level < 0:
            root, end = None, route.least or 0.0
        else:
            return None
        if stops_early and abs(end) < _USED_UP * abs(level):
            end = _USED_UP * level
        brackets = Scanner(route, self._limits()).between(level, end).brackets
        if not brackets:
            return root
        return root_between(route, *min(brackets, key=lambda bracket: abs(bracket[0].constant - level)))

    def _roots(self, route: Route, coverage: SearchCoverage) -> Iterator[ShotRoot]:
        scan = Scanner(route, self._limits()).everywhere()
        low, high = sorted(map(route.describe, (scan.lowest, scan.highest)), key=float)
        coverage.ranges.append(f"{route.name} from {low} to {high}")
        if not scan.is_finished:
            coverage.warnings.append(f"the scan of {route.name} could not be finished")
        taken = self._taken.shot.constant if self._taken and self._taken.route is route else math.nan
        return (root_between(route, a, b) for a, b in scan.brackets if not a.constant < taken < b.constant)

    def _scan(self, route: Route, coverage: SearchCoverage, one_is_enough: bool) -> list[ShotRoot]:
        unresolved: list[ShotRoot] = []
        for root in self._roots(route, coverage):
            if root.shot.outcome is MarchEnd.NEGATIVE:
                self._found.has_rejected = True
            if not root.is_barrier and not (root.shot.has_arrived and self._take(root)):
                unresolved.append(root)
            patience = _MANY_UNRESOLVED if len(self._found) > 3 else 3 * _MANY_UNRESOLVED
            if (one_is_enough and self._found) or len(unresolved) >= patience:
                break
        return [root for root in unresolved if not self.is_explained(root)]

    def _take(self, root: ShotRoot, *, may_retry: bool = True) -> bool:
        """False if the root is too inaccurate to be judged."""
        solution, found = assess(root), self._found
        if not solution.error <= self._case.accuracy:
            is_root = abs(root.shot.log_residual) < _ROUGH_ROOT
            if is_root and not is_admissible(self._case, Solution(root.shot.profile, 10 * _ROUGH_ROOT)):
                found.has_rejected = True
                return True
            if root.route.condition is not None:
                is_corrected = not self.has_mode and self._collocation.from_profile(root.shot.profile)
                if (is_corrected or found.holds(solution)) and self.is_explained(root):
                    return True
                may_retry = may_retry and is_root
        return found.offer(solution, partial(_refine_root, root), may_retry=may_retry)

    def _take_layers(self, layers: Sequence[ShotRoot]) -> bool:
        """False if they form a state that is too inaccurate."""
        solution = join_layers(layers) if layers else None
        if solution is None:
            return True
        if sum(layer.shot.constant for layer in layers) > (1 - 1e-6) * self._case.length:
            self._take_critical_state()
        return self._found.holds(solution) or self._found.offer(solution, partial(refine_layers, layers))

    def _take_critical_state(self) -> None:
        """At the modulus where a dead core is born, its edge is a double root that no bracket holds."""
        if len(self.cores) == 1 or (self.cores and self._middle):
            solution = critical_state(self.cores, self._case)
            if solution.error < 1e-14:
                self._found.forget(solution)
                self._found.offer(solution, partial(critical_state, self.cores))


def _short_of(root: float, level: float) -> float:
    if root * level > 0:
        return root * (level / root) ** _SHORT_OF_ROOT
    return root + _SHORT_OF_ROOT * (level - root)


def _refine_root(root: ShotRoot, case: Case) -> Solution:
    return assess(refined(root, case))
