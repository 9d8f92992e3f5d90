"""Find the constant of a route that meets its condition, and estimate the error of the result."""

import math
from dataclasses import dataclass, replace

import mpmath
from scipy.optimize import brentq

from adomian.solver.arithmetic import UNDEFINED, Number
from adomian.solver.case import Case
from adomian.solver.march import Marcher, Outcome
from adomian.solver.profile import Solution, distance
from adomian.solver.routes import FromCore, FromPoint, Route, Shot

_OTHER_PACE = 0.7


@dataclass(frozen=True)
class Root:
    """The best shot, and the closest one on the other side."""

    shot: Shot
    opposite: Shot

    @property
    def is_barrier(self) -> bool:
        """Whether the miss changes sign only because shots end on a pole of the rate, or leave the admissible range."""
        shots = (self.shot, self.opposite)
        if all(shot.outcome is Outcome.NEGATIVE for shot in shots):
            return True
        return any(
            shot.outcome is Outcome.SINGULAR and _ends_on_pole(shot, other) for shot, other in (shots, shots[::-1])
        )


def _ends_on_pole(shot: Shot, other: Shot) -> bool:
    """Shots on either side of a state part before they fail. These are still together when one of them ends."""
    if math.isnan(shot.miss) or math.isnan(other.miss):
        return True
    case, last = shot.route.case, max(shot.steps, key=lambda step: abs(step.offset))
    here, there = [series[0] for series in last.series], other.profile.state(last.ends[0])
    at_bound = any(abs(here[j]) < 1e-6 * case.scales[j] for j in case.model.bounded)
    return not at_bound and abs(here[0] - there[0]) < 1e-5 * (abs(here[0]) + case.scales[0])


def close_in(a: Shot, b: Shot) -> Root:
    """Brent's method between two shots that miss on opposite sides; in logarithms where the constant keeps its sign."""
    route, base = a.route, a.constant
    if a is b:
        return Root(route.shoot(base), a)
    in_logs = (a.constant > 0) == (b.constant > 0) and a.constant != 0 != b.constant
    ends = (0.0, math.log(b.constant / base)) if in_logs else (a.constant, b.constant)
    shots = dict(zip(ends, (a, b), strict=True))

    def balance(position: float) -> float:
        if position not in shots:
            shots[position] = route.shoot(base * math.exp(position) if in_logs else position)
        value = shots[position].balance
        if math.isnan(value):
            raise FloatingPointError
        return 0.0 if abs(value) < 4 * route.case.epsilon else value

    try:
        best = shots[brentq(balance, *ends, xtol=2e-16 if in_logs else 1e-300, rtol=9e-16, maxiter=300, disp=False)]
    except FloatingPointError:
        best = next(reversed(shots.values()))
    others = [shot for shot in shots.values() if (shot.miss > 0) != (best.miss > 0)] or [best]
    return Root(best, min(others, key=lambda shot: abs(shot.constant - best.constant)))


def chase(route: Route, guess: float) -> Root | None:
    """Go downhill from a guess until the miss changes sign. For problems that are known to have one state at most."""
    in_logs = route.least is not None
    highest = route.scale if isinstance(route, FromCore) else 1e30 * route.scale
    last = route.shoot(guess)
    step = -max(-1.0, min(1.0, 1.2 * last.balance)) if in_logs else route.scale
    for _ in range(30):
        if abs(last.balance) < 4 * route.case.epsilon:
            return Root(last, last)
        constant = last.constant * math.exp(max(-600, min(50, step))) if in_logs else last.constant + step
        constant = min(max(constant, route.least or -highest), highest)
        if math.isnan(last.balance + step) or (constant == last.constant and abs(step) > 1e-9):
            return None
        shot = route.shoot(constant)
        if (shot.miss > 0) != (last.miss > 0) and not math.isnan(shot.miss):
            return close_in(last, shot)
        taken = math.log(constant / last.constant) if in_logs else constant - last.constant
        change = last.balance - shot.balance if in_logs else last.miss - shot.miss
        step = 1.1 * taken * (shot.balance if in_logs else shot.miss) / change if change else 10 * step
        last = shot
    return None


def sharpen(shot: Shot, case: Case) -> Shot:
    """The same root at the precision of `case`, by the secant method."""
    route, constant = replace(shot.route, case=case), mpmath.mpf(shot.constant)
    if route.condition is None:
        return route.shoot(constant)
    return secant(route, constant)


def secant(route: Route, constant: Number) -> Shot:
    in_logs, last = route.least is not None, route.shoot(constant)
    step = -mpmath.mpf(1e-13) * (1 if in_logs else abs(constant) or route.scale)
    for _ in range(60):
        if not abs(last.balance) > route.case.epsilon or abs(step) <= route.case.epsilon * (in_logs or abs(constant)):
            break
        shot = route.shoot(last.constant * mpmath.exp(step) if in_logs else last.constant + step)
        if shot.balance == last.balance or mpmath.isnan(shot.balance):
            break
        step, last = step * shot.balance / (last.balance - shot.balance), shot
    return last


def assess(shot: Shot, *, on_branch: bool = False) -> Solution:
    """Repeat the shot with other pieces, and carry what is uncertain in its miss over to the profile.

    On a branch the parameter takes up the miss, so the result is sharp even at a fold.
    """
    route, case = shot.route, shot.route.case
    twin = route.shoot(shot.constant, Marcher(case, pace=_OTHER_PACE))
    if shot.outcome is not Outcome.ARRIVED or twin.outcome is not Outcome.ARRIVED or not (shot.steps and twin.steps):
        return Solution(shot.profile, math.inf)
    sizes, samples = shot.profile.sizes(case), shot.profile.samples(case)
    error = distance(samples, twin.profile.samples(case), sizes) + case.epsilon
    if route.condition is None or on_branch:
        return Solution(shot.profile, error + abs(shot.balance))
    doubt = abs(shot.miss) + abs(twin.miss - shot.miss) + 2 * case.epsilon * shot.size
    neighbour = _neighbour(shot, doubt)
    if neighbour is None:
        return Solution(shot.profile, math.inf)
    shift = distance(samples, neighbour.profile.samples(case), sizes)
    if isinstance(route, FromCore) or (route.least and not (route.depletion and route.depletion.is_finite)):
        shift = max(shift, abs(neighbour.constant / shot.constant - 1))
    return Solution(shot.profile, error + shift * doubt / abs(neighbour.miss - shot.miss))


def _neighbour(shot: Shot, doubt: Number) -> Shot | None:
    """A shot close by, whose miss differs by more than noise."""
    route, small = shot.route, 10 * shot.route.case.epsilon**0.5
    sizes = [abs(shot.constant)] if route.least else [abs(shot.constant), route.scale]
    for change in sorted(share * size for share in (small, 1e-4, 0.3) for size in sizes if size):
        other = route.shoot(shot.constant - change)
        noise = doubt + 2 * route.case.epsilon * other.size
        if other.outcome is Outcome.ARRIVED and abs(other.miss - shot.miss) > 30 * noise:
            return other
    return None


def first_guess(route: Route) -> float:
    """The constant that first-order kinetics in a slab would have, with the rate that the surface has."""
    case, level = route.case, route.case.scales[0]
    if route.least is None:
        return 0.0
    if len(case.model.jets) != 2 or len(case.model.forms) != 1:
        return route.scale
    try:
        modulus = case.length * math.sqrt(max(0.0, case.rates(case.left + case.length / 2, [level, 0.0])[0] / level))
    except UNDEFINED:
        modulus = 0.0
    if isinstance(route, FromCore):
        return case.length / max(1.0, modulus / 3)
    return max(route.least, level / math.cosh(min(modulus if isinstance(route, FromPoint) else modulus / 2, 500)))
