"""Write a problem as a problem file."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import sympy as sp

from adomian.printing import as_text
from adomian.problem.arithmetic import decimal
from adomian.problem.conditions import find_interval
from adomian.problem.parameters import Parameter
from adomian.problem.units import split_unit

if TYPE_CHECKING:
    from adomian.problem.model import Problem


def as_toml(problem: "Problem") -> str:
    lines = [f"title = {_quoted(problem.title)}"] if problem.title else []
    equations = [_quoted(as_text(equation)) for equation in problem.equations]
    lines += [
        f"variable = {_quoted(problem.variable.name)}",
        f"equation = {_array(equations) if equations[1:] else equations[0]}",
        f"conditions = {_array(_quoted(as_text(condition)) for condition in problem.conditions)}",
    ]
    if problem.nonnegative:
        lines.append(f"nonnegative = {_array(map(_formula, problem.nonnegative))}")
    if find_interval(problem.conditions, None, problem.parameters)[0] != problem.interval:
        lines.append(f"domain = {_array(map(_formula, problem.interval))}")
    if problem.start:
        lines.append(f"start = {_inline({name: _formula(start) for name, start in problem.start.items()})}")
    if parameters := [*problem.parameters.values(), *problem.dimensional.values()]:
        lines += ["", "[parameters]", *(f"{parameter.name} = {_entry(parameter)}" for parameter in parameters)]
    if problem.quantities:
        lines += ["", "[quantities]", *(f"{name} = {_formula(q)}" for name, q in problem.quantities.items())]
    return "\n".join(lines) + "\n"


def _entry(parameter: Parameter) -> str:
    keys = {}
    number, unit = split_unit(parameter.typed)
    if parameter.definition is not None:
        keys["definition"] = _formula(parameter.definition)
    elif parameter.value is not None:
        keys["value"] = _quoted(number) if unit else _formula(parameter.value)
    if unit or parameter.unit:
        keys["unit"] = _quoted(unit or parameter.unit)
    if parameter.range:
        ends = (_quoted(f"{end} {parameter.unit or 'm/m'}") if unit else _formula(end) for end in parameter.range)
        keys["range"] = _array(ends)
    if parameter.description:
        keys["description"] = _quoted(parameter.description)
    return keys["value"] if list(keys) == ["value"] else _inline(keys)


def _formula(expression: sp.Expr) -> str:
    """A TOML number where one is exact, and else text."""
    if expression.is_Integer and abs(expression) < 2**63:
        return str(expression)
    short = repr(expression.p / expression.q) if expression.is_Rational and abs(expression) < 1e300 else ""
    if short and decimal(short) == expression:
        return short
    return _quoted(as_text(expression))


def _quoted(text: str) -> str:
    def escaped(letter: str) -> str:
        if " " <= letter <= "~":
            return "\\" + letter if letter in '"\\' else letter
        return f"\\u{ord(letter):04X}" if ord(letter) <= 0xFFFF else f"\\U{ord(letter):08X}"

    return f'"{"".join(map(escaped, text))}"'


def _array(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def _inline(keys: dict[str, str]) -> str:
    return "{ " + ", ".join(f"{key} = {value}" for key, value in keys.items()) + " }" if keys else "{}"
