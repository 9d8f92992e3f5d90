"""The worst error of a claim over the ranges of the parameters."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import sympy as sp

from adomian.accuracy.audit.claim import Claim
from adomian.accuracy.audit.findings import WorstError
from adomian.accuracy.balls import real_value
from adomian.accuracy.reference import (
    SOLVER_ERROR,
    Remark,
    Setting,
    Values,
    as_floats,
    as_point,
    grid,
    quiet_states,
    relative_error,
    rounded,
    true_value,
)
from adomian.errors import AdomianError
from adomian.problem import Jet
from adomian.solver import SteadyState

Shares = tuple[float, ...]  # a place in the box of ranges, from 0 to 1 along each

_LEVELS = {0: 1, 1: 25, 2: 9, 3: 4}  # of the grid along each range; more ranges get corners and scattered points
_SCATTERED = 48
_DECADES = 6  # that a wide range from zero is followed down
_REFINEMENTS = 5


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
        self._trials: dict[Shares, _Trial | str] = {}
        self._thorough: set[Shares] = set()

    def run(self) -> tuple[WorstError | None, list[Remark]]:
        places = self._grid()
        for done, shares in enumerate(places, start=1):
            self._try(shares, every=not self._ranges)
            self._progress(done, len(places))
        poles = list(self._poles(places))
        for shares in poles:
            self._try(shares)
        self._recheck()
        self._climb()
        self._recheck()
        worst = self._worst()
        remarks = self._remarks(poles)
        if worst is None or isinstance(trial := self._trials[worst], str):
            return None, remarks
        ranges = {name: (float(low), float(high)) for name, (low, high) in self._ranges.items()}
        count, values = sum(isinstance(each, _Trial) for each in self._trials.values()), as_floats(self._values(worst))
        return WorstError(trial.error, values, trial.position, trial.claimed, trial.true, count, ranges), remarks

    def _grid(self) -> list[Shares]:
        count = len(self._ranges)
        if count in _LEVELS:
            return list(product(np.linspace(0, 1, _LEVELS[count]).tolist(), repeat=count))
        scattered = np.random.default_rng(0).random((2 * _SCATTERED, count))
        corners = list(product((0.0, 1.0), repeat=count)) if count <= 5 else scattered[:_SCATTERED].round().tolist()
        return list(dict.fromkeys(map(tuple, [*corners, *scattered[_SCATTERED:].tolist()])))

    def _values(self, shares: Shares) -> Values:
        moved = {name: _between(*ends, share) for (name, ends), share in zip(self._ranges.items(), shares, strict=True)}
        return self._setting.values | moved

    def _try(self, shares: Shares, every: bool = False) -> None:
        if shares in self._thorough or (shares in self._trials and not every):
            return
        values = self._values(shares)
        if every:
            self._thorough.add(shares)
        try:
            states = quiet_states(self._setting.problem, values, every=every)
        except AdomianError as error:
            self._trials.setdefault(shares, f"the solver gave no answer ({str(error).partition('. ')[0].rstrip('.')})")
            return
        trials = [trial for state in states if (trial := self._against(state, values, len(states)))]
        reason = "the true value is not finite" if states else "no steady state was found"
        self._trials[shares] = min(trials, key=lambda trial: trial.error, default=reason)

    def _against(self, state: SteadyState, values: Values, count: int) -> _Trial | None:
        point, x = as_point(values), state.problem.variable
        if not isinstance(self._subject, Jet):
            true, claimed = true_value(state, self._subject), real_value(self._formula, point)
            return None if true is None else _Trial(relative_error(claimed, true), None, claimed, true, count)
        positions = grid(*state.interval)
        left, right = sp.Tuple(*state.problem.interval).xreplace(point)
        places = [left, *(sp.Rational(each) for each in positions[1:-1]), right]
        profile = np.array([real_value(self._formula, {x: place, **point}) for place in places])
        truth = state[self._subject](positions)
        worst = int(np.argmax(np.abs(profile - truth)))
        return _Trial(
            relative_error(profile, truth), float(positions[worst]), float(profile[worst]), float(truth[worst]), count
        )

    def _worst(self) -> Shares | None:
        errors = {shares: trial.error for shares, trial in self._trials.items() if isinstance(trial, _Trial)}
        return max(errors, key=errors.__getitem__, default=None)

    def _is_negligible(self, shares: Shares) -> bool:
        return isinstance(trial := self._trials[shares], _Trial) and trial.error < SOLVER_ERROR

    def _recheck(self) -> None:
        """The first state found need not be the claim's, so the worst point is solved for every state."""
        while (worst := self._worst()) is not None and not (worst in self._thorough or self._is_negligible(worst)):
            self._try(worst, every=True)

    def _climb(self) -> None:
        step = 0.5 / (_LEVELS.get(len(self._ranges), 3) - 1 or 1)
        for _ in range(_REFINEMENTS):
            if (worst := self._worst()) is None or self._is_negligible(worst):
                return
            for axis, sign in product(range(len(worst)), (-1, 1)):
                self._try((*worst[:axis], min(max(worst[axis] + sign * step, 0.0), 1.0), *worst[axis + 1 :]))
            step /= 2

    def _poles(self, places: list[Shares]) -> Iterator[Shares]:
        """Where a denominator changes sign. A pole with a zero beside it is too narrow for any grid to meet."""
        problem = self._setting.problem
        bases = {p.base for p in self._formula.atoms(sp.Pow) if p.exp.is_negative and not p.base.is_Symbol}
        bases |= {sp.cos(each.args[0]) for each in self._formula.atoms(sp.tan)}
        for base, end in product(sorted(bases, key=sp.default_sort_key), problem.interval):
            denominator = base.xreplace({problem.variable: end})

            def sign(shares: Shares, denominator: sp.Expr = denominator) -> float:
                return float(np.sign(real_value(denominator, as_point(self._values(shares)))))

            signs = {shares: sign(shares) for shares in places}
            pairs = [(a, b) for a, b in combinations(places, 2) if signs[a] * signs[b] < 0]
            if pairs:
                inside, outside = min(pairs, key=lambda pair: math.dist(*pair))
                for _ in range(36):
                    middle = tuple((a + b) / 2 for a, b in zip(inside, outside, strict=True))
                    inside, outside = (middle, outside) if sign(middle) == sign(inside) else (inside, middle)
                yield inside

    def _remarks(self, poles: list[Shares]) -> list[Remark]:
        total, remarks = len(self._trials), list[Remark]()
        for reason, count in Counter(each for each in self._trials.values() if isinstance(each, str)).most_common(3):
            where = f"{count} of {total} points" if self._ranges else "these values"
            remarks.append((f"The error is not known at {where}, as {reason}.",))
        if any(isinstance(each, _Trial) and each.states > 1 for each in self._trials.values()):
            remarks.append(("There are several steady states. The formula is compared with the one nearest to it.",))
        for shares in poles:
            if isinstance(trial := self._trials[shares], _Trial) and trial.error > 100:
                values = self._values(shares)
                place = (part for name in self._ranges for part in (", ", sp.Symbol(name), " = ", float(values[name])))
                return [*remarks, ("The formula has a pole inside the ranges, at ", *list(place)[1:], ".")]
        return remarks


def _between(low: sp.Expr, high: sp.Expr, share: float) -> sp.Expr:
    """Evenly through a narrow range, and by decades through a wide one."""
    if share in (0, 1):
        return high if share else low
    start, end = float(low), float(high)
    if start < 0 or end < 20 * max(start, 0.0) or (start == 0 and end <= 10):
        return rounded(start + (end - start) * share)
    floor = start or max(end * 10.0**-_DECADES, min(0.1, end / 1000))
    offset = 0.0 if start else floor
    return rounded(floor * ((end + offset) / floor) ** share - offset)
