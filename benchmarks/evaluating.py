"""The generated functions, beside SymPy's lambdify of the same sums."""

import tempfile
from timeit import timeit

import numpy as np
import sympy as sp

import adomian
from benchmarks.measuring import DERIVATIONS, HEADER, best_times, duration, row, whole_process

_BESIDE = "lambdify(cse=True)"
_CALLS = 20_000


def _agreement(ours: np.ndarray, theirs: np.ndarray) -> str:
    difference = np.max(np.abs(ours / theirs - 1))
    assert difference < 1e-12
    return f"agree to {difference:.0e}"


def main() -> None:
    print(HEADER)
    problem = adomian.load(DERIVATIONS / "packed_bed.toml")
    d, symbols = adomian.derive(problem, 10), sp.symbols("rho gamma alpha")
    module = d.lambdify()
    profile, eta = sp.lambdify(symbols, d["U"], cse=True), sp.lambdify(symbols[1:], d["eta"], cse=True)
    rho = np.linspace(0, 1, 10**6)
    for work, arguments, check in [
        ("U, order 10, at 1e6 values of rho", (rho, 2.0, 1.5), True),
        ("U, order 10, all three arguments 1e6 long, check=False", (rho, 1 + rho, 2 * rho), False),
    ]:
        tasks = (lambda a=arguments, c=check: module.U(*a, check=c), lambda a=arguments: profile(*a))
        ours, theirs = best_times(*tasks, rounds=5)
        row(work, ours, _BESIDE, theirs, _agreement(*(task() for task in tasks)))

    names = {"ours": module.eta, "theirs": eta}
    calls = ("ours(2.0, 1.5, check=False)", "theirs(2.0, 1.5)")
    ours, theirs = best_times(
        *(lambda call=call: timeit(call, globals=names, number=_CALLS) for call in calls), rounds=9
    )
    agreement = _agreement(module.eta(2.0, 1.5, check=False), eta(2.0, 1.5))
    row("eta, order 10, one scalar call, check=False", ours / _CALLS, _BESIDE, theirs / _CALLS, agreement)
    print(f"| the same call with its check | {duration(*best_times(lambda: module.eta(2.0, 1.5), rounds=50))} | | | |")

    shell = adomian.derive(adomian.load(DERIVATIONS / "biofilm.toml"), 8).lambdify()
    seconds = best_times(lambda: shell.eta(500, 1, 0.999))[0]
    print(f"| thin shell, order 8, one checked eta, in decimals | {duration(seconds)} | | | |")
    with tempfile.TemporaryDirectory() as out:
        whole_process("-m", "adomian", "derive", DERIVATIONS / "packed_bed.toml", "--order", 50, "--out", out)
        script = (
            f"import numpy, runpy, time; t = time.time(); runpy.run_path('{out}/packed_bed.py'); print(time.time() - t)"
        )
        print(
            f"| importing the module of order 50, uncached | {duration(float(whole_process('-c', script)[2]))} | | | |"
        )
