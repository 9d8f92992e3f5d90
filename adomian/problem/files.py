"""Read a problem file, however an editor saved it."""

import codecs
import os
import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from adomian.errors import AdomianError
from adomian.expressions.names import shown
from adomian.problem.model import Problem
from adomian.problem.parsing.arithmetic import MAX_DIGITS, MAX_NESTING
from adomian.problem.parsing.tokens import Source, decimal_comma

MAX_BYTES = 200_000
_MAX_LINE = 25_000
_DOTTED_KEY = re.compile(r"(?:\.[\w \t-]+){20}")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Damaged UTF-8, or a word in another code page: Windows-1252 would take either, and give other letters.
_NOT_WESTERN = re.compile(rb"[\xc2\xc3\xce\xcf][\x80-\xbf]|[\xe2\xef][\x80-\xbf]{2}|[\xa1-\xff]{4}")
_STRING_OR_COMMENT = "|".join(
    [r'"{3}[\s\S]*?(?:"{3}|\Z)', r"'{3}[\s\S]*?(?:'{3}|\Z)", r'"(?:[^"\\\n]|\\.)*"?', r"'[^'\n]*'?", "#.*"]
)
_KEY = r"(?<![^\s{,])(?=\w{0,64}[^\x00-\x7f])\w{1,64}(?=[^\S\n]*=)"
_REPAIRS = re.compile(
    rf"(?P<kept>{_STRING_OR_COMMENT})|(?P<curly>[“„][^\"“„\n]*?[”“](?=[^\S\n]*(?:[,\]}}#]|$)))|(?P<key>{_KEY})"
    r"|(?P<space>[^\S\n\t ]|[\u200b\ufeff]|^```\w*$)|(?P<minus>−)",
    re.MULTILINE,
)


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in the TOML file at `path`."""
    if not isinstance(path, str | os.PathLike):
        raise AdomianError(f"load takes the path of a problem file, but got {shown(path)}.")
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise AdomianError(f"Cannot read {path}: {reason}. Check the path; `adomian new` prints a file.") from None
    try:
        return Problem(**_table(_decoded(content)))
    except AdomianError as error:
        raise AdomianError(f"{path}: {error}") from None


def _decoded(content: bytes) -> str:
    if len(content) > MAX_BYTES:
        raise AdomianError(f"The file is larger than the limit of {MAX_BYTES // 1000} kB. Is it a problem file?")
    encodings = [encoding for mark, encoding in _MARKS.items() if content.startswith(mark)][:1]
    if not encodings and content.count(0) > len(content) // 4:  # UTF-16 with no mark
        encodings = ["utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"]
    western = [] if _NOT_WESTERN.search(content) else ["cp1252"]
    for encoding in encodings or ["utf-8-sig", *western]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in (text := text.rstrip("\0\x1a")):
            return re.sub(r"\r+\n|\r", "\n", text)
    raise AdomianError("The file is not text in UTF-8, UTF-16 or Windows-1252. Save it as plain text in UTF-8.")


def _repaired(match: re.Match[str]) -> str:
    """Outside strings, accept what word processors make: curly quotes, Greek keys, hard spaces and true minus signs."""
    text = match[0]
    spellings = {"curly": f'"{text[1:-1]}"', "key": f"'{text}'", "space": " ", "minus": "-"}
    return spellings.get(match.lastgroup or "", text)


def _table(text: str) -> dict[str, Any]:
    if max(map(len, text.split("\n"))) > _MAX_LINE:
        raise AdomianError(f"A line is longer than the limit of {_MAX_LINE} characters. Shorten it.")
    if _DOTTED_KEY.search(re.sub(_STRING_OR_COMMENT, "s", text)):  # tomllib takes quadratic time over these
        raise AdomianError("A dotted key nests deeper than the limit of 20 names. Shorten it.")
    text = _REPAIRS.sub(_repaired, text)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise _explained(str(error), text.split("\n")) from None
    except RecursionError:
        raise AdomianError(f"Brackets nest deeper than the limit of {MAX_NESTING}. Remove some.") from None
    except (ValueError, ArithmeticError):
        raise AdomianError(f"A number has more than {MAX_DIGITS} digits, which is the limit.") from None


def _explained(message: str, lines: list[str]) -> AdomianError:
    place = re.search(r" \(at line (\d+), column (\d+)\)", message)
    last = max((number for number, line in enumerate(lines, 1) if line.strip()), default=1)
    number, column = (int(place[1]), int(place[2])) if place else (last, len(lines[last - 1]) + 1)
    line = lines[number - 1]
    if re.search(r"=\s*'.*'.*'", line):
        remedy = "A prime ends a string in single quotes. Use double quotes, or ''' at both ends for LaTeX."
    elif "\\" in line:
        remedy = "TOML reads a backslash in double quotes as an escape. Put LaTeX in single quotes."
    elif comma := re.search(r"=\s*(-?\d+),(\d+)", line):
        remedy = f"In a number, {decimal_comma(comma[1], comma[2])}"
    elif "overwrite" in message or "twice" in message:
        remedy = "This key is given twice. Keep one."
    else:
        remedy = 'Write KEY = VALUE, with formulas and units in double quotes, lists as ["a", "b"] and numbers as 0.5.'
    cause = message.partition(" (at ")[0]
    return Source(line, f"file, line {number}").error(column - 1, f"this is not valid TOML ({cause}). {remedy}")
