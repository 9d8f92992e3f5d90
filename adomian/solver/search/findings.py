"""The states found so far. None gets in unless it is accurate, admissible and new."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product

from adomian.solver.equations.case import Case
from adomian.solver.marching.piecewise import Step, distance, horner
from adomian.solver.marching.solution import NotConverged, Refiner, Solution
from adomian.solver.series.arithmetic import UNDEFINED

_RETRY_DIGITS = 14  # with the guard digits, enough for a state that doubles cannot pin down
_MOST_RETRIES = 4
_FEW_STATES = 6  # beyond these, states are members of an endless family and not worth a retry
_SAME = 1e-9  # the distance below which two states are one
_CONSTRAINT_SAMPLES = 32  # in each piece


@dataclass(frozen=True)
class FoundState:
    solution: Solution
    refine: Refiner


@dataclass
class SearchCoverage:
    """Where a method looked, and where it may have missed a state."""

    ranges: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, other: "SearchCoverage") -> None:
        self.ranges += other.ranges
        self.warnings += other.warnings


class FoundStates:
    """`has_rejected` says whether a solution broke `nonnegative`."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.states: list[FoundState] = []
        self.has_rejected = False
        self._retries = 0

    def __len__(self) -> int:
        return len(self.states)

    def __iter__(self) -> Iterator[FoundState]:
        return iter(self.states)

    def offer(self, solution: Solution, refine: Refiner, *, may_retry: bool = True) -> bool:
        """False if the solution is too inaccurate to be judged, even after a retry with more digits."""
        if not solution.error <= self.case.accuracy:
            retried = self._retried(refine) if may_retry else None
            if retried is None:
                return False
            solution = retried
        if not is_admissible(self.case, solution):
            self.has_rejected = True
        elif not self.holds(solution):
            self.states.append(FoundState(solution, refine))
        return True

    def holds(self, solution: Solution) -> bool:
        return any(self._is_same(known.solution, solution) for known in self)

    def forget(self, solution: Solution) -> None:
        self.states = [known for known in self if not self._is_same(known.solution, solution)]

    def passes_through(self, step: Step) -> bool:
        """Whether a known state has the same jets at the start of this step."""
        profiles = (known.solution.profile for known in self)
        return any(distance([step.first_state], [p.state(step.ends[0])], p.sizes(self.case)) < 1e-7 for p in profiles)

    def _is_same(self, first: Solution, second: Solution) -> bool:
        case = self.case
        return distance(first.profile.samples(case), second.profile.samples(case), first.profile.sizes(case)) < _SAME

    def _retried(self, refine: Refiner) -> Solution | None:
        self._retries += 1
        if self._retries <= _MOST_RETRIES and len(self) <= _FEW_STATES:
            with suppress(NotConverged):
                solution = refine(self.case.with_digits(_RETRY_DIGITS))
                if solution.error < self.case.accuracy:
                    return solution.in_doubles()
        return None


def is_admissible(case: Case, solution: Solution) -> bool:
    """Whether `nonnegative` holds, to within the error."""
    profile, slack = solution.profile, 1e-14 + 10 * solution.error
    for j in case.model.bounded:
        lowest = profile.lowest_negative(j)
        if lowest and lowest < -slack * max(profile.sizes(case)[j], 1e-6 * case.scales[j]):
            return False
    if not case.model.constraints:
        return True
    constraints, rows = case.model.constraint_values.on(case.arithmetic), []
    for step, sample in product(profile.steps, range(_CONSTRAINT_SAMPLES + 1)):
        t = step.reach * sample / _CONSTRAINT_SAMPLES
        with suppress(*UNDEFINED):
            x = step.anchor + step.offset + step.scale * t
            rows.append(constraints(x, *(horner(series, t) for series in step.series), *case.parameters))
    return all(min(column) >= -slack * max(*map(abs, column), case.scales[0]) for column in zip(*rows, strict=True))
