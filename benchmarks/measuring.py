"""Timing that is fair to both sides of a comparison."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from sympy.core.cache import clear_cache

ROOT = Path(__file__).parents[1]
DERIVATIONS = ROOT / "derivations"
HEADER = "| Work | adomian | Beside | Ratio | Check |\n|---|---|---|---|---|"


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
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True, cwd=ROOT) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024, output


def duration(seconds: float) -> str:
    scale, unit = next(pair for pair in ((1, "s"), (1e-3, "ms"), (0, "us")) if seconds >= pair[0])
    return f"{seconds / (scale or 1e-6):.3g} {unit}"


def row(work: str, ours: float, beside: str, theirs: float, check: str) -> None:
    ratio = f"{theirs / ours:.1f}x faster" if theirs >= ours else f"{ours / theirs:.1f}x slower"
    print(f"| {work} | {duration(ours)} | {beside}, {duration(theirs)} | {ratio} | {check} |", flush=True)
