"""The numbers behind a figure: what is drawn, by the solver and by a closed form."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import sympy as sp

from adomian.comparison.reference import grid, relative_error
from adomian.errors import AdomianError
from adomian.printing import as_latex, as_text
from adomian.problem import Jet, Problem
from adomian.solver import SteadyState, solve

Setting = Mapping[str, object]  # the parameters that depart from their values
Numbers = Mapping[str, np.ndarray]  # every parameter, and the position for a profile


@dataclass(frozen=True)
class ClosedForm:
    label: str
    evaluate: Callable[[Numbers], np.ndarray]


@dataclass
class Study:
    """`subject` is a profile, such as U or U', or a number, such as eta or U(0)."""

    problem: Problem
    subject: sp.Expr
    held: Setting
    form: ClosedForm | None
    tolerance: float
    progress: Callable[[int, int], None] | None = None
    failures: list[str] = field(default_factory=list)

    @cached_property
    def name(self) -> str:
        return as_text(self.subject)

    @property
    def symbol(self) -> str:
        return as_latex(self.subject)

    @property
    def is_profile(self) -> bool:
        return isinstance(self.subject, Jet)

    def states(self, setting: Setting) -> list[SteadyState]:
        """Every steady state at which `name` has a value. A failure leaves a gap, and is remembered."""
        try:
            with warnings.catch_warnings(record=True) as doubts:
                warnings.simplefilter("always", RuntimeWarning)
                states = solve(self.problem, {**self.held, **setting})
                for state in states:
                    state[self.name]
        except AdomianError as error:
            self.failures.append(str(error))
            return []
        self.failures += [str(doubt.message) for doubt in doubts]
        return states

    def states_at_each(self, settings: Sequence[Setting]) -> list[list[SteadyState]]:
        found = []
        for setting in settings:
            found.append(self.states(setting))
            if self.progress:
                self.progress(len(found), len(settings))
        if not any(found):
            reason = self.failures[0] if self.failures else "No steady state was found. Try other parameter values."
            raise AdomianError(f"There is nothing to draw. {reason}")
        return found

    def numbers(self, setting: Setting) -> dict[str, float]:
        return {name: float(value) for name, value in self.problem.values({**self.held, **setting}).items()}

    def closed(self, settings: Sequence[Setting], positions: np.ndarray | None = None) -> np.ndarray:
        """The closed form at each setting, or along `positions` at a single one. Without a form, nan."""
        shape = len(settings) if positions is None else positions.shape
        if self.form is None:
            return np.full(shape, math.nan)
        rows = [self._numbers_or_nan(setting) for setting in settings]
        numbers = {name: np.array([row[name] for row in rows]) for name in self.problem.parameters}
        if positions is not None:
            numbers[self.problem.variable.name] = positions
        values = np.broadcast_to(self.form.evaluate(numbers), shape)
        return np.where(np.isfinite(values), values, math.nan)

    def errors(self, settings: Sequence[Setting], found: Sequence[Sequence[SteadyState]]) -> np.ndarray:
        """Against the nearest state, relative to the number or the profile's largest size. nan where there is none."""
        numbers = None if self.is_profile else self.closed(settings)
        errors = np.full(len(settings), math.nan)
        for index, (setting, states) in enumerate(zip(settings, found, strict=True)):
            if states and numbers is not None:
                errors[index] = min(relative_error(numbers[index], state[self.name]) for state in states)
            elif states:
                x = grid(*states[0].interval)
                profile = self.closed([setting], x)
                errors[index] = min(relative_error(profile, state[self.name](x)) for state in states)
        return errors

    def _numbers_or_nan(self, setting: Setting) -> dict[str, float]:
        try:
            return self.numbers(setting)
        except AdomianError:  # a group may be undefined at the end of a range
            return dict.fromkeys(self.problem.parameters, math.nan)
