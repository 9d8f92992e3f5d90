"""Continue a solution from one point, piece by piece, each as long as its series allows."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache
from itertools import accumulate, chain
from math import factorial
from operator import mul
from typing import NamedTuple

from adomian.solver.equations.case import Case, State
from adomian.solver.series.arithmetic import UNDEFINED, Arithmetic, Number
from adomian.solver.series.codegen import Routine
from adomian.solver.series.graph import Series

_ESCAPE = 1e100  # times an unknown's scale


class Step(NamedTuple):
    """Series in t = (x - anchor - offset)/scale, good from t = 0 to `reach`.

    The position is in two parts so that a thin layer at the anchor keeps its digits.
    """

    anchor: Number
    offset: Number
    scale: Number
    reach: Number
    series: list[Series]

    @property
    def ends(self) -> tuple[Number, Number]:
        return self.anchor + self.offset, self.anchor + (self.offset + self.scale * self.reach)


class Outcome(Enum):
    ARRIVED = "arrived"
    SINGULAR = "met a singularity"
    NEGATIVE = "broke `nonnegative`"
    EXHAUSTED = "needed too many pieces"


@dataclass
class Track:
    """The steps of one march. If it fell short, `end` is extrapolated, and tells on which side it missed."""

    steps: list[Step]
    end: State
    outcome: Outcome


def horner(series: Series, t: Number) -> Number:
    value = 0.0
    for coefficient in reversed(series):
        value = value * t + coefficient
    return value


@cache
def _end_routine(terms: int, tops: tuple[int, ...]) -> Routine:
    """From t and all coefficients to the value of each jet, and the slope in t of each highest one."""

    def calculation(arithmetic: Arithmetic, inputs: Sequence[Number]) -> list[list[Number]]:
        t, series = inputs[0], [inputs[start : start + terms] for start in range(1, len(inputs), terms)]
        powers = list(accumulate([t] * (terms - 1), mul, initial=1))[::-1]  # the small terms are added first
        slopes = [k * power for k, power in zip(range(terms - 1, 0, -1), powers[1:], strict=True)]
        values = [arithmetic.dot(c[::-1], powers) for c in series]
        return [values, [arithmetic.dot(series[top][:0:-1], slopes) for top in tops]]

    return Routine(calculation, 1 + terms * (tops[-1] + 1))


def coast(case: Case, state: State, h: Number) -> list[Series]:
    """The series of a state whose highest derivatives vanish."""
    tops = [min(top for top in case.model.tops if top >= j) for j in range(len(state))]
    return [[state[j + k] * h**k / factorial(k) for k in range(top - j + 1)] for j, top in enumerate(tops)]


class Marcher:
    """Marches at a given truncation error. A `pace` below 1 gives other pieces, for an independent result."""

    OTHER_PACE = 0.8

    def __init__(
        self, case: Case, tolerance: Number | None = None, pace: float = 1.0, most_pieces: int = 20_000
    ) -> None:
        self.case, self.pace, self._most_pieces = case, pace, most_pieces
        # The terms that are tested are kept, so those that are dropped are at the level of rounding.
        self.tolerance = 40 * case.epsilon if tolerance is None else tolerance
        model = case.model
        self._ordinary = case.expander()
        self._ends = _end_routine(case.order + 1, tuple(model.tops)).on(case.arithmetic)
        self._denominators = model.denominators.on(case.arithmetic) if model.denominators else None
        self._longest = case.length * case.longest_piece * pace
        self._unknowns = [(top - form.order + 1, top) for top, form in zip(model.tops, model.forms, strict=True)]
        self.ceilings = [_ESCAPE * scale for scale in case.scales]  # beyond these, a march is given up
        self._exponent = 1 / (case.order - 1)

    def march(self, anchor: Number, offset: Number, state: State, span: Number) -> Track:
        """From x = anchor + offset, over the signed distance `span`."""
        case, done = self.case, 0 * span
        steps: list[Step] = []
        h = span if abs(span) <= self._longest else self._longest * span / abs(span)
        outcome = Outcome.ARRIVED
        while done != span:
            taken = self._step(anchor, offset + done, state, h, span - done, 100 * case.epsilon * abs(done))
            if taken is None and not steps:
                taken = self._nudge(anchor, offset, state, span)
            if taken is None:
                at_singular_end = abs(span - done) <= 1e4 * case.epsilon * abs(span)
                outcome = Outcome.ARRIVED if at_singular_end else Outcome.SINGULAR
                break
            step, state = taken
            steps.append(step)
            h = step.scale * step.reach
            done = span if step.reach == (span - done) / step.scale else done + h
            if done != span and (outcome := self._judge(state, len(steps))) is not Outcome.ARRIVED:
                break
        if done != span:
            rest = coast(case, state, span - done)
            state = [sum(series) for series in rest]
            if outcome is Outcome.ARRIVED:
                steps.append(Step(anchor, offset + done, span - done, 1.0, rest))
        return Track(steps, state, outcome)

    def _judge(self, state: State, pieces: int) -> Outcome:
        scales = self.case.scales
        for j in self.case.model.bounded:
            if state[j] < -1e4 * self.tolerance * scales[j]:
                return Outcome.NEGATIVE
        for first, _ in self._unknowns:
            if abs(state[first]) > self.ceilings[first]:
                return Outcome.SINGULAR
        return Outcome.EXHAUSTED if pieces > self._most_pieces else Outcome.ARRIVED

    def _step(
        self, anchor: Number, offset: Number, state: State, h: Number, remaining: Number, shortest: Number
    ) -> tuple[Step, State] | None:
        case, x = self.case, anchor + offset
        expand = case.expander(centre=True) if x == case.centre else self._ordinary
        for _ in range(60):
            if abs(h) <= shortest:
                break
            try:
                series = expand(x, h, *state, *case.parameters)
                reach = self._reach(series)
            except UNDEFINED:
                break
            if not reach > 0.2:  # also for NaN, after an overflow
                h *= reach if reach > 0 else 1e-6
                continue
            reach = min(reach * self.pace, self._longest / abs(h), remaining / h)
            is_at_pole = False
            while (abs(h * reach) > shortest or reach == remaining / h) and reach > 1e-30:
                end, slopes = self._ends(reach, *chain.from_iterable(series))
                is_at_pole = self._meets_pole((x, *state), (x + h * reach, *end), was_near=is_at_pole)
                if not is_at_pole and self._meets_equations(x + h * reach, state, end, slopes, h, reach):
                    return Step(anchor, offset, h, reach, series), end
                reach /= 2
            break
        return None

    def _reach(self, series: list[Series]) -> Number:
        """The t at which the last terms come up to the tolerance, beside the first ones."""
        worst, longest = 0.0, 8.0
        for top in self.case.model.tops:
            c = series[top]
            tail = abs(c[-1]) + abs(c[-2]) + abs(c[-3])
            if tail:
                size = abs(c[0]) + abs(c[1]) + abs(c[2]) or sum(map(abs, c[: len(c) // 2])) or self.case.scales[top]
                if not tail / size <= worst:
                    worst = tail / size
                    if worst != worst:
                        return worst
                if self.case.model.is_graded:  # terms that are tiny but still growing announce a source ahead
                    middle = len(c) // 2
                    earlier = sum(map(abs, c[middle - 3 : middle])) or tail
                    longest = min(longest, (earlier / tail) ** (1 / (len(c) - middle)))
        return min(longest, (self.tolerance / worst) ** self._exponent) if worst else longest

    def _meets_equations(self, x: Number, start: State, end: State, slopes: list[Number], h: Number, t: Number) -> bool:
        """Small last terms can deceive: a series may have gaps, or run on past the end of a fractional power."""
        try:
            rates = self.case.rates(x, end)
        except UNDEFINED:
            return False
        for (first, top), rate, slope in zip(self._unknowns, rates, slopes, strict=True):
            size = (abs(end[first]) + self.case.scales[first]) / abs(h * t) ** (top - first)
            size += abs(end[top]) + abs(start[top])
            if not abs(slope - h * rate) * t <= 1e4 * self.tolerance * size:
                return False
        return True

    def _meets_pole(self, start: Sequence[Number], end: Sequence[Number], *, was_near: bool) -> bool:
        """From afar, the pole of u/(K + u) is too weak to show in a series. Close by, rounding hides the approach."""
        if self._denominators is None:
            return False
        before, after = (self._denominators(*at, *self.case.parameters) for at in (start, end))
        return (was_near and before == after) or any(
            a < 0 <= b or b <= 0 < a for a, b in zip(before, after, strict=True)
        )

    def _nudge(self, anchor: Number, offset: Number, state: State, span: Number) -> tuple[Step, State] | None:
        """Step off a point where no power series exists, by a distance too small to matter."""
        epsilon = self.case.epsilon / self.pace**16
        for h in (span * epsilon**2, 1e4 * epsilon * abs(anchor + offset) * span / abs(span)):
            series = coast(self.case, state, h)
            end = [sum(jet) for jet in series]
            if h and self._step(anchor, offset + h, end, h, span, 0):
                return Step(anchor, offset, h, 1.0, series), end
        return None
