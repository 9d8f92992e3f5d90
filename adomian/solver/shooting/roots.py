"""Find the constant of a route that meets its condition, and estimate the error of the result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import mpmath
from scipy.optimize import brentq

from adomian.solver.equations.case import Case
from adomian.solver.marching.depletion import LOWEST
from adomian.solver.marching.march import Marcher, Outcome
from adomian.solver.marching.profile import Solution, distance
from adomian.solver.series.arithmetic import UNDEFINED, Number
from adomian.solver.shooting.routes import FromCore, FromPoint, Route, Shot

_ROUGH = 1e-6
_DECAY = -math.log(LOWEST)


@dataclass(frozen=True)
class Root:
    """The best shot, the closest one on the other side, and the others on the way, closest first."""

    shot: Shot
    opposite: Shot
    others: Sequence[Shot] = ()

    @property
    def is_barrier(self) -> bool:
        """Whether the miss changes sign only because shots end on a pole of the rate, or leave the admissible range."""
        shots = (self.shot, self.opposite)
        if any(shot.outcome is Outcome.NEGATIVE for shot in shots) and all(map(_turns_negative, shots)):
            return True
        return any(
            shot.outcome is Outcome.SINGULAR and _ends_on_pole(shot, other) for shot, other in (shots, shots[::-1])
        )


def _turns_negative(shot: Shot) -> bool:
    """A march does not notice this in a solution that is tiny throughout."""
    if shot.outcome is not Outcome.ARRIVED:
        return shot.outcome is Outcome.NEGATIVE
    case, profile = shot.route.case, shot.profile
    return any(profile.least(j) < -0.01 * profile.sizes(case)[j] for j in case.model.bounded)


def _ends_on_pole(shot: Shot, other: Shot) -> bool:
    """Shots on either side of a state part before they fail. These are still together when one of them ends."""
    if math.isnan(shot.miss) or math.isnan(other.miss):
        return True
    case, last = shot.route.case, max(shot.steps, key=lambda step: abs(step.offset))
    here, there = [series[0] for series in last.series], other.profile.state(last.ends[0])
    at_bound = any(abs(here[j]) < 1e-6 * case.scales[j] for j in case.model.bounded)
    return not at_bound and abs(here[0] - there[0]) < 1e-5 * (abs(here[0]) + case.scales[0])


def close_in(a: Shot, b: Shot, marcher: Marcher | None = None) -> Root:
    """Brent's method between two shots that miss on opposite sides; in logarithms where the constant keeps its sign."""
    route, base = a.route, a.constant
    if a is b:
        return Root(route.shoot(base), a)
    in_logs = (a.constant > 0) == (b.constant > 0) and a.constant != 0 != b.constant
    ends = (0.0, math.log(b.constant / base)) if in_logs else (a.constant, b.constant)
    shots = dict(zip(ends, (a, b), strict=True))

    def balance(position: float) -> float:
        if position not in shots:
            shots[position] = route.shoot(base * math.exp(position) if in_logs else position, marcher)
        if math.isnan(shots[position].balance):
            raise FloatingPointError
        return 0.0 if _hits(shots[position], marcher) else shots[position].balance

    try:
        best = shots[brentq(balance, *ends, xtol=2e-16 if in_logs else 1e-300, rtol=9e-16, maxiter=300, disp=False)]
    except FloatingPointError:
        best = next(reversed(shots.values()))
    others = sorted(shots.values(), key=lambda shot: abs(shot.constant - best.constant))[1:]
    return Root(best, next((shot for shot in others if (shot.miss > 0) != (best.miss > 0)), best), others)


def _hits(shot: Shot, rough: Marcher | None) -> bool:
    """Whether a miss is as small as rounding, or a rough marcher, allows."""
    return abs(shot.balance) < (rough.tolerance if rough else 2 * shot.route.case.epsilon * (2 + len(shot.steps)))


def chase(route: Route) -> Root | None:
    """Go downhill from a guess to one root. A long march is aimed with rough shots first."""
    guess, pieces = _first_guess(route)
    rough = Marcher(route.case, _ROUGH) if pieces > 2 else None
    root = _descend(route.shoot(guess, rough), rough)
    if root is None or rough is None:
        return root
    return _refine(root) or _descend(route.shoot(root.shot.constant), None)


def _refine(root: Root) -> Root | None:
    """From a rough root, by secant steps that start with the rough slope."""
    shot, route = root.shot, root.shot.route
    other = next((other for other in root.others if abs(other.balance - shot.balance) > 1e-5), None)
    if other is None:
        return None
    slope = (other.balance - shot.balance) / _gap(shot, other)
    shots: list[Shot] = []
    while len(shots) < 6 and abs(shot.balance) < 1e-3:
        shots.insert(0, shot := route.shoot(_moved(shot, -shot.balance / slope)))
        # A flat miss must be driven down to rounding, or the constant would stay vague.
        if abs(shot.balance) < 4e-15 * len(shot.steps) * min(1, abs(slope) ** 2 / 10) or _hits(shot, None):
            return Root(shot, shot, shots[1:])
        if shots[1:] and abs(shot.balance - shots[1].balance) > 1e-12:
            slope = (shot.balance - shots[1].balance) / _gap(shots[1], shot)
    return None


def underflows(route: Route) -> bool:
    """Whether the centre value is likely to be too small for doubles."""
    return route.keeps_sign and 0 < _first_guess(route)[0] < 1e3 * (route.least or LOWEST * route.scale)


def _gap(shot: Shot, other: Shot) -> float:
    return math.log(other.constant / shot.constant) if shot.route.keeps_sign else other.constant - shot.constant


def _moved(shot: Shot, step: float) -> float:
    return shot.constant * math.exp(max(-600, min(50, step))) if shot.route.keeps_sign else shot.constant + step


def _descend(last: Shot, marcher: Marcher | None) -> Root | None:
    """Secant steps that overshoot a little, until the miss changes sign."""
    route = last.route
    highest = route.scale if isinstance(route, FromCore) else 1e30 * route.scale
    step = -1.1 * max(-3.0, min(3.0, last.balance)) if route.keeps_sign else route.scale
    if isinstance(route, FromCore) and route.depletion and not route.depletion.is_finite:
        step /= _DECAY  # the surface value grows by that many e-folds when the layer grows by one
    for _ in range(30):
        if _hits(last, marcher):
            return Root(last, last)
        constant = min(max(_moved(last, step), route.least or -highest), highest)
        is_too_small = abs(constant) < LOWEST * route.scale / 2 and (constant != 0 or route.keeps_sign)
        if math.isnan(last.balance + step) or constant == last.constant or is_too_small:
            return None
        shot = route.shoot(constant, marcher)
        if (shot.miss > 0) != (last.miss > 0) and not math.isnan(shot.miss):
            return close_in(last, shot, marcher)
        before, now = (s.balance if route.keeps_sign else s.miss for s in (last, shot))
        step, last = 1.1 * _gap(last, shot) * now / (before - now) if before != now else 10 * step, shot
    return None


def sharpen(shot: Shot, case: Case) -> Shot:
    """The same root at the precision of `case`, by the secant method."""
    route, constant = replace(shot.route, case=case), mpmath.mpf(shot.constant)
    if route.condition is None:
        return route.shoot(constant)
    return secant(route, constant)


def secant(route: Route, constant: Number) -> Shot:
    in_logs, last = route.keeps_sign and constant != 0, route.shoot(constant)
    step = -mpmath.mpf(1e-13) * (1 if in_logs else abs(constant) or route.scale)
    for _ in range(60):
        if not abs(last.balance) > route.case.epsilon or abs(step) <= route.case.accuracy / 1e4 * (
            in_logs or abs(constant)
        ):
            break
        shot = route.shoot(last.constant * mpmath.exp(step) if in_logs else last.constant + step)
        if shot.balance == last.balance or mpmath.isnan(shot.balance):
            break
        step, last = step * shot.balance / (last.balance - shot.balance), shot
    return last


def assess(shot: Shot, known: Sequence[Shot] = (), *, on_branch: bool = False) -> Solution:
    """Repeat the shot with other pieces, and carry what is uncertain in its miss over to the profile.

    On a branch the parameter takes up the miss, so the result is sharp even at a fold.
    """
    route, case = shot.route, shot.route.case
    twin = route.shoot(shot.constant, Marcher(case, pace=Marcher.OTHER_PACE))
    if shot.outcome is not Outcome.ARRIVED or twin.outcome is not Outcome.ARRIVED or not (shot.steps and twin.steps):
        return Solution(shot.profile, math.inf)
    sizes, samples = shot.profile.sizes(case), shot.profile.samples(case)
    error = distance(samples, twin.profile.samples(case), sizes) + case.epsilon
    if route.condition is None or on_branch:
        return Solution(shot.profile, error + abs(shot.balance))
    doubt = abs(shot.miss) + abs(twin.miss - shot.miss) + 2 * case.epsilon * shot.size
    neighbour = _neighbour(shot, doubt, known)
    if neighbour is None:
        return Solution(shot.profile, math.inf)
    shift = distance(samples, neighbour.profile.samples(case), sizes)
    if isinstance(route, FromCore) or (route.least and not (route.depletion and route.depletion.is_finite)):
        shift = max(shift, abs(neighbour.constant / shot.constant - 1))
    return Solution(shot.profile, error + shift * doubt / abs(neighbour.miss - shot.miss))


def _neighbour(shot: Shot, doubt: Number, known: Sequence[Shot]) -> Shot | None:
    """A shot close by, whose miss differs by more than noise; one that is `known` if possible."""
    route, small = shot.route, 10 * shot.route.case.epsilon**0.5
    sizes = [abs(shot.constant)] if route.least else [abs(shot.constant), route.scale]
    changes = sorted(share * size for share in (small, 1e-4, 0.3) for size in sizes if size)
    close = [
        other
        for other in known
        if other.route is route and abs(other.constant - shot.constant) < 1e-4 * abs(shot.constant)
    ]
    for other in chain(close, (route.shoot(shot.constant - change) for change in changes)):
        noise = doubt + 2 * route.case.epsilon * other.size
        if other.outcome is Outcome.ARRIVED and abs(other.miss - shot.miss) > 30 * noise:
            return other
    return None


def _first_guess(route: Route) -> tuple[float, float]:
    """The constant, and about how many pieces, by analogy with first-order kinetics in a slab."""
    case, depletion = route.case, route.depletion
    level = math.copysign(case.scales[0], 1 if route.least else case.levels[0])
    if not route.keeps_sign or case.model.tops != [1]:
        return math.copysign(route.scale, level) * route.keeps_sign, 0
    depth = case.length if isinstance(route, FromPoint | FromCore) else case.length / 2
    decay, layer = _decay(case, level), 0.0
    if depletion and not depletion.is_finite and decay * depth > 4:
        # A rate that saturates has a parabolic layer at the surface, and decays faster beneath it.
        deep = max(decay, _decay(case, depletion.floor))
        decay, layer = deep, math.sqrt(2) * (1 / decay - 1 / deep)
    if isinstance(route, FromCore):
        lengths = 3 if depletion and depletion.is_finite else _DECAY
        return min(depth, layer + lengths / decay) if decay else depth, math.inf
    modulus = decay * (depth - layer)
    return max(level / math.cosh(min(modulus, _DECAY)), route.least or -math.inf), modulus


def _decay(case: Case, value: float) -> float:
    """The inverse length over which a first-order reaction with this rate at this value would decay."""
    try:
        return math.sqrt(max(0.0, case.rates(case.left + case.length / 2, [value, 0.0])[0] / value))
    except UNDEFINED:
        return 0.0
