"""The limit of |c_n|^(1/n), from the first few dozen terms c_n of a series.

For one real singularity the ratios c_n/c_(n-1) lie on a straight line in 1/n (Domb and Sykes). For two, such as a
complex pair, the terms nearly obey a recurrence (differential approximants). Otherwise their sizes are fitted.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, arb, arb_mat

from adomian.comparison.measures import Array

LEAST_UNCERTAINTY = 0.002
_AGREEMENT = 0.02  # approximants that agree this well show one nearest singularity, or one pair
_SPREADS = 3  # the uncertainty, in units of the spread between estimates
_FEWEST_FOR_FIT = 12  # terms, for a fit with three or four constants
# The terms of an entire function of order rho have logarithms near -(n log n)/rho. This admits rho up to 3.
_ENTIRE_SLOPE, _ENTIRE_MISFIT = -0.3, 0.02
# From one half of the late terms to the next, log(ratio) falls by 0.5/rho there, and by O(1/n) at a singularity.
_STILL_FALLING = 0.06
_REWEIGHTINGS = 8


class GrowthRate(NamedTuple):
    ratio: float
    uncertainty: float  # relative
    is_falling: bool = False


def growth_rate(terms: Mapping[int, Sequence[acb]]) -> GrowthRate:
    """`terms[n]` holds component n at several positions. Components that are zero are left out."""
    orders = np.array(list(terms))
    sizes = [[abs(ball.real.mid()) for ball in row] for row in terms.values()]
    logs = np.array([float(max(row).log()) for row in sizes])
    if not np.isfinite(logs).all():
        return GrowthRate(1.0, math.inf)
    if _is_entire(orders, logs):
        return GrowthRate(0.0, 0.0)
    strides = set(np.diff(orders[1:]).tolist())
    if len(strides) == 1:
        peak, stride = sizes[-1].index(max(sizes[-1])), strides.pop()
        at_peak = [row[peak].real.mid() for row in terms.values()]
        for method, needed in ((_domb_sykes, LEAST_UNCERTAINTY / _SPREADS), (_differential_approximants, _AGREEMENT)):
            limit, spread = method(at_peak)
            if spread < needed:
                return GrowthRate(limit ** (1 / stride), _SPREADS * spread)
    estimate = _fitted if len(orders) >= _FEWEST_FOR_FIT else _late_slope
    return GrowthRate(*estimate(orders, logs), is_falling=_is_falling(orders, logs))


def _domb_sykes(c: Sequence[arb]) -> tuple[float, float]:
    """Where a straight line in 1/n through the last ratios ends, and how far lines through others differ."""
    late = np.arange(max(3, 2 * len(c) // 3 - 2), len(c))
    inverses, ratios = 1 / (late + 1), np.array([abs(float(c[n] / c[n - 1])) for n in late.tolist()])
    if not np.isfinite(ratios).all():
        return math.nan, math.inf
    half = len(late) // 2
    last, first, whole = (
        np.polyfit(inverses[part], ratios[part], 1) for part in (slice(-half - 1, None), slice(half + 1), slice(None))
    )
    limit = float(last[1])
    if limit <= 0:
        return math.nan, math.inf
    scatter = np.abs(np.polyval(whole, inverses) - ratios).max()
    return limit, max(np.ptp([last[1], first[1], whole[1]]), scatter) / limit


def _differential_approximants(c: Sequence[arb]) -> tuple[float, float]:
    """The median of several approximants, and how far most differ."""
    quadratic = [_recurrence_growth(c[: len(c) - dropped], 2) for dropped in range(4)]
    limits = np.array([*quadratic, _recurrence_growth(c, 1)])
    median = float(np.median(limits))
    if not np.isfinite(limits).all() or median == 0:
        return math.nan, math.inf
    return median, float(np.sort(np.abs(limits / median - 1))[-2])  # one may have a spurious root


def _recurrence_growth(c: Sequence[arb], degree: int) -> float:
    """Fit P_0(n) c_n + P_1(n) c_(n-1) + P_2(n) c_(n-2) = 0 to the last terms, and find how it grows."""
    unknowns = [(lag, power) for lag in range(3) for power in range(degree + 1) if (lag, power) != (0, degree)]
    late = range(len(c) - len(unknowns), len(c))
    if late.start < 2:
        return math.nan
    matrix = arb_mat([[c[n - lag] * n**power for lag, power in unknowns] for n in late])
    solution = matrix.solve(arb_mat([[-c[n] * n**degree] for n in late]), nonstop=True).entries()
    first, second = (acb(solution[unknowns.index((lag, degree))]) for lag in (1, 2))
    root = (first**2 - 4 * second).mid().sqrt()
    return float(np.max([float(abs(first + sign * root)) for sign in (1, -1)])) / 2


def _fitted(orders: Array, logs: Array) -> tuple[float, float]:
    """Fit size = C ratio^n n^-p to the late terms, from three starts."""
    ratios = []
    for first in (len(orders) // 6, len(orders) // 4, len(orders) // 3):
        n = orders[first:]
        ratios.append(math.exp(_envelope([n, np.log(n), np.ones(len(n))], logs[first:])[0]))
    ratio = float(np.median(ratios))
    return ratio, float(np.ptp(ratios)) / ratio + 1.5 / len(orders)


def _late_slope(orders: Array, logs: Array) -> tuple[float, float]:
    """Fit size = C ratio^n. The factor n^-p that this leaves out changes the ratio by p/n, and p is seldom above 3."""
    n = orders[len(orders) // 3 :]
    return math.exp(_envelope([n, np.ones(len(n))], logs[len(orders) // 3 :])[0]), 3 / len(orders)


def _envelope(columns: Sequence[Array], logs: Array) -> Array:
    """A least-squares fit along the peaks. Terms may beat, and so dip by chance, and those get little weight."""
    design, weights = np.stack(columns, axis=1), np.ones(len(logs))
    for _ in range(_REWEIGHTINGS):
        solution = np.linalg.lstsq(design * weights[:, None], logs * weights, rcond=None)[0]
        weights = np.exp(np.clip(logs - design @ solution, -4, 0))
    return solution.astype(float)


def _is_falling(orders: Array, logs: Array) -> bool:
    n, late_logs = orders[len(orders) // 4 :], logs[len(orders) // 4 :]
    curvature = _envelope([n**2 / 2, n, np.ones(len(n))], late_logs)[0]
    return bool(-curvature * (n[-1] - n[0]) / 2 > _STILL_FALLING)


def _is_entire(orders: Array, logs: Array) -> bool:
    n, late_logs = orders[len(orders) // 4 :], logs[len(orders) // 4 :]
    design = np.stack([n * np.log(n), n, np.log(n), np.ones(len(n))], axis=1)
    solution = np.linalg.lstsq(design, late_logs, rcond=None)[0]
    misfit = np.abs(design @ solution - late_logs).max()
    return bool(len(orders) >= _FEWEST_FOR_FIT and solution[0] < _ENTIRE_SLOPE and misfit < _ENTIRE_MISFIT)
