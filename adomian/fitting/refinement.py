"""Refine all cells together, so that each round's solves can run side by side, and check them at fresh points."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.stats import qmc

from adomian.comparison.measures import Array
from adomian.fitting import jumps, leja
from adomian.fitting.cell import FitCell
from adomian.fitting.coordinates import Coordinates
from adomian.fitting.samples import CannotFit, FitDiverges, FitSample, Sampler
from adomian.fitting.tables import Fork, PiecewiseSum
from adomian.fitting.targets import FitTarget, Tolerances

_CHECK_MARGIN = 0.4  # of the tolerance: the checks see only some points, so they must pass with room
_NARROW, _NARROWEST = 2.0**-10, 2.0**-42  # widths of cells: a sign of a singularity, and the limit of doubles
_BESIDE_FOLD = 0.15  # where to cut a cell that ends in a square root
_LARGEST_SAFETY_FACTOR = 16.0  # a cell that still fails its check is cut
_ADVICE = "Keep a pole or jump out of the ranges, or loosen the tolerance."
_SEARCHES = 2  # the checks in each cell that also look for other states


class ReachesZero(Exception):
    """A quantity was fitted by its logarithm, but reaches zero."""

    def __init__(self, quantity: str) -> None:
        self.quantity = quantity


class OutOfSolves(Exception):
    """The solves allowed are used up."""


@dataclass(frozen=True)
class CellCut:
    """A side is None where it lies outside the box, or inside a jump."""

    axis: int
    at: float
    below: FitCell | None
    above: FitCell | None


@dataclass(frozen=True)
class CheckedCell:
    tables: list[PiecewiseSum]
    errors: list[float]
    count: int


class Refinement:
    def __init__(
        self, sampler: Sampler, coordinates: Coordinates, targets: Sequence[FitTarget], aim: Tolerances
    ) -> None:
        self._sampler, self._coordinates, self._targets, self.aim = sampler, coordinates, targets, aim
        dimension = len(coordinates.axes)
        self._root = FitCell(np.zeros(dimension), np.ones(dimension), targets)
        self._cuts: dict[FitCell, CellCut] = {}
        self._halton = qmc.Halton(max(dimension, 1), seed=0)
        self.cells = self._without_excess(self._root)
        self.checked: dict[FitCell, CheckedCell] = {}
        self._jumps: list[float] = []

    @property
    def jumps(self) -> tuple[tuple[float, float], ...]:
        """The intervals of the one range that no cell covers."""
        ends = (self._coordinates.axes[0].value(at + jumps.WIDTH * np.array([-1, 1])) for at in sorted(self._jumps))
        return tuple((float(start), float(end)) for start, end in ends)

    def refine(self, tolerances: Tolerances, limit: float) -> None:
        """Until the last terms of every cell are negligible."""
        unsettled = list(self.cells)
        while unsettled := self._planned(unsettled, tolerances):
            if self._sampler.cost > limit:
                smallest = min(unsettled, key=lambda cell: (cell.high - cell.low).prod())
                raise OutOfSolves(self._where_rough(smallest, tolerances))
            nodes = [cell.within(leja.nodes(cell.wanted)) for cell in unsettled]
            for cell, samples in zip(unsettled, self._solved(nodes), strict=True):
                cell.take(samples)

    def verify(self, tolerances: Tolerances, limit: float) -> None:
        """Until every cell has passed, at fresh points among others."""
        while unchecked := [cell for cell in self.cells if cell not in self.checked]:
            self._solved([self._fresh_points(cell) for cell in unchecked], _SEARCHES)
            samples = self._sampler.samples
            coordinates = self._coordinates.of(np.array([sample.point for sample in samples]))
            for cell in unchecked:
                self._check(cell, coordinates, samples, tolerances)
            self.refine(tolerances, limit)

    def table(self, index: int) -> PiecewiseSum:
        """That of the target with this index, over the whole cube."""

        def joined(cell: FitCell | None) -> PiecewiseSum | None:
            if cell is None:
                return None
            if cell not in self._cuts:
                return self.checked[cell].tables[index]
            cut = self._cuts[cell]
            below, above = joined(cut.below), joined(cut.above)
            if below and above:
                return Fork(cut.axis, cut.at, below, above)
            return below or above

        table = joined(self._root)
        assert table is not None
        return table

    def _planned(self, cells: Sequence[FitCell], tolerances: Tolerances) -> list[FitCell]:
        """Cut those that need it, and give the cells that want more nodes."""
        axes = {cell: cell.plan(tolerances, self.aim) for cell in cells if cell.samples}
        rough = {cell: axis for cell, axis in axes.items() if axis is not None}
        # A window of several states shows as a jump, and the cuts close in on it, however narrow it is.
        roughest = [cell.roughest(tolerances)[1] for cell in rough]
        self._sampler([sample.point for sample in roughest if not sample.is_proven], every=True)
        parts = [part for cell, axis in rough.items() for part in self._cut(cell, axis, tolerances)]
        self.cells = [cell for cell in self.cells if cell not in rough] + parts
        return [cell for cell in cells if cell.wanted and cell not in rough] + parts

    def _cut(self, cell: FitCell, axis: int, tolerances: Tolerances) -> list[FitCell]:
        width = cell.high[axis] - cell.low[axis]
        target, _ = cell.roughest(tolerances)
        if width < _NARROW and target.sign and target.is_near_zero(cell.samples, self._sampler.samples):
            raise ReachesZero(target.name)  # it touches zero without crossing it
        if width < max(tolerances.quantities**2 / 100, _NARROWEST):  # even a square root would have settled
            raise FitDiverges(f"No fit converges: {self._where_rough(cell, tolerances)}. {_ADVICE}")
        for end, inwards in ((cell.low[axis], width), (cell.high[axis], -width)):
            if any(abs(end - jump) < 2 * jumps.WIDTH for jump in self._jumps):
                return self._parts(cell, axis, end + inwards * _BESIDE_FOLD)
        jump = jumps.find_jump(cell, self._coordinates, self._sampler)
        if jump is None:
            return self._parts(cell, axis, self._coordinates.middle(axis, cell.low[axis], cell.high[axis]))
        if len(jump) > 1:
            raise CannotFit(
                f"The chosen branch ends{self._at(jump)}, where the state jumps. A jump can be fitted along one "
                "range only. Narrow the ranges to one side of it, or fix the other parameters."
            )
        self._jumps.append(jump[axis])
        return self._parts(cell, axis, jump[axis], jumps.WIDTH)

    def _without_excess(self, cell: FitCell) -> list[FitCell]:
        cut = self._coordinates.cut_off_excess(cell.low, cell.high)
        return self._parts(cell, *cut) if cut else [cell]

    def _parts(self, cell: FitCell, axis: int, at: float, room: float = 0.0) -> list[FitCell]:
        top, bottom = cell.high.copy(), cell.low.copy()
        top[axis], bottom[axis] = at - room, at + room
        below, above = self._cell(cell.low, top), self._cell(bottom, cell.high)
        self._cuts[cell] = CellCut(axis, float(at), below, above)
        return [part for side in (below, above) if side for part in self._without_excess(side)]

    def _cell(self, low: Array, high: Array) -> FitCell | None:
        if not (low < high).all():
            return None
        corners = self._coordinates.trimmed(low, high)
        return None if corners is None else FitCell(*corners, self._targets)

    def _fresh_points(self, cell: FitCell) -> Array:
        """Every other one crowds towards the faces, where interpolation is weakest."""
        fractions = self._halton.random(_check_count(cell))[:, : len(cell.low)]
        fractions[::2] = (1 - np.cos(np.pi * fractions[::2])) / 2
        return cell.within(fractions)

    def _check(self, cell: FitCell, coordinates: Array, samples: Sequence[FitSample], tolerances: Tolerances) -> None:
        """Against every solution in the cell that is no node of it, so that a failure is never forgotten."""
        nodes = set(cell.samples if len(cell.low) else ())
        others = [(coordinates[k], samples[k]) for k in cell.rows_inside(coordinates) if samples[k] not in nodes]
        self._require_signs([sample for _, sample in others])
        tables = cell.tables(tolerances)
        pairs = list(zip(self._targets, tables, strict=True))
        errors = [max(_error(target, table, *other) for other in others) for target, table in pairs]
        if all(
            error <= _CHECK_MARGIN * g.tolerance(tolerances) for g, error in zip(self._targets, errors, strict=True)
        ):
            self.checked[cell] = CheckedCell(tables, errors, _check_count(cell))
        elif cell.safety_factor < _LARGEST_SAFETY_FACTOR:
            cell.safety_factor *= 4
        elif len(cell.low):  # the feature lies between the nodes
            self.cells.remove(cell)
            self.cells += self._cut(cell, int(np.argmax(cell.high - cell.low)), tolerances)
        else:
            raise FitDiverges(f"No fit converges: the error stays at {max(errors):.1e}. Loosen the tolerance.")

    def _require_signs(self, samples: Sequence[FitSample]) -> None:
        for target in self._targets:
            if not all(map(target.keeps_sign, samples)):
                raise ReachesZero(target.name)

    def _solved(self, groups: Sequence[Array], searches: int = 0) -> list[list[FitSample]]:
        every = [index < searches for group in groups for index in range(len(group))]
        samples = self._sampler(self._coordinates.points(np.vstack(groups)), every)
        self._require_signs(samples)
        remaining = iter(samples)
        return [list(islice(remaining, len(group))) for group in groups]

    def _where_rough(self, cell: FitCell, tolerances: Tolerances) -> str:
        name = cell.roughest(tolerances)[0].name if cell.samples else "the solution"
        return f"{name} is too rough{self._at((cell.low + cell.high) / 2)}"

    def _at(self, coordinate: Array) -> str:
        return self._sampler.task.at(self._coordinates.points(coordinate[None])[0])


def _check_count(cell: FitCell) -> int:
    """A few for each axis, and more for a polynomial with many terms."""
    return 6 * len(cell.low) + len(cell.samples) // 6


def _error(target: FitTarget, table: PiecewiseSum, point: Array, sample: FitSample) -> float:
    if not target.is_profile:
        return target.error(table(point[None]), sample)
    return target.error(table(np.column_stack([np.tile(point, (len(sample.fractions), 1)), sample.fractions])), sample)
