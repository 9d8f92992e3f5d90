"""A solved problem as plain records. Other classes of problem are mapped onto these, and `SteadyState` shows them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import sympy as sp

from adomian.problem import Problem
from adomian.solver.equations.bounds import UNSHIFTED, Bound
from adomian.solver.marching.piecewise import PiecewiseSeries, Step, differentiated, horner
from adomian.solver.marching.solution import Solution
from adomian.solver.series.arithmetic import Number, arithmetic_for

_UNDERFLOW = 1e-290  # below this, the last terms of a series have left the range of doubles
_MOST_DROPPED = 1e-13  # of a profile's largest value
_SLIVER = 1e-20  # a first step that is so much shorter than the last lies beside a singular end
_FURTHER, _STILL_GROWING = 1e8, 1.05  # a derivative with a limit changes by less over so many decades there

Span = tuple[Number, Number]


@dataclass(frozen=True, eq=False)
class UnknownProfile:
    """One unknown, u = level + bound.sign * w, where `series` holds w and its derivatives below the highest."""

    series: PiecewiseSeries
    interval: Span
    bound: Bound | None = None
    level: Number = 0.0
    dead_core: Span | None = None
    floor: Number = 0.0  # the noise in tiny values of w and its derivatives, over the largest of each
    tail: tuple[Number, ...] = ()  # on a half-line: u beyond the last piece, in powers of the distance from it

    @property
    def sign(self) -> int:
        return (self.bound or UNSHIFTED).sign

    @cached_property
    def joins(self) -> list[Number]:
        """The ends of the pieces, from left to right."""
        return sorted({end for step in self.series.steps for end in step.ends})

    def at(self, x: Number, order: int = 0) -> Number:
        """A derivative of u, at a number or (in doubles) on an array."""
        return (0 if order else self.level) + self.sign * self.from_bound(x, order)

    def from_bound(self, x: Number, order: int = 0) -> Number:
        """The same for w."""
        held = min(order, len(self.series.steps[0].series) - 1)
        is_confined = order == 0 and self.bound is not None and self.bound.confines
        if isinstance(x, np.ndarray):
            values = self.series.values(held, x, order - held)
            values = np.where(abs(values) < self._negligible(order), 0.0, values)
            if (singular := self._at_singular_end(order)) is not None:
                values = np.where(x == singular[0], singular[1], values)
            if self.tail:
                values = np.where(x > self.joins[-1], np.vectorize(self._in_tail, otypes=[float])(x, order), values)
            return np.maximum(values, 0) if is_confined else values
        if (singular := self._at_singular_end(order)) is not None and x == singular[0]:
            return singular[1]
        if self.tail and x > self.joins[-1]:
            return self._in_tail(x, order)
        value = self.series.value(held, x, order - held)
        return 0 * abs(value) if abs(value) < self._negligible(order) or (is_confined and value < 0) else value

    def noise(self, x: Number, order: int, error: Number) -> Number:
        """The size below which a derivative of w at x cannot be told from zero."""
        if self.dead_core and self.dead_core[0] <= x <= self.dead_core[1]:
            return 0.0
        step = self.series.locate(x)[0]
        held = min(order, len(step.series) - 1)
        terms = differentiated([abs(c) for c in step.series[held]], order - held)
        size = horner(terms, step.reach) / abs(step.scale) ** (order - held)
        # Towards the cut of a half-line, the condition there distorts what little is left of the profile.
        floor = max(self.floor, error if self.tail else 0) * self._peaks[held] / abs(step.scale) ** (order - held)
        return max(error * size, floor, self._underflow)

    def moved(self, origin: Number, stretch: Number) -> "UnknownProfile":
        """The same function of x = origin + stretch * t, where t is its present variable."""
        steps = [
            Step(
                origin + stretch * step.anchor,
                stretch * step.offset,
                stretch * step.scale,
                step.reach,
                [[c / stretch**order for c in series] for order, series in enumerate(step.series)],
            )
            for step in self.series.steps
        ]

        def moved_span(span: Span) -> Span:
            first, second = (origin + stretch * end for end in span)
            return min(first, second), max(first, second)

        series = PiecewiseSeries(steps if stretch > 0 else steps[::-1])
        dead_core = self.dead_core and moved_span(self.dead_core)
        return replace(self, series=series, interval=moved_span(self.interval), dead_core=dead_core)

    def continued(self, tail: Sequence[Number]) -> "UnknownProfile":
        """To infinity, as the sum of tail[k] (x - cut)^k. A dead core that reaches the cut has no end."""
        left, cut = self.interval
        dead_core = self.dead_core
        if dead_core and dead_core[1] >= cut - 1e-12 * (cut - left):
            dead_core = (dead_core[0], math.inf)
        return replace(self, interval=(left, math.inf), tail=tuple(tail), dead_core=dead_core)

    def converted(self, number: Callable[[Number], Number]) -> "UnknownProfile":
        """The same in another kind of number."""
        return UnknownProfile(
            self.series.converted(number),
            (number(self.interval[0]), number(self.interval[1])),
            self.bound,
            number(self.level),
            self.dead_core and (number(self.dead_core[0]), number(self.dead_core[1])),
            number(self.floor),
            tuple(map(number, self.tail)),
        )

    @cached_property
    def _peaks(self) -> list[Number]:
        steps = self.series.steps
        states = [step.first_state for step in steps] + [self.series.state(x) for x in (self.joins[0], self.joins[-1])]
        return [max(map(abs, column)) for column in zip(*states, strict=True)]

    @cached_property
    def _underflow(self) -> float:
        return _UNDERFLOW if isinstance(self.interval[0], float | int) else 0.0

    def _negligible(self, order: int) -> Number:
        """Smaller values are mere noise, and are given as zero."""
        if not self.floor or order >= len(self._peaks):
            return self._underflow
        return max(min(self.floor, _MOST_DROPPED) * self._peaks[order], self._underflow)

    def _at_singular_end(self, order: int) -> tuple[Number, Number] | None:
        """The position and the value of a derivative that is infinite at an end, as that of x^0.6 is at 0.

        A march starts a sliver away from such an end, and its steps then lengthen in proportion to the distance.
        """
        left, right = self.interval
        for end, steps in ((left, self.series.steps), (right, self.series.steps[::-1])):
            if order == 0 or len(steps) < 3 or not abs(steps[1].scale) < _SLIVER * abs(steps[-1].scale):
                continue
            further = next(step for step in steps[1:] if abs(step.scale) > _FURTHER * abs(steps[1].scale))
            near, far = (_derivative_at_start(step, order) for step in (steps[1], further))
            if abs(near) > _STILL_GROWING * abs(far):
                return end, near * math.inf
        return None

    def _in_tail(self, x: Number, order: int) -> Number:
        terms = differentiated([self.sign * c for c in (self.tail[0] - self.level, *self.tail[1:])], order)
        while terms and not terms[-1]:
            terms.pop()
        if x == math.inf and terms:
            return terms[-1] * math.inf if len(terms) > 1 else terms[0]
        return horner(terms, x - self.joins[-1])


def _derivative_at_start(step: Step, order: int) -> Number:
    """A derivative at the point about which the step is expanded."""
    held = min(order, len(step.series) - 1)
    return horner(differentiated(step.series[held], order - held), 0) / step.scale ** (order - held)


@dataclass(frozen=True, eq=False)
class SolvedProblem:
    """One state. `values` are exact, and `error` is relative to the largest value of each profile and slope."""

    problem: Problem
    values: Mapping[str, sp.Expr]
    digits: int | None
    profiles: Mapping[str, UnknownProfile]
    error: Number
    constants: Mapping[str, Number] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        problem: Problem,
        values: Mapping[str, sp.Expr],
        digits: int | None,
        interval: Span,
        bounds: Mapping[str, Bound],
        solution: Solution,
    ) -> "SolvedProblem":
        """From a solution whose steps hold the jets of all unknowns, in the order of the problem's."""
        profiles: dict[str, UnknownProfile] = {}
        solved = cls(problem, values, digits, profiles, solution.error if digits else float(solution.error))
        steps, first = solution.profile.steps, 0
        for unknown, order in problem.orders.items():
            if len(problem.orders) > 1:
                steps = [Step(*step[:4], step.series[first : first + order]) for step in solution.profile.steps]
            bound = bounds.get(unknown)
            level = solved.number(bound.level) if bound and bound.level != 0 else 0.0
            core, floor = solution.dead_cores.get(unknown), solution.floors.get(unknown, 0.0)
            profiles[unknown] = UnknownProfile(PiecewiseSeries(steps), interval, bound, level, core, floor)
            first += order
        return solved

    def number(self, expression: sp.Expr) -> Number:
        """A formula in the parameters and the constants, at this state's values and precision."""
        if expression.free_symbols:
            known = {**self.values, **{name: sp.sympify(value) for name, value in self.constants.items()}}
            expression = expression.xreplace({symbol: known[symbol.name] for symbol in expression.free_symbols})
        return arithmetic_for(self.digits).number(expression)

    def converted(self, number: Callable[[Number], Number]) -> "SolvedProblem":
        """The same in another kind of number."""
        profiles = {unknown: profile.converted(number) for unknown, profile in self.profiles.items()}
        constants = {name: number(value) for name, value in self.constants.items()}
        return replace(self, profiles=profiles, error=number(self.error), constants=constants)


@dataclass(frozen=True)
class SearchResult:
    """The states in order, where they were sought, and whether no other can exist. `warnings` are whole sentences."""

    solutions: list[SolvedProblem]
    searched: str
    is_complete: bool = False
    warnings: list[str] = field(default_factory=list)
