"""Where between the shots of a scan a root may hide, and how often each such gap is to be halved."""

import math
from itertools import pairwise

from adomian.solver.shooting.routes import FromCore, Route
from adomian.solver.shooting.shot import Shot

WHOLE = 1 - 1e-9  # of the interval

_AT_BEND = 2
_AT_SIGN_CHANGE = 7  # three roots can look like one
_BETWEEN_UNLIKE_SHOTS = 9
_AT_FURTHEST_FAILURE = 12  # a narrow window of shots that arrive may open there
_AT_DIP = 30  # two states are born where the residual dips to zero, and start arbitrarily close


def gaps_to_bisect(route: Route, shots: list[Shot], depths: list[int]) -> set[int]:
    """Gap i lies between shots i and i + 1, and has been halved `depths[i]` times."""
    gaps = {i for i, (a, b) in enumerate(pairwise(shots)) if depths[i] < _depth_for_pair(route, a, b)}
    for i in range(len(shots) - 2):
        if depth := _depth_for_triple(route, *shots[i : i + 3]):
            gaps |= {j for j in (i, i + 1) if depths[j] < depth and depths[j] <= min(depths[i : i + 2])}
    return {i for i in gaps if shots[i].constant and shots[i + 1].constant}


def _depth_for_pair(route: Route, a: Shot, b: Shot) -> int:
    first_is_whole, second_is_whole = _is_whole(route, a), _is_whole(route, b)
    fail_far_apart = not (first_is_whole or second_is_whole) and abs(a.covered - b.covered) > 0.05
    if abs(a.extrema - b.extrema) > 1 or fail_far_apart:
        return _BETWEEN_UNLIKE_SHOTS
    changes_sign = (a.residual > 0) != (b.residual > 0) and (a.has_arrived or b.has_arrived) and not _is_noise(a, b)
    return _AT_SIGN_CHANGE if changes_sign or first_is_whole != second_is_whole else 0


def _depth_for_triple(route: Route, a: Shot, b: Shot, c: Shot) -> int:
    if not (a.has_arrived and b.has_arrived and c.has_arrived):
        gets_furthest = b.covered > max(a.covered, c.covered) and b.covered > 0.002 + min(a.covered, c.covered)
        return _AT_FURTHEST_FAILURE if gets_furthest and not any(_is_whole(route, s) for s in (a, b, c)) else 0
    if not (a.constant and b.constant and c.constant) or _is_noise(a, b, c):
        return 0
    before, after = abs(math.log(abs(b.constant / a.constant))), abs(math.log(abs(c.constant / b.constant)))
    if not (before and after):
        return 0
    first_slope, second_slope = (b.residual - a.residual) / before, (c.residual - b.residual) / after
    bend = abs(second_slope - first_slope) * max(before, after)
    if (first_slope > 0) == (second_slope > 0):
        return _AT_BEND if bend > min(abs(a.residual), abs(c.residual)) and max(before, after) < 1 else 0
    dips_towards_zero = (second_slope > 0) == (b.residual > 0)
    if dips_towards_zero and bend > abs(b.residual) / 4:
        return _AT_DIP
    return _AT_BEND if bend > abs(b.residual) / 10 else 0


def _is_whole(route: Route, shot: Shot) -> bool:
    """A shot that leaves the admissible range may still arrive, if it happens to do so in its last piece."""
    span = shot.constant / shot.case.length if isinstance(route, FromCore) else 1
    return shot.has_arrived and shot.covered > WHOLE * span


def _is_noise(*shots: Shot) -> bool:
    return all(abs(shot.residual) < 1e-14 * shot.size for shot in shots)
