"""Padé approximants in the marker, point by point."""

import copy
import decimal
import itertools
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from adomian.codegen.python.support.estimates import _SMALLEST_SIZE
from adomian.codegen.python.support.forms import _Form
from adomian.codegen.python.support.header import _Array
from adomian.codegen.python.support.sums import _GuardedSum


def _pade(terms: Sequence[Any], degrees: tuple[int, int], tiny: Any) -> Any:
    """The [m/n] approximant of the sum of terms[j] e^j at e = 1, by Wynn's epsilon algorithm.

    A difference of exactly zero counts as `tiny`, which carries a sum that has converged through unchanged.
    """
    m, n = degrees
    partial_sums = [0 * terms[0]] * max(n - m, 0) + list(itertools.accumulate(terms[: m + n + 1]))
    before, column = [0] * (2 * n + 2), partial_sums[-2 * n - 1 :]
    for index in range(2 * n):
        gaps = (high - low for low, high in itertools.pairwise(column))
        least = 1 / tiny if index % 2 else tiny  # odd columns hold reciprocals
        before, column = (
            column,
            [earlier + 1 / np.where(gap == 0, least, gap) for earlier, gap in zip(before[1:], gaps, strict=False)],
        )
    return column[0]


def _scatter(j: int, seed: int) -> int:
    """Whole numbers from -50 to 50 that follow no pattern in j that an approximant could take up."""
    return pow(seed, j + 2, 101) - 50 or 1


class _PadeSum(_GuardedSum):
    """Terms that vanish, or fall exactly geometrically, make the table of approximants singular.

    So each term is moved by about its rounding error. Two such moves also show the approximant's own error.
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
        largest = self.largest(lambda *at: self.at(*at, derivative, rough=True), x, parameters)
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
        terms = form.in_doubles(x, parameters, derivative, self.parts)
        size = sum(np.abs(term) + error for term, error in terms)
        scale = np.where(size == 0, 1.0, size)
        moves = [error / scale + 1e-15 for _, error in terms]
        first, second, third = (
            size
            * _pade(
                [term / scale + moves[j] * _scatter(j, seed) / 50 for j, (term, _) in enumerate(terms)],
                self.degrees,
                1e-17,
            )
            for seed in (2, 3, 7)
        )
        spread = np.maximum(np.abs(first - second), np.abs(first - third))
        return first, np.maximum(3 * spread, terms[0][1])

    def in_decimals(self, form: _Form, x: Any, parameters: Sequence[Decimal], derivative: int) -> Any:
        terms = [np.broadcast_to(term, x.shape) for term in form.in_decimals(x, parameters, derivative, self.parts)]
        size = sum(np.abs(term) for term in terms) + Decimal(0)
        scale = np.where(size == 0, Decimal(1), size)
        tiny = Decimal(10) ** (4 - decimal.getcontext().prec)
        return size * _pade([term / scale + tiny * _scatter(j, 2) for j, term in enumerate(terms)], self.degrees, tiny)
