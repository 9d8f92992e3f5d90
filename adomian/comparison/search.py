"""Searches in the unit cube: for the worst error, and for a change of sign. They are searches, not proofs."""

import math
from collections.abc import Callable, Collection, Sequence
from itertools import product

import numpy as np

from adomian.comparison.measures import Array

UnitPoint = tuple[float, ...]
_Objective = Callable[[UnitPoint], float]

_FEWEST_FOR_GRID = 5  # points along each axis; a coarser grid wastes its points on few distinct values
_MOST_AXES_FOR_CORNERS = 6  # that is 64 corners
_HALVINGS = 5  # of the compass step; an error near its peak then changes in the third digit
_MOST_STEPS = 40
_SIMPLEX_TRIALS_PER_AXIS = 25


def sample_points(axes: int, count: int) -> list[UnitPoint]:
    """About `count` points: a grid, or in many dimensions the corners and a Halton sequence."""
    if not axes:
        return [()]
    along = round(count ** (1 / axes))
    if along >= _FEWEST_FOR_GRID or axes == 1:
        return list(product(np.linspace(0, 1, max(along, 2)).tolist(), repeat=axes))
    from scipy.stats.qmc import Halton  # slow to import

    corners = list(product((0.0, 1.0), repeat=axes)) if axes <= _MOST_AXES_FOR_CORNERS else []
    inner = Halton(axes, scramble=False).random(max(count - len(corners), count // 2) + 1)[1:]
    return corners + [tuple(row) for row in inner.tolist()]


def sign_change(function: _Objective, sample: Sequence[UnitPoint], bisections: int = 36) -> UnitPoint | None:
    """A point between the nearest two of the sample at which the signs differ, just on the positive side."""
    values = {point: function(point) for point in sample}
    positive = [point for point, value in values.items() if value > 0]
    negative = [point for point, value in values.items() if value < 0]
    if not positive or not negative:
        return None
    above, below = min(product(positive, negative), key=lambda pair: math.dist(*pair))
    for _ in range(bisections):
        middle = tuple((a + b) / 2 for a, b in zip(above, below, strict=True))
        if function(middle) > 0:
            above = middle
        else:
            below = middle
    return above


def worst_point(
    error: Callable[[UnitPoint], float | None], sample: Collection[UnitPoint], count: int | None = None
) -> UnitPoint | None:
    """The worst of the sample, moved uphill to the peak. `error` gives None where it is not known.

    If the sample is part of a larger one, `count` is the size of that, from which the first step follows.
    """
    known = {point: size for point in sample if (size := error(point)) is not None}
    if not known:
        return None
    start = max(known, key=known.__getitem__)
    return local_maximum(start, lambda point: error(point) or 0.0, count or len(sample))


def local_maximum(start: UnitPoint, function: _Objective, count: int) -> UnitPoint:
    """From the highest of a sample of `count` points to the peak, which a sample falls short of.

    A compass search, which is quick at a corner, is followed by a simplex, which can follow a slanting ridge.
    """
    heights: dict[UnitPoint, float] = {}

    def height(point: UnitPoint) -> float:
        if point not in heights:
            heights[point] = function(point)
        return heights[point]

    spacing = count ** (-1 / max(len(start), 1))
    point = _compass_search(start, height, spacing)
    inner_axes = [axis for axis, fraction in enumerate(point) if 0 < fraction < 1]
    if height(point) < math.inf and len(inner_axes) > 1:
        _simplex_search(point, inner_axes, height, spacing)
    return max(heights, key=heights.__getitem__)


def _compass_search(point: UnitPoint, height: _Objective, spacing: float) -> UnitPoint:
    step = spacing / 2
    for _ in range(_MOST_STEPS):
        if height(point) == math.inf or step < spacing / 2**_HALVINGS:
            break
        neighbours = (
            (*point[:axis], min(max(fraction + direction * step, 0.0), 1.0), *point[axis + 1 :])
            for axis, fraction in enumerate(point)
            for direction in (1, -1)
        )
        higher = next((each for each in neighbours if height(each) > height(point)), None)
        if higher is None:
            step /= 2
        else:
            point = higher
    return point


def _simplex_search(start: UnitPoint, axes: list[int], height: _Objective, spacing: float) -> None:
    """Its outcome is the heights that it has asked for."""
    from scipy.optimize import minimize  # slow to import

    def depth(moved: Array) -> float:
        point = np.array(start)
        point[axes] = moved
        return -min(height(tuple(point.tolist())), 1e300)

    origin = np.array(start)[axes]
    simplex = [origin, *(origin + np.diag(np.copysign(spacing / 2, 0.5 - origin)))]
    options = {"initial_simplex": simplex, "maxfev": _SIMPLEX_TRIALS_PER_AXIS * len(axes), "xatol": 1e-3}
    minimize(depth, origin, method="Nelder-Mead", bounds=[(0, 1)] * len(axes), options=options)
