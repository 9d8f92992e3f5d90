"""Adomian polynomials as the algebra leaves them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from adomian.algebra.budget import Budget, OverBudget
from adomian.algebra.polynomials import collected
from adomian.algebra.ring import Element

_MOST_POLYNOMIALS_SHOWN = 8
_MOST_COEFFICIENTS_SHOWN = 30


@dataclass(frozen=True)
class PolynomialSet:
    rate: sp.Expr
    polynomials: Sequence[Element]
    components: Sequence[Sequence[sp.Symbol]]  # u_0, u_1, ... of each unknown
    max_seconds: float = math.inf  # for each printed form

    @cached_property
    def later_components(self) -> frozenset[sp.Symbol]:
        """All but u_0. The polynomials are polynomial in these."""
        return frozenset(symbol for symbols in self.components for symbol in symbols[1:])

    def expression(self, polynomial: Element) -> sp.Expr:
        return collected(polynomial, self.later_components)

    def within_budget(self) -> Iterator[Element]:
        """Each polynomial in turn, for as long as there is time to print it."""
        budget = Budget(self.max_seconds)
        for n, polynomial in enumerate(self.polynomials):
            try:
                budget.permit()
            except OverBudget as limit:
                raise limit.explained(n - 1) from None
            yield polynomial

    def first_few(self) -> list[Element]:
        """Those that fit on a screen."""
        shown = []
        for polynomial in self.polynomials[:_MOST_POLYNOMIALS_SHOWN]:
            if len(polynomial.polynomial) > _MOST_COEFFICIENTS_SHOWN:
                break
            shown.append(polynomial)
        return shown
