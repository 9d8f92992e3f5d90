"""Where a chosen branch ends at a fold, so that the state jumps to another."""

from itertools import combinations

import numpy as np

from adomian.accuracy.uniform.cell import Cell
from adomian.accuracy.uniform.coordinates import Coordinates
from adomian.accuracy.uniform.samples import Sample, Sampler
from adomian.accuracy.uniform.tables import Array

WIDTH = 2.0**-16  # in the unit cube, to which a jump is located
_HALVINGS_COMPARED = 6


def find_jump(cell: Cell, coordinates: Coordinates, sampler: Sampler) -> Array | None:
    """Bisect between two nodes with different numbers of states. That finds a fold, maybe of another branch."""
    pairs = combinations(zip(cell.nodes, cell.samples, strict=True), 2)
    across = [(one, other) for one, other in pairs if one[1].states != other[1].states]
    if not across:
        return None
    ends = list(max(across, key=lambda pair: _gap(pair[0][1], pair[1][1]) / abs(pair[0][0] - pair[1][0]).sum()))
    gaps = [_gap(ends[0][1], ends[1][1])]
    while abs(ends[0][0] - ends[1][0]).max() > WIDTH or len(gaps) <= _HALVINGS_COMPARED:
        middle = (ends[0][0] + ends[1][0]) / 2
        (sample,) = sampler(coordinates.points(middle[None]))
        ends[sample.states != ends[0][1].states] = (middle, sample)
        gaps.append(_gap(ends[0][1], ends[1][1]))
        if len(gaps) > _HALVINGS_COMPARED and gaps[-1] <= gaps[-1 - _HALVINGS_COMPARED] / 16:
            return None  # the gap closes with the distance
    return (ends[0][0] + ends[1][0]) / 2


def _gap(one: Sample, other: Sample) -> float:
    return float(np.abs(one.probed - other.probed).max())
