"""Stepwise regression: few monomials whose span holds given functions to within a tolerance.

Each forward step takes the monomial that removes most of the squared error, and makes its neighbours candidates.
The backward steps then drop those that have become unnecessary.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from adomian.algebra.budget import Budget
from adomian.decomposition.curved.collocation import Array
from adomian.decomposition.curved.variables import Monomial

_MOST_MONOMIALS = 120
_HIGHEST_POWER = 24  # z ell^24 has all but vanished at the deepest sample
_OVERSHOOT = 3  # going forward past the tolerance leaves the backward steps more to choose from
# A monomial that is this close to the span so far would need a large coefficient, which then cancels in doubles.
_SMALLEST_ANGLE = 1e-4


class MonomialFamily(NamedTuple):
    """Where a search starts, and which monomials it may take."""

    seeds: Sequence[Monomial]
    is_allowed: Callable[[Monomial], bool]
    vanishes_with_k: bool


class Columns:
    """The values of monomials at a list of points, from those of the variables. Each is multiplied by `weights`."""

    def __init__(self, variables: Mapping[str, Array], weights: Array) -> None:
        self.names = list(variables)
        self._weights = weights
        self._powers = {name: values ** np.arange(_HIGHEST_POWER + 1)[:, None] for name, values in variables.items()}

    def of(self, monomials: Sequence[Monomial]) -> Array:
        """One row for each monomial."""
        rows = np.tile(self._weights, (len(monomials), 1))
        for name, powers in self._powers.items():
            rows *= powers[[getattr(monomial, name) for monomial in monomials]]
        return rows


def select(
    columns: Columns,
    targets: Array,
    tolerance: float,
    family: MonomialFamily,
    budget: Budget,
) -> list[Monomial]:
    """The monomials for `targets`, which has one row for each function."""
    search = _ForwardSearch(columns, targets, family.is_allowed)
    for seed in family.seeds:
        search.consider_neighbours(seed)
    while np.abs(search.errors).max() > tolerance / _OVERSHOOT and len(search.chosen) < _MOST_MONOMIALS:
        budget.permit()
        search.step()
    return sorted(_pruned(search.chosen, columns, targets, tolerance))


class _ForwardSearch:
    def __init__(self, columns: Columns, targets: Array, is_allowed: Callable[[Monomial], bool]) -> None:
        self.chosen: list[Monomial] = []
        self.errors = targets.copy()
        self._columns, self._is_allowed = columns, is_allowed
        self._seen: set[Monomial] = set()
        self._candidates: list[Monomial] = []
        self._blocks: list[Array] = []  # the candidates' values, of unit length, in the batches in which they came
        self._orthonormal = np.empty((0, targets.shape[1]))  # a basis of the span so far
        self._outside = np.empty(0)  # the squared length of each candidate outside that span
        self._overlaps = np.empty((0, len(targets)))  # of each candidate with each error

    def consider_neighbours(self, monomial: Monomial) -> None:
        fresh = sorted(set(_neighbours(monomial, self._columns.names)) - self._seen)
        self._seen.update(fresh)
        fresh = [each for each in fresh if self._is_allowed(each)]
        if not fresh:
            return
        block = self._columns.of(fresh)
        block /= np.linalg.norm(block, axis=1, keepdims=True)
        self._candidates += fresh
        self._blocks.append(block)
        self._outside = np.concatenate([self._outside, 1 - ((block @ self._orthonormal.T) ** 2).sum(axis=1)])
        self._overlaps = np.concatenate([self._overlaps, block @ self.errors.T])

    def step(self) -> None:
        gains = (self._overlaps**2).sum(axis=1) / (self._outside + _SMALLEST_ANGLE**2)
        index = int(gains.argmax())
        best = self._candidates[index]
        self._outside[index] = np.inf  # so that it is not chosen again
        direction = self._columns.of([best])[0]
        for _ in range(2):  # one pass of Gram and Schmidt loses too many digits
            direction -= self._orthonormal @ direction @ self._orthonormal
        direction /= np.linalg.norm(direction)
        along = np.concatenate([block @ direction for block in self._blocks])
        removed = self.errors @ direction
        self.errors -= np.outer(removed, direction)
        self._overlaps -= np.outer(along, removed)
        self._outside -= along**2
        self._orthonormal = np.vstack([self._orthonormal, direction])
        self.chosen.append(best)
        self.consider_neighbours(best)


def _neighbours(monomial: Monomial, names: Sequence[str]) -> Iterator[Monomial]:
    """The monomial itself, and those with one factor more, one fewer, or one exchanged."""
    positions = [None, *map(Monomial._fields.index, names)]
    for raised in positions:
        for lowered in positions:
            exponents = list(monomial)
            if raised is not None:
                exponents[raised] += 1
            if lowered is not None:
                exponents[lowered] -= 1
            if min(exponents) >= 0 and max(exponents) <= _HIGHEST_POWER:
                yield Monomial(*exponents)


def _pruned(monomials: Sequence[Monomial], columns: Columns, targets: Array, tolerance: float) -> list[Monomial]:
    """Drop the least useful monomial for as long as the tolerance is met."""
    kept = list(monomials)
    rows = columns.of(kept)
    orthonormal, triangle = np.linalg.qr((rows / np.linalg.norm(rows, axis=1, keepdims=True)).T)
    projected = (targets @ orthonormal).T
    while len(kept) > 1:
        solution = np.linalg.pinv(triangle)
        losses = ((solution @ projected) ** 2).sum(axis=1) / (solution**2).sum(axis=1)
        weakest = int(losses.argmin())
        fewer = np.delete(triangle, weakest, axis=1)
        span = np.linalg.qr(fewer)[0]
        if np.abs(orthonormal @ (span @ (span.T @ projected)) - targets.T).max() > tolerance:
            break
        triangle = fewer
        del kept[weakest]
    return kept
