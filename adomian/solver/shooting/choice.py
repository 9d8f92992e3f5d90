"""Which routes a case allows."""

from adomian.solver.equations.case import Case
from adomian.solver.equations.conditions import StartingPoint
from adomian.solver.marching import centre
from adomian.solver.marching.depletion import depletion
from adomian.solver.series.arithmetic import UNDEFINED, Number
from adomian.solver.shooting.routes import FromCore, FromMiddle, FromMode, FromPoint

# Values and outward slopes, in their natural sizes, at which the conditions of the two ends are compared.
_TRIAL_STATES = ((0.31, 0.47), (0.59, -0.23), (1.7, 1.3))


def point_routes(case: Case) -> list[FromPoint]:
    """The routes from points that leave at most one constant, the best conditioned first."""
    if case.centre is not None:
        return _centre_routes(case)
    routes = [_route(case, start) for start in case.model.starts if len(start.free) == len(start.remaining) <= 1]
    ranked = [(rank, index) for index, route in enumerate(routes) if (rank := _rank(route)) is not None]
    return [routes[index] for _, index in sorted(ranked)]


def end_conditions(case: Case) -> tuple[int, int] | None:
    """The conditions at the left and right ends, of one second-order equation that has one at each."""
    model = case.model
    if not model.is_one_second_order_equation or any(len(points) != 1 for points in model.condition_points):
        return None
    positions = [case.points[min(points)] for points in model.condition_points]
    if positions == [case.left, case.right]:
        return 0, 1
    if positions == [case.right, case.left]:
        return 1, 0
    return None


def middle_route(case: Case) -> FromMiddle | None:
    """For a slab with the same condition on both faces."""
    ends = end_conditions(case)
    if ends is None or not case.model.is_reversible or any(start.is_closed for start in case.model.starts):
        return None
    ratios = []
    for value, slope in _TRIAL_STATES:
        w, outward = value * case.scales[0], slope * case.scales[1]
        try:
            ratios.append(sum(case.terms(ends[0], [[w, -outward]] * 2)) / sum(case.terms(ends[1], [[w, outward]] * 2)))
        except UNDEFINED:
            return None
    is_symmetric = max(ratios) - min(ratios) <= 8 * case.epsilon * abs(ratios[0])
    return FromMiddle(case, ends[1]) if is_symmetric else None


def core_routes(case: Case) -> list[FromCore]:
    """One route for each end whose condition feeds the reactant in."""
    ends = end_conditions(case)
    if ends is None or depletion(case) is None:
        return []
    empty = [[0 * case.length] * 2] * 2
    try:
        return [FromCore(case, c, side) for c, side in zip(ends, (-1, 1), strict=True) if sum(case.terms(c, empty))]
    except UNDEFINED:
        return []


def _route(case: Case, start: StartingPoint) -> FromPoint:
    if start.free:
        return FromPoint(case, start.remaining[0], start, start.free[0])
    return FromPoint(case, None, start, None)


def _rank(route: FromPoint) -> tuple[bool, bool, Number] | None:
    """No march can end at a singular point, and one from a closed end follows the solution that grows."""
    case = route.case
    try:
        state = route.first_state(route.scale)
    except UNDEFINED:
        return None
    try:
        case.rates(route.origin, state)
        if any(state[j] == 0 for j in case.model.bounded):  # a fractional power has a value there, but no series
            case.expander()(route.origin, case.length, *state, *case.parameters)
        is_regular = True
    except UNDEFINED:
        is_regular = False
    return is_regular, not route.start.is_closed, abs(state[0])


def _centre_routes(case: Case) -> list[FromPoint]:
    start = next((start for start in case.model.starts if case.points[start.point] == case.centre), None)
    if start is None:
        raise centre.overdetermined(case)
    free = sorted(centre.free_jets(case).intersection(start.free))
    if not free and len(start.remaining) == len(centre.other_modes(case)) == 1 and case.centre == case.left:
        return [FromMode(case, start.remaining[0], start, None)]
    if len(free) < len(start.remaining) and (len(free) > 1 or centre.other_modes(case)):
        raise centre.overdetermined(case)
    if len(free) > 1:
        return []
    if free and start.remaining:
        return [FromPoint(case, start.remaining[0], start, free[0])]
    return [FromPoint(case, None, start, None)]
