"""Multiple shooting: one series for each piece of a mesh, all expanded at once, and matched by Newton's method."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import splu

from adomian.solver.equations.case import Case
from adomian.solver.marching.depletion import LOWEST
from adomian.solver.marching.march import Step
from adomian.solver.marching.profile import Profile
from adomian.solver.series.arithmetic import ARRAYS, COMPLEX, DOUBLES, UNDEFINED, Number

MOST_PIECES = 20_000
_SEED = 1e-30  # the imaginary step that carries a derivative
_FEW_LANES = 48  # below this, NumPy's overhead outweighs its speed


class Unsolved(Exception):
    """A step of the method failed. The caller may try a smaller one."""


def stations(case: Case) -> list[Number]:
    """The points that every mesh holds. Where the left end has no power series, the mesh starts just off it."""
    points = sorted({case.left, case.right, *case.points})
    expand = case.model.series(2, centre=case.left == case.centre).on(case.arithmetic)
    try:
        expand(case.left, case.length, *(0.618 * scale for scale in case.scales), *case.parameters)
    except UNDEFINED:
        points[0] += case.epsilon**2 * case.length
    return points


@dataclass(frozen=True)
class Mesh:
    """The state at each node. Node positions count stations, so that they follow an end that moves."""

    positions: np.ndarray
    states: np.ndarray

    @classmethod
    def flat(cls, case: Case, state: list[float]) -> "Mesh":
        ends = stations(case)
        positions = np.linspace(0, len(ends) - 1, max(2, round(1 / case.longest_piece)) * (len(ends) - 1) + 1)
        if ends[0] != case.left:
            positions = np.union1d(positions, np.geomspace(case.epsilon**2, 0.1, 240))
        return cls(positions, np.tile(np.array(state, dtype=float), (len(positions), 1)))

    @classmethod
    def of(cls, case: Case, profile: Profile) -> "Mesh":
        ends = stations(case)
        positions = np.interp([step.ends[0] for step in profile.steps], ends, range(len(ends)))
        positions = np.union1d(positions, np.arange(2 * len(ends) - 1) / 2)
        x = np.interp(positions, range(len(ends)), ends)
        return cls(positions, np.array([profile.values(j, x) for j in range(len(case.model.jets))]).T)

    def moved(self, change: np.ndarray) -> "Mesh":
        return Mesh(self.positions, self.states + change.reshape(self.states.shape))

    def interpolate(self, values: np.ndarray, positions: np.ndarray) -> np.ndarray:
        columns = values.reshape(self.states.shape).T
        return np.array([np.interp(positions, self.positions, column) for column in columns]).T


def _equidistributed(old: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Positions whose spacing is at most what is wanted in each old piece, and that keep the stations."""
    widths = np.diff(old)
    wanted = np.minimum(wanted, 1.5 * np.minimum(np.r_[wanted[1:], np.inf], np.r_[np.inf, wanted[:-1]]))
    counts = np.r_[0, np.cumsum(widths / np.maximum(wanted, widths / 32))]
    if counts[-1] > MOST_PIECES:
        raise Unsolved
    marks = counts[old == np.round(old)]
    shares = [np.linspace(a, b, int(b - a) + 2)[1:] for a, b in pairwise(marks)]
    return np.unique(np.interp(np.concatenate([[0], *shares]), counts, old))


def _from_centre(old: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The centre's own series reaches far, but the next ones must be short beside their distance from it."""
    first, growth = min(wanted[0], 0.5), 1 + np.clip(wanted[1] / old[1], 0.05, 0.5)
    even = _equidistributed(old, np.r_[wanted[1], wanted[1:]] if first >= old[1] else wanted)
    ends = np.r_[first, even[even > 1.01 * first]]
    near = [(a, b) for a, b in pairwise(ends) if b > growth * a]
    inserted = [np.geomspace(a, b, int(np.log(b / a) / np.log(growth)) + 2)[1:-1] for a, b in near]
    return np.unique(np.concatenate([[0], ends, *inserted]))


class Matching:
    """The equations of multiple shooting at one mesh: the jumps between pieces, and then the conditions."""

    def __init__(self, case: Case, mesh: Mesh, order: int, *, derivatives: bool = True) -> None:
        self.case, self.mesh, self.order = case, mesh, order
        ends = stations(case)
        self.nodes = np.interp(mesh.positions, range(len(ends)), ends)
        self.point_nodes = np.searchsorted(mesh.positions, np.searchsorted(ends, case.points))
        self._seeds = _SEED * self.sizes if derivatives else np.empty(0)
        try:
            with np.errstate(all="ignore"):
                self._lanes = self._expand()
                self.series = self._lanes[:, :, 0].real  # jet, power, piece
                jumps = self.series.sum(axis=1).T - mesh.states[1:]
            states = mesh.states[self.point_nodes].tolist()
            misses = [sum(case.terms(c, states)) for c in range(len(case.model.conditions))]
        except UNDEFINED as error:
            raise Unsolved from error
        self.residual = np.concatenate([jumps.ravel(), misses])
        if not (np.isfinite(self.residual).all() and np.isfinite(self._lanes).all()):
            raise Unsolved

    @cached_property
    def sizes(self) -> np.ndarray:
        """The size of each jet."""
        case, peaks = self.case, abs(self.mesh.states).max(axis=0)
        orders = np.array([jet.order for jet in case.model.jets])
        firsts, scales = np.arange(len(orders)) - orders, np.array(case.scales)
        values = np.where(peaks[firsts] > 0, np.maximum(peaks[firsts], 1e-6 * scales[firsts]), scales[firsts])
        return np.maximum(peaks, values / case.length**orders * np.where(orders, 0.1, 1))

    @cached_property
    def local_sizes(self) -> np.ndarray:
        """The size of each jet at each node. With these as units, Newton's method gets tiny values right."""
        pieces = abs(self.series).sum(axis=1).T
        around = np.maximum(np.vstack([pieces[:1], pieces]), np.vstack([pieces, pieces[-1:]]))
        return np.where(around > 0, np.maximum(around, 1e-280 * self.sizes), 1e-280 * self.sizes)

    def solver(
        self, units: np.ndarray, border: tuple[np.ndarray, np.ndarray] | None = None
    ) -> Callable[[np.ndarray], np.ndarray]:
        """Factor the Jacobian, with a further column and row if `border` gives them. Solutions are in `units`."""
        units = np.broadcast_to(units, self.mesh.states.shape).ravel()
        rows, columns, entries = self._jacobian
        entries, size = entries * units[columns], len(units)
        row_sizes = np.zeros(size)
        np.maximum.at(row_sizes, rows, abs(entries))
        if border is not None:
            rows = np.concatenate([rows, np.arange(size), np.full(size + 1, size)])
            columns = np.concatenate([columns, np.full(size, size), np.arange(size + 1)])
            # A light last row is the last pivot, which keeps the factors sparse.
            entries, row_sizes = np.concatenate([entries, *border]), np.append(row_sizes, 1e3 * abs(border[1]).max())
        if not row_sizes.all():
            raise Unsolved
        try:
            matrix = scipy.sparse.csc_matrix((entries / row_sizes[rows], (rows, columns)))
            factors = splu(matrix, permc_spec="NATURAL")
        except (RuntimeError, ValueError) as error:
            raise Unsolved from error
        return lambda right_side: factors.solve(right_side / row_sizes)

    def reaches(self, tolerance: float, *, relative: bool = False) -> np.ndarray:
        """For each piece, by what factor it could be longer. Modes that the solution lacks must be resolved too."""
        tops = self.case.model.tops
        tails = abs(self.series[tops, -3:]).sum(axis=1)
        sizes = abs(self.series[tops, :3]).sum(axis=1) + self.sizes[tops, None] * (1e-270 if relative else 1)
        modes = abs(self._lanes[tops, -3:, 1:].imag).sum(axis=1).max(axis=1) / (_SEED * self.sizes[tops, None])
        worst = np.maximum(tails / sizes / tolerance, modes / 1e-4).max(axis=0)
        reaches = np.maximum(worst, 1e-300) ** (-1 / (self.order - 1))
        if not (relative and self.case.model.is_graded):
            return reaches
        middle = self.order // 2  # terms that are tiny but still growing announce a source ahead
        earlier = abs(self.series[tops, middle - 3 : middle]).sum(axis=1)
        growth = np.divide(tails, earlier, out=np.zeros_like(tails), where=earlier > 0).max(axis=0)
        return np.minimum(reaches, np.maximum(growth, 1e-300) ** (-1 / (self.order + 1 - middle)))

    def remeshed(self, reaches: np.ndarray, pace: float) -> Mesh:
        """A mesh whose pieces are `pace` times as long as they may be."""
        old, widths = self.mesh.positions, np.diff(self.mesh.positions)
        wanted = np.minimum(widths * np.clip(reaches * pace, 1 / 32, 3), self.case.longest_piece)
        positions = (_from_centre if self.nodes[0] == self.case.centre else _equidistributed)(old, wanted)
        piece = np.minimum(np.searchsorted(old, positions, side="right"), len(widths)) - 1
        t = (positions - old[piece]) / widths[piece]
        by_series = np.einsum("jkp,kp->pj", self.series[:, :, piece], t ** np.arange(self.order + 1)[:, None])
        trusted = (t < 1.5 * reaches[piece]) & (t < 1)
        by_lines = self.mesh.interpolate(self.mesh.states, positions)
        return Mesh(positions, np.where(trusted[:, None], by_series, by_lines))

    def profile(self) -> Profile:
        is_resolved = abs(self.series).max(axis=1, keepdims=True) > LOWEST * self.sizes[:, None, None]
        series = (self.series * is_resolved).transpose(2, 0, 1).tolist()
        pieces = zip(pairwise(self.nodes.tolist()), series, strict=True)
        return Profile([Step(left, 0.0, right - left, 1.0, terms) for (left, right), terms in pieces])

    def _expand(self) -> np.ndarray:
        """Series by jet, power, lane and piece. Lane 0 is plain; lane j + 1 has an imaginary step in jet j."""
        case, x, h = self.case, self.nodes[:-1], np.diff(self.nodes)
        jets, lanes = len(case.model.jets), len(self._seeds) + 1
        states = np.repeat(self.mesh.states[:-1].T[:, None, :], lanes, axis=1).astype(complex if lanes > 1 else float)
        for j, seed in enumerate(self._seeds):
            states[j, j + 1] += 1j * seed
        series = np.empty((jets, self.order + 1, lanes, len(h)), dtype=states.dtype)
        one_by_one = len(h) if lanes * len(h) < _FEW_LANES else int(x[0] == case.centre)
        if one_by_one < len(h):
            for j, terms in enumerate(case.model.series(self.order).on(ARRAYS)(x, h, *states, *case.parameters)):
                for k, term in enumerate(terms):
                    series[j, k] = term
        for i in range(one_by_one):
            routine = case.model.series(self.order, centre=bool(x[i] == case.centre))
            expand = routine.on(COMPLEX if lanes > 1 else DOUBLES)
            for lane, state in enumerate(states[:, :, i].T.tolist()):
                series[:, :, lane, i] = expand(float(x[i]), float(h[i]), *state, *case.parameters)
        return series

    @cached_property
    def _jacobian(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Rows, columns and entries."""
        pieces, jets = len(self.nodes) - 1, len(self.sizes)
        transfer = self._lanes[:, :, 1:].imag.sum(axis=1) / self._seeds[:, None]
        i, j, piece = np.indices(transfer.shape).reshape(3, -1)
        jumps = np.arange(pieces * jets)
        parts = [(piece * jets + i, piece * jets + j, transfer.ravel()), (jumps, jumps + jets, -np.ones(len(jumps)))]
        columns = (self.point_nodes[:, None] * jets + np.arange(jets)).ravel()
        seeds = np.tile(self._seeds, len(self.point_nodes))
        moved = (self.mesh.states[self.point_nodes].ravel() + 1j * np.diag(seeds)).tolist()
        for c, routine in enumerate(self.case.model.condition_terms):
            slopes = np.imag([sum(routine.on(COMPLEX)(*values, *self.case.parameters)) for values in moved]) / seeds
            parts.append((np.full(np.count_nonzero(slopes), len(jumps) + c), columns[slopes != 0], slopes[slopes != 0]))
        rows, columns, entries = (np.concatenate(part) for part in zip(*parts, strict=True))
        return rows, columns, entries
