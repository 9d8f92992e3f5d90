"""`uniform`: fit functions that hold over the whole box of ranges."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any

from adomian.errors import AdomianError
from adomian.fitting.build import fit_uniform
from adomian.fitting.result import Uniform
from adomian.problem import Problem


def uniform(
    problem: Problem,
    *,
    values: Mapping[Any, object] | None = None,
    fixed: Mapping[Any, object] | None = None,
    tolerance: float | None = None,
    profile_tolerance: float | None = None,
    branch: str | int | None = None,
    max_solves: int | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Uniform:
    """Fit every quantity and profile to the solver, over the box of the parameters' ranges.

    Pass the result to `Derivation.to_python` or `lambdify` as `uniform=`.

    Args:
        problem: what to fit.
        values: parameters to turn into exact numbers, as for the derivation that the fit will serve.
        fixed: the same as `values`.
        tolerance: the relative error of the quantities. One that is given is met, or ConvergenceError is raised.
            The default is 1e-6 for up to two ranges.
        profile_tolerance: the same for the profiles.
        branch: which steady state to fit: "first", "last" or a number from 1, in the order of `solve`.
        max_solves: the limit on the work, 40,000 by default. A search for every state counts as 10.
        executor: a `concurrent.futures.Executor` or a Dask client to solve on.
        jobs: without an executor, the number of processes. The default is one for each core.
        progress: called with the solves done and an estimate of their total.
    """
    if not isinstance(problem, Problem):
        raise AdomianError(f"uniform takes a Problem, but got a {type(problem).__name__}. Use adomian.load for a file.")
    problem = problem.fix(fixed).fix(values)
    fit = fit_uniform(
        problem,
        tolerance=tolerance,
        profile_tolerance=profile_tolerance,
        branch=branch,
        max_solves=max_solves,
        executor=executor,
        jobs=jobs,
        progress=progress,
    )
    return Uniform(fit)
