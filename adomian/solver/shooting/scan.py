"""Look along a route for every place where the residual changes sign.

The constant runs from 1e-250 to 1e12 times its natural size, and on to 1e60 while shots get ever further, which finds
the ignited state of an Arrhenius source. The grid is bisected wherever a root may hide (see bisection.py).
"""

import math
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from adomian.solver.marching.march import MarchEnd, Marcher
from adomian.solver.series.arithmetic import UNDEFINED
from adomian.solver.shooting.bisection import WHOLE, gaps_to_bisect
from adomian.solver.shooting.routes import FromCore, FromPoint, Route
from adomian.solver.shooting.shot import Shot
from adomian.solver.uniqueness.intervals import ENTIRE, Enclosure

_TOLERANCE = 1e-9  # of a shot whose sign is all that matters
_MOST_SHOTS = 2500
_MOST_PIECES = 80_000  # of all shots together, which is a few seconds
_MOST_PIECES_IN_SHOT = 1500  # a rise through 250 decades takes about 500
_PATIENCE = 100  # pieces
_MORE_EXTREMA = 8  # than at the natural size; a problem may have states without end, each with one more oscillation
_MORE_PIECES = 300
_PLATEAU = 1e-6  # the widest run of exact hits that is taken for one state

# Multiples of the constant's natural size.
_TINY = np.exp(-np.geomspace(575, 3.3, 26)).tolist()
_ORDINARY = np.linspace(0.05, 2, 40).tolist()
_LARGE = [*np.geomspace(2.4, 1e3, 26).tolist(), *np.geomspace(3e3, 1e12, 12).tolist()]
_HUGE = np.geomspace(1e14, 1e60, 24).tolist()
_NEAR = np.geomspace(1e-10, 0.02, 16).tolist()
_THICKNESSES = [*np.geomspace(1e-15, 1e-4, 6).tolist(), *np.geomspace(3e-4, 0.08, 12).tolist()]
_THICKNESSES += [*np.linspace(0.1, 0.95, 18).tolist(), 0.98, 0.995, 0.9999, 1.0]


@dataclass(frozen=True)
class Scan:
    """`brackets` are neighbouring shots with residuals of opposite sign, or one exact hit twice."""

    brackets: list[tuple[Shot, Shot]]
    lowest: float
    highest: float
    is_finished: bool


class Scanner:
    """No state takes values outside `limits`, so there is no need to look far beyond them."""

    def __init__(self, route: Route, limits: Enclosure = ENTIRE) -> None:
        self._route, self._limits = route, limits if route.is_value else ENTIRE
        self._rough = Marcher(route.case, _TOLERANCE, most_pieces=_MOST_PIECES_IN_SHOT, patience=_PATIENCE)
        self._size = max(*map(abs, limits), route.case.scales[0])
        self._give_up_beyond(3)
        self._pieces = 0

    def everywhere(self) -> Scan:
        route, (low, high) = self._route, self._limits
        if isinstance(route, FromCore):
            shots = [self._shoot(fraction * route.scale) for fraction in _THICKNESSES]
        elif route.least is None:
            shots = [*self._outwards(-1, -low), self._shoot(0.0), *self._outwards(1, high)]
        else:
            shots = [self._shoot(route.least), *self._outwards(1, high)]
        return self._scanned(shots + [self._shoot(c) for c in self._around_equilibrium() if low <= c <= high])

    def between(self, start: float, end: float) -> Scan:
        """On the same grid from one constant towards another, but only as far as the first change of sign."""
        low, high = sorted((start, end))
        self._give_up_beyond(1.3)  # only the sign matters here, so a shot that overshoots may end early
        sizes = [*(_TINY if start else _TINY[-1:]), *_ORDINARY, *_LARGE]  # nothing happens just beside a feed of zero
        grid = [sign * size * self._route.scale for sign in (-1, 1) for size in sizes]
        shots = [self._shoot(start)]
        for constant in [*sorted((c for c in grid if low < c < high), reverse=end < start), end]:
            shots.append(self._shoot(constant))
            if shots[-1].residual * shots[0].residual <= 0:
                break
        return self._scanned(shots)

    def _give_up_beyond(self, multiple: float) -> None:
        self._rough.ceilings[0] = min(self._rough.ceilings[0], multiple * self._size)

    def _shoot(self, constant: float) -> Shot:
        shot = self._route.shoot(constant, self._rough)
        self._pieces += len(shot.steps)
        is_close = shot.has_arrived and abs(shot.residual) < 1e4 * _TOLERANCE * shot.size
        return self._route.shoot(constant) if is_close else shot

    def _outwards(self, sign: int, limit: float) -> list[Shot]:
        """Shots of growing size, until they are far wilder than those of the natural size."""
        if limit <= 0:
            return []
        scale = self._route.scale
        shots = [self._shoot(sign * size * scale) for size in self._tiny_sizes()]
        extrema = pieces = 0
        for size in _ORDINARY + _LARGE + _HUGE:
            fail_ever_later = len(shots) > 1 and shots[-2].covered < shots[-1].covered < WHOLE
            if size > _LARGE[-1] and not fail_ever_later:
                break
            last = self._shoot(sign * size * scale)
            shots.append(last)
            if size <= 1:
                extrema, pieces = max(extrema, shots[0].extrema, last.extrema), max(pieces, len(last.steps))
            is_wild = last.extrema > extrema + _MORE_EXTREMA or len(last.steps) > 3 * pieces + _MORE_PIECES
            if last.outcome is MarchEnd.EXHAUSTED or is_wild or size * scale > limit:
                break
        return shots

    def _tiny_sizes(self) -> list[float]:
        route = self._route
        if route.least:
            return [size for size in _TINY if size * route.scale > 2 * route.least]
        if self._starts_from_rest():
            return _TINY
        return [size for size in _TINY if size > 1e-8]  # smaller ones differ too little from zero

    def _starts_from_rest(self) -> bool:
        """Whether the shot with the constant zero stays at zero, so that tiny constants may grow by many decades."""
        route = self._route
        try:
            is_empty = not (isinstance(route, FromPoint) and any(route.first_state(0.0)))
            return is_empty and (route.case.is_at_rest_when_empty or not route.shoot(0.0, self._rough).has_arrived)
        except UNDEFINED:
            return True

    def _around_equilibrium(self) -> list[float]:
        """Where the feed does not react, as without an autocatalyst, further states may lie very close to it."""
        route, case = self._route, self._route.case
        try:
            if not (route.is_centre_value and case.levels[0]) or any(
                case.rates(case.left + case.length / 2, case.levels)
            ):
                return []
        except UNDEFINED:
            return []
        return [case.levels[0] * (1 + gap) for gap in (0, *_NEAR, *(-gap for gap in _NEAR))]

    def _scanned(self, grid: list[Shot]) -> Scan:
        by_constant = {shot.constant: shot for shot in grid}
        shots = [by_constant[constant] for constant in sorted(by_constant)]
        is_resolved = self._bisect(shots)
        brackets = [(a, b) for a, b in pairwise(shots) if a.residual < 0 < b.residual or b.residual < 0 < a.residual]
        if self._route.depletion and self._route.is_value:
            brackets = [(a, b) for a, b in brackets if a.constant != 0]  # the routes from a core find what underflows
        hits, has_plateau = _exact_hits(shots, self._route.scale)
        known = [shot.constant for shot in shots if not math.isnan(shot.residual)] or [shots[0].constant]
        has_holes = any(shot.outcome is MarchEnd.EXHAUSTED for shot in shots if known[0] <= shot.constant <= known[-1])
        is_finished = is_resolved and len(known) > 1 and not (has_holes or has_plateau)
        return Scan(brackets + [(shot, shot) for shot in hits], known[0], known[-1], is_finished)

    def _bisect(self, shots: list[Shot]) -> bool:
        """Add shots until no gap is unclear. False if that takes too many."""
        depths = [0] * (len(shots) - 1)
        while gaps := gaps_to_bisect(self._route, shots, depths):
            for i in sorted(gaps, reverse=True):
                if len(shots) > _MOST_SHOTS or self._pieces > _MOST_PIECES:
                    return False
                a, b = shots[i].constant, shots[i + 1].constant
                shots.insert(i + 1, self._shoot(math.copysign(math.sqrt(abs(a)) * math.sqrt(abs(b)), a)))
                depths[i : i + 1] = [depths[i] + 1] * 2
        return True


def _exact_hits(shots: list[Shot], scale: float) -> tuple[list[Shot], bool]:
    """The shots that hit, and whether there is a plateau on which all do, as when a rate is lost in rounding."""
    runs = [list(run) for is_hit, run in groupby(shots, lambda shot: shot.residual == 0) if is_hit]
    narrow = [run for run in runs if run[-1].constant - run[0].constant <= _PLATEAU * max(scale, abs(run[0].constant))]
    return [shot for run in narrow for shot in run], len(narrow) < len(runs)
