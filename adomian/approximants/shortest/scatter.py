"""Many points of the box, at which a formula is cheap to try, and from which a few are picked to solve at."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np

from adomian.comparison.box import Box
from adomian.comparison.measures import Array
from adomian.comparison.search import UnitPoint
from adomian.errors import AdomianError

_COUNT = 3000
_OVERHANG = 0.1  # of the cube, on each side; these points are moved onto its faces, where errors are largest
_MOST_AXES_FOR_CORNERS = 8
_DISTANCES_TO_AN_END = 10.0 ** -np.arange(2, 17)  # as fractions of a range


@dataclass(frozen=True)
class Scatter:
    """`values` holds every parameter at each of `points`, and the position if they have a coordinate for it."""

    points: list[UnitPoint]
    values: dict[str, Array]

    @classmethod
    def of(cls, box: Box, points: Iterable[UnitPoint]) -> "Scatter":
        rows = {}
        for point in points:
            with suppress(AdomianError):  # a group may be undefined at the end of a range
                rows[point] = box.point(point)
        names = next(iter(rows.values()), {})
        return cls(list(rows), {name: np.array([row[name] for row in rows.values()]) for name in names})

    @classmethod
    def throughout(cls, box: Box, seed: int, *, with_position: bool = False) -> "Scatter":
        """The corners first. Each seed gives other points."""
        from scipy.stats.qmc import Halton  # slow to import

        axes = len(box.ranges) + with_position
        if axes == 0:
            return cls.of(box, [()])
        corners = product((0.0, 1.0), repeat=axes) if axes <= _MOST_AXES_FOR_CORNERS else []
        inner = np.clip(Halton(axes, seed=seed).random(_COUNT) * (1 + 2 * _OVERHANG) - _OVERHANG, 0, 1)
        return cls.of(box, dict.fromkeys([*corners, *map(tuple, inner.tolist())]))

    @classmethod
    def towards_the_ends(cls, box: Box, *, with_position: bool = False) -> "Scatter":
        """On and ever closer to each end of each range, where a formula may cancel."""
        axes = len(box.ranges) + with_position
        points = []
        for axis, others in product(range(axes), (0.0, 0.5, 1.0)):
            for fraction in (0.0, *_DISTANCES_TO_AN_END, *(1 - _DISTANCES_TO_AN_END[:6]), 1.0):
                points.append((others,) * axis + (float(fraction),) + (others,) * (axes - axis - 1))
        return cls.of(Box(box.problem, short=False), dict.fromkeys(points or [()]))

    def at(self, index: int) -> dict[str, float]:
        return {name: float(values[index]) for name, values in self.values.items()}

    def spread(self, count: int, coordinates: Array | None = None) -> list[UnitPoint]:
        """`count` points, each as far as can be from those before it.

        `coordinates` has a row for each point, and says how far apart they are. Points with NaN there are passed over.
        """
        if coordinates is None:
            coordinates = np.array(self.points)
        distances = np.where(np.isfinite(coordinates).all(axis=1), np.inf, 0.0)
        coordinates = np.nan_to_num(coordinates)
        chosen: list[UnitPoint] = []
        while len(chosen) < count and distances.max() > 0:
            farthest = int(distances.argmax())
            chosen.append(self.points[farthest])
            distances = np.minimum(distances, ((coordinates - coordinates[farthest]) ** 2).sum(axis=1))
        return chosen
