"""The variables that the first release gave its templates for their private machinery."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from adomian.algebra.laws import LawValue, with_law_values
from adomian.algebra.terms import Term
from adomian.codegen.programs import may_cancel
from adomian.codegen.python.horner import horner_statements, suits_horner
from adomian.codegen.python.interface import PythonQuantity
from adomian.codegen.python.names import Names
from adomian.codegen.python.printer import numpy_function
from adomian.codegen.python.released.printer import ReleasedPrinter
from adomian.codegen.python.released.tables import ReleasedTables
from adomian.codegen.series import SeriesForm
from adomian.decomposition import Decomposition
from adomian.printing import as_text
from adomian.problem import Jet, PointValue


@dataclass(frozen=True)
class ReleasedLimits:
    """What the sums are tested by, as source in the sampled `jets` and the parameters."""

    jets: dict[str, Jet]
    residuals: list[str]
    margins: list[str]
    nonnegative: dict[str, str]
    assumptions: dict[str, str]


class ReleasedMachinery:
    def __init__(self, decomposition: Decomposition, length: sp.Expr) -> None:
        self._derived, self._problem = decomposition, decomposition.problem
        self._tables = ReleasedTables(length)
        self._series: dict[str, list[Term]] = {
            name: self._tables.add(series) for name, series in decomposition.components.items()
        }
        responses = dict(decomposition.responses)
        for name, quantity in decomposition.quantities.items():
            for symbol, series in quantity.sums.items():
                key = self._key(name, symbol)
                self._series[key], responses[key] = self._tables.add(series), quantity.responses[symbol]
        self._series |= {f"response of {key}": self._tables.add(each) for key, each in responses.items()}

        formulas = (quantity.formula for quantity in decomposition.quantities.values())
        parameters = {parameter.symbol for parameter in self._problem.parameters.values()}
        law_values = sp.Tuple(*self._tables.constants, *formulas).atoms(LawValue)
        self._law_program = decomposition.law_program(sorted(law_values, key=str))
        computed = {left: f"_t{index}" for index, (left, _) in enumerate(self._law_program)}
        unspecified = [value for value in law_values if value not in computed and value.free_symbols <= parameters]
        names = Names(self._problem.variable, self._problem.parameters.values(), unspecified)
        self._printer = ReleasedPrinter(names.of_symbol | computed)

    def completed(self, function: PythonQuantity) -> PythonQuantity:
        """The record of a quantity with its private fields."""
        name = function.key
        quantity, values = self._derived.quantities[name], self._problem.quantities[name].atoms(PointValue)
        arguments = {symbol: f"_sum_{index}" for index, symbol in enumerate(quantity.sums, start=1)}
        self._printer.names.update(arguments)
        return replace(
            function,
            sums={arguments[symbol]: self._key(name, symbol) for symbol in quantity.sums},
            source=self._printer(quantity.formula),
            points=sorted({self._printer.number(value.point) for value in values}),
            horner=self._horner(self._series[name]) if quantity.terms else None,
        )

    def context(self) -> dict[str, object]:
        """Call this last, since it lists the functions that all the source calls."""
        problem, printer = self._problem, self._printer
        return {
            "last": len(self._series[problem.unknowns[0]]) - 1,
            "steps": [(printer(left), printer.number(right)) for left, right in self._law_program],
            "constants": [printer.guarded(constant) for constant in self._tables.constants],
            "offsets": [printer.number(offset) for offset in self._tables.offsets],
            "unit": printer.number(self._tables.unit),
            "initial_point": None if problem.initial_point is None else printer.number(problem.initial_point),
            "interval": [printer.number(end) for end in problem.interval if end is not None],
            "limits": self._limits(),
            "tables": {key: self._tables.table(terms) for key, terms in self._series.items()},
            "functions": {name: numpy_function(name) for name in sorted(printer.functions)},
        }

    def _key(self, name: str, symbol: sp.Symbol) -> str:
        return name if self._derived.quantities[name].terms else f"{name} {symbol}"

    def _horner(self, terms: Sequence[Term]) -> list[str] | None:
        """Only for a rational function of the parameters themselves."""
        form = SeriesForm(tuple(terms[: self._derived.order + 1]), self._problem.variable)
        is_rational = all(base.is_Symbol or (base.is_Add and not may_cancel(base)) for base in form.constants)
        is_own = sp.Tuple(*form.constants).free_symbols <= {each.symbol for each in self._problem.parameters.values()}
        if not (is_rational and is_own and suits_horner(form)):
            return None
        return horner_statements(form, {base: f"({self._printer(base)})" for base in form.constants}, {})

    def _limits(self) -> ReleasedLimits:
        problem, printer = self._problem, self._printer
        margins, nonnegative = (
            _computable(self._derived.scheme.distances_to_singularity),
            _computable(problem.nonnegative),
        )
        forms = () if problem.laws else problem.normal_forms.values()
        residuals = [form.left_side(problem.variable) - form.rest for form in forms]
        jets = sorted(sp.Tuple(*margins, *nonnegative, *residuals).atoms(Jet), key=str)
        printer.names.update({jet: f"_{jet.unknown}_{jet.order}" for jet in jets})
        return ReleasedLimits(
            {printer(jet): jet for jet in jets},
            [printer(residual) for residual in residuals],
            [printer(margin) for margin in margins],
            {as_text(expression): printer(expression) for expression in nonnegative},
            {as_text(expression): printer(expression) for expression in _computable(self._derived.assumptions)},
        )


def _computable(expressions: Iterable[sp.Expr]) -> list[sp.Expr]:
    return [expression for expression in expressions if not with_law_values(expression).has(LawValue)]
