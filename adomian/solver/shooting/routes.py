"""Families of shots with one free constant, each aimed at one condition."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf, nan, prod

from adomian.solver.equations.case import Case, State
from adomian.solver.equations.model import Start
from adomian.solver.marching import centre
from adomian.solver.marching.depletion import Depletion, depletion, lowest
from adomian.solver.marching.march import Marcher, Outcome, Step, Track, horner
from adomian.solver.marching.profile import Profile, flat_step
from adomian.solver.series.arithmetic import UNDEFINED, Number

_DIVISIONS = 2**30  # of a piece


@dataclass
class Shot:
    """A march with the free constant `constant`, and the terms of the condition that it aims at."""

    route: "Route"
    constant: Number
    steps: list[Step]
    outcome: Outcome
    terms: list[Number]
    ceiling: Number = inf  # of the first unknown, at which the march was to be given up

    @property
    def miss(self) -> Number:
        return sum(self.terms)

    @cached_property
    def profile(self) -> Profile:
        return Profile(self.steps)

    @cached_property
    def size(self) -> Number:
        """What the miss is to be compared with: its terms, or what they would be at the peaks of the march."""
        case, size = self.route.case, sum(map(abs, self.terms))
        if not self.steps or self.route.condition is None:
            return size
        peaks = [max(abs(step.series[j][0]) for step in self.steps) for j in range(len(case.model.jets))]
        for j in reversed(range(len(peaks))):
            if j not in case.model.tops:
                peaks[j] = max(peaks[j], *(abs(s.series[j + 1][0] * s.scale * s.reach) for s in self.steps))
        try:
            return max(size, sum(map(abs, case.terms(self.route.condition, [peaks] * len(case.points)))))
        except UNDEFINED:
            return size

    @cached_property
    def balance(self) -> Number:
        """The miss on a scale without units, on which exponential growth is a straight line."""
        gain = sum(term for term in self.terms if term > 0)
        loss = -sum(term for term in self.terms if term < 0)
        if not (gain and loss):
            return self.miss / self.size if self.miss else self.miss
        math = self.route.case.math
        return math.log1p(self.miss / loss) if loss / 2 < gain < 2 * loss else math.log(gain) - math.log(loss)

    @cached_property
    def covered(self) -> Number:
        """The share of the interval. A piece that leaves the admissible range counts up to where it does."""
        return sum(abs(step.scale * self._reach_in_range(step)) for step in self.steps) / self.route.case.length

    def _reach_in_range(self, step: Step) -> Number:
        def is_outside(division: int) -> bool:
            t = step.reach * division / _DIVISIONS
            is_negative = any(horner(step.series[j], t) < 0 for j in self.route.case.model.bounded)
            return is_negative or abs(horner(step.series[0], t)) > self.ceiling

        if not (step is self.steps[0] or step is self.steps[-1]) or not is_outside(_DIVISIONS):
            return step.reach
        return step.reach * bisect_left(range(_DIVISIONS), True, key=is_outside) / _DIVISIONS

    @cached_property
    def turns(self) -> int:
        slopes = [step.series[0][1] * step.scale for step in self.steps if len(step.series[0]) > 1]
        return sum(a * b < 0 for a, b in pairwise(slopes))


@dataclass
class Route(ABC):
    """`dataclasses.replace(route, case=...)` is the same route at other values, or at another precision."""

    case: Case
    condition: int | None

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def scale(self) -> Number: ...

    @property
    @abstractmethod
    def least(self) -> Number | None:
        """The smallest constant, if it must be positive."""

    @abstractmethod
    def _march(self, constant: Number, marcher: Marcher) -> tuple[list[Step], Outcome, list[State]]: ...

    @property
    def is_value(self) -> bool:
        """Whether the constant is a value of the first unknown."""
        return False

    @cached_property
    def keeps_sign(self) -> bool:
        """Whether the constant is best sought in logarithms, as a value is that the reaction can only drain."""
        return self.least is not None or (
            self.is_value and self.case.levels[0] != 0 and self.case.is_at_rest_when_empty
        )

    def describe(self, constant: float) -> str:
        """The constant in the user's terms."""
        return f"{constant:.6g}"

    def _describe_jet(self, index: int, constant: float) -> str:
        model = self.case.model
        if bound := model.bounds.get(model.jets[index].unknown):
            level = bound.level.xreplace(dict(zip(model.parameters, self.case.parameters, strict=True)))
            constant = bound.sign * constant + (0 if model.jets[index].order else float(level))
        return f"{constant:.6g}"

    @property
    def depletion(self) -> Depletion | None:
        return depletion(self.case)

    @cached_property
    def _marcher(self) -> Marcher:
        return Marcher(self.case)

    def shoot(self, constant: Number, marcher: Marcher | None = None) -> Shot:
        marcher = marcher or self._marcher
        try:
            steps, outcome, states = self._march(constant, marcher)
            terms = [] if self.condition is None else self.case.terms(self.condition, states)
        except UNDEFINED:
            return Shot(self, constant, [], Outcome.SINGULAR, [nan])
        is_known = steps and outcome is not Outcome.EXHAUSTED and self.case.math.isfinite(sum(terms))
        return Shot(self, constant, steps, outcome, terms if is_known else [nan], marcher.ceilings[0])

    def _both_ways(
        self, origin: Number, state: State, marcher: Marcher, offset: Number = 0
    ) -> tuple[list[Step], Outcome, list[State]]:
        case = self.case
        back, forth = (
            marcher.march(origin, offset, state, end - origin - offset)
            if end != origin
            else Track([], state, Outcome.ARRIVED)
            for end in (case.left, case.right)
        )
        steps = back.steps[::-1] + forth.steps
        outcome = back.outcome if forth.outcome is Outcome.ARRIVED else forth.outcome
        known = {case.left: back.end, case.right: forth.end, origin: state}
        return steps, outcome, [known.get(x) or Profile(steps).state(x) if steps else state for x in case.points]

    def _floor(self, jet: int) -> Number:
        return self.depletion.floor if self.depletion else lowest(self.case, jet)


@dataclass
class FromPoint(Route):
    """From a point whose conditions leave `jet` open; or none, in an initial value problem."""

    start: Start
    jet: int | None

    @property
    def name(self) -> str:
        return f"{self.case.model.jets[self.jet or 0]}({float(self.case.points[self.start.point]):.6g})"

    @property
    def scale(self) -> Number:
        return self.case.scales[self.jet or 0]

    @property
    def least(self) -> Number | None:
        return self._floor(self.jet or 0) if self.jet in self.case.model.bounded else None

    @property
    def is_value(self) -> bool:
        return self.jet == 0

    def describe(self, constant: float) -> str:
        return f"{constant:.6g}" if self.jet is None else self._describe_jet(self.jet, constant)

    def launch(self, constant: Number) -> State:
        free = [constant if j == self.jet else 0 * constant for j in self.start.free]
        return self.start.state.on(self.case.arithmetic)(*free, *self.case.parameters)

    def _march(self, constant: Number, marcher: Marcher) -> tuple[list[Step], Outcome, list[State]]:
        return self._both_ways(self.case.points[self.start.point], self.launch(constant), marcher)


@dataclass
class FromMode(FromPoint):
    """From a singular centre on the left, along a kernel function x^r that is no power series."""

    @property
    def name(self) -> str:
        return f"the amplitude of {self.case.model.x}^{float(centre.other_modes(self.case)[0][1]):.6g}"

    def _march(self, constant: Number, marcher: Marcher) -> tuple[list[Step], Outcome, list[State]]:
        case, (first, power) = self.case, centre.other_modes(self.case)[0]
        near = max(case.epsilon**2, (1e-200 + 0 * power) ** (1 / power))
        x, at_centre = near * case.length, self.launch(constant)
        state = list(at_centre)
        for k in range(min(top for top in case.model.tops if top >= first) - first + 1):
            state[first + k] += constant * near**power * prod(power - i for i in range(k)) / x**k
        steps, outcome, states = self._both_ways(case.left, state, marcher, x)
        first_step = flat_step(case.left, x, [*state[:first], at_centre[first], *state[first + 1 :]])
        return [first_step, *steps], outcome, states


@dataclass
class FromMiddle(Route):
    """From the middle of a symmetric slab, where the slope is zero."""

    @property
    def name(self) -> str:
        return f"{self.case.model.jets[0]}({float(self.case.left + self.case.right) / 2:.6g})"

    @property
    def scale(self) -> Number:
        return self.case.scales[0]

    @property
    def least(self) -> Number | None:
        return self._floor(0) if self.case.model.bounded else None

    @property
    def is_value(self) -> bool:
        return True

    def describe(self, constant: float) -> str:
        return self._describe_jet(0, constant)

    def _march(self, constant: Number, marcher: Marcher) -> tuple[list[Step], Outcome, list[State]]:
        case = self.case
        half = marcher.march(case.right, -case.length / 2, [constant, 0 * constant], case.length / 2)
        mirrored = [
            Step(case.left, -step.offset, -step.scale, step.reach, [step.series[0], [-c for c in step.series[1]]])
            for step in reversed(half.steps)
        ]
        value, slope = half.end
        return mirrored + half.steps, half.outcome, [[value, slope if x == case.right else -slope] for x in case.points]


@dataclass
class FromCore(Route):
    """From the edge of a region without reactant, to the right end (`side` = 1) or the left (-1).

    The constant is the thickness of the live layer.
    """

    side: int

    @property
    def name(self) -> str:
        return "the thickness of the live layer"

    @property
    def scale(self) -> Number:
        return self.case.length

    @property
    def least(self) -> Number:
        return 1e-15 * self.case.length

    @property
    def surface(self) -> Number:
        return self.case.right if self.side > 0 else self.case.left

    def _march(self, constant: Number, marcher: Marcher) -> tuple[list[Step], Outcome, list[State]]:
        if not 0 < constant <= self.case.length:
            raise ValueError("the edge is outside the interval")
        span = self.side * constant
        tries_floor = marcher.pace != 1 and self.case.model.has_variable_diffusivity
        track = marcher.march(self.surface, -span, [self._floor(0) * (4 if tries_floor else 1), 0 * span], span)
        return track.steps[:: self.side], track.outcome, [track.end] * len(self.case.points)
