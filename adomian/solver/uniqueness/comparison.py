"""What the maximum principle says about one second-order unknown, w'' + (s/x) w' = F(x, w, w').

Every bound comes from interval arithmetic, so a claim made here holds for the whole admissible range.
"""

import math
from collections.abc import Mapping
from functools import cached_property, lru_cache
from math import inf

import sympy as sp

from adomian.expressions.atoms import Jet, PointValue
from adomian.problem.normal_form import NormalForm
from adomian.solver.equations.case import Case
from adomian.solver.equations.model import STRENGTH, Model
from adomian.solver.series.taylor import highest_derivative
from adomian.solver.uniqueness.intervals import ENTIRE, Box, Interval, enclose, exactly, supremum

_LONGEST_TO_FACTOR = 60  # operations


class _End:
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
        self.criticals = _criticals(condition)


class _Equation:
    """The symbolic side, which is the same for all parameter values."""

    def __init__(self, form: NormalForm, ends: list[_End], x: sp.Symbol) -> None:
        self.form, self.ends = form, ends
        self.value, self.slope = Jet.of(form.unknown), Jet.of(form.unknown, 1)
        self.rate = form.rest.xreplace({STRENGTH: sp.S.One})
        self.at_rest = self.rate.xreplace({self.slope: sp.S.Zero})
        self.criticals = [c for c in _criticals(self.rate) if c.has(self.value, self.slope)]
        self.by_value = _spellings(self.rate.diff(self.value))
        self.by_slope = self.rate.diff(self.slope)
        whole = highest_derivative(form, x).xreplace({STRENGTH: sp.S.One})
        self.whole_slopes = [
            self.by_value if form.euler[0] == 0 else [whole.diff(self.value)],
            [whole.diff(self.slope)],
        ]
        self.variables = [v for v in (x, self.value) if self.rate.has(v) or any(form.euler)]


def _criticals(expression: sp.Expr) -> list[sp.Expr]:
    """What must not change sign, for the expression to be smooth."""
    bases = [p.base for p in expression.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)]
    bases += [call.args[0] for call in expression.atoms(sp.log)]
    bases += [sp.cos(call.args[0]) for call in expression.atoms(sp.tan)]
    return bases + [1 - call.args[0] ** 2 for call in expression.atoms(sp.asin, sp.acos, sp.atanh, sp.acosh)]


def _spellings(expression: sp.Expr) -> list[sp.Expr]:
    """Intervals overestimate, and differently for each spelling. The factored one often shows the sign."""
    forms = [sp.factor(expression)] if sp.count_ops(expression) < _LONGEST_TO_FACTOR else []
    return list(dict.fromkeys(sp.powsimp(form, combine="exp") for form in [*forms, expression]))


@lru_cache(maxsize=256)
def _equations(model: Model) -> list[_Equation] | None:
    """In an order in which each depends on earlier unknowns only, with two conditions of its own; or None."""
    equations: list[_Equation] = []
    pending = list(model.forms)
    while pending:
        known = {equation.form.unknown for equation in equations}
        form = next((f for f in pending if {jet.unknown for jet in f.rest.atoms(Jet)} <= known | {f.unknown}), None)
        if form is None or form.order != 2:
            return None
        ends = [
            _End(condition, form.unknown, min(points), model)
            for condition, points in zip(model.conditions, model.condition_points, strict=True)
            if len(points) == 1 and {value.unknown for value in condition.atoms(PointValue)} == {form.unknown}
        ]
        if len(ends) != 2:
            return None
        equations.append(_Equation(form, ends, model.x))
        pending.remove(form)
    return equations


class Comparison:
    """One equation at given parameter values, with the earlier unknowns taken as known."""

    def __init__(self, equation: _Equation, case: Case, box: Box) -> None:
        self._equation, self._case, self._box = equation, case, box
        self.left, self.right = sorted(equation.ends, key=lambda end: case.points[end.point])

    @cached_property
    def admissible(self) -> Interval:
        """The values that a state can take: a consumed species stays below what the surfaces supply."""
        equation, (low, high) = self._equation, self._box[self._equation.value]
        fed = [end for end in equation.ends if not (end.is_flux and end.constant == 0)]
        if not fed or any(end.level is None for end in fed) or not self._is_dissipative(self._box):
            return low, high
        levels = [limit for end in fed for limit in enclose(end.level, self._box)]
        if not all(map(math.isfinite, levels)):
            return low, high
        above, below = ({**self._box, equation.value: part} for part in ((max(levels), high), (low, min(levels))))
        high = max(*levels, low) if enclose(equation.at_rest, above)[0] >= 0 else high
        return min(levels) if low < min(levels) and enclose(equation.at_rest, below)[1] <= 0 else low, high

    def is_monotone(self, budget: int) -> bool:
        """Whether F never falls as w rises. Then the difference of two states could have no extremum."""
        if self._is_dissipative(self._box) and self._is_smooth(self._box) and self._holds_below(0.0, self._box, 0):
            return True
        box = self._admissible_box
        return self._is_dissipative(box) and self._is_smooth(box) and self._holds_below(0.0, box, budget)

    def is_mild(self, budget: int) -> bool:
        """Whether F falls more slowly than the first eigenvalue of the diffusion operator."""
        box, eigenvalue = self._admissible_box, self._eigenvalue()
        is_covered = eigenvalue > 0 and self._is_dissipative(box) and self._is_smooth(box)
        return is_covered and self._holds_below(eigenvalue * (1 - 1e-12), box, budget)

    def lipschitz(self, budget: int) -> list[float]:
        """Bounds of |F_w| and |F_w'|, with the terms of the geometry counted in F."""
        box, variables = self._admissible_box, self._equation.variables
        if not self._is_smooth(box):
            return [inf, inf]
        return [
            supremum(lambda part, forms=forms: max(map(abs, _tightest(forms, part))), box, variables, -inf, budget)  # type: ignore[misc]
            for forms in self._equation.whole_slopes
        ]

    @property
    def _admissible_box(self) -> Box:
        return {**self._box, self._equation.value: self.admissible}

    def _holds_below(self, limit: float, box: Box, budget: int) -> bool:
        """Whether -F_w <= limit. Two flux conditions need strictness, or a constant could be added to a state."""
        is_pinned = any(_excludes_zero(enclose(end.by_value, self._at(end, box))) for end in self._equation.ends)
        goal = math.nextafter(limit, inf) if is_pinned else 0.0
        slopes, variables = self._equation.by_value, self._equation.variables
        return (
            supremum(lambda part: -_tightest(slopes, part, math.nextafter(-goal, inf))[0], box, variables, goal, budget)
            < goal
        )

    def _at(self, end: _End, box: Box) -> Box:
        return {**box, end.value: box[self._equation.value], end.slope: ENTIRE}

    def _is_dissipative(self, box: Box) -> bool:
        """Whether the ends are the interval's, and a rise in the value there lowers the inward flux."""
        case, (potential, shape) = self._case, self._equation.form.euler
        if [case.points[end.point] for end in (self.left, self.right)] != [case.left, case.right] or potential != 0:
            return False
        if case.centre is not None and shape != 0 and enclose(shape, box)[0] < 0:
            return False
        for end, outward in ((self.left, -1), (self.right, 1)):
            there = self._at(end, box)
            value, slope = enclose(end.by_value, there), sorted(outward * s for s in enclose(end.by_slope, there))
            same_sign = (value[0] >= 0 and slope[0] >= 0) or (value[1] <= 0 and slope[1] <= 0)
            is_smooth = all(_excludes_zero(enclose(critical, there)) for critical in end.criticals)
            if not (same_sign and is_smooth and (_excludes_zero(value) or _excludes_zero((slope[0], slope[1])))):
                return False
        return True

    def _is_smooth(self, box: Box) -> bool:
        """No pole lies between two states: none is in range, or both states share a value and can cross none."""
        equation = self._equation
        is_anchored = self.left.is_fixed or self.right.is_fixed
        for critical in equation.criticals:
            low, high = enclose(critical, box)
            is_level = critical.atoms(Jet) == {equation.value} and not critical.has(self._case.model.x)
            if (low < 0 < high and not (is_anchored and is_level)) or (
                low <= 0 <= high and critical.has(equation.slope)
            ):
                return False
        return True

    def _eigenvalue(self) -> float:
        """A lower bound, or zero where none is known."""
        case, shape = self._case, enclose(self._equation.form.euler[1], self._box)
        fixed = [end for end in (self.left, self.right) if end.is_fixed]
        if self._equation.by_slope != 0 or not fixed:
            return 0.0
        if shape == (0, 0):
            return (len(fixed) * math.pi / (2 * case.length)) ** 2
        if case.left != 0 or not self.right.is_fixed or shape[0] < 0:
            return 0.0
        order = (shape[0] - 1) / 2  # Rayleigh's bound on the first zero of this Bessel function
        return 4 * (order + 1) * math.sqrt(order + 2) / case.length**2


def _tightest(forms: list[sp.Expr], box: Box, enough: float = inf) -> Interval:
    """Further spellings are tried only if the first has a lower end below `enough`."""
    low, high = enclose(forms[0], box)
    for form in forms[1:] if low < enough else ():
        other = enclose(form, box)
        low, high = max(low, other[0]), min(high, other[1])
    return low, high


def _excludes_zero(interval: Interval) -> bool:
    return interval[0] > 0 or interval[1] < 0


def comparisons(case: Case, values: Mapping[str, sp.Expr]) -> list[Comparison]:
    """One for each unknown, if they are all of second order and can be solved for one after another."""
    model, equations = case.model, _equations(case.model)
    box = {symbol: exactly(values[symbol.name]) for symbol in model.parameters[:-1]}
    box |= {model.x: (enclose(model.interval[0], box)[0], enclose(model.interval[1], box)[1])}
    box |= {jet: (0.0, inf) if j in model.bounded else ENTIRE for j, jet in enumerate(model.jets)}
    return [Comparison(equation, case, box) for equation in equations or ()]
