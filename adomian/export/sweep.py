"""The table of a sweep as CSV and as JSON."""

import csv
import io
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from adomian.export.files import MARK
from adomian.version import __version__

Cell = float | int | str | None
Row = Mapping[str, Cell]

OWN_COLUMNS = ("state", "states", "status", "note")
_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(rows: Sequence[Row]) -> str:
    """A heading and then the rows, with nothing else that a reader would have to skip."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_as_text, rows[0]))
    writer.writerows([_as_text(_finite(cell)) for cell in row.values()] for row in rows)
    return text.getvalue()


def json_text(title: str, rows: Sequence[Row], *, is_interrupted: bool) -> str:
    head = json.dumps({"generated_by": f"{MARK} {__version__}", "title": title, "interrupted": is_interrupted})
    lines = (json.dumps({name: _finite(cell) for name, cell in row.items()}) for row in rows)
    return head.removesuffix("}") + ', "rows": [\n' + ",\n".join(lines) + "\n]}\n"


def is_sweep_csv(path: Path) -> bool:
    """CSV has no comments to carry the usual mark, so our files are known by their last headings."""
    try:
        with path.open("rb") as file:
            return file.readline(1 << 16).replace(b"_", b"").endswith(f",{','.join(OWN_COLUMNS)}\n".encode())
    except OSError:
        return False


def _finite(cell: Cell) -> Cell:
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _as_text(cell: Cell) -> Cell:
    """A spreadsheet would run text that starts like a formula, unless an apostrophe precedes it."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_SIGNS) else cell
