"""The search for a worst error, with the ranges as a unit cube: a sample, changes of sign, and a climb."""

import math
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from scipy.optimize import minimize

Place = tuple[float, ...]  # in the unit cube
Height = Callable[[Place], float]

_WIDE = 20  # a range whose ends differ by this factor is sampled in its logarithm
_DECADES = 6  # that a wide range from zero is followed down
_FEWEST_FOR_GRID = 5  # points along each axis
_MOST_AXES_FOR_CORNERS = 6
_HALVINGS = 5
_MOST_STEPS = 40
_TRIES_PER_AXIS = 25


def spread(low: float, high: float, share: float) -> float:
    """The value a share of the way through a range: evenly through a narrow one, and by decades through a wide one."""
    if low < 0 or high < _WIDE * low or (low == 0 and high <= 10):
        return low + share * (high - low)
    knee = low or max(high * 10.0**-_DECADES, min(0.1, high / 1000))
    return low + knee * math.expm1(share * math.log1p((high - low) / knee))


def places(axes: int, count: int) -> list[Place]:
    """About `count` places: a grid, or in many dimensions the corners and a Halton sequence."""
    if not axes:
        return [()]
    if (along := round(count ** (1 / axes))) >= _FEWEST_FOR_GRID or axes == 1:
        return list(product(np.linspace(0, 1, max(along, 2)).tolist(), repeat=axes))
    from scipy.stats.qmc import Halton  # slow to import

    corners = list(product((0.0, 1.0), repeat=axes)) if axes <= _MOST_AXES_FOR_CORNERS else []
    inner = Halton(axes, scramble=False).random(max(count - len(corners), count // 2) + 1)[1:]
    return corners + [tuple(row) for row in inner.tolist()]


def sign_change(function: Callable[[Place], float], sample: Sequence[Place], bisections: int = 36) -> Place | None:
    """A place between the nearest two of the sample at which the signs differ, just on the positive side."""
    values = {place: function(place) for place in sample}
    pairs = product(*([place for place, value in values.items() if side * value > 0] for side in (1, -1)))
    if (nearest := min(pairs, key=lambda pair: math.dist(*pair), default=None)) is None:
        return None
    above, below = nearest
    for _ in range(bisections):
        middle = tuple((a + b) / 2 for a, b in zip(above, below, strict=True))
        above, below = (middle, below) if function(middle) > 0 else (above, middle)
    return above


def climbed(start: Place, height: Height, count: int) -> Place:
    """From the highest of a sample of `count` places to the peak, which a sample falls short of.

    A compass search, which is quick at a corner, is followed by a simplex, which can follow a slanting ridge.
    """
    heights: dict[Place, float] = {}

    def at(place: Place) -> float:
        if place not in heights:
            heights[place] = height(place)
        return heights[place]

    spacing = count ** (-1 / max(len(start), 1))
    place, step = start, spacing / 2
    for _ in range(_MOST_STEPS):
        if at(place) == math.inf or step < spacing / 2**_HALVINGS:
            break
        moves = [(axis, min(max(t + way * step, 0.0), 1.0)) for axis, t in enumerate(place) for way in (1, -1)]
        nearby = ((*place[:axis], t, *place[axis + 1 :]) for axis, t in moves)
        higher = next((each for each in nearby if at(each) > at(place)), None)
        place, step = (higher, step) if higher else (place, step / 2)
    inner = [axis for axis, t in enumerate(place) if 0 < t < 1]
    if at(place) < math.inf and inner[1:]:
        _follow_ridge(place, inner, at, spacing)
    return max(heights, key=heights.__getitem__)


def _follow_ridge(start: Place, axes: list[int], height: Height, spacing: float) -> None:
    def depth(moved: np.ndarray) -> float:
        place = np.array(start)
        place[axes] = moved
        return -min(height(tuple(place.tolist())), 1e300)

    origin = np.array(start)[axes]
    simplex = [origin, *(origin + np.diag(np.copysign(spacing / 2, 0.5 - origin)))]
    options = {"initial_simplex": simplex, "maxfev": _TRIES_PER_AXIS * len(axes), "xatol": 1e-3}
    minimize(depth, origin, method="Nelder-Mead", bounds=[(0, 1)] * len(axes), options=options)
