"""Find the constant of a route that meets its condition: within a bracket, or once more with more digits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from adomian.solver.equations.case import Case
from adomian.solver.marching.march import MarchEnd, Marcher
from adomian.solver.series.arithmetic import Number
from adomian.solver.shooting.routes import Route
from adomian.solver.shooting.shot import Shot

_FIRST_SECANT_STEP = 1e-13  # about the error of a root in doubles
_MOST_SECANT_STEPS = 60


@dataclass(frozen=True)
class ShotRoot:
    """The best shot, the closest one on the other side, and the others on the way, closest first."""

    route: Route
    shot: Shot
    opposite: Shot
    others: Sequence[Shot] = ()

    @classmethod
    def at(cls, route: Route, shot: Shot) -> "ShotRoot":
        return cls(route, shot, shot)

    @property
    def is_barrier(self) -> bool:
        """Whether the residual changes sign only because shots end on a pole, or leave the admissible range."""
        shots = (self.shot, self.opposite)
        if any(shot.outcome is MarchEnd.NEGATIVE for shot in shots) and all(map(_turns_negative, shots)):
            return True
        return _ends_on_pole(self.shot, self.opposite) or _ends_on_pole(self.opposite, self.shot)


def _turns_negative(shot: Shot) -> bool:
    """A march does not notice this in a solution that is tiny throughout."""
    if not shot.has_arrived:
        return shot.outcome is MarchEnd.NEGATIVE
    case, profile = shot.case, shot.profile
    return any(profile.lowest_negative(j) < -0.01 * profile.sizes(case)[j] for j in case.model.bounded)


def _ends_on_pole(shot: Shot, other: Shot) -> bool:
    """Shots on either side of a state part before they fail. These are still together when one of them ends."""
    if shot.outcome is not MarchEnd.SINGULAR:
        return False
    if math.isnan(shot.residual) or math.isnan(other.residual):
        return True
    case, last = shot.case, max(shot.steps, key=lambda step: abs(step.offset))
    here, there = last.first_state, other.profile.state(last.ends[0])
    is_at_bound = any(abs(here[j]) < 1e-6 * case.scales[j] for j in case.model.bounded)
    return not is_at_bound and abs(here[0] - there[0]) < 1e-5 * (abs(here[0]) + case.scales[0])


def root_between(route: Route, a: Shot, b: Shot, marcher: Marcher | None = None) -> ShotRoot:
    """Brent's method between two shots with residuals of opposite sign; in logarithms where the constant keeps its."""
    if a is b:
        return ShotRoot(route, route.shoot(a.constant), a)
    in_logs = (a.constant > 0) == (b.constant > 0) and a.constant != 0 != b.constant
    ends = (0.0, math.log(b.constant / a.constant)) if in_logs else (a.constant, b.constant)
    shots = dict(zip(ends, (a, b), strict=True))

    def residual(coordinate: float) -> float:
        if coordinate not in shots:
            shots[coordinate] = route.shoot(a.constant * math.exp(coordinate) if in_logs else coordinate, marcher)
        shot = shots[coordinate]
        if math.isnan(shot.log_residual):
            raise FloatingPointError
        return 0.0 if is_hit(shot, marcher) else shot.log_residual

    try:
        best = shots[brentq(residual, *ends, xtol=2e-16 if in_logs else 1e-300, rtol=9e-16, maxiter=300, disp=False)]
    except FloatingPointError:
        best = next(reversed(shots.values()))
    others = sorted(shots.values(), key=lambda shot: abs(shot.constant - best.constant))[1:]
    opposite = next((shot for shot in others if (shot.residual > 0) != (best.residual > 0)), best)
    return ShotRoot(route, best, opposite, others)


def is_hit(shot: Shot, rough: Marcher | None = None) -> bool:
    """Whether the residual is as small as rounding, or a rough marcher, allows."""
    return abs(shot.log_residual) < (rough.tolerance if rough else 2 * shot.case.epsilon * (2 + len(shot.steps)))


def refined(root: ShotRoot, case: Case) -> ShotRoot:
    """The same root at the precision of `case`."""
    route, constant = replace(root.route, case=case), case.number(root.shot.constant)
    return ShotRoot.at(route, route.shoot(constant)) if route.condition is None else secant(route, constant)


def secant(route: Route, constant: Number) -> ShotRoot:
    """From a constant that is already right in doubles."""
    case, last = route.case, route.shoot(constant)
    in_logs = route.keeps_sign and constant != 0
    step = -case.number(_FIRST_SECANT_STEP) * (1 if in_logs else abs(constant) or route.scale)
    negligible = case.accuracy / 1e4 * (1 if in_logs else abs(constant))
    others: list[Shot] = []
    for _ in range(_MOST_SECANT_STEPS):
        if not abs(last.log_residual) > case.epsilon or abs(step) <= negligible:
            break
        shot = route.shoot(last.constant * case.math.exp(step) if in_logs else last.constant + step)
        if shot.log_residual == last.log_residual or case.math.isnan(shot.log_residual):
            break
        step *= shot.log_residual / (last.log_residual - shot.log_residual)
        others.insert(0, last)
        last = shot
    return ShotRoot(route, last, last, others)
