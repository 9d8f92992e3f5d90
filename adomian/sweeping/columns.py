"""The columns that end every sweep's table, by which its CSV files are also known."""

import codecs
import re
from pathlib import Path

STATUS_COLUMNS = ("state", "states", "status", "note")

_LONGEST_HEADING = 1 << 16  # bytes


def is_sweep_csv(path: Path) -> bool:
    """CSV has no comments to carry the usual mark, so our files are known by their last headings.

    A spreadsheet that saves one again may change the line ends, the encoding, the quotes and the separator.
    """
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(_LONGEST_HEADING)
    except OSError:
        return False
    encoding = "utf-16" if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    first_line = re.split(r"[\r\n]", start.decode(encoding, errors="replace"), maxsplit=1)[0]
    headings = [heading.strip('"').rstrip("_") for heading in re.split(r"[,;\t]", first_line)]
    return tuple(headings[1:][-len(STATUS_COLUMNS) :]) == STATUS_COLUMNS
