"""The uniform functions at full size: their cost to build, their errors, and their speed beside solve_bvp."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_bvp

import adomian
from benchmarks.measuring import DERIVATIONS, HEADER

_CHECKS = 300  # half of them at the turn
_ARRAY = 100_000


@dataclass(frozen=True)
class Pellet:
    """Monod kinetics in a sphere. The rate goes with a `power` of the first parameter; a third is the core's radius."""

    name: str
    unknown: str
    power: int

    def collocate(self, point: np.ndarray, guess: Callable[[np.ndarray], Any], count: int, tolerance: float) -> Any:
        rate, alpha, core = point[0] ** self.power, point[1], _core(point)
        x = np.linspace(core, 1, count)
        return solve_bvp(
            lambda x, y: np.array([y[1], rate * y[0] / (1 + alpha * abs(y[0])) - (2 * y[1] / x if core else 0)]),
            lambda a, b: np.array([a[1], b[0] - 1]),
            x,
            np.array([guess(x), np.gradient(guess(x), x)]),
            S=None if core else np.diag([0.0, -2.0]),
            tol=tolerance,
            max_nodes=200_000,
        )


def _core(point: np.ndarray) -> Any:
    return point[2] if len(point) > 2 else 0.0


def _points(pellet: Pellet, problem: adomian.Problem, count: int) -> np.ndarray:
    """Rows of parameters: crowded to the lower ends, on the faces, and every other one where the profile turns."""
    random = np.random.default_rng(1)
    highs = np.array([float(parameter.range[1]) for parameter in problem.parameters.values()])
    shares = random.random((count, len(highs))) ** random.choice([1, 3], (count, len(highs)))
    points = highs * np.where(random.random(shares.shape) < 0.1, shares.round(), shares)
    points[:, 2:] *= points[:, 2:] > 1e-3  # solve_bvp cannot resolve a smaller core, but takes none at all
    core = _core(points[::2].T)
    critical = 6 * (1 + points[::2, 1]) / (1 - 3 * core**2 + 2 * core**3)
    points[::2, 0] = np.minimum((critical * random.lognormal(0, 0.15, len(critical))) ** (1 / pellet.power), highs[0])
    return points


def _errors(pellet: Pellet, module: Any, points: np.ndarray) -> tuple[float, float]:
    """Against collocation, which takes the fit as its first guess and then converges by itself."""
    profile, errors = getattr(module, f"{pellet.unknown}_uniform"), []
    for point in points:
        true = pellet.collocate(point, lambda x, point=point: profile(x, *point), 400, 1e-8)
        assert true.success, point
        rate, core = point[0] ** pellet.power, _core(point)
        eta = 3 * (1 + point[1]) / rate * true.y[1, -1] if rate > 1e-9 else 1 - core**3
        errors.append([abs(module.eta_uniform(*point) / eta - 1), abs(profile(true.x, *point) - true.y[0]).max()])
    return tuple(np.max(errors, axis=0))


def _seconds(task: Callable[[], object]) -> float:
    """Of CPU, in all threads, so that a busy machine does not distort the ratio."""
    times = []
    for _ in range(3):
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    return min(times)


def _rows(pellet: Pellet) -> list[str]:
    problem = adomian.load(DERIVATIONS / f"{pellet.name}.toml")
    start = os.times()
    fit = adomian.uniform(problem)
    user, system, children, children_system, wall = np.subtract(os.times(), start)
    derivation = adomian.derive(problem, 2)
    size, module = len(derivation.to_python(uniform=fit).encode()), derivation.lambdify(uniform=fit)
    title, tolerances = pellet.name.replace("_", " "), fit.tolerances
    rows = [
        f"| uniform fit: {title} | {wall:.0f} s, {user + system + children + children_system:.0f} s of CPU "
        f"| | | {fit.solves} solves; module {size / 1000:.0f} kB |"
    ]
    points, many = _points(pellet, problem, _CHECKS), _points(pellet, problem, _ARRAY).T.copy()
    theirs = np.median([_seconds(lambda p=p: pellet.collocate(p, np.ones_like, 11, 1e-6)) for p in points[:41]])
    x = 1 - (1 - _core(many)) * np.random.default_rng(2).random(_ARRAY)
    calls = {"eta": many, pellet.unknown: (x, *many)}
    for (name, arguments), error in zip(calls.items(), _errors(pellet, module, points), strict=True):
        assert error < tolerances[name], f"{name} of the {title} is off by {error:.1e}"
        function = getattr(module, f"{name}_uniform")
        ours = _seconds(lambda function=function, arguments=arguments: function(*arguments)) / _ARRAY
        rows.append(
            f"| {name}_uniform: {title}, per point | {1e6 * ours:.2f} us | solve_bvp, {1e3 * theirs:.1f} ms "
            f"| {theirs / ours:.0f}x faster | error {error:.0e}, stated {tolerances[name]:.0e} |"
        )
    return rows


def main() -> None:
    print(HEADER)
    for pellet in (Pellet("packed_bed", "U", 1), Pellet("biofilm", "u", 2)):
        print("\n".join(_rows(pellet)), flush=True)
