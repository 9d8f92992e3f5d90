"""The error of a sum y, from the original equations y' = rates(x, y).

Over each cell of a mesh the sum leaves the defect d = y_right - y_left - integral of rates(x, y). The correction e
that makes y + e a solution meets the conditions, and by the midpoint rule

    e_right - e_left - h (rates(x, y + e) - rates(x, y)) + d = 0.

Newton's method solves this; its first step carries the residual through the Green's function of the linearised
problem. The mesh's own error is a fraction of e, not of y, so a few dozen cells serve for errors of any size.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from adomian.codegen.python.support.header import _Array
from adomian.codegen.python.support.sums import _Sum

_EVEN_CELLS = 16
_END_NODES = 3.0 ** -np.arange(1, 11)  # in the cell at each end; the last is 1e-6 of the interval from it
# Gauss's rule of five points on [0, 1]. The third is the middle.
_GAUSS_POINTS = 0.5 + np.array([-0.453089922969332, -0.26923465505284155, 0.0, 0.26923465505284155, 0.453089922969332])
_GAUSS_WEIGHTS = np.array(
    [0.11846344252809454, 0.23931433524968324, 64 / 225, 0.23931433524968324, 0.11846344252809454]
)
_LARGEST_SHARE = 0.2  # of all defects that one cell may hold; otherwise the cells with the largest are halved
_CELLS_TO_HALVE, _MOST_REFINEMENTS = 8, 8
_NEGLIGIBLE_DEFECT = 1e-9  # of a state's largest value
_MOST_NEWTON_STEPS = 8
_LAST_STEP = 0.05  # of the correction; a smaller step ends the iteration
_LINEAR_STEP = 1e-5  # of a state's largest value; so does a step this small, which needs no second one


class _State(NamedTuple):
    """An unknown, one of its derivatives or a constant; or with no sum an integral, which starts from zero."""

    span: int
    sum: _Sum | None = None
    derivative: int = 0


class _Equations(NamedTuple):
    """Each function takes the parameters first, and for an initial value problem the lowest and the highest x.

    `rates`, `rate_jacobian` and `limits` then take x on each span, and the states. `readings` lists the states, and
    the fractions of their spans, that conditions and quantities take: first corrected, and then as summed.
    """

    states: Sequence[_State]
    spans: Callable[..., list[tuple[Any, Any]]]
    rates: Callable[..., list[Any]]
    rate_jacobian: Callable[..., dict[tuple[int, int], Any]]
    readings: Callable[..., list[tuple[int, Any]]]
    conditions: Callable[..., list[Any]]
    condition_jacobian: Callable[..., dict[tuple[int, int], Any]]
    limits: Callable[..., list[Any]]


def _stacked(values: Sequence[Any], shape: tuple[int, ...]) -> _Array:
    stack = np.empty((len(values), *shape))
    for index, value in enumerate(values):
        stack[index] = value
    return stack


class _Correction:
    """`summed` and `corrected` hold the states at the nodes: by state, by set of parameters, and by node.

    The arguments are columns, with a row for each set of parameters. `nodes` are fractions that the mesh must hold.
    """

    def __init__(
        self,
        equations: _Equations,
        parameters: Sequence[_Array],
        reach: Sequence[_Array],
        sets: int,
        nodes: Sequence[_Array] = (),
        even_cells: int = _EVEN_CELLS,
    ) -> None:
        self.equations, self.parameters, self.arguments = equations, parameters, [*parameters, *reach]
        self.spans = equations.spans(*self.arguments)
        self.lengths = _stacked(
            [self.spans[each.span][1] - self.spans[each.span][0] for each in equations.states], (sets, 1)
        )
        readings = equations.readings(*self.arguments)
        fractions = np.nan_to_num(_stacked([fraction for _, fraction in readings], (sets, 1))).clip(0, 1)
        inner = [each for each in (*fractions, *nodes) if ((each > 0) & (each < 1)).any()]
        graded = _END_NODES / even_cells
        common = np.concatenate([graded, np.arange(even_cells + 1) / even_cells, 1 - graded])
        self.mesh = np.sort(np.hstack([np.tile(common, (sets, 1)), *inner]))
        for _ in range(_MOST_REFINEMENTS):
            self.sample()
            if not self.refine():
                break
        else:
            self.sample()
        self.read_states = np.array([state for state, _ in readings])[:, None]
        self.read_nodes = (self.mesh < fractions).sum(axis=-1)
        self.corrected, self.has_converged = self.solved()

    def positions(self, fractions: _Array) -> list[_Array]:
        return [left * (1 - fractions) + right * fractions for left, right in self.spans]

    def read(self, states: _Array) -> _Array:
        """The readings, as columns."""
        return states[self.read_states, np.arange(len(self.mesh)), self.read_nodes][..., None]

    def rates(self, positions: Sequence[_Array], states: _Array) -> _Array:
        return _stacked(self.equations.rates(*self.arguments, *positions, *states), states.shape[1:])

    def sample(self) -> None:
        """Sum the series at the nodes and at Gauss's points, and find the defects."""
        (sets, nodes), widths = self.mesh.shape, np.diff(self.mesh)
        inside = self.mesh[:, :-1, None] + widths[..., None] * _GAUSS_POINTS
        positions = self.positions(np.hstack([self.mesh, inside.reshape(sets, -1)]))
        sums = [
            state.sum.at(positions[state.span], self.parameters, state.derivative, rough=True) if state.sum else 0.0
            for state in self.equations.states
        ]
        states = _stacked(sums, positions[0].shape)
        rates = self.rates(positions, states)
        self.steps = self.lengths * widths
        integrals = rates[..., nodes:].reshape(-1, *inside.shape) @ _GAUSS_WEIGHTS * self.steps
        self.defects = np.diff(states[..., :nodes]) - integrals
        # At an end, the equation may be singular and a slope infinite.
        is_end = (self.mesh == 0) | (self.mesh == 1)
        self.defects[~np.isfinite(self.defects) & (is_end[:, :-1] | is_end[:, 1:])] = 0.0
        self.summed = np.where(is_end & ~np.isfinite(states[..., :nodes]), 0.0, states[..., :nodes])
        middle = slice(nodes + 2, None, len(_GAUSS_POINTS))
        self.middles = [each[:, middle] for each in positions]
        self.middle_states, self.middle_rates = states[..., middle], rates[..., middle]
        largest = np.abs(self.summed).max(axis=-1, keepdims=True)
        self.scales = np.where(largest > 0, largest, 1.0)

    def refine(self) -> bool:
        """Halve the cells with the largest defects, unless those are spread out already."""
        is_summed = [state.sum is not None for state in self.equations.states]
        shares = np.abs(self.defects / self.scales)[is_summed].sum(axis=0)
        total = shares.sum(axis=-1)
        is_uneven = (shares.max(axis=-1) > _LARGEST_SHARE * total) & (total > _NEGLIGIBLE_DEFECT)
        if not is_uneven.any():
            return False
        # The other sets of parameters only repeat a node, so that no estimate depends on those beside it.
        middles = np.where(is_uneven[:, None], (self.mesh[:, :-1] + self.mesh[:, 1:]) / 2, self.mesh[:, 1:2])
        largest = np.argsort(shares)[:, -_CELLS_TO_HALVE:]
        self.mesh = np.sort(np.hstack([self.mesh, np.take_along_axis(middles, largest, axis=1)]))
        return True

    def solved(self) -> tuple[_Array, Any]:
        correction, has_converged = np.zeros_like(self.summed), np.zeros(len(self.mesh), bool)
        for _ in range(_MOST_NEWTON_STEPS):
            step = np.where(has_converged[:, None], 0.0, self.newton_step(correction))
            correction += step
            allowed = _LAST_STEP * np.abs(correction).max(axis=-1, keepdims=True) + _LINEAR_STEP * self.scales
            has_converged = (np.abs(step) <= allowed).all(axis=(0, 2))
            if (has_converged | np.isnan(step).any(axis=(0, 2))).all():
                break
        return self.summed + correction, has_converged

    def newton_step(self, correction: _Array) -> _Array:
        """The unknowns go node by node. The rows go cell by cell, and the conditions come last."""
        count, sets, nodes = correction.shape
        cells, each_set = np.arange(nodes - 1), np.arange(sets)
        matrix, misses = np.zeros((sets, nodes, count, nodes, count)), np.empty((sets, nodes, count))

        states = self.middle_states + (correction[..., :-1] + correction[..., 1:]) / 2
        change = self.steps * (self.rates(self.middles, states) - self.middle_rates)
        misses[:, :-1] = (np.diff(correction) - np.where(self.steps == 0, 0.0, change) + self.defects).transpose(
            1, 2, 0
        )
        slopes = np.zeros((nodes - 1, sets, count, count))
        for (row, column), slope in self.equations.rate_jacobian(*self.arguments, *self.middles, *states).items():
            slopes[:, :, row, column] = (self.steps[row] * slope / 2).T
        slopes[~np.isfinite(slopes)] = 0.0  # as that of sqrt(u) is at u = 0
        matrix[:, cells, :, cells] = -np.eye(count) - slopes
        matrix[:, cells, :, cells + 1] = np.eye(count) - slopes

        readings = [*self.arguments, *self.read(self.summed + correction), *self.read(self.summed)]
        misses[:, -1] = _stacked(self.equations.conditions(*readings), (sets, 1))[..., 0].T
        for (row, reading), slope in self.equations.condition_jacobian(*readings).items():
            matrix[each_set, -1, row, self.read_nodes[reading], self.read_states[reading]] += np.ravel(slope)

        matrix *= self.scales.transpose(1, 2, 0)[:, None, None]
        step = _solutions(matrix.reshape(sets, nodes * count, -1), -misses.reshape(sets, -1, 1))
        return step.reshape(sets, nodes, count).transpose(2, 0, 1) * self.scales


def _solutions(matrices: _Array, sides: _Array) -> _Array:
    """Solve each linear system, with its rows brought to one size. One that is singular gives NaN."""
    sizes = np.abs(matrices).max(axis=-1, keepdims=True)
    try:
        return np.linalg.solve(matrices / sizes, sides / sizes).astype(float, copy=False)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full(sides.shape, np.nan)
        return np.concatenate(
            [_solutions(matrix[None], side[None]) for matrix, side in zip(matrices, sides, strict=True)]
        )
