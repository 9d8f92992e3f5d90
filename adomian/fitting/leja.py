"""Sparse polynomial interpolation in Newton's form on Leja points, which grows one node at a time.

Any set of multi-indices that holds the predecessors of its members has one interpolant, with a node for each term.
The coefficient of a term, its surplus, is the error that the earlier terms made at its node.
"""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev

from adomian.comparison.measures import Array
from adomian.fitting.tables import lobatto

MultiIndex = tuple[int, ...]

MOST_NODES = 36  # along one axis


def _leja_points() -> Array:
    """Each point is where the product of its distances to the earlier ones is largest."""
    candidates = 2 * lobatto(4097) - 1
    points = [-1.0, 1.0, 0.0]
    while len(points) < MOST_NODES:
        distance = np.abs(candidates[:, None] - points).prod(axis=1)
        first_farthest = np.argmax(distance > (1 - 1e-9) * distance.max())  # rounding must not decide a tie
        points.append(round(candidates[first_farthest], 9))
    return np.array(points)


def _newton_basis(points: Array) -> Array:
    """Column k: the Chebyshev coefficients of the polynomial that is 1 at point k and 0 at those before it."""
    values = np.cumprod(np.column_stack([np.ones(MOST_NODES), points[:, None] - points[:-1]]), axis=1)
    return np.triu(np.linalg.solve(chebyshev.chebvander(points, MOST_NODES - 1), values / np.diag(values)))


_POINTS = _leja_points()
_AS_CHEBYSHEV = _newton_basis(_POINTS)
_AT_POINTS = np.tril(chebyshev.chebvander(_POINTS, MOST_NODES - 1) @ _AS_CHEBYSHEV)


def nodes(indices: Sequence[MultiIndex] | Array) -> Array:
    """In the unit cube."""
    return (_POINTS[np.array(indices, dtype=int)] + 1) / 2


def first_indices(dimension: int, degree: int) -> list[MultiIndex]:
    """The corners of the cube, and every term up to a total degree."""
    indices = product(range(degree + 1), repeat=dimension)
    return sorted(index for index in indices if sum(index) <= degree or max(index) <= 1)


class Interpolant:
    """Of several functions at once: one column of values for each."""

    def __init__(self, dimension: int, columns: int) -> None:
        self.indices = np.zeros((0, dimension), dtype=int)
        self.surpluses = np.zeros((0, columns))
        self._known: set[MultiIndex] = set()

    def missing(self, indices: Iterable[MultiIndex]) -> list[MultiIndex]:
        """Those of `indices` and of their predecessors that it lacks, in an order in which they can be added."""
        found: set[MultiIndex] = set()
        waiting = list(indices)
        while waiting:
            index = waiting.pop()
            if index not in self._known and index not in found:
                found.add(index)
                waiting += [moved(index, axis, -1) for axis, degree in enumerate(index) if degree]
        return sorted(found)

    def add(self, indices: Sequence[MultiIndex], values: Array) -> None:
        new = np.array(indices, dtype=int)
        errors = values - _products(_AT_POINTS, new, self.indices) @ self.surpluses
        self.surpluses = np.vstack([self.surpluses, np.linalg.solve(_products(_AT_POINTS, new, new), errors)])
        self.indices = np.vstack([self.indices, new])
        self._known.update(indices)

    def chebyshev(self, values: Array) -> Array:
        """The dense coefficients that interpolate other `values` at the same nodes, with their columns last."""
        surpluses = np.linalg.solve(_products(_AT_POINTS, self.indices, self.indices), values)
        dense = np.zeros((*(self.indices.max(axis=0) + 1), values.shape[1]))
        dense[(*self.indices.T, ...)] = _products(_AS_CHEBYSHEV, self.indices, self.indices) @ surpluses
        return dense


def moved(index: MultiIndex, axis: int, step: int) -> MultiIndex:
    return (*index[:axis], index[axis] + step, *index[axis + 1 :])


def _products(matrix: Array, rows: np.ndarray, columns: np.ndarray) -> Array:
    """Entries of the Kronecker power of `matrix`."""
    result = np.ones((len(rows), len(columns)))
    for row, column in zip(rows.T, columns.T, strict=True):
        result *= matrix[np.ix_(row, column)]
    return result
