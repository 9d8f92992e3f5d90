"""The estimated error of each result: its distance from the corrected solution."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from adomian.codegen.python.support.correction import _EVEN_CELLS, _Correction, _Equations, _stacked
from adomian.codegen.python.support.header import _Array
from adomian.codegen.python.support.sums import _Sum

_SMALLEST_SIZE = 0.01  # of a profile's largest value; an error is not made relative to less
_NOISE = 1e-7  # of the same; so small a negative value may be rounding
_SMALL_DIP = 1e-3  # of the same
_SMALL_ERROR = 0.05
_SAFETY = 1.2  # the midpoint rule may miss this much of the correction
_MOST_CELLS = 300


class _Model(NamedTuple):
    """What all results share. `faults` words each of the equations' limits, and then each assumption."""

    order: int
    units: dict[str, str]  # of x, and then of each parameter
    equations: _Equations
    is_initial_value_problem: bool
    assumptions: Callable[..., list[Any]]
    denominators: Callable[..., list[Any]]
    faults: Sequence[str]


def _judged(model: _Model, correction: _Correction, error: _Array) -> tuple[_Array, Any]:
    """The error, which is infinite where a limit is broken; and the index of that fault, or else -1."""
    arguments = [*correction.arguments, *correction.positions(correction.mesh)]
    summed, corrected = (
        _stacked(model.equations.limits(*arguments, *states), correction.mesh.shape)
        for states in (correction.summed, correction.corrected)
    )
    is_finite = np.isfinite(summed)
    size = np.abs(summed).max(axis=-1, initial=0, where=is_finite)
    dip = -summed.min(axis=-1, initial=0, where=is_finite)
    # A dip that the correction removes is only an error. It is named as the cause where both are large.
    change = np.abs(corrected - summed).max(axis=-1, initial=0, where=is_finite)
    remaining_dip = -corrected.min(axis=-1, initial=0, where=is_finite)
    is_removed = (remaining_dip < np.maximum(dip, change) / 2) & correction.has_converged
    is_excused = is_removed & ((dip < _SMALL_DIP * size) | (error < _SMALL_ERROR))
    is_broken = [*((dip > _NOISE * size) & ~is_excused)]
    is_broken += [np.ravel(np.logical_not(each > 0)) for each in model.assumptions(*correction.parameters)]
    fault = np.full(len(error), -1)
    for index, each in enumerate(is_broken):
        fault = np.where(each, index, fault)
    return np.where((fault < 0) & correction.has_converged & ~np.isnan(error), _SAFETY * error, np.inf), fault


def _aside(parameters: Sequence[_Array]) -> list[_Array]:
    """Each parameter takes a step of its own, which leaves a pole such as that of 1/(a - b)."""
    return [np.where(each == 0, 1e-9, each) * (1 + 1e-5 * (i + 1) ** 0.5) for i, each in enumerate(parameters)]


class _ProfileEstimate(NamedTuple):
    """The largest relative error on the interval, or for an initial value problem on the way to x.

    `state` is the profile's own or, with `is_rate`, the one whose slope it is.
    """

    sum: _Sum
    derivative: int
    state: int
    is_rate: bool

    def __call__(self, model: _Model, x: _Array, parameters: Sequence[_Array]) -> tuple[_Array, Any]:
        equations, reach = model.equations, [x, x] if model.is_initial_value_problem else []
        span = equations.states[self.state].span
        left, right = equations.spans(*parameters, *reach)[span]
        node = np.nan_to_num((x - left) / (right - left)).clip(0, 1)
        correction = _Correction(equations, parameters, reach, len(x), [node])
        if self.is_rate:
            positions = correction.positions(correction.mesh)
            summed = self.sum.at(positions[span], parameters, self.derivative, rough=True)
            true = correction.rates(positions, correction.corrected)[self.state]
        else:
            summed, true = correction.summed[self.state], correction.corrected[self.state]
        # At a singular end a state's correction means nothing, and the next node is close by.
        is_inside = (correction.mesh > 0) & (correction.mesh < 1)
        largest = np.abs(true).max(axis=-1, keepdims=True, initial=0, where=is_inside)
        errors = np.where(
            summed == true, 0.0, np.abs(summed - true) / np.maximum(np.abs(true), _SMALLEST_SIZE * largest)
        )
        return _judged(model, correction, errors.max(axis=-1, initial=0, where=is_inside))


class _QuantityEstimate(NamedTuple):
    """`definition` takes what the conditions take, of which it uses these `readings`."""

    sum: _Sum
    definition: Callable[..., Any]
    readings: Sequence[int]
    reach: Callable[..., list[Any]] | None = None
    derivative: int = 0

    def __call__(self, model: _Model, x: _Array, parameters: Sequence[_Array]) -> tuple[_Array, Any]:
        error, fault, is_defined = self.compared(model, x, parameters)
        if not is_defined.all():  # the definition is 0/0, as that of an effectiveness factor is with no reaction
            error = np.where(is_defined | (fault >= 0), error, self.compared(model, x, _aside(parameters))[0])
        return error, fault

    def compared(self, model: _Model, x: _Array, parameters: Sequence[_Array]) -> tuple[_Array, Any, Any]:
        reach = [*_stacked(self.reach(*parameters), x.shape)] if self.reach else []
        value = self.sum.at(x, parameters, rough=True) + 0 * x
        correction = _Correction(model.equations, parameters, reach, len(x))
        cells = self.cells_needed(correction, value)
        if cells > 1.5 * _EVEN_CELLS:
            correction = _Correction(model.equations, parameters, reach, len(x), even_cells=cells)
        readings, scales = correction.read(correction.corrected), correction.scales[correction.read_states[:, 0]]
        true, noise = self.definition(*correction.arguments, *readings) + 0 * x, 0.0
        for index in self.readings:
            # A definition such as (1 - u(0))/k magnifies rounding. A zero has no size but its profile's.
            moved = readings.copy()
            moved[index] += np.where(value == 0, 1e-9 * scales[index], 1e-13 * readings[index])
            noise = noise + np.abs(self.definition(*correction.arguments, *moved) - true)
        error = np.where(np.abs(value - true) <= noise, 0.0, np.abs(value / true - 1))
        return *_judged(model, correction, error[:, 0]), np.isfinite(true[:, 0]) | ~correction.has_converged

    def cells_needed(self, correction: _Correction, value: _Array) -> int:
        """The midpoint rule follows a fall by exp(-K) to a fifth, if it has K^1.5/1.5 cells."""
        readings = np.abs(correction.read(correction.summed) / correction.scales[correction.read_states[:, 0]])
        used = readings[list(self.readings)]
        fall = -np.log(used.min(initial=1, where=(used > 0) & (value != 0)))
        return min(int(fall**1.5 / 1.5), _MOST_CELLS)
