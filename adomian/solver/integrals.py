"""Integrals over a solved state, by Gauss's rule on its own pieces."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
import sympy as sp
from numpy.polynomial import legendre

from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral, Jet
from adomian.printing import as_text
from adomian.solver.positions import check_inside
from adomian.solver.series.arithmetic import ARRAYS, UNDEFINED, Array, Number, multiprecision
from adomian.solver.series.routine import Routine
from adomian.solver.solved import SolvedProblem

_POINTS, _WEIGHTS = legendre.leggauss(16)
_TOLERANCE = 1e-14  # of each piece, beside the integral of the integrand's size
_MOST_BISECTIONS = 200  # enough for 1/sqrt(x)
_MOST_PIECES = 20_000
_MOST_DOUBLINGS = 100  # of the interval, beyond the cut of a half-line
_LAST_STRETCH = 0.1  # of the interval up to the cut, by which the integrand must have died away


def integrate(
    solved: SolvedProblem, integral: DefiniteIntegral, integrand: sp.Expr, numbers: dict[sp.Expr, Number]
) -> tuple[Number, Number]:
    """The value, and the integral of the change that a relative error of 1 in the jets would make.

    `integrand` is in distances from the bounds, and `numbers` holds all that is constant in it.
    """
    jets = sorted(integrand.atoms(Jet), key=str)
    routine = Routine.of([integrand], [integral.variable, *jets, *numbers])
    left, right = solved.number(integral.left), solved.number(integral.right)
    sign, (left, right) = (1 if left <= right else -1), sorted((left, right))
    profiles = [solved.profiles[jet.unknown] for jet in jets]
    for jet, profile in zip(jets, profiles, strict=True):
        for end in (left, right):
            check_inside(end, profile.interval, solved.problem, jet.unknown)
    joins = {x for profile in profiles or solved.profiles.values() for x in profile.joins if left < x < right}
    cut = right if right < math.inf else max(joins, default=left + 1)
    ends = sorted({left, cut, *joins})

    def function(x: Number, error: float = 0.0) -> Number:
        # Unlike errors, so that those of two jets do not cancel.
        values = [
            p.from_bound(x, j.order) * (1 - error / n) for n, (j, p) in enumerate(zip(jets, profiles, strict=True), 1)
        ]
        arithmetic = ARRAYS if solved.digits is None else multiprecision(solved.digits).arithmetic
        return routine.on(arithmetic)(x, *values, *numbers.values())[0] + 0 * x

    def over(bounds: list[Number]) -> tuple[Number, Number]:
        if solved.digits is None:
            return _adaptive_gauss(function, np.array(bounds, dtype=float))
        return _tanh_sinh(function, bounds, solved.digits)

    with np.errstate(all="ignore"):
        value, size = over(ends)
        if right == math.inf:
            value += _beyond_cut(over, left, cut, size, solved, integral)
        if solved.digits is not None or len(ends) < 2:
            return sign * value, size
        grid = np.array(ends, dtype=float)
        change = _gauss(lambda x: abs(function(x, 1e-7) - function(x)) / 1e-7, grid[:-1], grid[1:])[0].sum()
    return sign * value, max(size, float(change))


def _beyond_cut(
    over: Callable[[list[Number]], tuple[Number, Number]],
    left: Number,
    cut: Number,
    size: Number,
    solved: SolvedProblem,
    integral: DefiniteIntegral,
) -> Number:
    """The unknowns have settled there, but a weight such as exp(-x/100) may not have."""
    negligible = size * max(10.0 ** -(solved.digits or 13), 10 * solved.error)
    total, start = 0, cut
    for _ in range(_MOST_DOUBLINGS):
        value, added_size = over([start, left + 2 * (start - left)])
        if added_size <= negligible:
            # The condition at the cut forces a slowly fading integrand, such as sqrt(u), to zero too early.
            if total == 0 and over([cut - _LAST_STRETCH * (cut - left), cut])[1] > 1e3 * negligible:
                break
            return total
        total, start = total + value, left + 2 * (start - left)
    raise AdomianError(
        f"{as_text(integral)} diverges, or its integrand fades much more slowly than the unknowns settle."
    )


def _gauss(function: Callable[[Array], Array], lefts: Array, rights: Array) -> tuple[Array, Array]:
    """On each piece, the integrals of the function and of its size."""
    halves = (rights - lefts) / 2
    values = function((lefts + halves)[:, None] + halves[:, None] * _POINTS)
    return values @ _WEIGHTS * halves, abs(values) @ _WEIGHTS * halves


def _adaptive_gauss(function: Callable[[Array], Array], ends: Array) -> tuple[float, float]:
    lefts, rights = ends[:-1], ends[1:]
    coarse, sizes = _gauss(function, lefts, rights)
    total, size = 0.0, float(sizes.sum())
    for _ in range(_MOST_BISECTIONS):
        middles = (lefts + rights) / 2
        first, second = _gauss(function, lefts, middles)[0], _gauss(function, middles, rights)[0]
        is_open = ~(abs(first + second - coarse) <= _TOLERANCE * size)
        total += float((first + second)[~is_open].sum())
        if not is_open.any():
            return total, size
        if not np.isfinite(first + second).all() or len(lefts) > _MOST_PIECES:
            break
        lefts, rights = np.append(lefts[is_open], middles[is_open]), np.append(middles[is_open], rights[is_open])
        coarse = np.append(first[is_open], second[is_open])
    return math.nan, size


def _tanh_sinh(function: Callable[[Number], Number], ends: list[Number], digits: int) -> tuple[Number, Number]:
    mp = multiprecision(digits).context
    total = size = uncertainty = mp.zero
    try:
        for left, right in pairwise(map(mp.mpf, ends)):
            # mpmath's test of convergence is absolute.
            scale = max(abs(function(left + (right - left) * t)) for t in (0.21, 0.5, 0.9)) or 1
            value, error = mp.quad(lambda t: function(left + (right - left) * t) / scale, [0, 1], error=True)  # noqa: B023
            total += value * scale * (right - left)
            size += abs(value) * scale * (right - left)
            uncertainty += error * scale * (right - left)
    except UNDEFINED:
        return mp.nan, size
    return total if uncertainty <= size / mp.mpf(10) ** digits else mp.nan, size
