"""Sums of products of FLINT polynomials, which is where a derivation spends its time."""

import math
from collections.abc import Sequence
from typing import TypeAlias

from flint import fmpz, fmpz_mpoly

from adomian.algebra.budget import Budget

_FEWEST_PAIRS_TO_PLAN = 2000  # with fewer pairs of terms, a product is quicker than any thought about it
_PAIRS_PER_DENSE_TERM = 50  # one term of a dense product costs FLINT about as much as so many pairs of terms
_BYTES_PER_TERM = 150  # beside the digits of its coefficient, and with its part of the exported text
_BITS_PER_BYTE_HELD = 4  # a coefficient is held twice

Product: TypeAlias = tuple[fmpz, fmpz_mpoly, fmpz_mpoly]  # weight * left * right


def size_of(polynomial: fmpz_mpoly) -> int:
    """About how many bytes a polynomial takes, judged by its middle coefficient."""
    count = len(polynomial)
    if count == 0:
        return 0
    return count * (_BYTES_PER_TERM + polynomial.coefficient(count // 2).bit_length() // _BITS_PER_BYTE_HELD)


def multiply(left: fmpz_mpoly, right: fmpz_mpoly, budget: Budget) -> fmpz_mpoly:
    """The product, if the budget has time and room for it."""
    pairs = len(left) * len(right)
    if pairs > _FEWEST_PAIRS_TO_PLAN:
        dense_terms = math.prod(int(a + b + 1) for a, b in zip(left.degrees(), right.degrees(), strict=True))
        work = min(pairs, _PAIRS_PER_DENSE_TERM * dense_terms)
        likely_terms = min(dense_terms, pairs // _PAIRS_PER_DENSE_TERM)  # most pairs fall on a term that is there
        budget.permit(work, likely_terms * size_of(left) / len(left))
    return left * right


def sum_of_products(terms: Sequence[Product], budget: Budget) -> fmpz_mpoly:
    """The sum of weight * left * right.

    Where only even powers of x occur, say, x^2 serves as the variable, which halves each dense product.
    """
    if max((len(left) - 1) * (len(right) - 1) for _, left, right in terms) > _FEWEST_PAIRS_TO_PLAN:
        strides = _common_strides([factor for _, left, right in terms for factor in (left, right)])
        if max(strides) > 1:
            deflated = [(weight, left.deflate(strides), right.deflate(strides)) for weight, left, right in terms]
            return _balanced_sum(deflated, budget).inflate(strides)
    return _balanced_sum(terms, budget)


def _common_strides(polynomials: Sequence[fmpz_mpoly]) -> list[int]:
    """For each generator, the greatest common divisor of all its exponents."""
    steps_and_shifts = [row for polynomial in polynomials for row in polynomial.deflation_index()]
    return [math.gcd(*map(int, column)) or 1 for column in zip(*steps_and_shifts, strict=True)]


def _balanced_sum(terms: Sequence[Product], budget: Budget) -> fmpz_mpoly:
    """Add in a tree, so that a long sum is not copied once for each of its terms."""
    if len(terms) > 1:
        half = len(terms) // 2
        return _balanced_sum(terms[:half], budget) + _balanced_sum(terms[half:], budget)
    weight, left, right = terms[0]
    short, long = sorted((left, right), key=len)
    if len(short) != 1:
        return multiply(left, right, budget) * weight
    if weight == 1 and short.is_one():
        return long
    return long * (short * weight)
