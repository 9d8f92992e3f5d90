"""Write a problem as a problem file."""

from collections.abc import Iterable

import sympy as sp

from adomian.printing import as_text
from adomian.problem.description import condition_texts
from adomian.problem.fields import ProblemFields
from adomian.problem.intervals import is_order_guessed, spanned_interval
from adomian.problem.parameters import Parameter
from adomian.problem.parsing.arithmetic import decimal
from adomian.problem.units import split_unit


def as_toml(problem: ProblemFields) -> str:
    lines = [f"title = {_quoted(problem.title)}"] if problem.title else []
    equations = [_quoted(as_text(equation)) for equation in problem.equations]
    lines += [
        f"variable = {_quoted(problem.variable.name)}",
        f"equation = {equations[0] if len(equations) == 1 else _array(equations)}",
        f"conditions = {_array(map(_quoted, condition_texts(problem)))}",
    ]
    if problem.nonnegative:
        lines.append(f"nonnegative = {_array(map(_formula, problem.nonnegative))}")
    if problem.is_layered:
        layers = {unknown: _array(map(_formula, ends)) for unknown, ends in problem.intervals.items()}
        lines.append(f"domain = {_inline(layers)}")
    elif _needs_domain(problem):
        lines.append(f"domain = {_array(map(_formula, problem.interval))}")
    if problem.constants:
        lines.append(f"constants = {_array(map(_quoted, problem.constants))}")
    if problem.start:
        lines.append(f"start = {_inline({name: _formula(start) for name, start in problem.start.items()})}")
    if parameters := [*problem.parameters.values(), *problem.dimensional.values()]:
        lines += ["", "[parameters]", *(f"{parameter.name} = {_entry(parameter)}" for parameter in parameters)]
    if problem.quantities:
        lines += ["", "[quantities]", *(f"{name} = {_formula(q)}" for name, q in problem.quantities.items())]
    return "\n".join(lines) + "\n"


def _needs_domain(problem: ProblemFields) -> bool:
    spanned = spanned_interval(problem.conditions, problem.finite, problem.parameters)
    return problem.interval[1] is not None and (
        spanned != problem.interval or is_order_guessed(spanned, problem.parameters)
    )


def _entry(parameter: Parameter) -> str:
    keys = {}
    number, unit = split_unit(parameter.typed)
    if parameter.definition is not None:
        keys["definition"] = _formula(parameter.definition)
    elif parameter.value is not None:
        keys["value"] = _quoted(str(number)) if unit else _formula(parameter.value)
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
