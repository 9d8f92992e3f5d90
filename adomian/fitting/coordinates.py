"""The map between the unit cube, in which the fit is made, and the box of parameters."""

from dataclasses import dataclass

import numpy as np

from adomian.comparison.measures import Array
from adomian.fitting.axes import Axis
from adomian.fitting.tables import Patch

_GRID = 17  # points along each side of a cell, at which the scale is tried
_MARGIN = 0.01  # for its extremes between them
_CHEAP = 8.0  # a rate up to this many times the critical one is quick to solve, in the box or not
_OVERSHOOT = 12.0  # how many times the box's own rate a cell may reach beyond that


@dataclass(frozen=True, eq=False)
class Modulus:
    """The parameter with the index `place` runs from `low` to `high`, and the rate goes with a `power` of it.

    It is measured in a scale that depends on the other coordinates.
    """

    place: int
    low: float
    high: float
    power: float
    log_scale: Patch

    def scale(self, coordinates: Array) -> Array:
        return np.exp(self.log_scale(np.delete(coordinates, self.place, axis=1)))

    def limits(self, low: Array, high: Array) -> tuple[Array, Array]:
        """The least and the largest modulus in the box, on a grid over the other coordinates of a cell."""
        sides = [np.linspace(low[k], high[k], 1 if k == self.place else _GRID) for k in range(len(low))]
        grid = np.stack(np.meshgrid(*sides, indexing="ij"), axis=-1)
        scales = self.scale(grid.reshape(-1, len(low))).reshape(grid.shape[:-1])
        return (1 - _MARGIN) * self.low / scales, (1 + _MARGIN) * self.high / scales


@dataclass(frozen=True, eq=False)
class Coordinates:
    """With a modulus the cube holds more than the box, whose faces are then curved."""

    axes: tuple[Axis, ...]
    modulus: Modulus | None = None

    def points(self, coordinates: Array) -> Array:
        """The parameters' values, for each row of coordinates."""
        points = np.empty_like(coordinates)
        for index, axis in enumerate(self.axes):
            points[:, index] = axis.value(coordinates[:, index])
        if self.modulus:
            points[:, self.modulus.place] *= self.modulus.scale(coordinates)
        return points

    def of(self, points: Array) -> Array:
        """The inverse of `points`."""
        coordinates = np.empty_like(points)
        for index, axis in enumerate(self.axes):
            coordinates[:, index] = axis.coordinate(points[:, index])
        if self.modulus:
            along = self.modulus.place
            coordinates[:, along] = self.axes[along].coordinate(points[:, along] / self.modulus.scale(coordinates))
        return coordinates

    def trimmed(self, low: Array, high: Array) -> tuple[Array, Array] | None:
        """The corners of the part of a cell that reaches into the box, if any does."""
        if self.modulus is None:
            return low, high
        along, low, high = self.modulus.place, low.copy(), high.copy()
        least, most = map(self.axes[along].coordinate, self.modulus.limits(low, high))
        low[along], high[along] = max(low[along], least.min()), min(high[along], most.max())
        if high[along] - low[along] < 1e-12:
            return None
        for axis in set(range(len(low))) - {along}:
            lower, upper = (np.moveaxis(each, axis, 0).reshape(_GRID, -1) for each in (least, most))
            starts = np.hstack([lower[:-1], lower[1:]]).min(axis=1)
            ends = np.hstack([upper[:-1], upper[1:]]).max(axis=1)
            slabs = np.flatnonzero((starts <= high[along]) & (ends >= low[along]))
            low[axis], high[axis] = np.linspace(low[axis], high[axis], _GRID)[[slabs[0], slabs[-1] + 1]]
        return low, high

    def middle(self, axis: int, low: float, high: float) -> float:
        """Where to cut: at a modulus of 1 if it lies well inside, since polynomials resolve their ends best."""
        if self.modulus and axis == self.modulus.place:
            critical = float(self.axes[axis].coordinate(np.array(1.0)))
            if abs(2 * critical - low - high) < 0.9 * (high - low):
                return critical
        return (low + high) / 2

    def cut_off_excess(self, low: Array, high: Array) -> tuple[int, float] | None:
        """Where to cut a cell that reaches far beyond the box, to rates that are slow to solve and of no use."""
        if self.modulus is None:
            return None
        along, power, axis = self.modulus.place, self.modulus.power, self.axes[self.modulus.place]
        bottom, top = axis.value(np.array([low[along], high[along]]))
        cheap, most = _CHEAP ** (1 / power), self.modulus.limits(low, high)[1]
        if top <= _OVERSHOOT ** (1 / power) * max(most.min(), cheap):
            return None
        if bottom < 0.99 * cheap:
            return along, float(axis.coordinate(np.array(cheap)))
        spans = [np.ptp(np.log(most), axis=k).max() for k in range(len(low))]
        spans[along] = 1.5 * np.log(top / bottom)  # trimming gains on the other axes too
        widest = int(np.argmax(spans))
        return widest, (low[widest] + high[widest]) / 2
