"""Show a problem as it was understood: in a terminal, as a repr, and in a notebook."""

from collections.abc import Mapping

import sympy as sp

from adomian.expressions.atoms import Jet, Relation
from adomian.printing import as_latex, as_text, latex_name
from adomian.problem.fields import Interval, ProblemFields
from adomian.problem.parameters import Parameter

_LONGEST_FORMULA = 2000  # characters
_LINE_WIDTH = 100
_HEADING_WIDTH = 13


def as_paragraph(problem: ProblemFields, table: Mapping[str, Parameter], units: Mapping[str, str]) -> str:
    """`table` holds the parameters and the physical constants, with the values to show."""
    x = problem.variable
    equations = [f"{_cut(as_text(e))},  {_range(x, _interval_of(e, problem))}" for e in problem.equations]
    fixed = {name: table.get(name, Parameter(name, v, unit=units.get(name, ""))) for name, v in problem.fixed.items()}
    inferred = {name: unit for name, unit in units.items() if name not in table and name not in fixed}
    sections = {
        "Equation" if len(equations) == 1 else "Equations": equations,
        "Conditions": _filled([_cut(condition) for condition in condition_texts(problem)]),
        "Constants": _filled([f"{name} unknown" for name in problem.constants]),
        "Nonnegative": _filled([_cut(as_text(expression)) for expression in problem.nonnegative]),
        "Parameters": _filled([_setting(parameter) for name, parameter in table.items() if name not in fixed]),
        "Fixed": _filled([_setting(parameter) for parameter in fixed.values()]),
        "Quantities": [f"{name} = {_cut(as_text(formula))}" for name, formula in problem.quantities.items()],
        "Units": _filled([f"{name} in {unit}" for name, unit in inferred.items()]),
    }
    lines = ["".join(c for c in " ".join(problem.title.split()) if c.isprintable())] if problem.title else []
    for heading, entries in sections.items():
        for index, entry in enumerate(entries):
            lines.append(f"{heading + ':' if index == 0 else '':{_HEADING_WIDTH}}{entry}")
    return "\n".join(lines)


def condition_texts(problem: ProblemFields) -> list[str]:
    return [*(f"{as_text(value)} finite" for value in problem.finite), *map(as_text, problem.conditions)]


def as_call(problem: ProblemFields) -> str:
    equations = [_cut(as_text(equation)) for equation in problem.equations]
    keys: dict[str, object] = {
        "equation": equations[0] if len(equations) == 1 else equations,
        "conditions": [_cut(condition) for condition in condition_texts(problem)],
    }
    if problem.variable.name != "x":
        keys["variable"] = problem.variable.name
    if problem.is_layered:
        keys["domain"] = {unknown: list(map(as_text, ends)) for unknown, ends in problem.intervals.items()}
    if problem.constants:
        keys["constants"] = list(problem.constants)
    if problem.quantities:
        keys["quantities"] = {name: _cut(as_text(formula)) for name, formula in problem.quantities.items()}
    return f"Problem({', '.join(f'{key}={value!r}' for key, value in keys.items())})"


def as_notebook_latex(problem: ProblemFields) -> str:
    lines = [as_latex(equation) for equation in problem.equations]
    if problem.is_layered:
        for index, equation in enumerate(problem.equations):
            left, right = map(as_latex, _interval_of(equation, problem))
            lines[index] += rf", \quad {left} < {as_latex(problem.variable)} < {right}"
    finite = [rf"{as_latex(value)} \text{{ finite}}" for value in problem.finite]
    lines.append(r", \quad ".join([*finite, *map(as_latex, problem.conditions)]))
    lines += [f"{latex_name(name)} = {as_latex(formula)}" for name, formula in problem.quantities.items()]
    short = [line if len(line) <= _LONGEST_FORMULA else r"\text{(too long to show)}" for line in lines]
    return r"$\displaystyle \begin{gathered}" + r" \\ ".join(short) + r"\end{gathered}$"


def _interval_of(equation: Relation, problem: ProblemFields) -> Interval:
    jet = next(iter(equation.residual.atoms(Jet)), None)
    return problem.interval if jet is None else problem.intervals[jet.unknown]


def _range(x: sp.Symbol, interval: Interval) -> str:
    left, right = interval
    return f"{x} > {as_text(left)}" if right is None else f"{as_text(left)} < {x} < {as_text(right)}"


def _setting(parameter: Parameter) -> str:
    """'gamma = k*R^2/D = 270.27' or 'R = 0.1 cm (0.001 m)'. A parameter with no value shows as its name."""
    parts = [parameter.name]
    if parameter.definition is not None:
        parts.append(_cut(as_text(parameter.definition)))
    if parameter.value is None:
        return " = ".join(parts)
    parts.append(parameter.value_text())
    in_si = parameter.value_text(parameter.value)
    is_converted = parameter.typed and parameter.typed.partition(" ")[2] != parameter.unit
    return " = ".join(parts) + (f" ({in_si})" if is_converted else "")


def _filled(entries: list[str]) -> list[str]:
    """Lines with as many entries as fit."""
    lines: list[str] = []
    for entry in entries:
        if lines and _HEADING_WIDTH + len(lines[-1]) + len(entry) < _LINE_WIDTH:
            lines[-1] += f",  {entry}"
        else:
            lines.append(entry)
    return lines


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_FORMULA else text[:_LONGEST_FORMULA] + " ..."
