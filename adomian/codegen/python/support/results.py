"""The public functions' values, and their warnings."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from adomian.codegen.python.support.arguments import _SCALAR, _called, _in_blocks, _selected
from adomian.codegen.python.support.estimates import _NOISE, _Model, _ProfileEstimate, _QuantityEstimate
from adomian.codegen.python.support.functions import _with_functions
from adomian.codegen.python.support.header import _Array
from adomian.codegen.python.support.regions import _Regions
from adomian.codegen.python.support.sums import _BLOCK

_Double = np.float64
_MOST_CANCELLATION = 200  # in Horner's rule: the sum of the terms' absolute values, over the result
_FEW_POINTS = 200  # so many are all estimated; of more, one that fails is enough for a warning
_LEAST_DOUBT = 1e-4  # a pole that could do no more than this is not looked for by the `_error` functions
_REMEDY = (
    "Use adomian.solve, or derive again with --scheme auto or --uniform; "
    "a higher order helps only where the series converges."
)


class _Result:
    """A profile, a slope or a quantity. Its methods take x, which a quantity ignores, and then the parameters."""

    def __init__(self, name: str, model: _Model, estimate: _ProfileEstimate | _QuantityEstimate, takes_x: bool) -> None:
        self.name, self.model, self.estimate, self.takes_x = name, model, estimate, takes_x
        self.first = (
            0 if takes_x and model.is_initial_value_problem else 1
        )  # the first argument that the error depends on
        self.derivative = 0
        self.horner: Callable[..., tuple[float, float]] | None = None
        self.error_at = functools.lru_cache(maxsize=64)(lambda *point: self.errors(*np.array([point]).T).item())
        self.regions = _Regions(
            len(model.units) - self.first, self.errors, lambda *rows: model.denominators(*rows[1 - self.first :])
        )

    def value(self, x: _Array, *parameters: _Array) -> _Array:
        return self.estimate.sum.at(x, parameters, self.derivative)

    def is_outside(self, x: _Array, *parameters: _Array) -> Any:
        return False

    def needs_own_estimate(self, arrays: Sequence[_Array], tolerance: Any) -> Any:
        """Where the errors nearby say nothing of this value's."""
        return self.estimate.sum.may_be_near_pole(arrays[0], arrays[1:], self.derivative, tolerance)

    def assessed(self, x: _Array, *parameters: _Array) -> tuple[_Array, Any]:
        """The errors and the faults, for rows of one length. An x of NaN stands for no particular point."""
        return self.estimate(self.model, x[:, None], [each[:, None] for each in parameters])

    def errors(self, *arrays: _Array) -> _Array:
        """The estimates, for arrays of the parameters, and before them of x if that matters."""
        if len(arrays) < len(self.model.units):
            arrays = (np.full((1,) * (arrays[0].ndim if arrays else 1), np.nan if self.takes_x else 0.0), *arrays)
        rows = np.broadcast_arrays(*arrays)
        sets = max(1, 128 // len(self.model.equations.states) ** 2)  # their matrices should fit in the cache
        return _in_blocks(lambda *some: self.assessed(*some)[0], [each.ravel() for each in rows], sets).reshape(
            rows[0].shape
        )

    def too_inaccurate(self, arrays: Sequence[_Array], tolerance: float) -> tuple[Any, bool]:
        """Where the error is above the tolerance, and whether all such points have been found."""
        shape = np.broadcast_shapes(*(each.shape for each in arrays))
        if math.prod(shape) == 1:
            point = [each.item() for each in arrays]
            return np.bool_(
                not (point and self.regions.accepts(point, tolerance)) and not self.error_at(*point) <= tolerance
            ), True
        rows = [each.ravel() if each.size == 1 else np.broadcast_to(each, shape).ravel() for each in arrays]
        is_bad = np.zeros(math.prod(shape), bool)

        def estimate(indices: Any) -> None:
            if len(indices):
                is_bad[indices] = ~(self.errors(*(row[indices] if row.size > 1 else row for row in rows)) <= tolerance)

        for undecided in self.regions.undecided(rows, tolerance):
            if len(undecided) > _FEW_POINTS:
                estimate(undecided[:: len(undecided) // 16])
                if is_bad.any():
                    return is_bad.reshape(shape), False
        estimate(undecided)
        return is_bad.reshape(shape), True

    def warning(self, arrays: Sequence[_Array], value: _Array, tolerance: float) -> str:
        """The text of the warning, if one is due."""
        shape = np.broadcast_shapes(*(each.shape for each in arrays))
        if not math.prod(shape):
            return ""
        is_outside = self.is_outside(*arrays)
        is_inaccurate, is_complete = self.too_inaccurate(arrays[self.first :], tolerance)
        is_bad = np.broadcast_to(is_inaccurate | is_outside | ~np.isfinite(value), shape)
        is_doubtful = self.needs_own_estimate(arrays, tolerance)
        if is_doubtful.any():
            is_bad, is_doubtful = is_bad.copy(), np.asarray(is_doubtful & ~is_bad)
            if is_bad.any():
                is_complete = is_complete and not is_doubtful.any()
            else:
                is_bad[is_doubtful] = ~(self.errors(*_selected(is_doubtful, arrays)) <= tolerance)
        if not is_bad.any():
            return ""

        x, *parameters, found, outside = (
            np.broadcast_to(each, shape).flat[is_bad.argmax()] for each in (*arrays, value, is_outside)
        )
        named = [f"{name} = {each:g}" for name, each in zip(self.model.units, (x, *parameters), strict=True)]
        place = ", ".join(named if self.takes_x else named[1:])
        where = f" at {place}" if place else ""
        if is_bad.size > 1:
            count = is_bad.sum()
            where = (
                f" at {count} of {is_bad.size} points, first{where}"
                if is_complete
                else f" at {count} or more of {is_bad.size} points, as{where}"
            )
        if outside:
            reason = f"{next(iter(self.model.units))} lies outside the problem's interval. Keep it inside."
        elif not np.isfinite(found):
            reason = f"the formula has no finite value there. {_REMEDY}"
        else:
            reason = f"{self.reason(x, tuple(parameters), tolerance)}. {_REMEDY}"
        return f"{self.name} of order {self.model.order} cannot be trusted{where}: {reason}"

    def reason(self, x: float, parameters: tuple[float, ...], tolerance: float) -> str:
        (error,), (fault,) = self.assessed(*np.array([[x, *parameters]]).T)
        if fault >= 0:
            return self.model.faults[fault]
        if error == np.inf:
            return "its estimated error is unbounded, since no solution was found near the sum"
        return f"its estimated error is {error:.2g}, above the tolerance of {tolerance:g}"


class _ProfileResult(_Result):
    def __init__(
        self, name: str, model: _Model, estimate: _ProfileEstimate, interval: Callable[..., list[Any]] | None
    ) -> None:
        super().__init__(name, model, estimate, takes_x=True)
        self.derivative, self.interval = estimate.derivative, interval

    def is_outside(self, x: _Array, *parameters: _Array) -> Any:
        if self.interval is None:
            return False
        left, right = self.interval(*parameters)
        slack = _NOISE * np.where(np.isfinite(right), np.abs(right - left), np.abs(left))
        return (x < np.minimum(left, right) - slack) | (x > np.maximum(left, right) + slack)


class _QuantityResult(_Result):
    """`horner` gives the sum and that of its terms' absolute values, more quickly than the series itself can."""

    def __init__(
        self,
        name: str,
        model: _Model,
        estimate: _QuantityEstimate,
        horner: Callable[..., tuple[Any, Any]] | None = None,
    ) -> None:
        super().__init__(name, model, estimate, takes_x=False)
        self.array_horner = horner
        self.horner = horner and _with_functions(horner, vars(math))

    def value(self, x: _Array, *parameters: _Array) -> _Array:
        return (
            _in_blocks(self.by_horner, [x, *parameters], _BLOCK) if self.array_horner else super().value(x, *parameters)
        )

    def by_horner(self, x: _Array, *parameters: _Array) -> _Array:
        total, size = self.array_horner(*parameters)  # type: ignore[misc]
        is_poor = ~((size < _MOST_CANCELLATION * np.abs(total)) & (size > 1e-280))
        if not is_poor.any():
            return total
        total, is_poor, *_ = np.broadcast_arrays(total, is_poor, x, *parameters)
        total = total.copy()
        total[is_poor] = super().value(*_selected(is_poor, [x, *parameters]))
        return total


def _result(result: _Result, x: Any, parameters: Sequence[Any], check: bool, tolerance: float) -> Any:
    if result.horner:  # a single call is spared the overhead of arrays
        for each in parameters:
            if not isinstance(each, _SCALAR):
                break
        else:
            try:
                total, size = result.horner(*map(float, parameters))
                is_exact = 1e-280 < size < _MOST_CANCELLATION * abs(total) < 1e300
                if is_exact and (not check or result.regions.accepts(parameters, tolerance)):
                    return _Double(total)
            except (ArithmeticError, ValueError, TypeError):  # where NumPy would give an infinity or NaN
                pass

    def checked(arrays: list[_Array]) -> tuple[_Array, str]:
        value = result.value(*arrays)
        return value, result.warning(arrays, value, tolerance) if check else ""

    return _called(checked, result.model.units, (x if result.takes_x else 0.0, *parameters))


def _estimate(result: _Result, x: Any, parameters: Sequence[Any]) -> Any:
    def estimated(arrays: list[_Array]) -> tuple[_Array, str]:
        shape = np.broadcast_shapes(*(each.shape for each in arrays))
        errors = np.broadcast_to(result.errors(*arrays[result.first :]), shape or (1,)).reshape(shape).copy()
        is_doubtful = np.broadcast_to(result.needs_own_estimate(arrays, np.maximum(errors, _LEAST_DOUBT)), shape)
        if is_doubtful.any():
            errors[is_doubtful] = result.errors(*_selected(is_doubtful, arrays))
        return errors, ""

    return _called(estimated, result.model.units, (x if result.takes_x else 0.0, *parameters))
