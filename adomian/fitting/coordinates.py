"""The map between the unit cube, in which the fit is made, and the box of parameters."""

from dataclasses import dataclass

import numpy as np

from adomian.fitting.axes import Axis
from adomian.fitting.tables import Array, Patch

_GRID = 17  # points along each side of a cell, at which the scale is tried
_MARGIN = 0.01  # for its extremes between them
_CHEAP = 8.0  # a rate up to this many times the critical one is quick to solve, in the box or not
_OVERSHOOT = 12.0  # how many times the box's own rate a cell may reach beyond that


@dataclass(frozen=True, eq=False)
class Modulus:
    """The parameter at `place` runs from `low` to `high`, and the rate goes with a `power` of it.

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
        points = np.empty_like(coordinates)
        for place, axis in enumerate(self.axes):
            points[:, place] = axis.value(coordinates[:, place])
        if self.modulus:
            points[:, self.modulus.place] *= self.modulus.scale(coordinates)
        return points

    def of(self, points: Array) -> Array:
        coordinates = np.empty_like(points)
        for place, axis in enumerate(self.axes):
            coordinates[:, place] = axis.coordinate(points[:, place])
        if self.modulus:
            place = self.modulus.place
            coordinates[:, place] = self.axes[place].coordinate(points[:, place] / self.modulus.scale(coordinates))
        return coordinates

    def trimmed(self, low: Array, high: Array) -> tuple[Array, Array] | None:
        """The corners of the part of a cell that reaches into the box, if any does."""
        if self.modulus is None:
            return low, high
        place, low, high = self.modulus.place, low.copy(), high.copy()
        least, most = map(self.axes[place].coordinate, self.modulus.limits(low, high))
        low[place], high[place] = max(low[place], least.min()), min(high[place], most.max())
        if high[place] - low[place] < 1e-12:
            return None
        for axis in set(range(len(low))) - {place}:
            lower, upper = (np.moveaxis(each, axis, 0).reshape(_GRID, -1) for each in (least, most))
            starts, ends = (
                np.hstack([lower[:-1], lower[1:]]).min(axis=1),
                np.hstack([upper[:-1], upper[1:]]).max(axis=1),
            )
            slabs = np.flatnonzero((starts <= high[place]) & (ends >= low[place]))
            low[axis], high[axis] = np.linspace(low[axis], high[axis], _GRID)[[slabs[0], slabs[-1] + 1]]
        return low, high

    def middle(self, axis: int, low: float, high: float) -> float:
        """Where to cut between two coordinates: at the turn if it lies there, as polynomials resolve ends best."""
        if self.modulus and axis == self.modulus.place:
            turn = float(self.axes[axis].coordinate(np.array(1.0)))
            if abs(2 * turn - low - high) < 0.9 * (high - low):
                return turn
        return (low + high) / 2

    def thrifty_cut(self, low: Array, high: Array) -> tuple[int, float] | None:
        """Where to cut a cell that reaches far beyond the box, to rates that are slow to solve and of no use."""
        if self.modulus is None:
            return None
        place, power, axis = self.modulus.place, self.modulus.power, self.axes[self.modulus.place]
        bottom, top = axis.value(np.array([low[place], high[place]]))
        cheap, most = _CHEAP ** (1 / power), self.modulus.limits(low, high)[1]
        if top <= _OVERSHOOT ** (1 / power) * max(most.min(), cheap):
            return None
        if bottom < 0.99 * cheap:
            return place, float(axis.coordinate(np.array(cheap)))
        spans = [np.ptp(np.log(most), axis=k).max() for k in range(len(low))]
        spans[place] = 1.5 * np.log(top / bottom)  # trimming gains on the other axes too
        widest = int(np.argmax(spans))
        return widest, (low[widest] + high[widest]) / 2
