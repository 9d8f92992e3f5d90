"""Sums of series: in doubles where they keep their digits, and in decimals elsewhere."""

import decimal
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from adomian.codegen.python.support.arguments import _in_blocks, _selected
from adomian.codegen.python.support.decimals import _decimal_context, _Position
from adomian.codegen.python.support.forms import _Form
from adomian.codegen.python.support.functions import _Multiplied
from adomian.codegen.python.support.header import _Array

_BLOCK = 16384  # points at a time
_LONG_ARRAY = 100
_NUMBERS_IN_CACHE = 400_000
_STEPS = (1e-12, 1e-16, 1e-32)
_DIGITS = (38, 76, 152, 304, 608, 1216, 2432)


class _Sum:
    def at(self, x: _Array, parameters: Sequence[_Array], derivative: int = 0, rough: bool = False) -> _Array:
        """The result broadcasts to the arguments' shape. A rough one serves an error estimate."""
        raise NotImplementedError

    def has_special_form(self, x: _Array, parameters: Sequence[_Array]) -> Any:
        """Where the terms have been rewritten for these arguments, so that they do not cancel."""
        return np.False_


class _PlainSum(_Sum):
    """A series that cannot lose digits: `formulas` lists its terms, then their slopes, and so on."""

    def __init__(self, formulas: Sequence[Callable[..., list[Any]]]) -> None:
        self.formulas = formulas

    def at(self, x: _Array, parameters: Sequence[_Array], derivative: int = 0, rough: bool = False) -> _Array:
        def summed(*arrays: _Array) -> Any:
            arguments = (each.view(_Multiplied) if each.size > _LONG_ARRAY else each for each in arrays)
            return sum(self.formulas[derivative](*arguments), 0.0)

        return _in_blocks(summed, [x, *parameters], _BLOCK)


class _FormulaOfSums(_Sum):
    """A quantity that is not linear in the unknowns."""

    def __init__(self, formula: Callable[..., Any], sums: Sequence[_Sum]) -> None:
        self.formula, self.sums = formula, sums

    def at(self, x: _Array, parameters: Sequence[_Array], derivative: int = 0, rough: bool = False) -> _Array:
        return np.asarray(self.formula(*parameters, *(each.at(x, parameters, 0, rough) for each in self.sums)), float)


class _GuardedSum(_Sum):
    """A series whose rounding errors are kept below `accuracy` times its size.

    Each of `forms` comes with a function that is positive where it serves. A profile's size is its largest value at x
    and at its `landmarks`. `fixed` lists the derivatives, points and values that the conditions give.
    """

    rough_accuracy = 1e-9  # what an error estimate can bear

    def __init__(
        self,
        forms: Sequence[tuple[Callable[..., Any] | None, _Form]],
        order: int,
        accuracy: float,
        landmarks: Callable[..., list[Any]] | None = None,
        fixed: Callable[..., list[tuple[int, Any, Any]]] | None = None,
    ) -> None:
        self.forms, self.order, self.accuracy, self.landmarks, self.fixed = forms, order, accuracy, landmarks, fixed
        self.parts = [range(order + 1)]
        self.block = max(16, _NUMBERS_IN_CACHE // max(form.width for _, form in forms))

    def at(self, x: _Array, parameters: Sequence[_Array], derivative: int = 0, rough: bool = False) -> _Array:
        sets = max((each.size for each in parameters), default=1)
        # Where many points share their parameters, the wide arrays are those of the parameters alone.
        block = _BLOCK if sets == 1 else min(_BLOCK, self.block * max(1, x.size // sets))
        accuracy = self.rough_accuracy if rough else self.accuracy
        return _in_blocks(lambda *arrays: self.by_form(arrays, derivative, accuracy), [x, *parameters], block)

    def has_special_form(self, x: _Array, parameters: Sequence[_Array]) -> Any:
        return sum((serves(x, *parameters) > 0 for serves, _ in self.forms if serves), np.False_)

    def by_form(self, arrays: Sequence[_Array], derivative: int, accuracy: float, first: int = 0) -> _Array:
        serves, form = self.forms[first]
        chosen = np.asarray(serves(*arrays) > 0 if serves else True)
        if chosen.all():
            return self.guarded(form, arrays, derivative, accuracy)
        if not chosen.any():
            return self.by_form(arrays, derivative, accuracy, first + 1)
        chosen = np.broadcast_arrays(chosen, *arrays)[0]
        value = np.empty(chosen.shape)
        for side in (chosen, ~chosen):
            block = min(_BLOCK, self.block)
            value[side] = _in_blocks(
                lambda *some: self.by_form(some, derivative, accuracy, first), _selected(side, arrays), block
            )
        return value

    def in_doubles(
        self, form: _Form, x: _Array, parameters: Sequence[_Array], derivative: int
    ) -> tuple[_Array, _Array]:
        """The sum, and its rounding error."""
        return form.in_doubles(x, parameters, derivative, self.parts)[0]

    def in_decimals(self, form: _Form, x: Any, parameters: Sequence[Decimal], derivative: int) -> Any:
        return form.in_decimals(x, parameters, derivative, self.parts)[0]

    def guarded(self, form: _Form, arrays: Sequence[_Array], derivative: int, accuracy: float) -> _Array:
        x, *parameters = arrays
        value, rounding = self.in_doubles(form, x, parameters, derivative)
        size = np.abs(value)
        if np.all((rounding <= accuracy * size) & (size < np.inf)):
            return value
        value, rounding, size, *_ = (
            np.array(each, float) for each in np.broadcast_arrays(value, rounding, size, *arrays)
        )
        is_open = np.logical_and.reduce([np.isfinite(each) for each in np.broadcast_arrays(*arrays)])
        for order, point, fixed in self.fixed(*parameters) if self.fixed else ():
            if order == derivative:
                is_fixed = (x == point) & ~np.isfinite(value)
                value, is_open = np.where(is_fixed, fixed, value), is_open & ~is_fixed
        size = np.fmax(
            size, self.largest(lambda at, values: self.in_doubles(form, at, values, derivative)[0], x, parameters)
        )
        is_open = is_open & ~((rounding <= accuracy * size) & np.isfinite(value))
        if is_open.any() and len(self.parts) == 1:
            # A sum whose last term is a quarter of it has not converged, and is not worth all of its digits.
            last = form.in_doubles(x, parameters, derivative, [range(self.order, self.order + 1)])[0][0]
            is_diverging = (4 * np.abs(last) > size) & np.isfinite(value)
            is_open = is_open & ~(is_diverging & (rounding <= min(accuracy * 2.0 ** min(self.order, 32), 1e-3) * size))
        if is_open.any():
            value[is_open] = self.summed_again(form, _selected(is_open, [rounding, *arrays]), derivative)
        return value

    def largest(self, profile: Callable[..., _Array], x: _Array, parameters: Sequence[_Array]) -> Any:
        """The largest absolute value of `profile(x, parameters)` at the landmarks."""
        if not self.landmarks:
            return 0.0
        points = np.stack(np.broadcast_arrays(*self.landmarks(x, *parameters), np.ones((1,) * x.ndim))[:-1])
        found = profile(points, [each[None] for each in parameters]) + 0 * points
        return np.abs(found).max(axis=0, initial=0, where=np.isfinite(found))

    def summed_again(self, form: _Form, columns: Sequence[_Array], derivative: int) -> _Array:
        """In decimals, one set of parameters at a time. `columns` holds the rounding errors, x and the parameters."""
        rounding, x, *parameters = columns
        members: dict[tuple[float, ...], list[int]] = {}
        for index, row in enumerate(np.transpose([x, *parameters]).tolist()):
            members.setdefault(tuple(row[1:]), []).append(index)
        value = np.empty(len(x))
        for key, indices in members.items():
            found = self.converged(form, x[indices], key, derivative, 0.0, rounding[indices].max())
            if (missing := ~np.isfinite(found)).any():
                found[missing] = self.limit(form, x[indices][missing], key, derivative)
            value[indices] = found
        return value

    def limit(self, form: _Form, x: _Array, parameters: Sequence[float], derivative: int) -> _Array:
        """Ever smaller steps aside show the limit of 0/0 or 0 log 0. A true pole gives NaN."""
        nearer = self.converged(form, x, parameters, derivative, _STEPS[0], np.inf)
        for step in _STEPS[1:]:
            if np.isnan(nearer).all():
                return nearer
            near, nearer = nearer, self.converged(form, x, parameters, derivative, step, np.inf)
            change = np.abs(nearer / near - 1)
            if ((change < 1e-9) | (change > 0.5) | (nearer == near)).all():
                break
        return np.select([change < 1e-5, np.abs(nearer) <= 0.5 * np.abs(near)], [nearer, 0.0], np.nan)

    def digits_lost(self, rounding: float, size: float) -> float:
        return 16 + np.log10(rounding / size)

    def converged(
        self, form: _Form, x: _Array, parameters: Sequence[float], derivative: int, step: float, rounding: float
    ) -> _Array:
        """Double the digits until they are enough, or nothing changes. `rounding` is the error in doubles."""
        found = None
        for digits in _DIGITS:
            with decimal.localcontext(_decimal_context(digits)):
                # Each parameter takes a step of its own, which leaves a pole such as that of 1/(a - b).
                moved = [Decimal(value) + Decimal(step) * (3 + i * i) / 7 for i, value in enumerate(parameters)]
                points = np.array([_Position(value or step) for value in x.tolist()])
                sums = self.in_decimals(form, points, moved, derivative)
            before, found = found, np.array(np.broadcast_to(sums, x.shape), float)
            finite = np.isfinite(found)
            size = np.abs(found).max(initial=0, where=finite)
            if finite.all() and self.digits_lost(rounding, size) < digits - 18:
                return found
            is_comparable = before is not None and (finite == np.isfinite(before)).all()
            if is_comparable and (finite.any() or not step or digits > 200):
                change = np.abs(found - before).max(initial=0, where=finite)
                if change <= 1e-15 * size:
                    return found
        return np.full(len(x), np.nan)
