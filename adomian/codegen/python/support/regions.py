"""Boxes of arguments in which the error is known to be small, so that most calls need no estimate of their own.

A box spans an octave of each argument, or a part of one. It is examined once it has been asked for often enough
to repay that: the error is estimated at its corners and its centre, and bounded by the largest of these plus
three times their spread. A box that holds a pole of the formula has no bound.
"""

import itertools
import struct
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from adomian.codegen.python.support.header import _Array

_BOX_BITS = (52, 50, 47, 44, 40)  # the doubles in a box differ only in so many last bits: 52 is a whole octave
_SPREADS = 3
_SINGLE_CALL = 3  # an estimate alone costs as much as this many in an array
_MOST_BOXES = 100_000


class _Regions:
    """`errors` and `denominators` take a row of values for each of `count` arguments."""

    def __init__(self, count: int, errors: Callable[..., _Array], denominators: Callable[..., list[Any]]) -> None:
        self.errors, self.denominators = errors, denominators
        self.bounds: dict[Hashable, float] = {}
        self.requests: dict[Hashable, int] = {}
        self.pack = struct.Struct(f">{count}d").pack
        # The last bits of a key are free, and tell the sizes of box apart.
        self.masks = [(bits, int.from_bytes(((1 << 64) - (1 << bits)).to_bytes(8) * count)) for bits in _BOX_BITS]

    def accepts(self, point: Sequence[float], tolerance: float) -> bool:
        """Whether one point lies in a box that is within the tolerance."""
        packed = int.from_bytes(self.pack(*point))
        for bits, mask in self.masks:
            key = packed & mask | bits
            bound = self.bounds.get(key)
            if bound is None:
                if not self.is_due(key, _SINGLE_CALL, len(point)):
                    return False
                bound = self.bounds[key] = self.examined(np.array([point], float), [True] * len(point), bits).item()
            if bound <= tolerance:
                return True
        return False

    def undecided(self, rows: Sequence[_Array], tolerance: float) -> Iterator[Any]:
        """The indices of the points that no box accepts, for ever smaller boxes. A row may be one shared value."""
        varies = [row.size > 1 for row in rows]
        indices = np.arange(max(row.size for row in rows))
        for bits in _BOX_BITS:
            box_of_point, members = _boxes([row for row in rows if row.size > 1], bits)
            points = np.column_stack([row[members] if row.size > 1 else row.repeat(len(members)) for row in rows])
            lowest = np.where(varies, points.view(np.int64) >> bits << bits, points.view(np.int64))
            keys = [(bits, tuple(varies), corner.tobytes()) for corner in lowest]
            counts = np.bincount(box_of_point).tolist()
            due = [
                i for i, key in enumerate(keys) if key not in self.bounds and self.is_due(key, counts[i], sum(varies))
            ]
            if due:
                self.bounds.update(
                    zip([keys[i] for i in due], self.examined(points[due], varies, bits).tolist(), strict=True)
                )
            is_accepted = np.array([self.bounds.get(key, np.nan) <= tolerance for key in keys])
            left = np.flatnonzero(~is_accepted[box_of_point])
            indices = indices[left]
            yield indices
            if len(left) < 2 or not any(key in self.bounds for key in keys):
                return
            rows = [row[left] if row.size > 1 else row for row in rows]

    def is_due(self, key: Hashable, points: int, axes: int) -> bool:
        if len(self.requests) > _MOST_BOXES:
            self.requests, self.bounds = {}, {}
        self.requests[key] = requests = self.requests.get(key, 0) + points
        return requests > 2**axes + 1

    def examined(self, points: _Array, varies: Sequence[bool], bits: int) -> _Array:
        """The bound for the box around each point."""
        whole = points.view(np.int64) >> bits
        low = np.where(varies, (whole << bits).view(float), points)
        high = np.where(np.array(varies) & (low != 0), ((whole + 1) << bits).view(float), low)
        corners = np.array(list(itertools.product(*([False, True] if each else [False] for each in varies))))
        with np.errstate(all="ignore"):
            samples = np.concatenate([np.where(corners[:, None], high, low), [low / 2 + high / 2]])
            distinct, sample_of = np.unique(samples.reshape(-1, len(varies)), axis=0, return_inverse=True)
            errors = self.errors(*distinct.T)[sample_of].reshape(samples.shape[:2])
            bounds = errors.max(axis=0) + _SPREADS * np.ptp(errors, axis=0)
            for denominator in self.denominators(*samples.transpose(2, 0, 1)):
                bounds[np.ptp(np.sign(denominator), axis=0) != 0] = np.inf
        return bounds


def _boxes(rows: Sequence[_Array], bits: int) -> tuple[Any, Any]:
    """The number of each point's box, and one point of each box."""
    box_of_point, count = _numbered(rows[0].view(np.int64) >> bits)
    for row in rows[1:]:
        along, more = _numbered(row.view(np.int64) >> bits)
        box_of_point, count = _numbered(box_of_point * more + along)
    members = np.empty(count, int)
    members[box_of_point] = np.arange(len(box_of_point))
    return box_of_point, members


def _numbered(integers: Any) -> tuple[Any, int]:
    """Number the distinct integers from 0. Counting them is much quicker than sorting."""
    integers -= integers.min()
    if integers.max() > 4 * len(integers):
        distinct, numbers = np.unique(integers, return_inverse=True)
        return numbers, len(distinct)
    numbers = np.cumsum(np.bincount(integers) > 0) - 1
    return numbers[integers], int(numbers[-1]) + 1
