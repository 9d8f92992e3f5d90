"""Look along a route for every place where the miss changes sign."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from adomian.solver.marching.march import Marcher, Outcome
from adomian.solver.shooting.routes import FromCore, Route, Shot

_TOLERANCE = 1e-9  # of a shot whose sign is all that matters
_MOST_SHOTS = 2500
_MORE_TURNS = 8  # a problem may have states without end, each with one more oscillation
_MORE_PIECES = 300
_PLATEAU = 1e-6  # the widest run of exact hits that is taken for one state
_WHOLE = 1 - 1e-9  # of the interval
# Multiples of the constant's natural size.
_TINY = np.exp(-np.geomspace(575, 3.3, 26)).tolist()
_ORDINARY = np.linspace(0.05, 2, 40).tolist()
_LARGE = [*np.geomspace(2.4, 1e3, 26).tolist(), *np.geomspace(3e3, 1e12, 12).tolist()]
_HUGE = np.geomspace(1e14, 1e60, 24).tolist()  # an ignited state is as hot as exp(activation energy)
_THICKNESSES = [*np.geomspace(1e-15, 1e-4, 6).tolist(), *np.geomspace(3e-4, 0.08, 12).tolist()]
_THICKNESSES += [*np.linspace(0.1, 0.95, 18).tolist(), 0.98, 0.995, 0.9999, 1.0]


@dataclass(frozen=True)
class Scan:
    """`brackets` are neighbouring shots that miss on opposite sides, or one exact hit twice."""

    brackets: list[tuple[Shot, Shot]]
    lowest: float
    highest: float
    is_finished: bool


def scan(route: Route, limits: tuple[float, float] = (-math.inf, math.inf)) -> Scan:
    """No state takes values outside `limits`, so there is no need to look far beyond them."""
    rough = Marcher(route.case, _TOLERANCE)
    rough.ceilings[0] = min(rough.ceilings[0], 3 * max(*map(abs, limits), route.case.scales[0]))

    def shoot(constant: float) -> Shot:
        shot = route.shoot(constant, rough)
        is_close = shot.outcome is Outcome.ARRIVED and abs(shot.miss) < 1e4 * _TOLERANCE * shot.size
        return route.shoot(constant) if is_close else shot

    limits = limits if route.is_value else (-math.inf, math.inf)
    if isinstance(route, FromCore):
        shots = [shoot(share * route.scale) for share in _THICKNESSES]
    elif route.least is None:
        shots = [*_outwards(route, shoot, -1, -limits[0])[::-1], shoot(0.0), *_outwards(route, shoot, 1, limits[1])]
    else:
        shots = [shoot(route.least), *_outwards(route, shoot, 1, limits[1])]
    depths = [0] * (len(shots) - 1)
    while (unclear := _unclear(shots, depths)) and len(shots) < _MOST_SHOTS:
        for i in sorted(unclear, reverse=True):
            shots.insert(i + 1, shoot(_between(shots[i].constant, shots[i + 1].constant)))
            depths[i : i + 1] = [depths[i] + 1] * 2
    known = [shot for shot in shots if not math.isnan(shot.miss)] or shots[:1]
    brackets = [(a, b) for a, b in pairwise(shots) if a.miss < 0 < b.miss or b.miss < 0 < a.miss]
    if route.depletion and route.is_value:  # a value too small for doubles is left to the routes from a core
        brackets = [(a, b) for a, b in brackets if a.constant != 0]
    hits, plateaus = _exact_hits(shots, route.scale)
    brackets += [(shot, shot) for shot in hits]
    inside = [shot for shot in shots if known[0].constant <= shot.constant <= known[-1].constant]
    is_finished = not unclear and len(known) > 1 and all(shot.outcome is not Outcome.EXHAUSTED for shot in inside)
    return Scan(brackets, known[0].constant, known[-1].constant, is_finished and not plateaus)


def _exact_hits(shots: list[Shot], scale: float) -> tuple[list[Shot], int]:
    """The shots that hit, and the number of plateaus: stretches where all do, as when a rate is lost in rounding."""
    runs = [list(run) for is_hit, run in groupby(shots, lambda shot: shot.miss == 0) if is_hit]
    narrow = [run for run in runs if run[-1].constant - run[0].constant <= _PLATEAU * max(scale, abs(run[0].constant))]
    return [shot for run in narrow for shot in run], len(runs) - len(narrow)


def _outwards(route: Route, shoot: Callable[[float], Shot], sign: int, limit: float) -> list[Shot]:
    """Shots of growing size, until they are far wilder than those of the natural size."""
    if limit <= 0:
        return []
    tiny = _TINY if route.least or route.case.is_at_rest_when_empty else _TINY[:10:3] + _TINY[10:]
    shots = [shoot(sign * size * route.scale) for size in tiny if size * route.scale > 2 * (route.least or 0)]
    turns = pieces = 0
    for size in _ORDINARY + _LARGE + _HUGE:
        if size > _LARGE[-1] and not _is_recovering(shots):
            break
        shots.append(last := shoot(sign * size * route.scale))
        if size <= 1:
            turns, pieces = max(turns, shots[0].turns, last.turns), max(pieces, len(last.steps))
        is_wild = last.turns > turns + _MORE_TURNS or len(last.steps) > 3 * pieces + _MORE_PIECES
        if last.outcome is Outcome.EXHAUSTED or is_wild or size * route.scale > limit:
            break
    return shots


def _is_recovering(shots: list[Shot]) -> bool:
    """Whether shots fail, but ever later, as they do once a rate has saturated."""
    return shots[-2].covered < shots[-1].covered < _WHOLE


def _between(a: float, b: float) -> float:
    return math.copysign(math.sqrt(abs(a)) * math.sqrt(abs(b)), a) if a and b else (a + b) / 2


def _unclear(shots: list[Shot], depths: list[int]) -> set[int]:
    """The gaps between shots in which a root, or a further one, may hide."""
    gaps = {i for i, (a, b) in enumerate(pairwise(shots)) if depths[i] < _depth_between(a, b)}
    for i in range(len(shots) - 2):
        if depth := _depth_needed(*shots[i : i + 3]):
            gaps |= {j for j in (i, i + 1) if depths[j] < depth and depths[j] <= min(depths[i : i + 2])}
    return {i for i in gaps if shots[i].constant and shots[i + 1].constant}


def _depth_between(a: Shot, b: Shot) -> int:
    """Neighbours that differ in kind may have others between them. Shots that fail ever later may yet arrive."""
    first, second = _is_whole(a), _is_whole(b)
    if abs(a.turns - b.turns) > 1 or (not (first or second) and abs(a.covered - b.covered) > 0.05):
        return 9
    crosses = (a.miss > 0) != (b.miss > 0) and Outcome.ARRIVED in (a.outcome, b.outcome) and not _is_noise(a, b)
    return 7 if crosses or first != second else 0


def _is_whole(shot: Shot) -> bool:
    """A shot that leaves the admissible range may still arrive, if it happens to do so in its last piece."""
    span = shot.constant / shot.route.case.length if isinstance(shot.route, FromCore) else 1
    return shot.outcome is Outcome.ARRIVED and shot.covered > _WHOLE * span


def _depth_needed(a: Shot, b: Shot, c: Shot) -> int:
    """A dip of the miss towards zero is followed closely, since two states are born there."""
    if any(shot.outcome is not Outcome.ARRIVED for shot in (a, b, c)):
        is_peak = b.covered > max(a.covered, c.covered) and b.covered > 0.002 + min(a.covered, c.covered)
        return 12 if is_peak and not any(map(_is_whole, (a, b, c))) else 0
    if not (a.constant and b.constant and c.constant) or _is_noise(a, b, c):
        return 0
    before, after = (abs(math.log(abs(q.constant / p.constant))) for p, q in ((a, b), (b, c)))
    if not (before and after):
        return 0
    fall, rise = (b.miss - a.miss) / before, (c.miss - b.miss) / after
    bend = abs(rise - fall) * max(before, after)
    if (fall > 0) != (rise > 0):
        return 30 if (rise > 0) == (b.miss > 0) and bend > abs(b.miss) / 4 else 2 if bend > abs(b.miss) / 10 else 0
    return 2 if bend > min(abs(a.miss), abs(c.miss)) and max(before, after) < 1 else 0


def _is_noise(*shots: Shot) -> bool:
    return all(abs(shot.miss) < 1e-14 * shot.size for shot in shots)
