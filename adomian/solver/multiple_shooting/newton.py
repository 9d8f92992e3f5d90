"""Solve the equations of multiple shooting: roughly from a guess, then to full precision."""

import math
from contextlib import suppress
from itertools import pairwise

import mpmath
import numpy as np

from adomian.solver.equations.case import Case
from adomian.solver.marching.march import Marcher, Outcome
from adomian.solver.marching.profile import Profile, Solution
from adomian.solver.multiple_shooting.matching import Matching, Mesh, Unsolved, stations

ROUGH_ORDER = 10
ROUGH_TOLERANCE = 1e-6


def settle(case: Case, mesh: Mesh) -> Mesh:
    """Damped Newton steps with short series, refining the mesh on the way."""
    matching = Matching(case, mesh, ROUGH_ORDER)
    for _ in range(50):
        reaches = matching.reaches(ROUGH_TOLERANCE)
        if reaches.min() < 0.6:
            matching = Matching(case, matching.remeshed(reaches, 0.8), ROUGH_ORDER)
            continue
        solve = matching.solver(matching.sizes)
        step = -solve(matching.residual)
        change = step.reshape(-1, len(matching.sizes)) * matching.sizes
        if abs(step).max() < 1e-4:
            return matching.mesh.moved(change)
        for damping in (1, 1 / 2, 1 / 4, 1 / 16, 1 / 64):
            with suppress(Unsolved):
                trial = Matching(case, matching.mesh.moved(damping * change), ROUGH_ORDER)
                if abs(solve(trial.residual)).max() <= (1 - damping / 4) * abs(step).max():
                    matching = trial
                    break
        else:
            break
    raise Unsolved


def polish(case: Case, mesh: Mesh) -> tuple[Solution, Matching]:
    """Converge in doubles. The error is the correction that a second, finer mesh asks for."""
    matching = _converge(Matching(case, mesh, case.order))
    finer = Matching(case, matching.remeshed(np.minimum(_reaches(matching), 1), 0.75), case.order)
    change = _correction(finer)
    final = Matching(case, finer.mesh.moved(change), case.order, derivatives=False)
    return Solution(final.profile(), float((abs(change) / finer.sizes).max()) + case.epsilon), finer


def _reaches(matching: Matching) -> np.ndarray:
    return matching.reaches(matching.case.epsilon, relative=True)


def _correction(matching: Matching) -> np.ndarray:
    units = matching.local_sizes
    return -matching.solver(units)(matching.residual).reshape(units.shape) * units


def _converge(matching: Matching) -> Matching:
    """Each step clears some sixteen decades of rounding error from values that are tiny, so those take longer."""
    case, values = matching.case, [j for j, jet in enumerate(matching.case.model.jets) if jet.order == 0]
    previous, remeshings = math.inf, 0
    for _ in range(40):
        reaches = _reaches(matching)
        if (reaches.min() < 0.85 and remeshings < 8) or (remeshings == 0 and len(reaches) > 30):
            matching, remeshings = Matching(case, matching.remeshed(reaches, 0.9), case.order), remeshings + 1
            continue
        change = _correction(matching)
        size = (abs(change) / matching.sizes).max()
        if not size < max(1e-3, previous):
            raise Unsolved
        local = (abs(change) / np.maximum(matching.local_sizes, 1e-250 * matching.sizes))[:, values].max()
        matching = Matching(case, matching.mesh.moved(change), case.order)
        if (size < 1e-9 or previous / 2 < size < 1e-6) and local < 1e-7 and _reaches(matching).min() > 0.8:
            break
        previous = size
    return matching


def sharpen_matching(matching: Matching, case: Case) -> Solution:
    """Iterate at the precision of `case`, with the Jacobian from doubles, which gains a dozen digits a time."""
    units = matching.local_sizes
    solve, ends = matching.solver(units), stations(case)
    nodes = [ends[int(p)] + (p % 1) * (ends[math.ceil(p)] - ends[int(p)]) for p in matching.mesh.positions.tolist()]
    states = np.vectorize(mpmath.mpf, otypes=[object])(matching.mesh.states)
    previous, marcher = math.inf, Marcher(case)
    while True:
        tracks = [marcher.march(a, 0, list(y), b - a) for (a, b), y in zip(pairwise(nodes), states, strict=False)]
        if any(track.outcome is not Outcome.ARRIVED for track in tracks):
            raise Unsolved
        at_points = states[matching.point_nodes].tolist()
        misses = [sum(case.terms(c, at_points)) for c in range(len(case.model.conditions))]
        residual = np.append(np.array([track.end for track in tracks]) - states[1:], misses)
        largest = abs(residual).max() or 1  # doubles cannot hold the residual itself
        change = -solve((residual / largest).astype(float)).reshape(units.shape) * units * largest
        error = (abs(change) / matching.sizes).max() + case.epsilon
        if error < case.accuracy / 1000 or not error < previous / 10:
            return Solution(Profile([step for track in tracks for step in track.steps]), 2 * error)
        states, previous = states + change, error
