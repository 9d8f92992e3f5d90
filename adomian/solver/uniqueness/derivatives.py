"""The derivatives of the rates and the conditions that the tests need. They are the same for all parameter values."""

from functools import lru_cache

import sympy as sp

from adomian.expressions.atoms import Jet, PointValue
from adomian.problem.normal_form import NormalForm
from adomian.solver.equations.model import STRENGTH, Model
from adomian.solver.series.routine import Routine
from adomian.solver.series.taylor import highest_derivative

_LONGEST_TO_FACTOR = 60  # operations


class EndCondition:
    """A condition at one point, with its derivatives by the value and by the slope there."""

    def __init__(self, condition: sp.Expr, unknown: str, point: int, model: Model) -> None:
        self.point = point
        self.value, self.slope = (PointValue(unknown, k, model.points[point]) for k in (0, 1))
        self.by_value, self.by_slope = condition.diff(self.value), condition.diff(self.slope)
        self.is_linear = not (self.by_value.has(PointValue) or self.by_slope.has(PointValue))
        self.constant = condition.xreplace({self.value: sp.S.Zero, self.slope: sp.S.Zero})
        self.is_fixed = self.is_linear and self.by_slope == 0
        self.is_flux = self.is_linear and self.by_value == 0
        self.level = -self.constant / self.by_value if self.is_linear and not self.is_flux else None
        self.singularities = _singularities(condition)


class SecondOrderEquation:
    """w'' + (s/x) w' = rate, with its two conditions."""

    def __init__(self, form: NormalForm, ends: list[EndCondition], model: Model) -> None:
        self.form, self.ends, x = form, ends, model.x
        self.value, self.slope = Jet.of(form.unknown), Jet.of(form.unknown, 1)
        self.rate = form.rest.xreplace({STRENGTH: sp.S.One})
        self.rate_at_rest = self.rate.xreplace({self.slope: sp.S.Zero})
        self.singularities = [part for part in _singularities(self.rate) if part.has(self.value, self.slope)]
        self.by_value = _equivalent_forms(self.rate.diff(self.value))
        self.by_value_at = Routine.of(self.by_value[-1:], [x, *model.jets, *model.parameters])
        self.by_slope = self.rate.diff(self.slope)
        whole = highest_derivative(form, x).xreplace({STRENGTH: sp.S.One})  # with the terms of the geometry
        self.whole_by_value = self.by_value if form.euler[0] == 0 else [whole.diff(self.value)]
        self.whole_by_slope = [whole.diff(self.slope)]
        self.variables = [v for v in (x, self.value) if self.rate.has(v) or any(form.euler)]


@lru_cache(maxsize=256)
def triangular_equations(model: Model) -> list[SecondOrderEquation]:
    """In an order in which each depends on earlier unknowns only, with two conditions of its own; or else none."""
    equations: list[SecondOrderEquation] = []
    pending = list(model.forms)
    while pending:
        known = {equation.form.unknown for equation in equations}
        form = next((f for f in pending if {jet.unknown for jet in f.rest.atoms(Jet)} <= known | {f.unknown}), None)
        if form is None or form.order != 2:
            return []
        ends = [
            EndCondition(condition, form.unknown, min(points), model)
            for condition, points in zip(model.conditions, model.condition_points, strict=True)
            if len(points) == 1 and {value.unknown for value in condition.atoms(PointValue)} == {form.unknown}
        ]
        if len(ends) != 2:
            return []
        equations.append(SecondOrderEquation(form, ends, model))
        pending.remove(form)
    return equations


@lru_cache(maxsize=256)
def linear_constraints(model: Model) -> list[tuple[Jet, sp.Expr, sp.Expr]]:
    """Each constraint of the form slope * (jet - root) >= 0, as the jet, the slope and the root."""
    found = []
    for constraint in model.constraints:
        jets = constraint.atoms(Jet)
        if len(jets) == 1 and not constraint.has(model.x, STRENGTH):
            (jet,) = jets
            slope = constraint.diff(jet)
            if not slope.has(jet):
                found.append((jet, slope, -constraint.xreplace({jet: sp.S.Zero}) / slope))
    return found


def _singularities(expression: sp.Expr) -> list[sp.Expr]:
    """What must not change sign, for the expression to be smooth."""
    parts = [p.base for p in expression.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)]
    parts += [call.args[0] for call in expression.atoms(sp.log)]
    parts += [sp.cos(call.args[0]) for call in expression.atoms(sp.tan)]
    return parts + [1 - call.args[0] ** 2 for call in expression.atoms(sp.asin, sp.acos, sp.atanh, sp.acosh)]


def _equivalent_forms(expression: sp.Expr) -> list[sp.Expr]:
    """Intervals overestimate, and differently for each form. The factored one often shows the sign."""
    forms = [sp.factor(expression)] if sp.count_ops(expression) < _LONGEST_TO_FACTOR else []
    return list(dict.fromkeys(sp.powsimp(form, combine="exp") for form in [*forms, expression]))
