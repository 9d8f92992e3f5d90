"""From a problem to its fit: what is aimed at, in which coordinates, and what can be stated in the end."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real

from adomian.comparison.parallel import Workers
from adomian.errors import AdomianError, ConvergenceError
from adomian.fitting.coordinates import Coordinates
from adomian.fitting.gauges import Gauge, Tolerances, gauges_for
from adomian.fitting.record import Fitted, UniformFit
from adomian.fitting.refinement import Exhausted, Refinement, Vanishes
from adomian.fitting.samples import Sampler, Task, Unfit
from adomian.fitting.survey import Survey
from adomian.problem import Problem

_DEFAULTS = (1e-6, 1e-6, 1e-6, 1e-4, 1e-3)  # by the number of ranges
_TIGHTEST, _LOOSEST = 1e-9, 1e-2  # the solver itself promises 1e-10
_MAX_SOLVES = 40_000
_AFFORDABLE = 0.3  # of the solves allowed: past this, a tolerance that nobody asked for is not tightened further
_GROWTH = 1.6  # of the work with each pass, for the progress bar
_BRANCHES = {"first": 0, "last": -1}


@dataclass(frozen=True)
class _Goal:
    aim: Tolerances
    is_demanded: bool
    max_solves: int

    @property
    def passes(self) -> list[Tolerances]:
        """Coarse passes find where to cut before many solves are spent on cells that will not last."""
        return list(dict.fromkeys(Tolerances.paired(10.0**-k).at_least(self.aim) for k in range(2, 18)))


def fit_uniform(
    problem: Problem,
    *,
    tolerance: float | None = None,
    profile_tolerance: float | None = None,
    branch: str | int | None = None,
    max_solves: int | None = None,
    executor: object = None,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> UniformFit:
    ranges = _ranges(problem)
    if len(ranges) >= len(_DEFAULTS):
        raise AdomianError(
            f"{', '.join(ranges)} all have ranges, but a fit can span {len(_DEFAULTS) - 1} at most. "
            "Remove some ranges, or fix those parameters with --set."
        )
    goal = _goal(problem, len(ranges), tolerance, profile_tolerance, max_solves)
    values = problem.values({name: p.range[0] for name, p in problem.parameters.items() if p.range and p.value is None})
    held = {name: value for name, value in values.items() if name not in ranges}
    task = Task(problem, tuple(ranges), held, _branch_index(branch), goal.aim.profiles / 200)
    with Workers(task, executor, jobs) as workers:
        sampler = Sampler(task, workers, progress)
        sampler.outlook = _GROWTH ** len(goal.passes)
        survey = Survey(sampler, list(ranges.values()), goal.aim)
        with suppress(Unfit):  # the fault may lie outside the box; if not, the plain coordinates meet it again
            if aligned := survey.aligned():
                return _fit(sampler, survey, aligned, goal)
        return _fit(sampler, survey, survey.plain(), goal)


def _ranges(problem: Problem) -> dict[str, tuple[float, float]]:
    return {name: (float(p.range[0]), float(p.range[1])) for name, p in problem.parameters.items() if p.range}


def _goal(problem: Problem, dimension: int, tolerance: object, profile_tolerance: object, max_solves: object) -> _Goal:
    asked, for_profiles = _checked(tolerance), _checked(profile_tolerance)
    aim = Tolerances.paired(asked or _DEFAULTS[dimension])
    for_profiles = for_profiles or (None if problem.quantities else asked)
    if max_solves is not None and not (isinstance(max_solves, Real) and 1 <= float(max_solves) < 1e18):
        raise AdomianError(f"max_solves must be a positive number, but is {max_solves!r}.")
    limit = _MAX_SOLVES if max_solves is None else int(float(max_solves))
    return _Goal(Tolerances(aim.quantities, for_profiles or aim.profiles), bool(asked or for_profiles), limit)


def _checked(tolerance: object) -> float | None:
    if tolerance is None:
        return None
    if not isinstance(tolerance, Real) or not _TIGHTEST <= float(tolerance) <= _LOOSEST:
        raise AdomianError(f"A fit's tolerance must lie between {_TIGHTEST:g} and {_LOOSEST:g}, but is {tolerance!r}.")
    return float(tolerance)


def _branch_index(branch: object) -> int | None:
    text = str(branch).strip().lower()
    if branch is None or text in _BRANCHES:
        return _BRANCHES.get(text)
    if not (text.isdecimal() and len(text) < 6 and int(text) > 0):
        raise AdomianError(
            f"The branch must be first, last or a state's number from 1 up, but is {branch!r}. States are in the "
            "order of `adomian solve`: the first is the one least changed by the reaction."
        )
    return int(text) - 1


def _fit(sampler: Sampler, survey: Survey, coordinates: Coordinates, goal: _Goal) -> UniformFit:
    vanishing: set[str] = set()
    while True:
        gauges = gauges_for(sampler.task.problem, survey.samples, vanishing)
        refinement = Refinement(sampler, coordinates, gauges, goal.aim)
        try:
            reached = _refine(refinement, sampler, goal)
        except Vanishes as quantity:
            vanishing.add(str(quantity))
        else:
            return _record(sampler, coordinates, gauges, refinement, reached)


def _refine(refinement: Refinement, sampler: Sampler, goal: _Goal) -> Tolerances:
    reached = None
    try:
        for left, tolerances in zip(range(len(goal.passes), 0, -1), goal.passes, strict=True):
            sampler.outlook = _GROWTH ** (left - 0.5)
            if goal.is_demanded or reached is None:
                refinement.refine(tolerances, goal.max_solves)
            elif not _is_afforded(refinement, tolerances, _AFFORDABLE * goal.max_solves):
                tolerances = _salvage(refinement, sampler, reached, goal)
                break
            reached = tolerances
        sampler.outlook = 1.0
        refinement.verify(tolerances, goal.max_solves)
    except Exhausted as trouble:
        best = f"It reached about {reached}, unchecked" if reached else f"It did not even reach {_LOOSEST:g}"
        raise ConvergenceError(
            f"The tolerance {goal.aim} was not reached within {goal.max_solves} solves: {trouble}. "
            f"{best}. Loosen the tolerance with --uniform-tolerance, narrow the ranges, or raise max_solves in Python."
        ) from None
    if tolerances != goal.aim:
        warnings.warn(
            f"These ranges are costly, so the fit holds to {tolerances} and not to the usual "
            f"{goal.aim}. Narrow them, or insist with --uniform-tolerance.",
            RuntimeWarning,
            stacklevel=5,
        )
    return tolerances


def _is_afforded(refinement: Refinement, tolerances: Tolerances, limit: float) -> bool:
    with suppress(Exhausted):
        refinement.refine(tolerances, limit)
        return True
    return False


def _salvage(refinement: Refinement, sampler: Sampler, reached: Tolerances, goal: _Goal) -> Tolerances:
    """Tighten the quantities alone, since it is often just a profile's moving front that is costly."""
    refinement.aim = replace(goal.aim, profiles=reached.profiles)
    refinement.refine(reached, goal.max_solves)  # for the cells that were just cut
    limit = sampler.cost + _AFFORDABLE * goal.max_solves / 6
    for tolerances in (replace(each, profiles=reached.profiles) for each in goal.passes[goal.passes.index(reached) :]):
        if not _is_afforded(refinement, tolerances, limit):
            refinement.refine(reached, goal.max_solves)
            break
        reached = tolerances
    return reached


def _record(
    sampler: Sampler, coordinates: Coordinates, gauges: list[Gauge], refinement: Refinement, reached: Tolerances
) -> UniformFit:
    task, checked, samples = sampler.task, refinement.checked.values(), sampler.samples
    functions = []
    for place, gauge in enumerate(gauges):
        floor = gauge.floor * any(gauge.unit(cell.samples) <= gauge.floor for cell in refinement.cells)
        error, table = max(each.errors[place] for each in checked), refinement.table(place)
        functions.append(
            Fitted(gauge.name, gauge.is_profile, gauge.sign, floor, gauge.tolerance(reached), error, table)
        )
    if doubtful := [sample.point for sample in samples if sample.is_doubtful]:
        message = f"The solver may have missed a state{task.at(min(doubtful))}. See `adomian solve` there."
        warnings.warn(message, RuntimeWarning, stacklevel=5)
    return UniformFit(
        problem=task.problem,
        ranges=_ranges(task.problem),
        held=task.held,
        coordinates=coordinates,
        functions=tuple(functions),
        branch=None if task.branch is None else {0: "first", -1: "last"}.get(task.branch, str(task.branch + 1)),
        jumps=refinement.jumps,
        is_proven=all(sample.is_proven for sample in samples),
        cells=len(refinement.cells),
        solves=len(samples),
        checks=sum(each.count for each in checked),
    )
