"""Plain shooting with several constants, which is quicker than collocation where a small system is mild."""

import numpy as np

from adomian.solver.equations.case import Case
from adomian.solver.equations.conditions import StartingPoint
from adomian.solver.marching import centre
from adomian.solver.marching.march import OTHER_PACE, MarchEnd, Marcher
from adomian.solver.marching.piecewise import PiecewiseSeries, distance
from adomian.solver.marching.solution import NotConverged, Solution
from adomian.solver.series.arithmetic import UNDEFINED, Array

_MOST_JETS = 10  # for more, compiling the recurrences takes longer than collocation does
_MOST_PIECES = 14  # more would mean growth that spoils a single shot
_MOST_ITERATIONS = 20
_DIFFERENCE = 1e-7


def shoot_several(case: Case, *, contraction: float = np.inf) -> Solution:
    """Broyden's method from the left end and a flat guess. It raises NotConverged at the first sign of trouble.

    That includes a second step longer than `contraction` times the first, after which the root may be a distant one.
    """
    if len(case.model.jets) > _MOST_JETS or case.centre not in (None, case.left):
        raise NotConverged
    start = next((start for start in case.model.starts if case.points[start.point] == case.left), None)
    if start is None:
        raise NotConverged
    free = [j for j in start.free if case.centre is None or j in centre.free_jets(case)]
    if len(free) != len(start.remaining):
        raise NotConverged
    try:
        return _Broyden(case, start, free).solve(contraction)
    except (*UNDEFINED, np.linalg.LinAlgError) as error:
        raise NotConverged from error


class _Broyden:
    """Constants are in units of their natural sizes."""

    def __init__(self, case: Case, start: StartingPoint, free: list[int]) -> None:
        self._case, self._start, self._free = case, start, free
        self._marcher = Marcher(case, most_pieces=_MOST_PIECES)

    def solve(self, contraction: float) -> Solution:
        case = self._case
        constants = np.array([case.levels[j] / case.scales[j] for j in self._free])
        residuals, profile = self._shoot(constants, self._marcher)
        inverse, last_size = np.linalg.inv(self._neighbours(constants, residuals)[0]), np.inf
        for iteration in range(_MOST_ITERATIONS):
            step = -inverse @ residuals
            size = abs(step).max()
            is_stalled_by_rounding = last_size / 2 < size < 1e-13
            if (abs(step) <= 2e-15 * abs(constants)).all() or is_stalled_by_rounding:
                return self._assess(constants, residuals, profile)
            if iteration == 1 and size > contraction * last_size:
                break
            constants, previous, last_size = constants + step, residuals, size
            residuals, profile = self._shoot(constants, self._marcher)
            if size > 1e-12:  # smaller steps would put noise into the inverse
                response = inverse @ (residuals - previous)
                inverse += np.outer(step - response, step @ inverse) / (float(step @ response) or np.inf)
        raise NotConverged

    def _shoot(self, constants: Array, marcher: Marcher) -> tuple[Array, PiecewiseSeries]:
        case, given = self._case, dict(zip(self._free, constants.tolist(), strict=True))
        free = [given.get(j, 0.0) * case.scales[j] for j in self._start.free]
        state = self._start.state.on(case.arithmetic)(*free, *case.parameters)
        march = marcher.march(case.left, 0.0, state, case.length)
        if march.outcome is not MarchEnd.ARRIVED:
            raise NotConverged
        profile, ends = PiecewiseSeries(march.steps), {case.left: state, case.right: march.end}
        states = [ends.get(x) or profile.state(x) for x in case.points]
        return np.array([sum(case.terms(c, states)) for c in self._start.remaining]), profile

    def _neighbours(self, constants: Array, residuals: Array) -> tuple[Array, list[PiecewiseSeries]]:
        """The Jacobian, and the profile for each changed constant."""
        shots = [self._shoot(constants + change, self._marcher) for change in _DIFFERENCE * np.eye(len(constants))]
        return np.array([(moved - residuals) / _DIFFERENCE for moved, _ in shots]).T, [profile for _, profile in shots]

    def _assess(self, constants: Array, residuals: Array, profile: PiecewiseSeries) -> Solution:
        """As for one constant: a twin shot, and the uncertainty of the residuals carried over to the profile."""
        case = self._case
        jacobian, neighbours = self._neighbours(constants, residuals)
        twin_residuals, twin = self._shoot(constants, Marcher(case, pace=OTHER_PACE))
        sizes, samples = profile.sizes(case), profile.samples(case)
        noise = [sum(map(abs, case.terms(c, [sizes] * len(case.points)))) for c in self._start.remaining]
        uncertainties = abs(residuals) + abs(twin_residuals - residuals) + 2 * case.epsilon * np.array(noise)
        shifts = [distance(samples, neighbour.samples(case), sizes) / _DIFFERENCE for neighbour in neighbours]
        error = distance(samples, twin.samples(case), sizes)
        error += float(shifts @ abs(np.linalg.inv(jacobian)) @ uncertainties)
        if not error < case.accuracy / 100:
            raise NotConverged
        return Solution(profile, error)
