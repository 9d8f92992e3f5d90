"""A report as Markdown with mathematics, for a notebook."""

import re
from collections.abc import Sequence

from adomian.printing import as_latex
from adomian.report.blocks import Block, DisplayedFormula, Preformatted, Table, TableCell
from adomian.report.latex import in_latex
from adomian.report.text import LONGEST_FORMULA

_LONGEST_LATEX = 3 * LONGEST_FORMULA  # LaTeX takes about three characters for each one of text


def as_markdown(blocks: Sequence[Block]) -> str:
    return "\n\n".join(map(_block, blocks))


def _block(block: Block) -> str:
    if isinstance(block, Preformatted):
        longest_run = max(map(len, re.findall("`+", block.text)), default=0)
        fence = "`" * (longest_run + 3)
        return f"{fence}\n{block.text.rstrip()}\n{fence}"
    if isinstance(block, DisplayedFormula):
        latex = as_latex(block.formula)
        shown = rf"$\displaystyle {latex}$" if len(latex) <= _LONGEST_LATEX else "(too long to show)"
        return f"{_cell(block.lead)} {shown}"
    if isinstance(block, Table):
        return _table(block)
    return _cell(block)


def _table(table: Table) -> str:
    count = max(map(len, table.all_rows), default=0)
    heading, *rows = ("| " + " | ".join(map(_cell, row)) + " |" for row in (table.heading or [""] * count, *table.rows))
    rule = "|" + "".join(":--|" if column in table.flush_left else "--:|" for column in range(count))
    return "\n".join([_cell(table.caption), "", heading, rule, *rows])


def _cell(cell: TableCell) -> str:
    return in_latex(cell, _escaped)


def _escaped(text: str) -> str:
    return re.sub(r"[^\w\s.,;:%'-]|_|\n", lambda found: f"&#{ord(found[0])};", text)
