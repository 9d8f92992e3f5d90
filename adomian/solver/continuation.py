"""Follow a curve of solutions by its arc length, so that a fold is a point like any other."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import Enum, auto
from itertools import pairwise
from typing import Protocol, Self, TypeVar

from scipy.optimize import brentq

from adomian.solver.marching.solution import NotConverged

CORNER = 1e-4  # where a dead core is born the curve has one, and no step is short enough to follow it
_SHORTEST = 1e-7
_USUAL_DEVIATION, _MOST_DEVIATION = 0.1, 0.2  # of a prediction, as a fraction of the step


class CurveEvent(Enum):
    STEP = auto()
    FOLD = auto()
    TARGET = auto()  # the parameter has one of the values that were asked for


class CurvePoint(Protocol):
    """A solution at the parameter `p`, which changes along the curve at the rate `slope`."""

    @property
    def p(self) -> float: ...

    @property
    def slope(self) -> float: ...

    def advance(self, length: float) -> tuple[Self, float]:
        """The point that much further, and how far the prediction was off, over `length`. May raise NotConverged."""

    def prepared(self) -> Self:
        """The same point, made ready for a step."""


Point = TypeVar("Point", bound=CurvePoint)


def follow(
    point: Point, targets: Sequence[float], longest: float, precision: float
) -> Iterator[tuple[Point, CurveEvent]]:
    """The next points, without end. It raises NotConverged where no step succeeds."""
    length = longest / 4
    while True:
        point = point.prepared()
        while True:
            if length < _SHORTEST:
                raise NotConverged
            with suppress(NotConverged):
                following, deviation = point.advance(length)
                if length < CORNER or (deviation < _MOST_DEVIATION and _is_smooth(point, following, length, precision)):
                    events = _events(point, following, length, targets, precision)
                    break
            length /= 2.5
        yield from events
        growth = min(2, max(0.5, _USUAL_DEVIATION / max(deviation, 0.01)))
        point, length = following, min(longest, length * growth)


def _is_smooth(point: Point, following: Point, length: float, precision: float) -> bool:
    """Whether p changed as the slopes at both ends suggest. If not, a small pair of folds may lie between."""
    discrepancy = abs(following.p - point.p - length * (point.slope + following.slope) / 2)
    return discrepancy < length * (max(abs(point.slope), abs(following.slope)) / 4 + 1e-9) + 10 * precision


def _events(
    point: Point, following: Point, length: float, targets: Sequence[float], precision: float
) -> list[tuple[Point, CurveEvent]]:
    """The folds and targets within one step, in order, and then its end."""
    known = {0.0: point, length: following}

    def at(distance: float) -> Point:
        if distance not in known:
            known[distance] = point.advance(distance)[0]
        return known[distance]

    events, cuts = [], [0.0, length]
    if point.slope * following.slope < 0:
        fold = brentq(lambda s: at(s).slope, 0, length, xtol=max(precision, 1e-9 * length))
        furthest = max(known, key=lambda s: known[s].p * point.slope)
        if abs(known[furthest].p - at(fold).p) > 100 * precision:  # at a corner the slope jumps, and this is closer
            fold = furthest
        cuts.insert(1, fold)
        events.append((fold, CurveEvent.FOLD))
    for a, b in pairwise(cuts):
        for target in targets:
            if at(a).p != target and (at(a).p - target) * (at(b).p - target) <= 0:
                crossing = brentq(lambda s, target=target: at(s).p - target, a, b, xtol=precision)
                events.append((crossing, CurveEvent.TARGET))
    events.sort(key=lambda event: event[0])
    return [(at(distance), event) for distance, event in [*events, (length, CurveEvent.STEP)]]
