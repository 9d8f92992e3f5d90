"""Find the constant of a route that meets its condition, and estimate the error of the result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import mpmath
from scipy.optimize import brentq

from adomian.solver.arithmetic import UNDEFINED, Number
from adomian.solver.case import Case
from adomian.solver.march import Marcher, Outcome
from adomian.solver.profile import Profile, Solution, distance, flat_step
from adomian.solver.routes import FromCore, FromPoint, Route, Shot

_OTHER_PACE = 0.7


@dataclass(frozen=True)
class Root:
    """The best shot, and the closest one on the other side."""

    shot: Shot
    opposite: Shot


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
    if isinstance(route, FromCore) and route.depletion and shot.route.depletion:
        constant = min(constant + _lead(shot) - _lead(replace(shot, route=route)), case.length)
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


def assess(shot: Shot) -> Solution:
    """Repeat the shot with other pieces, and carry what is uncertain in its miss over to the profile."""
    route, case = shot.route, shot.route.case
    twin = route.shoot(shot.constant, Marcher(case, pace=_OTHER_PACE))
    if shot.outcome is not Outcome.ARRIVED or twin.outcome is not Outcome.ARRIVED or not (shot.steps and twin.steps):
        return Solution(shot.profile, math.inf)
    sizes, samples = shot.profile.sizes(case), shot.profile.samples(case)
    error = distance(samples, twin.profile.samples(case), sizes) + case.epsilon
    if route.condition is None:
        return Solution(shot.profile, error)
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


def with_core(shots: Sequence[Shot]) -> Solution | None:
    """Join the live layers of one or both ends across a core. None if they overlap, or the core could not stay empty."""
    case, depletion = shots[0].route.case, shots[0].route.depletion
    assert depletion is not None
    layers = {shot.route.side: shot for shot in shots if isinstance(shot.route, FromCore)}
    empty = [case.left + layers[-1].constant if -1 in layers else case.left, case.right]
    empty[1] -= layers[1].constant if 1 in layers else 0
    if empty[0] > empty[1] or not _consumes(case, depletion.floor, *empty):
        return None
    middle = [flat_step(*empty, [0 * case.length] * 2)] if empty[0] < empty[1] else []
    steps = [*(layers[-1].steps if -1 in layers else []), *middle, *(layers[1].steps if 1 in layers else [])]
    error = max(assess(shot).error for shot in shots)
    if not depletion.is_finite:
        return Solution(Profile(steps), error)
    leads = {side: _lead(shot) for side, shot in layers.items()}
    if not case.model.is_reversible:  # the lead is exact in a uniform slab only
        error += max(lead**2 for lead in leads.values()) / min(shot.constant for shot in shots) ** 2
    core = (empty[0] + leads.get(-1, 0), empty[1] - leads.get(1, 0))
    return Solution(Profile(steps), error, core if core[1] - core[0] > 0.1 * case.accuracy * case.length else None)


def _lead(shot: Shot) -> Number:
    route = shot.route
    assert isinstance(route, FromCore) and route.depletion is not None
    try:
        edge = route.surface - route.side * shot.constant
        return route.depletion.lead(route.case, edge) if route.depletion.is_finite else 0
    except UNDEFINED:
        return 0  # the edge is at a singular centre


def _consumes(case: Case, floor: Number, left: Number, right: Number) -> bool:
    """A source inside the core would fill it."""
    points = [left + (right - left) * (k + 0.5) / 64 for k in range(64 if case.model.is_graded else 0)]
    try:
        return all(case.rates(x, [floor, 0 * floor])[0] >= 0 for x in points)
    except UNDEFINED:
        return False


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
