"""The fitted functions.

Each is a piecewise Chebyshev sum on a unit cube, with an axis for each parameter that has a range, and for a
profile one more along its interval.
"""

from __future__ import annotations

import base64
import functools
import json
import zlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from adomian.codegen.python.support.arguments import _called
from adomian.codegen.python.support.header import _Array

_SLACK = 1e-12  # relative; a value this close to an edge or to a held value is taken for it
_FITTED_BLOCK = 4096  # points, so that the intermediate arrays stay in the cache


class _Patch:
    """A tensor-product sum between two corners. Its coefficients are the integers times 2**exponent."""

    def __init__(
        self, low: list[float], high: list[float], exponent: int, shape: list[int], integers: list[int]
    ) -> None:
        self.low, self.high = np.reshape(low, (-1, 1)), np.reshape(high, (-1, 1))
        self.coefficients = np.ldexp(np.reshape(integers, shape), exponent)
        self.degrees = np.arange(max(shape, default=1))
        self.axes = sorted(range(len(shape)), key=lambda axis: -shape[axis])  # the longest is summed first, by BLAS
        self.ordered = np.array(self.coefficients.transpose(self.axes), order="C")

    def local(self, points: _Array) -> _Array:
        return np.minimum(np.maximum((2 * points - self.low - self.high) / (self.high - self.low), -1.0), 1.0)

    def at_one(self, point: list[float]) -> Any:
        basis = np.cos(np.arccos(self.local(np.reshape(point, (-1, 1)))) * self.degrees)
        total = self.coefficients
        for row in basis[::-1]:
            total = total @ row[: total.shape[-1]]
        return total

    def at(self, points: _Array) -> _Array:
        if not self.axes:
            return self.coefficients
        basis = self.basis(self.local(points))
        first, *others = (basis[: self.coefficients.shape[axis], axis] for axis in self.axes)
        total = self.ordered.reshape(len(first), -1).T @ first
        for each in others:
            total = np.einsum("ijn,in->jn", total.reshape(len(each), -1, total.shape[-1]), each)
        return total[0] + 0 * points.sum(axis=0)  # NaN in gives NaN out, even along an axis of degree zero

    def basis(self, local: _Array) -> _Array:
        """T_k by doubling: T_(n+k) = 2 T_n T_k - T_(n-k)."""
        basis = np.empty((max(2, len(self.degrees)), *local.shape))
        basis[0], basis[1], n = 1.0, local, 1
        while count := min(n, len(basis) - 1 - n):
            block = np.multiply(2 * basis[n], basis[1 : count + 1], out=basis[n + 1 : n + count + 1])
            block -= basis[n - count : n][::-1]
            n += count
        return basis


class _Fork(NamedTuple):
    axis: int
    cut: float
    below: _Fork | _Patch
    above: _Fork | _Patch


class _FittedTable:
    """Compressed JSON of a tree of forks and patches, read on first use."""

    def __init__(self, text: str) -> None:
        self.text = text

    @functools.cached_property
    def tree(self) -> _Fork | _Patch:
        def read(node: list[Any]) -> _Fork | _Patch:
            return _Patch(*node) if len(node) == 5 else _Fork(node[0], node[1], read(node[2]), read(node[3]))

        return read(json.loads(zlib.decompress(base64.b64decode(self.text))))

    def at(self, coordinates: Sequence[_Array]) -> _Array:
        shape = np.broadcast_shapes(*(each.shape for each in coordinates))
        if not shape:
            node, point = self.tree, [float(each) for each in coordinates]
            while isinstance(node, _Fork):
                node = node.above if point[node.axis] > node.cut else node.below
            return np.asarray(node.at_one(point))
        sums, points = np.empty(shape), np.empty((len(coordinates), *shape))
        for axis, each in enumerate(coordinates):
            points[axis] = each
        points = points.reshape(len(coordinates), sums.size)
        waiting = [(self.tree, np.arange(sums.size))]
        while waiting:
            node, chosen = waiting.pop()
            if isinstance(node, _Fork):
                is_above = points[node.axis].take(chosen) > node.cut
                sides = (node.below, chosen.compress(~is_above)), (node.above, chosen.compress(is_above))
                waiting += [side for side in sides if side[1].size]
            else:
                for start in range(0, chosen.size, _FITTED_BLOCK):
                    block = chosen[start : start + _FITTED_BLOCK]
                    sums.put(block, node.at(points.take(block, axis=1)))
        return sums


class _Cube(NamedTuple):
    """The map from the parameters to the unit cube.

    A coordinate runs from 0 to 1 as asinh((value - centre)/width) runs from start to end: `axes` holds these four.
    The parameter on the axis `modulus` is first divided by a scale that depends on the other coordinates.
    The chosen steady state ends within each of `jumps`, on the first axis.
    """

    units: dict[str, str]  # of x, and then of each parameter
    ranges: dict[str, tuple[float, float]]
    held: dict[str, float]
    axes: Sequence[tuple[float, float, float, float]]
    jumps: Sequence[tuple[float, float]]
    modulus: int | None = None
    log_scale: _FittedTable | None = None

    def coordinates(self, values: Sequence[_Array]) -> list[_Array]:
        def stretched(axis: int, value: _Array) -> _Array:
            centre, width, start, end = self.axes[axis]
            return (np.arcsinh((value - centre) / width) - start) / (end - start)

        coordinates = [stretched(axis, value) for axis, value in enumerate(values) if axis != self.modulus]
        if self.modulus is not None and self.log_scale:
            scale = np.exp(self.log_scale.at(coordinates))
            coordinates.insert(self.modulus, stretched(self.modulus, values[self.modulus] / scale))
        return coordinates


class _FittedFunction(NamedTuple):
    """With a `sign`, the table holds the logarithm of the magnitude. Only a profile has an `interval`."""

    name: str
    cube: _Cube
    interval: Callable[..., list[Any]] | None
    sign: int
    least: float
    table: _FittedTable

    def evaluated(self, arrays: Sequence[_Array], check: bool) -> tuple[_Array, str]:
        (variable, x), *named = zip(self.cube.units, arrays, strict=True)
        values = dict(named)
        for name, held in self.cube.held.items():
            if not np.all(np.abs(values[name] - held) <= _SLACK * abs(held)):
                raise ValueError(
                    f"{self.name} was fitted for {name} = {held!r} only. Give {name} a range, and derive again."
                )
        limits: dict[str, Any] = {name: (values[name], low, high) for name, (low, high) in self.cube.ranges.items()}
        values |= {name: np.minimum(np.maximum(value, low), high) for name, (value, low, high) in limits.items()}
        coordinates = self.cube.coordinates([values[name] for name in self.cube.ranges])
        if self.interval:
            left, right = self.interval(*values.values())
            limits[variable] = (x, left, right)
            coordinates.append(np.minimum(np.maximum((x - left) / (right - left), 0.0), 1.0))
        sums = self.table.at(coordinates)
        value = np.asarray(self.sign * np.exp(sums) if self.sign else np.maximum(sums, self.least))
        return value, self.warning(limits, arrays) if check else ""

    def warning(self, limits: dict[str, Any], arrays: Sequence[_Array]) -> str:
        """`limits` holds each argument's values and the ends of its range."""
        for name, (value, low, high) in limits.items():
            inside = (value >= low - _SLACK * abs(low)) & (value <= high + _SLACK * abs(high))
            if not inside.all() and (outside := np.broadcast_arrays(~inside, *arrays)[0]).any():
                value, low, high = (
                    np.broadcast_to(each, outside.shape).flat[outside.argmax()] for each in (value, low, high)
                )
                count = f" at {outside.sum()} of {outside.size} points" if outside.size > 1 else ""
                return (
                    f"{self.name} cannot be trusted{count}: {name} = {value:.12g} lies outside the fitted range, "
                    f"{low:.12g} to {high:.12g}, so the nearest edge is used. "
                    "Keep it inside, or widen the range and derive again."
                )
        for start, end in self.cube.jumps:
            name, (value, _, _) = next(iter(limits.items()))
            if np.any((value >= start) & (value <= end)):
                band = f"{name} between {start:.8g} and {end:.8g}"
                return f"{self.name} cannot be trusted for {band}, where the state jumps."
        return ""


def _uniform_result(function: _FittedFunction, parameters: Sequence[Any], position: Sequence[Any], check: bool) -> Any:
    """`position` holds x for a profile, and is empty for a quantity."""
    x = position[0] if position else 0.0
    return _called(lambda arrays: function.evaluated(arrays, check), function.cube.units, (x, *parameters))
