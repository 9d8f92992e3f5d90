"""A branch as a curve in the plane of the parameter and the centre value, which goes on into a dead core."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

from adomian.solver.equations.case import Case
from adomian.solver.marching.march import Outcome
from adomian.solver.marching.profile import Profile, Solution
from adomian.solver.multiple_shooting.continuation import CORNER
from adomian.solver.multiple_shooting.matching import Unsolved
from adomian.solver.shooting.aiming import core_routes, middle_route, point_routes
from adomian.solver.shooting.cores import with_core
from adomian.solver.shooting.roots import assess
from adomian.solver.shooting.routes import FromCore, FromMiddle, FromPoint, Route, Shot

_DIFFERENCE = 1e-5


@dataclass(frozen=True)
class ShotFamily:
    """The coordinate q grows as the centre empties, and then as the live layer thins.

    For a reaction of order n it follows w^power, with power = (1 - n)/2, which is a length. For n = 1 that is log w.
    """

    case_at: Callable[[float], Case]
    route: Route
    power: float | None  # None where the centre value may change sign

    @classmethod
    def of(cls, case_at: Callable[[float], Case], typical: Case, start: Profile) -> "ShotFamily | None":
        """None unless the problem has a closed end or a middle to shoot from."""
        closed = [route for route in point_routes(typical) if route.is_value and route.start.is_closed]
        route = next(iter(closed), None) or middle_route(typical)
        if route is None:
            return None
        if isinstance(route, FromMiddle):
            case = case_at(0.0)
            if middle_route(case) is None or abs(start.state((case.left + case.right) / 2)[1]) > 1e-9 * case.scales[1]:
                return None
        value = start.state(_origin(replace(route, case=case_at(0.0))))[0]
        can_empty = route.least is not None or typical.is_at_rest_when_empty
        keeps_sign = can_empty and (value > 0 or (value == 0 and bool(core_routes(typical))))
        return cls(case_at, route, ((1 - route.depletion.order) / 2 if route.depletion else 0) if keeps_sign else None)

    def coordinate(self, p: float, profile: Profile) -> float:
        route = replace(self.route, case=self.case_at(p))
        value = profile.state(_origin(route))[0]
        if self.power is None:
            return math.asinh(value / route.scale)
        if value > 0 or not route.depletion:
            return math.asinh(self._depth(value / route.scale))
        live = sum(abs(step.scale * step.reach) for step in profile.steps if len(step.series[0]) > 1)
        return math.asinh(self._depth(route.depletion.floor / route.scale) * route.case.length / live)

    def shoot(self, q: float, p: float, *, whole: bool = False) -> list[Shot]:
        """The last shot aims at the condition. With `whole`, both layers of a two-sided slab are given."""
        route, depth = replace(self.route, case=self.case_at(p)), math.sinh(q)
        if self.power is None:
            shots = [route.shoot(route.scale * depth)]
        elif not route.depletion or depth < (deepest := self._depth(route.depletion.floor / route.scale)):
            logarithm = math.log1p(-self.power * depth) / self.power if self.power else -depth
            shots = [route.shoot(route.scale * math.exp(logarithm))]
        else:
            cores = core_routes(route.case)
            shots = [core.shoot(core.scale / len(cores) * deepest / depth) for core in (cores if whole else cores[-1:])]
        if not shots or shots[-1].outcome is not Outcome.ARRIVED or math.isnan(shots[-1].miss):
            raise Unsolved
        return shots

    def _depth(self, share: float) -> float:
        return -math.expm1(self.power * math.log(share)) / self.power if self.power else -math.log(share)


def _origin(route: Route) -> float:
    case = route.case
    return case.points[route.start.point] if isinstance(route, FromPoint) else (case.left + case.right) / 2


class ShotPoint:
    """The tangent follows `heading`. Round a corner there is none, and the miss keeps its sign on each `side`."""

    def __init__(
        self, family: ShotFamily, q: float, p: float, heading: tuple[float, float] | None, side: float = 1
    ) -> None:
        self.family, self.q, self.p = family, q, p
        self._shots = family.shoot(q, p, whole=True)
        self._has_core = isinstance(self._shots[0].route, FromCore)
        by_q, by_p = self._derivative(1, 0), self._derivative(0, 1)
        side = side if heading is None else heading[1] * by_q - heading[0] * by_p
        self._steepness = math.copysign(math.hypot(by_q, by_p), side)
        if not self._steepness:
            raise Unsolved
        self._along, self.slope = -by_p / self._steepness, by_q / self._steepness

    def advance(self, length: float) -> tuple["ShotPoint", float]:
        try:
            return self._corrected(length, (self.slope, -self._along))
        except Unsolved:
            if length > CORNER:
                raise
            return self._corrected(length, (0.0, 1.0))  # q goes on, though p may turn sharply

    def _corrected(self, length: float, across: tuple[float, float]) -> tuple["ShotPoint", float]:
        """Predict along the tangent, and correct in the direction `across` by the secant method."""

        def place(shift: float) -> tuple[float, float]:
            return self.q + length * self._along + shift * across[0], self.p + length * self.slope + shift * across[1]

        shift, (miss, has_core) = 0.0, self._miss(*place(0))
        step = -miss / (self._steepness * (across[0] * self.slope - across[1] * self._along) or 1)
        for _ in range(12):
            if abs(miss) < 1e-15 or abs(step) < 1e-15 * (1 + abs(self.q) + abs(self.p)):
                turns_corner = length < 10 * CORNER or has_core != self._has_core
                heading = None if turns_corner else (self._along, self.slope)
                return ShotPoint(self.family, *place(shift), heading, self._steepness), abs(shift) / length
            if abs(shift + step) > min(1, 30 * length + 1e-10):
                break
            shift, previous, (miss, has_core) = shift + step, miss, self._miss(*place(shift + step))
            step = step * miss / (previous - miss) if abs(previous - miss) > 1e-15 else 0
        raise Unsolved

    def prepared(self) -> "ShotPoint":
        return self

    def solution(self) -> Solution:
        shots = self._shots
        solution = with_core(shots, on_branch=True) if self._has_core else assess(shots[0], on_branch=True)
        if solution is None:
            raise Unsolved
        return solution

    def _miss(self, q: float, p: float) -> tuple[float, bool]:
        """A smooth measure of the miss, and whether the shot is from a core."""
        shot = self.family.shoot(q, p)[-1]
        case, condition = shot.route.case, shot.route.condition or 0
        is_fed = any(case.terms(condition, [[0.0] * len(case.scales)] * len(case.points)))
        size = sum(map(abs, case.terms(condition, [case.scales] * len(case.points))))
        return shot.balance if is_fed else shot.miss / size, isinstance(shot.route, FromCore)

    def _derivative(self, dq: int, dp: int) -> float:
        """By central differences; on one side at the edge of what is defined, and at the birth of a core."""
        around = {}
        for k in (1, -1, 0):
            with suppress(Unsolved):
                around[k] = self._miss(self.q + k * dq * _DIFFERENCE, self.p + k * dp * _DIFFERENCE)
            for high, low in combinations(sorted(around, reverse=True), 2):
                if around[high][1] == around[low][1]:
                    return (around[high][0] - around[low][0]) / ((high - low) * _DIFFERENCE)
        raise Unsolved
