"""An unknown constant as one more unknown, with G' = 0."""

import sympy as sp

from adomian.expressions.atoms import Jet, PointValue, Relation
from adomian.problem import Problem


def without_constants(problem: Problem) -> Problem:
    """`problem`, which has one interval, with its constants after its unknowns."""
    jets = {sp.Symbol(name): Jet.of(name) for name in problem.constants}
    equations = [Relation(left.xreplace(jets), right.xreplace(jets)) for left, right in problem.equations]
    equations += [Relation(Jet.of(name, 1), sp.S.Zero) for name in problem.constants]
    return problem.changed(
        unknowns=(*problem.unknowns, *problem.constants),
        orders={**problem.orders, **dict.fromkeys(problem.constants, 1)},
        equations=tuple(equations),
        conditions=tuple(_with_point_values(condition, problem) for condition in problem.conditions),
        nonnegative=tuple(expression.xreplace(jets) for expression in problem.nonnegative),
        constants=(),
    )


def _with_point_values(condition: Relation, problem: Problem) -> Relation:
    """The constants are read where the rest of the condition stands, so that it stays a condition at one point."""
    point = min((value.point for side in condition for value in side.atoms(PointValue)), key=sp.default_sort_key)
    values = {sp.Symbol(name): PointValue(name, 0, point) for name in problem.constants}
    return Relation(condition.left.xreplace(values), condition.right.xreplace(values))
