"""How the components are summed: plainly, with convergence control, or as a Pade approximant in the marker."""

from dataclasses import dataclass

import sympy as sp

from adomian.appendix.page import Page
from adomian.decomposition.control import control_weight
from adomian.printing import as_latex
from adomian.problem import Jet
from adomian.report.displays import side
from adomian.report.pieces import FormulaPrinter

_MOST_CONTROLLED_TERMS = 3  # enough to show the pattern


@dataclass(frozen=True)
class ControlPart:
    value: str  # of h; empty where it stays a symbol
    first_terms: list[str]  # in the components of the recursion


def control_part(page: Page) -> ControlPart | None:
    h = page.derived.method.control
    if h is None:
        return None
    count, y = min(page.derived.order, _MOST_CONTROLLED_TERMS), page.letters.generic
    plain = {j: Jet.of(f"y#{j}") for j in range(1, count + 1)}
    printer = FormulaPrinter({symbol: rf"\bar{{{y}}}_{{{j}}}" for j, symbol in plain.items()})
    first_terms = []
    for m in plain:
        term = sp.Add(*(control_weight(m, j, h) * plain[j] for j in range(1, m + 1)))
        end = "." if m == count else ","
        first_terms.append(page.displays.equation(f"controlled-{m}", f"{y}_{{{m}}}", side(term, printer), end=end))
    return ControlPart("" if isinstance(h, sp.Symbol) else as_latex(h), first_terms)


def total(page: Page, name: str) -> str:
    """The sum of the terms of `name`, or their Pade approximant."""
    order, n = page.derived.order, page.letters.index
    if page.derived.pade is None:
        return rf"\sum_{{{n}=0}}^{{{order}}} {page.notation.term(name, n)}"
    terms = [page.notation.term(name, index) for index in range(order + 1)]
    if len(terms) > 3:
        terms[1:-1] = [r"\ldots"]
    return f"{page.letters.pade}({', '.join(terms)})"
