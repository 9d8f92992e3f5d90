"""Poles of a formula inside the box. A pole with a zero beside it is too narrow for any grid of errors to meet."""

import math

import sympy as sp

from adomian.comparison.balls import value_at
from adomian.comparison.box import Box
from adomian.comparison.search import UnitPoint, sample_points, sign_change
from adomian.errors import AdomianError


def denominators(formula: sp.Expr) -> list[sp.Expr]:
    """The parts at whose zeros the formula may have a pole."""
    found = {power.base for power in formula.atoms(sp.Pow) if power.exp.is_negative and not power.base.is_Symbol}
    found |= {sp.cos(tangent.args[0]) for tangent in formula.atoms(sp.tan)}
    found |= {sp.sin(cotangent.args[0]) for cotangent in formula.atoms(sp.cot)}
    return sorted(found, key=sp.default_sort_key)


def find_zero(denominator: sp.Expr, box: Box, samples: int) -> UnitPoint | None:
    """Where it changes sign, for `box.point`. If it holds the variable, the last coordinate is the position."""

    def value(unit_point: UnitPoint) -> float:
        try:
            return value_at(denominator, box.point(unit_point))
        except AdomianError:  # a group may be undefined at the end of a range
            return math.nan

    axes = len(box.ranges) + int(denominator.has(box.problem.variable))
    return sign_change(value, sample_points(axes, samples))
