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
from adomian.solver.series.arithmetic import ARRAYS, UNDEFINED, Array, Number, arithmetic_for, multiprecision
from adomian.solver.series.routine import Routine
from adomian.solver.solved import SolvedProblem

_POINTS, _WEIGHTS = legendre.leggauss(16)
_TOLERANCE = 1e-14  # of each piece, beside the integral of the integrand's size
_MOST_BISECTIONS = 200  # enough for 1/sqrt(x)
_DIFFERENCE = 1e-7
_MOST_PIECES = 20_000
_MOST_DOUBLINGS = 100  # of the interval, beyond the cut of a half-line
_LAST_STRETCH = 0.1  # of the interval up to the cut, by which the integrand must have died away


def integrate(
    solved: SolvedProblem, integral: DefiniteIntegral, integrand: sp.Expr, numbers: dict[sp.Expr, Number]
) -> tuple[Number, Number]:
    """The value, and the integral of the change that a relative error of 1 in the jets would make.

    `integrand` is in distances from the bounds, and `numbers` holds all that is constant in it.
    """
    left, right = solved.number(integral.left), solved.number(integral.right)
    sign = 1 if left <= right else -1
    left, right = sorted((left, right))
    function = _Integrand(solved, integrand, integral.variable, numbers)
    ends = function.pieces_between(left, right)
    with np.errstate(all="ignore"):
        value, size = function.integral(ends)
        if right == math.inf:
            rest = _beyond_cut(function, left, ends[-1], size * max(10.0 ** -(solved.digits or 13), 10 * solved.error))
            if rest is None:
                raise AdomianError(
                    f"{as_text(integral)} diverges, or its integrand fades much more slowly than the unknowns settle."
                )
            value += rest
        return sign * value, size if solved.digits else max(size, function.sensitivity(ends))


class _Integrand:
    def __init__(self, solved: SolvedProblem, formula: sp.Expr, x: sp.Symbol, numbers: dict[sp.Expr, Number]) -> None:
        self._solved, self._numbers = solved, list(numbers.values())
        self._jets = sorted(formula.atoms(Jet), key=str)
        arithmetic = ARRAYS if solved.digits is None else arithmetic_for(solved.digits)
        self._function = Routine.of([formula], [x, *self._jets, *numbers]).on(arithmetic)

    def __call__(self, x: Number, error: float = 0.0) -> Number:
        """Each jet gets another fraction of the relative `error`, so that two errors cannot cancel."""
        values = [
            self._solved.profiles[jet.unknown].from_bound(x, jet.order) * (1 - error / number)
            for number, jet in enumerate(self._jets, 1)
        ]
        return self._function(x, *values, *self._numbers)[0] + 0 * x

    def pieces_between(self, left: Number, right: Number) -> list[Number]:
        """Their ends. On a half-line the last one is the cut."""
        solved, joins = self._solved, set()
        for unknown in {jet.unknown for jet in self._jets}:
            profile = solved.profiles[unknown]
            for end in (left, right):
                check_inside(end, profile.interval, solved.problem, unknown)
            joins |= {x for x in profile.joins if left < x < right}
        return sorted({left, *joins, right if right < math.inf else max(joins, default=left + 1)})

    def integral(self, ends: list[Number]) -> tuple[Number, Number]:
        """Of the function, and of its size."""
        if self._solved.digits is None:
            return _adaptive_gauss(self, np.array(ends, dtype=float))
        return _tanh_sinh(self, ends, self._solved.digits)

    def sensitivity(self, ends: list[float]) -> float:
        changes = _gauss(lambda x: abs(self(x, _DIFFERENCE) - self(x)), np.array(ends[:-1]), np.array(ends[1:]))[0]
        return float(changes.sum()) / _DIFFERENCE


def _beyond_cut(function: _Integrand, left: Number, cut: Number, negligible: Number) -> Number | None:
    """The unknowns have settled there, but a weight such as exp(-x/100) may not have. None if it cannot be told."""
    total, start = 0, cut
    for _ in range(_MOST_DOUBLINGS):
        end = left + 2 * (start - left)
        value, size = function.integral([start, end])
        if size <= negligible:
            # The condition at the cut forces a slowly fading integrand, such as sqrt(u), to zero too early.
            last_size = function.integral([cut - _LAST_STRETCH * (cut - left), cut])[1]
            return None if total == 0 and last_size > 1e3 * negligible else total
        total, start = total + value, end
    return None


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

    def over_piece(left: Number, width: Number) -> tuple[Number, Number]:
        scale = max(abs(function(left + width * t)) for t in (0.21, 0.5, 0.9)) or 1  # mpmath's test is absolute
        value, error = mp.quad(lambda t: function(left + width * t) / scale, [0, 1], error=True)
        return value * scale * width, error * scale * width

    try:
        parts = [over_piece(left, right - left) for left, right in pairwise(map(mp.mpf, ends))]
    except UNDEFINED:
        return mp.nan, mp.nan
    size = mp.fsum(abs(value) for value, _ in parts)
    is_accurate = mp.fsum(error for _, error in parts) <= size / mp.mpf(10) ** digits
    return mp.fsum(value for value, _ in parts) if is_accurate else mp.nan, size
