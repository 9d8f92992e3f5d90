"""Continue a solution from one point, piece by piece, each as long as its series allows."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache
from itertools import accumulate, chain
from math import factorial, inf
from operator import mul

from adomian.solver.equations.case import Case, StateVector
from adomian.solver.marching.piecewise import Step
from adomian.solver.series.arithmetic import UNDEFINED, Arithmetic, Number
from adomian.solver.series.graph import Coefficients
from adomian.solver.series.routine import Routine

MOST_PIECES = 20_000
OTHER_PACE = 0.8  # gives other pieces, and so a result with independent rounding and truncation errors
_ESCAPE = 1e100  # times an unknown's scale
_ESCAPE_WHEN_IMPATIENT = 100  # times its size at the start
_SLACK = 1e4  # what passes for zero, in units of rounding or of the tolerance
_LEAST_REACH, _MOST_REACH = 0.2, 8.0  # outside these, a series is too badly scaled for its last terms to be trusted
_MOST_RESCALINGS = 60


class MarchEnd(Enum):
    ARRIVED = "arrived"
    SINGULAR = "met a singularity"
    NEGATIVE = "broke `nonnegative`"
    EXHAUSTED = "needed too many pieces"


@dataclass
class March:
    """If it fell short, `end` is extrapolated, and tells on which side it missed."""

    steps: list[Step]
    end: StateVector
    outcome: MarchEnd


def coast(case: Case, state: StateVector, h: Number) -> list[Coefficients]:
    """The series of a state whose highest derivatives vanish."""
    return [
        [state[j + k] * h**k / factorial(k) for k in range(top - j + 1)]
        for first, top in zip(case.model.firsts, case.model.tops, strict=True)
        for j in range(first, top + 1)
    ]


class Marcher:
    """Marches at a given truncation error, with pieces `pace` times as long as that allows.

    After `patience` pieces, a solution that has grown far beyond its start counts as singular. Such solutions turn
    stiff, and would take thousands of pieces to get nowhere.
    """

    def __init__(
        self,
        case: Case,
        tolerance: Number | None = None,
        *,
        pace: float = 1.0,
        most_pieces: int = MOST_PIECES,
        patience: float = inf,
    ) -> None:
        self.case, self.pace = case, pace
        # The terms that are tested are kept, so those that are dropped are at the level of rounding.
        self.tolerance = 40 * case.epsilon if tolerance is None else tolerance
        self.ceilings = [_ESCAPE * scale for scale in case.scales]  # beyond these, a march is given up
        self._most_pieces, self._patience = most_pieces, patience
        model = case.model
        self._expand = case.expander()
        self._sum = _summing_routine(case.order + 1, tuple(model.tops)).on(case.arithmetic)
        self._denominators = model.denominators.on(case.arithmetic) if model.denominators else None
        self._last_denominators: tuple[Sequence[Number], list[Number]] = (), []
        self._longest = case.length * case.longest_piece * pace
        self._unknowns = list(zip(model.firsts, model.tops, strict=True))

    def march(self, anchor: Number, offset: Number, state: StateVector, span: Number) -> March:
        """From x = anchor + offset, over the signed distance `span`."""
        case, done, start = self.case, 0 * span, state
        steps: list[Step] = []
        h = span if abs(span) <= self._longest else self._longest * span / abs(span)
        outcome = MarchEnd.ARRIVED
        while done != span and outcome is MarchEnd.ARRIVED:
            if case.digits or len(steps) % 8 == 0:
                case.deadline.check()
            remaining = span - done
            taken = self._step(anchor, offset + done, state, h, remaining, 100 * case.epsilon * abs(done))
            if taken is None and not steps:
                taken = self._step_off(anchor, offset, state, span)
            if taken is None:
                if abs(remaining) > _SLACK * case.epsilon * abs(span):  # otherwise the end itself is singular
                    outcome = MarchEnd.SINGULAR
                break
            step, state = taken
            steps.append(step)
            h = step.scale * step.reach
            done = span if step.reach == remaining / step.scale else done + h
            if done != span:
                outcome = self._judge(start, state, len(steps))
        if done != span:
            rest = coast(case, state, span - done)
            state = [sum(series) for series in rest]
            if outcome is MarchEnd.ARRIVED:
                steps.append(Step(anchor, offset + done, span - done, 1.0, rest))
        return March(steps, state, outcome)

    def _judge(self, start: StateVector, state: StateVector, pieces: int) -> MarchEnd:
        case = self.case
        for j in case.model.bounded:
            if state[j] < -_SLACK * self.tolerance * case.scales[j]:
                return MarchEnd.NEGATIVE
        for first, top in self._unknowns:
            if abs(state[first]) > self.ceilings[first]:
                return MarchEnd.SINGULAR
            if pieces > self._patience:
                size = sum(abs(start[j]) * case.length ** (j - first) for j in range(first, top + 1))
                if abs(state[first]) > _ESCAPE_WHEN_IMPATIENT * max(size, case.scales[first]):
                    return MarchEnd.SINGULAR
        return MarchEnd.EXHAUSTED if pieces > self._most_pieces else MarchEnd.ARRIVED

    def _step(
        self, anchor: Number, offset: Number, state: StateVector, h: Number, remaining: Number, shortest: Number
    ) -> tuple[Step, StateVector] | None:
        """One piece and the state at its end, or None where no series exists. `h` is a guess of its length."""
        x = anchor + offset
        expansion = self._well_scaled_series(x, state, h, shortest)
        if expansion is None:
            return None
        series, h, reach = expansion
        # A double among more precise numbers would round the powers of the reach.
        reach = self.case.number(min(reach * self.pace, self._longest / abs(h), remaining / h))
        is_at_pole = False
        while (abs(h * reach) > shortest or reach == remaining / h) and reach > 1e-30:
            end, slopes = self._sum(reach, *chain.from_iterable(series))
            is_at_pole = self._meets_pole((x, *state), (x + h * reach, *end), was_near=is_at_pole)
            if not is_at_pole and self._meets_equations(x + h * reach, state, end, slopes, h, reach):
                return Step(anchor, offset, h, reach, series), end
            reach /= 2
        return None

    def _well_scaled_series(
        self, x: Number, state: StateVector, h: Number, shortest: Number
    ) -> tuple[list[Coefficients], Number, Number] | None:
        """The series, the h that it is scaled by, and its reach."""
        case = self.case
        expand = case.expander(centre=True) if x == case.centre else self._expand
        for _ in range(_MOST_RESCALINGS):
            if abs(h) <= shortest:
                return None
            try:
                series = expand(x, h, *state, *case.parameters)
                reach = self._reach(series)
            except UNDEFINED:
                return None
            if reach > _LEAST_REACH:
                return series, h, reach
            h *= reach if reach > 0 else 1e-6  # after an overflow, the reach is NaN
        return None

    def _reach(self, series: list[Coefficients]) -> Number:
        """The t at which the last terms come up to the tolerance, beside the first ones."""
        case, worst, longest = self.case, 0.0, _MOST_REACH
        for top in case.model.tops:
            c = series[top]
            tail = abs(c[-1]) + abs(c[-2]) + abs(c[-3])
            if not tail:
                continue
            middle = len(c) // 2
            ratio = tail / (abs(c[0]) + abs(c[1]) + abs(c[2]) or sum(map(abs, c[:middle])) or case.scales[top])
            if ratio != ratio:  # NaN, in any arithmetic
                return ratio
            worst = max(worst, ratio)
            if case.model.is_graded:  # terms that are tiny but still growing announce a source ahead
                earlier = sum(map(abs, c[middle - 3 : middle])) or tail
                longest = min(longest, (earlier / tail) ** (1 / (len(c) - middle)))
        return min(longest, (self.tolerance / worst) ** (1 / (case.order - 1))) if worst else longest

    def _meets_equations(
        self, x: Number, start: StateVector, end: StateVector, slopes: list[Number], h: Number, t: Number
    ) -> bool:
        """Small last terms can deceive: a series may have gaps, or run on past the end of a fractional power."""
        try:
            rates = self.case.rates(x, end)
        except UNDEFINED:
            return False
        for index, (first, top) in enumerate(self._unknowns):
            size = (abs(end[first]) + self.case.scales[first]) / abs(h * t) ** (top - first)
            size += abs(end[top]) + abs(start[top])
            if not abs(slopes[index] - h * rates[index]) * t <= _SLACK * self.tolerance * size:
                return False
        return True

    def _meets_pole(self, start: Sequence[Number], end: Sequence[Number], *, was_near: bool) -> bool:
        """From afar, the pole of u/(K + u) is too weak to show in a series. Close by, rounding hides the approach."""
        if self._denominators is None:
            return False
        last_point, last_values = self._last_denominators  # one piece starts where the last one ended
        before = last_values if start == last_point else self._denominators(*start, *self.case.parameters)
        after = self._denominators(*end, *self.case.parameters)
        self._last_denominators = end, after
        if was_near and before == after:
            return True
        if min(before) > 0 and min(after) > 0:  # as is usual
            return False
        return any(a < 0 <= b or b <= 0 < a for a, b in zip(before, after, strict=True))

    def _step_off(
        self, anchor: Number, offset: Number, state: StateVector, span: Number
    ) -> tuple[Step, StateVector] | None:
        """Leave a point where no power series exists, by a distance too small to matter."""
        epsilon = self.case.epsilon / self.pace**16  # another pace tries another distance
        for h in (span * epsilon**2, _SLACK * epsilon * abs(anchor + offset) * span / abs(span)):
            series = coast(self.case, state, h)
            end = [sum(jet) for jet in series]
            if h and self._step(anchor, offset + h, end, h, span, 0):
                return Step(anchor, offset, h, 1.0, series), end
        return None


@cache
def _summing_routine(terms: int, tops: tuple[int, ...]) -> Routine:
    """From t and all coefficients to the value of each jet, and the slope in t of each highest one."""

    def calculation(arithmetic: Arithmetic, inputs: Sequence[Number]) -> list[list[Number]]:
        t, series = inputs[0], [inputs[start : start + terms] for start in range(1, len(inputs), terms)]
        powers = list(accumulate([t] * (terms - 1), mul, initial=1))[::-1]  # the small terms are added first
        slopes = [k * power for k, power in zip(range(terms - 1, 0, -1), powers[1:], strict=True)]
        values = [arithmetic.dot(c[::-1], powers) for c in series]
        return [values, [arithmetic.dot(series[top][:0:-1], slopes) for top in tops]]

    return Routine(calculation, 1 + terms * (tops[-1] + 1))
