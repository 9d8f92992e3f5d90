"""States in which part of the interval is without reactant."""

from collections.abc import Sequence
from dataclasses import replace

import mpmath

from adomian.solver.equations.case import Case
from adomian.solver.marching.march import Outcome
from adomian.solver.marching.profile import Profile, Solution, flat_step
from adomian.solver.series.arithmetic import UNDEFINED, Number
from adomian.solver.shooting.aiming import middle_route, point_routes
from adomian.solver.shooting.roots import assess, secant
from adomian.solver.shooting.routes import FromCore, Route, Shot


def with_core(shots: Sequence[Shot], known: Sequence[Shot] = (), *, on_branch: bool = False) -> Solution | None:
    """Join the live layers of one or both ends across a core. None if they overlap, or the core would fill."""
    case, depletion = shots[0].route.case, shots[0].route.depletion
    layers = {shot.route.side: shot for shot in shots if isinstance(shot.route, FromCore)}
    left = case.left + (layers[-1].constant if -1 in layers else 0)
    right = case.right - (layers[1].constant if 1 in layers else 0)
    if depletion is None or left > right or not _consumes(case, depletion.floor, left, right):
        return None
    middle = [flat_step(left, right, [0 * case.length] * 2)] if left < right else []
    profile = Profile([*(layers[-1].steps if -1 in layers else []), *middle, *(layers[1].steps if 1 in layers else [])])
    error = max(assess(shot, known, on_branch=on_branch).error for shot in shots)
    leads = {side: _lead(shot.route, shot.constant) for side, shot in layers.items()}
    if (lead := max(map(abs, leads.values()))) and not case.model.is_reversible:  # it is exact in a uniform slab only
        nearest = min(*(shot.constant for shot in shots), case.length if case.centre is None else right - left)
        error += lead**2 / max(nearest, lead) / case.length
    core = (left + leads.get(-1, 0), right - leads.get(1, 0))
    is_dead = depletion.is_finite and core[1] - core[0] > 0.1 * case.accuracy * case.length
    return Solution(profile, error, core if is_dead else None)


def critical(routes: Sequence[FromCore], case: Case) -> Solution:
    """The state whose core is one point. Its error is small only at the critical modulus."""
    shots = [replace(route, case=case).shoot(case.length / len(routes)) for route in routes]
    error = max(abs(shot.balance) if shot.outcome is Outcome.ARRIVED else mpmath.inf for shot in shots)
    return Solution(Profile([step for shot in shots for step in shot.steps]), error + case.epsilon)


def sharpen_core(shots: Sequence[Shot], case: Case) -> Solution | None:
    depletion = shots[0].route.depletion
    if depletion and not depletion.is_finite:  # mpmath does not underflow, so the centre can have its value
        closed = [route for route in point_routes(case) if route.start.is_closed and len(shots) == 1]
        if route := middle_route(case) or next(iter(closed), None):
            decay = mpmath.sqrt(case.rates(case.left + case.length / 2, [depletion.floor, 0])[0] / depletion.floor)
            skipped = case.length / len(shots) - shots[0].constant
            return assess(secant(route, depletion.floor * mpmath.exp(-decay * skipped)))
    sharper = []
    for shot in shots:
        layer = replace(shot.route, case=case)
        thickness = shot.constant + _lead(shot.route, shot.constant) - _lead(layer, shot.constant)
        sharper.append(secant(layer, min(mpmath.mpf(thickness), case.length)))
    return with_core(sharper)


def _lead(route: Route, thickness: Number) -> Number:
    if not (isinstance(route, FromCore) and route.depletion and route.depletion.is_finite):
        return 0
    try:
        return route.depletion.lead(route.case, route.surface - route.side * thickness)
    except UNDEFINED:
        return 0  # the edge is at a singular centre


def _consumes(case: Case, floor: Number, left: Number, right: Number) -> bool:
    """A source inside the core would fill it."""
    points = [left + (right - left) * (k + 0.5) / 64 for k in range(64 if case.model.is_graded else 0)]
    try:
        return all(case.rates(x, [floor, 0 * floor])[0] >= 0 for x in points)
    except UNDEFINED:
        return False
