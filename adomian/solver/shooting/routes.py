"""Where shots can start. Each route is a family of shots with one free constant, aimed at one condition."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from math import nan, prod

from adomian.solver.equations.case import Case, StateVector
from adomian.solver.equations.conditions import StartingPoint
from adomian.solver.marching import centre
from adomian.solver.marching.depletion import Depletion, depletion, lowest
from adomian.solver.marching.march import MOST_PIECES, March, MarchEnd, Marcher
from adomian.solver.marching.piecewise import PiecewiseSeries, Step
from adomian.solver.series.arithmetic import UNDEFINED, Number
from adomian.solver.shooting.shot import Shot

_MOST_PIECES_WHEN_AIMING = 3000  # in doubles; collocation is far quicker for anything stiffer
_THINNEST_LAYER = 1e-15  # of the interval

# The steps from left to right, how the march ended, and the state at each point of the conditions.
Trajectory = tuple[list[Step], MarchEnd, list[StateVector]]


@dataclass
class Route(ABC):
    """`dataclasses.replace(route, case=...)` is the same route at other values, or at another precision."""

    case: Case
    condition: int | None  # None in an initial value problem

    @property
    @abstractmethod
    def name(self) -> str:
        """What the constant is."""

    @property
    @abstractmethod
    def scale(self) -> Number:
        """The constant's natural size."""

    @property
    @abstractmethod
    def least(self) -> Number | None:
        """The smallest constant, if it must be positive."""

    @property
    @abstractmethod
    def origin(self) -> Number:
        """The position that the route is anchored at."""

    @abstractmethod
    def _march(self, constant: Number, marcher: Marcher) -> Trajectory: ...

    @property
    def is_value(self) -> bool:
        """Whether the constant is a value of the first unknown."""
        return False

    @property
    def is_centre_value(self) -> bool:
        """Whether it is the value where no flux passes, as at the centre of a pellet."""
        return False

    @cached_property
    def keeps_sign(self) -> bool:
        """Whether the constant is best sought in logarithms, as a value is that the reaction can only drain."""
        if self.least is not None:
            return True
        return self.is_value and self.case.levels[0] != 0 and self.case.is_at_rest_when_empty

    @property
    def depletion(self) -> Depletion | None:
        return depletion(self.case)

    def describe(self, constant: float) -> str:
        """The constant in the user's terms."""
        return f"{constant:.6g}"

    def marcher(self, tolerance: Number | None = None, pace: float = 1.0) -> Marcher:
        has_alternative = self.condition is not None and self.case.digits is None
        most_pieces = _MOST_PIECES_WHEN_AIMING if has_alternative else MOST_PIECES
        return Marcher(self.case, tolerance, pace=pace, most_pieces=most_pieces)

    def shoot(self, constant: Number, marcher: Marcher | None = None) -> Shot:
        case, marcher = self.case, marcher or self._usual_marcher
        try:
            steps, outcome, states = self._march(constant, marcher)
            terms = [] if self.condition is None else case.terms(self.condition, states)
        except UNDEFINED:
            return Shot(case, self.condition, constant, [], MarchEnd.SINGULAR, [nan])
        if not steps or outcome is MarchEnd.EXHAUSTED or not case.math.isfinite(sum(terms)):
            terms = [nan]
        return Shot(case, self.condition, constant, steps, outcome, terms, marcher.ceilings[0])

    @cached_property
    def _usual_marcher(self) -> Marcher:
        return self.marcher()

    def _describe_jet(self, index: int, constant: float) -> str:
        jet = self.case.model.jets[index]
        if bound := self.case.model.bounds.get(jet.unknown):
            constant = bound.sign * constant + (0 if jet.order else self.case.evaluate(bound.level))
        return f"{constant:.6g}"

    def _both_ways(self, state: StateVector, marcher: Marcher, offset: Number = 0) -> Trajectory:
        """From `offset` past the origin to each end of the interval."""
        case, origin = self.case, self.origin

        def march_to(end: Number) -> March:
            if end == origin:
                return March([], state, MarchEnd.ARRIVED)
            return marcher.march(origin, offset, state, end - origin - offset)

        back, forth = march_to(case.left), march_to(case.right)
        steps = back.steps[::-1] + forth.steps
        outcome = back.outcome if forth.outcome is MarchEnd.ARRIVED else forth.outcome
        if not steps:
            return steps, outcome, [state] * len(case.points)
        known = {case.left: back.end, case.right: forth.end, origin: state}
        return steps, outcome, [known.get(x) or PiecewiseSeries(steps).state(x) for x in case.points]

    def _floor(self, jet: int) -> Number:
        return self.depletion.floor if self.depletion else lowest(self.case, jet)


@dataclass
class FromPoint(Route):
    """From a point whose conditions leave `jet` open; or none, in an initial value problem."""

    start: StartingPoint
    jet: int | None

    @property
    def name(self) -> str:
        return f"{self.case.model.jets[self.jet or 0]}({float(self.origin):.6g})"

    @property
    def scale(self) -> Number:
        return self.case.scales[self.jet or 0]

    @property
    def least(self) -> Number | None:
        return self._floor(self.jet or 0) if self.jet in self.case.model.bounded else None

    @property
    def origin(self) -> Number:
        return self.case.points[self.start.point]

    @property
    def is_value(self) -> bool:
        return self.jet == 0

    @property
    def is_centre_value(self) -> bool:
        return self.is_value and self.start.is_closed

    def describe(self, constant: float) -> str:
        return super().describe(constant) if self.jet is None else self._describe_jet(self.jet, constant)

    def first_state(self, constant: Number) -> StateVector:
        free = [constant if j == self.jet else 0 * constant for j in self.start.free]
        return self.start.state.on(self.case.arithmetic)(*free, *self.case.parameters)

    def _march(self, constant: Number, marcher: Marcher) -> Trajectory:
        return self._both_ways(self.first_state(constant), marcher)


@dataclass
class FromMode(FromPoint):
    """From a singular centre on the left, along a kernel function x^r that is no power series."""

    @property
    def name(self) -> str:
        return f"the amplitude of {self.case.model.x}^{float(centre.other_modes(self.case)[0][1]):.6g}"

    def _march(self, constant: Number, marcher: Marcher) -> Trajectory:
        case = self.case
        first, power = centre.other_modes(case)[0]
        fraction = max(case.epsilon**2, case.number(1e-200) ** (1 / power))  # so that x^r does not underflow
        x, at_centre = fraction * case.length, self.first_state(constant)
        state = list(at_centre)
        for k in range(case.model.forms[case.model.firsts.index(first)].order):
            state[first + k] += constant * fraction**power * prod(power - i for i in range(k)) / x**k
        steps, outcome, states = self._both_ways(state, marcher, x)
        first_step = Step.flat(case.left, x, [*state[:first], at_centre[first], *state[first + 1 :]])
        return [first_step, *steps], outcome, states


@dataclass
class FromMiddle(Route):
    """From the middle of a symmetric slab, where the slope is zero."""

    @property
    def name(self) -> str:
        return f"{self.case.model.jets[0]}({float(self.origin):.6g})"

    @property
    def scale(self) -> Number:
        return self.case.scales[0]

    @property
    def least(self) -> Number | None:
        return self._floor(0) if self.case.model.bounded else None

    @property
    def origin(self) -> Number:
        return (self.case.left + self.case.right) / 2

    @property
    def is_value(self) -> bool:
        return True

    @property
    def is_centre_value(self) -> bool:
        return True

    def describe(self, constant: float) -> str:
        return self._describe_jet(0, constant)

    def _march(self, constant: Number, marcher: Marcher) -> Trajectory:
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
    """From the edge of a region without reactant, to the right end (`side` = 1) or the left (-1)."""

    side: int

    @property
    def name(self) -> str:
        return "the thickness of the live layer"

    @property
    def scale(self) -> Number:
        return self.case.length

    @property
    def least(self) -> Number:
        return _THINNEST_LAYER * self.case.length

    @property
    def origin(self) -> Number:
        return self.case.right if self.side > 0 else self.case.left

    def _march(self, constant: Number, marcher: Marcher) -> Trajectory:
        if not 0 < constant <= self.case.length:
            raise ValueError("the edge is outside the interval")
        span, floor = self.side * constant, self._floor(0)
        if marcher.pace != 1 and self.case.model.has_variable_diffusivity:
            floor *= 4  # no formula gives the floor's effect here, so the error estimate must show it
        march = marcher.march(self.origin, -span, [floor, 0 * span], span)
        return march.steps[:: self.side], march.outcome, [march.end] * len(self.case.points)
