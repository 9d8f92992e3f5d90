"""A branch as a curve in the plane of the parameter p and the centre value, which goes on into a dead core."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

from adomian.solver.continuation import CORNER
from adomian.solver.equations.case import Case
from adomian.solver.marching.piecewise import PiecewiseSeries
from adomian.solver.marching.solution import NotConverged, Solution
from adomian.solver.shooting.choice import core_routes, middle_route, point_routes
from adomian.solver.shooting.cores import join_layers
from adomian.solver.shooting.error import assess
from adomian.solver.shooting.roots import ShotRoot
from adomian.solver.shooting.routes import FromCore, FromMiddle, Route

_DIFFERENCE = 1e-5
_ROUNDING = 1e-15
_MOST_CORRECTIONS = 12


@dataclass(frozen=True)
class ShotFamily:
    """The coordinate q grows as the centre empties, and then as the live layer thins.

    For a reaction of order n it follows w^power, with power = (1 - n)/2, which is a length. For n = 1 that is log w.
    """

    case_at: Callable[[float], Case]
    route: Route
    power: float | None  # None where the centre value may change sign

    @classmethod
    def of(cls, case_at: Callable[[float], Case], typical: Case, start: PiecewiseSeries) -> "ShotFamily | None":
        """None unless the problem has a closed end or a middle to shoot from."""
        closed = [route for route in point_routes(typical) if route.is_centre_value]
        route = closed[0] if closed else middle_route(typical)
        if route is None:
            return None
        case = case_at(0.0)
        value, slope = start.state(replace(route, case=case).origin)[:2]
        if isinstance(route, FromMiddle) and (middle_route(case) is None or abs(slope) > 1e-9 * case.scales[1]):
            return None
        can_empty = route.least is not None or typical.is_at_rest_when_empty
        is_positive = value > 0 or (value == 0 and bool(core_routes(typical)))
        if not (can_empty and is_positive):
            return cls(case_at, route, None)
        return cls(case_at, route, (1 - route.depletion.order) / 2 if route.depletion else 0)

    def coordinate(self, p: float, profile: PiecewiseSeries) -> float:
        route = replace(self.route, case=self.case_at(p))
        value = profile.state(route.origin)[0]
        if self.power is None:
            return math.asinh(value / route.scale)
        if value > 0 or not route.depletion:
            return math.asinh(self._depth(value / route.scale))
        live = sum(step.width for step in profile.steps if len(step.series[0]) > 1)
        return math.asinh(self._depth(route.depletion.floor / route.scale) * route.case.length / live)

    def shoot(self, q: float, p: float, *, both_layers: bool = False) -> list[ShotRoot]:
        """The last shot aims at the condition."""
        route, depth = replace(self.route, case=self.case_at(p)), math.sinh(q)
        deepest = self._depth(route.depletion.floor / route.scale) if route.depletion else math.inf
        starts: list[tuple[Route, float]]
        if self.power is None:
            starts = [(route, route.scale * depth)]
        elif depth < deepest:
            logarithm = math.log1p(-self.power * depth) / self.power if self.power else -depth
            starts = [(route, route.scale * math.exp(logarithm))]
        else:
            cores = core_routes(route.case)
            starts = [(core, core.scale / len(cores) * deepest / depth) for core in cores]
        roots = [ShotRoot.at(each, each.shoot(constant)) for each, constant in (starts if both_layers else starts[-1:])]
        if not roots or not roots[-1].shot.has_arrived or math.isnan(roots[-1].shot.residual):
            raise NotConverged
        return roots

    def _depth(self, fraction: float) -> float:
        """How far the centre has emptied, when it holds this fraction of the natural size."""
        return -math.expm1(self.power * math.log(fraction)) / self.power if self.power else -math.log(fraction)


class ShotPoint:
    """The tangent follows `heading`. Round a corner there is none, and the residual keeps its sign on each `side`."""

    def __init__(
        self, family: ShotFamily, q: float, p: float, heading: tuple[float, float] | None, side: float = 1
    ) -> None:
        self.family, self.q, self.p = family, q, p
        self._roots = family.shoot(q, p, both_layers=True)
        self._has_core = isinstance(self._roots[0].route, FromCore)
        by_q, by_p = self._derivative(1, 0), self._derivative(0, 1)
        if heading is not None:
            side = heading[1] * by_q - heading[0] * by_p
        self._gradient = math.copysign(math.hypot(by_q, by_p), side)
        if not self._gradient:
            raise NotConverged
        self._q_slope, self.slope = -by_p / self._gradient, by_q / self._gradient

    def advance(self, length: float) -> tuple["ShotPoint", float]:
        try:
            return self._corrected(length, (self.slope, -self._q_slope))
        except NotConverged:
            if length > CORNER:
                raise
            return self._corrected(length, (0.0, 1.0))  # q goes on, though p may turn sharply

    def prepared(self) -> "ShotPoint":
        return self

    def solution(self) -> Solution:
        if not self._has_core:
            return assess(self._roots[0], on_branch=True)
        solution = join_layers(self._roots, on_branch=True)
        if solution is None:
            raise NotConverged
        return solution

    def _corrected(self, length: float, across: tuple[float, float]) -> tuple["ShotPoint", float]:
        """Predict along the tangent, and correct in the direction `across` by the secant method."""

        def position(shift: float) -> tuple[float, float]:
            return self.q + length * self._q_slope + shift * across[0], self.p + length * self.slope + shift * across[1]

        shift = 0.0
        residual, has_core = self._residual(*position(shift))
        step = -residual / (self._gradient * (across[0] * self.slope - across[1] * self._q_slope) or 1)
        for _ in range(_MOST_CORRECTIONS):
            if abs(residual) < _ROUNDING or abs(step) < _ROUNDING * (1 + abs(self.q) + abs(self.p)):
                turns_corner = length < 10 * CORNER or has_core != self._has_core
                heading = None if turns_corner else (self._q_slope, self.slope)
                return ShotPoint(self.family, *position(shift), heading, self._gradient), abs(shift) / length
            shift, previous = shift + step, residual
            if abs(shift) > min(1, 30 * length + 1e-10):
                break
            residual, has_core = self._residual(*position(shift))
            step = step * residual / (previous - residual) if abs(previous - residual) > _ROUNDING else 0
        raise NotConverged

    def _residual(self, q: float, p: float) -> tuple[float, bool]:
        """A smooth measure of the residual, and whether the shot is from a core."""
        root = self.family.shoot(q, p)[-1]
        case, condition = root.route.case, root.route.condition or 0
        is_fed = any(case.terms(condition, [[0.0] * len(case.scales)] * len(case.points)))
        size = sum(map(abs, case.terms(condition, [case.scales] * len(case.points))))
        return root.shot.log_residual if is_fed else root.shot.residual / size, isinstance(root.route, FromCore)

    def _derivative(self, dq: int, dp: int) -> float:
        """By central differences; on one side at the edge of what is defined, and at the birth of a core."""
        around = {}
        for k in (1, -1, 0):
            with suppress(NotConverged):
                around[k] = self._residual(self.q + k * dq * _DIFFERENCE, self.p + k * dp * _DIFFERENCE)
            for high, low in combinations(sorted(around, reverse=True), 2):
                if around[high][1] == around[low][1]:
                    return (around[high][0] - around[low][0]) / ((high - low) * _DIFFERENCE)
        raise NotConverged
