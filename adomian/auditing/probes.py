"""Whether two formulas are the same function, however they are arranged: they agree at unremarkable points."""

import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum

import numpy as np
import sympy as sp
from flint import acb, arb
from scipy.optimize import lsq_linear

from adomian.algebra.laws import LawValue
from adomian.algebra.precision import flint_bits
from adomian.auditing.claim import PrintedDecimal
from adomian.comparison.balls import Balls, Substitution, real_value
from adomian.comparison.measures import Array
from adomian.comparison.setting import OperatingPoint, rounded
from adomian.problem import Jet

BITS = 2400
EXACT = 1e-60  # the relative difference below which values are taken as equal
_IDENTICAL = 1e-280  # the same, where both were computed exactly
_FITTED = 1e-13  # the same, once decimals were adjusted in doubles
_MOST_NEWTON_STEPS = 8
_STALLED = 0.9  # a step that keeps this much of the misfit has met the bounds
_DIFFERENCE_STEP = sp.Rational(1, 1000)  # of a decimal's width


class Match(Enum):
    EXACT = "exact"
    ROUNDED = "rounded"
    NO = "no"


class Probes:
    """Points near the problem's values, where formulas keep their branches. The same ones come on every run."""

    def __init__(self, near: OperatingPoint, subject: sp.Expr) -> None:
        self._problem, self._values = near.problem, near.values
        self._interval = near.problem.intervals[subject.unknown] if isinstance(subject, Jet) else near.problem.interval

    def parameters(self, index: int) -> dict[sp.Expr, sp.Expr]:
        point = {}
        for name, value in self._values.items():
            symbol, change = sp.Symbol(name), _fraction(name, index) / 2
            factor = 1 + change if self._must_grow(symbol, value) else 1 - change
            point[symbol] = rounded(float(value or sp.S.Half) * factor, 6)
        return point

    def position(self, parameters: Substitution, index: int) -> sp.Expr:
        left, right = (real_value(end, parameters) for end in self._interval)
        length = right - left if math.isfinite(right) else 1.0
        return rounded(left + length * _fraction("", index), 9)

    def point(self, index: int, formulas: Iterable[sp.Expr] = ()) -> dict[sp.Expr, sp.Expr]:
        """An unspecified law may take any values, so each of them in `formulas` gets one too."""
        point = self.parameters(index)
        point[self._problem.variable] = self.position(point, index)
        laws = {law for formula in formulas for law in formula.atoms(LawValue)}
        return point | {law: rounded(_fraction(str(law), index), 6) for law in laws}

    def match(self, claimed: sp.Expr, right: sp.Expr, decimals: Mapping[sp.Symbol, PrintedDecimal]) -> Match:
        count = 3 + 2 * len(claimed.free_symbols & decimals.keys())  # so many that the decimals cannot fit by chance
        points = [self.point(index, (claimed, right)) for index in range(count)]
        with flint_bits(BITS):
            return match_values(claimed, points, [Balls(point)(right) for point in points], decimals, _IDENTICAL)

    def _must_grow(self, symbol: sp.Symbol, value: sp.Expr) -> bool:
        """In magnitude. The interval only widens, so that it stays one."""
        left, right = sp.Tuple(*self._problem.interval)
        if right.has(symbol):
            return bool(value >= 0)
        return left.has(symbol) and bool(value < 0)


def match_values(
    claimed: sp.Expr,
    points: Sequence[Substitution],
    right: Sequence[acb],
    decimals: Mapping[sp.Symbol, PrintedDecimal],
    accuracy: float,
) -> Match:
    """Whether `claimed` takes the `right` values as printed, or with numbers that round to its decimals."""
    used = {symbol: decimal for symbol, decimal in decimals.items() if claimed.has(symbol)}

    def values(numbers: Sequence[sp.Expr]) -> list[acb]:
        return [Balls({**point, **dict(zip(used, numbers, strict=True))})(claimed) for point in points]

    printed = values([decimal.value for decimal in used.values()])
    if not all(value.is_finite() for value in (*printed, *right)):
        return Match.NO
    tiny = arb(2) ** (-BITS // 2)
    sizes = [(abs(a.mid()) + abs(b.mid())).mid() + tiny for a, b in zip(printed, right, strict=True)]

    def misfit(found: Sequence[acb]) -> Array:
        relative = np.array([complex((a - b) / size) for a, b, size in zip(found, right, sizes, strict=True)])
        return np.concatenate([relative.real, relative.imag])

    if np.abs(misfit(printed)).max() <= accuracy:
        return Match.EXACT
    if used and _can_be_fitted(lambda numbers: misfit(values(numbers)), list(used.values()), max(accuracy, _FITTED)):
        return Match.ROUNDED
    return Match.NO


def _can_be_fitted(
    misfit: Callable[[Sequence[sp.Expr]], Array], decimals: Sequence[PrintedDecimal], accuracy: float
) -> bool:
    """Gauss-Newton within the bounds of rounding, in units of each decimal's own width."""
    numbers, lows, highs = np.array([(each.value, each.low, each.high) for each in decimals], dtype=object).T
    widths, residuals = highs - lows, misfit(numbers)
    for _ in range(_MOST_NEWTON_STEPS):
        largest = np.abs(residuals).max()
        if largest <= accuracy:
            break
        changes = [misfit(numbers + step) - residuals for step in np.diag(widths * _DIFFERENCE_STEP)]
        slopes = np.array(changes).T / float(_DIFFERENCE_STEP)
        if not np.isfinite(slopes).all():
            break
        bounds = tuple(((end - numbers) / widths).astype(float) for end in (lows, highs))
        steps = lsq_linear(slopes / largest, -residuals / largest, bounds, method="bvls", tol=1e-15).x
        numbers = numbers + widths * [sp.Rational(step) for step in steps]
        residuals = misfit(numbers)
        if np.abs(residuals).max() > _STALLED * largest:
            break
    return bool(np.abs(residuals).max() <= accuracy)


def _fraction(name: str, index: int) -> float:
    return random.Random(f"{name} {index}").uniform(0.03, 0.97)
