"""The numbers that sum up a state, as a table, as JSON and as one line."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import mpmath
import sympy as sp

from adomian.expressions.atoms import Jet
from adomian.printing import as_latex, as_text, latex_decimal, latex_name
from adomian.problem import Problem
from adomian.report.blocks import Numeral, Phrase, Table, Unit
from adomian.solver.series.arithmetic import Number
from adomian.solver.solved import Span

SHOWN_DIGITS = 10


@dataclass(frozen=True)
class StateDigits:
    """Writes a state's numbers with the digits that are promised. None is a quantity that has no value."""

    digits: int | None

    def text(self, value: Number | None) -> str:
        if value is None:
            return "undefined"
        return f"{value + 0.0:.{SHOWN_DIGITS}g}" if self.digits is None else mpmath.nstr(value, self.digits)

    def phrase(self, value: Number | None, unit: str = "") -> Phrase:
        if value is None:
            return ("undefined",)
        if self.digits is None or abs(value) == math.inf:
            return (Numeral(float(value), SHOWN_DIGITS, unit=unit),)
        number = sp.Float(self.text(value), self.digits)
        return (number, " ", Unit(unit)) if unit else (number,)

    def data(self, value: Number | None) -> float | str | None:
        """JSON has doubles only, so more digits go as text."""
        if value is None:
            return None
        return float(value) if self.digits is None else self.text(value)

    def latex(self, value: Number | None) -> str:
        if value is None:
            return r"\text{undefined}"
        return r"\infty" if value == math.inf else latex_decimal(self.text(value))


class SummaryRow(NamedTuple):
    """`label` is a point value, or the symbol of a constant or a quantity."""

    label: sp.Expr
    value: Number | None

    @property
    def name(self) -> str:
        return self.label.name if self.label.is_Symbol else as_text(self.label)

    @property
    def latex(self) -> str:
        return latex_name(self.label.name) if self.label.is_Symbol else as_latex(self.label)


@dataclass(frozen=True)
class StateSummary:
    problem: Problem
    numbers: StateDigits
    rows: list[SummaryRow]
    dead_cores: Mapping[str, Span]
    error: float

    def table(self, name: str, title: str, pieces: int) -> Table:
        problem, phrase = self.problem, self.numbers.phrase
        rows: list[tuple[sp.Expr | Phrase, str, Phrase]] = [
            (label, "=", phrase(value, _unit(problem, label))) for label, value in self.rows
        ]
        for unknown, (left, right) in self.dead_cores.items():
            label = ("dead core of ", sp.Symbol(unknown)) if len(problem.unknowns) > 1 else ("dead core",)
            end = ("infinity",) if right == math.inf else phrase(right, _unit(problem, problem.variable))
            rows.append((label, ":", (*phrase(left), " to ", *end)))
        caption = (f"{title} (error ", Numeral(self.error, 1), f"; pieces: {pieces})")
        return Table(name, caption, (), tuple(rows), flush_left=(0, 2))

    def data(self) -> dict[str, object]:
        cores = {unknown: list(map(self.numbers.data, ends)) for unknown, ends in self.dead_cores.items()}
        return {
            "values": {row.name: self.numbers.data(row.value) for row in self.rows},
            "error": self.error,
            "dead_core": next(iter(cores.values()), None),
            "dead_cores": cores,
        }

    def text_line(self) -> str:
        text = self.numbers.text
        parts = [f"{row.name} = {text(row.value)}" for row in self.rows]
        parts += [f"dead core from {text(left)} to {text(right)}" for left, right in self.dead_cores.values()]
        return f"{', '.join(parts)}; error {self.error:.0e}"

    def latex_line(self) -> str:
        latex, x = self.numbers.latex, as_latex(self.problem.variable)
        parts = [f"{row.latex} = {latex(row.value)}" for row in self.rows]
        parts += [rf"\text{{dead core: }} {latex(a)} \le {x} \le {latex(b)}" for a, b in self.dead_cores.values()]
        return r", \quad ".join(parts)


def column_heading(problem: Problem, label: sp.Expr) -> Phrase:
    unit = _unit(problem, label)
    return (label, " (", Unit(unit), ")") if unit else (label,)


def _unit(problem: Problem, label: sp.Expr) -> str:
    is_name = label.is_Symbol and not isinstance(label, Jet)
    return problem.unit_of(label.name if is_name else label)
