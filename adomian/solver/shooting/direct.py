"""Plain shooting with several constants, which is much quicker than multiple shooting where a problem is mild."""

import numpy as np

from adomian.solver.equations.case import Case
from adomian.solver.equations.model import Start
from adomian.solver.marching import centre
from adomian.solver.marching.march import Marcher, Outcome
from adomian.solver.marching.profile import Profile, Solution, distance
from adomian.solver.multiple_shooting.matching import Unsolved
from adomian.solver.series.arithmetic import UNDEFINED

_MOST_PIECES = 14  # more would mean growth that spoils a single shot
_DIFFERENCE = 1e-7


def shoot_directly(case: Case) -> Solution:
    """Broyden's method from the left end and a flat guess. Raises Unsolved at the first sign of trouble."""
    start = next((start for start in case.model.starts if case.points[start.point] == case.left), None)
    if start is None:
        raise Unsolved
    free = [j for j in start.free if case.centre is None or j in centre.free_jets(case)]
    if len(free) != len(start.remaining) or case.centre not in (None, case.left):
        raise Unsolved
    try:
        return _Aim(case, start, free).solve()
    except (*UNDEFINED, np.linalg.LinAlgError) as error:
        raise Unsolved from error


class _Aim:
    """Constants are in units of their natural sizes."""

    def __init__(self, case: Case, start: Start, free: list[int]) -> None:
        self._case, self._start, self._free = case, start, free
        self._marcher = Marcher(case, most_pieces=_MOST_PIECES)

    def solve(self) -> Solution:
        case = self._case
        constants = np.array([case.levels[j] / case.scales[j] for j in self._free])
        misses, profile = self._shoot(constants, self._marcher)
        inverse, last = np.linalg.inv(self._neighbours(constants, misses)[0]), np.inf
        for _ in range(20):
            step = -inverse @ misses
            if (abs(step) <= 2e-15 * abs(constants)).all() or last / 2 < abs(step).max() < 1e-13:
                return self._assess(constants, misses, profile)
            constants, previous, last = constants + step, misses, abs(step).max()
            misses, profile = self._shoot(constants, self._marcher)
            if last > 1e-12:
                response = inverse @ (misses - previous)
                inverse += np.outer(step - response, step @ inverse) / (float(step @ response) or np.inf)
        raise Unsolved

    def _shoot(self, constants: np.ndarray, marcher: Marcher) -> tuple[np.ndarray, Profile]:
        case, given = self._case, dict(zip(self._free, constants.tolist(), strict=True))
        free = [given.get(j, 0.0) * case.scales[j] for j in self._start.free]
        state = self._start.state.on(case.arithmetic)(*free, *case.parameters)
        track = marcher.march(case.left, 0.0, state, case.length)
        if track.outcome is not Outcome.ARRIVED:
            raise Unsolved
        profile = Profile(track.steps)
        states = [state if x == case.left else track.end if x == case.right else profile.state(x) for x in case.points]
        return np.array([sum(case.terms(c, states)) for c in self._start.remaining]), profile

    def _neighbours(self, constants: np.ndarray, misses: np.ndarray) -> tuple[np.ndarray, list[Profile]]:
        """The Jacobian, and the profile for each changed constant."""
        shots = [self._shoot(constants + change, self._marcher) for change in _DIFFERENCE * np.eye(len(constants))]
        return np.array([(moved - misses) / _DIFFERENCE for moved, _ in shots]).T, [profile for _, profile in shots]

    def _assess(self, constants: np.ndarray, misses: np.ndarray, profile: Profile) -> Solution:
        """As for one constant: a twin shot, and the doubt in the misses carried over to the profile."""
        case, (jacobian, neighbours) = self._case, self._neighbours(constants, misses)
        twin_misses, twin = self._shoot(constants, Marcher(case, pace=Marcher.OTHER_PACE))
        sizes, samples = profile.sizes(case), profile.samples(case)
        noise = [sum(map(abs, case.terms(c, [sizes] * len(case.points)))) for c in self._start.remaining]
        doubts = abs(misses) + abs(twin_misses - misses) + 2 * case.epsilon * np.array(noise)
        shifts = [distance(samples, neighbour.samples(case), sizes) / _DIFFERENCE for neighbour in neighbours]
        error = distance(samples, twin.samples(case), sizes) + float(shifts @ abs(np.linalg.inv(jacobian)) @ doubts)
        if not error < case.accuracy / 100:
            raise Unsolved
        return Solution(profile, error)
