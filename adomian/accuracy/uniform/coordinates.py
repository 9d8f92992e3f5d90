"""The map between the unit cube, in which the fit is made, and the box of parameters."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from adomian.accuracy.uniform.axes import Axis
from adomian.accuracy.uniform.tables import Array, Patch

_MARGIN = 0.01  # for the extremes of the scale that lie between the points tried


@dataclass(frozen=True, eq=False)
class Modulus:
    """The parameter at `place`, with its range, is measured in a scale that depends on the other coordinates."""

    place: int
    low: float
    high: float
    log_scale: Patch

    def scale(self, coordinates: Array) -> Array:
        return np.exp(self.log_scale(np.delete(coordinates, self.place, axis=1)))

    def extent(self, low: Array, high: Array) -> tuple[float, float]:
        """The values that the modulus takes in the box, while the other coordinates lie between two corners."""
        sides = [np.linspace(*ends, 1 if k == self.place else 17) for k, ends in enumerate(zip(low, high, strict=True))]
        scales = self.scale(np.array(list(product(*sides))))
        return (1 - _MARGIN) * self.low / float(scales.max()), (1 + _MARGIN) * self.high / float(scales.min())


@dataclass(frozen=True, eq=False)
class Coordinates:
    """With a modulus the cube holds more than the box, whose faces are then curved."""

    axes: tuple[Axis, ...]
    modulus: Modulus | None = None

    def points(self, coordinates: Array) -> Array:
        points = np.empty_like(coordinates)
        for place, axis in enumerate(self.axes):
            points[:, place] = axis.value(coordinates[:, place])
        if self.modulus:
            points[:, self.modulus.place] *= self.modulus.scale(coordinates)
        return points

    def trimmed(self, low: Array, high: Array) -> tuple[Array, Array] | None:
        """The corners of the part of a cell that reaches into the box, if any does."""
        if self.modulus is None:
            return low, high
        place, low, high = self.modulus.place, low.copy(), high.copy()
        least, most = self.axes[place].coordinate(np.array(self.modulus.extent(low, high)))
        low[place], high[place] = max(low[place], least), min(high[place], most)
        return (low, high) if high[place] - low[place] > 1e-12 else None
