"""Refine all cells together, so that each round's solves can run side by side, and check them at fresh points."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.stats import qmc

from adomian.fitting import jumps, leja
from adomian.fitting.cell import Cell
from adomian.fitting.coordinates import Coordinates
from adomian.fitting.gauges import Gauge, Tolerances
from adomian.fitting.samples import Sample, Sampler, Unfit, Unresolved
from adomian.fitting.tables import Array, Fork, Table

_PASS = 0.4  # of the tolerance: the checks see only some points, so they must pass with room
_NARROW, _NARROWEST = 2.0**-10, 2.0**-42  # widths of cells: a sign of a singularity, and the limit of doubles
_BESIDE_FOLD = 0.15  # where to cut a cell that ends in a square root
_MOST_CAUTION = 16.0  # a cell that still fails its check is cut
_ADVICE = "Keep a pole or jump out of the ranges, or loosen the tolerance."
_SEARCHES = 2  # the checks in each cell that also look for other states


class Vanishes(Exception):
    """The quantity of this name was fitted by its logarithm, but reaches zero."""


class Exhausted(Exception):
    """The solves allowed are used up."""


@dataclass(frozen=True)
class Cut:
    """A side is None where it lies outside the box, or inside a jump."""

    axis: int
    at: float
    below: Cell | None
    above: Cell | None


@dataclass(frozen=True)
class Checked:
    tables: list[Table]
    errors: list[float]
    count: int


class Refinement:
    def __init__(self, sampler: Sampler, coordinates: Coordinates, gauges: Sequence[Gauge], aim: Tolerances) -> None:
        self._sampler, self._coordinates, self._gauges, self.aim = sampler, coordinates, gauges, aim
        dimension = len(coordinates.axes)
        self._root = Cell(np.zeros(dimension), np.ones(dimension), gauges)
        self._cuts: dict[Cell, Cut] = {}
        self._scatter = qmc.Halton(max(dimension, 1), seed=0)
        self.cells = self._thrifty(self._root)
        self.checked: dict[Cell, Checked] = {}
        self._jumps: list[float] = []

    @property
    def jumps(self) -> tuple[tuple[float, float], ...]:
        """The stretches of the one range that no cell covers."""
        ends = (self._coordinates.axes[0].value(at + jumps.WIDTH * np.array([-1, 1])) for at in sorted(self._jumps))
        return tuple((float(start), float(end)) for start, end in ends)

    def refine(self, tolerances: Tolerances, limit: float) -> None:
        """Until the last terms of every cell are negligible."""
        unsettled = list(self.cells)
        while unsettled := self._planned(unsettled, tolerances):
            if self._sampler.cost > limit:
                raise Exhausted(self._trouble(min(unsettled, key=lambda c: (c.high - c.low).prod()), tolerances))
            nodes = [cell.within(leja.nodes(cell.wanted)) for cell in unsettled]
            for cell, samples in zip(unsettled, self._solved(nodes), strict=True):
                cell.take(samples)

    def verify(self, tolerances: Tolerances, limit: float) -> None:
        """Until every cell has passed, at fresh points among others."""
        while unchecked := [cell for cell in self.cells if cell not in self.checked]:
            self._solved([self._fresh_points(cell) for cell in unchecked], _SEARCHES)
            samples = self._sampler.samples
            places = self._coordinates.of(np.array([sample.point for sample in samples]))
            for cell in unchecked:
                self._check(cell, places, samples, tolerances)
            self.refine(tolerances, limit)

    def table(self, place: int) -> Table:
        """That of one gauge, over the whole cube."""

        def joined(cell: Cell | None) -> Table | None:
            if cell is None:
                return None
            if cell not in self._cuts:
                return self.checked[cell].tables[place]
            cut = self._cuts[cell]
            below, above = joined(cut.below), joined(cut.above)
            return Fork(cut.axis, cut.at, below, above) if below and above else below or above

        table = joined(self._root)
        assert table is not None
        return table

    def _planned(self, cells: Sequence[Cell], tolerances: Tolerances) -> list[Cell]:
        """Cut those that need it, and give the cells that want more nodes."""
        axes = {cell: cell.plan(tolerances, self.aim) for cell in cells if cell.samples}
        rough = {cell: axis for cell, axis in axes.items() if axis is not None}
        # A window of several states shows as a jump, and the cuts close in on it, however narrow it is.
        suspects = [cell.roughest(tolerances)[1] for cell in rough]
        self._sampler([sample.point for sample in suspects if not sample.is_proven], every=True)
        parts = [part for cell, axis in rough.items() for part in self._cut(cell, axis, tolerances)]
        self.cells = [cell for cell in self.cells if cell not in rough] + parts
        return [cell for cell in cells if cell.wanted and cell not in rough] + parts

    def _cut(self, cell: Cell, axis: int, tolerances: Tolerances) -> list[Cell]:
        width, (gauge, _) = cell.high[axis] - cell.low[axis], cell.roughest(tolerances)
        if width < _NARROW and gauge.sign and gauge.is_dip(cell.samples, self._sampler.samples):
            raise Vanishes(gauge.name)  # it touches zero without crossing it
        if width < max(tolerances.quantities**2 / 100, _NARROWEST):  # even a square root would have settled
            raise Unresolved(f"No fit converges: {self._trouble(cell, tolerances)}. {_ADVICE}")
        for end, inwards in ((cell.low[axis], width), (cell.high[axis], -width)):
            if any(abs(end - jump) < 2 * jumps.WIDTH for jump in self._jumps):
                return self._parts(cell, axis, end + inwards * _BESIDE_FOLD)
        if (jump := jumps.find_jump(cell, self._coordinates, self._sampler)) is None:
            return self._parts(cell, axis, self._coordinates.middle(axis, cell.low[axis], cell.high[axis]))
        if len(jump) > 1:
            raise Unfit(
                f"The chosen branch ends{self._at(jump)}, where the state jumps. A jump can be fitted along one "
                "range only. Narrow the ranges to one side of it, or fix the other parameters."
            )
        self._jumps.append(jump[axis])
        return self._parts(cell, axis, jump[axis], jumps.WIDTH)

    def _thrifty(self, cell: Cell) -> list[Cell]:
        cut = self._coordinates.thrifty_cut(cell.low, cell.high)
        return self._parts(cell, *cut) if cut else [cell]

    def _parts(self, cell: Cell, axis: int, at: float, room: float = 0.0) -> list[Cell]:
        top, bottom = cell.high.copy(), cell.low.copy()
        top[axis], bottom[axis] = at - room, at + room
        below, above = self._cell(cell.low, top), self._cell(bottom, cell.high)
        self._cuts[cell] = Cut(axis, float(at), below, above)
        return [part for side in (below, above) if side for part in self._thrifty(side)]

    def _cell(self, low: Array, high: Array) -> Cell | None:
        corners = self._coordinates.trimmed(low, high) if (low < high).all() else None
        return corners and Cell(*corners, self._gauges)

    def _fresh_points(self, cell: Cell) -> Array:
        """Every other one crowds towards the faces, where interpolation is weakest."""
        shares = self._scatter.random(_check_count(cell))[:, : len(cell.low)]
        shares[::2] = (1 - np.cos(np.pi * shares[::2])) / 2
        return cell.within(shares)

    def _check(self, cell: Cell, places: Array, samples: Sequence[Sample], tolerances: Tolerances) -> None:
        """Against every solution in the cell that is no node of it, so that a failure is never forgotten."""
        nodes = set(cell.samples if len(cell.low) else ())
        others = [(places[k], samples[k]) for k in cell.rows_inside(places) if samples[k] not in nodes]
        self._admit([sample for _, sample in others])
        tables = cell.tables(tolerances)
        pairs = list(zip(self._gauges, tables, strict=True))
        errors = [max(_error(gauge, table, *other) for other in others) for gauge, table in pairs]
        if all(error <= _PASS * g.tolerance(tolerances) for g, error in zip(self._gauges, errors, strict=True)):
            self.checked[cell] = Checked(tables, errors, _check_count(cell))
        elif cell.caution < _MOST_CAUTION:
            cell.caution *= 4
        elif len(cell.low):  # the feature lies between the nodes
            self.cells.remove(cell)
            self.cells += self._cut(cell, int(np.argmax(cell.high - cell.low)), tolerances)
        else:
            raise Unresolved(f"No fit converges: the error stays at {max(errors):.1e}. Loosen the tolerance.")

    def _admit(self, samples: Sequence[Sample]) -> None:
        for gauge in self._gauges:
            if not all(map(gauge.admits, samples)):
                raise Vanishes(gauge.name)

    def _solved(self, groups: Sequence[Array], searches: int = 0) -> list[list[Sample]]:
        every = [place < searches for group in groups for place in range(len(group))]
        samples = self._sampler(self._coordinates.points(np.vstack(groups)), every)
        self._admit(samples)
        remaining = iter(samples)
        return [list(islice(remaining, len(group))) for group in groups]

    def _trouble(self, cell: Cell, tolerances: Tolerances) -> str:
        name = cell.roughest(tolerances)[0].name if cell.samples else "the solution"
        return f"{name} is too rough{self._at((cell.low + cell.high) / 2)}"

    def _at(self, place: Array) -> str:
        return self._sampler.task.at(self._coordinates.points(place[None])[0])


def _check_count(cell: Cell) -> int:
    return 6 * len(cell.low) + len(cell.samples) // 6


def _error(gauge: Gauge, table: Table, point: Array, sample: Sample) -> float:
    if not gauge.is_profile:
        return gauge.error(table(point[None]), sample)
    return gauge.error(table(np.column_stack([np.tile(point, (len(sample.shares), 1)), sample.shares])), sample)
