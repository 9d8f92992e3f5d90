"""Terms that are too long to read as formulas, as tables of their integer coefficients."""

import math
import textwrap
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.terms import CONSTANT, Term
from adomian.printing import as_latex
from adomian.report.metrics import width
from adomian.report.pieces import raised, shape_latex

_MOST_ROWS = 18  # in one block; a page may end between blocks
_CELL_PADDING = 8.0
_FOOTNOTE_SCALE = 0.86
_MARGIN = 8.0


@dataclass(frozen=True)
class CoefficientTable:
    """Each block is a list of rows, which hold `across` pairs of a monomial and its coefficient."""

    across: int
    runs_on: bool  # whether some coefficient takes several rows
    blocks: list[list[list[tuple[str, str]]]]


def coefficient_table(term: Term, x: sp.Symbol, line_width: float) -> CoefficientTable | None:
    """None where a monomial alone leaves no room for digits."""
    generators = list(map(as_latex, term.generators))
    entries = []
    for shape, monomials in term.groups.items():
        varying = "" if shape == CONSTANT else shape_latex(shape, x)
        for exponents, number in sorted(monomials.items()):
            factors = [*map(_factor, term.generators, generators, exponents), varying]
            entries.append((" ".join(filter(None, factors)) or "1", str(number)))
    room = line_width - _MARGIN
    monomial_width = _FOOTNOTE_SCALE * max(width(text) for text in ("m_i", *dict(entries))) + 2 * _CELL_PADDING
    most_digits = int((room - monomial_width) / (_FOOTNOTE_SCALE * width("0"))) - 2
    if most_digits < 10:
        return None
    longest = min(most_digits, max(2, *(len(number) for _, number in entries)))
    across = max(1, int(room / (monomial_width + _FOOTNOTE_SCALE * width("0") * (longest + 1))))
    across = min(across, len(entries))
    cells = [
        (f"${monomial}$" if index == 0 else "", f"${digits}$")
        for monomial, number in entries
        for index, digits in enumerate(textwrap.wrap(number, most_digits, break_on_hyphens=False))
    ]
    blocks = []
    rows = math.ceil(len(cells) / across)
    per_block = across * math.ceil(rows / math.ceil(rows / _MOST_ROWS))
    for start in range(0, len(cells), per_block):
        block = cells[start : start + per_block]
        height = math.ceil(len(block) / across)
        block += [("", "")] * (height * across - len(block))
        blocks.append([block[row::height] for row in range(height)])
    return CoefficientTable(across, len(cells) > len(entries), blocks)


def _factor(generator: sp.Expr, latex: str, power: int) -> str:
    bare = generator.is_Symbol or (power == 1 and not generator.is_number)
    return raised(latex if bare else f"[{latex}]", power)
