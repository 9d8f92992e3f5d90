"""Blocks as plain text, Markdown and LaTeX; records as JSON; rows as CSV."""

import dataclasses
import json
import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from adomian.printing import as_latex
from adomian.problem import Relation
from adomian.report.cells import Block, Cell, Formula, Table, formula_text, in_latex, in_text, parts_of
from adomian.report.displays import Displays, side
from adomian.report.metrics import width
from adomian.report.rendering import Folder, render
from adomian.report.spreadsheets import csv_of

_COLUMNS = 100
LONGEST_FORMULA = 1200  # characters, on a terminal or in a notebook
_CELL_PADDING, _FOOTNOTE_SCALE, _LETTER_WIDTH = 8.0, 0.86, 5.2
_ROWS_PER_BLOCK = 30  # a page may end between blocks


def as_plain_text(blocks: Sequence[Block]) -> str:
    pieces = [_plain(block) for block in blocks]
    joints = ["\n" if isinstance(block, Formula) else "\n\n" for block in blocks]
    return "".join(joint + piece for joint, piece in zip(joints, pieces, strict=True)).lstrip("\n")


def _plain(block: Block) -> str:
    if isinstance(block, Formula):
        text = formula_text(block.expression if block.left is None else Relation(block.left, block.expression))
        return f"  {in_text(block.lead)} {text[:LONGEST_FORMULA]}{' ...' * (len(text) > LONGEST_FORMULA)}"
    if not isinstance(block, Table):
        return _wrapped(block)
    rows = [[in_text(cell) for cell in row] for row in (block.heading, *block.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  " + "  ".join(map(str.rjust, row, widths)) for row in rows)
    return "\n".join([_wrapped(block.caption), *(line.rstrip() for line in lines)])


def _wrapped(phrase: Cell) -> str:
    text = "".join(c if c.isprintable() else " " for c in in_text(phrase)).replace(" = ", "\0=\0")
    return textwrap.fill(text, _COLUMNS, break_long_words=False, break_on_hyphens=False).replace("\0", " ")


def as_markdown(blocks: Sequence[Block]) -> str:
    return "\n\n".join(map(_markdown, blocks))


def _markdown(block: Block) -> str:
    def spelled(cell: Cell) -> str:
        return in_latex(cell, lambda text: re.sub(r"[^\w\s.,;:%'-]|_|\n", lambda found: f"&#{ord(found[0])};", text))

    if isinstance(block, Formula):
        latex = as_latex(block.expression if block.left is None else Relation(block.left, block.expression))
        shown = rf"$\displaystyle {latex}$" if len(latex) <= 3 * LONGEST_FORMULA else "(too long to show)"
        return f"{spelled(block.lead)} {shown}"
    if not isinstance(block, Table):
        return spelled(block)
    heading, *rows = ("| " + " | ".join(map(spelled, row)) + " |" for row in (block.heading, *block.rows))
    return "\n".join([spelled(block.caption), "", heading, "|" + "--:|" * len(block.heading), *rows])


@dataclass(frozen=True)
class _LatexBlock:
    """Words, followed by a display or by tabulars. Each tabular is its heading, its rows and its footer."""

    text: str
    display: str = ""
    tabulars: tuple[tuple[list[str], list[list[str]], list[list[str]]], ...] = ()


def as_latex_source(
    template: str, blocks: Sequence[Block], displays: Displays, templates: Folder, **context: object
) -> str:
    typeset = [_latex(block, displays) for block in blocks]
    return render(f"latex/{template}.tex.j2", templates, blocks=typeset, label=displays.label, **context)


def _latex(block: Block, displays: Displays) -> _LatexBlock:
    if isinstance(block, Formula):
        sides = [side(each) for each in (block.left, block.expression) if each is not None]
        return _LatexBlock(in_latex(block.lead), displays.equation(block.name, *sides))
    if not isinstance(block, Table):
        return _LatexBlock(in_latex(block))
    tabulars = []
    for columns in _column_groups(block, displays.line_width):
        heading, *rows = ([in_latex(row[i]) for i in columns] for row in (block.heading, *block.rows))
        body, footer = rows[: len(rows) - block.footer], rows[len(rows) - block.footer :]
        for start in range(0, len(body), _ROWS_PER_BLOCK):
            is_last = start + _ROWS_PER_BLOCK >= len(body)
            tabulars.append((heading, body[start : start + _ROWS_PER_BLOCK], footer * is_last))
    return _LatexBlock(in_latex(block.caption), tabulars=tuple(tabulars))


def _column_groups(table: Table, line_width: float) -> list[list[int]]:
    """A table that is too wide is cut into several, which each repeat the first column."""
    widths = [max(map(_width, column)) + _CELL_PADDING for column in zip(table.heading, *table.rows, strict=True)]
    groups = [[0]]
    for index in range(1, len(widths)):
        if groups[-1][1:] and sum(widths[i] for i in (*groups[-1], index)) > line_width:
            groups.append([0])
        groups[-1].append(index)
    return groups


def _width(cell: Cell) -> float:
    sizes = (_LETTER_WIDTH * len(p) if isinstance(p, str) else width(in_latex(p).strip("$")) for p in parts_of(cell))
    return _FOOTNOTE_SCALE * sum(sizes)


def as_json(record: Any, **more: object) -> str:
    """Strict JSON, so a number that is not finite is the text "inf" or "nan"."""
    return json.dumps(_plain_data(record) | {"remarks": record.remarks} | more, indent=2, allow_nan=False)


def _plain_data(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        names = (field.name for field in dataclasses.fields(value) if not field.name.startswith("_"))
        return {name: _plain_data(getattr(value, name)) for name in names}
    if isinstance(value, sp.Expr | Relation):
        return formula_text(value)
    if isinstance(value, Mapping):
        return {key: _plain_data(entry) for key, entry in value.items()}
    if isinstance(value, tuple | list):
        return [_plain_data(entry) for entry in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def as_csv(rows: Iterable[Sequence[str | float | None]]) -> str:
    return csv_of([" ".join(each.splitlines()) if isinstance(each, str) else each for each in row] for row in rows)
