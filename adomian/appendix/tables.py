"""Terms that are too long to read as formulas, as tables of their integer coefficients."""

import math
import textwrap
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.terms import CONSTANT, Term
from adomian.printing import as_latex, integer_text
from adomian.report.metrics import width
from adomian.report.pieces import raised, shape_latex

_MOST_ROWS = 18  # in one block; a page may end between blocks
_FEWEST_DIGITS = 10  # on one row; with less room, a coefficient would run on for too many
_CELL_PADDING = 8.0  # points, as the template sets it
_MARGIN = 8.0  # points, against the error of estimated widths
_FOOTNOTE_SCALE = 0.86  # the tables' font, against that of the text
_DIGIT_WIDTH = _FOOTNOTE_SCALE * width("0")

_Pair = tuple[str, str]  # a monomial and its coefficient


@dataclass(frozen=True)
class PrintedTable:
    """Each block is a list of rows, which hold `across` pairs of a monomial and its coefficient."""

    across: int
    runs_on: bool  # whether some coefficient takes several rows
    blocks: list[list[list[_Pair]]]


def coefficient_table(term: Term, x: sp.Symbol, line_width: float) -> PrintedTable | None:
    """None where a monomial alone leaves no room for digits."""
    pairs = _pairs(term, x)
    room = line_width - _MARGIN
    widest_monomial = max(width("m_i"), *(width(monomial) for monomial, _ in pairs))
    monomial_width = _FOOTNOTE_SCALE * widest_monomial + 2 * _CELL_PADDING
    most_digits = int((room - monomial_width) / _DIGIT_WIDTH) - 2  # a minus sign is as wide as two digits
    if most_digits < _FEWEST_DIGITS:
        return None
    longest = min(most_digits, max(2, *(len(number) for _, number in pairs)))
    pair_width = monomial_width + _DIGIT_WIDTH * (longest + 1)
    across = min(max(1, int(room / pair_width)), len(pairs))
    cells = []
    for monomial, number in pairs:
        first, *continued = textwrap.wrap(number, most_digits, break_on_hyphens=False)
        cells.append((f"${monomial}$", f"${first}$"))
        cells += [("", f"${digits}$") for digits in continued]
    return PrintedTable(across, runs_on=len(cells) > len(pairs), blocks=_blocks(cells, across))


def _pairs(term: Term, x: sp.Symbol) -> list[_Pair]:
    spellings = [as_latex(generator) for generator in term.generators]
    pairs = []
    for shape, monomials in term.groups.items():
        varying = "" if shape == CONSTANT else shape_latex(shape, x)
        for exponents, number in sorted(monomials.items()):
            factors = [*map(_factor, term.generators, spellings, exponents), varying]
            pairs.append((" ".join(filter(None, factors)) or "1", integer_text(number)))
    return pairs


def _factor(generator: sp.Expr, latex: str, power: int) -> str:
    if power and isinstance(generator, sp.exp | sp.tanh | sp.sech):
        return as_latex(generator**power)
    needs_no_brackets = generator.is_Symbol or (power == 1 and not generator.is_number)
    return raised(latex if needs_no_brackets else f"[{latex}]", power)


def _blocks(cells: list[_Pair], across: int) -> list[list[list[_Pair]]]:
    """Blocks of nearly equal height, each filled column by column."""
    rows = math.ceil(len(cells) / across)
    block_count = math.ceil(rows / _MOST_ROWS)
    cells_per_block = across * math.ceil(rows / block_count)
    blocks = []
    for start in range(0, len(cells), cells_per_block):
        block = cells[start : start + cells_per_block]
        height = math.ceil(len(block) / across)
        block += [("", "")] * (height * across - len(block))
        blocks.append([block[row::height] for row in range(height)])
    return blocks
