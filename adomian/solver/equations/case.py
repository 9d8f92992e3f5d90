"""A model with numbers for its parameters, at one precision."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial

import numpy as np
import sympy as sp

from adomian.errors import AdomianError
from adomian.solver.deadline import Deadline
from adomian.solver.equations.model import Model
from adomian.solver.series.arithmetic import (
    ARRAYS,
    GUARD_DIGITS,
    UNDEFINED,
    Number,
    arithmetic_for,
    multiprecision,
)
from adomian.solver.series.graph import Coefficients

ACCURACY = 1e-10  # that is promised in doubles
_ORDER = 24  # of a piece in doubles; more terms cost more than the longer pieces save
_GRID = 2048  # on which the narrowest source is looked for
_FEWEST_GRADED_PIECES = 6
_PROBES = (0.137, 0.618, 0.941)  # fractions of the interval, at which no ordinary source happens to vanish

StateVector = list[Number]  # the value of each of the model's jets at one point


class Case:
    """`values` are exact. Without `digits`, the numbers are doubles."""

    def __init__(
        self, model: Model, values: Mapping[str, sp.Expr], digits: int | None = None, deadline: Deadline | None = None
    ) -> None:
        self.model, self.values, self.digits = model, values, digits
        self.deadline = deadline or Deadline()
        self.arithmetic = arithmetic_for(digits)
        self.number = self.arithmetic.number
        self.math = math if digits is None else multiprecision(digits).context
        self.order = _ORDER if digits is None else max(_ORDER, 3 * (digits + GUARD_DIGITS) // 2)
        self.epsilon = 2.0**-53 if digits is None else self.number(10) ** -(digits + GUARD_DIGITS - 2)
        self.accuracy = ACCURACY if digits is None else self.number(10) ** -digits
        try:
            self.parameters = (*(self.number(values[symbol.name]) for symbol in model.parameters[:-1]), 1.0)
            self.left, self.right, *self.points = model.positions.on(self.arithmetic)(*self.parameters)
        except (*UNDEFINED, TypeError) as error:
            raise AdomianError(
                "These parameter values give no real, finite interval and coefficients. Check their signs and sizes."
            ) from error
        self.length = self.right - self.left
        self._check_interval()
        self._rates = model.rates.on(self.arithmetic)
        self._terms = [routine.on(self.arithmetic) for routine in model.condition_terms]

    def with_digits(self, digits: int | None) -> "Case":
        return Case(self.model, self.values, digits, self.deadline)

    def with_strength(self, strength: float) -> "Case":
        """The same case with its reaction multiplied by `strength`."""
        case = copy.copy(self)
        case.parameters = (*self.parameters[:-1], strength)
        return case

    def evaluate(self, expression: sp.Expr) -> Number:
        """A formula in the parameters."""
        if expression.free_symbols:
            strength = {self.model.parameters[-1]: sp.S.One}
            expression = expression.xreplace(strength | {s: self.values[s.name] for s in self.model.parameters[:-1]})
        return self.number(expression)

    def rates(self, x: Number, state: StateVector) -> list[Number]:
        """The highest derivative of each unknown."""
        return self._rates(x, *state, *self.parameters)

    def expander(self, *, centre: bool = False) -> Callable[..., list[Coefficients]]:
        """From x, h, the state and the parameters to the series of each jet."""
        routine = self.model.series(self.order, centre=centre)
        if self.digits is None:
            return routine.on(self.arithmetic)
        return partial(multiprecision(self.digits).in_flint, routine.calculation)

    def terms(self, condition: int, states: Sequence[StateVector]) -> list[Number]:
        """The terms that a condition wants to sum to zero, given the state at each of `points`."""
        return self._terms[condition](*[value for state in states for value in state], *self.parameters)

    def residuals(self, states: Sequence[StateVector]) -> list[Number]:
        """The sum of those terms for every condition."""
        return [sum(self.terms(condition, states)) for condition in range(len(self._terms))]

    @cached_property
    def centre(self) -> Number | None:
        """x = 0, where it is a singular end of the interval."""
        return 0 * self.left if self.model.has_centre and 0 in (self.left, self.right) else None

    @cached_property
    def longest_piece(self) -> float:
        """As a fraction of the interval.

        Far from a narrow source, exp and tanh are flat to the last bit, and a series gives no warning of it. So no
        piece may change the argument of such a function by more than 10 plus half its size.
        """
        if self.model.source_arguments is None:
            return 1 / _FEWEST_GRADED_PIECES if self.model.is_graded else 1.0
        x = np.linspace(float(self.left), float(self.right), _GRID + 1)
        with np.errstate(all="ignore"):
            arguments = np.array(self.model.source_arguments.on(ARRAYS)(x, *map(float, self.parameters)))
            allowed = 10 + np.minimum(abs(arguments[:, 1:]), abs(arguments[:, :-1])) / 2
            changes = abs(np.diff(arguments)) / allowed
        pieces = _GRID * float(changes[np.isfinite(changes)].max(initial=0))
        return 1 / min(_GRID, max(_FEWEST_GRADED_PIECES, pieces))

    @cached_property
    def is_at_rest_when_empty(self) -> bool:
        """Whether the state with every jet zero solves the equations."""
        empty = [0.0] * len(self.model.jets)
        try:
            return not any(any(self.rates(self.left + fraction * self.length, empty)) for fraction in _PROBES)
        except UNDEFINED:
            return False

    @cached_property
    def has_empty_state(self) -> bool:
        """Whether it meets the conditions too."""
        empty = [[0.0] * len(self.model.jets)] * len(self.points)
        try:
            return not any(self.residuals(empty)) and self.is_at_rest_when_empty
        except UNDEFINED:
            return False

    @cached_property
    def levels(self) -> StateVector:
        """A flat state with the values that the conditions suggest, such as the bulk concentration."""
        levels = [0 * self.length] * len(self.model.jets)
        for j, value in self._suggested_values:
            if self.model.jets[j].order == 0:
                levels[j] = max(levels[j], value, key=abs)
        return levels

    @cached_property
    def scales(self) -> list[Number]:
        """A natural size for each jet. An unknown whose conditions are homogeneous takes that of the others, or 1."""
        jets = self.model.jets
        sizes = {jet.unknown: 0.0 for jet in jets}
        for j, value in self._suggested_values:
            sizes[jets[j].unknown] = max(sizes[jets[j].unknown], abs(value) * self.length ** jets[j].order)
        largest = max(sizes.values()) or 1.0
        return [(sizes[jet.unknown] or largest) / self.length**jet.order for jet in jets]

    @cached_property
    def _suggested_values(self) -> list[tuple[int, Number]]:
        found = []
        for j, is_linear, routine in self.model.isolated_conditions:
            function = routine.on(self.arithmetic)
            with suppress(*UNDEFINED):  # a coefficient of the condition may vanish at these values
                found.append((j, function(0, *self.parameters)[0] if is_linear else self._positive_root(function)))
        return found

    def _positive_root(self, function: Callable[..., list[Number]]) -> float:
        """To 1%, for a nonlinear condition such as that of radiation."""
        low = 1e-15
        starts_positive = function(low, *self.parameters)[0] > 0
        for factor in (10, 1.2, 1.01):
            while (function(low * factor, *self.parameters)[0] > 0) == starts_positive:
                low *= factor
                if low > 1e15:
                    raise ValueError("no positive root")
        return low

    def _check_interval(self) -> None:
        x, ends = self.model.x, f"{float(self.left):g} to {float(self.right):g}"
        if not all(map(self.math.isfinite, (*self.parameters, self.length))):
            raise AdomianError("A parameter is too large for floating-point numbers. Rescale the problem.")
        if not self.length > 0:
            raise AdomianError(f"With these values {x} runs from {ends}, which is no interval. Check the parameters.")
        for point in self.points:
            if not self.left <= point <= self.right:
                raise AdomianError(
                    f"A condition stands at {x} = {float(point):g}, outside the interval from {ends}. "
                    "Check the parameters, or give a domain that holds every point."
                )
        if self.model.has_centre and self.left < 0 < self.right:
            raise AdomianError(
                f"The equation is singular at {x} = 0, inside the interval from {ends}. "
                "Solve from the centre outwards, with a zero slope there."
            )
