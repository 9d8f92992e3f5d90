"""The classic Adomian series of a claim's subject, as formulas."""

from collections.abc import Iterator

import sympy as sp

from adomian.algebra.terms import compact
from adomian.auditing.claim import Claim
from adomian.comparison.decompositions import derive_within, last_order
from adomian.decomposition import Method, series_of
from adomian.errors import AdomianError
from adomian.problem import Problem

_SECONDS = 60.0
_FIRST_ORDER = 3  # that is derived at once, and always compared


class PartialSums:
    """It is derived as far as it is read."""

    def __init__(self, problem: Problem, subject: sp.Expr, starts: dict[str, sp.Expr]) -> None:
        self.problem, self.subject, self._starts = problem, subject, starts
        self._derive(_FIRST_ORDER)

    def _derive(self, order: int) -> None:
        self.derived = derive_within(self.problem, order, Method(start=self._starts), _SECONDS)
        self._quantity = series_of(self.derived, self.subject)
        self._named = self.derived.named_derivatives()
        self._terms: dict[int, dict[sp.Symbol, sp.Expr]] = {}

    def extend_to(self, order: int) -> None:
        if order > last_order(self.derived):
            self._derive(order)

    @property
    def formula(self) -> sp.Expr:
        """The subject in terms of sums. Mostly it is one sum, and nothing more."""
        return self._quantity.formula

    def size(self, n: int) -> int:
        """The number of coefficients that component n adds."""
        self.extend_to(n)
        return sum(len(terms[n].polynomial) for terms in self._quantity.sums.values() if terms[n])

    def term(self, n: int) -> dict[sp.Symbol, sp.Expr]:
        """What component n adds to each sum in `formula`."""
        self.extend_to(n)
        if n not in self._terms:
            sums, x = self._quantity.sums.items(), self.problem.variable
            self._terms[n] = {name: compact(terms[n]).as_expression(x).xreplace(self._named) for name, terms in sums}
        return self._terms[n]

    def total(self, order: int) -> sp.Expr:
        self.extend_to(order)
        terms = [self.term(n) for n in range(order + 1)]
        return self.formula.xreplace({name: sp.Add(*(term[name] for term in terms)) for name in terms[0]})

    def candidates(self, claim: Claim) -> Iterator[tuple[int, sp.Expr]]:
        """Each order with its partial sum, until they have more coefficients than the claim has room for."""
        room = claim.size
        try:
            for n in range(room + _FIRST_ORDER + 1):
                room -= max(self.size(n), 2)
                if room < 0 and n > _FIRST_ORDER:
                    return
                yield n, self.total(n)
        except AdomianError:
            return  # over the budget
