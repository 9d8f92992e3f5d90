"""The private part of a generated module: the formulas, the equations, and the objects that join them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.budget import Budget
from adomian.codegen.formulas import Formulas, QuantityFormula, UnknownFormula
from adomian.codegen.python.definitions import Definition, DefinitionWriter, Returned
from adomian.codegen.python.horner import horner_definition
from adomian.codegen.python.series import SeriesWriter, SumObject


@dataclass(frozen=True)
class ModuleCode:
    """What the templates receive as `code`. Strings that name objects or build them are Python source.

    `formulas` go at the top of the module, and `problem` after its public functions. `results` go by the names that
    warnings use, such as U'. `formula_sums` are the quantities that are not linear.
    """

    is_written_out: bool
    has_fitted_terms: bool
    formulas: Sequence[Definition]
    problem: Sequence[Definition]
    decimal_functions: Sequence[str]
    pade: tuple[int, int] | None
    sums: Sequence[SumObject]
    formula_sums: dict[str, str]
    units: dict[str, str]
    states: Sequence[str]
    equations: Sequence[str]
    is_initial_value_problem: bool
    assumptions: str
    denominators: str
    faults: Sequence[str]
    results: dict[str, str]


def module_code(writer: DefinitionWriter, budget: Budget) -> ModuleCode:
    return _CodeBuilder(writer, budget).code()


class _CodeBuilder:
    def __init__(self, writer: DefinitionWriter, budget: Budget) -> None:
        self._writer, self._series = writer, SeriesWriter(writer, budget)
        self._formulas: Formulas = writer.formulas
        self._equations = equations = writer.formulas.equations
        self._problem: list[Definition] = []
        self._formula_sums: dict[str, str] = {}
        self._check = "_PadeCheck" if writer.formulas.pade else "_Check"
        self._leading = [*writer.parameters, *map(writer.name_of, equations.reach or ())]

    def code(self) -> ModuleCode:
        formulas, writer, equations = self._formulas, self._writer, self._equations
        sums = {unknown.name: self._series.add(unknown.series, unknown) for unknown in formulas.unknowns}
        sums |= {quantity.name: self._quantity_sum(quantity) for quantity in formulas.quantities}
        functions = self._equation_functions()
        assumptions = [limit.value for limit in formulas.assumptions]
        assumed = self._add(
            "assumed_positive", writer.parameters, "What the derivation took to be positive.", assumptions
        )
        denominators = self._add(
            "denominators", writer.parameters, "What the formulas divide by.", formulas.denominators
        )
        results: dict[str, str] = {}
        for unknown in formulas.unknowns:
            results |= self._profile_results(unknown, sums[unknown.name])
        results |= {each.name: self._quantity_result(each, sums[each.name]) for each in formulas.quantities}
        units = [formulas.variable_unit, *(argument.unit for argument in formulas.arguments)]
        return ModuleCode(
            is_written_out=self._series.is_written_out,
            has_fitted_terms=formulas.has_fitted_terms,
            formulas=self._series.shown,
            problem=[*self._problem, *self._series.others],
            decimal_functions=sorted(writer.decimal_functions),
            pade=formulas.pade,
            sums=list(self._series.sums.values()),
            formula_sums=self._formula_sums,
            units=dict(zip([writer.variable, *writer.parameters], units, strict=True)),
            states=[
                f"_State({state.span}, {sums[state.name]}, {state.derivative})"
                if state.name
                else f"_State({state.span})"
                for state in equations.states
            ],
            equations=functions,
            is_initial_value_problem=equations.reach is not None,
            assumptions=assumed,
            denominators=denominators,
            faults=[
                *["the series passes a point where the rate is singular"] * len(equations.margins),
                *(f"the series makes {limit.text} negative" for limit in equations.nonnegative),
                *(f"the derivation assumed that {limit.text} is positive" for limit in formulas.assumptions),
            ],
            results=results,
        )

    def _add(self, name: str, arguments: Sequence[str], purpose: str, returned: Returned) -> str:
        """Write a function of the problem, and give the source that refers to it."""
        if returned in ([], ()):
            return "lambda *_: []"
        is_jacobian = isinstance(returned, Mapping)  # its entries repeat each other's parts
        self._problem.append(self._writer.function(name, arguments, purpose, returned, is_shared=is_jacobian))
        return self._problem[-1].name

    def _reading_arguments(self, expressions: Sequence[sp.Expr]) -> list[str]:
        readings = self._equations.readings
        summed = [reading.summed for reading in readings]
        names = [*self._leading, *(self._writer.name_of(reading.symbol) for reading in readings)]
        return names + (list(map(self._writer.name_of, summed)) if sp.Tuple(*expressions).has(*summed) else ["*_"])

    def _equation_functions(self) -> list[str]:
        """In the order of the fields of `_Equations`."""
        equations, name_of = self._equations, self._writer.name_of
        states = [name_of(state.symbol) for state in equations.states]
        along = [*self._leading, *(name_of(span.position) for span in equations.spans), *states]
        read = self._reading_arguments(equations.conditions)
        spans = [sp.Tuple(span.left, span.right) for span in equations.spans]
        readings = [sp.Tuple(reading.state, reading.fraction) for reading in equations.readings]
        limits = [*equations.margins, *(limit.value for limit in equations.nonnegative)]
        rate_jacobian, condition_jacobian = (
            {(row, column): value for row, column, value in partials}
            for partials in (equations.rate_jacobian, equations.condition_jacobian)
        )
        return [
            self._add("spans", self._leading, "The intervals on which the error is estimated.", spans),
            self._add("rates", along, f"The slopes of {', '.join(states)}.", equations.rates),
            self._add("rate_jacobian", along, "Their derivatives in those states.", rate_jacobian),
            self._add(
                "readings", self._leading, "Each state that is read, and at which fraction of its span.", readings
            ),
            self._add("conditions", read, "Each is zero for the true solution.", equations.conditions),
            self._add("condition_jacobian", read, "Their derivatives in the readings.", condition_jacobian),
            self._add("limits", along, "What must not be negative.", limits),
        ]

    def _quantity_sum(self, quantity: QuantityFormula) -> str:
        if quantity.only_series:
            return self._series.add(quantity.only_series)
        writer = self._writer
        arguments = [*writer.parameters, *map(writer.name_of, quantity.sums)]
        sums = [self._series.add(series) for series in quantity.sums.values()]
        listed = ", ".join(series.name for series in quantity.sums.values())
        purpose = f"{quantity.name}, from the sums of {listed}." if listed else f"{quantity.name}, which needs no sum."
        formula = writer.function(f"{quantity.name}_formula", arguments, purpose, quantity.formula)
        self._series.shown.append(formula)
        name = writer.private_name(f"{quantity.name}_series")
        self._formula_sums[name] = f"_FormulaOfSums({formula.name}, [{', '.join(sums)}])"
        return name

    def _profile_results(self, unknown: UnknownFormula, total: str) -> dict[str, str]:
        interval = None
        if unknown.interval:
            interval = self._add(
                f"{unknown.name}_interval",
                self._writer.parameters,
                f"Where {unknown.name} is defined.",
                unknown.interval,
            )
        results = {}
        for derivative in (0, 1):
            name, (state, is_rate) = unknown.name + "'" * derivative, self._equations.state_of(unknown.name, derivative)
            estimate = f"_ProfileEstimate({total}, {derivative}, {state}, {is_rate})"
            results[name] = f'_Result({self._check}("{name}", _MODEL, {estimate}, {interval}))'
        return results

    def _quantity_result(self, quantity: QuantityFormula, total: str) -> str:
        name, definition = quantity.name, self._equations.quantities[quantity.name]
        used = [index for index, reading in enumerate(self._equations.readings) if definition.has(reading.symbol)]
        arguments = self._reading_arguments([])
        parts = [
            total,
            self._add(f"{name}_definition", arguments, f"{name} of a solution.", definition),
            str(used),
        ]
        if quantity.reach:
            purpose = f"The lowest and the highest point that {name} depends on."
            parts.append(self._add(f"{name}_reach", self._writer.parameters, purpose, quantity.reach))
        horner = horner_definition(quantity.only_series, self._writer) if quantity.only_series else None
        if horner:
            self._series.others.append(horner)
        check = f'{self._check}("{name}", _MODEL, _QuantityEstimate({", ".join(parts)}), None)'
        return f"_Result({check}, {horner.name})" if horner else f"_Result({check})"
