"""The search for every state of one case: by shooting where one constant is free, else by multiple shooting."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import product

import mpmath

from adomian.solver import centre
from adomian.solver.arithmetic import UNDEFINED
from adomian.solver.case import Case, working_precision
from adomian.solver.homotopy import Homotopy
from adomian.solver.march import Outcome, horner
from adomian.solver.matching import Mesh, Unsolved
from adomian.solver.newton import polish, settle, sharpen_matching
from adomian.solver.profile import Profile, Solution, distance, flat_step
from adomian.solver.routes import FromCore, FromMode, Route, Shot, core_routes, middle_route, point_routes
from adomian.solver.scan import scan
from adomian.solver.shooting import Root, assess, chase, close_in, first_guess, secant, sharpen, with_core

_RESCUE_DIGITS = 25  # for a state that doubles cannot pin down, close to a fold say
_MOST_RESCUES = 6

Sharpen = Callable[[Case], Solution | None]


class Search:
    """`precise(digits)` gives the case at more digits. With `single`, the search ends at the first state."""

    def __init__(self, case: Case, precise: Callable[[int], Case], *, single: bool) -> None:
        self.case, self._precise, self._single = case, precise, single
        self.found: list[tuple[Solution, Sharpen]] = []
        self.ranges: list[str] = []  # what was searched
        self.doubts: list[str] = []  # where a state may have been missed
        self._routes = point_routes(case)
        self._rescues = 0

    def run(self) -> None:
        if self.is_initial_value_problem:
            return self._initial_value_problem(self._routes[0])
        self._empty_state()
        if self._single and not self._is_done:
            self._chase()
        if self._is_done:
            return None
        return self._scan() if self._routes else self._continue()

    @property
    def is_initial_value_problem(self) -> bool:
        return bool(self._routes) and self._routes[0].condition is None

    @property
    def _is_done(self) -> bool:
        return self._single and bool(self.found)

    @cached_property
    def _middle(self) -> list[Route]:
        return [route] if (route := middle_route(self.case)) else []

    def _initial_value_problem(self, route: Route) -> None:
        shot = route.shoot(0.0)
        if shot.outcome is not Outcome.ARRIVED or not self._take_shot(shot):
            reached = max((step.ends[1] for step in shot.steps), key=abs, default=self.case.left)
            why = "is too sensitive to its initial values" if shot.outcome is Outcome.ARRIVED else shot.outcome.value
            self.doubts.append(f"the solution {why} near {self.case.model.x} = {reached:.10g}; shorten the domain")
        elif not self.found:
            self.doubts.append("the solution breaks `nonnegative`; shorten the domain")

    def _empty_state(self) -> None:
        """No march can start from w = 0 under a fractional power, so that state is tried by itself."""
        case = self.case
        empty = [0.0] * len(case.model.jets)
        with suppress(*UNDEFINED):
            conditions = (sum(case.terms(c, [empty] * len(case.points))) for c in range(len(empty)))
            if case.model.bounded and not any(conditions) and case.model.vanishes_when_empty:
                solution = Solution(Profile([flat_step(case.left, case.right, empty)]), 0.0)
                self._take(solution, lambda _: solution)

    def _chase(self) -> None:
        for route in [*self._middle, *self._routes][:2]:
            root = chase(route, first_guess(route))
            if root and root.shot.outcome is Outcome.ARRIVED:
                self._take_shot(root.shot, rescue=False)
            if not self.found and (cores := core_routes(self.case)):
                roots = [chase(core, first_guess(core)) for core in cores]
                if all(roots):
                    self._take_core([root.shot for root in roots if root])
            if self.found:
                return
        if len(self._routes) != 1 or not core_routes(self.case):
            self._from_flat(self.case.levels)

    def _scan(self) -> None:
        for route in self._middle:
            self._scan_route(route)
        cores = [[root.shot for root in self._roots(route)] for route in core_routes(self.case)]
        for shots in product(*cores) if cores else ():
            self._take_core(shots)
        suspects: list[Shot] = []
        for route in self._routes:
            if self._is_done or not (suspects := self._scan_route(route)):
                return
        self._take_critical()
        if any(not self._explains(shot) for shot in suspects) and not self._is_done:
            self._continue(report=False)
        if unexplained := [shot for shot in suspects if not (self._explains(shot) or self._is_done)]:
            where = ", ".join(self._describe(shot.route, shot.constant) for shot in unexplained[:3])
            self.doubts.append(f"a state may lie at {unexplained[0].route.name} = {where}, but could not be resolved")

    def _roots(self, route: Route) -> Iterator[Root]:
        result = scan(route)
        ends = sorted((self._describe(route, end) for end in (result.lowest, result.highest)), key=float)
        self.ranges.append(f"{route.name} from {ends[0]} to {ends[1]}")
        if not result.is_finished:
            self.doubts.append(f"the scan of {route.name} could not be finished")
        return (close_in(*bracket) for bracket in result.brackets)

    def _scan_route(self, route: Route) -> list[Shot]:
        """Take the states of a route, and return the roots that are neither a state nor shown to be none."""
        suspects = []
        for root in self._roots(route):
            if self._is_done or _is_barrier(root) or (self._middle and self._explains(root.shot)):
                continue
            if root.shot.outcome is not Outcome.ARRIVED or not self._take_shot(root.shot):
                suspects.append(root.shot)
        self._take_critical()
        return [shot for shot in suspects if not self._explains(shot)]

    def _take_critical(self) -> None:
        """At the modulus where a dead core is born, its edge is a double root that no bracket holds."""
        cores = core_routes(self.case)
        if len(cores) == 1 or (cores and self._middle):
            shots = [route.shoot(route.scale / len(cores)) for route in cores]
            if all(abs(shot.balance) < 1e-14 for shot in shots):
                solution = Solution(Profile([step for shot in shots for step in shot.steps]), 1e-13)
                self.found = [entry for entry in self.found if not self._is_same(entry[0], solution)]
                self._take(solution, partial(_critical, cores))

    def _continue(self, *, report: bool = True) -> None:
        homotopy = Homotopy(self.case)
        for mesh in homotopy:
            if not self._take_mesh(mesh) and report:
                self.doubts.append("a state was seen on the curve, but could not be resolved")
            if self._is_done:
                return
        for factor in (1, 0.5, 0.01, 2, 5):  # for states that the curve does not reach
            self._from_flat([factor * (level or s * (factor != 1)) for level, s in self._flat_levels()])
        self.ranges.append(f"the curve of states from no reaction to {homotopy.strongest:.3g} times the given one")
        if homotopy.strongest < 1 and not homotopy.turned_back and not self.found and report:
            self.doubts.append(f"continuation stopped at {homotopy.strongest:.3g} times the given reaction rate")

    def _flat_levels(self) -> list[tuple[float, float]]:
        case = self.case
        return [(case.levels[j], case.scales[j] * (jet.order == 0)) for j, jet in enumerate(case.model.jets)]

    def _from_flat(self, state: list[float]) -> None:
        with suppress(Unsolved):
            if not self._is_done:
                self._take_mesh(settle(self.case, Mesh.flat(self.case, state)))

    def _take_shot(self, shot: Shot, *, rescue: bool = True) -> bool:
        solution = assess(shot)
        if solution.error > self.case.accuracy and shot.route.condition is not None:
            if self._take_mesh(Mesh.of(self.case, shot.profile), rescue=False) and self._explains(shot):
                return True
            rescue = rescue and abs(shot.balance) < 1e-6
        return self._take(solution, lambda case: assess(sharpen(shot, case)), shot.route, rescue=rescue)

    def _take_core(self, shots: Sequence[Shot]) -> None:
        solution = with_core(shots)
        if solution and not self._take(solution, partial(_sharpen_core, shots)):
            self._take_critical()
            if not any(self._is_same(known, solution) for known, _ in self.found):
                self.doubts.append("a state with a dead core could not be resolved")

    def _take_mesh(self, mesh: Mesh, *, rescue: bool = True) -> bool:
        try:
            solution, matching = polish(self.case, mesh)
        except Unsolved:
            return False
        return self._take(solution, partial(sharpen_matching, matching), rescue=rescue)

    def _take(self, solution: Solution, sharpen: Sharpen, route: Route | None = None, *, rescue: bool = True) -> bool:
        """Keep a solution if it is admissible and new. False if it is too inaccurate to tell."""
        if not solution.error <= self.case.accuracy:
            rescued = self._rescue(sharpen) if rescue else None
            if rescued is None:
                return False
            solution = rescued
        if self._is_admissible(solution) and not any(self._is_same(known, solution) for known, _ in self.found):
            if self.case.centre is not None and not isinstance(route, FromMode):
                centre.check_regular(self.case, solution.profile.state(self.case.centre))
            self.found.append((solution, sharpen))
        return True

    def _rescue(self, sharpen: Sharpen) -> Solution | None:
        self._rescues += 1
        with working_precision(_RESCUE_DIGITS), suppress(Unsolved):
            solution = sharpen(self._precise(_RESCUE_DIGITS)) if self._rescues <= _MOST_RESCUES else None
            if solution and solution.error < self.case.accuracy:
                core = solution.dead_core and (float(solution.dead_core[0]), float(solution.dead_core[1]))
                return Solution(solution.profile.in_doubles(), float(solution.error) + 1e-15, core)
        return None

    def _is_admissible(self, solution: Solution) -> bool:
        case, profile = self.case, solution.profile
        slack = 1e-14 + 10 * solution.error
        if any((least := profile.least(j)) and least < -slack * profile.sizes(case)[j] for j in case.model.bounded):
            return False
        if not case.model.constraints:
            return True
        margins, rows = case.model.margins.on(case.arithmetic), []
        for step, share in product(profile.steps, range(17)):
            t = step.reach * share / 16
            with suppress(*UNDEFINED):
                x = step.anchor + step.offset + step.scale * t
                rows.append(margins(x, *(horner(series, t) for series in step.series), *case.parameters))
        return all(min(column) >= -slack * max(*map(abs, column), case.scales[0]) for column in zip(*rows, strict=True))

    def _is_same(self, first: Solution, second: Solution) -> bool:
        samples = (solution.profile.samples(self.case) for solution in (first, second))
        return distance(*samples, first.profile.sizes(self.case)) < 1e-9

    def _explains(self, shot: Shot) -> bool:
        """Whether a state that is known sets out as this shot does."""
        if not shot.steps:
            return False
        step = min(shot.steps, key=lambda step: abs(step.offset))
        start = [[series[0] for series in step.series]]
        return any(
            distance(start, [known.profile.state(step.ends[0])], known.profile.sizes(self.case)) < 1e-7
            for known, _ in self.found
        )

    def _describe(self, route: Route, constant: float) -> str:
        """A constant in the user's terms, not measured from a bound."""
        model = self.case.model
        jet = model.jets[getattr(route, "jet", None) or 0]
        if (bound := model.bounds.get(jet.unknown)) and not isinstance(route, FromCore | FromMode):
            level = bound.level.xreplace(dict(zip(model.parameters, self.case.parameters, strict=True)))
            constant = bound.sign * constant + (0 if jet.order else float(level))
        return f"{constant:.6g}"


def _is_barrier(root: Root) -> bool:
    """Whether the miss changes sign only because shots end on a pole of the rate, or leave the admissible range."""
    shots = (root.shot, root.opposite)
    if all(shot.outcome is Outcome.NEGATIVE for shot in shots):
        return True
    case = root.shot.route.case
    for shot, other in (shots, shots[::-1]):
        if shot.outcome is Outcome.SINGULAR and (math.isnan(shot.miss) or math.isnan(other.miss)):
            return True
        if shot.outcome is Outcome.SINGULAR:
            last = max(shot.steps, key=lambda step: abs(step.offset))
            here, there = [series[0] for series in last.series], other.profile.state(last.ends[0])
            at_bound = any(abs(here[j]) < 1e-6 * case.scales[j] for j in case.model.bounded)
            if not at_bound and abs(here[0] - there[0]) < 1e-5 * (abs(here[0]) + case.scales[0]):
                return True
    return False


def _sharpen_core(shots: Sequence[Shot], case: Case) -> Solution | None:
    depletion, routes = shots[0].route.depletion, point_routes(case)
    if depletion and not depletion.is_finite:  # mpmath does not underflow, so the centre can have its value
        route = middle_route(case) or (routes[0] if len(shots) == 1 and routes[0].start.is_closed else None)
        if route is not None:
            skipped = case.length / len(shots) - shots[0].constant
            decay = mpmath.sqrt(case.rates(case.left + case.length / 2, [depletion.floor, 0])[0] / depletion.floor)
            return assess(secant(route, depletion.floor * mpmath.exp(-decay * skipped)))
    return with_core([sharpen(shot, case) for shot in shots])


def _critical(cores: Sequence[FromCore], case: Case) -> Solution:
    shots = [FromCore(case, core.condition, core.side).shoot(case.length / len(cores)) for core in cores]
    error = max(abs(shot.balance) for shot in shots) + case.epsilon
    return Solution(Profile([step for shot in shots for step in shot.steps]), error)
