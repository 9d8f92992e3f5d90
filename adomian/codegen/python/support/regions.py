"""Boxes of arguments in which the error is known well enough, so that most calls need no estimate of their own.

A box spans an octave of each argument, or a part of one. It is examined once it has been asked for often enough
to repay that: the error is estimated at its corners and its centre. Inside, it is taken to lie between half the
smallest of these, and the largest plus three times their spread. A pole of the formula leaves no bounds.
Nor do they hold for a quantity that is below half its smallest size at those points, as it is near a zero.
"""

import functools
import itertools
import operator
import struct
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from adomian.codegen.python.support.header import _Array

_BOX_BITS = (52, 50, 47, 44, 40)  # the doubles in a box differ only in so many last bits: 52 is a whole octave
_SPREADS = 3
_SINGLE_CALL = 3  # an estimate alone costs as much as this many in an array
_ENOUGH_BOXES = 300  # smaller boxes would only make the count in a warning more exact
_MOST_BOXES = 100_000  # that are remembered


class _Regions:
    """`errors`, `sizes` and `denominators` take a row of values for each of `count` arguments."""

    def __init__(
        self, count: int, errors: Callable[..., _Array], sizes: Callable[..., Any], denominators: Callable[..., Any]
    ) -> None:
        self.errors, self.sizes, self.denominators = errors, sizes, denominators
        self.bounds: dict[Hashable, list[float]] = {}
        self.requests: dict[Hashable, int] = {}
        self.pack = struct.Struct(f">{count}d").pack
        self.masks = functools.lru_cache(maxsize=256)(_masks)
        self.all_masks, self.latest = self.masks((True,) * count), (np.nan,) * count

    def accepts(self, point: Sequence[float], size: float, tolerance: float) -> bool:
        """Whether one point lies in a box that is within the tolerance.

        Where a loop varies few of the arguments, a box in those alone is cheaper to examine, and likelier to do.
        """
        packed = int.from_bytes(self.pack(*point), "big")
        for _, _, mask, label in self.all_masks:
            bounds = self.bounds.get(packed & mask | label)
            if bounds is None:
                break
            if bounds[1] <= tolerance and bounds[2] <= size:
                return True
        before, self.latest = self.latest, tuple(point)
        varies = tuple(map(operator.ne, point, before))
        for bits, axes, mask, label in self.masks(varies) if any(varies) else self.all_masks:
            key = packed & mask | label
            bounds = self.bounds.get(key)
            if bounds is None:
                if not point or not self.is_due(key, _SINGLE_CALL, sum(axes)):
                    return False
                bounds = self.bounds[key] = self.examined(np.array([point], float), axes, bits)[0]
            if bounds[1] <= tolerance and bounds[2] <= size:
                return True
            if bounds[0] > tolerance:
                return False
        return False

    def sorted_out(self, rows: Sequence[_Array], sizes: _Array, tolerance: float) -> tuple[Any, Any]:
        """Where a box is beyond the tolerance, and the indices that no box decides. A row may be one shared value."""
        varies = tuple(row.size > 1 for row in rows)
        indices = np.arange(max(row.size for row in rows))
        is_bad = np.zeros(len(indices), bool)
        for bits in _BOX_BITS:
            box_of_point, members = _boxes([row for row in rows if row.size > 1], bits)
            points = np.column_stack([row[members % row.size] for row in rows])
            corners = np.where(varies, points.view(np.int64) >> bits << bits, points.view(np.int64))
            keys, counts = [(bits, varies, corner.tobytes()) for corner in corners], np.bincount(box_of_point)
            due = [
                i for i, key in enumerate(keys) if key not in self.bounds and self.is_due(key, counts[i], sum(varies))
            ]
            if due:
                self.bounds.update(zip([keys[i] for i in due], self.examined(points[due], varies, bits), strict=True))
            lower, upper, least_size = np.transpose([self.bounds.get(key, [np.nan] * 3) for key in keys])
            is_beyond = (lower > tolerance)[box_of_point]
            is_within = np.where(upper <= tolerance, least_size, np.nan)[box_of_point] <= sizes
            is_bad[indices[is_beyond]] = True
            left = np.flatnonzero(~(is_beyond | is_within))
            indices, sizes = indices[left], sizes[left % sizes.size]
            rows = [row[left] if row.size > 1 else row for row in rows]
            if len(left) < 2 or np.isnan(lower).all() or (is_bad.any() and len(keys) > _ENOUGH_BOXES):
                break
        return is_bad, indices

    def is_due(self, key: Hashable, points: int, axes: int) -> bool:
        if len(self.requests) > _MOST_BOXES:
            self.requests, self.bounds = {}, {}
        self.requests[key] = requests = self.requests.get(key, 0) + int(points)
        return requests > 2**axes + 1

    def examined(self, points: _Array, varies: Sequence[bool], bits: int) -> list[list[float]]:
        """The lower and the upper bound for the box around each point, and the least size for which they hold."""
        leading = points.view(np.int64) >> bits
        low = np.where(varies, (leading << bits).view(float), points)
        high = np.where(np.array(varies) & (low != 0), ((leading + 1) << bits).view(float), low)
        corners = np.array(list(itertools.product(*([False, True] if each else [False] for each in varies))))
        with np.errstate(all="ignore"):
            samples = np.concatenate([np.where(corners[:, None], high, low), [low / 2 + high / 2]])
            is_smooth = np.ones(len(points), bool)
            for denominator in self.denominators(*samples.transpose(2, 0, 1)):
                is_smooth &= np.ptp(np.sign(denominator + 0 * samples[..., 0]), axis=0) == 0
            distinct, sample_of = np.unique(samples[:, is_smooth].reshape(-1, len(varies)), axis=0, return_inverse=True)
            errors, sizes = (f(*distinct.T)[sample_of].reshape(len(samples), -1) for f in (self.errors, self.sizes))
            upper = errors.max(axis=0) + _SPREADS * np.ptp(errors, axis=0)
        bounds = np.tile([0.0, np.inf, 0.0], (len(points), 1))
        bounds[is_smooth] = np.column_stack([errors.min(axis=0) / 2, upper, sizes.min(axis=0) / 2])
        return bounds.tolist()


def _masks(varies: tuple[bool, ...]) -> list[tuple[int, tuple[bool, ...], int, int]]:
    """For each size of box: what clears the last bits of the packed arguments that vary, and a label above them all."""
    masks = []
    for bits in _BOX_BITS:
        mask = b"".join((2**64 - 2 ** (bits if each else 0)).to_bytes(8, "big") for each in varies)
        label = bytes([bits, *varies]) + bytes(len(mask))
        masks.append((bits, varies, int.from_bytes(mask, "big"), int.from_bytes(label, "big")))
    return masks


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
