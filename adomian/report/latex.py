"""A report as LaTeX that needs only amsmath, and keeps within a line width."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from adomian.printing import as_latex, latex_decimal, latex_unit, prose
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
from adomian.report.displays import Displays, side
from adomian.report.metrics import width
from adomian.report.rendering import Folder, render

# Tables are set in \footnotesize, with 4 pt on either side of a cell.
_FOOTNOTE_SCALE = 0.86
_CELL_PADDING = 8.0
_LETTER_WIDTH = 5.2
_ROWS_PER_TABULAR = 30  # a page may end between two tabulars

Escape = Callable[[str], str]
_Rows = list[list[str]]


@dataclass(frozen=True)
class _LatexBlock:
    """Words, followed by a display or by tabulars. Each tabular is its heading, its rows and its footer."""

    text: str
    display: str = ""
    tabulars: tuple[tuple[list[str], _Rows, _Rows], ...] = ()
    alignments: tuple[str, ...] = ()  # of each tabular, such as "lrr"


def as_latex_source(
    template: str, blocks: Sequence[Block], displays: Displays, templates: Folder, *, heading: str, is_section: bool
) -> str:
    typeset = [_block(block, displays) for block in blocks if not isinstance(block, Preformatted)]
    name = f"latex/{template}.tex.j2"
    return render(name, templates, blocks=typeset, label=displays.label, heading=heading, is_section=is_section)


def in_latex(cell: TableCell, escape: Escape = prose) -> str:
    return "".join(_part(part, escape) for part in parts_of(cell)).replace("$ = $", " = ")


def _part(part: PhrasePart, escape: Escape) -> str:
    if isinstance(part, str):
        return _words(part, escape)
    if isinstance(part, Unit):
        return latex_unit(part.text, partial(_words, escape=escape))
    if isinstance(part, Numeral):
        return _numeral(part, escape)
    return f"${as_latex(part)}$"


def _words(text: str, escape: Escape) -> str:
    """Escaping strips the spaces at the ends, which set the words apart from their neighbours."""
    if text.strip() in ("", "="):
        return text
    before = " " if text.startswith(" ") else ""
    after = " " if text.endswith(" ") else ""
    return before + escape(text.strip()) + after


def _numeral(numeral: Numeral, escape: Escape) -> str:
    if not math.isfinite(numeral.value):
        return numeral.figures
    figures = latex_decimal(numeral.figures)
    if numeral.percent and not numeral.bare:
        return rf"${figures}\%$"
    if numeral.unit.startswith("1/"):  # 0.5 1/s would read as 0.51/s
        reciprocal = numeral.unit.removeprefix("1/")
        unit = f"{reciprocal}^-1" if reciprocal.isalpha() else f"/{reciprocal}"
        return rf"${figures}\,$" + _part(Unit(unit), escape)
    if numeral.unit:
        return rf"${figures}\,$" + _part(Unit(numeral.unit), escape)
    return f"${figures}$"


def _block(block: Block, displays: Displays) -> _LatexBlock:
    if isinstance(block, DisplayedFormula):
        sides = [side(each) for each in (block.left, block.expression) if each is not None]
        return _LatexBlock(in_latex(block.lead), displays.equation(block.name, *sides))
    if isinstance(block, Table):
        return _table(block, displays.line_width)
    return _LatexBlock(in_latex(block))


def _table(table: Table, line_width: float) -> _LatexBlock:
    tabulars, alignments = [], []
    for columns in _column_groups(table, line_width):
        heading = [in_latex(table.heading[column]) for column in columns] if table.heading else []
        rows = [[in_latex(row[column]) for column in columns] for row in table.rows]
        body_size = len(rows) - table.footer
        for start in range(0, body_size, _ROWS_PER_TABULAR):
            end = min(start + _ROWS_PER_TABULAR, body_size)
            footer = rows[body_size:] if end == body_size else []
            tabulars.append((heading, rows[start:end], footer))
            alignments.append("".join("l" if column in table.flush_left else "r" for column in columns))
    return _LatexBlock(in_latex(table.caption), tabulars=tuple(tabulars), alignments=tuple(alignments))


def _column_groups(table: Table, line_width: float) -> list[list[int]]:
    """A table that is too wide is cut into several, which each repeat the first column."""
    widths = [max(map(_cell_width, column)) + _CELL_PADDING for column in zip(*table.all_rows, strict=True)]
    groups = [[0]]
    for column in range(1, len(widths)):
        if len(groups[-1]) > 1 and sum(widths[each] for each in groups[-1]) + widths[column] > line_width:
            groups.append([0])
        groups[-1].append(column)
    return groups


def _cell_width(cell: TableCell) -> float:
    total = 0.0
    for part in parts_of(cell):
        total += _LETTER_WIDTH * len(part) if isinstance(part, str) else width(in_latex(part).replace("$", ""))
    return _FOOTNOTE_SCALE * total
