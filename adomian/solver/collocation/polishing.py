"""From a rough state to one that is right in doubles, with an estimate of its error."""

import math
from contextlib import suppress

import numpy as np

from adomian.solver.collocation.basis import FINE
from adomian.solver.collocation.equations import Collocation, NewtonMatrix
from adomian.solver.collocation.mesh import MeshFunction
from adomian.solver.collocation.rates import SmoothedRates
from adomian.solver.collocation.refinement import is_wasteful, last_terms, reaches, refined, split
from adomian.solver.collocation.tiny_values import (
    TINY,
    floors,
    is_decaying,
    is_noise,
    local_reaches,
    local_sizes,
    local_values,
)
from adomian.solver.marching.solution import NotConverged, Solution

FINE_TOLERANCE = 1e-11  # of the last terms, which are kept; the error is some ten times less
_CONVERGED = 1e-6  # a step this small leaves an error of about its square
_RESOLVED = 0.85  # the least reach that is accepted
_USUAL_ITERATIONS, _MOST_ITERATIONS = 6, 60
_NOISY = 1e-12  # of an unknown's size; the overall convergence says nothing about smaller values
_FLOOR_STEP = 1e-30
_STALE = 1e-4  # last terms this large, beside the values on their piece, leave nothing worth keeping


def converge(rates: SmoothedRates, mesh: MeshFunction) -> Collocation:
    """Newton's method without damping, on a mesh that is fine beside the overall size of each jet."""
    equations = Collocation(rates, mesh if mesh.basis is FINE else mesh.resampled(mesh.positions, FINE))
    last_size = math.inf
    for iteration in range(_MOST_ITERATIONS // 2):
        step = NewtonMatrix(equations).step()
        size = equations.size_of(step)
        if not size < max(1, last_size):
            break
        equations = Collocation(rates, equations.mesh.plus(step))
        reach = reaches(equations, FINE_TOLERANCE)
        if iteration > _USUAL_ITERATIONS:
            reach[0] *= 0.7  # at a singular end, the last terms understate the error
        if reach.min() < _RESOLVED or (iteration == 0 and is_wasteful(reach)):
            equations, last_size = Collocation(rates, refined(equations.mesh, reach, iteration // 2)), math.inf
        elif size < _CONVERGED or last_size / 2 < size < 3 * _CONVERGED:
            return equations
        else:
            last_size = size
    raise NotConverged


def converge_locally(equations: Collocation, local_accuracy: float = _CONVERGED) -> Collocation:
    """The same, with a reactant that has fallen by many decades judged by its size on each piece.

    Below the resolved values lies noise, which a finer mesh would only chase. So a floor is lowered step by step.
    """
    rates, final = equations.rates, floors(equations)
    lowest = final if rates.orders else np.maximum(final, _FLOOR_STEP * equations.sizes[equations.mesh.layout.firsts])
    attempt = 0  # to resolve the values above the present floor
    for _ in range(_MOST_ITERATIONS):
        step = NewtonMatrix(equations, local_sizes(equations, lowest)).step()
        equations = Collocation(rates, equations.mesh.plus(step))
        sizes, values = local_sizes(equations, lowest), local_values(equations)
        reach = local_reaches(equations, FINE_TOLERANCE, sizes)
        is_deep_enough = (lowest == final) | (values.min(axis=0) >= lowest) | ~values.any(axis=0)
        if reach.min() >= _RESOLVED and is_deep_enough.all():
            if (step.magnitudes / sizes).max() < local_accuracy:
                return equations
            continue
        # Noise is dropped. Newton's step would only shrink it by the change of the other unknowns.
        is_stale = is_noise(equations, _STALE) & (values < _STALE**2 * values.max(axis=0)) & (not rates.orders)
        equations = Collocation(rates, refined(equations.mesh.emptied(is_stale | (values < lowest)), reach, attempt))
        attempt += 1
        if reach.min() > _RESOLVED / 2 and not is_deep_enough.all():
            lowest, attempt = np.maximum(final, _FLOOR_STEP * lowest), 0
    raise NotConverged


def with_tiny_values(equations: Collocation) -> Collocation:
    """Resolve them if that can be done. If not, the solution's `floors` say how much of them is noise."""
    if not is_decaying(equations).any():
        return equations
    with suppress(NotConverged):
        if (local_values(equations) < _NOISY * equations.sizes[equations.mesh.layout.firsts]).any():
            return converge_locally(equations)
        reach = local_reaches(equations, FINE_TOLERANCE, local_sizes(equations))
        if reach.min() < _RESOLVED:
            return converge_locally(Collocation(equations.rates, refined(equations.mesh, reach, 0)))
    return equations


def assess(equations: Collocation) -> Solution:
    """The error is the change that a mesh with every piece halved brings."""
    halved = split(equations.mesh, np.full(len(equations.mesh.widths), 2.0))
    finer = Collocation(equations.rates, halved)
    for _ in range(2):
        step = NewtonMatrix(finer, local_sizes(finer)).step()
        finer = Collocation(equations.rates, finer.mesh.plus(step))
        if finer.size_of(step) < FINE_TOLERANCE:
            break
    return as_solution(finer, finer.size_of(finer.mesh.plus(halved, -1)) + 4 * equations.case.epsilon)


def as_solution(equations: Collocation, error: float) -> Solution:
    mesh, sizes, lowest = equations.mesh, equations.sizes, floors(equations)
    errors = last_terms(mesh)
    is_vague = (errors > 10 * FINE_TOLERANCE * mesh.magnitudes) & (mesh.magnitudes < TINY * sizes)
    noise = np.maximum.reduceat((errors * is_vague).max(axis=0) / sizes, mesh.layout.firsts)
    is_followed = is_decaying(equations).any(axis=0)  # otherwise rounding errors are relative to the largest value
    noise = np.maximum(noise, np.where(is_followed, lowest / sizes[mesh.layout.firsts], 4 * equations.case.epsilon))
    unknowns = [form.unknown for form in equations.case.model.forms]
    profile = mesh.emptied(local_values(equations) < lowest).profile()
    return Solution(profile, error, floors=dict(zip(unknowns, noise.tolist(), strict=True)))
