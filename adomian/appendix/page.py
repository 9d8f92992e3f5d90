"""What every part of the appendix writes with."""

from collections.abc import Sequence

import sympy as sp

from adomian.algebra.ring import Element
from adomian.algebra.terms import compact
from adomian.appendix.notation import Notation
from adomian.decomposition.recursion import Decomposition
from adomian.report.displays import Displays, Side
from adomian.report.pieces import Splitter, summed

_SIGN_ROOM = 14.0


def series_side(series: Sequence[Element], x: sp.Symbol) -> Side:
    terms = [compact(element) for element in series if element]
    return lambda room: summed([Splitter(room - _SIGN_ROOM).term(term, x) for term in terms])


class Page:
    def __init__(self, decomposition: Decomposition, displays: Displays) -> None:
        self.derived, self.problem, self.scheme = decomposition, decomposition.problem, decomposition.scheme
        self.displays = displays
        self.notation = Notation(self.problem, [named.name for named in self.scheme.named_laws])
        self.letters = self.notation.letters
