"""Where a chosen branch ends, as at a fold, so that the state jumps to another."""

from itertools import combinations
from typing import NamedTuple

from adomian.comparison.measures import Array
from adomian.fitting.cell import FitCell
from adomian.fitting.coordinates import Coordinates
from adomian.fitting.samples import FitSample, Sampler

WIDTH = 2.0**-16  # in the unit cube, to which a jump is located
_COMPARED = 5  # halvings, over which the gap in a smooth function would fall 32-fold


class _CellNode(NamedTuple):
    coordinate: Array
    sample: FitSample


def find_jump(cell: FitCell, coordinates: Coordinates, sampler: Sampler) -> Array | None:
    """Bisect between the two nodes with the steepest change, and see whether the gap between the states closes."""
    if all(sample.states == 1 for sample in cell.samples):
        return None
    nodes = list(map(_CellNode, cell.nodes, cell.samples))
    one, other = max(combinations(nodes, 2), key=lambda pair: _gap(*pair) / _distance(*pair))
    gaps = [_gap(one, other)]
    while _distance(one, other) > WIDTH or len(gaps) <= _COMPARED:
        coordinate = (one.coordinate + other.coordinate) / 2
        middle = _CellNode(coordinate, *sampler(coordinates.points(coordinate[None])))
        one, other = max((one, middle), (middle, other), key=lambda pair: _gap(*pair))
        gaps.append(_gap(one, other))
        if len(gaps) > _COMPARED and gaps[-1] <= gaps[-1 - _COMPARED] / 16:
            return None
    gap_stays = gaps[-1] > gaps[-3] / 1.5  # two halvings would halve it even beside a square root
    return (one.coordinate + other.coordinate) / 2 if gap_stays else None


def _gap(one: _CellNode, other: _CellNode) -> float:
    return abs(one.sample.probed - other.sample.probed).max()


def _distance(one: _CellNode, other: _CellNode) -> float:
    return abs(one.coordinate - other.coordinate).max()
