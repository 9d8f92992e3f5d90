"""The equations of collocation, and their linearisation.

    z = F(x, y)                   at each Gauss point of each piece
    y(end of a piece) = y(node)   at each node
    the conditions

Newton's method eliminates z piece by piece. What remains is the Jacobian of multiple shooting: for each piece, one
matrix that carries a change of the jets from its start to its end. So memory grows with pieces * jets^2.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial

import numpy as np

from adomian.solver.collocation.factors import factorise
from adomian.solver.collocation.mesh import MeshFunction, stations
from adomian.solver.collocation.rates import SmoothedRates
from adomian.solver.marching.solution import NotConverged
from adomian.solver.series.arithmetic import DOUBLES, UNDEFINED, Array

_MOST_ENTRIES = 1_000_000  # of the pieces' own matrices that are held at one time
_LEAST_VALUE = 1e-6  # the size of an unknown that all but vanishes, over its natural size
_LEAST_SLOPE = 0.1  # the size of a derivative that does, over its unknown's per length


@dataclass(frozen=True)
class CollocationResidual:
    """By how much each kind of equation is not met."""

    at_points: Array  # by piece, Gauss point and unknown
    jumps: Array  # by piece and jet
    conditions: Array

    def change_from(self, other: "CollocationResidual", step: float) -> "CollocationResidual":
        """The difference quotient."""
        return CollocationResidual(
            (self.at_points - other.at_points) / step,
            (self.jumps - other.jumps) / step,
            (self.conditions - other.conditions) / step,
        )


class Collocation:
    """The equations at one trial solution. It raises NotConverged where they have no finite value."""

    def __init__(self, rates: SmoothedRates, mesh: MeshFunction) -> None:
        self.rates, self.case = rates, rates.case
        self.case.deadline.check()
        ends = stations(self.case)
        if len(ends) != len(mesh.stations):
            raise NotConverged
        self.mesh = mesh = mesh if ends == mesh.stations else replace(mesh, stations=ends)
        self.point_nodes = np.searchsorted(mesh.positions, np.searchsorted(ends, self.case.points))
        try:
            at_points = mesh.highest - rates.values(mesh.points, mesh.jets[:, :-1])
            conditions = np.array(self.case.residuals(mesh.states[self.point_nodes].tolist()))
        except UNDEFINED as error:
            raise NotConverged from error
        if not np.isfinite(at_points.sum() + conditions.sum()):
            raise NotConverged
        self.residual = CollocationResidual(at_points, mesh.jets[:, -1] - mesh.states[1:], conditions)

    @cached_property
    def sizes(self) -> Array:
        """The size of each jet, to which errors are referred."""
        layout, peaks, scales = self.mesh.layout, self.mesh.magnitudes.max(axis=0), np.array(self.case.scales)
        firsts = layout.firsts[layout.unknown_of]
        orders = np.arange(len(firsts)) - firsts
        values = np.maximum(peaks, _LEAST_VALUE * scales)[firsts]
        return np.maximum(peaks, values / self.case.length**orders * np.where(orders, _LEAST_SLOPE, 1))

    @cached_property
    def rate_jacobian(self) -> Array:
        """By piece, Gauss point, rate and jet."""
        try:
            return self.rates.jacobian(self.mesh.points, self.mesh.jets[:, :-1])
        except UNDEFINED as error:
            raise NotConverged from error

    def size_of(self, change: MeshFunction) -> float:
        """The largest change of any jet, relative to that jet's size."""
        return float((change.magnitudes / self.sizes).max())


class NewtonMatrix:
    """`units` are the sizes of the jets, overall or by piece. They steer the pivoting, so tiny values keep digits.

    With a `time_step`, it is the matrix of an implicit Euler step of dw/dt = w'' - F for the second-order unknowns.
    """

    def __init__(self, equations: Collocation, units: Array | None = None, *, time_step: float | None = None) -> None:
        self._equations, self._mesh = equations, equations.mesh
        mesh, layout = equations.mesh, equations.mesh.layout
        units = np.broadcast_to(equations.sizes if units is None else units, mesh.magnitudes.shape)
        self.node_units = np.maximum(np.vstack([units[:1], units]), np.vstack([units, units[-1:]]))
        self._highest_units = (units[:, layout.tops] / mesh.widths[:, None])[:, None, :, None]
        self._rate_jacobian = equations.rate_jacobian
        if time_step is not None:
            diffusing = np.flatnonzero(layout.orders == 2)
            self._rate_jacobian = self._rate_jacobian.copy()
            self._rate_jacobian[:, :, diffusing, layout.firsts[diffusing]] += 1 / time_step
        self._kept_inverse: Array | None = None
        self._response = self._solve_pieces(self._coupling_to_states())  # of z to the jets at the start of the piece
        self._solve, self._row_sizes = self._factorised()

    def step(self, residual: CollocationResidual | None = None) -> MeshFunction:
        """The change that cancels `residual` to first order; by default Newton's step."""
        residual = residual or self._equations.residual
        free = self._solve_pieces(-residual.at_points[..., None])
        states = self.change_of_states(residual.jumps + self._at_end(free)[..., 0], residual.conditions)
        highest = free + self._response @ states[:-1, None, :, None]
        return replace(self._mesh, states=states, highest=highest[..., 0])

    def change_of_states(self, jumps: Array, conditions: Array) -> Array:
        """The change at the nodes that cancels these jumps and residuals of the conditions."""
        solution = self._solve(-np.append(jumps, conditions) / self._row_sizes)
        if not np.isfinite(solution).all():
            raise NotConverged
        return solution.reshape(self.node_units.shape) * self.node_units

    def _coupling_to_states(self) -> Array:
        """The derivative of F at the Gauss points by the jets at the start of the piece, at fixed z."""
        mesh, jacobian = self._mesh, self._rate_jacobian
        coupling, distances = jacobian.copy(), mesh.widths[:, None] * mesh.basis.points
        for e, indices in mesh.layout.deeper_than.items():
            coupling[..., indices + e] += jacobian[..., indices] * (distances**e / factorial(e))[:, :, None, None]
        return coupling

    def _at_end(self, highest: Array) -> Array:
        """What columns of changes in z add to the jets at the end of each piece."""
        mesh, layout = self._mesh, self._mesh.layout
        ends = np.empty((len(highest), len(layout.depths), highest.shape[-1]))
        for depth, indices in layout.by_depth.items():
            integrals = np.einsum("k,pkuc->puc", mesh.basis.integrated_at_points(depth)[-1], highest)
            ends[:, indices] = integrals[:, layout.unknown_of[indices]] * mesh.widths[:, None, None] ** depth
        return ends

    def _solve_pieces(self, right_sides: Array) -> Array:
        """Solve (I - dF/dz) z = right side on each piece."""
        scaled = (right_sides / self._highest_units).reshape(len(right_sides), -1, right_sides.shape[-1])
        for pieces, inverse in self._inverses():
            scaled[pieces] = inverse @ scaled[pieces]
        return scaled.reshape(right_sides.shape) * self._highest_units

    def _inverses(self) -> Iterator[tuple[slice, Array]]:
        """They are kept if they are small. Otherwise they are built anew, a few pieces at a time."""
        count, at_once = len(self._mesh.widths), max(1, _MOST_ENTRIES // self._mesh.highest[0].size ** 2)
        if count <= at_once:
            if self._kept_inverse is None:
                self._kept_inverse = self._inverse(slice(None))
            yield slice(None), self._kept_inverse
            return
        for first in range(0, count, at_once):
            self._equations.case.deadline.check()
            yield slice(first, first + at_once), self._inverse(slice(first, first + at_once))

    def _inverse(self, pieces: slice) -> Array:
        mesh, layout, jacobian = self._mesh, self._mesh.layout, self._rate_jacobian[pieces]
        count, points, unknowns = jacobian.shape[:3]
        units = self._highest_units[pieces]
        matrix = np.zeros((count, points, unknowns, points, unknowns))
        for depth, indices in layout.by_depth.items():
            owners = layout.unknown_of[indices]
            by_jet = jacobian[..., indices] * mesh.widths[pieces, None, None, None] ** depth
            by_jet = by_jet * units[:, :, None, owners, 0] / units
            matrix[..., owners] -= by_jet[:, :, :, None] * mesh.basis.integrated_at_points(depth)[:-1, None, :, None]
        size = points * unknowns
        try:
            return np.linalg.inv(matrix.reshape(count, size, size) + np.eye(size)).astype(float, copy=False)
        except np.linalg.LinAlgError as error:
            raise NotConverged from error

    def _transfer_matrices(self) -> Array:
        mesh, transfer = self._mesh, self._at_end(self._response)
        transfer += np.eye(transfer.shape[1])
        for e, indices in mesh.layout.deeper_than.items():
            transfer[:, indices, indices + e] += mesh.widths[:, None] ** e / factorial(e)
        return transfer

    def _factorised(self) -> tuple[Callable[[Array], Array], Array]:
        """A solver for the matrix for the jumps and the conditions, and what its rows were divided by."""
        case, nodes, units = self._equations.case, self._equations.point_nodes, self.node_units
        pieces, jets = len(units) - 1, units.shape[1]
        jump_rows = np.concatenate([self._transfer_matrices() * units[:-1, None], -units[1:, :, None]], axis=2)
        starts = jets * np.arange(pieces)[:, None]
        own = np.broadcast_to((starts + np.arange(jets))[:, None], (pieces, jets, jets))
        jump_columns = np.concatenate([own, (starts + jets + np.arange(jets))[:, :, None]], axis=2)
        try:
            slopes = case.model.condition_jacobian.on(DOUBLES)(
                *self._mesh.states[nodes].ravel().tolist(), *case.parameters
            )
        except UNDEFINED as error:
            raise NotConverged from error
        condition_rows = np.array(slopes).T * units[nodes].ravel()
        condition_columns = np.tile((jets * nodes[:, None] + np.arange(jets)).ravel(), len(condition_rows))

        row_sizes = np.append(abs(jump_rows).max(axis=2), abs(condition_rows).max(axis=1))
        if len(row_sizes) != units.size or not (np.isfinite(row_sizes).all() and row_sizes.all()):
            raise NotConverged
        lengths = np.repeat([jets + 1, condition_rows.shape[1]], [pieces * jets, len(condition_rows)])
        entries = np.append(jump_rows, condition_rows) / np.repeat(row_sizes, lengths)
        return factorise(entries, np.append(jump_columns, condition_columns), lengths), row_sizes
