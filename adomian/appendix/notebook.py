"""Short displays for Jupyter."""

from collections.abc import Sequence

from adomian.algebra.ring import Element
from adomian.algebra.special import for_reading
from adomian.appendix.notation import named_functions
from adomian.decomposition import Decomposition, readable
from adomian.printing import as_latex, latex_name
from adomian.report.pieces import Pieces, Splitter, joined, summed

_MOST_COEFFICIENTS = 14
_MOST_COEFFICIENTS_TO_REARRANGE = 100  # the form in cosh and tanh is several times shorter than that in exponentials
_MOST_TERMS = 5
_ROOM = 1e4  # points; MathJax scrolls, so no line need be broken


def aligned(rows: Sequence[tuple[str, str]]) -> str:
    body = r" \\ ".join(f"{left} &= {right}" for left, right in rows)
    return rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"


def series_display(derived: Decomposition) -> str:
    rows = [(latex_name(name), _first_terms(derived, series)) for name, series in derived.components.items()]
    for name, quantity in derived.quantities.items():
        if quantity.terms:
            rows.append((latex_name(name), _first_terms(derived, quantity.terms)))
        elif name in derived.problem.quantities:
            rows.append((latex_name(name), as_latex(derived.problem.quantities[name])))
    rows += [(as_latex(symbol), as_latex(for_reading(meaning))) for symbol, meaning in derived.abbreviations.items()]
    rows += [(as_latex(function), as_latex(for_reading(function))) for function in named_functions(derived)]
    return aligned(rows)


def _first_terms(derived: Decomposition, series: Sequence[Element]) -> str:
    elements = [element for element in series[: derived.order + 1] if element]
    shown: list[Pieces] = []
    size = 0
    for element in elements[:_MOST_TERMS]:
        if len(element.polynomial) > _MOST_COEFFICIENTS_TO_REARRANGE:
            break
        term = readable(derived, element)
        size += term.size
        if size > _MOST_COEFFICIENTS:
            break
        shown.append(Splitter(_ROOM).term(term, derived.problem.variable))
    if len(shown) < len(elements):
        shown.append(r"\cdots")
    terms = joined(summed(shown))
    if derived.pade is None:
        return terms
    return rf"\text{{Padé}}_{{[{derived.pade[0]}/{derived.pade[1]}]}} \left[{terms}\right]"
