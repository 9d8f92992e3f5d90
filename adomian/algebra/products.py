"""Sums of products of FLINT polynomials, which is where a derivation spends its time."""

import math
from collections.abc import Sequence

from flint import fmpz, fmpz_mpoly

from adomian.algebra.budget import Budget

_SMALL = 2000  # products of terms below which planning costs more than it saves
_DENSE_COST = 50  # products of terms that one coefficient of a dense product is worth
_TERM_OVERHEAD = 150  # bytes, including the term's share of the exported text

Product = tuple[fmpz, fmpz_mpoly, fmpz_mpoly]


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


def sum_of_products(terms: Sequence[Product], budget: Budget) -> fmpz_mpoly:
    """The sum of weight * left * right.

    Where only even powers of x occur, say, x^2 serves as the variable, which halves each dense product.
    """
    if max((len(left) - 1) * (len(right) - 1) for _, left, right in terms) > _SMALL:
        steps = [step for _, *pair in terms for each in pair for step in each.deflation_index()]
        strides = [math.gcd(*map(int, column)) or 1 for column in zip(*steps, strict=True)]
        if max(strides) > 1:
            deflated = [(weight, left.deflate(strides), right.deflate(strides)) for weight, left, right in terms]
            return _balanced_sum(deflated, budget).inflate(strides)
    return _balanced_sum(terms, budget)


def _balanced_sum(terms: Sequence[Product], budget: Budget) -> fmpz_mpoly:
    """Add in a tree, so that a long sum is not copied once for each of its terms."""
    if len(terms) > 1:
        half = len(terms) // 2
        return _balanced_sum(terms[:half], budget) + _balanced_sum(terms[half:], budget)
    weight, left, right = terms[0]
    short, long = sorted((left, right), key=len)
    if len(short) == 1:
        return long if weight == 1 and short.is_one() else long * (short * weight)
    return multiply(left, right, budget) * weight
