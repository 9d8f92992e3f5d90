"""The table of symbols, and the definitions of the dimensionless groups."""

from dataclasses import dataclass

import sympy as sp

from adomian.appendix.notation import named_functions
from adomian.appendix.page import Page
from adomian.printing import as_latex, latex_decimal, latex_name, latex_unit, number_text, prose
from adomian.problem import Parameter
from adomian.report.displays import side


@dataclass(frozen=True)
class SymbolRow:
    symbol: str
    meaning: str
    value: str = ""


def nomenclature(page: Page) -> list[SymbolRow]:
    problem, letters, n = page.problem, page.letters, page.letters.index

    def row(name: str, meaning: str, label: str = "") -> SymbolRow:
        if label:
            meaning += f", Eq.~{page.reference(label)}"
        return SymbolRow(latex_name(name), meaning, latex_unit(problem.units.get(name, "")))

    rows = [row(problem.variable.name, "independent variable")]
    for unknown in problem.unknowns:
        rows.append(row(unknown, "unknown function"))
        rows.append(SymbolRow(page.notation.term(unknown, n), f"component ${n}$ of ${latex_name(unknown)}$"))
    rows += [row(name, "unknown constant", f"quantity-{name}") for name in problem.constants]
    rows += [_parameter_row(page, each, "parameter") for each in problem.parameters.values()]
    rows += [_parameter_row(page, each, "physical constant") for each in problem.dimensional.values()]
    rows += [row(law, "unspecified rate law") for law in problem.laws]
    rows += [row(named.name, "rate law", f"law-{named.name}") for named in page.scheme.named_laws]
    rows += [row(symbol.name, "abbreviation", f"abbreviation-{symbol}") for symbol in page.derived.abbreviations]
    rows += [row(function.name, "function of position") for function in named_functions(page.derived)]
    rows += [row(name, "quantity", f"quantity-{name}-definition") for name in problem.quantities]
    rows += [
        SymbolRow(letters.operator, "linear operator"),
        SymbolRow(letters.rate, "nonlinear part of the equation"),
        SymbolRow(f"{letters.polynomial}_{{{n}}}", "Adomian polynomial"),
    ]
    control = page.derived.method.control
    if control is not None and not isinstance(control, sp.Symbol):  # a symbol is among the parameters
        rows.append(SymbolRow(letters.control, "convergence-control parameter", f"${as_latex(control)}$"))
    if page.derived.pade is not None:
        rows.append(SymbolRow(letters.pade, r"Pad\'e sum"))
    return rows


def definitions(page: Page) -> list[str]:
    return [
        page.displays.equation(f"definition-{each.name}", latex_name(each.name), side(each.definition))
        for each in (*page.problem.parameters.values(), *page.problem.dimensional.values())
        if each.definition is not None
    ]


def _parameter_row(page: Page, parameter: Parameter, kind: str) -> SymbolRow:
    meaning = prose(parameter.description) or kind
    if parameter.definition is not None:
        meaning += f", Eq.~{page.reference(f'definition-{parameter.name}')}"
    values = []
    if parameter.typed:
        number, _, unit = parameter.typed.partition(" ")
        values.append(_with_unit(prose(number), unit))
    elif parameter.value is not None:
        values.append(_with_unit(_number(parameter.value), parameter.unit))
    if parameter.range is not None:
        values.append(_with_unit(" to ".join(map(_number, parameter.range)), parameter.unit))
    return SymbolRow(latex_name(parameter.name), meaning, "; ".join(values) or latex_unit(parameter.unit))


def _number(value: sp.Expr) -> str:
    return f"${latex_decimal(number_text(value))}$"


def _with_unit(number: str, unit: str) -> str:
    return f"{number} {latex_unit(unit)}".strip()
