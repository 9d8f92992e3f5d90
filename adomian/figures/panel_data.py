"""The numbers behind one panel: what is drawn, by the solver and by a formula."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import sympy as sp

from adomian.comparison.measures import Array
from adomian.comparison.profiles import visible_interval
from adomian.comparison.setting import as_floats
from adomian.comparison.truth import TrueStates, true_states, true_value
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet, Problem

Overrides = Mapping[str, object]  # the parameters that depart from their values
NamedArrays = Mapping[str, Array]  # every parameter, and the position for a profile


@dataclass(frozen=True)
class DrawnFormula:
    label: str
    evaluate: Callable[[NamedArrays], Array]


@dataclass
class PanelData:
    """`subject` is a profile, such as U or U', or a number, such as eta or U(0).

    `control` names the convergence-control parameter, if there is one; the true solution does not depend on it.
    """

    problem: Problem
    subject: sp.Expr
    held: Overrides
    formula: DrawnFormula | None
    tolerance: float
    control: str | None = None
    progress: Callable[[int, int], None] | None = None
    failures: list[str] = field(default_factory=list)
    _solved: dict[str, TrueStates] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return as_text(self.subject)

    @property
    def is_profile(self) -> bool:
        return isinstance(self.subject, Jet)

    def truth(self, overrides: Overrides) -> TrueStates:
        """Every steady state at which the subject has a value. A failure leaves a gap, and is remembered."""
        values = {name: value for name, value in {**self.held, **overrides}.items() if name != self.control}
        key = repr(values)  # a value with a unit need not be hashable
        if key not in self._solved:
            truth = true_states(self.problem, values)
            if not self.is_profile and any(true_value(state, self.name) is None for state in truth.states):
                truth = TrueStates(failure=f"{self.name} has no finite value at {_point_text(values)}.")
            self.failures += [truth.failure] if truth.failure else truth.warnings
            self._solved[key] = truth
        return self._solved[key]

    def solve_all(self, points: Sequence[Overrides]) -> list[TrueStates]:
        found = []
        for overrides in points:
            found.append(self.truth(overrides))
            if self.progress:
                self.progress(len(found), len(points))
        if not any(truth.states for truth in found):
            reason = self.failures[0] if self.failures else "No steady state was found. Try other parameter values."
            raise AdomianError(f"There is nothing to draw. {reason}")
        return found

    def drawn_intervals(self, found: Sequence[TrueStates]) -> list[tuple[float, float]]:
        """For each, the unknown's own interval. On a half-line, all reach as far as the slowest to settle."""
        unknown, intervals = self.subject.unknown, []
        for truth in found:
            ends = [visible_interval(state, unknown) for state in truth.states] or [(math.nan, math.nan)]
            intervals.append((ends[0][0], max(right for _, right in ends)))
        if self.problem.intervals[unknown][1] == sp.oo:
            farthest = np.nanmax([right for _, right in intervals])
            return [(left, farthest) for left, _ in intervals]
        return intervals

    def formula_at(self, points: Sequence[Overrides]) -> Array:
        """A number's formula at each point. It is NaN without a formula, and where it is not finite."""
        return self._evaluated(self._parameters(points), len(points))

    def formula_along(self, overrides: Overrides, positions: Array) -> Array:
        """The same for a profile."""
        return self._evaluated({**self._parameters([overrides]), self.problem.variable.name: positions}, len(positions))

    def errors(self, points: Sequence[Overrides], *, first_state_only: bool = False) -> Array:
        """Against the nearest state, relative to the number or the profile's largest size. NaN where there is none."""
        numbers = None if self.is_profile else self.formula_at(points)
        errors = np.full(len(points), math.nan)
        for index, overrides in enumerate(points):
            truth = self.truth(overrides)
            if first_state_only:
                truth = TrueStates(truth.states[:1])
            if numbers is None:
                deviation = truth.nearest(self.subject, partial(self.formula_along, overrides))
            else:
                deviation = truth.nearest(self.name, numbers[index])
            if deviation is not None:
                errors[index] = deviation.error
        return errors

    def _evaluated(self, arguments: NamedArrays, count: int) -> Array:
        if self.formula is None:
            return np.full(count, math.nan)
        values = np.broadcast_to(self.formula.evaluate(arguments), count)
        return np.where(np.isfinite(values), values, math.nan)

    def _parameters(self, points: Sequence[Overrides]) -> NamedArrays:
        rows = []
        for overrides in points:
            try:
                rows.append(as_floats(self.problem.values({**self.held, **overrides})))
            except AdomianError:  # a group may be undefined at the end of a range
                rows.append(dict.fromkeys(self.problem.parameters, math.nan))
        return {name: np.array([row[name] for row in rows]) for name in self.problem.parameters}


def _point_text(values: Overrides) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items()) or "the problem's values"
