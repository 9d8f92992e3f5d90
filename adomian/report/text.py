"""A report as plain text, for a terminal."""

import re
import textwrap
from collections.abc import Sequence

import sympy as sp

from adomian.expressions.atoms import Relation
from adomian.printing import as_text
from adomian.report.blocks import (
    Block,
    DisplayedFormula,
    Numeral,
    PhrasePart,
    Preformatted,
    Table,
    TableCell,
    Unit,
    parts_of,
)

LONGEST_FORMULA = 1200  # characters, on a terminal or in a notebook
_COLUMNS = 100


def as_plain_text(blocks: Sequence[Block]) -> str:
    lines: list[str] = []
    for before, block in zip([None, *blocks], blocks, strict=False):
        follows_its_words = isinstance(block, DisplayedFormula) and not isinstance(before, Preformatted)
        if lines and not follows_its_words:
            lines.append("")
        lines.append(_block(block))
    return "\n".join(lines)


def in_text(cell: TableCell) -> str:
    return "".join(map(_part, parts_of(cell)))


def formula_text(formula: sp.Expr | Relation) -> str:
    return re.sub(r"(\.\d+?)0+\b", r"\1", as_text(formula))  # SymPy pads a decimal that stands alone


def _part(part: PhrasePart) -> str:
    if isinstance(part, Unit):
        return part.text
    if isinstance(part, str | int | Numeral):
        return str(part)
    return formula_text(part)


def _block(block: Block) -> str:
    if isinstance(block, Preformatted):
        return block.text.rstrip("\n")
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, DisplayedFormula):
        text = formula_text(block.formula)
        if len(text) > LONGEST_FORMULA:
            text = f"{text[:LONGEST_FORMULA]} ..."
        return f"  {in_text(block.lead)} {text}" if block.lead else f"  {text}"
    return _paragraph(block)


def _table(table: Table) -> str:
    rows = [[in_text(cell) for cell in row] for row in table.all_rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [_paragraph(table.caption)] if table.caption else []
    for row in rows:
        cells = (
            cell.ljust(widths[column]) if column in table.flush_left else cell.rjust(widths[column])
            for column, cell in enumerate(row)
        )
        lines.append(("  " + "  ".join(cells)).rstrip())
    return "\n".join(lines)


def _paragraph(phrase: TableCell) -> str:
    text = "".join(character if character.isprintable() else " " for character in in_text(phrase))
    unbreakable = text.replace(" = ", "\0=\0")
    return textwrap.fill(unbreakable, _COLUMNS, break_long_words=False, break_on_hyphens=False).replace("\0", " ")
