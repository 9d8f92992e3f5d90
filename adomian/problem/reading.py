"""From the keys of a problem file to the fields of a Problem."""

import re
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue, Relation
from adomian.expressions.names import checked_name, shown, suggestion
from adomian.printing import as_text
from adomian.problem.arithmetic import substitute
from adomian.problem.conditions import check_conditions, check_inside, find_interval
from adomian.problem.dimensions import check_dimensions
from adomian.problem.formulas import Formula
from adomian.problem.keys import FILE_KEYS, keyed, listed, named, text_of
from adomian.problem.parameters import Parameter, known_values, read_parameters
from adomian.problem.scope import Scope
from adomian.problem.survey import survey
from adomian.problem.tokens import MAX_LENGTH

_COORDINATES = ("x", "r", "t", "z", "X", "rho", "xi", "chi", "zeta")
_RARE_COORDINATES = ("R", "s", "y", "eta", "tau", "theta", "sigma")
_LESS = r"\s*(?:<=?|≤|\\leq?(?![a-z]))\s*"
_STATED_INTERVAL = re.compile(rf"[,;](?:\s|\\q?quad|\\[,; ]|for)*([^,;<=]+?){_LESS}([^\s<]+?){_LESS}([^,;<=]+)$")


def read_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    keys = {key: value for key, value in keyed(given, FILE_KEYS, "a problem").items() if value is not None}
    _check_keys(keys)
    keys = _with_stated_interval(keys)
    table = read_parameters(keys["parameters"]) if "parameters" in keys else None
    variable = checked_name(keys["variable"], "the variable") if "variable" in keys else None
    equation_formulas = _formulas(keys["equation"], "equation", table or ())
    condition_formulas = _formulas(keys.get("conditions"), "condition", table or ())
    scope = survey(equation_formulas, condition_formulas, variable, None if table is None else tuple(table))
    formulas = named(keys.get("quantities", {}), "quantities", "a quantity")
    _check_roles(scope, table or (), formulas)
    x = scope.x

    equations = tuple(r for formula in equation_formulas for r in formula.relations(scope, "bare"))
    orders = _orders(equations, scope, equation_formulas)
    conditions = tuple(r for formula in condition_formulas for r in formula.relations(scope, "points"))
    check_conditions(conditions, orders, x)
    domain = _domain(keys.get("domain"), scope)
    nonnegative = _nonnegative(keys.get("nonnegative"), scope)
    start = _start(keys.get("start", {}), scope)
    _check_roles(scope, scope.appeared, formulas)
    quantities = _quantities(formulas, scope)

    parameters, dimensional = _parameters(table, scope)
    interval, initial_point = find_interval(conditions, domain, parameters)
    for name, quantity in quantities.items():
        for value in quantity.atoms(PointValue):
            check_inside(value.point, interval, parameters, f"A value in the quantity {name}")
    if table is None:
        _check_variable(equations, [*interval], scope, declared=variable is not None)
    if any(parameter.unit for parameter in parameters.values()):
        ends = [x, *(end for end in interval if end is not None)]
        starts = [(Jet.of(unknown), value) for unknown, value in start.items()]
        singles = [[formula] for formula in (*nonnegative, *quantities.values())]
        declared = {p.symbol: p.unit for p in parameters.values() if p.unit or p.value is not None}
        check_dimensions([*conditions, ends, *equations, *starts, *singles], declared, known_values(parameters), x.name)
    return {
        "title": text_of(keys.get("title"), "title"),
        "variable": x,
        "unknowns": scope.unknowns,
        "orders": orders,
        "laws": _laws([*equations, *conditions, nonnegative, quantities.values(), start.values()]),
        "equations": equations,
        "conditions": conditions,
        "nonnegative": nonnegative,
        "quantities": quantities,
        "parameters": parameters,
        "dimensional": dimensional,
        "interval": interval,
        "initial_point": initial_point,
        "start": start,
        "fixed": {},
        "_originals": scope.originals,
    }


def _check_keys(keys: Mapping[str, Any]) -> None:
    for table in ("parameters", "quantities"):
        for key, value in keys[table].items() if isinstance(keys.get(table), Mapping) else ():
            if str(key).lower() in ("equations", *FILE_KEYS) and key != "start" and isinstance(value, str | list):
                raise AdomianError(
                    f"`{key}` stands under [{table}], so it is read as one. Move it above the first table."
                )
    if not listed(keys.get("equation"), "equation"):
        raise AdomianError("""The problem has no equation. Give one, as in equation = "u'' = phi^2*u".""")
    if sum(_length(value) for key, value in keys.items() if key != "title") > 2 * MAX_LENGTH:
        raise AdomianError(f"The formulas together are longer than the limit of {2 * MAX_LENGTH} characters.")


def _with_stated_interval(keys: dict[str, Any]) -> dict[str, Any]:
    """Take the ', 0 < x < 1' that papers print after an equation as `variable` and `domain`."""
    *others, last = listed(keys["equation"], "equation")
    if not isinstance(last, str) or not (match := _STATED_INTERVAL.search(last, max(0, len(last) - 100))):
        return keys
    if checked_name(keys.get("variable", match[2]), "the variable") != checked_name(match[2], "the variable"):
        raise AdomianError(f"The equation holds for a range of {match[2]}, which is not the variable. Remove one.")
    stated = {"variable": match[2], "domain": [match[1], match[3]]}
    return stated | keys | {"equation": [*others, last[: match.start()]]}


def _length(given: object, depth: int = 3) -> int:
    if depth and isinstance(given, Mapping):
        return sum(_length(value, depth - 1) for key, value in given.items() if key != "description")
    if depth and isinstance(given, list | tuple):
        return sum(_length(value, depth - 1) for value in given)
    return len(given) if isinstance(given, str) else 0


def _formulas(given: object, what: str, declared: Iterable[str]) -> list[Formula]:
    entries = listed(given, what)
    if len(entries) == 1 and isinstance(entries[0], str):
        lines = [line for line in entries[0].splitlines() if line.strip()]
        if len(lines) > 1 and all("=" in line for line in lines) and not re.search(r"[\f\v]|\r(?!\n)", entries[0]):
            entries = listed(lines, what)
    numbered = len(entries) > 1
    return [Formula.of(entry, what + f" {n}" * numbered, tuple(declared)) for n, entry in enumerate(entries, 1)]


def _check_roles(scope: Scope, parameters: Iterable[str], quantities: Iterable[str]) -> None:
    roles = {
        "the variable": [scope.variable],
        "an unknown": scope.unknowns,
        "a parameter": parameters,
        "a rate law": scope.laws,
        "a quantity": quantities,
    }
    taken: dict[str | None, str] = {}
    for role, names in roles.items():
        for name in names:
            if taken.setdefault(name, role) != role:
                other = ', or name the variable, as in variable = "t"' * (name == scope.variable)
                raise AdomianError(f"{name} is both {taken[name]} and {role}. Rename one of them{other}.")


def _orders(equations: Sequence[Relation], scope: Scope, formulas: Sequence[Formula]) -> dict[str, int]:
    for equation in equations:
        if equation.residual.has(PointValue):
            raise AdomianError(f"The equation {as_text(equation)} holds a value at a point, which is not supported.")
    jets = {jet for equation in equations for jet in equation.residual.atoms(Jet)}
    orders = {name: max((jet.order for jet in jets if jet.unknown == name), default=0) for name in scope.unknowns}
    for name, order in orders.items():
        if order == 0:
            raise AdomianError(f"The derivatives of {name} cancel, so no differential equation is left for it.")
        for formula in formulas:
            for power in re.findall(rf"(?<![\w']){name}\^\((\d)\)(?!\({scope.variable}\))", formula.source.text):
                if order > 2 or int(power) > 3:
                    raise AdomianError(
                        f"{name}^({power}) can be read as a power or as a derivative. Write {name}^{power} or "
                        f"diff({name}, {scope.variable}, {power})."
                    )
    if len(equations) != len(orders):
        raise AdomianError(
            f"There are {len(equations)} equation(s) for {len(orders)} unknown(s): {', '.join(orders)}. The unknowns "
            "are the names that are differentiated. Give one equation for each, and substitute algebraic relations."
        )
    return orders


def _laws(groups: Iterable[Iterable[sp.Expr]]) -> tuple[str, ...]:
    return tuple(sorted({call.name for group in groups for part in group for call in part.atoms(AppliedUndef)}))


def _check_variable(equations: Sequence[Relation], ends: list[Any], scope: Scope, declared: bool) -> None:
    """With no [parameters] table, keep the r of u'' + 2/r*u' from passing as a parameter."""
    residual = sp.Tuple(*(side for equation in equations for side in equation))
    absent = not residual.has(scope.x)
    slopes = [term for term in residual.atoms(sp.Mul) if any(isinstance(f, Jet) and f.order == 1 for f in term.args)]
    for name in (*_COORDINATES, *_RARE_COORDINATES):
        symbol = sp.Symbol(name)
        if name not in scope.appeared or not residual.has(symbol) or any(end and end.has(symbol) for end in ends):
            continue
        curved = any(1 / symbol in term.args for term in slopes)
        usual = name == "x" or (name in _COORDINATES and not declared and scope.variable == "x")
        if name not in scope.originals and (name == "x" or (absent and (usual or curved))):
            raise AdomianError(
                f"{name} can be read as the independent variable or as a parameter, while the variable is "
                f'{scope.variable}. Set variable = "{name}", or list {name} under [parameters].'
            )


def _domain(given: object, scope: Scope) -> list[sp.Expr] | None:
    if given is None:
        return None
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise AdomianError(f"The domain must be its two ends, as in [0, 5], but is {shown(given)}.")
    ends = [Formula.of(end, "domain", scope.declared).expression(scope) for end in given]
    if any(end.has(Jet, PointValue, scope.x) for end in ends):
        raise AdomianError("The ends of the domain must be numbers or formulas in the parameters.")
    return ends


def _nonnegative(given: object, scope: Scope) -> tuple[sp.Expr, ...]:
    formulas = _formulas(given, "nonnegative expression", scope.declared)
    expressions = tuple(formula.expression(scope) for formula in formulas)
    for expression in expressions:
        if not expression.has(Jet) or expression.has(PointValue):
            raise AdomianError(
                f"`nonnegative` holds {as_text(expression)}, but takes expressions in the unknowns "
                f'({", ".join(scope.unknowns)}), as in "{scope.unknowns[0]}" or "1 - {scope.unknowns[0]}".'
            )
    return expressions


def _start(given: object, scope: Scope) -> dict[str, sp.Expr]:
    if not isinstance(given, Mapping):
        if len(scope.unknowns) > 1:
            raise AdomianError(f'For a system, `start` is a table by unknown: start = {{ {scope.unknowns[0]} = "1" }}.')
        given = {scope.unknowns[0]: given}
    start = {}
    for name, entry in named(given, "start", "an unknown").items():
        if name not in scope.unknowns:
            raise AdomianError(f"`start` names {name}, which is not an unknown.{suggestion(name, scope.unknowns)}")
        start[name] = Formula.of(entry, f"start of {name}", scope.declared).expression(scope)
        if start[name].has(Jet, PointValue):
            raise AdomianError(
                f"The start of {name} holds an unknown. Write it in {scope.variable} and the parameters."
            )
    return start


def _quantities(entries: Mapping[str, Any], scope: Scope) -> dict[str, sp.Expr]:
    scope.meanings = {name: sp.Symbol(name) for name in entries}
    read = {
        n: Formula.of(entry, f"quantity {n}", scope.declared).expression(scope, "points")
        for n, entry in entries.items()
    }
    needs = {name: sorted(s.name for s in formula.free_symbols if s.name in read) for name, formula in read.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        raise AdomianError(
            f"The quantities go in a circle: {' -> '.join(error.args[1])}. Define one directly."
        ) from None
    for name in order:
        try:
            read[name] = substitute(read[name], {sp.Symbol(other): read[other] for other in needs[name]})
        except AdomianError as error:
            raise AdomianError(f"In the quantity {name}, with the others written out: {error}") from None
        if read[name].has(Jet, scope.x):
            raise AdomianError(
                f"The quantity {name} depends on {scope.variable}. A quantity is a formula in parameters and in values "
                f"at points, such as {scope.unknowns[0]}'(1)."
            )
    return read


def _parameters(table: Mapping[str, Parameter] | None, scope: Scope) -> tuple[dict[str, Parameter], ...]:
    """The arguments of the generated functions, and the constants that only define them."""
    if table is None:
        return {name: Parameter(name) for name in scope.appeared}, {}
    defining = {s.name for p in table.values() if p.definition is not None for s in p.definition.free_symbols}
    constants = {n: p for n, p in table.items() if n not in scope.appeared and (n in defining or p.unit)}
    return {name: parameter for name, parameter in table.items() if name not in constants}, constants
