"""Piecewise Chebyshev sums on the unit cube, with whole numbers for coefficients."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray

from adomian.comparison.measures import Array


@dataclass(frozen=True, eq=False)
class Patch:
    """One tensor-product sum between two corners. Its coefficients are `integers` times 2^`exponent`."""

    low: tuple[float, ...]
    high: tuple[float, ...]
    exponent: int
    integers: NDArray[np.int64]

    @classmethod
    def rounded(cls, low: Array, high: Array, coefficients: Array, allowance: float) -> "Patch":
        """With the fewest digits that change the sum by less than `allowance`."""
        exponent = int(np.floor(np.log2(allowance)))
        while _largest(np.ldexp(np.rint(np.ldexp(coefficients, -exponent)), exponent) - coefficients) > allowance:
            exponent -= 1
        integers = np.rint(np.ldexp(coefficients, -exponent)).astype(np.int64)
        used = tuple(slice(1 + column.max(initial=0)) for column in np.argwhere(integers).T)
        return cls(tuple(map(float, low)), tuple(map(float, high)), exponent, np.asarray(integers[used]))

    def __call__(self, points: Array) -> Array:
        """The sum at each row of `points`."""
        local = 2 * (points - self.low) / np.subtract(self.high, self.low) - 1
        terms = np.ldexp(self.integers, self.exponent).reshape(1, -1)
        for column, size in zip(local.T, self.integers.shape, strict=True):
            terms = (chebvander(column, size - 1)[:, None, :] @ terms.reshape(len(terms), size, -1))[:, 0]
        return np.broadcast_to(terms[:, 0], len(points))


@dataclass(frozen=True, eq=False)
class Fork:
    """Two sums that meet where the coordinate `axis` equals `cut`."""

    axis: int
    cut: float
    below: "PiecewiseSum"
    above: "PiecewiseSum"

    def __call__(self, points: Array) -> Array:
        values, is_above = np.empty(len(points)), points[:, self.axis] > self.cut
        for side, chosen in ((self.below, ~is_above), (self.above, is_above)):
            if chosen.any():
                values[chosen] = side(points[chosen])
        return values


PiecewiseSum = Patch | Fork


def patches(table: PiecewiseSum) -> Iterator[Patch]:
    if isinstance(table, Patch):
        yield table
    else:
        yield from patches(table.below)
        yield from patches(table.above)


def lobatto(count: int) -> Array:
    """Chebyshev points from 0 to 1."""
    return (1 - np.cos(np.pi * np.arange(count) / (count - 1))) / 2


def along_each_axis(tensor: Array, matrix: Callable[[int], Array]) -> Array:
    """Apply `matrix(size)` along every axis."""
    for size in tensor.shape:
        tensor = np.tensordot(tensor, matrix(size), (0, 1))
    return tensor


def to_coefficients(count: int) -> Array:
    """The matrix from values at `lobatto(count)` to Chebyshev coefficients."""
    return np.linalg.inv(chebvander(2 * lobatto(count) - 1, count - 1)).astype(float)


def _largest(coefficients: Array) -> float:
    """The largest magnitude of a Chebyshev sum, on a grid that resolves it."""

    def to_values(size: int) -> Array:
        return chebvander(2 * lobatto(size + 1) - 1, size - 1).astype(float)

    return np.abs(along_each_axis(coefficients, to_values)).max()
