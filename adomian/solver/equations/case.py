"""A model with numbers for its parameters, at one precision."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial

import mpmath
import numpy as np
import sympy as sp

from adomian.errors import AdomianError
from adomian.solver.equations.model import Model
from adomian.solver.series.arithmetic import ARRAYS, DOUBLES, MULTIPRECISION, UNDEFINED, Number, in_flint

ORDER = 24  # of a piece, in doubles
ACCURACY = 1e-10  # that is promised in doubles
GUARD_DIGITS = 12
_GRID = 2048

State = list[Number]


class Case:
    """With `digits`, it must be made and used under `working_precision(digits)`."""

    def __init__(self, model: Model, parameters: Sequence[Number], digits: int | None = None) -> None:
        self.model, self.parameters, self.digits = model, tuple(parameters), digits
        self.arithmetic = DOUBLES if digits is None else MULTIPRECISION
        self.math = math if digits is None else mpmath
        self.order = ORDER if digits is None else max(ORDER, 3 * (digits + GUARD_DIGITS) // 2)
        self.epsilon = 2.0**-53 if digits is None else mpmath.mpf(10) ** -(digits + GUARD_DIGITS - 2)
        self.accuracy = ACCURACY if digits is None else mpmath.mpf(10) ** -digits
        self.left, self.right, *self.points = model.positions.on(self.arithmetic)(*self.parameters)
        self.length = self.right - self.left
        self._rates = model.rates.on(self.arithmetic)
        self._terms = [routine.on(self.arithmetic) for routine in model.condition_terms]

    @classmethod
    def of(cls, model: Model, values: Mapping[str, sp.Expr], digits: int | None = None) -> "Case":
        number = (DOUBLES if digits is None else MULTIPRECISION).number
        try:
            case = cls(model, [*(number(values[symbol.name]) for symbol in model.parameters[:-1]), 1.0], digits)
        except (*UNDEFINED, TypeError) as error:
            raise AdomianError(
                "These parameter values give no real, finite interval and coefficients. Check their signs and sizes."
            ) from error
        case._check_interval()
        return case

    def with_parameter(self, index: int, value: float) -> "Case":
        parameters = list(self.parameters)
        parameters[index] = value
        return Case(self.model, parameters)

    def rates(self, x: Number, state: State) -> list[Number]:
        """The highest derivative of each unknown."""
        return self._rates(x, *state, *self.parameters)

    def expander(self, *, centre: bool = False) -> Callable[..., list[list[Number]]]:
        """From x, h, the state and the parameters to the series of each jet."""
        routine = self.model.series(self.order, centre=centre)
        return routine.on(DOUBLES) if self.digits is None else partial(in_flint, routine.calculation)

    def terms(self, condition: int, states: Sequence[State]) -> list[Number]:
        """The terms that a condition wants to sum to zero, given the state at each of `points`."""
        return self._terms[condition](*[value for state in states for value in state], *self.parameters)

    @cached_property
    def centre(self) -> Number | None:
        """x = 0, where it is a singular end of the interval."""
        return 0 * self.left if self.model.has_centre and 0 in (self.left, self.right) else None

    @cached_property
    def longest_piece(self) -> float:
        """As a share of the interval. Far from a narrow source, exp and tanh are flat to the last bit, and a series
        gives no warning of it. So no piece may change the argument of such a function by much."""
        if self.model.shapes is None:
            return 1 / 6 if self.model.is_graded else 1.0
        x = np.linspace(float(self.left), float(self.right), _GRID + 1)
        with np.errstate(all="ignore"):
            arguments = np.real(self.model.shapes.on(ARRAYS)(x, *map(float, self.parameters)))
            changes = abs(np.diff(arguments)) / (10 + np.minimum(abs(arguments[:, 1:]), abs(arguments[:, :-1])) / 2)
        return max(1 / _GRID, 1 / max(6, _GRID * float(changes[np.isfinite(changes)].max(initial=0))))

    @cached_property
    def is_at_rest_when_empty(self) -> bool:
        """Whether the state with every jet zero solves the equations."""
        empty = [0.0] * len(self.model.jets)
        try:
            return not any(any(self.rates(self.left + share * self.length, empty)) for share in (0.137, 0.618, 0.941))
        except UNDEFINED:
            return False

    @cached_property
    def has_empty_state(self) -> bool:
        """Whether it meets the conditions too."""
        empty = [[0.0] * len(self.model.jets)] * len(self.points)
        try:
            return not any(sum(self.terms(c, empty)) for c in range(len(self._terms))) and self.is_at_rest_when_empty
        except UNDEFINED:
            return False

    @cached_property
    def levels(self) -> list[Number]:
        """A flat state with the values that the conditions suggest."""
        levels = [0 * self.length] * len(self.model.jets)
        for j, value in self._suggestions:
            if self.model.jets[j].order == 0:
                levels[j] = max(levels[j], value, key=abs)
        return levels

    @cached_property
    def scales(self) -> list[Number]:
        """A natural size for each jet, from the conditions; 1 for an unknown whose conditions are homogeneous."""
        jets, sizes = self.model.jets, dict.fromkeys((jet.unknown for jet in self.model.jets), 0.0)
        for j, value in self._suggestions:
            sizes[jets[j].unknown] = max(sizes[jets[j].unknown], abs(value) * self.length ** jets[j].order)
        return [(sizes[jet.unknown] or max(sizes.values()) or 1.0) / self.length**jet.order for jet in jets]

    @cached_property
    def _suggestions(self) -> list[tuple[int, Number]]:
        found = []
        for j, is_linear, routine in self.model.levels:
            function = routine.on(self.arithmetic)
            with suppress(*UNDEFINED):  # a coefficient of the condition may vanish at these values
                found.append((j, function(0, *self.parameters)[0] if is_linear else self._positive_root(function)))
        return found

    def _positive_root(self, function: Callable[..., list[Number]]) -> float:
        """Roughly, for a nonlinear condition such as that of radiation."""
        low, side = 1e-15, function(1e-15, *self.parameters)[0] > 0
        for factor in (10, 1.2, 1.01):
            while (function(low * factor, *self.parameters)[0] > 0) == side:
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


def working_precision(digits: int | None) -> Number:
    return mpmath.workdps(mpmath.mp.dps if digits is None else digits + GUARD_DIGITS)
