"""`sweep`: solve at every point of a grid."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from itertools import product
from typing import Any

from adomian.comparison.parallel import ExecutorFailure, Workers, single_interrupt
from adomian.comparison.setting import merged_values
from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.solver import solve
from adomian.solver.deadline import Deadline
from adomian.sweeping.grid import read_grid, read_quantities
from adomian.sweeping.points import FAILED, NOT_DONE, SweepTask, SweptPoint
from adomian.sweeping.result import Sweep


def sweep(
    problem: Problem,
    grid: Mapping[Any, object] | None = None,
    *,
    values: Mapping[Any, object] | None = None,
    fixed: Mapping[Any, object] | None = None,
    quantities: Sequence[object] | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    max_seconds: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """The true quantities of every steady state, at each point of a grid.

    A failed point keeps its reason, and Ctrl-C returns what is done. Both give a warning.

    Args:
        problem: what to solve.
        grid: by parameter, a sequence of values for an axis, or a single value to hold. With no axis, each range
            gives 11 values.
        values: values to hold other parameters at.
        fixed: the same as `values`.
        quantities: names, or formulas such as "U(0)". The default is the problem's own.
        executor: a `concurrent.futures.Executor` or a Dask client to solve on.
        jobs: without an executor, the number of processes. The default is one for each core.
        max_seconds: the time that each point may take, as for `solve`.
        progress: called with the points done and their total.
    """
    if not isinstance(problem, Problem):
        raise AdomianError(f"sweep takes a Problem, but got a {type(problem).__name__}. Use adomian.load for a file.")
    if max_seconds is not None:
        Deadline(max_seconds)  # refuses a bad one now, and not at every point
    held = merged_values(values, fixed)
    parameter_grid = read_grid(problem, grid, held)
    formulas = read_quantities(problem, quantities)
    task = SweepTask(problem, tuple(parameter_grid.axes), parameter_grid.held, formulas, max_seconds)
    points = list(product(*parameter_grid.axes.values()))
    if problem.laws or problem.interval[1] is None:
        solve(problem, task.values(points[0]))  # which refuses these whatever the values are
    with single_interrupt():
        swept = _solve_all(Workers(task, executor, jobs), points, progress)
        result = Sweep(problem, parameter_grid, list(task.quantities), swept)
        for message in result.warnings:
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return result


def _solve_all(
    workers: Workers[Sequence[object], SweptPoint],
    points: Sequence[Sequence[object]],
    progress: Callable[[int, int], None] | None,
) -> list[SweptPoint]:
    swept = [SweptPoint(NOT_DONE, {}, note="the sweep was interrupted")] * len(points)
    with suppress(KeyboardInterrupt), workers:
        for done, (index, answer) in enumerate(workers.answers(points), start=1):
            swept[index] = SweptPoint(FAILED, {}, note=answer.reason) if isinstance(answer, ExecutorFailure) else answer
            if progress:
                progress(done, len(points))
    return swept
