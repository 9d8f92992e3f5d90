"""More digits for a state that collocation found: march from node to node, and correct with the Jacobian in doubles.

Each round gains about a dozen digits.
"""

import math
from itertools import pairwise

import numpy as np

from adomian.solver.collocation.equations import Collocation, NewtonMatrix
from adomian.solver.collocation.mesh import stations
from adomian.solver.collocation.refinement import split
from adomian.solver.collocation.tiny_values import local_sizes
from adomian.solver.equations.case import Case
from adomian.solver.marching.march import MarchEnd, Marcher
from adomian.solver.marching.piecewise import PiecewiseSeries
from adomian.solver.marching.solution import NotConverged, Solution
from adomian.solver.series.arithmetic import Array

_MOST_PIECES = 3000
_MOST_GROWTH = 3  # e-folds of any mode across one piece


def multiple_shooting(found: Collocation, case: Case) -> Solution:
    """The same state at the precision of `case`."""
    parts = np.maximum(1, _growth(found) / _MOST_GROWTH)
    if parts.sum() > _MOST_PIECES:
        raise NotConverged("Its layers are too thin for more digits than doubles have.")
    equations = Collocation(found.rates, split(found.mesh, parts))
    matrix = NewtonMatrix(equations, local_sizes(equations))
    ends, marcher = stations(case), Marcher(case)
    nodes = [ends[int(p)] + (p % 1) * (ends[math.ceil(p)] - ends[int(p)]) for p in equations.mesh.positions.tolist()]
    states = np.vectorize(case.number, otypes=[object])(equations.mesh.states)
    last_error = math.inf
    while True:
        marches = [marcher.march(a, 0, list(y), b - a) for (a, b), y in zip(pairwise(nodes), states, strict=False)]
        if any(march.outcome is not MarchEnd.ARRIVED for march in marches):
            raise NotConverged
        jumps = np.array([march.end for march in marches]) - states[1:]
        residuals = np.array(case.residuals(states[equations.point_nodes].tolist()), dtype=object)
        largest = max(abs(jumps).max(), abs(residuals).max()) or 1  # doubles cannot hold the residuals themselves
        change = matrix.change_of_states((jumps / largest).astype(float), (residuals / largest).astype(float))
        change = change.astype(object) * largest
        error = (abs(change) / equations.sizes).max() + case.epsilon
        if error < case.accuracy / 1000 or not error < last_error / 10:
            return Solution(PiecewiseSeries([step for march in marches for step in march.steps]), 2 * error)
        states, last_error = states + change, error


def _growth(equations: Collocation) -> Array:
    """Across each piece, from the eigenvalues of the linearised equations at its middle."""
    mesh, layout = equations.mesh, equations.mesh.layout
    system = np.tile(np.eye(len(layout.depths), k=1), (len(mesh.widths), 1, 1))
    system[:, layout.tops] = equations.rate_jacobian[:, mesh.basis.size // 2]
    growth = abs(np.linalg.eigvals(system)).max(axis=1) * mesh.widths
    for end in (0, -1):
        if mesh.nodes[end] == equations.case.centre:  # the modes of s/x are not marched along
            growth[end] = min(growth[end], growth[1 if end == 0 else -2])
    return growth
