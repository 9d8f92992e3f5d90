"""Sentences and tables that know no format yet, and how each of their parts is spelled."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from adomian.printing import as_latex, as_text, latex_decimal
from adomian.printing.latex_escapes import prose
from adomian.problem import Relation


@dataclass(frozen=True)
class Number:
    value: float
    digits: int = 6
    percent: bool = False
    bare: bool = False  # in a column whose heading has the percent sign
    padded: bool = False  # with trailing zeros, so that a column lines up

    @property
    def shown(self) -> float:
        return self.value * (100 if self.percent else 1)

    def __str__(self) -> str:
        if not math.isfinite(self.value):
            return "undefined" if math.isnan(self.value) else "infinite"
        text = f"{self.shown + 0.0:{'#' * bool(self.padded and self.value)}.{self.digits}g}"
        if "e+" in text and abs(self.shown) < 1e6:
            text = f"{float(text):.0f}"
        return text.rstrip(".").replace(".e", "e") + "%" * (self.percent and not self.bare)


Part: TypeAlias = str | float | Number | sp.Expr | Relation
Phrase: TypeAlias = tuple[Part, ...]
Cell: TypeAlias = Part | Phrase | None


@dataclass(frozen=True)
class Table:
    """`name` serves labels. The last `footer` rows are set apart."""

    name: str
    caption: Phrase
    heading: tuple[Cell, ...]
    rows: tuple[tuple[Cell, ...], ...]
    footer: int = 0


@dataclass(frozen=True)
class Formula:
    """A formula on a line of its own, after the words that lead to it."""

    name: str
    lead: Phrase
    expression: sp.Expr
    left: sp.Expr | None = None


Block: TypeAlias = Phrase | Table | Formula


def percent(fraction: float) -> Number:
    return Number(fraction, 3, percent=True)


def listed(phrases: Iterable[Phrase], separator: str = ", ") -> Phrase:
    return tuple(part for phrase in phrases for part in (separator, *phrase))[1:]


def spans(ranges: Mapping[str, tuple[float, float]]) -> Phrase:
    return listed((sp.Symbol(name), " from ", low, " to ", high) for name, (low, high) in ranges.items())


def parts_of(cell: Cell) -> Phrase:
    parts = () if cell is None else cell if isinstance(cell, tuple) and not isinstance(cell, Relation) else (cell,)
    return tuple(Number(part) if isinstance(part, float) else part for part in parts)


def in_text(cell: Cell) -> str:
    return "".join(str(part) if isinstance(part, str | Number) else formula_text(part) for part in parts_of(cell))


def formula_text(formula: sp.Expr | Relation) -> str:
    return re.sub(r"(\.\d+?)0+\b", r"\1", as_text(formula))  # SymPy pads a decimal that stands alone


def in_latex(cell: Cell, words: Callable[[str], str] = prose) -> str:
    spelled = "".join(_latex_part(part, words) for part in parts_of(cell))
    return spelled.replace("$ = $", " = ")


def _latex_part(part: Part, words: Callable[[str], str]) -> str:
    if isinstance(part, str):
        inner = words(part.strip()) if part.strip() != "=" else "="
        return " " * part.startswith(" ") + inner + " " * (part.endswith(" ") and bool(inner))
    if not isinstance(part, Number):
        return f"${as_latex(part)}$"
    if not math.isfinite(part.value):
        return str(part)
    number = latex_decimal(str(part).rstrip("%"))
    return f"${number}" + r"\%" * str(part).endswith("%") + "$"
