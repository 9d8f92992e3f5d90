"""From the keys of a problem file to the fields of a Problem."""

import re
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue, Relation
from adomian.expressions.names import checked_name, suggestion
from adomian.printing import as_text
from adomian.problem import intervals, name_checks
from adomian.problem.conditions import check_conditions, check_singular
from adomian.problem.dimensions import dimensions_of
from adomian.problem.domains import StatedInterval, read_domain, split_stated_interval, stated_domain
from adomian.problem.fields import Interval, ProblemFields
from adomian.problem.keys import file_keys, listed, named, text_of
from adomian.problem.normal_form import normal_forms
from adomian.problem.parameters import Parameter, defining_names, read_parameters
from adomian.problem.parsing.arithmetic import substitute
from adomian.problem.parsing.cursor import Context
from adomian.problem.parsing.formulas import Formula
from adomian.problem.parsing.relations import read_conditions, read_equations
from adomian.problem.parsing.scope import Scope
from adomian.problem.parsing.survey import survey


def read_fields(given: Mapping[str, object]) -> ProblemFields:
    keys = file_keys(given)
    table = read_parameters(keys["parameters"]) if "parameters" in keys else None
    constants = _constants(keys.get("constants"))
    declared = (*(table or ()), *constants)
    texts, stated = zip(*map(split_stated_interval, _entries(keys["equation"], "equation")), strict=True)
    variable = _named_variable(keys.get("variable"), stated)
    equation_formulas = _formulas(texts, "equation", declared)
    condition_formulas = _formulas(_entries(keys.get("conditions"), "condition"), "condition", declared)
    quantity_entries = named(keys.get("quantities", {}), "quantities", "a quantity")
    scope = survey(equation_formulas, condition_formulas, variable, None if table is None else tuple(table), constants)
    name_checks.check_roles(scope, constants, table or (), quantity_entries)

    by_formula = [read_equations(formula, scope) for formula in equation_formulas]
    equations = tuple(equation for group in by_formula for equation in group)
    orders = _orders(equations, scope, equation_formulas)
    statements = [statement for formula in condition_formulas for statement in read_conditions(formula, scope)]
    conditions = tuple(statement for statement in statements if isinstance(statement, Relation))
    finite = tuple(statement for statement in statements if isinstance(statement, PointValue))
    check_conditions(conditions, finite, orders, constants, scope.x)
    if "domain" in keys:
        domain = read_domain(keys["domain"], scope)
    else:
        domain = stated_domain([pair for pair in zip(by_formula, stated, strict=True) if pair[1]], scope)
    nonnegative = _nonnegative(keys.get("nonnegative"), scope)
    start = _start(keys.get("start", {}), scope)
    name_checks.check_roles(scope, constants, scope.appeared, quantity_entries)
    quantities = _quantities(quantity_entries, scope)
    parameters, dimensional = _parameters(table, scope)

    spanned = intervals.spanned_interval(conditions, finite, parameters)
    interval, layers = _interval_and_layers(domain, spanned, parameters)
    problem = ProblemFields(
        title=text_of(keys.get("title"), "title"),
        variable=scope.x,
        unknowns=scope.unknowns,
        orders=orders,
        laws=_laws([*equations, *conditions, nonnegative, quantities.values(), start.values()]),
        equations=equations,
        conditions=conditions,
        nonnegative=nonnegative,
        quantities=quantities,
        parameters=parameters,
        dimensional=dimensional,
        interval=interval,
        initial_point=spanned[0] if spanned[1] is None and not constants else None,
        start=start,
        constants=constants,
        finite=finite,
        layers=layers,
        fixed={},
        _originals=scope.originals,
    )
    _check_whole(problem)
    doubts = [] if domain else _doubts_about_order(problem)
    if table is None:
        name_checks.check_variable(problem, is_declared=variable is not None)
        doubts += name_checks.suspected_products([name for name in parameters if name not in scope.originals])
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
    return problem


def _entries(given: object, what: str) -> list[object]:
    """The formulas under one key. A single text may have one on each line."""
    entries = listed(given, what)
    if len(entries) != 1 or not isinstance(entries[0], str) or re.search(r"[\f\v]|\r(?!\n)", entries[0]):
        return entries
    lines = [line for line in entries[0].splitlines() if line.strip()]
    are_whole = all(re.search(r"=|->|→|\\to\b|finite|bounded", line) for line in lines)
    return listed(lines, what) if len(lines) > 1 and are_whole else entries


def _formulas(entries: Sequence[object], what: str, declared: Collection[str]) -> list[Formula]:
    if len(entries) == 1:
        return [Formula.of(entries[0], what, declared)]
    return [Formula.of(entry, f"{what} {number}", declared) for number, entry in enumerate(entries, 1)]


def _constants(given: object) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        raise AdomianError('`constants` lists the unknown numbers: constants = ["G"]. Known ones are [parameters].')
    names = [checked_name(entry, "an unknown constant") for entry in listed(given, "constants")]
    for name in names:
        if names.count(name) > 1:
            raise AdomianError(f"{name} is given twice in `constants`. Keep one.")
    return tuple(names)


def _named_variable(given: object, stated: Iterable[StatedInterval | None]) -> str | None:
    names = [] if given is None else [checked_name(given, "the variable")]
    names += [interval.variable for interval in stated if interval]
    for name in names:
        if name != names[0]:
            raise AdomianError(f"The equation holds for a range of {name}, which is not the variable. Remove one.")
    return names[0] if names else None


def _orders(equations: Sequence[Relation], scope: Scope, formulas: Sequence[Formula]) -> dict[str, int]:
    for equation in equations:
        if equation.residual.has(PointValue, DefiniteIntegral):
            raise AdomianError(
                f"The equation {as_text(equation)} holds a value at a point or an integral, which is not supported. "
                'Write a name from `constants` in its place, and define that by a condition such as "G = u(1)".'
            )
    jets = {jet for equation in equations for jet in equation.residual.atoms(Jet)}
    orders = {name: max((jet.order for jet in jets if jet.unknown == name), default=0) for name in scope.unknowns}
    for name, order in orders.items():
        if order == 0:
            raise AdomianError(f"The derivatives of {name} cancel, so no differential equation is left for it.")
        name_checks.check_raised_orders(formulas, name, order, scope.x)
    if len(equations) != len(orders):
        raise AdomianError(
            f"There are {len(equations)} equation(s) for {len(orders)} unknown(s): {', '.join(orders)}. The unknowns "
            "are the names that are differentiated. Give one equation for each, and substitute algebraic relations. "
            "In layers, each layer has its own unknown."
        )
    return orders


def _laws(groups: Iterable[Iterable[sp.Expr]]) -> tuple[str, ...]:
    return tuple(sorted({call.name for group in groups for part in group for call in part.atoms(AppliedUndef)}))


def _nonnegative(given: object, scope: Scope) -> tuple[sp.Expr, ...]:
    what = "nonnegative expression"
    expressions = tuple(formula.expression(scope) for formula in _formulas(_entries(given, what), what, scope.declared))
    for expression in expressions:
        if not expression.has(Jet) or expression.has(PointValue, DefiniteIntegral):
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
        if start[name].has(Jet, PointValue, DefiniteIntegral):
            raise AdomianError(f"The start of {name} holds an unknown. Write it in {scope.x} and the parameters.")
    return start


def _quantities(entries: Mapping[str, object], scope: Scope) -> dict[str, sp.Expr]:
    """Each with the others written out."""
    scope.meanings = {**scope.meanings, **{name: sp.Symbol(name) for name in entries}}
    read = {
        name: Formula.of(entry, f"quantity {name}", scope.declared).expression(scope, Context.POINTS)
        for name, entry in entries.items()
    }
    needs = {name: sorted(s.name for s in formula.free_symbols if s.name in read) for name, formula in read.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = " -> ".join(error.args[1])
        raise AdomianError(f"The quantities go in a circle: {circle}. Define one directly.") from None
    for name in order:
        try:
            read[name] = substitute(read[name], {sp.Symbol(other): read[other] for other in needs[name]})
        except AdomianError as error:
            raise AdomianError(f"In the quantity {name}, with the others written out: {error}") from None
        if read[name].has(Jet, scope.x):
            raise AdomianError(
                f"The quantity {name} depends on {scope.x}. A quantity is a formula in parameters, integrals and "
                f"values at points, such as {scope.unknowns[0]}'(1)."
            )
    return read


def _parameters(table: Mapping[str, Parameter] | None, scope: Scope) -> tuple[dict[str, Parameter], ...]:
    """The arguments of the generated functions, and the physical constants that only define them."""
    if table is None:
        return {name: Parameter(name) for name in scope.appeared}, {}
    defining = defining_names(table)
    physical = {name: p for name, p in table.items() if name not in scope.appeared and (name in defining or p.unit)}
    return {name: parameter for name, parameter in table.items() if name not in physical}, physical


def _interval_and_layers(
    domain: Mapping[str, Interval], spanned: Interval, parameters: Mapping[str, Parameter]
) -> tuple[Interval, tuple[Interval, ...]]:
    if not domain:
        return spanned, ()
    layers = tuple(domain.values())
    if len(set(layers)) > 1:
        return intervals.hull(layers, parameters), layers
    left, right = layers[0]
    return (left, spanned[1] if right is None else right), ()


def _check_whole(problem: ProblemFields) -> None:
    """The checks that need every field."""
    for interval in problem.intervals.values():
        intervals.check_not_empty(interval, problem.parameters)
    intervals.check_places(problem, problem.parameters)
    posed = sp.Tuple(*(relation.residual for relation in (*problem.equations, *problem.conditions)))
    for name in problem.constants:
        if not posed.has(sp.Symbol(name)):
            raise AdomianError(f"The unknown constant {name} stands in no equation or condition. Remove it.")
    if problem.finite:
        forms = normal_forms(problem.equations, problem.orders, problem.variable)
        for value in problem.finite:
            check_singular(value, forms[value.unknown], problem.variable)
    dimensions_of(problem)


def _doubts_about_order(problem: ProblemFields) -> list[str]:
    left, right = problem.interval
    is_usual_shell = (left, right) == (sp.Symbol("lambda"), 1)  # the field's name for inner over outer radius
    if is_usual_shell or not intervals.is_order_guessed(problem.interval, problem.parameters):
        return []
    return [
        f"The interval is taken to run from {as_text(left)} to {as_text(right)}, but that order is a guess. Give "
        f'the ends values, or state it: domain = ["{as_text(left)}", "{as_text(right)}"].'
    ]
