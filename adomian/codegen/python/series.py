"""Each series in a generated module: its terms written out or as a table, and the object that sums them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp

from adomian.algebra.budget import Budget
from adomian.algebra.terms import Shape
from adomian.codegen.formulas import UnknownFormula
from adomian.codegen.programs import is_well_conditioned
from adomian.codegen.python.definitions import Definition, DefinitionWriter
from adomian.codegen.series import SeriesForm, SeriesFormula
from adomian.codegen.tables import CoefficientRow

_ACCURACY = 1e-12
_ACCURACY_OF_EXPONENTIALS = 3e-11  # they cancel somewhat at every modulus, and decimals are slow


@dataclass(frozen=True)
class WrittenForm:
    """`formulas` name the functions that list the terms, their slopes, and so on."""

    serves: str | None
    formulas: Sequence[str]


@dataclass(frozen=True)
class TabulatedForm:
    """The arguments of `_Table`, or of the subclass `kind`."""

    serves: str | None
    kind: str
    constants: str
    shapes: Sequence[str]
    families: Sequence[Sequence[int]]
    lines: Sequence[str]


@dataclass(frozen=True)
class SumObject:
    """The arguments of a `_PlainSum`, or else of a `_GuardedSum` or `_PadeSum`."""

    name: str
    is_plain: bool
    forms: Sequence[WrittenForm | TabulatedForm]
    accuracy: float
    landmarks: str | None
    fixed: str | None


@dataclass
class SeriesWriter:
    """`shown` are the functions for the top of the module, and `others` those for its end."""

    writer: DefinitionWriter
    budget: Budget
    shown: list[Definition] = field(default_factory=list)
    others: list[Definition] = field(default_factory=list)
    sums: dict[SeriesFormula, SumObject] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._formulas = formulas = self.writer.formulas
        self._arguments = [self.writer.variable, *self.writer.parameters]
        self.is_written_out = all(series.forms[-1].is_short for series in formulas.series)

    def add(self, series: SeriesFormula, unknown: UnknownFormula | None = None) -> str:
        """Write a series, and give the name of its sum. With no `unknown` it is free of x."""
        derivatives = range(max(2, unknown.order)) if unknown else range(1)
        is_plain = self._cannot_lose_digits(series, unknown)
        forms: list[WrittenForm | TabulatedForm] = []
        for index, form in enumerate(series.forms):
            is_main = form is series.forms[-1]
            name = series.name if is_main else f"{series.name}_form_{index + 1}"
            serves = None if is_main else self._test(name, form)
            if self.is_written_out and form.is_short:
                forms.append(WrittenForm(serves, self._written(name, form, derivatives, is_main, is_plain, unknown)))
            else:
                forms.append(self._tabulated(name, serves, form, derivatives))
        has_exponentials = any(shape.factor != 1 for each in self._formulas.series for shape in each.forms[-1].shapes)
        self.sums[series] = SumObject(
            self.writer.private_name(f"{series.name}_series"),
            is_plain,
            forms,
            _ACCURACY_OF_EXPONENTIALS if has_exponentials or self._formulas.pade else _ACCURACY,
            self._landmarks(unknown) if unknown and not is_plain else None,
            self._fixed(unknown) if unknown and unknown.fixed and not is_plain else None,
        )
        return self.sums[series].name

    def _kept(self, definition: Definition, is_shown: bool = False) -> str:
        (self.shown if is_shown else self.others).append(definition)
        return definition.name

    def _cannot_lose_digits(self, series: SeriesFormula, unknown: UnknownFormula | None) -> bool:
        """Whether it is a short polynomial on an interval from 0, whose coefficients cancel at worst mildly."""
        (form, *others), formulas = series.forms, self._formulas
        if others or formulas.pade or not self.is_written_out:
            return False
        shapes = [shape for each in formulas.unknowns for shape in each.series.forms[-1].shapes]
        starts_at_zero = all((each.interval or each.landmarks)[0] == 0 for each in formulas.unknowns)
        has_one_sign = all(
            len({c > 0 for c in group.values()}) == 1 for term in form.terms for group in term.groups.values()
        )
        generators = {generator for term in form.terms for generator in term.generators}
        denominators = [base for term in form.terms for base, power in term.factors if power < 0 and base.is_Add]
        return (
            starts_at_zero
            and all(map(_is_whole_power, shapes))
            and (has_one_sign or (len(generators) == 1 and generators.pop().is_Symbol))
            and not any(term.could_extract_minus_sign() for base in denominators for term in base.args)
            and is_well_conditioned(formulas.program(form.constants))
        )

    def _test(self, name: str, form: SeriesForm) -> str:
        purpose = "This form serves where the result is positive."
        least = sp.Min(*form.where or [1], evaluate=False)
        return self._kept(self.writer.function(f"{name}_serves", self._arguments, purpose, least, own_steps=form.steps))

    def _written(
        self,
        name: str,
        form: SeriesForm,
        derivatives: range,
        is_main: bool,
        is_plain: bool,
        unknown: UnknownFormula | None,
    ) -> list[str]:
        x, names = self._formulas.variable, []
        for derivative in derivatives:
            is_shown = is_main and derivative == 0
            if is_shown:
                letters, terms = form.with_letters(x, self._formulas.names)
            else:
                letters, terms = [], form.expressions(x, derivative)
            primed = name + "'" * derivative
            definition = self.writer.function(
                name + "_prime" * derivative + "_terms",
                self._arguments if unknown else ["_", *self.writer.parameters],
                f"The {'components' if unknown else 'terms'} of {primed}.",
                terms,
                remarks=[f"{name}_{n}" for n in range(len(terms))] if is_shown else (),
                own_steps=[*form.steps, *letters],
                is_generic=not is_plain,
                is_shared=not (is_shown or is_plain),
            )
            names.append(self._kept(definition, is_shown))
        return names

    def _tabulated(self, name: str, serves: str | None, form: SeriesForm, derivatives: range) -> TabulatedForm:
        writer, x = self.writer, self._formulas.variable
        table = form.table(x, self._formulas.length, self.budget)
        purpose = f"The numbers whose powers stand in the table of {name}."
        constants = writer.function(
            f"{name}_constants", writer.parameters, purpose, table.constants, own_steps=form.steps, is_generic=True
        )
        shapes = []
        for derivative in derivatives:
            self.budget.permit()
            results = table.factors(x, derivative)
            purpose = f"Derivative {derivative} of the families' factors."
            if derivative == 0:
                results, purpose = (
                    [table.coordinate, table.coordinate.diff(x), *results],
                    "t, its slope, and each family's factor.",
                )
            definition = writer.function(
                name + "_prime" * derivative + "_shapes",
                self._arguments,
                purpose,
                results,
                own_steps=form.steps,
                is_generic=True,
                is_shared=True,
            )
            shapes.append(self._kept(definition))
        is_exact = is_well_conditioned(self._formulas.program(table.constants, form.steps))
        families = [list(family.powers) for family in table.families]
        lines = [self._line(row) for row in table.rows]
        return TabulatedForm(
            serves, "_Table" if is_exact else "_TableWithDifferences", self._kept(constants), shapes, families, lines
        )

    def _line(self, row: CoefficientRow) -> str:
        self.budget.permit()
        entries, expected = [], 0
        for column, integer in row.integers.items():
            entries.append(str(integer) if column == expected else f"{column}:{integer}")
            expected = column + 1
        line = f"{row.term} | {' '.join(map(str, row.powers))} | {row.scale} | {' '.join(entries)}"
        self.budget.hold(len(line))
        return line

    def _landmarks(self, unknown: UnknownFormula) -> str:
        purpose = f"Points that show the size of {unknown.name}."
        return self._kept(
            self.writer.function(f"{unknown.name}_landmarks", self._arguments, purpose, unknown.landmarks)
        )

    def _fixed(self, unknown: UnknownFormula) -> str:
        purpose = f"The derivative, the point and the value in each condition that fixes {unknown.name}."
        fixed = [sp.Tuple(*each) for each in unknown.fixed]
        return self._kept(self.writer.function(f"{unknown.name}_fixed", self.writer.parameters, purpose, fixed))


def _is_whole_power(shape: Shape) -> bool:
    return shape == Shape(shape.power) and shape.power.is_Integer and shape.power >= 0
