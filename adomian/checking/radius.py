"""The radius of convergence, estimated from how the late components fall.

The sum u_0 + e u_1 + e^2 u_2 + ... converges for |e| < 1/r, where r is the limit of |u_n|^(1/n). So the series
itself, at e = 1, converges if r < 1. If u_n holds the power k n of a parameter p, the radius in p is |p| r^(-1/k).
"""

import math
from collections.abc import Mapping

import numpy as np

from adomian.algebra.precision import flint_bits
from adomian.checking.findings import Radius
from adomian.checking.growth import LEAST_UNCERTAINTY, growth_rate
from adomian.comparison.balls import by_symbol
from adomian.comparison.measures import Array
from adomian.comparison.series import SeriesValues
from adomian.comparison.setting import ExactValues
from adomian.problem import Jet

_BITS = 2048  # the systems of the differential approximants are ill-conditioned
_FEWEST_TERMS = 6
_ENOUGH_TERMS = 25  # below which an estimate that looks steady is not trusted to better than 2/n
_SHORTER = (0.7, 0.85)  # fractions of the terms; an estimate that still drifts shows it when the last are left out


def estimate_radius(
    series: SeriesValues, positions: Mapping[str, Array], powers: Mapping[str, float], values: ExactValues
) -> Radius | None:
    """`powers` is the result of `powers_per_order`. None if there are too few components to tell."""
    last = series.last_order
    by_unknown = [series.terms(Jet.of(name), at, _BITS) for name, at in positions.items()]
    rows = [[ball for part in parts for ball in part] for parts in zip(*by_unknown, strict=True)]
    orders = [n for n in range(1, last + 1) if not all(ball.is_zero() for ball in rows[n])]
    if last >= _FEWEST_TERMS and max(orders, default=0) <= last // 3:
        return Radius(0.0, 0.0, dict.fromkeys(powers, math.inf), last, terminates=True)
    if len(orders) < _FEWEST_TERMS or not all(ball.is_finite() for n in orders for ball in rows[n]):
        return None
    with flint_bits(_BITS):
        ratio, uncertainty, is_falling = growth_rate({n: rows[n] for n in orders})
        if len(orders) < _ENOUGH_TERMS and uncertainty > LEAST_UNCERTAINTY:
            uncertainty = max(uncertainty, 2 / len(orders))
        if ratio > 0:
            for fraction in _SHORTER:
                fewer = orders[: max(int(fraction * len(orders)), _FEWEST_TERMS)]
                uncertainty = max(uncertainty, 2 * abs(growth_rate({n: rows[n] for n in fewer}).ratio / ratio - 1))
    sizes = _sizes(series, positions, values)
    limits = {name: sizes[name] * ratio ** (-1 / power) if ratio else math.inf for name, power in powers.items()}
    is_inverse = any(power < 0 for power in powers.values())
    return Radius(ratio, float(max(uncertainty, LEAST_UNCERTAINTY)), limits, last, False, is_inverse, is_falling)


def _sizes(series: SeriesValues, positions: Mapping[str, Array], values: ExactValues) -> dict[str, float]:
    """Of each parameter, and of the distance from an initial point."""
    problem = series.derived.problem
    sizes = {name: abs(float(value)) for name, value in values.items()}
    if problem.initial_point is not None:
        origin = float(problem.initial_point.xreplace(by_symbol(values)))
        sizes[problem.variable.name] = max(float(np.abs(at - origin).max()) for at in positions.values())
    return sizes
