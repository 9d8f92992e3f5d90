"""Polynomials as their values on a grid of points, modulo many small primes, where products are pointwise.

The arithmetic is exact. Residues have 20 bits, so a sum of 4096 products of two still fits a double's 53.
"""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
import sympy as sp
from flint import fmpz_mpoly, fmpz_mpoly_ctx
from numpy.typing import NDArray

LONGEST_AXIS = 4096
BITS_PER_PRIME = 19.9  # at least, for each of the first LONGEST_AXIS primes below 2^20
_TERMS_BEFORE_OVERFLOW = 15  # products of three residues in 64 bits
_CACHED_VALUES = 16_000  # so many are summed at a time, to stay in the processor's cache
_LIMB = 16

Image = NDArray[np.uint32]  # by prime, and then by point


class Grid:
    """Holds polynomials with exponents strides[i] * (0 to sizes[i] - 1), and coefficients below 2^bits in size."""

    def __init__(self, strides: Sequence[int], sizes: Sequence[int], bits: int) -> None:
        self.strides, self.sizes, self.bits = tuple(strides), tuple(sizes), bits
        count = math.ceil((bits + 1) / BITS_PER_PRIME)
        self._primes = list(accumulate(range(count), lambda prime, _: sp.prevprime(prime), initial=2**20))[1:]
        self._moduli = np.array(self._primes)
        self._axes = [axis for axis, size in enumerate(sizes) if size > 1]
        lengths = {sizes[axis] for axis in self._axes}
        self._evaluation = {size: self._powers(np.arange(size), size) for size in lengths}
        self._interpolation = {size: self._lagrange(size) for size in lengths}
        self._modulus = math.prod(self._primes)
        cofactors = [self._modulus // prime for prime in self._primes]
        self._cofactors = _as_limbs(cofactors)
        self._inverses = np.array([pow(each, -1, prime) for each, prime in zip(cofactors, self._primes, strict=True)])
        self._limb_values = self._powers(np.array([2**_LIMB]), self._cofactors.shape[1] + 2)[:, 0]

    def image(self, polynomial: fmpz_mpoly) -> Image:
        numbers = list(map(int, polynomial.coeffs()))
        limbs = _as_limbs(list(map(abs, numbers))) * np.array([[1 if number > 0 else -1] for number in numbers])
        monomials = polynomial.monoms()
        places = [np.array([int(each[axis]) for each in monomials]) // self.strides[axis] for axis in self._axes]
        array = np.zeros((len(self._primes), *(each.max() + 1 for each in places)))
        flat = np.ravel_multi_index(places, array.shape[1:])
        array.reshape(len(array), -1)[:, flat] = self._reduced(self._limb_values[:, : limbs.shape[1]] @ limbs.T)
        return self._transformed(array, self._evaluation).astype(np.uint32).reshape(len(self._primes), -1)

    def sum_of_products(self, terms: Sequence[tuple[int, Image, Image]], context: fmpz_mpoly_ctx) -> fmpz_mpoly:
        """The polynomial whose image is the sum of weight * left * right."""
        total = np.zeros(terms[0][1].shape, np.uint64)
        weights = np.array([[weight % prime for prime in self._primes] for weight, _, _ in terms], np.uint64)
        step = 1 + _CACHED_VALUES // math.prod(self.sizes)
        for rows in (slice(start, start + step) for start in range(0, len(total), step)):
            values, moduli = total[rows], self._moduli[rows, None].astype(np.uint64)
            for index, (_, left, right) in enumerate(terms):
                values += np.multiply(left[rows], right[rows], dtype=np.uint64) * weights[index, rows, None]
                if (index + 1) % _TERMS_BEFORE_OVERFLOW == 0 or index + 1 == len(terms):
                    values %= moduli
        shape = [self.sizes[axis] for axis in self._axes]
        residues = self._transformed(total.reshape(-1, *shape), self._interpolation)
        present = residues.any(axis=0)
        places = np.nonzero(present)
        exponents = np.zeros((len(places[0]), len(self.sizes)), int)
        exponents[:, self._axes] = np.transpose(places)
        monomials = map(tuple, (exponents * self.strides).tolist())
        return context.from_dict(dict(zip(monomials, self._integers(residues[:, present]), strict=True)))

    def _integers(self, residues: NDArray) -> list[int]:
        """By the Chinese remainder theorem. The limbs' carries are left to Python's integers."""
        shares = self._reduced(residues * self._inverses[:, None])
        pieces = (shares.T.astype(float) @ self._cofactors).astype("<u8")[..., None].view("<u2")
        half = self._modulus // 2
        sums = (sum(int.from_bytes(row[:, k].tobytes(), "little") << _LIMB * k for k in range(3)) for row in pieces)
        return [(each + half) % self._modulus - half for each in sums]

    def _transformed(self, array: NDArray, matrices: dict[int, NDArray]) -> NDArray:
        """Apply one matrix along each axis. The axes take turns in front, and so end where they began."""
        for axis in self._axes:
            count, length, *others = array.shape
            matrix = matrices[self.sizes[axis]][:, :, :length].transpose(0, 2, 1)
            product = array.reshape(count, length, -1).transpose(0, 2, 1).astype(float) @ matrix
            array = self._reduced(product).reshape(count, *others, -1)
        return array

    def _reduced(self, array: NDArray) -> NDArray:
        return array.astype(np.int64) % self._moduli.reshape(-1, *[1] * (array.ndim - 1))

    def _powers(self, points: NDArray, count: int) -> NDArray:
        """By prime, point and power."""
        powers = np.ones((len(self._primes), len(points), count))
        for power in range(1, count):
            powers[:, :, power] = self._reduced(powers[:, :, power - 1] * points)
        return powers

    def _lagrange(self, size: int) -> NDArray:
        """By prime, power and point: the coefficients of the polynomial that is 1 at that point and 0 at the others."""
        points, master = np.arange(size), np.zeros((len(self._primes), size + 1), np.int64)
        master[:, 0] = 1
        for point in range(size):  # the product of all (z - point)
            master = self._reduced(np.roll(master, 1, axis=1) - point * master)
        values = [(-1) ** (size - 1 - i) * math.factorial(i) * math.factorial(size - 1 - i) for i in range(size)]
        scales = np.array([[pow(value % prime, -1, prime) for value in values] for prime in self._primes])
        matrix, quotient = np.empty((len(self._primes), size, size)), np.zeros_like(scales)
        for power in reversed(range(size)):  # divide by each (z - point) at once
            quotient = self._reduced(quotient * points + master[:, power + 1, None])
            matrix[:, power] = self._reduced(quotient * scales)
        return matrix


def _as_limbs(numbers: Sequence[int]) -> NDArray:
    count = max(numbers).bit_length() // _LIMB + 1
    packed = b"".join(number.to_bytes(2 * count, "little") for number in numbers)
    return np.frombuffer(packed, "<u2").reshape(-1, count).astype(float)
