"""The table of a sweep as CSV and as JSON."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from adomian.files import MARK
from adomian.report.spreadsheets import Cell, csv_of
from adomian.version import __version__

Row = Mapping[str, Cell]

OWN_COLUMNS = ("state", "states", "status", "note")


def csv_text(rows: Sequence[Row]) -> str:
    """A heading and then the rows, with nothing else that a reader would have to skip."""
    return csv_of([rows[0].keys(), *(map(_finite, row.values()) for row in rows)])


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
