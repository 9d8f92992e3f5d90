"""An integral in a condition as one more unknown: with w' = g, the integral of g from a to b is w(b) - w(a)."""

import sympy as sp

from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue, Relation
from adomian.expressions.names import unused_name
from adomian.problem import Problem


def without_integrals(problem: Problem) -> Problem:
    while integrals := sp.Tuple(*(c.residual for c in problem.conditions)).atoms(DefiniteIntegral):
        # The outermost first, since those within it cannot be replaced from outside.
        problem = _without(problem, max(integrals, key=lambda each: (each.count(DefiniteIntegral), str(each))))
    return problem


def _without(problem: Problem, integral: DefiniteIntegral) -> Problem:
    integrand = integral.integrand
    conditions = list(problem.conditions)
    for number in sorted(integrand.atoms(PointValue, DefiniteIntegral), key=str):
        if integrand.has(number):  # an equation holds no such number, so an unknown constant stands for it
            constant = sp.Symbol(unused_name("constant", problem.names))
            integrand = integrand.xreplace({number: constant})
            conditions.append(Relation(constant, number))
            problem = problem.changed(constants=(*problem.constants, constant.name))
    name = unused_name("integral", problem.names)
    interval = problem.intervals[min(integral.unknowns)] if integral.unknowns else (integral.left, integral.right)
    layers = (*problem.intervals.values(), interval)
    value = {integral: PointValue(name, 0, integral.right)}
    return problem.changed(
        unknowns=(*problem.unknowns, name),
        orders={**problem.orders, name: 1},
        equations=(*problem.equations, Relation(Jet.of(name, 1), integrand)),
        conditions=(
            *(Relation(left.xreplace(value), right.xreplace(value)) for left, right in conditions),
            Relation(PointValue(name, 0, integral.left), sp.S.Zero),
        ),
        layers=layers if len(set(layers)) > 1 else (),
    )
