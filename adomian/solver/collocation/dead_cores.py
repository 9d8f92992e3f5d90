"""Dead cores in any system, as the limit of smoothed rates (see rates.py).

For a reaction of order n, a smoothing epsilon blurs the edge of the core over a length that goes as
epsilon^((1 - n)/2). It is lowered in stages, each of which sharpens the edge a few times.
"""

from dataclasses import replace

import numpy as np

from adomian.solver.collocation.equations import Collocation
from adomian.solver.collocation.mesh import MeshFunction
from adomian.solver.collocation.newton import newton
from adomian.solver.collocation.polishing import converge_locally
from adomian.solver.collocation.rates import NO_SMOOTHING, SmoothedRates
from adomian.solver.marching.solution import NotConverged, Solution

_SHARPENING, _LEAST_SHARPENING = 4.0, 1.2  # of the edge, in one stage
_FINAL_BLUR = 1e-8  # of the edge, over the thickness of the live layer
_FINAL_SLOPE_ERROR = 1e-11  # at the edge, over the largest slope
_LOCAL_ACCURACY = 1e-2  # so close to the edge, rounding of x allows little more
_DEAD = 1e3  # times epsilon; a source within the core may keep the reactant somewhat above it
_ALIVE = 1e7  # times epsilon, where the smoothing no longer shows


def through_smoothing(rates: SmoothedRates, guess: MeshFunction) -> MeshFunction:
    """A rough state, by way of first-order kinetics: the smoothing falls from the natural size to that of `rates`.

    This sharpens a front where it stands, whereas turning up the reaction would have to move it all the way.
    """
    smoothing = 1.0
    mesh = newton(rates.with_smoothing(smoothing), guess)
    while smoothing > rates.smoothing:
        smoothing = max(smoothing / 10, rates.smoothing) if smoothing > 1e-12 else rates.smoothing
        mesh = newton(rates.with_smoothing(smoothing), mesh, damped=False)
    return mesh


def without_smoothing(equations: Collocation) -> Collocation:
    """Lower the smoothing until it no longer matters."""
    sharpening = _SHARPENING
    while equations.rates.smoothing > (final := _final_smoothing(equations)):
        rates = equations.rates
        if any(_is_depleted(equations, j) for j in rates.orders):
            order = min(order for j, order in rates.orders.items() if _is_depleted(equations, j))
            smoothing = rates.smoothing * sharpening ** (-2 / (1 - order))
        else:
            smoothing = rates.smoothing * sharpening**-16
        try:
            sharper = Collocation(rates.with_smoothing(max(smoothing, final / 2)), equations.mesh)
            equations = converge_locally(sharper, _LOCAL_ACCURACY)
            sharpening = min(_SHARPENING, sharpening**1.5)
        except NotConverged:
            sharpening **= 0.4
            if sharpening < _LEAST_SHARPENING:
                raise
    return equations


def with_dead_cores(solution: Solution, equations: Collocation) -> Solution:
    """For each reactant that runs out, its longest core."""
    cores, error = {}, solution.error
    for j in equations.rates.orders:
        values, epsilon = equations.mesh.states[:, j], equations.rates.smoothing * equations.case.scales[j]
        changes = np.flatnonzero(np.diff(np.concatenate([[False], values < _DEAD * epsilon, [False]])))
        runs = zip(changes[::2], changes[1::2] - 1, strict=True)
        edges = [(_edge(equations, j, first, -1), _edge(equations, j, last, 1)) for first, last in runs if last > first]
        edges = [(left, right) for left, right in edges if right - left > 1e3 * _FINAL_BLUR * equations.case.length]
        if edges and values.max() > _ALIVE * epsilon:
            cores[equations.case.model.jets[j].unknown] = max(edges, key=lambda ends: ends[1] - ends[0])
            # The smoothing rounds off the slope at the edge by this much.
            error += (epsilon / equations.sizes[j]) ** ((1 + max(equations.rates.orders[j], 0)) / 2)
    return replace(solution, error=error, dead_cores=cores)


def _is_depleted(equations: Collocation, j: int) -> bool:
    epsilon = equations.rates.smoothing * equations.case.scales[j]
    return bool(equations.mesh.magnitudes[:, j].min() < 10 * epsilon)


def _final_smoothing(equations: Collocation) -> float:
    finals = []
    for j, order in equations.rates.orders.items():
        relative = min(_FINAL_BLUR ** (2 / (1 - order)), _FINAL_SLOPE_ERROR ** (2 / (1 + max(order, 0))))
        finals.append(max(NO_SMOOTHING, relative * equations.sizes[j] / equations.case.scales[j]))
    return min(finals, default=1.0)


def _edge(equations: Collocation, j: int, node: int, direction: int) -> float:
    """From just outside the core, where w = c (x - edge)^p, so that x - edge = w w'/(w'^2 - w w'')."""
    mesh, rates = equations.mesh, equations.rates
    alive = _ALIVE * rates.smoothing * equations.case.scales[j]
    while mesh.states[node, j] < alive:
        if not 0 <= node + direction < len(mesh.nodes):
            return float(mesh.nodes[node])
        node += direction
    value, slope = mesh.states[node, j : j + 2]
    curvature = rates.values(mesh.nodes[node : node + 1], mesh.states[node : node + 1])[0, mesh.layout.unknown_of[j]]
    return float(mesh.nodes[node] - 1 / (slope / value - curvature / slope))
