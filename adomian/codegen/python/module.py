"""Decides what the generated module holds. The templates in `templates/python/` arrange it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp

from adomian.algebra.derivatives import derivative_program
from adomian.algebra.laws import LawValue, with_law_values
from adomian.algebra.terms import Term
from adomian.codegen.python.horner import horner_form
from adomian.codegen.python.names import Names, docstring_text, function_name, refuse_repeats
from adomian.codegen.python.printer import SourcePrinter, numpy_function
from adomian.codegen.python.tables import Tables
from adomian.decomposition.recursion import Decomposition
from adomian.decomposition.text import law_lines, series_lines
from adomian.printing import as_text
from adomian.problem import Jet, PointValue
from adomian.report.rendering import Folder, render

if TYPE_CHECKING:
    from adomian.fitting import UniformFit


@dataclass(frozen=True)
class ProfileFunction:
    name: str
    error_name: str
    unknown: str
    derivative: int
    formula: list[str]


@dataclass(frozen=True)
class QuantityFunction:
    name: str
    error_name: str
    key: str
    definition: str
    formula: list[str]
    sums: dict[str, str]  # the table behind each argument of `source`
    source: str
    points: list[str]
    horner: list[str] | None


@dataclass(frozen=True)
class Limits:
    """What the sums are tested by, as source in the sampled `jets` and the parameters."""

    jets: dict[str, Jet]
    residuals: list[str]
    margins: list[str]
    nonnegative: dict[str, str]
    assumptions: dict[str, str]


def python_module(
    decomposition: Decomposition, tolerance: float, fit: "UniformFit | None" = None, templates: Folder = None
) -> str:
    return _Module(decomposition).rendered(tolerance, fit, templates)


class _Module:
    def __init__(self, decomposition: Decomposition) -> None:
        self._derived, self._problem = decomposition, decomposition.problem
        left, right = self._problem.interval
        self._tables = Tables(right if right is not None and _is_scale(left, right) else sp.S.One)
        self._series: dict[str, list[Term]] = {
            name: self._tables.add(series) for name, series in decomposition.components.items()
        }
        responses = dict(decomposition.responses)
        for name, quantity in decomposition.quantities.items():
            for symbol, series in quantity.sums.items():
                key = name if quantity.terms else f"{name} {symbol}"
                self._series[key], responses[key] = self._tables.add(series), quantity.responses[symbol]
        self._series |= {f"response of {key}": self._tables.add(each) for key, each in responses.items()}
        formulas = (quantity.formula for quantity in decomposition.quantities.values())
        self._law_values = sp.Tuple(*self._tables.constants, *formulas).atoms(LawValue)
        known = {named.name for named in decomposition.scheme.named_laws}
        parameters = {parameter.symbol for parameter in self._problem.parameters.values()}
        unspecified = [v for v in self._law_values if v.name not in known and v.free_symbols <= parameters]
        self._names = Names(self._problem.variable, self._problem.parameters.values(), unspecified)
        self._source = SourcePrinter(self._names.of_symbol)

    def rendered(self, tolerance: float, fit: "UniformFit | None", templates: Folder) -> str:
        problem, source = self._problem, self._source
        profiles, quantities = self._profile_functions(), list(map(self._quantity_function, problem.quantities))
        functions: list[ProfileFunction | QuantityFunction] = [*profiles, *quantities]
        exported = [function.name for function in functions] + [function.error_name for function in functions]
        uniform = None
        if fit is not None:
            from adomian.codegen.python.uniform import uniform_part  # late, since it brings in the solver

            uniform = uniform_part(fit, self._names, source)
            exported += uniform.exported
        refuse_repeats(exported)
        return render(
            "python/module.py.j2",
            templates,
            title=docstring_text(problem.title),
            statement=[as_text(each) for each in problem.equations] + [", ".join(map(as_text, problem.conditions))],
            fixed=[f"{name} = {as_text(value)}" for name, value in problem.fixed.items()],
            laws=law_lines(self._derived),
            order=self._derived.order,
            last=len(self._series[problem.unknowns[0]]) - 1,
            tolerance=repr(tolerance),
            variable=self._names.variable,
            parameters=self._names.parameters,
            arguments=[(argument.name, docstring_text(argument.meaning)) for argument in self._names.arguments],
            unknowns=problem.unknowns,
            profiles=profiles,
            quantities=quantities,
            exported=exported,
            uniform=uniform,
            steps=self._law_steps(),
            constants=[source.guarded(constant) for constant in self._tables.constants],
            offsets=[source.number(offset) for offset in self._tables.offsets],
            unit=source.number(self._tables.unit),
            initial_point=None if problem.initial_point is None else source.number(problem.initial_point),
            interval=[source.number(end) for end in problem.interval if end is not None],
            limits=self._limits(),
            tables={key: self._tables.table(terms) for key, terms in self._series.items()},
            functions={name: numpy_function(name) for name in sorted(source.functions)},
        )

    def _profile_functions(self) -> list[ProfileFunction]:
        return [
            ProfileFunction(
                function_name(name, suffix),
                function_name(name, f"{suffix}_error"),
                name,
                derivative,
                [] if derivative else series_lines(name, series[: self._derived.order + 1], self._problem.variable),
            )
            for name, series in self._derived.components.items()
            for derivative, suffix in enumerate(("", "_prime"))
        ]

    def _quantity_function(self, name: str) -> QuantityFunction:
        quantity, definition = self._derived.quantities[name], self._problem.quantities[name]
        count = self._derived.order + 1
        arguments = {symbol: f"_sum_{place}" for place, symbol in enumerate(quantity.sums, start=1)}
        self._source.names.update(arguments)
        return QuantityFunction(
            function_name(name),
            function_name(name, "_error"),
            name,
            as_text(definition),
            series_lines(name, quantity.terms[:count], self._problem.variable) if quantity.terms else [],
            {arguments[symbol]: name if quantity.terms else f"{name} {symbol}" for symbol in quantity.sums},
            self._source(quantity.formula),
            sorted({self._source.number(value.point) for value in definition.atoms(PointValue)}),
            horner_form(self._series[name][:count], self._names.of_symbol) if quantity.terms else None,
        )

    def _law_steps(self) -> list[tuple[str, str]]:
        """Assignments that compute the derivatives of the named laws."""
        steps, source = [], self._source
        for place, named in enumerate(self._derived.scheme.named_laws):
            values = [value for value in self._law_values if value.name == named.name]
            program = derivative_program(named.law, named.point, max((v.orders[0] for v in values), default=0))
            source.names.update({symbol: f"_t{place}_{index}" for index, (symbol, _) in enumerate(program.steps)})
            steps += [(source(symbol), source(expression)) for symbol, expression in program.steps]
            for value in sorted(values, key=lambda v: v.orders):
                source.names[value] = f"_d{value.orders[0]}{named.name}"
                steps.append((source(value), source.number(program.results[value.orders[0]])))
        return steps

    def _limits(self) -> Limits:
        margins, nonnegative = _computable(self._derived.scheme.margins), _computable(self._problem.nonnegative)
        forms = () if self._problem.laws else self._problem.normal_forms.values()
        residuals = [form.left_side(self._problem.variable) - form.rest for form in forms]
        jets = sorted(sp.Tuple(*margins, *nonnegative, *residuals).atoms(Jet), key=str)
        self._source.names.update({jet: f"_{jet.unknown}_{jet.order}" for jet in jets})
        return Limits(
            {self._source(jet): jet for jet in jets},
            [self._source(residual) for residual in residuals],
            [self._source(margin) for margin in margins],
            {as_text(expression): self._source(expression) for expression in nonnegative},
            {as_text(expression): self._source(expression) for expression in _computable(self._derived.assumptions)},
        )


def _computable(expressions: Iterable[sp.Expr]) -> list[sp.Expr]:
    return [expression for expression in expressions if not with_law_values(expression).has(LawValue)]


def _is_scale(left: sp.Expr, right: sp.Expr) -> bool:
    """Whether the right end is a length: an interval such as [-L, 0] has none there."""
    return (right != 0 and not left.could_extract_minus_sign()) or right == -left
