"""Derivatives of unspecified rate laws, which SymPy holds as Derivative and Subs."""

from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef


class LawDerivative(NamedTuple):
    """f'(1) or f^(1,0)(u, v), with one order for each argument."""

    name: str
    orders: list[int]
    arguments: list[sp.Expr]


def as_law_derivative(expression: sp.Expr) -> LawDerivative | None:
    """The parts of `expression`, or None if it is no derivative of an unspecified function."""
    points: dict[sp.Expr, sp.Expr] = {}
    while isinstance(expression, sp.Subs):
        points.update(zip(expression.variables, expression.point, strict=True))
        expression = expression.expr
    if not isinstance(expression, sp.Derivative) or not isinstance(expression.expr, AppliedUndef):
        return None
    call = expression.expr
    if not set(expression.variables) <= set(call.args):
        return None
    orders = [expression.variables.count(argument) for argument in call.args]
    return LawDerivative(call.name, orders, [argument.xreplace(points) for argument in call.args])
