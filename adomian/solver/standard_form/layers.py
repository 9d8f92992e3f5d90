"""Every unknown on the interval from 0 to 1, by x = origin + stretch * t. A derivative gains a factor 1/stretch.

The same map serves where an end is an unknown constant, and it turns a singular end to t = 0.
"""

from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue, Relation
from adomian.printing import as_text
from adomian.problem import Problem
from adomian.solver.series.taylor import highest_derivative


class LayerMap(NamedTuple):
    origin: sp.Expr
    stretch: sp.Expr
    is_reversed: bool = False

    @property
    def thickness(self) -> sp.Expr:
        return -self.stretch if self.is_reversed else self.stretch


def needs_mapping(problem: Problem) -> bool:
    has_free_end = sp.Tuple(*problem.interval).has(*map(sp.Symbol, problem.constants))
    is_singular_elsewhere = any(value.point != 0 or problem.interval[0] != 0 for value in problem.finite)
    return problem.is_layered or has_free_end or is_singular_elsewhere


def layer_maps(problem: Problem) -> dict[str, LayerMap]:
    maps = {}
    for unknown, (left, right) in problem.intervals.items():
        singular = {value.point for value in problem.finite if problem.intervals[value.unknown] == (left, right)}
        if len(singular) > 1 or not singular <= {left, right}:
            raise AdomianError(
                f"{unknown} can be finite at one end of its interval only. Cut the interval into two layers, with an "
                "unknown for each, and join their values and slopes."
            )
        maps[unknown] = LayerMap(right, left - right, True) if right in singular else LayerMap(left, right - left)
    return maps


def on_unit_interval(problem: Problem, maps: Mapping[str, LayerMap]) -> Problem:
    """`problem` in t, which keeps the name of the variable."""
    x = problem.variable
    equations = []
    for unknown, form in problem.normal_forms.items():
        terms = [_mapped_formula(term, maps[unknown], x) for term in sp.Add.make_args(highest_derivative(form, x))]
        factor = maps[unknown].stretch ** form.order
        equations.append(Relation(Jet.of(unknown, form.order), sp.Add(*(factor * term for term in terms))))
    values = {value for condition in problem.conditions for side in condition for value in side.atoms(PointValue)}
    mapped = {value: _mapped_value(value, maps[value.unknown], problem) for value in values}
    return problem.changed(
        equations=tuple(equations),
        conditions=tuple(Relation(left.xreplace(mapped), right.xreplace(mapped)) for left, right in problem.conditions),
        finite=tuple(PointValue(value.unknown, value.order, 0) for value in problem.finite),
        nonnegative=tuple(_mapped_formula(each, maps[_an_unknown(each)], x) for each in problem.nonnegative),
        interval=(sp.S.Zero, sp.S.One),
        layers=(),
    )


def _an_unknown(formula: sp.Expr) -> str:
    return min(jet.unknown for jet in formula.atoms(Jet))


def _mapped_formula(formula: sp.Expr, layer: LayerMap, x: sp.Symbol) -> sp.Expr:
    jets = {jet: jet / layer.stretch**jet.order for jet in formula.atoms(Jet)}
    mapped = formula.xreplace({x: layer.origin + layer.stretch * x, **jets})

    def hides_factor_t(part: sp.Expr) -> bool:
        return part.is_Add and part.has(x) and not part.has(Jet) and sp.expand(part.xreplace({x: sp.S.Zero})) == 0

    return mapped.replace(hides_factor_t, sp.factor)  # 1 - (1 - t)^2, whose pole must show


def _mapped_value(value: PointValue, layer: LayerMap, problem: Problem) -> sp.Expr:
    point = sp.cancel((value.point - layer.origin) / layer.stretch)
    if point.has(*map(sp.Symbol, problem.constants)):
        raise AdomianError(
            f"{as_text(value)} stands inside an interval, and it or an end is an unknown constant. Cut the interval "
            "there into two layers, with an unknown for each."
        )
    return PointValue(value.unknown, value.order, point) / layer.stretch**value.order
