"""What every part of the appendix writes with."""

from collections.abc import Sequence

import sympy as sp

from adomian.algebra.budget import Budget
from adomian.algebra.ring import Element
from adomian.algebra.special import for_reading
from adomian.algebra.terms import Term, compact
from adomian.appendix.notation import Notation
from adomian.decomposition import Decomposition, SchemeName, readable
from adomian.decomposition.curved.decimals import with_decimals
from adomian.decomposition.curved.scheme import CurvedScheme
from adomian.printing import as_latex
from adomian.report.displays import Displays, Side, side
from adomian.report.pieces import Splitter, summed

_SIGN_ROOM = 14.0  # points
_MOST_COEFFICIENTS_TO_REARRANGE = 300  # a longer term is a table in any form, so it stays in exponentials


class Page:
    def __init__(self, decomposition: Decomposition, displays: Displays, budget: Budget) -> None:
        self.derived = decomposition
        self.problem = decomposition.problem
        self.scheme = decomposition.scheme
        self.displays = displays
        self.budget = budget
        self.notation = Notation(decomposition)
        self.letters = self.notation.letters
        self.is_shifted = decomposition.method.scheme is SchemeName.SHIFTED
        self.is_curved = isinstance(self.scheme, CurvedScheme)  # shifted, in a sphere, a cylinder or a shell
        self._terms: dict[int, tuple[Element, Term]] = {}  # by id; the element is held so that the id stays its own

    def reference(self, label: str) -> str:
        return rf"\eqref{{{self.displays.label(label)}}}"

    def abbreviations(self) -> list[str]:
        """One display for each, such as k = sqrt(gamma/(1 + alpha))."""
        last = len(self.derived.abbreviations) - 1
        return [
            self.displays.equation(
                f"abbreviation-{symbol}", as_latex(symbol), side(for_reading(meaning)), end="." if i == last else ","
            )
            for i, (symbol, meaning) in enumerate(self.derived.abbreviations.items())
        ]

    def term(self, element: Element) -> Term:
        """The element as it is printed: with its common factor in front, and in cosh and tanh where it can be."""
        if id(element) not in self._terms:
            self.budget.permit()
            is_short = len(element.polynomial) <= _MOST_COEFFICIENTS_TO_REARRANGE
            self._terms[id(element)] = element, readable(self.derived, element) if is_short else compact(element)
        return self._terms[id(element)][1]

    def size(self, element: Element) -> int:
        """How many coefficients it prints with, at most."""
        count = len(element.polynomial) if element else 0
        if self.is_shifted and 0 < count <= _MOST_COEFFICIENTS_TO_REARRANGE:
            return self.term(element).size
        return count

    def expression(self, element: Element) -> sp.Expr:
        return self.term(element).as_expression(self.problem.variable)

    def series_side(self, series: Sequence[Element]) -> Side:
        """The sum of the elements, as one side of an equation."""
        terms = [self.term(element) for element in series if element]
        x = self.problem.variable
        if self.is_curved:  # fitted coefficients are decimals, and are shown as such
            return lambda room: summed([side(with_decimals(term, x))(room - _SIGN_ROOM) for term in terms])
        return lambda room: summed([Splitter(room - _SIGN_ROOM).term(term, x) for term in terms])
