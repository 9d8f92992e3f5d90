"""Newton's method from a guess to a rough state, with the mesh refined on the way.

Known states u_k are deflated: the residual is multiplied by M = product of (1 + 1/|u - u_k|^2), so that they are no
longer roots (Farrell, Birkisson and Funke). Newton's step keeps its direction, and is divided by 1 - d(log M).
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from adomian.solver.collocation.equations import Collocation, NewtonMatrix
from adomian.solver.collocation.mesh import MeshFunction
from adomian.solver.collocation.rates import SmoothedRates
from adomian.solver.collocation.refinement import reaches, remeshed
from adomian.solver.marching.solution import NotConverged
from adomian.solver.series.arithmetic import Array

ROUGH_TOLERANCE = 1e-5
_CONVERGED = 1e-4  # a step this small leaves an error of about its square
_DAMPINGS = (1, 1 / 2, 1 / 4, 1 / 16, 1 / 64)
_MOST_ITERATIONS = 40
_MOST_ROUGH_PIECES = 300
_LEAST_REACH = 0.7
_FIRST_TIME_STEP, _LAST_TIME_STEP = 1e-3, 10.0  # in diffusion times
_CHANGE_IN_TIME_STEP = 0.1
_MOST_TIME_STEPS = 60


def newton(
    rates: SmoothedRates,
    guess: MeshFunction,
    *,
    known: Sequence[MeshFunction] = (),
    contraction: float | None = None,
    damped: bool = True,
) -> MeshFunction:
    """With `contraction`, each full step must shorten the next by that factor. Then the root is the nearest one."""
    equations = Collocation(rates, guess)
    for _ in range(_MOST_ITERATIONS):
        matrix = NewtonMatrix(equations)
        step = matrix.step()
        is_converged = equations.size_of(step) < _CONVERGED
        if is_converged or not damped:
            equations, damping = Collocation(rates, equations.mesh.plus(step)), 1.0
        else:
            equations, damping = _damped(equations, matrix, step, known, contraction)
        if damping >= 1 / 2:  # a short step says little about the mesh that the root needs
            refined = _refined(equations)
            if is_converged and refined is equations:
                return equations.mesh
            equations = refined
    raise NotConverged


def relax(rates: SmoothedRates, guess: MeshFunction, known: Sequence[MeshFunction]) -> MeshFunction:
    """Follow the transient from a guess, in ever longer implicit steps, to a stable state that is not yet known.

    This reaches an ignited state from far further off than Newton's method does.
    """
    equations, scales = Collocation(rates, guess), rates.case.scales
    time_step = _FIRST_TIME_STEP * rates.case.length**2
    for _ in range(_MOST_TIME_STEPS):
        step = NewtonMatrix(equations, time_step=time_step).step()
        change = distance_between(equations.mesh.plus(step), equations.mesh, scales)
        if not change < 3 * _CHANGE_IN_TIME_STEP:
            time_step /= 8
            continue
        equations = _refined(Collocation(rates, equations.mesh.plus(step)))
        if any(distance_between(equations.mesh, state, scales) < _CHANGE_IN_TIME_STEP / 10 for state in known):
            break
        if time_step > _LAST_TIME_STEP * rates.case.length**2:
            return newton(rates, equations.mesh)
        time_step *= min(4, _CHANGE_IN_TIME_STEP / max(change, 1e-3))
    raise NotConverged


def _refined(equations: Collocation) -> Collocation:
    """The same object if its mesh will do."""
    reach = reaches(equations, ROUGH_TOLERANCE)
    if reach.min() > _LEAST_REACH:
        return equations
    if len(reach) > _MOST_ROUGH_PIECES:
        raise NotConverged
    return Collocation(equations.rates, remeshed(equations.mesh, reach))


def distance_between(first: MeshFunction, second: MeshFunction, scales: Sequence[float]) -> float:
    """The root mean square difference of the unknowns, each relative to its size."""
    return math.sqrt(np.mean(_relative(first.samples - second.samples, second, scales) ** 2))


def _damped(
    equations: Collocation,
    matrix: NewtonMatrix,
    step: MeshFunction,
    known: Sequence[MeshFunction],
    contraction: float | None,
) -> tuple[Collocation, float]:
    """The longest step after which the next one, by the same Jacobian, is shorter (Deuflhard's test)."""
    mesh, scales = equations.mesh, equations.case.scales
    deflation, growth = _deflation(mesh, known, scales, step)
    if growth == 1:
        raise NotConverged
    size = deflation * _mean_size(step, equations)
    for damping in _DAMPINGS if contraction is None else _DAMPINGS[:1]:
        with suppress(NotConverged):
            trial = Collocation(equations.rates, mesh.plus(step, damping / (1 - growth)))
            next_size = _mean_size(matrix.step(trial.residual), equations)
            if _deflation(trial.mesh, known, scales)[0] * next_size <= (contraction or 1 - damping / 4) * size:
                return trial, damping
    raise NotConverged


def _mean_size(change: MeshFunction, equations: Collocation) -> float:
    """Derivatives are left out. From a flat guess they have no size yet to be compared with."""
    firsts = change.layout.firsts
    sizes = np.maximum(equations.sizes, np.array(equations.case.scales) / 10)[firsts]
    return math.sqrt(np.mean((change.magnitudes[:, firsts] / sizes) ** 2))


def _deflation(
    mesh: MeshFunction, known: Sequence[MeshFunction], scales: Sequence[float], step: MeshFunction | None = None
) -> tuple[float, float]:
    """M, and the derivative of log M along `step`."""
    factor, growth = 1.0, 0.0
    if not known:
        return factor, growth
    values = mesh.samples
    change = 0 * values if step is None else step.samples
    for state in known:
        difference = _relative(values - state.samples, state, scales)
        square = float(np.mean(difference**2))
        if square < _CONVERGED**2:
            raise NotConverged
        factor *= 1 + 1 / square
        growth -= 2 * float(np.mean(difference * _relative(change, state, scales))) / (square * (1 + square))
    return factor, growth


def _relative(values: Array, state: MeshFunction, scales: Sequence[float]) -> Array:
    return values / np.maximum(state.magnitudes.max(axis=0), scales)[state.layout.firsts]
