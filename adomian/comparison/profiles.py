"""A true profile at positions that resolve it, however thin its layers are.

The error of an approximation v is  max |v(x) - u(x)| / max |u|  over these positions.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp

from adomian.comparison.balls import by_symbol, real_value
from adomian.comparison.measures import Array
from adomian.problem import Jet, Problem
from adomian.solver import SteadyState

# Even steps, and ever finer ones towards the ends, where an approximation may have a layer that the truth has not.
_NEAR_AN_END = 2.0 ** -np.array([5, 6, 7, 8, 9, 10, 14, 18, 22, 26])
_FRACTIONS = np.unique([*np.linspace(0, 1, 21), *_NEAR_AN_END, *(1 - _NEAR_AN_END)])
_IN_A_PIECE = np.linspace(0, 1, 16, endpoint=False)
_LARGEST_CHANGE = 1 / 16  # of the profile's size, between neighbours; a peak of the error is then met to about 1%
_MOST_ADDED = 400  # positions, for a profile that oscillates
_SETTLED = 1e-3  # of its largest value, below which a derivative counts as decayed
_FAR_OUT = np.array([1.5, 2, 3, 4, 8, 32, 256])  # times the length over which a profile on a half-line settles


@dataclass(frozen=True)
class TrueProfile:
    """`sizes` is what each difference is relative to. It varies only far out on a half-line, if the profile grows."""

    positions: Array
    values: Array
    sizes: Array

    def errors(self, approximate: Array) -> Array:
        """At each position. What is not finite is infinitely wrong."""
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.abs(approximate - self.values) / self.sizes, nan=math.inf, posinf=math.inf)

    def error(self, approximate: Array) -> float:
        return float(self.errors(approximate).max())


def grid(left: float, right: float) -> Array:
    """The positions for a profile of which nothing is known."""
    return left * (1 - _FRACTIONS) + right * _FRACTIONS


def true_profile(state: SteadyState, jet: Jet, within: tuple[float, float] | None = None) -> TrueProfile:
    """Over the unknown's own interval, or a part of it."""
    left, right = within or visible_interval(state, jet.unknown)
    function = state[jet]
    positions = np.sort(grid(left, right))
    fine = np.union1d(positions, _solver_mesh(state, positions[0], positions[-1]))
    on_fine = np.asarray(function(fine), dtype=float)
    values, size = on_fine[np.searchsorted(fine, positions)], np.abs(on_fine).max() or 1.0
    added = _where_it_changes(positions, fine, on_fine)
    if within is None and math.isinf(own_interval(state, jet.unknown)[1]):
        added = np.concatenate([added, left + (right - left) * _FAR_OUT])
    if len(added):
        positions = np.union1d(positions, added)
        values = np.asarray(function(positions), dtype=float)
    return TrueProfile(positions, values, np.maximum(size, np.abs(values)))


def intervals_at(problem: Problem, values: Mapping[str, sp.Expr]) -> dict[str, tuple[float, float]]:
    """Each unknown's own interval, in numbers."""
    point = by_symbol(values)
    return {
        name: (real_value(left, point), real_value(right, point)) for name, (left, right) in problem.intervals.items()
    }


def own_interval(state: SteadyState, unknown: str) -> tuple[float, float]:
    if not state.problem.is_layered:
        left, right = state.interval
        return float(left), float(right)
    return intervals_at(state.problem, state.values)[unknown]


def visible_interval(state: SteadyState, unknown: str) -> tuple[float, float]:
    """The unknown's own interval. A half-line ends where every highest derivative has decayed."""
    left, right = own_interval(state, unknown)
    if math.isfinite(right):
        return left, right
    mesh, ends = _solver_mesh(state, left, right), []
    for name, order in state.problem.orders.items():
        if own_interval(state, name) == (left, right):
            sizes = np.abs(np.asarray(state[Jet.of(name, max(order - 1, 1))](mesh), dtype=float))
            distances = np.abs(sizes - sizes[-1])
            ends += [mesh[distances > _SETTLED * distances.max()][-1]] if distances.any() else []
    length = max(ends, default=left) - left or 1.0
    step = 10.0 ** math.floor(math.log10(length)) / 2  # a round length makes a table of round positions
    return left, left + math.ceil(length / step) * step


def _solver_mesh(state: SteadyState, left: float, right: float) -> Array:
    """The solver's pieces are short where the solution changes quickly. Each is divided evenly."""
    ends = state.mesh[np.isfinite(state.mesh)]
    mesh = (ends[:-1, None] + np.diff(ends)[:, None] * _IN_A_PIECE).ravel()
    return mesh[(left <= mesh) & (mesh <= right)]


def _where_it_changes(positions: Array, fine: Array, values: Array) -> Array:
    """Further positions, between those neighbours across which the profile changes much."""
    variation = np.concatenate([[0.0], np.cumsum(np.abs(np.diff(values)))])
    step = max(_LARGEST_CHANGE * np.abs(values).max(), variation[-1] / _MOST_ADDED)
    if not 0 < step < math.inf:
        return np.empty(0)
    levels = np.interp(positions, fine, variation)
    counts = np.ceil(np.diff(levels) / step).astype(int)
    wanted = [np.linspace(levels[k], levels[k + 1], counts[k] + 1)[1:-1] for k in np.flatnonzero(counts > 1)]
    return np.interp(np.concatenate(wanted), variation, fine) if wanted else np.empty(0)
