"""From a rough state to one that is right in doubles, with an estimate of its error."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from adomian.solver.collocation.basis import FINE
from adomian.solver.collocation.equations import Collocation, NewtonMatrix
from adomian.solver.collocation.mesh import MeshFunction
from adomian.solver.collocation.rates import SmoothedRates
from adomian.solver.collocation.refinement import is_wasteful, last_terms, reaches, remeshed, split
from adomian.solver.collocation.tiny_values import floors, is_decaying, local_sizes, local_values
from adomian.solver.marching.solution import NotConverged, Solution

FINE_TOLERANCE = 1e-11  # of the last terms, which are kept; the error is some ten times less
_CONVERGED = 1e-7  # a step this small leaves an error of about its square
_RESOLVED = 0.85  # the least reach that is accepted
_MOST_ITERATIONS = 40


def converge(rates: SmoothedRates, mesh: MeshFunction) -> Collocation:
    """Newton's method without damping, on a mesh that is fine beside the overall size of each jet."""
    equations = Collocation(rates, mesh if mesh.basis is FINE else mesh.resampled(mesh.positions, FINE))
    last_size = math.inf
    for iteration in range(_MOST_ITERATIONS):
        step = NewtonMatrix(equations).step()
        size = equations.size_of(step)
        if not size < max(1, last_size):
            break
        equations = Collocation(rates, equations.mesh.plus(step))
        reach = reaches(equations, FINE_TOLERANCE)
        if reach.min() < _RESOLVED or (iteration == 0 and is_wasteful(reach)):
            equations, last_size = Collocation(rates, remeshed(equations.mesh, reach)), math.inf
        elif size < _CONVERGED or last_size / 2 < size < 10 * _CONVERGED:
            return equations
        else:
            last_size = size
    raise NotConverged


def converge_locally(equations: Collocation, local_accuracy: float = _CONVERGED) -> Collocation:
    """The same, with a reactant that has fallen by many decades judged by its size on each piece."""
    rates = equations.rates
    for _ in range(_MOST_ITERATIONS):
        sizes = local_sizes(equations)
        step = NewtonMatrix(equations, sizes).step()
        equations = Collocation(rates, equations.mesh.plus(step))
        sizes = local_sizes(equations)
        size = (step.magnitudes / sizes).max()
        reach = reaches(equations, FINE_TOLERANCE, sizes)
        if reach.min() >= _RESOLVED and size < local_accuracy:
            return equations
        if reach.min() < _RESOLVED or is_wasteful(reach):
            equations = Collocation(rates, remeshed(equations.mesh, reach))
    raise NotConverged


def with_tiny_values(equations: Collocation) -> Collocation:
    """Resolve them if that can be done. If not, `assess` reports below what they are noise."""
    if is_decaying(equations).any():
        with suppress(NotConverged):
            return converge_locally(equations)
    return equations


def assess(equations: Collocation) -> Solution:
    """The error is the correction that a mesh with every piece halved asks for."""
    finer = Collocation(equations.rates, split(equations.mesh, np.full(len(equations.mesh.widths), 2.0)))
    step = NewtonMatrix(finer, local_sizes(finer)).step()
    error = finer.size_of(step) + 4 * equations.case.epsilon
    return as_solution(Collocation(equations.rates, finer.mesh.plus(step)), error)


def as_solution(equations: Collocation, error: float) -> Solution:
    mesh, firsts = equations.mesh, equations.mesh.layout.firsts
    values, lowest = local_values(equations), floors(equations)
    is_noise = (last_terms(mesh)[:, firsts] > 1e3 * FINE_TOLERANCE * values) & is_decaying(equations)
    resolved_above = np.maximum(lowest, (values * is_noise).max(axis=0))
    unknowns = [form.unknown for form in equations.case.model.forms]
    solution = Solution(mesh.emptied(values < lowest).profile(), error)
    return replace(solution, floors=dict(zip(unknowns, resolved_above.tolist(), strict=True)))
