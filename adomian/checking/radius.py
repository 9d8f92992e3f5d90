"""The radius of convergence, estimated from how the late components fall."""

import math
from collections.abc import Sequence

import numpy as np
from flint import acb, arb, arb_mat, ctx

from adomian.checking.findings import Radius
from adomian.checking.samples import BITS, Samples
from adomian.comparison.balls import as_point
from adomian.comparison.reference import Array, Values
from adomian.problem import Jet, Problem

_FEWEST_TERMS, _ENOUGH_TERMS = 6, 25
_REGULAR = 0.02  # approximants that agree this well show one nearest singularity, or one pair
_LEAST_UNCERTAINTY = 0.002
_SHORTER = (0.7, 0.85)


def estimate_radius(
    samples: Samples, positions: Array, problem: Problem, scaled: dict[str, float], values: Values
) -> Radius | None:
    """`scaled` is the result of `scaled_names`. None if there are too few components to tell."""
    series = [samples.terms(Jet.of(name), positions) for name in problem.unknowns]
    rows = [[value for part in parts for value in part] for parts in zip(*series, strict=True)]
    with ctx.workprec(BITS):
        orders = [n for n in range(1, samples.last + 1) if any(each[n] for each in samples.derived.components.values())]
        if samples.last >= _FEWEST_TERMS and max(orders, default=0) <= samples.last // 3:
            return Radius(0.0, 0.0, dict.fromkeys(scaled, math.inf), samples.last, terminates=True)
        if len(orders) < _FEWEST_TERMS or not all(value.is_finite() for n in orders for value in rows[n]):
            return None
        ratio, uncertainty = _ratio(orders, [rows[n] for n in orders])
        if len(orders) < _ENOUGH_TERMS and uncertainty > _LEAST_UNCERTAINTY:
            uncertainty = max(uncertainty, 2 / len(orders))
        # An estimate that is still drifting shows it when the last terms are left out.
        for share in _SHORTER if ratio else ():
            fewer = orders[: max(int(share * len(orders)), _FEWEST_TERMS)]
            uncertainty = max(uncertainty, 2 * abs(_ratio(fewer, [rows[n] for n in fewer])[0] / ratio - 1))
    sizes = {name: abs(float(value)) for name, value in values.items()}
    if problem.initial_point is not None:
        origin = float(problem.initial_point.xreplace(as_point(values)))
        sizes[problem.variable.name] = float(np.abs(positions - origin).max())
    limits = {name: sizes[name] * ratio ** (-1 / power) if ratio else math.inf for name, power in scaled.items()}
    return Radius(
        ratio,
        float(max(uncertainty, _LEAST_UNCERTAINTY)),
        limits,
        samples.last,
        is_inverse=min(scaled.values(), default=0) < 0,
    )


def _ratio(orders: Sequence[int], rows: Sequence[Sequence[acb]]) -> tuple[float, float]:
    sizes = [[abs(value.real.mid()) for value in row] for row in rows]
    logs = np.array([float(max(row).log()) for row in sizes])
    if _falls_ever_faster(np.array(orders), logs):
        return 0.0, 0.0
    peak = sizes[-1].index(max(sizes[-1]))
    if len(strides := set(np.diff(orders[1:]))) == 1:
        terms, stride = [row[peak].real.mid() for row in rows], int(strides.pop())
        for method, needed in ((_domb_sykes, _LEAST_UNCERTAINTY / 3), (_differential_approximants, _REGULAR)):
            limit, spread = method(terms)
            if spread < needed:
                return limit ** (1 / stride), 3 * spread
    return _fitted(np.array(orders), logs)


def _domb_sykes(c: Sequence[arb]) -> tuple[float, float]:
    """For one real singularity: where a straight line in 1/n through the ratios ends, and how far others differ."""
    late = np.arange(max(3, 2 * len(c) // 3 - 2), len(c))
    steps, ratios = 1 / (late + 1), np.array([abs(float(c[n] / c[n - 1])) for n in late.tolist()])
    if not np.isfinite(ratios).all():
        return math.nan, math.inf
    half = len(late) // 2
    lines = [
        np.polyfit(steps[part], ratios[part], 1) for part in (slice(-half - 1, None), slice(half + 1), slice(None))
    ]
    limits, scatter = [float(line[1]) for line in lines], np.abs(np.polyval(lines[-1], steps) - ratios).max()
    return limits[0], max(np.ptp(limits), scatter) / limits[0] if limits[0] > 0 else math.inf


def _differential_approximants(c: Sequence[arb]) -> tuple[float, float]:
    """For two singularities, such as a complex pair: the median of several approximants, and how far most differ."""
    shapes = [(c[: len(c) - dropped], degree) for degree, dropped in ((2, 0), (2, 1), (2, 2), (2, 3), (1, 0))]
    found = np.array([_recurrence_growth(*shape) for shape in shapes])
    if not np.isfinite(found).all():
        return math.nan, math.inf
    middle = float(np.median(found))
    return middle, float(np.sort(np.abs(found / middle - 1))[-2])  # one may have a spurious root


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
    """Fit size = C ratio^n n^-p to the late terms, which may beat, and so dip by chance."""
    ratios = []
    for first in (len(orders) // 6, len(orders) // 4, len(orders) // 3):
        n, y = orders[first:], logs[first:]
        design, weights = np.stack([n, np.log(n), np.ones(len(n))], axis=1), np.ones(len(n))
        for _ in range(8):
            solution = np.linalg.lstsq(design * weights[:, None], y * weights, rcond=None)[0]
            weights = np.exp(np.clip(y - design @ solution, -4, 0))
        ratios.append(math.exp(solution[0]))
    ratio = float(np.median(ratios))
    return ratio, float(np.ptp(ratios)) / ratio + 1.5 / len(orders)


def _falls_ever_faster(orders: Array, logs: Array) -> bool:
    """The terms of an entire function fall like a power of 1/n!, so their logarithms hold -n log n."""
    n, y = orders[len(orders) // 4 :], logs[len(orders) // 4 :]
    design = np.stack([n * np.log(n), n, np.log(n), np.ones(len(n))], axis=1)
    solution = np.linalg.lstsq(design, y, rcond=None)[0]
    return bool(len(orders) >= 2 * _FEWEST_TERMS and solution[0] < -0.3 and np.abs(design @ solution - y).max() < 0.02)
