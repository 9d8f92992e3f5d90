"""A trial solution on a mesh: the jets at each node, and the highest derivatives at each piece's Gauss points.

On a piece of width h, a jet y that lies r derivatives below its unknown's highest derivative z is

    y(t) = sum of y^(e)(0) (h t)^e/e! over e < r, plus h^r times the r-fold integral of z.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial

import numpy as np
from numpy.typing import NDArray

from adomian.solver.collocation.basis import GaussBasis
from adomian.solver.equations.case import Case
from adomian.solver.marching.piecewise import PiecewiseSeries, Step
from adomian.solver.series.arithmetic import Array, Number

Indices = NDArray[np.intp]

_SAMPLES = np.linspace(0.03, 0.97, 9)  # fractions of the interval


def stations(case: Case) -> list[Number]:
    """The nodes that every mesh has: the ends, and the points of the conditions."""
    return sorted({case.left, case.right, *case.points})


class JetLayout:
    """Which jet is which derivative of which unknown."""

    def __init__(self, orders: list[int]) -> None:
        self.orders = np.array(orders)
        self.tops = np.cumsum(orders) - 1
        self.firsts = self.tops - self.orders + 1
        self.unknown_of = np.repeat(np.arange(len(orders)), orders)
        self.depths = self.tops[self.unknown_of] - np.arange(sum(orders)) + 1  # the r of each jet
        self.by_depth = {depth: np.flatnonzero(self.depths == depth) for depth in range(1, max(orders) + 1)}
        self.deeper_than = {e: np.flatnonzero(self.depths > e) for e in range(1, max(orders))}


@dataclass(frozen=True, eq=False)
class MeshFunction:
    """`positions` count stations, so that the nodes follow an end that moves with a parameter.

    It is linear in `states` and `highest`, so a Newton step and the tangent of a branch are mesh functions too.
    """

    layout: JetLayout
    basis: GaussBasis
    stations: list[float]
    positions: Array
    states: Array  # by node and jet
    highest: Array  # by piece, Gauss point and unknown

    @classmethod
    def sampled(
        cls, case: Case, basis: GaussBasis, positions: Array, function: Callable[[int, Array, int], Array]
    ) -> "MeshFunction":
        """`function(unknown, x, order)` gives a derivative of the unknown with that index."""
        layout, ends = JetLayout([form.order for form in case.model.forms]), stations(case)
        nodes = np.interp(positions, range(len(ends)), ends)
        points = nodes[:-1, None] + np.diff(nodes)[:, None] * basis.points
        orders = list(enumerate(layout.orders.tolist()))
        states = [function(unknown, nodes, k) for unknown, order in orders for k in range(order)]
        highest = [function(unknown, points, order) for unknown, order in orders]
        return cls(layout, basis, ends, positions, np.stack(states, axis=-1), np.stack(highest, axis=-1))

    @classmethod
    def of_profile(cls, case: Case, basis: GaussBasis, profile: PiecewiseSeries) -> "MeshFunction":
        model = case.model

        def derivative(unknown: int, x: Array, order: int) -> Array:
            held = min(model.firsts[unknown] + order, model.tops[unknown])
            return profile.values(held, x, model.firsts[unknown] + order - held)

        joins = np.array([min(step.ends) for step in profile.steps])
        return cls.sampled(case, basis, positions_through(case, joins), derivative)

    @cached_property
    def nodes(self) -> Array:
        return np.interp(self.positions, range(len(self.stations)), self.stations)

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.nodes)

    @cached_property
    def points(self) -> Array:
        """x by piece and Gauss point."""
        return self.nodes[:-1, None] + self.widths[:, None] * self.basis.points

    @cached_property
    def jets(self) -> Array:
        """By piece, point and jet. The points are Gauss's, and then the end of the piece."""
        jets = self._taylor_part(self.states[:-1], self.widths[:, None] * self.basis.points_and_end)
        for depth, indices in self.layout.by_depth.items():
            integrals = self.basis.integrated_at_points(depth) @ self.highest[:, :, self.layout.unknown_of[indices]]
            jets[:, :, indices] += self.widths[:, None, None] ** depth * integrals
        return jets

    @cached_property
    def magnitudes(self) -> Array:
        """The largest size of each jet on each piece."""
        return np.maximum(abs(self.jets).max(axis=1), abs(self.states[:-1]))

    @cached_property
    def samples(self) -> Array:
        """The unknowns at a few fixed places, by which functions on unlike meshes are compared."""
        return self.at(_SAMPLES * self.positions[-1])[:, self.layout.firsts]

    def plus(self, other: "MeshFunction", factor: float = 1.0) -> "MeshFunction":
        return replace(self, states=self.states + factor * other.states, highest=self.highest + factor * other.highest)

    def times(self, factor: float) -> "MeshFunction":
        return replace(self, states=factor * self.states, highest=factor * self.highest)

    def resampled(self, positions: Array, basis: GaussBasis | None = None) -> "MeshFunction":
        """The same function on another mesh."""
        basis = basis or self.basis
        pieces, t = self._locate((positions[:-1, None] + np.diff(positions)[:, None] * basis.points).ravel())
        highest = np.einsum("pk,pku->pu", self.basis.integrated(0, t), self.highest[pieces])
        highest = highest.reshape(len(positions) - 1, basis.size, -1)
        return replace(self, basis=basis, positions=positions, states=self.at(positions), highest=highest)

    def at(self, positions: Array) -> Array:
        """The jets at each position."""
        pieces, t = self._locate(positions)
        widths = self.widths[pieces]
        jets = self._taylor_part(self.states[pieces], (widths * t)[:, None])[:, 0]
        for depth, indices in self.layout.by_depth.items():
            highest = self.highest[pieces][:, :, self.layout.unknown_of[indices]]
            integrals = np.einsum("pk,pku->pu", self.basis.integrated(depth, t), highest)
            jets[:, indices] += (widths**depth * (t > 0))[:, None] * integrals
        jets[positions == self.positions[-1]] = self.states[-1]
        return jets

    def emptied(self, is_empty: NDArray[np.bool_]) -> "MeshFunction":
        """With each unknown set to zero on the pieces that `is_empty` marks, by piece and unknown."""
        at_nodes = np.vstack([is_empty, is_empty[-1:]])[:, self.layout.unknown_of]
        highest = np.where(is_empty[:, None, :], 0.0, self.highest)
        return replace(self, states=np.where(at_nodes, 0.0, self.states), highest=highest)

    def profile(self) -> PiecewiseSeries:
        """The same polynomials, in powers of t."""
        layout, size = self.layout, self.basis.size
        series = np.zeros((len(self.widths), len(layout.depths), size + len(layout.by_depth)))
        # In two steps: Legendre's coefficients fall quickly, and one combined matrix would magnify rounding errors.
        highest = self.basis.legendre_to_powers @ (self.basis.to_legendre @ self.highest)
        integration = self.widths[:, None, None] / np.arange(1, series.shape[2])
        for depth, indices in layout.by_depth.items():
            series[:, indices, 0] = self.states[:-1, indices]
            if depth == 1:
                series[:, indices, 1 : size + 1] = highest.transpose(0, 2, 1) * integration[:, :, :size]
            else:
                series[:, indices, 1:] = series[:, indices + 1, :-1] * integration
        pieces = zip(self.nodes.tolist(), self.widths.tolist(), series.tolist(), strict=False)
        return PiecewiseSeries([Step(left, 0.0, width, 1.0, terms) for left, width, terms in pieces])

    def _locate(self, positions: Array) -> tuple[Indices, Array]:
        pieces = np.clip(np.searchsorted(self.positions, positions, side="right"), 1, len(self.widths)) - 1
        return pieces, (positions - self.positions[pieces]) / np.diff(self.positions)[pieces]

    def _taylor_part(self, states: Array, distances: Array) -> Array:
        """For each state and each of its distances, the jets if the highest derivatives were zero."""
        jets = np.repeat(states[:, None, :], distances.shape[1], axis=1)
        for e, indices in self.layout.deeper_than.items():
            jets[:, :, indices] += states[:, None, indices + e] * (distances**e / factorial(e))[:, :, None]
        return jets


def is_negative(case: Case, mesh: MeshFunction, margin: float) -> bool:
    """Whether a bounded unknown is below zero by more than this fraction of its size."""
    values = mesh.states[:, case.model.bounded]
    sizes = np.maximum(values.max(axis=0), np.array(case.scales)[case.model.bounded])
    return bool((values < -margin * sizes).any())


def even_positions(case: Case, pieces: int) -> Array:
    """At least so many pieces between each two stations."""
    gaps = len(stations(case)) - 1
    return np.linspace(0, gaps, max(pieces, round(1 / case.longest_piece)) * gaps + 1)


def positions_through(case: Case, joins: Array) -> Array:
    """A mesh with a node at each of the given x, but no piece so thin that rounding would swallow it."""
    ends = stations(case)
    positions = np.union1d(np.interp(joins, ends, range(len(ends))), even_positions(case, 2))
    nodes = np.interp(positions, range(len(ends)), ends)
    is_apart = np.diff(nodes) > 1e-13 * abs(nodes[1:])
    is_clear = np.append(True, is_apart) & np.append(is_apart, True)
    return positions[is_clear | (positions == np.round(positions))]
