"""Sums of products of FLINT polynomials, which is where a derivation spends its time."""

import math
from collections.abc import Sequence

from flint import fmpz, fmpz_mpoly

from adomian.algebra.budget import Budget

_SMALL = 2000  # products of terms below which planning costs more than it saves
_DENSE_COST = 50  # products of terms that one coefficient of a dense product is worth
_TERM_OVERHEAD = 150  # bytes, including the term's share of the exported text


def size_of(polynomial: fmpz_mpoly) -> int:
    """About how many bytes a polynomial takes."""
    count = len(polynomial)
    return count and count * (_TERM_OVERHEAD + polynomial.coefficient(count // 2).bit_length() // 4)


def multiply(left: fmpz_mpoly, right: fmpz_mpoly, budget: Budget) -> fmpz_mpoly:
    pairs = len(left) * len(right)
    if pairs > _SMALL:
        box = math.prod(int(a + b + 1) for a, b in zip(left.degrees(), right.degrees(), strict=True))
        work = min(pairs, _DENSE_COST * box)
        # Most products of terms fall on a monomial that is already there.
        budget.permit(work, min(box, pairs // _DENSE_COST) * size_of(left) / len(left))
    return left * right


def sum_of_products(terms: Sequence[tuple[fmpz, fmpz_mpoly, fmpz_mpoly]], budget: Budget) -> fmpz_mpoly:
    """The sum of weight * left * right."""
    return pairwise_sum([multiply(left, right, budget) * weight for weight, left, right in terms])


def pairwise_sum(polynomials: list[fmpz_mpoly]) -> fmpz_mpoly:
    """Add in a balanced tree, so that a long sum is not copied once for each of its terms."""
    if len(polynomials) == 1:
        return polynomials[0]
    half = len(polynomials) // 2
    return pairwise_sum(polynomials[:half]) + pairwise_sum(polynomials[half:])
