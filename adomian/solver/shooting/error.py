"""The error of a root: the difference from a twin shot with other pieces, and the effect of its residual."""

import math
from itertools import chain

from adomian.solver.marching.march import OTHER_PACE
from adomian.solver.marching.piecewise import distance
from adomian.solver.marching.solution import Solution
from adomian.solver.series.arithmetic import Number
from adomian.solver.shooting.roots import ShotRoot
from adomian.solver.shooting.routes import FromCore, Route
from adomian.solver.shooting.shot import Shot

_CLOSE = 1e-4  # the relative change of the constant up to which the profile responds linearly
_SIGNAL_TO_NOISE = 30


def assess(root: ShotRoot, *, on_branch: bool = False) -> Solution:
    """On a branch the parameter takes up the residual, so the result is sharp even at a fold."""
    route, shot, case = root.route, root.shot, root.route.case
    twin = route.shoot(shot.constant, route.marcher(pace=OTHER_PACE))
    if not (shot.has_arrived and twin.has_arrived and shot.steps and twin.steps):
        return Solution(shot.profile, math.inf)
    sizes, samples = shot.profile.sizes(case), shot.profile.samples(case)
    error = distance(samples, twin.profile.samples(case), sizes) + case.epsilon
    if route.condition is None or on_branch:
        return Solution(shot.profile, error + abs(shot.log_residual))

    uncertainty = abs(shot.residual) + abs(twin.residual - shot.residual) + 2 * case.epsilon * shot.size
    neighbour = _neighbour(root, uncertainty)
    if neighbour is None:
        return Solution(shot.profile, math.inf)
    shift = distance(samples, neighbour.profile.samples(case), sizes)
    if _needs_its_digits(route):
        shift = max(shift, abs(neighbour.constant / shot.constant - 1))
    return Solution(shot.profile, error + shift * uncertainty / abs(neighbour.residual - shot.residual))


def _needs_its_digits(route: Route) -> bool:
    """Whether the constant is a result itself: a thickness, or a centre value that no dead core will replace."""
    if isinstance(route, FromCore):
        return True
    return bool(route.least) and not (route.depletion and route.depletion.is_finite)


def _neighbour(root: ShotRoot, uncertainty: Number) -> Shot | None:
    """A shot close by, whose residual differs by more than noise; one that is already known if possible."""
    route, shot, epsilon = root.route, root.shot, root.route.case.epsilon
    known = [other for other in root.others if abs(other.constant - shot.constant) < _CLOSE * abs(shot.constant)]
    sizes = [abs(shot.constant)] if route.least else [abs(shot.constant), route.scale]
    changes = sorted(fraction * size for fraction in (10 * epsilon**0.5, _CLOSE, 0.3) for size in sizes if size)
    for other in chain(known, (route.shoot(shot.constant - change) for change in changes)):
        noise = uncertainty + 2 * epsilon * other.size
        if other.has_arrived and abs(other.residual - shot.residual) > _SIGNAL_TO_NOISE * noise:
            return other
    return None
