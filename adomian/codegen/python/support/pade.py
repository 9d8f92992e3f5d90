"""Padé approximants in the marker, point by point."""

import copy
import decimal
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from adomian.codegen.python.support.arguments import _selected
from adomian.codegen.python.support.checks import _Check
from adomian.codegen.python.support.estimates import _SMALLEST_SIZE
from adomian.codegen.python.support.forms import _Form
from adomian.codegen.python.support.header import _Array
from adomian.codegen.python.support.sums import _FormulaOfSums, _GuardedSum, _Sum

_LEAST_POLE = 1e-4  # the `_error` functions do not look for a pole that adds less to the error


def _pade(terms: Any, degrees: tuple[int, int]) -> Any:
    """The [m/n] approximant of the sum of terms[j] e^j at e = 1, for m >= n. With the partial sums s_j it is

        (q_0 s_m + ... + q_n s_(m-n))/(q_0 + ... + q_n),  where  q_0 t_(m+r) + ... + q_n t_(m+r-n) = 0,  r = 1 to n.

    Those n equations eliminate q_n to q_1 from the numerator and the denominator, which are the first two rows.
    """
    m, n = degrees
    falling = m - np.arange(n + 1)
    partial_sums = np.cumsum(terms, axis=0)[falling]
    rows = np.stack([partial_sums, np.ones_like(partial_sums), *(terms[falling + r] for r in range(1, n + 1))])
    for k in range(n, 0, -1):
        pivot = np.take_along_axis(rows[2:], np.abs(rows[2:, k]).argmax(axis=0)[None, None], axis=0)
        rows = rows[:, :k] - rows[:, k : k + 1] / pivot[:, k:] * pivot[:, :k]  # which leaves zeros in the pivot's row
    return rows[0, 0] / rows[1, 0]


def _scatter(count: int, seed: int, axes: int) -> Any:
    """Numbers between -1 and 1 along a first axis, in no pattern that an approximant could take up."""
    return np.sin(seed * np.arange(2, count + 2) ** 2).reshape(-1, *[1] * axes)


def _first_size(sizes: Any) -> Any:
    """That of the first term that is not zero."""
    return np.take_along_axis(sizes, (sizes != 0).argmax(axis=0)[None], axis=0)[0]


class _PadeSum(_GuardedSum):
    """Terms that vanish, or fall exactly geometrically, make the approximant's equations singular.

    So each term is moved by about its rounding error. Three such moves also show the approximant's own error.
    """

    rough_accuracy = 1e-7

    def __init__(self, degrees: tuple[int, int], *arguments: Any) -> None:
        super().__init__(*arguments)
        self.degrees = degrees
        self.parts = [range(n, n + 1) for n in range(self.order + 1)]

    def may_be_near_pole(self, x: _Array, parameters: Sequence[_Array], derivative: int, tolerance: Any) -> Any:
        """A pole with a zero beside it spoils a narrow band, in which no approximant with one pole fewer agrees."""
        m, n = self.degrees
        value = self.at(x, parameters, derivative, rough=True)
        largest = self.largest(lambda at, values: self.at(at, values, derivative, rough=True), x, parameters)
        allowed = tolerance * np.maximum(np.abs(value), _SMALLEST_SIZE * largest)
        is_alone = np.bool_(n > 0)
        for degrees in [(m, n - 1), (max(m - 1, 0), n - 1)]:
            if is_alone.any():
                other = copy.copy(self)
                other.degrees = degrees
                is_alone = is_alone & ~(np.abs(other.at(x, parameters, derivative, rough=True) - value) <= allowed)
        return is_alone

    def in_doubles(
        self, form: _Form, x: _Array, parameters: Sequence[_Array], derivative: int
    ) -> tuple[_Array, _Array]:
        pairs = form.in_doubles(x, parameters, derivative, self.parts)
        stack = np.stack(np.broadcast_arrays(*(each for pair in pairs for each in pair), x)[:-1])
        terms, errors = stack[::2], stack[1::2]
        size = _first_size(np.abs(terms) + errors)
        scale = np.where(size == 0, 1.0, size)
        moves = errors / scale + 1e-15
        moved = [terms / scale + moves * _scatter(len(terms), seed, size.ndim) for seed in (1, 2, 3)]
        values = size * _pade(np.stack(moved, axis=1), self.degrees)
        return values[0], np.maximum(3 * np.ptp(values, axis=0), errors[0])

    def digits_lost(self, rounding: float, size: float) -> float:
        return np.inf  # the spread stops growing once the approximant is noise

    def in_decimals(self, form: _Form, x: Any, parameters: Sequence[Decimal], derivative: int) -> Any:
        sums = form.in_decimals(x, parameters, derivative, self.parts)
        terms = np.stack([np.broadcast_to(each + Decimal(0), x.shape) for each in sums])
        size = _first_size(np.abs(terms))
        scatter = np.frompyfunc(Decimal, 1, 1)(_scatter(len(terms), 1, 1))
        moves = Decimal(10) ** (6 - decimal.getcontext().prec) * scatter
        return size * _pade(terms / np.where(size == 0, 1, size) + moves, self.degrees)


class _PadeCheck(_Check):
    """A value that may lie beside a pole gets an estimate of its own, with its x among the nodes."""

    def doubtful(self, arrays: Sequence[_Array], tolerance: Any) -> Any:
        is_doubtful = _may_be_near_pole(self.estimate.sum, arrays[0], arrays[1:], self.estimate.derivative, tolerance)
        return np.array(np.broadcast_arrays(is_doubtful, *arrays)[0])

    def estimated(self, arrays: Sequence[_Array]) -> _Array:
        errors = super().estimated(arrays)
        if self.takes_x and (is_doubtful := self.doubtful(arrays, np.maximum(errors, _LEAST_POLE))).any():
            errors = np.broadcast_to(errors, is_doubtful.shape).copy()
            is_doubtful &= np.isfinite(errors)
            errors[is_doubtful] = self.errors(_selected(is_doubtful, arrays))
        return errors

    def is_inaccurate(self, arrays: Sequence[_Array], value: _Array, tolerance: float) -> tuple[Any, bool]:
        is_bad, is_complete = super().is_inaccurate(arrays, value, tolerance)
        if is_bad.all():
            return is_bad, is_complete
        is_doubtful = self.doubtful(arrays, tolerance)
        if is_bad.any():
            return is_bad, is_complete and not (is_doubtful & ~is_bad).any()
        is_bad = np.zeros(is_doubtful.shape, bool)
        is_bad[is_doubtful] = ~(self.errors(_selected(is_doubtful, arrays)) <= tolerance)
        return is_bad, True

    def assessed_at(self, point: Sequence[float]) -> tuple[_Array, Any]:
        return max(super().assessed_at(point), self.at_point(*point), key=lambda found: found[0][0])


def _may_be_near_pole(total: _Sum, x: _Array, parameters: Sequence[_Array], derivative: int, tolerance: Any) -> Any:
    if isinstance(total, _PadeSum):
        return total.may_be_near_pole(x, parameters, derivative, tolerance)
    parts = total.sums if isinstance(total, _FormulaOfSums) else []  # a formula may magnify their errors
    return sum((_may_be_near_pole(each, x, parameters, 0, tolerance / 10) for each in parts), np.False_)
