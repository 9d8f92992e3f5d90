"""What a report is made of, before it has a format: phrases, tables and displayed formulas.

A phrase is a tuple of words, numbers and formulas, and carries its own spaces:

    ("The error at ", sp.Symbol("gamma"), " = ", 10.0, " is ", percent(0.34), ".")
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from adomian.expressions.atoms import Relation

_LARGEST_WRITTEN_OUT = 1e6  # 12300 reads better than 1.23e+04


@dataclass(frozen=True)
class Numeral:
    """A number with the way to write it. A plain float in a phrase gets six digits."""

    value: float
    digits: int = 6
    percent: bool = False  # the value is a fraction, and is written in hundredths
    bare: bool = False  # without the percent sign, for a column whose heading has it
    padded: bool = False  # with trailing zeros, so that a column lines up
    unit: str = ""

    @property
    def figures(self) -> str:
        """The number alone, without a percent sign or a unit."""
        if math.isnan(self.value):
            return "undefined"
        if math.isinf(self.value):
            return "infinite"
        if self.value == 0:
            return "0"
        number = 100 * self.value if self.percent else self.value
        text = f"{number:#.{self.digits}g}" if self.padded else f"{number:.{self.digits}g}"
        if "e+" in text and abs(number) < _LARGEST_WRITTEN_OUT:
            return f"{float(text):.0f}"
        return text.rstrip(".").replace(".e", "e")

    def __str__(self) -> str:
        if not math.isfinite(self.value):
            return self.figures
        if self.percent and not self.bare:
            return f"{self.figures}%"
        return f"{self.figures} {self.unit}".rstrip()


@dataclass(frozen=True)
class Unit:
    """A unit on its own, such as mol/m^3 in the heading of a column."""

    text: str


PhrasePart: TypeAlias = str | float | Numeral | Unit | sp.Expr | Relation
Phrase: TypeAlias = tuple[PhrasePart, ...]
TableCell: TypeAlias = PhrasePart | Phrase | None


@dataclass(frozen=True)
class Table:
    """Rows under a heading. The caption and the heading may be empty."""

    name: str
    caption: Phrase
    heading: tuple[TableCell, ...]
    rows: tuple[tuple[TableCell, ...], ...]
    footer: int = 0  # so many last rows are set apart
    flush_left: tuple[int, ...] = ()  # the columns of words; the others are flush right

    @property
    def all_rows(self) -> tuple[tuple[TableCell, ...], ...]:
        return (self.heading, *self.rows) if self.heading else self.rows


@dataclass(frozen=True)
class DisplayedFormula:
    """`left = expression`, or the expression alone, after the words that lead to it. `name` makes its label."""

    name: str
    lead: Phrase
    expression: sp.Expr
    left: sp.Expr | None = None

    @property
    def formula(self) -> sp.Expr | Relation:
        return self.expression if self.left is None else Relation(self.left, self.expression)


@dataclass(frozen=True)
class Preformatted:
    """Lines for a terminal or a notebook, such as the problem as understood. LaTeX leaves them out."""

    text: str


Block: TypeAlias = Phrase | Table | DisplayedFormula | Preformatted


def percent(fraction: float) -> Numeral:
    return Numeral(fraction, 3, percent=True)


def listed(phrases: Iterable[Phrase], separator: str = ", ") -> Phrase:
    parts: list[PhrasePart] = []
    for phrase in phrases:
        if parts:
            parts.append(separator)
        parts += phrase
    return tuple(parts)


def assignments(values: Mapping[str, float], units: Mapping[str, str] | None = None) -> Phrase:
    """As in: R = 0.001 m, alpha = 1."""
    units = units or {}
    return listed((sp.Symbol(name), " = ", Numeral(value, unit=units.get(name, ""))) for name, value in values.items())


def spans(ranges: Mapping[str, tuple[float, float]], units: Mapping[str, str] | None = None) -> Phrase:
    """As in: R from 0.001 to 0.01 m, alpha from 0.1 to 100."""
    units = units or {}
    return listed(
        (sp.Symbol(name), " from ", low, " to ", Numeral(high, unit=units.get(name, "")))
        for name, (low, high) in ranges.items()
    )


def with_unit(name: str, unit: str) -> Phrase:
    """The heading of a column, as in: r (m)."""
    return (sp.Symbol(name), " (", Unit(unit), ")") if unit else (sp.Symbol(name),)


def parts_of(cell: TableCell) -> Phrase:
    if cell is None:
        return ()
    parts = (cell,) if isinstance(cell, Relation) or not isinstance(cell, tuple) else cell
    return tuple(Numeral(part) if isinstance(part, float) else part for part in parts)
