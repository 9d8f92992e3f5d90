"""The recurrence in symbols, as a paper would print it, with its first coefficients.

With u = sum of a_k (x - origin)^k, the equation L u = rate gives P(k + m) a_(k+m) = coefficient k of the rate. At a
singular centre P is the indicial polynomial of L; elsewhere L is the m-th derivative.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

import sympy as sp

from adomian.algebra.indicial import indicial
from adomian.errors import AdomianError
from adomian.expressions.names import unused_name
from adomian.printing import as_text
from adomian.problem import Jet, NormalForm, PointValue, Problem, Relation
from adomian.recurrences.rules import Auxiliary, RuleWriter
from adomian.solver.equations.conditions import eliminate, point_values
from adomian.solver.series.arithmetic import SYMBOLS
from adomian.solver.series.graph import Graph
from adomian.solver.series.taylor import TaylorExpansion, highest_derivative, state_jets

_SERIES_LETTERS = "abcdfghpqrswyzABCFGHPQW"
_INDEX_NAMES = ("k", "j", "n", "m", "i", "l", "nu", "mu")


@dataclass(frozen=True)
class PowerSeries:
    """Each unknown is the sum of series[k] (x - origin)^k, and `rules` give its coefficients from earlier ones."""

    origin: sp.Expr
    is_centre: bool
    index: sp.Symbol
    series: Mapping[str, sp.IndexedBase]
    auxiliaries: tuple[Auxiliary, ...]
    rules: tuple[Relation, ...]
    constants: tuple[sp.Symbol, ...]
    coefficients: Mapping[str, tuple[sp.Expr, ...]]
    remaining: tuple[Relation, ...]


def power_series(problem: Problem, order: int) -> PowerSeries:
    """About the centre, or else the point whose conditions leave least open."""
    forms, x = list(problem.normal_forms.values()), problem.variable
    is_centre = any(c != 0 for form in forms for c in form.euler) and 0 in problem.interval
    origin, state, remaining = _origin(problem, forms, is_centre)

    taken = {name.partition("_")[0].rstrip("0123456789") for name in problem.names}  # a_0 or a1 rules out a
    letters = _free_letters(taken)
    k = unused_name(_INDEX_NAMES, taken)
    indices = sp.Symbol(k, integer=True), sp.Symbol(unused_name(_INDEX_NAMES, {*taken, k}), integer=True)
    series = {form.unknown: sp.IndexedBase(next(letters)) for form in forms}

    open_values = sorted(sp.Tuple(*state).atoms(PointValue), key=lambda v: (problem.unknowns.index(v.unknown), v.order))
    constants = {value: sp.Symbol(f"{series[value.unknown]}_{value.order}") for value in open_values}
    in_constants = {value: sp.factorial(value.order) * constant for value, constant in constants.items()}
    coefficients = _coefficients(problem, order, origin, [value.xreplace(in_constants) for value in state], is_centre)

    rates = [form.rest if is_centre else highest_derivative(form, x) for form in forms]
    graph = Graph(rates, [x, *state_jets(forms)], [parameter.symbol for parameter in problem.parameters.values()])
    writer, rules = RuleWriter(graph, series, origin, letters, indices), []
    for form, rate in zip(forms, graph.outputs, strict=True):
        power = indices[0] + form.order
        divisor = sp.factor(indicial(form.euler if is_centre else [0] * form.order, power))
        rules.append(Relation(series[form.unknown][power], writer.coefficient(rate) / divisor))
    return PowerSeries(
        origin=origin,
        is_centre=is_centre,
        index=indices[0],
        series=series,
        auxiliaries=tuple(writer.auxiliaries),
        rules=tuple(rules),
        constants=tuple(constants.values()),
        coefficients=coefficients,
        remaining=tuple(problem.conditions[index] for index in remaining),
    )


def _origin(problem: Problem, forms: Sequence[NormalForm], is_centre: bool) -> tuple[sp.Expr, list[sp.Expr], list[int]]:
    """The point, the jets there, and the indices of the conditions that are not yet used."""
    conditions, jets = [condition.residual for condition in problem.conditions], state_jets(forms)
    if is_centre:  # boundedness rules out every jet whose power of x is not in the kernel of L
        here = point_values(jets, sp.S.Zero)
        state, remaining = eliminate(conditions, here)
        is_barred = [sp.expand(indicial(form.euler, k)) != 0 for form in forms for k in range(form.order)]
        zeros = {value: sp.S.Zero for value, barred in zip(here, is_barred, strict=True) if barred}
        return sp.S.Zero, [value.xreplace(zeros) for value in state], remaining
    points = {value.point for value in sp.Tuple(*conditions).atoms(PointValue)} - {sp.oo}
    options = [(p, *eliminate(conditions, point_values(jets, p))) for p in sorted(points, key=sp.default_sort_key)]
    return min(options, key=lambda option: (len(option[2]), option[0] != problem.interval[0]))


def _coefficients(
    problem: Problem, order: int, origin: sp.Expr, state: list[sp.Expr], is_centre: bool
) -> dict[str, tuple[sp.Expr, ...]]:
    forms, parameters = list(problem.normal_forms.values()), [p.symbol for p in problem.parameters.values()]
    expansion, jets = TaylorExpansion(forms, problem.variable, parameters), state_jets(forms)
    expand = expansion.at_centre if is_centre else expansion.at_ordinary_point
    factoring = replace(SYMBOLS, dot=lambda first, second: _factored(SYMBOLS.dot(first, second)))
    terms = expand(order, factoring, [origin, sp.S.One, *state, *parameters])
    coefficients = {form.unknown: tuple(map(_factored, terms[jets.index(Jet.of(form.unknown))])) for form in forms}
    if sp.Tuple(*chain(*coefficients.values())).has(sp.nan, sp.zoo):
        raise AdomianError(
            f"The solution has no power series about {problem.variable} = {as_text(origin)}, where the equation is "
            "singular. adomian.solve starts just off that point, and still gives the states."
        )
    return coefficients


def _factored(expression: sp.Expr) -> sp.Expr:
    """With functions and symbolic powers kept whole, which SymPy would take apart."""
    expression = sp.sympify(expression, strict=True)
    whole = expression.atoms(sp.Function) | {power for power in expression.atoms(sp.Pow) if not power.exp.is_Integer}
    masks = {part: sp.Dummy() for part in whole}
    return sp.factor(expression.xreplace(masks)).xreplace({mask: part for part, mask in masks.items()})


def _free_letters(taken: set[str]) -> Iterator[str]:
    letters = chain(_SERIES_LETTERS, (f"Z{number}" for number in count(1)))
    return (letter for letter in letters if letter not in taken)
