"""`uniform` and its result."""

from collections.abc import Callable
from concurrent.futures import Executor

from adomian.errors import AdomianError
from adomian.fitting import UniformFit, fit_uniform
from adomian.fitting.report import uniform_section
from adomian.problem import Problem
from adomian.report.displays import Displays
from adomian.report.rendering import Folder


def uniform(
    problem: Problem,
    *,
    tolerance: float | None = None,
    profile_tolerance: float | None = None,
    branch: str | int | None = None,
    max_solves: int | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "Uniform":
    """Fit every quantity and profile to the solver, over the box of the parameters' ranges.

    Pass the result to `Derivation.to_python` or `lambdify` as `uniform=`. `tolerance` is the relative error of the
    quantities. One that is given is met, or ConvergenceError is raised; the default is 1e-6 for up to two ranges.
    `branch` is "first", "last" or a number from 1, in the order of `solve`. The solves run on `executor`, or else in
    `jobs` processes, by default one for each core. `progress(done, total)` counts solves; the total is an estimate.
    """
    if not isinstance(problem, Problem):
        raise AdomianError(f"uniform takes a Problem, but got a {type(problem).__name__}. Use adomian.load for a file.")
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


class Uniform:
    """A fit over the ranges. It does not depend on the order of a derivation, and can be pickled."""

    def __init__(self, fit: UniformFit) -> None:
        self._fit = fit

    @property
    def tolerances(self) -> dict[str, float]:
        """What holds for each quantity and unknown."""
        return {function.name: function.tolerance for function in self._fit.functions}

    @property
    def errors(self) -> dict[str, float]:
        """The largest errors at the points that were not used in the fit."""
        return {function.name: function.error for function in self._fit.functions}

    @property
    def solves(self) -> int:
        return self._fit.solves

    def fit_for(self, problem: Problem) -> UniformFit:
        if problem != self._fit.problem:
            raise AdomianError(
                "The uniform fit was made for another problem than the derivation, or with other parameters fixed. "
                "Make it from the derivation's own: adomian.uniform(derivation.problem)."
            )
        return self._fit

    def to_latex_section(self, *, line_width: float, label_prefix: str, templates: Folder = None) -> str:
        return uniform_section(self._fit, Displays(line_width, label_prefix), templates)

    def __repr__(self) -> str:
        fit = self._fit
        box = [f"{name} from {low:.10g} to {high:.10g}" for name, (low, high) in fit.ranges.items()]
        box += [f"{name} held at {float(value):.10g}" for name, value in fit.held.items()]
        lines = [", ".join(box)] if box else []
        lines += [f"{f.name}_uniform: error below {f.promise} (largest seen: {f.error:.1e})" for f in fit.functions]
        title = f"Uniform functions, fitted to {fit.solves - fit.checks} solutions and checked at {fit.checks} others"
        return "\n  ".join([title if fit.ranges else "Uniform functions, fitted to one solution", *lines, *fit.caveats])
