"""Polynomials as their values on a grid of points, modulo many small primes, where products are pointwise.

Evaluation and interpolation are products with a Vandermonde matrix and with its inverse, one axis at a time. The
Chinese remainder theorem then gives the integer coefficients back. The arithmetic is in doubles, yet exact: residues
have 20 bits, so a sum of 4096 products of two still fits in 53.
"""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import sympy as sp
from flint import fmpz_mpoly, fmpz_mpoly_ctx
from numpy.typing import NDArray

LONGEST_AXIS = 4096
BITS_PER_PRIME = 19.9  # at least, for each of the first LONGEST_AXIS primes below _PRIMES_BELOW
_PRIMES_BELOW = 2**20
_TERMS_BEFORE_OVERFLOW = 15  # products of three residues in 64 bits
_VALUES_IN_CACHE = 16_000  # so many are summed at a time, to stay in the processor's cache
_LIMB_BITS = 16  # long integers are cut into limbs, so that matrix products can work on them
_LIMBS_PER_SUM = 3  # a sum of LONGEST_AXIS products of a residue and a limb has 48 bits

GridValues: TypeAlias = NDArray[np.uint32]  # by prime, and then by point


class Grid:
    """Holds polynomials with exponents strides[i] * (0 to sizes[i] - 1), and coefficients below 2^bits in size."""

    def __init__(self, strides: Sequence[int], sizes: Sequence[int], bits: int) -> None:
        self.strides, self.sizes, self.bits = tuple(strides), tuple(sizes), bits
        self._primes = _largest_primes(math.ceil((bits + 1) / BITS_PER_PRIME))
        self._moduli = np.array(self._primes)
        self._axes = [axis for axis, size in enumerate(sizes) if size > 1]
        lengths = {sizes[axis] for axis in self._axes}
        self._evaluation = {size: self._vandermonde(np.arange(size), size) for size in lengths}
        self._interpolation = {size: self._inverse_vandermonde(size) for size in lengths}

        self._modulus = math.prod(self._primes)
        cofactors = [self._modulus // prime for prime in self._primes]
        self._cofactor_limbs = _as_limbs(cofactors)
        self._cofactor_inverses = np.array(
            [pow(cofactor, -1, prime) for cofactor, prime in zip(cofactors, self._primes, strict=True)]
        )
        most_limbs = self._cofactor_limbs.shape[1] + 2  # the modulus is one prime longer than a cofactor
        self._limb_residues = self._vandermonde(np.array([2**_LIMB_BITS]), most_limbs)[:, 0]

    def values(self, polynomial: fmpz_mpoly) -> GridValues:
        monomials = polynomial.monoms()
        indices = [np.array([int(each[axis]) for each in monomials]) // self.strides[axis] for axis in self._axes]
        dense = np.zeros((len(self._primes), *(each.max() + 1 for each in indices)))
        positions = np.ravel_multi_index(indices, dense.shape[1:])
        dense.reshape(len(dense), -1)[:, positions] = self._residues(list(map(int, polynomial.coeffs())))
        return self._transformed(dense, self._evaluation).astype(np.uint32).reshape(len(self._primes), -1)

    def sum_of_products(
        self, terms: Sequence[tuple[int, GridValues, GridValues]], context: fmpz_mpoly_ctx
    ) -> fmpz_mpoly:
        """The polynomial whose values are the sum of weight * left * right."""
        shape = [self.sizes[axis] for axis in self._axes]
        residues = self._transformed(self._pointwise_sum(terms).reshape(-1, *shape), self._interpolation)
        is_present = residues.any(axis=0)
        indices = np.nonzero(is_present)
        exponents = np.zeros((len(indices[0]), len(self.sizes)), int)
        exponents[:, self._axes] = np.transpose(indices)
        monomials = map(tuple, (exponents * self.strides).tolist())
        return context.from_dict(dict(zip(monomials, self._integers(residues[:, is_present]), strict=True)))

    def _pointwise_sum(self, terms: Sequence[tuple[int, GridValues, GridValues]]) -> NDArray:
        total = np.zeros(terms[0][1].shape, np.uint64)
        weights = np.array([[weight % prime for prime in self._primes] for weight, _, _ in terms], np.uint64)
        primes_at_a_time = 1 + _VALUES_IN_CACHE // math.prod(self.sizes)
        for first in range(0, len(total), primes_at_a_time):
            rows = slice(first, first + primes_at_a_time)
            part, moduli = total[rows], self._moduli[rows, None].astype(np.uint64)
            for count, (_, left, right) in enumerate(terms, start=1):
                part += np.multiply(left[rows], right[rows], dtype=np.uint64) * weights[count - 1, rows, None]
                if count % _TERMS_BEFORE_OVERFLOW == 0 or count == len(terms):
                    part %= moduli
        return total

    def _residues(self, numbers: Sequence[int]) -> NDArray:
        """By prime, and then by number."""
        signs = np.array([[1 if number > 0 else -1] for number in numbers])
        limbs = signs * _as_limbs(list(map(abs, numbers)))
        return self._reduced(self._limb_residues[:, : limbs.shape[1]] @ limbs.T)

    def _integers(self, residues: NDArray) -> list[int]:
        """The inverse of `_residues`: the sum of cofactor * (residue/cofactor modulo its prime) over the primes."""
        multiples = self._reduced(residues * self._cofactor_inverses[:, None])
        limb_sums = (multiples.T.astype(float) @ self._cofactor_limbs).astype("<u8")
        # Each sum is several limbs long. Python's integers see to the carries.
        half, numbers = self._modulus // 2, []
        for limbs in limb_sums[..., None].view("<u2"):
            parts = (int.from_bytes(limbs[:, k].tobytes(), "little") << _LIMB_BITS * k for k in range(_LIMBS_PER_SUM))
            numbers.append((sum(parts) + half) % self._modulus - half)
        return numbers

    def _transformed(self, array: NDArray, matrices: dict[int, NDArray]) -> NDArray:
        """Apply one matrix along each axis. The axes take turns in front, and so end where they began."""
        for axis in self._axes:
            prime_count, length, *others = array.shape
            matrix = matrices[self.sizes[axis]][:, :, :length].transpose(0, 2, 1)
            product = array.reshape(prime_count, length, -1).transpose(0, 2, 1).astype(float) @ matrix
            array = self._reduced(product).reshape(prime_count, *others, -1)
        return array

    def _reduced(self, array: NDArray) -> NDArray:
        """Modulo the primes, which run along the first axis."""
        return array.astype(np.int64) % self._moduli.reshape(-1, *[1] * (array.ndim - 1))

    def _vandermonde(self, points: NDArray, count: int) -> NDArray:
        """By prime, point and power."""
        powers = np.ones((len(self._primes), len(points), count))
        for power in range(1, count):
            powers[:, :, power] = self._reduced(powers[:, :, power - 1] * points)
        return powers

    def _inverse_vandermonde(self, size: int) -> NDArray:
        """By prime, power and point: the coefficients of Lagrange's polynomials for the points 0 to size - 1."""
        points = np.arange(size)
        node_polynomial = np.zeros((len(self._primes), size + 1), np.int64)  # the product of all (z - point)
        node_polynomial[:, 0] = 1
        for point in range(size):
            node_polynomial = self._reduced(np.roll(node_polynomial, 1, axis=1) - point * node_polynomial)
        slopes = [(-1) ** (size - 1 - i) * math.factorial(i) * math.factorial(size - 1 - i) for i in range(size)]
        scales = np.array([[pow(slope % prime, -1, prime) for slope in slopes] for prime in self._primes])
        matrix, quotient = np.empty((len(self._primes), size, size)), np.zeros_like(scales)
        for power in reversed(range(size)):  # Horner's scheme divides by each (z - point) at once
            quotient = self._reduced(quotient * points + node_polynomial[:, power + 1, None])
            matrix[:, power] = self._reduced(quotient * scales)
        return matrix


def _largest_primes(count: int) -> list[int]:
    primes = [sp.prevprime(_PRIMES_BELOW)]
    while len(primes) < count:
        primes.append(sp.prevprime(primes[-1]))
    return primes


def _as_limbs(numbers: Sequence[int]) -> NDArray:
    """One row for each number, which must not be negative, with the lowest limb first."""
    count = max(numbers).bit_length() // _LIMB_BITS + 1
    packed = b"".join(number.to_bytes(count * _LIMB_BITS // 8, "little") for number in numbers)
    return np.frombuffer(packed, "<u2").reshape(-1, count).astype(float)
