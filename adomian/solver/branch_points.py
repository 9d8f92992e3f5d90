"""The points of a branch: by shooting from a centre where there is one, and otherwise by collocation."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from adomian.solver.collocation.basis import FINE, ROUGH
from adomian.solver.collocation.curve import MeshFamily, MeshPoint
from adomian.solver.collocation.finishing import finish
from adomian.solver.collocation.mesh import MeshFunction
from adomian.solver.collocation.newton import ROUGH_TOLERANCE, newton
from adomian.solver.collocation.polishing import FINE_TOLERANCE, as_solution, converge
from adomian.solver.collocation.rates import NO_SMOOTHING, SmoothedRates
from adomian.solver.continuation import CurveEvent, follow
from adomian.solver.equations.case import Case
from adomian.solver.marching.solution import Solution
from adomian.solver.shooting.curve import ShotFamily, ShotPoint

_LONGEST_STEP = 0.12
_PRECISION = 1e-14  # to which folds and the ends of the range are located
_NEARLY_DEPLETED = 1e-3  # of a reactant's size


class BranchPoint(NamedTuple):
    p: float
    slope: float  # of p, along the curve
    solution: Solution
    event: CurveEvent


def points_of_branch(
    case_at: Callable[[float], Case], typical: float, first: Solution, last: float
) -> Iterator[BranchPoint]:
    """From the solution at p = 0, without end. The targets are p = 0 and p = `last`."""
    if shots := ShotFamily.of(case_at, case_at(typical), first.profile):
        start = ShotPoint(shots, shots.coordinate(0.0, first.profile), 0.0, (0.0, 1.0))
        for point, event in follow(start, [0.0, last], _LONGEST_STEP, _PRECISION):
            yield BranchPoint(point.p, point.slope, point.solution(), event)
    else:
        yield from _by_collocation(case_at, SmoothedRates.of(case_at(typical)), first, last)


def _by_collocation(
    case_at: Callable[[float], Case], typical: SmoothedRates, first: Solution, last: float
) -> Iterator[BranchPoint]:
    """The sharp edge of a dead core cannot be moved along. So from its birth on, a smoothed curve is followed."""
    sharp = MeshFamily(lambda p: typical.for_case(case_at(p)).with_smoothing(NO_SMOOTHING), FINE_TOLERANCE)
    smooth = MeshFamily(lambda p: typical.for_case(case_at(p)), ROUGH_TOLERANCE)
    mesh, p, slope = MeshFunction.of_profile(case_at(0.0), FINE, first.profile), 0.0, 1.0
    if not first.dead_cores:
        start = MeshPoint(sharp, converge(sharp.rates_at(0.0), mesh).mesh, 0.0, (None, 1.0))
        for point, event in follow(start, [0.0, last], _LONGEST_STEP, _PRECISION):
            yield BranchPoint(point.p, point.slope, as_solution(point.equations, point.error), event)
            mesh, p, slope = point.equations.mesh, point.p, point.slope
            if any(mesh.magnitudes[:, j].min() < _NEARLY_DEPLETED * point.equations.sizes[j] for j in typical.orders):
                break
    rough = newton(smooth.rates_at(p), mesh.resampled(mesh.positions, ROUGH), damped=False)
    for point, event in follow(MeshPoint(smooth, rough, p, (None, slope)), [0.0, last], 2 * _LONGEST_STEP, 1e-9):
        p = min((0.0, last), key=lambda end: abs(end - point.p)) if event is CurveEvent.TARGET else point.p
        yield BranchPoint(p, point.slope, finish(smooth.rates_at(p), point.equations.mesh)[0], event)
