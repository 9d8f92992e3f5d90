"""Pade summation in the marker.

With the terms t_j and the partial sums s_j, the approximant [m/n] at epsilon = 1 is

    (q_0 s_m + q_1 s_(m-1) + ... + q_n s_(m-n))/(q_0 + q_1 + ... + q_n),

where the q_i solve the n equations sum of q_i t_(m+r-i) = 0, for r = 1 to n.
"""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from adomian.algebra.generators import vanishes
from adomian.decomposition.record import Decomposition

_LARGEST_DETERMINANT_TO_EXPAND = 6  # rows; a larger one has thousands of terms


def pade_degrees(order: int) -> tuple[int, int]:
    return order - order // 2, order // 2


def with_pade(derived: Decomposition) -> Decomposition:
    return replace(derived, method=replace(derived.method, pade=True), pade=pade_degrees(derived.order))


def pade_sum(terms: Sequence[sp.Expr], degrees: tuple[int, int]) -> sp.Expr:
    """The approximant as a formula. Where it is degenerate, as for a series that ends, a lower one is the same."""
    symbols = [sp.Dummy() if term != 0 else sp.S.Zero for term in terms]
    meanings = {symbol: term for symbol, term in zip(symbols, terms, strict=True) if term != 0}
    top, bottom = degrees
    for n in range(bottom, 0, -1):
        m = top + bottom - n
        equations = [[symbols[m + r - i] for i in range(n + 1)] for r in range(1, n + 1)]
        partial_sums = [sp.Add(*symbols[: m - i + 1]) for i in range(n + 1)]
        above, below = (sp.ImmutableMatrix([row, *equations]) for row in (partial_sums, [1] * (n + 1)))
        if n >= _LARGEST_DETERMINANT_TO_EXPAND and sp.S.Zero not in symbols[1:]:
            return sp.Determinant(above.xreplace(meanings)) / sp.Determinant(below.xreplace(meanings))
        weights = [below.cofactor(0, i, method="laplace") for i in range(n + 1)]
        denominator = sp.expand(sp.Add(*weights))
        if not vanishes(denominator, meanings):
            numerator = sp.Add(*(weight * total for weight, total in zip(weights, partial_sums, strict=True)))
            return (numerator / denominator).xreplace(meanings)
    return sp.Add(*terms)
