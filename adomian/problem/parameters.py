"""The [parameters] table: values, ranges, units, and groups defined by other entries."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.names import shown, spelled, suggestion
from adomian.printing import as_text, number_text
from adomian.problem import units
from adomian.problem.dimensional_analysis import unit_of_definition
from adomian.problem.keys import PARAMETER_KEYS, keyed, named, text_of
from adomian.problem.parsing.arithmetic import FUNCTIONS, substitute
from adomian.problem.parsing.formulas import Formula, exact_number
from adomian.problem.parsing.scope import Scope
from adomian.stored import Stored

_SHOWN_DIGITS = 10


@dataclass(frozen=True)
class Parameter(Stored):
    """`value` and `range` are exact and in `unit`, which is SI. `typed` is the value as given: '0.1 cm'."""

    name: str
    value: sp.Expr | None = None
    range: tuple[sp.Expr, sp.Expr] | None = None
    description: str = ""
    unit: str = ""
    definition: sp.Expr | None = None
    typed: str = ""

    @property
    def symbol(self) -> sp.Symbol:
        return sp.Symbol(self.name)

    def value_text(self, value: sp.Expr | float | None = None) -> str:
        """A `value` in SI with its unit, as in '0.001 m'. By default the parameter's own, as it was typed."""
        if value is None and (self.typed or self.value is None):
            return self.typed
        return f"{number_text(self.value if value is None else value, _SHOWN_DIGITS)} {self.unit}".rstrip()


def read_parameters(table: object) -> dict[str, Parameter]:
    if isinstance(table, list | tuple):
        table = dict.fromkeys(name if isinstance(name, str | sp.Symbol) else shown(name) for name in table)
    entries = named(table, "parameters", "a parameter")
    parameters = {name: _parameter(name, entry, tuple(entries)) for name, entry in entries.items()}
    parameters = recomputed(parameters)
    if any(parameter.unit for parameter in parameters.values()):
        _check_groups(parameters)
    return parameters


def known_values(parameters: Mapping[str, Parameter]) -> dict[sp.Symbol, sp.Expr]:
    return {p.symbol: p.value for p in parameters.values() if p.value is not None}


def defining_names(parameters: Mapping[str, Parameter]) -> set[str]:
    """The names that stand in definitions."""
    definitions = [p.definition for p in parameters.values() if p.definition is not None]
    return {symbol.name for definition in definitions for symbol in definition.free_symbols}


def _parameter(name: str, entry: object, names: tuple[str, ...]) -> Parameter:
    if isinstance(entry, list | tuple):
        raise AdomianError(f"The parameter {name} is a list. Write {name} = {{ value = 1, range = [0, 10] }}.")
    keys = keyed(entry, PARAMETER_KEYS, f"the parameter {name}") if isinstance(entry, Mapping) else {"value": entry}
    given, definition, unit = keys.get("value"), keys.get("definition"), text_of(keys.get("unit"), f"unit of {name}")
    if given is not None and definition is not None:
        raise AdomianError(f"The parameter {name} has both a value and a definition. Keep one.")
    if not unit and _is_definition(name, given, names):
        given, definition = None, given
    parameter = Parameter(name, description=text_of(keys.get("description"), f"description of {name}"))
    if definition is not None:
        formula = Formula.of(definition, f"definition of {name}", names).expression(Scope(listed=names))
        parameter = replace(parameter, value=formula) if formula.is_number else replace(parameter, definition=formula)
    unit = unit or units.split_unit(given)[1]
    if unit:
        parameter = replace(parameter, unit=units.si_unit(unit, name))
    if given is not None:
        parameter = _with_value(parameter, given, unit)
    if (ends := keys.get("range")) is not None:
        parameter = _with_range(parameter, ends, unit)
    return parameter


def _is_definition(name: str, given: object, names: Collection[str]) -> bool:
    """Whether a bare entry is a formula in other entries, such as "2*a", and no number with a unit, such as "2 m"."""
    if not isinstance(given, str):
        return isinstance(given, sp.Expr) and not given.is_number
    if re.fullmatch(r"[-+\d.\s]+([eE][-+]?\d+)?", given):
        return False
    number, unit = units.split_unit(given)
    words = {spelled(word) for word in re.findall(r"[^\W\d_][^\W²³¹⁰-⁹]*", unit[:200])} - {"pi", *FUNCTIONS}
    if not words or not words <= set(names):
        is_misspelt_formula = "*" in unit and bool(words & set(names)) and not units.is_unit(unit)
        return not unit or is_misspelt_formula
    if re.search(r"\d\s", given) and units.is_unit(unit):
        raise AdomianError(
            f"{name} = {given!r} can be read as a value with a unit, or as a product with the parameter {unit}. "
            f'Write {{ value = {number}, unit = "{unit}" }} or "{number}*{unit}".'
        )
    return True


def _measured(parameter: Parameter, given: object, default_unit: str) -> tuple[sp.Expr, str]:
    """A number in the parameter's SI unit, and its typed form if it has a unit."""
    number, unit = units.split_unit(given)
    value = exact_number(number, f"value of {parameter.name}")
    unit = unit or default_unit
    if not unit:
        return value, ""
    if (si := units.si_unit(unit, parameter.name)) != parameter.unit:
        raise AdomianError(
            f"{parameter.name} is measured in {parameter.unit or 'no unit'}, but {shown(given)} is in "
            f"{si or 'no unit'}. Give a value of the same dimension."
        )
    digits = as_text(number) if isinstance(number, sp.Expr) else str(number)
    if units.has_offset(unit) and re.match(r"(d|[Dd]elta)_?(T|[Tt]heta)", parameter.name):
        raise AdomianError(
            f"{parameter.name} is named like a difference, but {unit} counts from its own zero. "
            "Give it in K, or as delta_degC or delta_degF."
        )
    return units.to_si(value, unit), f"{''.join(digits.split())} {unit}"


def _with_value(parameter: Parameter, given: object, default_unit: str = "") -> Parameter:
    value, typed = _measured(parameter, given, default_unit)
    return replace(parameter, value=value, typed=typed)


def _with_range(parameter: Parameter, ends: object, unit: str) -> Parameter:
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise AdomianError(f"The range of {parameter.name} must be two numbers, as in [0, 10], but is {shown(ends)}.")
    if not unit and (first := units.split_unit(ends[0])[1]) and parameter.value is None:
        parameter = replace(parameter, unit=units.si_unit(first, parameter.name))
    if parameter.unit and not unit and not all(units.split_unit(end)[1] for end in ends):
        raise AdomianError(f"Only one end of the range of {parameter.name} has a unit. Give both ends their units.")
    low, high = (_measured(parameter, end, unit)[0] for end in ends)
    if not (high - low).is_positive:
        raise AdomianError(f"The range of {parameter.name} is empty. Give the lower end first, and then a higher one.")
    return replace(parameter, range=(low, high))


def _in_order(parameters: Mapping[str, Parameter]) -> list[tuple[Parameter, sp.Expr]]:
    """The defined parameters with their definitions, each after those that it needs."""
    definitions = {name: p.definition for name, p in parameters.items() if p.definition is not None}
    if not definitions:
        return []
    needs = {name: sorted(symbol.name for symbol in formula.free_symbols) for name, formula in definitions.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        raise AdomianError(f"The definitions go in a circle: {' -> '.join(error.args[1])}. Give one a value.") from None
    return [(parameters[name], definitions[name]) for name in order if name in definitions]


def _check_groups(parameters: dict[str, Parameter]) -> None:
    """Refuse a group that is not dimensionless, unless it declares the unit that it has."""
    declared = {p.symbol: p.unit for p in parameters.values()}
    values = known_values(parameters)
    for parameter, definition in _in_order(parameters):
        found = unit_of_definition(definition, declared, values, f"definition of {parameter.name}")
        if found != parameter.unit:
            wanted = f"in {parameter.unit}" if parameter.unit else "dimensionless"
            raise AdomianError(
                f"{parameter.name} = {as_text(definition)} is not {wanted}: its unit is {found or '1'}. Check the "
                f'definition and the units in it, or write {{ definition = "...", unit = "{found}" }} if that is meant.'
            )


def recomputed(parameters: Mapping[str, Parameter]) -> dict[str, Parameter]:
    """Give each defined parameter the value of its definition, where that has one."""
    result = dict(parameters)
    for parameter, definition in _in_order(parameters):
        try:
            value = substitute(definition, known_values({s.name: result[s.name] for s in definition.free_symbols}))
        except AdomianError as error:
            raise AdomianError(f"Cannot evaluate {parameter.name} = {as_text(definition)}. {error}") from None
        result[parameter.name] = replace(parameter, value=value if value.is_number else None)
    return result


def overridden(
    parameters: Mapping[str, Parameter], physical: Mapping[str, Parameter], overrides: Mapping[str, object]
) -> dict[str, Parameter]:
    """Both tables as one, with new values and with the groups that depend on these recomputed."""
    result = {**parameters, **physical}
    for name, given in overrides.items():
        if name not in result:
            raise AdomianError(
                f"The problem has no parameter {name}.{suggestion(name, result)} It has: {', '.join(result) or 'none'}."
            )
        parameter = result[name]
        # Python numbers for an argument of the generated functions are SI, as they are there.
        if parameter.unit and not units.split_unit(given)[1] and (name in physical or isinstance(given, str)):
            example = units.split_unit(parameter.typed)[1] or parameter.unit
            if units.to_si(sp.S.One, example) != 1:
                raise AdomianError(f'{name} has a unit, so its new value needs one too, as in "{given} {example}".')
        result[name] = replace(_with_value(parameter, given), definition=None)
    return recomputed(result)
