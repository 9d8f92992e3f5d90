"""Follow a curve of solutions by its arc length, so that a fold is a point like any other."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol, Self, TypeVar

import numpy as np
from scipy.optimize import brentq

from adomian.solver.equations.case import Case
from adomian.solver.marching.profile import Solution
from adomian.solver.multiple_shooting.matching import Matching, Mesh, Unsolved

_SHORTEST = 1e-7
CORNER = 1e-4  # where a dead core is born the curve has one, and no step is short enough to follow it
_DIFFERENCE = 1e-6


class CurvePoint(Protocol):
    """A solution at the parameter `p`, which changes along the curve at the rate `slope`."""

    @property
    def p(self) -> float: ...

    @property
    def slope(self) -> float: ...

    def advance(self, length: float) -> tuple[Self, float]:
        """The point that much further, and how far the prediction was off, over `length`. May raise Unsolved."""

    def prepared(self) -> Self:
        """The same point, made ready for a step."""


P = TypeVar("P", bound=CurvePoint)


def follow(point: P, marks: list[float], longest: float, precision: float) -> Iterator[tuple[P, str]]:
    """The next points, each a "step", a "fold", or a "mark" where p has one of the given values."""
    length = longest / 4
    while True:
        point = point.prepared()
        while True:
            if length < _SHORTEST:
                raise Unsolved
            with suppress(Unsolved):
                following, deviation = point.advance(length)
                if (deviation < 0.2 and _is_steady(point, following, length, precision)) or length < CORNER:
                    events = _events(point, following, length, marks, precision)
                    break
            length /= 2.5
        yield from events
        point, length = following, min(longest, length * min(2, max(0.5, 0.1 / max(deviation, 0.01))))


def _is_steady(point: P, following: P, length: float, precision: float) -> bool:
    """Whether p changed as the slopes at both ends suggest. If not, a small pair of folds may lie between."""
    surprise = abs(following.p - point.p - length * (point.slope + following.slope) / 2)
    return surprise < length * (max(abs(point.slope), abs(following.slope)) / 4 + 1e-9) + 10 * precision


def _events(point: P, following: P, length: float, marks: list[float], precision: float) -> list[tuple[P, str]]:
    known = {0.0: point, length: following}

    def at(s: float) -> P:
        if s not in known:
            known[s] = point.advance(s)[0]
        return known[s]

    events, cuts = [(length, "step")], [0.0, length]
    if point.slope * following.slope < 0:
        turn = brentq(lambda s: at(s).slope, 0, length, xtol=max(precision, 1e-9 * length))
        furthest = max(known, key=lambda s: known[s].p * point.slope)  # at a corner the slope jumps, and this is closer
        cuts.insert(1, furthest if abs(known[furthest].p - at(turn).p) > 100 * precision else turn)
        events.append((cuts[1], "fold"))
    for a, b in pairwise(cuts):
        for mark in marks:
            if at(a).p != mark and (at(a).p - mark) * (at(b).p - mark) <= 0:
                events.append((brentq(lambda s, mark=mark: at(s).p - mark, a, b, xtol=precision), "mark"))
    return [(at(s), kind) for s, kind in sorted(events)]


@dataclass(frozen=True)
class Family:
    """The problems along a curve, and how finely to solve them."""

    case_at: Callable[[float], Case]
    order: int
    tolerance: float

    def truncation(self, matching: Matching) -> float:
        return self.tolerance * float(matching.reaches(self.tolerance).min()) ** (1 - self.order)

    def linearise(self, mesh: Mesh, p: float) -> tuple[Matching, np.ndarray]:
        """The equations of multiple shooting, and their derivative by p."""
        matching = Matching(self.case_at(p), mesh, self.order)
        moved = Matching(self.case_at(p + _DIFFERENCE), mesh, self.order, derivatives=False)
        return matching, (moved.residual - matching.residual) / _DIFFERENCE


class MeshPoint:
    """A point of a curve in the space of meshes. Lengths are root mean squares, with each jet in its own size."""

    def __init__(self, family: Family, mesh: Mesh, p: float, heading: tuple[np.ndarray | float, float]) -> None:
        self.family, self.p = family, p
        self.matching, by_p = family.linearise(mesh, p)
        self._units = np.tile(self.matching.sizes, len(mesh.positions))
        self._weights = np.append(np.full(len(self._units), 1 / len(self._units)), 1)
        previous = np.append(heading[0] / self._units, heading[1])
        solve = self.matching.solver(self.matching.sizes, (by_p, self._weights * previous))
        tangent = solve(np.append(np.zeros(len(by_p)), 1))
        self._tangent = tangent / self._norm(tangent)
        self.slope = float(self._tangent[-1])
        self.error = float(abs(solve(np.append(self.matching.residual, 0))).max())

    def advance(self, length: float) -> tuple["MeshPoint", float]:
        family, origin, change = self.family, self.matching.mesh, length * self._tangent
        last = np.inf
        for _ in range(8):
            matching, by_p = family.linearise(origin.moved(change[:-1] * self._units), self.p + float(change[-1]))
            solve = matching.solver(self.matching.sizes, (by_p, self._weights * self._tangent))
            correction = solve(np.append(matching.residual, 0))
            change, size = change - correction, abs(correction).max()
            if not size < min(last / 2, 1) or family.truncation(matching) > 1e3 * family.tolerance:
                break
            if size < family.tolerance**0.5:
                heading = (self._tangent[:-1] * self._units, self.slope)
                point = MeshPoint(family, origin.moved(change[:-1] * self._units), self.p + float(change[-1]), heading)
                return point, self._norm(change / length - self._tangent)
            last = size
        raise Unsolved

    def prepared(self) -> "MeshPoint":
        reaches = self.matching.reaches(self.family.tolerance)
        if reaches.min() > 1 and (len(reaches) < 12 or np.mean(1 / reaches) > 0.4):
            return self
        mesh = self.matching.remeshed(reaches, 0.7)
        heading = self.matching.mesh.interpolate(self._tangent[:-1] * self._units, mesh.positions).ravel()
        point = MeshPoint(self.family, mesh, self.p, (heading, self.slope))
        return point.advance(1e-9)[0] if point.error > 100 * self.family.tolerance else point

    def solution(self) -> Solution:
        return Solution(self.matching.profile(), self.error + self.family.truncation(self.matching) + 1e-15)

    def _norm(self, vector: np.ndarray) -> float:
        return float(np.sqrt(self._weights @ vector**2))
