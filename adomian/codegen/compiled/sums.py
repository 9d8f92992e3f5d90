"""The records by which generated code sums each series, and each derivative of one.

A short series is written out. A long one is a table, as in `codegen/tables.py`, in two lists of numbers:

    rows      term, number of entries, exponent, high, low, and then a power for each constant
    entries   column, high, low

A row adds (high + low) 2^exponent * product of constants^powers * sum over its entries of (high + low) * column.
The exponent stands apart because a coefficient may lie far outside the range of doubles.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.codegen.compiled.routines import GuardedRoutine, NumberList, PrintedRoutine, RoutineWriter
from adomian.codegen.formulas import QuantityFormula, UnknownFormula
from adomian.codegen.programs import differentiated
from adomian.codegen.series import SeriesForm, SeriesFormula
from adomian.codegen.tables import CoefficientRow, CoefficientTable

_WIDE_BITS = 106


@dataclass(frozen=True)
class TableRecord:
    index: int
    constants: GuardedRoutine
    rows: NumberList
    entries: NumberList


@dataclass(frozen=True)
class FormRecord:
    """It is used where `serves` gives a positive number, or is None. With no `table`, the columns are the terms."""

    index: int
    serves: PrintedRoutine | None
    columns: GuardedRoutine
    table: TableRecord | None


@dataclass(frozen=True)
class SumRecord:
    """Either the sum of the first of `forms` that serves, or a `formula` in the arguments and then the sums `parts`.

    A profile has three `landmarks`. `fixed` gives a point and a value for each condition that fixes this derivative.
    The forms have consecutive indices, and so have the parts.
    """

    index: int
    label: str
    forms: Sequence[FormRecord] = ()
    landmarks: PrintedRoutine | None = None
    fixed: PrintedRoutine | None = None
    formula: PrintedRoutine | None = None
    parts: Sequence["SumRecord"] = ()


class SumWriter:
    """Collects the records. `of` finds a sum by the name of its unknown or quantity, and the derivative."""

    def __init__(self, writer: RoutineWriter) -> None:
        self._writer, self._x = writer, writer.formulas.variable
        self.tables: list[TableRecord] = []
        self.forms: list[FormRecord] = []
        self.sums: list[SumRecord] = []
        self.of: dict[tuple[str, int], SumRecord] = {}
        self._tabulated: dict[str, tuple[CoefficientTable, TableRecord]] = {}
        for unknown in writer.formulas.unknowns:
            self._add_unknown(unknown)
        for quantity in writer.formulas.quantities:
            self.of[quantity.name, 0] = self._quantity(quantity)

    def _add_unknown(self, unknown: UnknownFormula) -> None:
        name, writer = unknown.name, self._writer
        first, *_, last = unknown.landmarks
        points = [(5 * first + 3 * last) / 8, first, last]  # not the middle, where symmetry may make a slope zero
        landmarks = writer.routine(f"{name}_landmarks", f"Points that show the size of {name}.", points)
        for derivative in range(max(2, unknown.order)):
            fixed, label = None, name + "'" * derivative
            if pairs := [(each.point, each.value) for each in unknown.fixed if each.derivative == derivative]:
                purpose = f"The point and the value in each condition that fixes {label}."
                fixed = writer.routine(f"{name}{'_prime' * derivative}_fixed", purpose, sp.flatten(pairs))
            forms = self._forms(unknown.series, derivative)
            self.sums.append(SumRecord(len(self.sums), label, forms, landmarks, fixed))
            self.of[name, derivative] = self.sums[-1]

    def _quantity(self, quantity: QuantityFormula) -> SumRecord:
        parts = []
        for series in [quantity.only_series] if quantity.only_series else quantity.sums.values():
            parts.append(SumRecord(len(self.sums), series.name, self._forms(series, 0)))
            self.sums.append(parts[-1])
        if not quantity.only_series:
            purpose = f"{quantity.name} from the sums of {', '.join(part.label for part in parts) or 'no series'}."
            name, inputs = f"{quantity.name}_formula", list(quantity.sums)
            formula = self._writer.routine(name, purpose, [quantity.formula], inputs, is_shown=True)
            self.sums.append(SumRecord(len(self.sums), quantity.name, formula=formula, parts=parts))
        return self.sums[-1]

    def _forms(self, series: SeriesFormula, derivative: int) -> list[FormRecord]:
        writer, label = self._writer, series.name + "'" * derivative
        for number, form in enumerate(series.forms, start=1):
            is_main = form is series.forms[-1]
            stem = series.name if is_main else f"{series.name}_form_{number}"
            name, serves, record = stem + "_prime" * derivative, None, None
            if not is_main:
                purpose = f"Positive where form {number} of {label} keeps more digits."
                least = sp.Min(*form.where or [1], evaluate=False)
                serves = writer.routine(f"{name}_serves", purpose, [least], own_steps=form.steps)
            if form.is_short:
                purpose = f"The terms of {label}{'' if is_main else f' in form {number}'}, from order 0 up."
                is_shown = is_main and derivative == 0
                if is_shown:
                    letters, terms = form.with_letters(self._x, writer.formulas.names)
                else:
                    letters, terms = [], form.expressions(self._x, derivative)
                columns = writer.guarded(f"{name}_terms", purpose, terms, [*form.steps, *letters], is_shown)
            else:
                table, record = self._table(stem, form)
                functions = [differentiated(column, self._x, derivative) for column in _columns(table)]
                purpose = f"What the columns in the table of {stem} stand for, in {label}."
                columns = writer.guarded(f"{name}_columns", purpose, functions, form.steps)
            self.forms.append(FormRecord(len(self.forms), serves, columns, record))
        return self.forms[-len(series.forms) :]

    def _table(self, name: str, form: SeriesForm) -> tuple[CoefficientTable, TableRecord]:
        """All derivatives share one table."""
        if name not in self._tabulated:
            writer = self._writer
            table = form.table(self._x, writer.formulas.length, writer.budget)
            unused = () if table.constants else (1,)  # C has no empty arrays
            purpose = f"The numbers whose powers stand in the table of {name}."
            constants = writer.guarded(f"{name}_constants", purpose, [*table.constants, *unused], form.steps)
            rows = writer.number_list(
                f"{name}_rows", f"The rows of the table of {name}.", ([*_row(row), *unused] for row in table.rows)
            )
            entries = writer.number_list(f"{name}_entries", "Their entries, row by row.", map(_entries, table.rows))
            self.tables.append(TableRecord(len(self.tables), constants, rows, entries))
            self._tabulated[name] = table, self.tables[-1]
        return self._tabulated[name]


def _columns(table: CoefficientTable) -> list[sp.Expr]:
    return [table.coordinate**power * family.factor for family in table.families for power in family.powers]


def _excess_bits(row: CoefficientRow) -> int:
    """The power of two that is moved from a row's integers to its scale."""
    return max(0, max(integer.bit_length() for integer in row.integers.values()) - _WIDE_BITS)


def _row(row: CoefficientRow) -> list[float]:
    above, below = int(row.scale.p), int(row.scale.q)
    exponent = above.bit_length() - below.bit_length()
    scale = _high_and_low(above << max(-exponent, 0), below << max(exponent, 0))
    return [row.term, len(row.integers), exponent + _excess_bits(row), *scale, *row.powers]


def _entries(row: CoefficientRow) -> list[float]:
    divisor = 2 ** _excess_bits(row)
    triples = ((column, *_high_and_low(int(integer), divisor)) for column, integer in row.integers.items())
    return [number for triple in triples for number in triple]


def _high_and_low(above: int, below: int) -> tuple[float, float]:
    """The double nearest to the fraction, and that nearest to the rest."""
    high = above / below
    high_above, high_below = high.as_integer_ratio()
    return high, (above * high_below - high_above * below) / (below * high_below)
