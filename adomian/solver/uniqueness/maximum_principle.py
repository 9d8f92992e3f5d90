"""What the maximum principle says about one second-order unknown, w'' + (s/x) w' = F(x, w, w').

Every bound comes from interval arithmetic, so a claim made here holds for the whole admissible range.
"""

import math
from contextlib import suppress
from functools import cached_property, partial
from math import inf

import sympy as sp

from adomian.expressions.atoms import Jet
from adomian.solver.equations.case import Case
from adomian.solver.series.arithmetic import UNDEFINED
from adomian.solver.uniqueness.derivatives import (
    EndCondition,
    SecondOrderEquation,
    linear_constraints,
    triangular_equations,
)
from adomian.solver.uniqueness.intervals import ENTIRE, Enclosure, Enclosures, enclose, exactly, excludes_zero, supremum

_SAMPLED_VALUES = (-10, -1, 0.02, 0.1, 0.3, 0.6, 0.95, 10)  # of the unknown, in its natural size


class MaximumPrinciple:
    """One equation at given parameter values, with the earlier unknowns taken as known."""

    def __init__(self, equation: SecondOrderEquation, case: Case, box: Enclosures) -> None:
        self._equation, self._case, self._box = equation, case, box
        self.left, self.right = sorted(equation.ends, key=lambda end: case.points[end.point])

    @property
    def spans_interval(self) -> bool:
        case = self._case
        return (case.points[self.left.point], case.points[self.right.point]) == (case.left, case.right)

    @cached_property
    def admissible(self) -> Enclosure:
        """The values that a state can take: a consumed species stays below what the surfaces supply."""
        equation = self._equation
        low, high = self._box[equation.value]
        fed = [end for end in equation.ends if not (end.is_flux and end.constant == 0)]
        if not fed or any(end.level is None for end in fed) or not self._is_dissipative(self._box):
            return low, high
        levels = [limit for end in fed for limit in enclose(end.level, self._box)]
        if not all(map(math.isfinite, levels)):
            return low, high
        if max(levels) < high and self._rate_between(max(levels), high)[0] >= 0:
            high = max(*levels, low)
        if low < min(levels) and self._rate_between(low, min(levels))[1] <= 0:
            low = min(levels)
        return low, high

    def is_monotone(self, bisections: int) -> bool:
        """Whether F never falls as w rises. Then the difference of two states could have no extremum."""
        if self._falls_less_than(0.0, self._box, 0):
            return True
        return self._sampled_fall <= 0 and self._falls_less_than(0.0, self._admissible_box, bisections)

    def is_mild(self, bisections: int) -> bool:
        """Whether F falls more slowly than the first eigenvalue of the diffusion operator."""
        eigenvalue = self._eigenvalue()
        if not eigenvalue > max(0.0, self._sampled_fall):
            return False
        return self._falls_less_than(eigenvalue * (1 - 1e-12), self._admissible_box, bisections)

    def lipschitz_constants(self, bisections: int) -> tuple[float, float]:
        """Bounds of |F_w| and |F_w'|, with the terms of the geometry counted in F."""
        equation, box = self._equation, self._admissible_box
        if not self._is_smooth(box):
            return inf, inf
        in_value, in_slope = (
            supremum(partial(_magnitude, forms), box, equation.variables, -inf, bisections)
            for forms in (equation.whole_by_value, equation.whole_by_slope)
        )
        return in_value, in_slope

    @property
    def _admissible_box(self) -> Enclosures:
        return {**self._box, self._equation.value: self.admissible}

    @cached_property
    def _sampled_fall(self) -> float:
        """The largest -F_w at a few admissible values. It shows at once that most attempts at a proof are in vain."""
        case, box, equation = self._case, self._admissible_box, self._equation
        jets, by_value = case.model.jets, equation.by_value_at.on(case.arithmetic)
        state = [min(max(scale / 2, box[jet][0]), box[jet][1]) for jet, scale in zip(jets, case.scales, strict=True)]
        j, (low, high), fall = jets.index(equation.value), self.admissible, -inf
        for multiple in _SAMPLED_VALUES:
            state[j] = multiple * case.scales[j]
            if low < state[j] < high:
                with suppress(*UNDEFINED):
                    fall = max(fall, -by_value(case.left + 0.618 * case.length, *state, *case.parameters)[0])
        return fall

    def _rate_between(self, low: float, high: float) -> Enclosure:
        return enclose(self._equation.rate_at_rest, {**self._box, self._equation.value: (low, high)})

    def _falls_less_than(self, limit: float, box: Enclosures, bisections: int) -> bool:
        """Whether -F_w <= limit. Two flux conditions need strictness, or a constant could be added to a state."""
        if not (self._is_dissipative(box) and self._is_smooth(box)):
            return False
        equation = self._equation
        is_pinned = any(excludes_zero(enclose(end.by_value, self._at(end, box))) for end in equation.ends)
        goal = math.nextafter(limit, inf) if is_pinned else 0.0

        def steepest_fall(part: Enclosures) -> float:
            return -_tightest(equation.by_value, part, math.nextafter(-goal, inf))[0]

        return supremum(steepest_fall, box, equation.variables, goal, bisections) < goal

    def _at(self, end: EndCondition, box: Enclosures) -> Enclosures:
        return {**box, end.value: box[self._equation.value], end.slope: ENTIRE}

    def _is_dissipative(self, box: Enclosures) -> bool:
        """Whether the ends are the interval's, and a rise in the value there lowers the inward flux."""
        potential, shape = self._equation.form.euler
        if not self.spans_interval or potential != 0:
            return False
        if self._case.centre is not None and shape != 0 and enclose(shape, box)[0] < 0:
            return False
        for end, outward in ((self.left, -1), (self.right, 1)):
            there = self._at(end, box)
            by_value, by_slope = enclose(end.by_value, there), enclose(end.by_slope, there)
            derivatives = [*by_value, *(outward * limit for limit in by_slope)]
            have_one_sign = min(derivatives) >= 0 or max(derivatives) <= 0
            is_smooth = all(excludes_zero(enclose(part, there)) for part in end.singularities)
            if not (have_one_sign and is_smooth and (excludes_zero(by_value) or excludes_zero(by_slope))):
                return False
        return True

    def _is_smooth(self, box: Enclosures) -> bool:
        """No pole lies between two states: none is in range, or both states share a value and can cross none."""
        equation = self._equation
        share_a_value = self.left.is_fixed or self.right.is_fixed
        for part in equation.singularities:
            low, high = enclose(part, box)
            is_at_one_value = part.atoms(Jet) == {equation.value} and not part.has(self._case.model.x)
            if low < 0 < high and not (share_a_value and is_at_one_value):
                return False
            if low <= 0 <= high and part.has(equation.slope):
                return False
        return True

    def _eigenvalue(self) -> float:
        """A lower bound, or zero where none is known."""
        case, shape = self._case, enclose(self._equation.form.euler[1], self._box)
        fixed_ends = self.left.is_fixed + self.right.is_fixed
        if self._equation.by_slope != 0 or not fixed_ends:
            return 0.0
        if shape == (0, 0):
            return (fixed_ends * math.pi / (2 * case.length)) ** 2
        if case.left != 0 or not self.right.is_fixed or shape[0] < 0:
            return 0.0
        order = (shape[0] - 1) / 2  # Rayleigh's bound on the first zero of this Bessel function
        return 4 * (order + 1) * math.sqrt(order + 2) / case.length**2


def maximum_principles(case: Case) -> list[MaximumPrinciple]:
    """One for each unknown, if they are all of second order and can be solved for one after another."""
    model, equations = case.model, triangular_equations(case.model)
    if not equations:
        return []
    box = {symbol: exactly(case.values[symbol.name]) for symbol in model.parameters[:-1]}
    box |= {model.x: (enclose(model.interval[0], box)[0], enclose(model.interval[1], box)[1])}
    box |= {jet: (0.0, inf) if j in model.bounded else ENTIRE for j, jet in enumerate(model.jets)}
    for jet, slope, root in linear_constraints(model):
        (low, high), signs, roots = box[jet], enclose(slope, box), enclose(root, box)
        if jet.order == 0 and signs[0] > 0 and roots[0] < high:
            box[jet] = max(low, roots[0]), high
        elif jet.order == 0 and signs[1] < 0 and roots[1] > low:
            box[jet] = low, min(high, roots[1])
    return [MaximumPrinciple(equation, case, box) for equation in equations]


def _magnitude(forms: list[sp.Expr], box: Enclosures) -> float:
    return max(map(abs, _tightest(forms, box)))


def _tightest(forms: list[sp.Expr], box: Enclosures, enough: float = inf) -> Enclosure:
    """Further forms are tried only if the first has a lower end below `enough`."""
    low, high = enclose(forms[0], box)
    if low < enough:
        for form in forms[1:]:
            other = enclose(form, box)
            low, high = max(low, other[0]), min(high, other[1])
    return low, high
