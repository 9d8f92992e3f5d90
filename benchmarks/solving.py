"""One solve to 1e-10, beside SciPy's solve_bvp at the loosest tolerance that reaches the same accuracy."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.integrate import solve_bvp

import adomian
from benchmarks import measuring

ACCURACY = 1e-10
_SPHERE = np.array([[0.0, 0.0], [0.0, -2.0]])
_CLOSED = ["u'(0) = 0", "u(1) = 1"]


@dataclass(frozen=True)
class Row:
    """A problem for each side. `rates` and `ends` are solve_bvp's first-order form, with u and u' first."""

    title: str
    problem: adomian.Problem
    values: dict[str, float]
    rates: Callable[..., Any]
    ends: Callable[..., Any] = lambda a, b: np.array([a[1], b[0] - 1])
    flat: tuple[float, ...] = (1.0, 0.0)
    left: float = 0.0
    options: dict[str, Any] = field(default_factory=dict)
    every: bool = True


def _saturating(gamma: float, alpha: float) -> Row:
    problem = adomian.Problem("u'' + 2/x*u' = gamma*u/(1 + alpha*u)", _CLOSED, nonnegative=["u"])
    return Row(
        f"packed bed, gamma = {gamma:g}, alpha = {alpha:g}",
        problem,
        {"gamma": gamma, "alpha": alpha},
        lambda x, y: np.array([y[1], gamma * y[0] / (1 + alpha * y[0])]),
        options={"S": _SPHERE},
    )


def _hot(*, every: bool) -> Row:
    """No test shows its state to be the only one, so by default the whole range is searched."""
    problem = adomian.Problem("u'' + 2/x*u' = 0.04*u*exp(12*(1 - u)/(1.6 - 0.6*u))", _CLOSED, nonnegative=["u"])
    return Row(
        f"hot pellet, {'with the search for other states' if every else 'every=False'}",
        problem,
        {},
        lambda x, y: np.array([y[1], 0.04 * y[0] * np.exp(12 * (1 - y[0]) / (1.6 - 0.6 * y[0]))]),
        options={"S": _SPHERE},
        every=every,
    )


def _rows() -> list[Row]:
    shell = adomian.Problem("u'' + 2/x*u' = phi^2*u/(1 + u)", ["u'(lambda) = 0", "u(1) = 1"], nonnegative=["u"])
    power = adomian.Problem("u'' = phi^2*u^n", _CLOSED, nonnegative=["u"])
    sensor = adomian.Problem(["u'' = sigma*u/(1 + u)", "v'' = -sigma*u/(1 + u)"], [*_CLOSED, "v(0) = 0", "v(1) = 0"])
    return [
        *(_saturating(*values) for values in [(1, 1), (10, 0.1), (100, 1), (606, 100), (1e4, 0.1), (1e6, 0)]),
        Row(
            "biofilm shell, phi = 8",
            shell,
            {"phi": 8, "lambda": 0.3},
            lambda x, y: np.array([y[1], 64 * y[0] / (1 + y[0]) - 2 * y[1] / x]),
            left=0.3,
        ),
        Row(
            "slab of order 1.5, phi = 2",
            power,
            {"phi": 2, "n": 1.5},
            lambda x, y: np.array([y[1], 4 * abs(y[0]) ** 1.5]),
        ),
        Row(
            "biosensor, two unknowns",
            sensor,
            {"sigma": 4},
            lambda x, y: np.array([y[1], 4 * y[0] / (1 + y[0]), y[3], -4 * y[0] / (1 + y[0])]),
            lambda a, b: np.array([a[1], b[0] - 1, a[2], b[2]]),
            (1.0, 0.0, 0.0, 0.0),
        ),
        _hot(every=False),
        _hot(every=True),
    ]


def _collocate(row: Row, tolerance: float) -> Any:
    x = np.linspace(row.left, 1, 11)
    guess = np.tile(np.array(row.flat)[:, None], len(x))
    return solve_bvp(row.rates, row.ends, x, guess, tol=tolerance, max_nodes=100_000, **row.options)


def _disagreement(row: Row, tolerance: float) -> float:
    """In the profile and the slope, each relative to its largest value."""
    state, x = adomian.solve(row.problem, row.values)[0], np.linspace(row.left, 1, 1001)
    ours = np.array([state["u"](x), state["u'"](x)])
    return float((abs(_collocate(row, tolerance).sol(x)[:2] - ours).max(axis=1) / abs(ours).max(axis=1)).max())


def _measure(row: Row) -> None:
    for tolerance in 10 ** -np.arange(5, 11.1, 0.25):
        if (disagreement := _disagreement(row, tolerance)) <= ACCURACY:
            break
    else:
        raise AssertionError(f"{row.title}: the two solvers differ by {disagreement:.1e}")
    tasks = (lambda: adomian.solve(row.problem, row.values, every=row.every), lambda: _collocate(row, tolerance))
    ours, theirs = measuring.best_times(*tasks, rounds=15)
    measuring.row(row.title, ours, "solve_bvp", theirs, f"agree to {disagreement:.0e}")


def main() -> None:
    print(measuring.HEADER)
    for row in _rows():
        _measure(row)
