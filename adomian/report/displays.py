"""Numbered amsmath displays that keep within a given line width."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Relation
from adomian.printing import LatexPrinter
from adomian.report.metrics import width
from adomian.report.pieces import Pieces, Splitter, joined, leaves

STANDALONE_WIDTH = 440.0
FRAGMENT_WIDTH = 325.0  # the article class at 10, 11 and 12 pt, measured in points of a 10 pt font

_TAG_ROOM = 42.0  # for a number such as (B.12) and the gap before it
_INDENT_ROOM = 26.0  # for \quad and a \times at the start of a line
_HANGING_FRACTION = 1 / 5  # of the line; a left side this short stands in the margin of all lines
_NO_FACTOR = ("+", "-", "=", r"\quad", r"\qquad")  # a line that starts with anything else continues a product

Side = Callable[[float], Pieces]  # the pieces of one side of an equation, given the room for each


@dataclass(frozen=True)
class Displays:
    line_width: float
    prefix: str

    def __post_init__(self) -> None:
        if not isinstance(self.prefix, str) or not re.fullmatch(r"[A-Za-z0-9:.-]+", self.prefix):
            raise AdomianError(f"A label prefix holds letters, digits, ':', '.' and '-' only, but got {self.prefix!r}.")

    def label(self, name: str) -> str:
        return f"{self.prefix}:{name.replace('_', '.')}"

    def equation(self, name: str, *sides: str | Side, end: str = ".") -> str:
        """The sides joined by equals signs, on as many lines as they need. `end` is the closing punctuation."""
        full = self.line_width - _TAG_ROOM
        left = _pieces(sides[0], full - _INDENT_ROOM)
        left_hangs = len(sides) > 1 and width(joined(left)) < _HANGING_FRACTION * full
        room = full - width(joined(left)) if left_hangs else full
        rights = [_pieces(side, room - _INDENT_ROOM - width("=")) for side in sides[1:]]
        whole = " = ".join(map(joined, [left, *rights]))
        if width(whole + end) <= full:
            return self._environment("equation", whole + end, name)
        margin, lines = (f"{joined(left)} ", []) if left_hangs else ("", _LineFiller(room, "").fill(left))
        for right in rights:
            lines += _LineFiller(room, "=").fill(right)
        body = " \\notag\\\\\n  &".join(lines)
        return self._environment("align", f"{margin}&{body}{end}", name)

    def relations(self, name: str, relations: Sequence[Sequence[str | Side]], end: str = ".") -> str:
        """Several short relations side by side, or one below another where they do not fit."""
        room = self.line_width - _TAG_ROOM
        texts = [" = ".join(joined(_pieces(side, self.line_width)) for side in sides) for sides in relations]
        row = r", \qquad ".join(texts)
        if width(row) <= room:
            return self.equation(name, row, end=end)
        if max(map(width, texts)) <= room:
            return self._environment("gather", ", \\notag\\\\\n  ".join(texts) + end, name)
        last = len(relations) - 1
        return "\n".join(
            self.equation(f"{name}-{index}" if index else name, *sides, end=end if index == last else ",")
            for index, sides in enumerate(relations)
        )

    def _environment(self, kind: str, body: str, name: str) -> str:
        return f"\\begin{{{kind}}}\n  {body}\n  \\label{{{self.label(name)}}}\n\\end{{{kind}}}"


class _LineFiller:
    """Fills lines greedily, but breaks a part only where it would not fit on a line of its own."""

    def __init__(self, room: float, opening: str) -> None:
        self._room = room
        self._lines: list[str] = []
        self._used, self._is_empty = 0.0, True  # of the last line
        self._start_line(opening)

    def fill(self, part: Pieces) -> list[str]:
        size, text = sum(map(width, leaves(part))), joined(part)
        overflows = self._used + size > self._room
        if overflows and not isinstance(part, str) and (self._is_empty or size > self._room - _INDENT_ROOM):
            if not self._is_empty and text.startswith(_NO_FACTOR):  # a long summand starts its own line
                self._start_line(r"\quad")
            for inner in part:
                self.fill(inner)
            return self._lines
        if overflows and not self._is_empty:
            self._start_line(r"\quad" if text.startswith(_NO_FACTOR) else r"\quad \times")
        self._lines[-1] += f" {text}"
        self._used += size
        self._is_empty = False
        return self._lines

    def _start_line(self, opening: str) -> None:
        self._lines.append(opening)
        self._used, self._is_empty = width(opening), True


def _pieces(side: str | Side, room: float) -> Pieces:
    return side if isinstance(side, str) else side(room)


def side(expression: sp.Expr, printer: LatexPrinter | None = None) -> Side:
    return lambda room: Splitter(room, printer).expression(expression)


def sides(relation: Relation, printer: LatexPrinter | None = None) -> list[str | Side]:
    return [side(relation.left, printer), side(relation.right, printer)]
