"""Where a chosen branch ends, as at a fold, so that the state jumps to another."""

from itertools import combinations
from typing import NamedTuple

from adomian.fitting.cell import Cell
from adomian.fitting.coordinates import Coordinates
from adomian.fitting.samples import Sample, Sampler
from adomian.fitting.tables import Array

WIDTH = 2.0**-16  # in the unit cube, to which a jump is located
_COMPARED = 5  # halvings, over which the gap in a smooth function would fall 32-fold


class _Node(NamedTuple):
    place: Array
    sample: Sample


def find_jump(cell: Cell, coordinates: Coordinates, sampler: Sampler) -> Array | None:
    """Bisect between the two nodes with the steepest change, and see whether the gap between the states closes."""
    nodes = list(map(_Node, cell.nodes, cell.samples))
    if all(sample.states == 1 for sample in cell.samples):
        return None
    one, other = max(combinations(nodes, 2), key=lambda pair: _gap(*pair) / _distance(*pair))
    gaps = [_gap(one, other)]
    while _distance(one, other) > WIDTH or len(gaps) <= _COMPARED:
        place = (one.place + other.place) / 2
        middle = _Node(place, *sampler(coordinates.points(place[None])))
        one, other = max((one, middle), (middle, other), key=lambda pair: _gap(*pair))
        gaps.append(_gap(one, other))
        if len(gaps) > _COMPARED and gaps[-1] <= gaps[-1 - _COMPARED] / 16:
            return None
    return (one.place + other.place) / 2 if gaps[-1] > gaps[-3] / 1.5 else None


def _gap(one: _Node, other: _Node) -> float:
    return abs(one.sample.probed - other.sample.probed).max()


def _distance(one: _Node, other: _Node) -> float:
    return abs(one.place - other.place).max()
