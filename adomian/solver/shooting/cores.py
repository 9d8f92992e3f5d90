"""States of one equation in which part of the interval is without reactant."""

import math
from collections.abc import Sequence
from dataclasses import replace

from adomian.solver.equations.case import Case
from adomian.solver.marching.piecewise import PiecewiseSeries, Step
from adomian.solver.marching.solution import NotConverged, Solution
from adomian.solver.series.arithmetic import UNDEFINED, Number
from adomian.solver.shooting.choice import middle_route, point_routes
from adomian.solver.shooting.error import assess
from adomian.solver.shooting.roots import ShotRoot, secant
from adomian.solver.shooting.routes import FromCore, Route

_SOURCE_SAMPLES = 64


def join_layers(layers: Sequence[ShotRoot], *, on_branch: bool = False) -> Solution | None:
    """Join the live layers of one or both ends across a core. None if they overlap, or the core would fill."""
    case, depletion = layers[0].route.case, layers[0].route.depletion
    left, right = case.left, case.right  # of the core
    left_steps: list[Step] = []
    right_steps: list[Step] = []
    left_shift = right_shift = 0
    for layer in layers:
        thickness = layer.shot.constant
        if layer.route.origin == case.left:
            left, left_steps, left_shift = left + thickness, layer.shot.steps, _edge_shift(layer.route, thickness)
        else:
            right, right_steps, right_shift = right - thickness, layer.shot.steps, _edge_shift(layer.route, thickness)
    if depletion is None or left > right or not _consumes(case, depletion.floor, left, right):
        return None

    core = [Step.flat(left, right, [0 * case.length] * 2)] if left < right else []
    profile = PiecewiseSeries([*left_steps, *core, *right_steps])
    error = max(assess(layer, on_branch=on_branch).error for layer in layers)
    shift = max(abs(left_shift), abs(right_shift))
    if shift and not case.model.is_reversible:  # the shift is exact in a uniform slab only
        nearest = min(*(layer.shot.constant for layer in layers), case.length if case.centre is None else right - left)
        error += shift**2 / max(nearest, shift) / case.length

    unknown, edges = case.model.forms[0].unknown, (left + left_shift, right - right_shift)
    if not depletion.is_finite:  # the flat start adds a mode that decays as fast as the true one grows
        return Solution(profile, error, floors={unknown: depletion.floor / profile.sizes(case)[0]})
    is_dead = edges[1] - edges[0] > 0.1 * case.accuracy * case.length
    return Solution(profile, error, {unknown: edges} if is_dead else {})


def critical_state(routes: Sequence[FromCore], case: Case) -> Solution:
    """The state whose core is one point. Its error is small only at the critical modulus."""
    shots = [replace(route, case=case).shoot(case.length / len(routes)) for route in routes]
    error = max(abs(shot.log_residual) if shot.has_arrived else math.inf for shot in shots)
    return Solution(PiecewiseSeries([step for shot in shots for step in shot.steps]), error + case.epsilon)


def refine_layers(layers: Sequence[ShotRoot], case: Case) -> Solution:
    """The same state at the precision of `case`."""
    depletion = layers[0].route.depletion
    if depletion and not depletion.is_finite:  # mpmath does not underflow, so the centre can have its value
        closed = [route for route in point_routes(case) if route.start.is_closed and len(layers) == 1]
        if centre := middle_route(case) or next(iter(closed), None):
            decay = case.math.sqrt(case.rates(case.left + case.length / 2, [depletion.floor, 0])[0] / depletion.floor)
            skipped = case.length / len(layers) - layers[0].shot.constant
            return assess(secant(centre, depletion.floor * case.math.exp(-decay * skipped)))
    refined = []
    for layer in layers:
        route, thickness = replace(layer.route, case=case), case.number(layer.shot.constant)
        thickness += _edge_shift(layer.route, layer.shot.constant) - _edge_shift(route, thickness)
        refined.append(secant(route, min(thickness, case.length)))
    solution = join_layers(refined)
    if solution is None:
        raise NotConverged
    return solution


def _edge_shift(route: Route, thickness: Number) -> Number:
    if not (isinstance(route, FromCore) and route.depletion and route.depletion.is_finite):
        return 0
    try:
        return route.depletion.edge_shift(route.case, route.origin - route.side * thickness)
    except UNDEFINED:
        return 0  # the edge is at a singular centre


def _consumes(case: Case, floor: Number, left: Number, right: Number) -> bool:
    """A source inside the core would fill it."""
    if not case.model.is_graded:
        return True
    positions = [left + (right - left) * (k + 0.5) / _SOURCE_SAMPLES for k in range(_SOURCE_SAMPLES)]
    try:
        return all(case.rates(x, [floor, 0 * floor])[0] >= 0 for x in positions)
    except UNDEFINED:
        return False
