"""Timing that is fair to both sides of a comparison."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from sympy.core.cache import clear_cache

ROOT = Path(__file__).parents[1]
DERIVATIONS = ROOT / "derivations"
HEADER = "| Work | adomian | Beside | Ratio | Check |\n|---|---|---|---|---|"

# A child's peak memory starts from its parent's, so a small process stands between.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def best_times(*tasks: Callable[[], object], rounds: int = 3, cold: bool = False) -> list[float]:
    """The tasks take turns, so that a busy machine slows them alike. `cold` empties SymPy's cache before each."""
    best = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for index, task in enumerate(tasks):
            if cold:
                clear_cache()
            start = time.perf_counter()
            task()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def whole_process(*arguments: object) -> tuple[float, float, str]:
    """Seconds, peak megabytes and output of `python ARGUMENTS`. It needs Linux."""
    command = [sys.executable, "-c", _LAUNCHER, *map(str, arguments)]
    lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, cwd=ROOT, check=True).stdout.splitlines()
    seconds, kilobytes = map(float, lines[-1].split())
    return seconds, kilobytes / 1024, "\n".join(lines[:-1])


def duration(seconds: float) -> str:
    scale, unit = next(pair for pair in ((1, "s"), (1e-3, "ms"), (0, "us")) if seconds >= pair[0])
    return f"{seconds / (scale or 1e-6):.3g} {unit}"


def row(work: str, ours: float, beside: str, theirs: float, check: str) -> None:
    ratio = f"{theirs / ours:.1f}x faster" if theirs >= ours else f"{ours / theirs:.1f}x slower"
    print(f"| {work} | {duration(ours)} | {beside}, {duration(theirs)} | {ratio} | {check} |", flush=True)
