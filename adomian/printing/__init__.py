"""Expressions as plain text that the parser reads back, and as LaTeX, both in the order an author would choose."""

from adomian.printing.latex import LatexPrinter, as_latex, latex_primes
from adomian.printing.latex_escapes import latex_name, latex_text, latex_unit, prose
from adomian.printing.numbers import integer_text, latex_decimal, number_text
from adomian.printing.ordering import ordered_factors, ordered_terms
from adomian.printing.text import as_text

__all__ = [
    "LatexPrinter",
    "as_latex",
    "as_text",
    "integer_text",
    "latex_decimal",
    "latex_name",
    "latex_primes",
    "latex_text",
    "latex_unit",
    "number_text",
    "ordered_factors",
    "ordered_terms",
    "prose",
]
