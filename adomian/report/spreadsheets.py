"""CSV in which text stays text."""

import csv
import io
from collections.abc import Iterable

CsvValue = float | int | str | None


def as_csv(rows: Iterable[Iterable[CsvValue]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return stream.getvalue()


def _inert(value: CsvValue) -> CsvValue:
    """A spreadsheet would run text that starts like a formula, unless an apostrophe precedes it."""
    if isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))):
        return f"'{value}"
    return value
