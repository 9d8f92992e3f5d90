"""The generated functions, beside SymPy's lambdify of the same sums."""

import itertools
import tempfile
from collections.abc import Callable
from timeit import timeit
from types import ModuleType

import numpy as np
import sympy as sp

import adomian
from benchmarks.measuring import DERIVATIONS, HEADER, best_times, duration, row, whole_process

_BESIDE = "lambdify(cse=True)"
_POINTS = 10**6
_CALLS = 20_000
_LOOP = 500


def _agreement(ours: np.ndarray, theirs: np.ndarray) -> str:
    difference = np.max(np.abs(ours / theirs - 1))
    assert difference < 1e-12
    return f"agree to {difference:.0e}"


def _alone(work: str, seconds: float) -> None:
    print(f"| {work} | {duration(seconds)} | | | |", flush=True)


def _compare_arrays(work: str, ours: Callable[[], np.ndarray], theirs: Callable[[], np.ndarray]) -> None:
    our_time, their_time = best_times(ours, theirs, rounds=5)
    row(work, our_time, _BESIDE, their_time, _agreement(ours(), theirs()))


def _compare_calls(work: str, names: dict[str, object], ours: str, theirs: str, agreement: str) -> None:
    tasks = (lambda call=call: timeit(call, globals=names, number=_CALLS) for call in (ours, theirs))
    our_time, their_time = best_times(*tasks, rounds=9)
    row(work, our_time / _CALLS, _BESIDE, their_time / _CALLS, agreement)


def _packed_bed() -> None:
    """Well inside the range of the series. A module remembers where it is accurate, so first calls are shown too."""
    d, symbols = adomian.derive(adomian.load(DERIVATIONS / "packed_bed.toml"), 10), sp.symbols("rho gamma alpha")
    module = d.lambdify()
    profile, eta = sp.lambdify(symbols, d["U"], cse=True), sp.lambdify(symbols[1:], d["eta"], cse=True)
    rho, gamma, alpha = np.random.default_rng(0).uniform(0, [[1], [3], [2]], (3, _POINTS))

    points = itertools.cycle(zip(gamma[:_CALLS].tolist(), alpha[:_CALLS].tolist(), strict=True))
    names = {"ours": module.eta, "theirs": eta, "points": points}
    agreement = _agreement(module.eta(1.0, 1.0), eta(1.0, 1.0))
    for work, ours, theirs in [
        ("eta at one point, check=False", "ours(1.0, 1.0, check=False)", "theirs(1.0, 1.0)"),
        ("eta at one point, checked", "ours(1.0, 1.0)", "theirs(1.0, 1.0)"),
        ("eta in a loop over random points, checked", "ours(*next(points))", "theirs(*next(points))"),
    ]:
        _compare_calls(f"{work}, order 10", names, ours, theirs, agreement)
    _alone("one estimate, as for the first call in a new range", *best_times(lambda: module.eta_error(2, 1), rounds=50))

    fresh = iter([d.lambdify() for _ in range(6)])
    for work, ours, theirs in [
        ("eta on 1e6 points, checked", lambda: module.eta(gamma, alpha), lambda: eta(gamma, alpha)),
        ("the same as a module's first call", lambda: next(fresh).eta(gamma, alpha), lambda: eta(gamma, alpha)),
        ("U at 1e6 values of rho, checked", lambda: module.U(rho, 2.0, 1.5), lambda: profile(rho, 2.0, 1.5)),
        (
            "U with all three arguments 1e6 long, check=False",
            lambda: module.U(rho, gamma, alpha, check=False),
            lambda: profile(rho, gamma, alpha),
        ),
    ]:
        _compare_arrays(work, ours, theirs)


def _hard_cases() -> None:
    """The mean over a loop on a new module, with its first estimates."""

    def time_of(work: str, module: ModuleType, call: Callable[[ModuleType, float], object]) -> None:
        moves = itertools.count(1, 1e-3)  # no call repeats another
        _alone(work, timeit(lambda: call(module, next(moves)), number=_LOOP) / _LOOP)

    shell = adomian.derive(adomian.load(DERIVATIONS / "biofilm.toml"), 8).lambdify()
    time_of("thin shell, order 8, one checked eta in a loop", shell, lambda m, move: m.eta(500 * move, 1, 0.999))
    problem = adomian.Problem("u'' + s/x*u' = k*x^m*u", ["u'(1) = 0", "u(2) = 1"], parameters=["s", "k", "m"])
    pole = adomian.derive(problem, 4).lambdify()
    time_of("a removable pole, order 4, one checked u in a loop", pole, lambda m, move: m.u(1.5, 1, move / 2, -2))
    bed = adomian.derive(adomian.load(DERIVATIONS / "packed_bed.toml"), 4, scheme="shifted").lambdify()
    time_of("shifted packed bed, order 4, one checked eta in a loop", bed, lambda m, move: m.eta(270 * move, 1))


def main() -> None:
    print(HEADER)
    _packed_bed()
    _hard_cases()
    with tempfile.TemporaryDirectory() as out:
        whole_process("-m", "adomian", "derive", DERIVATIONS / "packed_bed.toml", "--order", 50, "--out", out)
        script = (
            f"import numpy, runpy, time; t = time.time(); runpy.run_path('{out}/packed_bed.py'); print(time.time() - t)"
        )
        _alone("importing the module of order 50, uncached", float(whole_process("-c", script)[2]))
