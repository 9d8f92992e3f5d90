"""Chebyshev interpolation of one part of a thin shell's term, to the precision of doubles."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from adomian.algebra.precision import flint_bits

NODES = 26
_NEGLIGIBLE = 2e-15  # a Chebyshev coefficient, relative to the largest; the transform's own rounding is just below
_LARGEST_LAST_COEFFICIENT = 1e-13  # above it, the nodes do not resolve the part
_DIGITS = 16
_BITS = 128  # nothing cancels any more


class LocalPolynomial(NamedTuple):
    """delta^delta_power * 10^decimal_exponent * sum of integer * e^i t^j."""

    delta_power: int
    decimal_exponent: int
    integers: dict[tuple[int, int], int]


def interpolated(values: list[list[arb]], deltas: NDArray | None) -> LocalPolynomial | None:
    """From values by thickness and position, which may be outside the range of doubles.

    Each axis has NODES of Chebyshev's nodes, or just one. The result is None if they do not resolve the values.
    """
    delta_power = 0
    if deltas is not None:
        thinnest, next_thinnest = (max(abs(each.mid()) for each in row) for row in values[:2])
        delta_power = round(float((next_thinnest / thinnest).log()) / math.log(deltas[1] / deltas[0]))
    with flint_bits(_BITS):
        divisors = [arb(1)] if deltas is None else [arb(delta) ** delta_power for delta in deltas]
        largest = max(abs(each.mid()) for each in values[-1]) / divisors[-1]
        magnitude = math.floor(float(largest.log()) / math.log(10))
        scales = [1 / (divisor * arb(10) ** magnitude) for divisor in divisors]
        samples = np.array([[float(each * scale) for each in row] for row, scale in zip(values, scales, strict=True)])

    in_chebyshev = _transform(samples.shape[0]) @ samples @ _transform(samples.shape[1]).T
    sizes = np.abs(in_chebyshev) / np.abs(in_chebyshev).max()
    if max(sizes[NODES - 2 :].max(initial=0), sizes[:, NODES - 2 :].max(initial=0)) > _LARGEST_LAST_COEFFICIENT:
        return None
    by_e, by_t = (_chebyshev_to_powers(count) for count in samples.shape)
    coefficients = by_e.T @ np.where(sizes > _NEGLIGIBLE, in_chebyshev, 0) @ by_t
    integers = {
        (int(i), int(j)): round(coefficients[i, j] * 10**_DIGITS)
        for i, j in zip(*np.nonzero(coefficients), strict=True)
    }
    return LocalPolynomial(delta_power, magnitude - _DIGITS, integers)


@cache
def _transform(count: int) -> NDArray:
    """From the values at Chebyshev's nodes to the coefficients of T_0, T_1, ..."""
    return np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(count), count - 1))


@cache
def _chebyshev_to_powers(count: int) -> NDArray:
    """Row n holds the coefficients of T_n."""
    rows = np.eye(count)
    for n in range(2, count):
        rows[n] = 2 * np.roll(rows[n - 1], 1) - rows[n - 2]
    return rows
