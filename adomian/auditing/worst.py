"""The worst error of a claim over the ranges of the parameters."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import sympy as sp

from adomian.auditing.claim import Claim
from adomian.auditing.findings import WorstError
from adomian.comparison.balls import as_point, real_value
from adomian.comparison.reference import (
    SOLVER_ERROR,
    Remark,
    Setting,
    Values,
    as_floats,
    assignments,
    grid,
    quiet_states,
    relative_error,
    rounded,
    true_value,
)
from adomian.comparison.search import Place, climbed, places, sign_change, spread
from adomian.errors import AdomianError
from adomian.problem import Jet
from adomian.solver import SteadyState

_POINTS = {1: 25, 2: 81}  # in the sample, by the number of ranges
_MOST_POINTS = 125


@dataclass(frozen=True)
class _Trial:
    error: float
    position: float | None
    claimed: float
    true: float
    states: int


class ErrorSearch:
    """A grid over the box, then the claim's poles, then a climb from the worst point. It is a search, not a proof."""

    def __init__(self, setting: Setting, claim: Claim, progress: Callable[[int, int], None]) -> None:
        self._setting, self._subject, self._formula, self._progress = setting, claim.subject, claim.formula, progress
        parameters = setting.problem.parameters.items()
        self._ranges = {name: each.range for name, each in parameters if each.range and name not in setting.given}
        self._trials: dict[Place, _Trial | str] = {}
        self._thorough: set[Place] = set()

    def run(self) -> tuple[WorstError | None, list[Remark]]:
        sample = places(len(self._ranges), _POINTS.get(len(self._ranges), _MOST_POINTS))
        for done, place in enumerate(sample, start=1):
            self._try(place, every=not self._ranges)
            self._progress(done, len(sample))
        poles = list(self._poles(sample))
        for place in poles:
            self._try(place)
        self._recheck()
        if (worst := self._worst()) is not None and not self._is_negligible(worst):
            climbed(worst, self._error, len(sample))
        self._recheck()
        worst = self._worst()
        remarks = self._remarks(poles)
        if worst is None or isinstance(trial := self._trials[worst], str):
            return None, remarks
        ranges = {name: (float(low), float(high)) for name, (low, high) in self._ranges.items()}
        count, values = sum(isinstance(each, _Trial) for each in self._trials.values()), as_floats(self._values(worst))
        return WorstError(trial.error, values, trial.position, trial.claimed, trial.true, count, ranges), remarks

    def _values(self, place: Place) -> Values:
        moved = {name: _between(*ends, share) for (name, ends), share in zip(self._ranges.items(), place, strict=True)}
        return self._setting.moved(moved)

    def _error(self, place: Place) -> float:
        self._try(place)
        return trial.error if isinstance(trial := self._trials[place], _Trial) else 0.0

    def _try(self, place: Place, every: bool = False) -> None:
        if place in self._thorough or (place in self._trials and not every):
            return
        if every:
            self._thorough.add(place)
        try:
            values = self._values(place)
            states = quiet_states(self._setting.problem, values, every=every)
        except AdomianError as error:
            self._trials.setdefault(place, f"the solver gave no answer ({str(error).partition('. ')[0].rstrip('.')})")
            return
        trials = [trial for state in states if (trial := self._against(state, values, len(states)))]
        reason = "the true value is not finite" if states else "no steady state was found"
        self._trials[place] = min(trials, key=lambda trial: trial.error, default=reason)

    def _against(self, state: SteadyState, values: Values, count: int) -> _Trial | None:
        point, x = as_point(values), state.problem.variable
        if not isinstance(self._subject, Jet):
            true, claimed = true_value(state, self._subject), real_value(self._formula, point)
            return None if true is None else _Trial(relative_error(claimed, true), None, claimed, true, count)
        positions = grid(*state.interval)
        left, right = sp.Tuple(*state.problem.interval).xreplace(point)
        exact = [left, *(sp.Rational(each) for each in positions[1:-1]), right]
        profile = np.array([real_value(self._formula, {x: at, **point}) for at in exact])
        truth = state[self._subject](positions)
        worst = int(np.argmax(np.abs(profile - truth)))
        return _Trial(
            relative_error(profile, truth), float(positions[worst]), float(profile[worst]), float(truth[worst]), count
        )

    def _worst(self) -> Place | None:
        errors = {place: trial.error for place, trial in self._trials.items() if isinstance(trial, _Trial)}
        return max(errors, key=errors.__getitem__, default=None)

    def _is_negligible(self, place: Place) -> bool:
        return isinstance(trial := self._trials[place], _Trial) and trial.error < SOLVER_ERROR

    def _recheck(self) -> None:
        """The first state found need not be the claim's, so the worst point is solved for every state."""
        while (worst := self._worst()) is not None and not (worst in self._thorough or self._is_negligible(worst)):
            self._try(worst, every=True)

    def _poles(self, sample: list[Place]) -> Iterator[Place]:
        """Where a denominator changes sign. A pole with a zero beside it is too narrow for any grid to meet."""
        problem = self._setting.problem
        bases = {p.base for p in self._formula.atoms(sp.Pow) if p.exp.is_negative and not p.base.is_Symbol}
        bases |= {sp.cos(each.args[0]) for each in self._formula.atoms(sp.tan)}
        ends = product(sorted(bases, key=sp.default_sort_key), problem.interval)
        for denominator in dict.fromkeys(base.xreplace({problem.variable: end}) for base, end in ends):
            if (pole := sign_change(partial(self._value, denominator), sample)) is not None:
                yield pole

    def _value(self, expression: sp.Expr, place: Place) -> float:
        try:
            return real_value(expression, as_point(self._values(place)))
        except AdomianError:  # a group may be undefined at the end of a range
            return np.nan

    def _remarks(self, poles: list[Place]) -> list[Remark]:
        total, remarks = len(self._trials), list[Remark]()
        for reason, count in Counter(each for each in self._trials.values() if isinstance(each, str)).most_common(3):
            scope = f"{count} of {total} points" if self._ranges else "these values"
            remarks.append((f"The error is not known at {scope}, as {reason}.",))
        if any(isinstance(each, _Trial) and each.states > 1 for each in self._trials.values()):
            remarks.append(("There are several steady states. The formula is compared with the one nearest to it.",))
        for place in poles:
            if isinstance(trial := self._trials[place], _Trial) and trial.error > 100:
                values = self._values(place)
                where = assignments({name: float(values[name]) for name in self._ranges})
                return [*remarks, ("The formula has a pole inside the ranges, at ", *where, ".")]
        return remarks


def _between(low: sp.Expr, high: sp.Expr, share: float) -> sp.Expr:
    """The ends stay exact."""
    return low if share <= 0 else high if share >= 1 else rounded(spread(float(low), float(high), share))
