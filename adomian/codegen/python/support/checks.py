"""Whether a result can be trusted, and the warning if it cannot."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from adomian.codegen.python.support.arguments import _in_blocks
from adomian.codegen.python.support.estimates import _NOISE, _aside, _Model, _ProfileEstimate, _QuantityEstimate
from adomian.codegen.python.support.header import _Array
from adomian.codegen.python.support.regions import _Regions

_FEW_POINTS = 100  # so many bad points are counted exactly
_MANY_POINTS = 1000  # so many are not all estimated only to count them, once one point is known to fail
_REMEDY = (
    "Use adomian.solve, or derive again with --scheme auto or --uniform; "
    "a higher order helps only where the series converges."
)


class _Check:
    """Its `arrays` are x, which a quantity ignores, and then the parameters. An x of NaN is no particular point."""

    def __init__(
        self,
        name: str,
        model: _Model,
        estimate: _ProfileEstimate | _QuantityEstimate,
        interval: Callable[..., list[Any]] | None,
    ) -> None:
        self.name, self.model, self.estimate, self.interval = name, model, estimate, interval
        self.takes_x = isinstance(estimate, _ProfileEstimate)
        # The error is that of the whole interval, and depends on x only in an initial value problem.
        self.first = 0 if self.takes_x and model.is_initial_value_problem else 1
        self.any_x = [np.nan if self.takes_x else 0.0][: self.first]
        self.regions = _Regions(
            len(model.units) - self.first,
            lambda *rows: self.errors([*map(np.array, self.any_x), *rows]),
            self.sizes,
            lambda *rows: model.denominators(*rows[1 - self.first :]),
        )
        self.at_point = functools.lru_cache(maxsize=64)(lambda *point: self.assessed(*np.array([point]).T))

    def assessed(self, x: _Array, *parameters: _Array) -> tuple[_Array, Any]:
        """The errors and the faults, for rows of one length."""
        # A removable pole takes hundreds of digits, and the error is much the same beside it.
        is_pole = sum((each == 0 for each in self.model.denominators(*parameters)), np.zeros(len(x), bool))
        if is_pole.any():
            is_pole &= ~self.estimate.sum.has_special_form(x, parameters)
        columns = [np.where(is_pole, *pair)[:, None] for pair in zip(_aside(parameters), parameters, strict=True)]
        return self.estimate(self.model, x[:, None], columns)

    def errors(self, arrays: Sequence[_Array]) -> _Array:
        rows = np.broadcast_arrays(*arrays)
        sets = max(1, 128 // len(self.model.equations.states) ** 2)  # their matrices should fit in the cache
        errors = _in_blocks(lambda *some: self.assessed(*some)[0], [each.ravel() for each in rows], sets)
        return errors.reshape(rows[0].shape)

    def sizes(self, *rows: _Array) -> _Array:
        """A profile's errors are judged by the whole profile, so its own value does not count."""
        ones = np.ones_like(rows[0])
        return ones if self.takes_x else np.abs(self.estimate.sum.at(ones, rows, rough=True)) * ones

    def estimated(self, arrays: Sequence[_Array]) -> _Array:
        """What the `_error` function gives."""
        errors = self.errors([*map(np.array, self.any_x), *arrays[self.first :]])
        return np.where(self.is_outside(*arrays), np.inf, errors)

    def is_inaccurate(self, arrays: Sequence[_Array], value: _Array, tolerance: float) -> tuple[Any, bool]:
        """Where the error is above the tolerance, and whether all such points have been found."""
        arrays, sizes = arrays[self.first :], np.ones(1) if self.takes_x else np.abs(value)
        if all(each.size == 1 for each in arrays):
            point = [each.item() for each in arrays]
            if self.regions.accepts(point, sizes.item(), tolerance):
                return np.False_, True
            return ~(self.at_point(*self.any_x, *point)[0][0] <= tolerance), True
        shape = np.broadcast_shapes(*(each.shape for each in arrays))
        sizes, *rows = (
            each.ravel() if each.size == 1 else np.broadcast_to(each, shape).ravel() for each in (sizes, *arrays)
        )
        is_bad, undecided = self.regions.sorted_out(rows, sizes, tolerance)
        if is_bad.sum() <= _FEW_POINTS:  # a box may hold a point where the error changes sign
            undecided, is_bad = np.union1d(undecided, np.flatnonzero(is_bad)), np.zeros_like(is_bad)
        for index in np.flatnonzero(is_bad):  # the warning names the first of these, so it gets its own estimate
            if not self.at_point(*self.any_x, *(row[index % row.size] for row in rows))[0][0] <= tolerance:
                break
            is_bad[index] = False
        for start in range(0, len(undecided), _MANY_POINTS):
            if len(undecided) - start > _MANY_POINTS and is_bad.any():
                return is_bad.reshape(shape), False
            some = undecided[start : start + _MANY_POINTS]
            is_bad[some] = ~(self.regions.errors(*(row[some % row.size] for row in rows)) <= tolerance)
        return is_bad.reshape(shape), True

    def is_outside(self, x: _Array, *parameters: _Array) -> Any:
        if self.interval is None:
            return False
        left, right = self.interval(*parameters)
        slack = _NOISE * np.where(np.isfinite(right), np.abs(right - left), np.abs(left))
        return (x < np.minimum(left, right) - slack) | (x > np.maximum(left, right) + slack)

    def warning(self, arrays: Sequence[_Array], value: _Array, tolerance: float) -> str:
        """The text of the warning, if one is due."""
        if not all(each.size for each in arrays):
            return ""
        is_outside = self.is_outside(*arrays)
        is_inaccurate, is_complete = self.is_inaccurate(arrays, value, tolerance)
        is_bad = is_inaccurate | is_outside | ~np.isfinite(value)
        if not is_bad.any():
            return ""
        is_bad = np.broadcast_arrays(is_bad, *arrays)[0]

        def first(array: Any) -> Any:
            return np.broadcast_to(array, is_bad.shape).flat[is_bad.argmax()]

        point = list(map(first, arrays))
        if first(is_outside):
            reason = f"{next(iter(self.model.units))} lies outside the problem's interval. Keep it inside."
        elif not np.isfinite(first(value)):
            reason = f"the formula has no finite value there. {_REMEDY}"
        else:
            reason = f"{self.reason(point, tolerance)}. {_REMEDY}"
        named = [f"{name} = {each:g}" for name, each in zip(self.model.units, point, strict=True)]
        place = ", ".join(named if self.takes_x else named[1:])
        where = f" at {place}" if place else ""
        if is_bad.size > 1 and is_complete:
            where = f" at {is_bad.sum()} of {is_bad.size} points, first{where}"
        elif is_bad.size > 1:
            where = f" at {is_bad.sum()} or more of {is_bad.size} points, as{where}"
        return f"{self.name} of order {self.model.order} cannot be trusted{where}: {reason}"

    def assessed_at(self, point: Sequence[float]) -> tuple[_Array, Any]:
        return self.at_point(*self.any_x, *point[self.first :])

    def reason(self, point: Sequence[float], tolerance: float) -> str:
        (error,), (fault,) = self.assessed_at(point)
        if fault >= 0:
            return self.model.faults[fault]
        if error == np.inf:
            return "its estimated error has no bound, since no solution was found near the sum"
        return f"its estimated error is {error:.3g}, above the tolerance of {tolerance:g}"
