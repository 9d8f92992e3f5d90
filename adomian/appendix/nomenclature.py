"""The table of symbols, and the definitions of the dimensionless groups."""

import re
from dataclasses import dataclass

import sympy as sp

from adomian.appendix.page import Page
from adomian.printing import as_latex, latex_decimal, latex_name, latex_text
from adomian.printing.latex_escapes import prose
from adomian.problem import Parameter
from adomian.report.displays import side


@dataclass(frozen=True)
class Row:
    symbol: str
    meaning: str
    value: str = ""


def nomenclature(page: Page) -> list[Row]:
    problem, letters, notation = page.problem, page.letters, page.notation
    rows = [Row(as_latex(problem.variable), "independent variable")]
    for unknown in problem.unknowns:
        rows.append(Row(latex_name(unknown), "unknown function"))
        rows.append(
            Row(notation.component(unknown, letters.index), f"component ${letters.index}$ of ${latex_name(unknown)}$")
        )
    rows += [_parameter_row(page, each, "parameter") for each in problem.parameters.values()]
    rows += [_parameter_row(page, each, "physical constant") for each in problem.dimensional.values()]
    rows += [Row(latex_name(law), "unspecified rate law") for law in problem.laws]
    rows += [
        Row(latex_name(named.name), rf"rate law, Eq.~{_reference(page, f'law-{named.name}')}")
        for named in page.scheme.named_laws
    ]
    rows += [
        Row(latex_name(name), rf"quantity, Eq.~{_reference(page, f'quantity-{name}-definition')}")
        for name in problem.quantities
    ]
    return [
        *rows,
        Row(letters.operator, "linear operator"),
        Row(letters.rate, "nonlinear part of the equation"),
        Row(f"{letters.polynomial}_{{{letters.index}}}", "Adomian polynomial"),
    ]


def definitions(page: Page) -> list[str]:
    return [
        page.displays.equation(f"definition-{each.name}", latex_name(each.name), side(each.definition))
        for each in (*page.problem.parameters.values(), *page.problem.dimensional.values())
        if each.definition is not None
    ]


def _parameter_row(page: Page, parameter: Parameter, kind: str) -> Row:
    meaning = prose(parameter.description) or kind
    if parameter.definition is not None:
        meaning += f", Eq.~{_reference(page, f'definition-{parameter.name}')}"
    unit = _unit(parameter.unit)
    values = []
    if parameter.typed:
        number, _, typed_unit = parameter.typed.partition(" ")
        values.append(prose(number) + _unit(typed_unit))
    elif parameter.value is not None:
        values.append(_number(parameter.value) + unit)
    if parameter.range is not None:
        values.append(" to ".join(map(_number, parameter.range)) + unit)
    return Row(latex_name(parameter.name), meaning, "; ".join(values) or unit.strip())


def _reference(page: Page, name: str) -> str:
    return rf"\eqref{{{page.displays.label(name)}}}"


def _number(value: sp.Expr) -> str:
    return f"${latex_decimal(f'{float(value):.6g}')}$"


def _unit(unit: str) -> str:
    parts = re.split(r"(?:\^|\*\*)\(?(-?[\d.]+)\)?", unit)
    spelled = (
        f"$^{{{part}}}$" if index % 2 else r"\,".join(map(latex_text, part.split("*")))
        for index, part in enumerate(parts)
    )
    return " " * bool(unit) + "".join(spelled).replace("/", r"/\allowbreak{}")
