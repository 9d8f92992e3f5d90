"""The search for every state of one case: by shooting where one constant is free, else by multiple shooting."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import product

from adomian.solver.equations.case import Case
from adomian.solver.findings import Findings, is_admissible
from adomian.solver.marching import centre
from adomian.solver.marching.march import Outcome
from adomian.solver.marching.profile import Profile, Solution, flat_step
from adomian.solver.multiple_shooting.homotopy import Homotopy
from adomian.solver.multiple_shooting.matching import Mesh, Unsolved
from adomian.solver.multiple_shooting.newton import polish, settle, sharpen_matching
from adomian.solver.shooting.aiming import core_routes, end_conditions, middle_route, point_routes
from adomian.solver.shooting.cores import critical, sharpen_core, with_core
from adomian.solver.shooting.direct import shoot_directly
from adomian.solver.shooting.roots import Root, assess, chase, close_in, sharpen, underflows
from adomian.solver.shooting.routes import FromCore, FromMode, Route, Shot
from adomian.solver.shooting.scan import scan
from adomian.solver.uniqueness.intervals import Interval

_MOST_SUSPECTS = 4  # more are the rounding noise of a continuum, or of an endless family
_ONE_EQUATION = "a dead core is found for one second-order equation only, with a condition at each end"


class Search:
    """`is_unique` if a second state is ruled out. `limits()` bounds the values that a lone unknown can take."""

    def __init__(
        self,
        case: Case,
        precise: Callable[[int], Case],
        *,
        every: bool,
        is_unique: bool,
        limits: Callable[[], Interval],
    ) -> None:
        self.case, self._is_unique, self._limits = case, is_unique, limits
        self._single = is_unique or not every
        self.found = Findings(case, precise)
        self.ranges: list[str] = []  # what was searched
        self.doubts: list[str] = []  # where a state may have been missed
        self._routes = point_routes(case)

    @property
    def is_initial_value_problem(self) -> bool:
        return bool(self._routes) and self._routes[0].condition is None

    def run(self) -> None:
        if self.is_initial_value_problem:
            self._march(self._routes[0])
        else:
            self._take_empty_state()
            for method in (*([self._chase] if self._single else []), self._scan if self._routes else self._continue):
                if not self._is_done:
                    method()
        if self.found.has_rejected and not self.found and end_conditions(self.case) is None:
            self.doubts.append(f"the solution breaks `nonnegative`, and {_ONE_EQUATION}")
        if not (self.found or self.doubts) and self._must_have_state():
            self.doubts.append("a reactant that is only consumed has a state, but it lies outside the range searched")
        if self.case.centre is not None and self.found and not self._has_mode:
            self.found[:] = [found for found in self.found if centre.is_consistent(self.case, found.solution.profile)]
            if not self.found:
                raise centre.overdetermined(self.case)

    def _must_have_state(self) -> bool:
        """Between the empty state and the level that the surface supplies, there is one."""
        low, high = self._limits()
        return low <= 0 < high < math.inf and (bool(self._cores) or self.case.is_at_rest_when_empty)

    @property
    def _has_mode(self) -> bool:
        """Whether solutions start as a power of x that multiple shooting cannot hold."""
        return any(isinstance(route, FromMode) for route in self._routes)

    @property
    def _is_done(self) -> bool:
        return self._single and bool(self.found)

    @cached_property
    def _middle(self) -> list[Route]:
        return [route] if (route := middle_route(self.case)) else []

    @cached_property
    def _cores(self) -> list[FromCore]:
        return core_routes(self.case)

    def _march(self, route: Route) -> None:
        shot = route.shoot(0.0)
        if shot.outcome is not Outcome.ARRIVED or not self._take_shot(shot):
            origin = self.case.points[0]
            reached = max((step.ends[1] for step in shot.steps), key=lambda x: abs(x - origin), default=origin)
            why = "is lost in rounding errors" if shot.outcome is Outcome.ARRIVED else shot.outcome.value
            self.doubts.append(f"the solution {why} by {self.case.model.x} = {reached:.10g}; try a shorter domain")

    def _take_empty_state(self) -> None:
        """The trivial state is tried by itself, since no march can start from w = 0 under a fractional power."""
        if (case := self.case).has_empty_state:
            solution = Solution(Profile([flat_step(case.left, case.right, [0.0] * len(case.model.jets))]), 0.0)
            self.found.offer(solution, lambda _: solution)

    def _chase(self) -> None:
        for route in [*self._middle, *self._routes][:2]:
            root = None if self._cores and underflows(route) else chase(route)
            if root and root.shot.outcome is Outcome.ARRIVED:
                self._take_shot(root.shot, root.others, rescue=False)
            if not self.found and self._cores:
                roots = [root for core in self._cores if (root := chase(core))]
                if len(roots) == len(self._cores):
                    self._take_core([root.shot for root in roots], [shot for root in roots for shot in root.others])
            if self.found:
                return
        self._take_critical()
        if not self._routes:
            with suppress(Unsolved):
                solution = shoot_directly(self.case)
                self.found.offer(solution, partial(self._sharpen_by_matching, solution.profile))
        if len(self._routes) != 1 or not self._cores:
            self._from_flat(self.case.levels)

    def _scan(self) -> None:
        for route in self._middle:
            self._scan_route(route)
        layers = [[root.shot for root in self._roots(route)] for route in self._cores]
        for shots in product(*layers) if layers else ():
            self._take_core(shots)
        self._take_critical()
        suspects: list[Shot] = []  # of the last route, which supersedes the others if a state is known
        earlier: list[Shot] = []
        for route in self._routes:
            earlier += suspects
            if self._is_done or not (suspects := self._scan_route(route)):
                break
        is_overdue = self._is_unique and not self.found.has_rejected  # such problems nearly always have their state
        is_open = suspects or is_overdue or not all(map(self.found.explains, earlier))
        if is_open and not self._is_done and len(suspects) < _MOST_SUSPECTS and not self._has_mode:
            self._continue()
        if not self.found:
            suspects += earlier
        if unexplained := [shot for shot in suspects if not (self._is_done or self.found.explains(shot))]:
            route = unexplained[0].route
            where = ", ".join(route.describe(shot.constant) for shot in unexplained[:3])
            self.doubts.append(f"a state may lie at {route.name} = {where}, but could not be resolved")

    def _roots(self, route: Route) -> Iterator[Root]:
        result = scan(route, self._limits())
        ends = sorted((route.describe(end) for end in (result.lowest, result.highest)), key=float)
        self.ranges.append(f"{route.name} from {ends[0]} to {ends[1]}")
        if not result.is_finished:
            self.doubts.append(f"the scan of {route.name} could not be finished")
        return (close_in(*bracket) for bracket in result.brackets)

    def _scan_route(self, route: Route) -> list[Shot]:
        """Take the states of a route, and return the roots that are neither a state nor shown to be none."""
        suspects: list[Shot] = []
        for root in self._roots(route):
            self.found.has_rejected |= root.shot.outcome is Outcome.NEGATIVE
            if not root.is_barrier and not (root.shot.outcome is Outcome.ARRIVED and self._take_shot(root.shot)):
                suspects.append(root.shot)
            if self._is_done or len(suspects) >= _MOST_SUSPECTS * (1 if self.found[3:] else 3):
                break
        return [shot for shot in suspects if not self.found.explains(shot)]

    def _continue(self) -> None:
        case, homotopy = self.case, Homotopy(self.case)
        for mesh in homotopy:
            if not self._take_mesh(mesh):
                self.doubts.append("a state was seen on the curve, but could not be resolved")
            if self._is_done:
                return
        units = [
            level or scale * (jet.order == 0)
            for level, scale, jet in zip(case.levels, case.scales, case.model.jets, strict=True)
        ]
        for flat in (case.levels, *([factor * unit for unit in units] for factor in (0.5, 0.01, 2, 5))):
            self._from_flat(flat)  # for states that the curve does not reach
        self.ranges.append(f"the curve of states from no reaction to {homotopy.strongest:.3g} times the given one")
        if not self.found and not self.found.has_rejected and not homotopy.runs_away:
            self.doubts.append(f"continuation stopped at {homotopy.strongest:.3g} times the given reaction rate")
            if case.model.bounded and end_conditions(case) is None:
                self.doubts.append(f"a reactant may run out there, and {_ONE_EQUATION}")

    def _from_flat(self, state: list[float]) -> None:
        with suppress(Unsolved):
            if not self._is_done and not self._has_mode:
                self._take_mesh(settle(self.case, Mesh.flat(self.case, state)))

    def _take_shot(self, shot: Shot, known: Sequence[Shot] = (), *, rescue: bool = True) -> bool:
        solution = assess(shot, known)
        is_root = abs(shot.balance) < 1e-6
        is_vague = solution.error > self.case.accuracy
        if is_vague and is_root and not is_admissible(self.case, Solution(shot.profile, 1e-5)):
            self.found.has_rejected = True
            return True
        if is_vague and shot.route.condition is not None:
            is_matched = not self._has_mode and self._take_mesh(Mesh.of(self.case, shot.profile), rescue=False)
            if (is_matched or self.found.holds(solution)) and self.found.explains(shot):
                return True
            rescue = rescue and is_root
        return self.found.offer(solution, lambda case: assess(sharpen(shot, case)), rescue=rescue)

    def _take_core(self, shots: Sequence[Shot], known: Sequence[Shot] = ()) -> None:
        solution = with_core(shots, known)
        if solution is None:
            return
        if sum(shot.constant for shot in shots) > (1 - 1e-6) * self.case.length:
            self._take_critical()
        if not self.found.holds(solution) and not self.found.offer(solution, partial(sharpen_core, shots)):
            self.doubts.append("a state with a dead core could not be resolved")

    def _take_critical(self) -> None:
        """At the modulus where a dead core is born, its edge is a double root that no bracket holds."""
        if len(self._cores) == 1 or (self._cores and self._middle):
            solution = critical(self._cores, self.case)
            if solution.error < 1e-14:
                self.found.forget(solution)
                self.found.offer(solution, partial(critical, self._cores))

    def _sharpen_by_matching(self, profile: Profile, case: Case) -> Solution:
        return sharpen_matching(polish(self.case, Mesh.of(self.case, profile))[1], case)

    def _take_mesh(self, mesh: Mesh, *, rescue: bool = True) -> bool:
        try:
            solution, matching = polish(self.case, mesh)
        except Unsolved:
            return False
        return self.found.offer(solution, partial(sharpen_matching, matching), rescue=rescue)
