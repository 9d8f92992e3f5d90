"""Go downhill to one root of a route, from a guess that first-order kinetics suggest."""

import math
from itertools import pairwise

from adomian.solver.equations.case import Case
from adomian.solver.marching.depletion import LOWEST
from adomian.solver.marching.march import Marcher
from adomian.solver.series.arithmetic import UNDEFINED
from adomian.solver.shooting.roots import ShotRoot, is_hit, root_between
from adomian.solver.shooting.routes import FromCore, FromMiddle, Route
from adomian.solver.shooting.shot import Shot

_ROUGH_TOLERANCE = 1e-6
_DEEPEST_DECAY = -math.log(LOWEST)  # in e-folds
_OVERSHOOT = 1.1  # of each secant step, so that the root is soon bracketed
_MOST_STEPS = 30


def descend(route: Route, most_steps: int = _MOST_STEPS) -> ShotRoot | None:
    """A long march is aimed with rough shots first."""
    guess, pieces = _first_guess(route)
    rough = route.marcher(_ROUGH_TOLERANCE) if pieces > 2 else None
    root = _bracketed_root(route, route.shoot(guess, rough), rough, most_steps)
    if root is None or rough is None:
        return root
    return _polished(root) or _bracketed_root(route, route.shoot(root.shot.constant), None, most_steps)


def is_nearly_linear(root: ShotRoot, factor: float = 3.0) -> bool:
    """Whether all shots on the way to a root lie on a line, with slopes within this factor of each other."""
    shots = [root.shot, *(shot for shot in root.others if abs(shot.log_residual) > 1e-5)]
    shots.sort(key=lambda shot: shot.constant)
    if not all(shot.has_arrived for shot in shots):
        return False
    slopes = [
        (b.residual - a.residual) / (b.constant - a.constant) for a, b in pairwise(shots) if a.constant != b.constant
    ]
    return all(slope and 1 / factor < slopes[0] / slope < factor for slope in slopes)


def underflows(route: Route) -> bool:
    """Whether the centre value is likely to be too small for doubles."""
    return route.keeps_sign and 0 < _first_guess(route)[0] < 1e3 * (route.least or LOWEST * route.scale)


def _bracketed_root(route: Route, last: Shot, marcher: Marcher | None, most_steps: int) -> ShotRoot | None:
    """Secant steps until the residual changes sign."""
    highest = route.scale if isinstance(route, FromCore) else 1e30 * route.scale
    step = -_OVERSHOOT * max(-3.0, min(3.0, last.log_residual)) if route.keeps_sign else route.scale
    if isinstance(route, FromCore) and route.depletion and not route.depletion.is_finite:
        step /= _DEEPEST_DECAY  # the surface value grows by that many e-folds when the layer grows by one
    earlier: list[Shot] = []
    for _ in range(most_steps):
        if is_hit(last, marcher):
            return ShotRoot(route, last, last, earlier)
        constant = min(max(_moved(route, last, step), route.least or -highest), highest)
        is_too_small = abs(constant) < LOWEST * route.scale / 2 and (constant != 0 or route.keeps_sign)
        if math.isnan(last.log_residual + step) or constant == last.constant or is_too_small:
            return None
        shot = route.shoot(constant, marcher)
        if (shot.residual > 0) != (last.residual > 0) and not math.isnan(shot.residual):
            root = root_between(route, last, shot, marcher)
            return ShotRoot(route, root.shot, root.opposite, [*root.others, *earlier])
        before, now = (each.log_residual if route.keeps_sign else each.residual for each in (last, shot))
        step = 10 * step if before == now else _OVERSHOOT * _gap(route, last, shot) * now / (before - now)
        earlier.insert(0, last)
        last = shot
    return None


def _polished(root: ShotRoot) -> ShotRoot | None:
    """From a rough root, by secant steps that start with the rough slope."""
    shot, route = root.shot, root.route
    other = next((other for other in root.others if abs(other.log_residual - shot.log_residual) > 1e-5), None)
    if other is None:
        return None
    slope = (other.log_residual - shot.log_residual) / _gap(route, shot, other)
    shots: list[Shot] = []
    while len(shots) < 6 and abs(shot.log_residual) < 1e-3:
        shot = route.shoot(_moved(route, shot, -shot.log_residual / slope))
        # A flat residual must be driven down to rounding, or the constant would stay vague.
        if abs(shot.log_residual) < 4e-15 * len(shot.steps) * min(1, slope**2 / 10) or is_hit(shot):
            return ShotRoot(route, shot, shot, shots)
        if shots and abs(shot.log_residual - shots[0].log_residual) > 1e-12:
            slope = (shot.log_residual - shots[0].log_residual) / _gap(route, shots[0], shot)
        shots.insert(0, shot)
    return None


def _gap(route: Route, shot: Shot, other: Shot) -> float:
    return math.log(other.constant / shot.constant) if route.keeps_sign else other.constant - shot.constant


def _moved(route: Route, shot: Shot, step: float) -> float:
    return shot.constant * math.exp(max(-600, min(50, step))) if route.keeps_sign else shot.constant + step


def _first_guess(route: Route) -> tuple[float, float]:
    """The constant, and about how many pieces, from u(0) = level/cosh(modulus) in a slab."""
    case, depletion = route.case, route.depletion
    if not route.keeps_sign:
        return 0.0, 0
    level = math.copysign(case.scales[0], 1 if route.least else case.levels[0])
    if not case.model.is_one_second_order_equation:
        return math.copysign(route.scale, level), 0
    depth = case.length / 2 if isinstance(route, FromMiddle) else case.length
    decay, saturated_layer = _decay(case, level), 0.0
    if depletion and not depletion.is_finite and decay * depth > 4:
        # A rate that saturates has a parabolic layer at the surface, and decays faster beneath it.
        deep_decay = max(decay, _decay(case, depletion.floor))
        decay, saturated_layer = deep_decay, math.sqrt(2) * (1 / decay - 1 / deep_decay)
    if isinstance(route, FromCore):
        e_folds = 3 if depletion and depletion.is_finite else _DEEPEST_DECAY
        return min(depth, saturated_layer + e_folds / decay) if decay else depth, math.inf
    modulus = decay * (depth - saturated_layer)
    return max(level / math.cosh(min(modulus, _DEEPEST_DECAY)), route.least or -math.inf), modulus


def _decay(case: Case, value: float) -> float:
    """The inverse length over which a first-order reaction with this rate at this value would decay."""
    try:
        return math.sqrt(max(0.0, case.rates(case.left + case.length / 2, [value, 0.0])[0] / value))
    except UNDEFINED:
        return 0.0
