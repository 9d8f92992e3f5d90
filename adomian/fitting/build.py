"""From a problem to its fit: what is aimed at, in which coordinates, and what can be stated in the end."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real

import sympy as sp

from adomian.comparison.parallel import Workers, single_interrupt
from adomian.errors import AdomianError, ConvergenceError
from adomian.fitting.coordinates import Coordinates
from adomian.fitting.record import Fitted, UniformFit
from adomian.fitting.refinement import OutOfSolves, ReachesZero, Refinement
from adomian.fitting.samples import CannotFit, FitTask, Sampler, quantity_names
from adomian.fitting.targets import FitTarget, Tolerances, fit_targets
from adomian.fitting.trial_lines import TrialLines
from adomian.problem import Problem

_DEFAULT_TOLERANCES = (1e-6, 1e-6, 1e-6, 1e-4, 1e-3)  # by the number of ranges
_TIGHTEST, _LOOSEST = 1e-9, 1e-2  # the solver itself promises 1e-10
_MAX_SOLVES = 40_000
_AFFORDABLE = 0.3  # of the solves allowed: past this, a tolerance that nobody asked for is not tightened further
_FOR_QUANTITIES = 0.05  # of the solves allowed: what may then still be spent on the quantities alone
_GROWTH = 1.6  # of the work with each pass, for the progress bar
_SPLINE_ERROR = 0.005  # of the tolerance: how closely a spline must follow each solved profile
_BRANCHES = {"first": 0, "last": -1}


@dataclass(frozen=True)
class _FitGoal:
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
    """The record behind `adomian.uniform`, which describes the arguments."""
    _refuse_other_intervals(problem)
    ranges = _ranges(problem)
    if len(ranges) >= len(_DEFAULT_TOLERANCES):
        raise AdomianError(
            f"{', '.join(ranges)} all have ranges, but a fit can span {len(_DEFAULT_TOLERANCES) - 1} at most. "
            "Remove some ranges, or fix those parameters with --set."
        )
    goal = _goal(problem, len(ranges), tolerance, profile_tolerance, max_solves)
    values = problem.values({name: p.range[0] for name, p in problem.parameters.items() if p.range and p.value is None})
    held = {name: value for name, value in values.items() if name not in ranges}
    task = FitTask(problem, tuple(ranges), held, _branch_index(branch), _SPLINE_ERROR * goal.aim.profiles)
    with single_interrupt(), Workers(task, executor, jobs) as workers:
        sampler = Sampler(task, workers, progress)
        sampler.expected_growth = _GROWTH ** len(goal.passes)
        trial_lines = TrialLines(sampler, list(ranges.values()), goal.aim)
        with suppress(CannotFit):  # the fault may lie outside the box; if not, the plain coordinates meet it again
            if coordinates := trial_lines.coordinates_with_modulus():
                return _fit(sampler, trial_lines, coordinates, goal)
        return _fit(sampler, trial_lines, trial_lines.plain_coordinates(), goal)


def _refuse_other_intervals(problem: Problem) -> None:
    """All profiles are fitted over one finite interval, whose ends follow from the parameters."""
    if problem.is_half_line:
        kind = "a half-line"
    elif problem.is_layered:
        kind = "layers"
    elif any(end is not None and end.has(*map(sp.Symbol, problem.constants)) for end in problem.interval):
        kind = "an unknown end"
    else:
        return
    raise AdomianError(
        f"Uniform functions need one known, finite interval, but this problem has {kind}. "
        "Tabulate its quantities with `adomian sweep`, or derive with --scheme auto."
    )


def _ranges(problem: Problem) -> dict[str, tuple[float, float]]:
    return {name: (float(p.range[0]), float(p.range[1])) for name, p in problem.parameters.items() if p.range}


def _goal(
    problem: Problem, dimension: int, tolerance: object, profile_tolerance: object, max_solves: object
) -> _FitGoal:
    for_quantities, for_profiles = _checked(tolerance), _checked(profile_tolerance)
    if for_profiles is None and not quantity_names(problem):
        for_profiles = for_quantities
    aim = Tolerances.paired(for_quantities or _DEFAULT_TOLERANCES[dimension])
    if for_profiles is not None:
        aim = replace(aim, profiles=for_profiles)
    if max_solves is not None and not (isinstance(max_solves, Real) and 1 <= float(max_solves) < 1e18):
        raise AdomianError(f"max_solves must be a positive number, but is {max_solves!r}.")
    limit = _MAX_SOLVES if max_solves is None else int(float(max_solves))
    return _FitGoal(aim, is_demanded=for_quantities is not None or for_profiles is not None, max_solves=limit)


def _checked(tolerance: object) -> float | None:
    if tolerance is None:
        return None
    if not isinstance(tolerance, Real) or not _TIGHTEST <= float(tolerance) <= _LOOSEST:
        raise AdomianError(f"A fit's tolerance must lie between {_TIGHTEST:g} and {_LOOSEST:g}, but is {tolerance!r}.")
    return float(tolerance)


def _branch_index(branch: object) -> int | None:
    text = str(branch).strip().lower()
    if branch is None:
        return None
    if text in _BRANCHES:
        return _BRANCHES[text]
    if not (text.isdecimal() and len(text) < 6 and int(text) > 0):
        raise AdomianError(
            f"The branch must be first, last or a state's number from 1 up, but is {branch!r}. States are in the "
            "order of `adomian solve`: the first is the one least changed by the reaction."
        )
    return int(text) - 1


def _branch_name(index: int | None) -> str | None:
    if index is None:
        return None
    names = {each: name for name, each in _BRANCHES.items()}
    return names.get(index, str(index + 1))


def _fit(sampler: Sampler, trial_lines: TrialLines, coordinates: Coordinates, goal: _FitGoal) -> UniformFit:
    vanishing: set[str] = set()
    while True:
        targets = fit_targets(sampler.task.problem, trial_lines.samples, vanishing)
        refinement = Refinement(sampler, coordinates, targets, goal.aim)
        try:
            reached = _refine(refinement, sampler, goal)
        except ReachesZero as error:
            vanishing.add(error.quantity)
        else:
            return _record(sampler, coordinates, targets, refinement, reached)


def _refine(refinement: Refinement, sampler: Sampler, goal: _FitGoal) -> Tolerances:
    reached = None
    try:
        for passes_left, tolerances in zip(range(len(goal.passes), 0, -1), goal.passes, strict=True):
            sampler.expected_growth = _GROWTH ** (passes_left - 0.5)
            if goal.is_demanded or reached is None:
                refinement.refine(tolerances, goal.max_solves)
            elif not _refines_within(refinement, tolerances, _AFFORDABLE * goal.max_solves):
                tolerances = _tighten_quantities(refinement, sampler, reached, goal)
                break
            reached = tolerances
        sampler.expected_growth = 1.0
        refinement.verify(tolerances, goal.max_solves)
    except OutOfSolves as roughness:
        best = f"It reached about {reached}, unchecked" if reached else f"It did not even reach {_LOOSEST:g}"
        raise ConvergenceError(
            f"The tolerance {goal.aim} was not reached within {goal.max_solves} solves: {roughness}. "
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


def _refines_within(refinement: Refinement, tolerances: Tolerances, limit: float) -> bool:
    with suppress(OutOfSolves):
        refinement.refine(tolerances, limit)
        return True
    return False


def _tighten_quantities(refinement: Refinement, sampler: Sampler, reached: Tolerances, goal: _FitGoal) -> Tolerances:
    """Tighten the quantities alone, since it is often just a profile's moving front that is costly."""
    refinement.aim = replace(goal.aim, profiles=reached.profiles)
    refinement.refine(reached, goal.max_solves)  # for the cells that were just cut
    limit = sampler.cost + _FOR_QUANTITIES * goal.max_solves
    for later_pass in goal.passes[goal.passes.index(reached) :]:
        tolerances = replace(later_pass, profiles=reached.profiles)
        if not _refines_within(refinement, tolerances, limit):
            refinement.refine(reached, goal.max_solves)
            break
        reached = tolerances
    return reached


def _record(
    sampler: Sampler, coordinates: Coordinates, targets: list[FitTarget], refinement: Refinement, reached: Tolerances
) -> UniformFit:
    task, checked, samples = sampler.task, refinement.checked.values(), sampler.samples
    functions = []
    for index, target in enumerate(targets):
        reaches_floor = any(target.unit(cell.samples) <= target.floor for cell in refinement.cells)
        floor = target.floor if reaches_floor else 0.0
        error, table = max(each.errors[index] for each in checked), refinement.table(index)
        functions.append(
            Fitted(target.name, target.is_profile, target.sign, floor, target.tolerance(reached), error, table)
        )
    if warned := [sample.point for sample in samples if sample.has_warning]:
        message = f"The solver may have missed a state{task.at(min(warned))}. See `adomian solve` there."
        warnings.warn(message, RuntimeWarning, stacklevel=5)
    return UniformFit(
        problem=task.problem,
        ranges=_ranges(task.problem),
        held=task.held,
        coordinates=coordinates,
        functions=tuple(functions),
        branch=_branch_name(task.branch),
        jumps=refinement.jumps,
        is_proven=all(sample.is_proven for sample in samples),
        cells=len(refinement.cells),
        solves=len(samples),
        checks=sum(each.count for each in checked),
    )
