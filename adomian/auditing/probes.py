"""Whether two formulas are the same function, however they are arranged: they agree at unremarkable points."""

import random
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum

import numpy as np
import sympy as sp
from flint import acb, ctx
from scipy.optimize import lsq_linear

from adomian.algebra.laws import LawValue
from adomian.auditing.claim import Rounded
from adomian.comparison.balls import Balls, Point, as_point, real_value
from adomian.comparison.reference import Setting, rounded

BITS = 2400
EXACT = 1e-60  # the relative difference below which values are taken as equal
_IDENTICAL = 1e-280  # the same, where both were computed exactly
_FITTED = 1e-13  # the same, once decimals were adjusted in doubles
_MOST_NEWTON_STEPS = 8


class Match(Enum):
    EXACT = "exact"
    ROUNDED = "rounded"
    NO = "no"


class Probes:
    """Points near the problem's values, where formulas keep their branches. The same ones come on every run."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting

    def parameters(self, index: int) -> dict[sp.Expr, sp.Expr]:
        problem, point = self._setting.problem, {}
        for name, value in self._setting.values.items():
            symbol, share = sp.Symbol(name), _share(name, index)
            # The interval only widens, so that it stays one.
            grows = sp.Tuple(problem.interval[1]).has(symbol) != (value < 0 and sp.Tuple(*problem.interval).has(symbol))
            point[symbol] = rounded(float(value or sp.S.Half) * (1 + share / 2 if grows else 1 - share / 2), 6)
        return point

    def position(self, parameters: Point, index: int) -> sp.Expr:
        left, right = (real_value(end, parameters) for end in self._setting.problem.interval)
        return rounded(left + (right - left) * _share("", index), 9)

    def point(self, index: int, formulas: Iterable[sp.Expr] = ()) -> dict[sp.Expr, sp.Expr]:
        """An unspecified law may take any values, so each of them in `formulas` gets one too."""
        point = self.parameters(index)
        point[self._setting.problem.variable] = self.position(point, index)
        laws = {law for formula in formulas for law in formula.atoms(LawValue)}
        return point | {law: rounded(_share(str(law), index), 6) for law in laws}

    def match(self, claimed: sp.Expr, right: sp.Expr, decimals: Mapping[sp.Symbol, Rounded]) -> Match:
        count = 3 + 2 * len(claimed.free_symbols & decimals.keys())
        points = [self.point(index, (claimed, right)) for index in range(count)]
        with ctx.workprec(BITS):
            return match_values(claimed, points, [Balls(point)(right) for point in points], decimals, _IDENTICAL)

    @property
    def nominal(self) -> dict[sp.Expr, sp.Expr]:
        return as_point(self._setting.values)


def _share(name: str, index: int) -> float:
    return random.Random(f"{name} {index}").uniform(0.03, 0.97)


def match_values(
    claimed: sp.Expr,
    points: Sequence[Point],
    right: Sequence[acb],
    decimals: Mapping[sp.Symbol, Rounded],
    accuracy: float,
) -> Match:
    """Whether `claimed` takes the `right` values as printed, or with numbers that round to its decimals."""
    used = {symbol: decimal for symbol, decimal in decimals.items() if claimed.has(symbol)}

    def values(numbers: Sequence[sp.Expr]) -> list[acb]:
        return [Balls({**point, **dict(zip(used, numbers, strict=True))})(claimed) for point in points]

    numbers = [decimal.value for decimal in used.values()]
    first = values(numbers)
    if not all(value.is_finite() for value in (*first, *right)):
        return Match.NO
    sizes = [
        (abs(a.mid()) + abs(b.mid())).mid() + acb(2).real ** (-BITS // 2) for a, b in zip(first, right, strict=True)
    ]

    def misses(found: Sequence[acb]) -> np.ndarray:
        gaps = np.array([complex((a - b) / size) for a, b, size in zip(found, right, sizes, strict=True)])
        return np.concatenate([gaps.real, gaps.imag])

    if np.abs(miss := misses(first)).max() <= accuracy:
        return Match.EXACT
    # Gauss-Newton within the bounds, in units of each decimal's own width.
    widths = [decimal.high - decimal.low for decimal in used.values()]
    for _ in range(_MOST_NEWTON_STEPS if used else 0):
        if np.abs(miss).max() <= max(accuracy, _FITTED):
            return Match.ROUNDED
        moved = ([n + width / 1000 * int(i == j) for j, n in enumerate(numbers)] for i, width in enumerate(widths))
        slopes = np.array([(misses(values(each)) - miss) * 1000 for each in moved]).T
        room = [
            [float((end - n) / w) for end in (d.low, d.high)]
            for d, n, w in zip(used.values(), numbers, widths, strict=True)
        ]
        scale = np.abs(miss).max()
        if not np.isfinite(slopes).all():
            break
        steps = lsq_linear(slopes / scale, -miss / scale, tuple(np.array(room).T), method="bvls", tol=1e-15).x
        numbers = [n + w * sp.Rational(step) for n, w, step in zip(numbers, widths, steps, strict=True)]
        if np.abs(miss := misses(values(numbers))).max() > 0.9 * scale:
            break
    return Match.ROUNDED if used and np.abs(miss).max() <= max(accuracy, _FITTED) else Match.NO
