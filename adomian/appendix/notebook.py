"""Short displays for Jupyter."""

from collections.abc import Sequence

import sympy as sp

from adomian.algebra.ring import Element
from adomian.appendix.page import series_side
from adomian.decomposition.recursion import Decomposition
from adomian.printing import as_latex, latex_name
from adomian.report.pieces import joined

_MOST_COEFFICIENTS = 14
_MOST_TERMS = 5
_ROOM = 1e4  # MathJax scrolls


def aligned(rows: Sequence[tuple[str, str]]) -> str:
    body = r" \\ ".join(f"{left} &= {right}" for left, right in rows)
    return rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"


def series_display(decomposition: Decomposition) -> str:
    x, count = decomposition.problem.variable, decomposition.order + 1
    rows = [(latex_name(name), _cut(series[:count], x)) for name, series in decomposition.components.items()]
    for name, quantity in decomposition.quantities.items():
        value = _cut(quantity.terms[:count], x) if quantity.terms else as_latex(decomposition.problem.quantities[name])
        rows.append((latex_name(name), value))
    return aligned(rows)


def _cut(series: Sequence[Element], x: sp.Symbol) -> str:
    terms = [element for element in series if element]
    shown = terms[:_MOST_TERMS]
    while sum(len(element.polynomial) for element in shown) > _MOST_COEFFICIENTS:
        shown.pop()
    if terms and not shown:
        return r"\cdots"
    return joined(series_side(shown, x)(_ROOM)) + r" + \cdots" * (len(shown) < len(terms))
