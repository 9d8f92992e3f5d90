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
_CONTINUES = ("+", "-", "=", r"\quad", r"\qquad")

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
        first = _made(sides[0], full - _INDENT_ROOM)
        hanging = width(joined(first)) < full / 5 and len(sides) > 1
        room = full - width(joined(first)) * hanging
        rights = [_made(side, room - _INDENT_ROOM - width("=")) for side in sides[1:]]
        whole = " = ".join(map(joined, [first, *rights])) + end
        label = rf"\label{{{self.label(name)}}}"
        if width(whole) <= full:
            return f"\\begin{{equation}}\n  {whole}\n  {label}\n\\end{{equation}}"
        lines = [] if hanging else _filled(first, room, "")
        for right in rights:
            lines += _filled(right, room, "=")
        body = " \\notag\\\\\n  &".join(lines)
        return f"\\begin{{align}}\n  {joined(first) + ' ' if hanging else ''}&{body}{end}\n  {label}\n\\end{{align}}"

    def relations(self, name: str, relations: Sequence[Sequence[str | Side]], end: str = ".") -> str:
        """Several short relations side by side, or one below another where they do not fit."""
        texts = [" = ".join(joined(_made(side, self.line_width)) for side in sides) for sides in relations]
        if width(row := r", \qquad ".join(texts)) <= self.line_width - _TAG_ROOM:
            return self.equation(name, row, end=end)
        if max(map(width, texts)) <= self.line_width - _TAG_ROOM:
            body = ", \\notag\\\\\n  ".join(texts)
            return f"\\begin{{gather}}\n  {body}{end}\n  \\label{{{self.label(name)}}}\n\\end{{gather}}"
        last = len(relations) - 1
        return "\n".join(
            self.equation(name + f"-{index}" * bool(index), *sides, end=end if index == last else ",")
            for index, sides in enumerate(relations)
        )


def _made(side: str | Side, room: float) -> Pieces:
    return side if isinstance(side, str) else side(room)


def _filled(pieces: Pieces, room: float, opening: str) -> list[str]:
    """Fill lines greedily, but open a part only where it would not fit on a line of its own."""
    lines, used, is_empty = [opening], width(opening), True

    def place(part: Pieces) -> None:
        nonlocal used, is_empty
        size = sum(map(width, leaves(part)))
        if used + size > room and not isinstance(part, str) and (is_empty or size > room - _INDENT_ROOM):
            if not is_empty and joined(part).startswith(_CONTINUES):  # a long summand starts its own line
                lines.append(r"\quad")
                used, is_empty = width(lines[-1]), True
            for inner in part:
                place(inner)
            return
        text = joined(part)
        if used + size > room and not is_empty:
            lines.append(r"\quad" if text.startswith(_CONTINUES) else r"\quad \times")
            used = width(lines[-1])
        lines[-1], used, is_empty = f"{lines[-1]} {text}", used + size, False

    place(pieces)
    return lines


def side(expression: sp.Expr, printer: LatexPrinter | None = None) -> Side:
    return lambda room: Splitter(room, printer).expression(expression)


def sides(relation: Relation, printer: LatexPrinter | None = None) -> list[str | Side]:
    return [side(relation.left, printer), side(relation.right, printer)]
