"""From the worst point of a sample to the peak of the error, which a sample falls short of."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from scipy.optimize import minimize

from adomian.accuracy.approximants.box import Place
from adomian.accuracy.approximants.forms import Worst

_HALVINGS = 5
_MOST_STEPS = 40
_TRIES_PER_AXIS = 25

Error = Callable[[Place], Worst | None]


def climbed(sample: Mapping[Place, Worst], error: Error, spacing: float) -> Worst:
    """A compass search, which is quick at a corner, and then a simplex, which can follow a slanting ridge."""
    place, worst = max(sample.items(), key=lambda pair: pair[1].error)
    step = spacing / 2
    for _ in range(_MOST_STEPS):
        if worst.error == math.inf or step < spacing / 2**_HALVINGS:
            break
        moves = [(axis, min(max(t + way * step, 0.0), 1.0)) for axis, t in enumerate(place) for way in (1, -1)]
        nearby = ((*place[:axis], t, *place[axis + 1 :]) for axis, t in moves)
        higher = next(((p, found) for p in nearby if (found := error(p)) and found.error > worst.error), None)
        place, worst, step = (*higher, step) if higher else (place, worst, step / 2)
    inner = [axis for axis, t in enumerate(place) if 0 < t < 1]
    return _along_ridge(place, inner, worst, error, spacing) if inner[1:] and worst.error < math.inf else worst


def _along_ridge(start: Place, axes: list[int], worst: Worst, error: Error, spacing: float) -> Worst:
    seen = [worst]

    def depth(moved: np.ndarray) -> float:
        place = np.array(start)
        place[axes] = moved
        seen.append(error(tuple(place.tolist())) or Worst(0.0, {}))
        return -min(seen[-1].error, 1e300)

    origin = np.array(start)[axes]
    simplex = [origin, *(origin + np.diag(np.copysign(spacing / 2, 0.5 - origin)))]
    options = {"initial_simplex": simplex, "maxfev": _TRIES_PER_AXIS * len(axes), "xatol": 1e-3}
    minimize(depth, origin, method="Nelder-Mead", bounds=[(0, 1)] * len(axes), options=options)
    return max(seen, key=lambda each: each.error)
