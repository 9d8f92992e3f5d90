"""The states found so far. None gets in unless it is accurate, admissible and new."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

from adomian.solver.equations.case import Case, working_precision
from adomian.solver.marching.march import horner
from adomian.solver.marching.profile import Solution, distance
from adomian.solver.multiple_shooting.matching import Unsolved
from adomian.solver.series.arithmetic import UNDEFINED
from adomian.solver.shooting.routes import Shot

_RESCUE_DIGITS = 14  # with the guard digits, enough for a state that doubles cannot pin down
_MOST_RESCUES = 4
_FEW_STATES = 6  # beyond these, states are members of an endless family and not worth a rescue

Sharpen = Callable[[Case], Solution | None]


@dataclass(frozen=True)
class Finding:
    """`sharpen` solves for the same state at the precision of the case that it is given."""

    solution: Solution
    sharpen: Sharpen


class Findings(list[Finding]):
    """`precise(digits)` gives the case at more digits."""

    def __init__(self, case: Case, precise: Callable[[int], Case]) -> None:
        super().__init__()
        self._case, self._precise = case, precise
        self._rescues = 0
        self.has_rejected = False

    def offer(self, solution: Solution, sharpen: Sharpen, *, rescue: bool = True) -> bool:
        """False if the solution is too inaccurate to be judged."""
        if not solution.error <= self._case.accuracy:
            if not rescue or (rescued := self._rescue(sharpen)) is None:
                return False
            solution = rescued
        if not is_admissible(self._case, solution):
            self.has_rejected = True
        elif not self.holds(solution):
            self.append(Finding(solution, sharpen))
        return True

    def holds(self, solution: Solution) -> bool:
        return any(self._is_same(known.solution, solution) for known in self)

    def forget(self, solution: Solution) -> None:
        self[:] = [known for known in self if not self._is_same(known.solution, solution)]

    def explains(self, shot: Shot) -> bool:
        """Whether a known state sets out as this shot does."""
        if not shot.steps:
            return False
        first = min(shot.steps, key=lambda step: abs(step.offset))
        start = [[series[0] for series in first.series]]
        profiles = (known.solution.profile for known in self)
        return any(distance(start, [p.state(first.ends[0])], p.sizes(self._case)) < 1e-7 for p in profiles)

    def in_order(self) -> list[Finding]:
        """The state that the reaction has changed least comes first."""
        return sorted(self, key=self._departure) if len(self) > 1 else list(self)

    def _departure(self, finding: Finding) -> tuple[float, float]:
        case = self._case
        samples = finding.solution.profile.samples(case)
        values = [j for j, jet in enumerate(case.model.jets) if jet.order == 0]
        gap = sum(abs(state[j] - case.levels[j]) / case.scales[j] for state in samples for j in values)
        return float(f"{gap:.9g}"), -samples[0][-1]  # a state and its negative tie, and go by their first slope

    def _is_same(self, first: Solution, second: Solution) -> bool:
        case = self._case
        return distance(first.profile.samples(case), second.profile.samples(case), first.profile.sizes(case)) < 1e-9

    def _rescue(self, sharpen: Sharpen) -> Solution | None:
        self._rescues += 1
        if self._rescues > _MOST_RESCUES or len(self) > _FEW_STATES:
            return None
        with working_precision(_RESCUE_DIGITS), suppress(Unsolved):
            solution = sharpen(self._precise(_RESCUE_DIGITS))
            if solution and solution.error < self._case.accuracy:
                core = solution.dead_core and (float(solution.dead_core[0]), float(solution.dead_core[1]))
                return Solution(solution.profile.in_doubles(), float(solution.error) + 1e-15, core)
        return None


def is_admissible(case: Case, solution: Solution) -> bool:
    """Whether `nonnegative` holds, to within the error."""
    profile, slack = solution.profile, 1e-14 + 10 * solution.error
    if any((least := profile.least(j)) and least < -slack * profile.sizes(case)[j] for j in case.model.bounded):
        return False
    if not case.model.constraints:
        return True
    margins, rows = case.model.margins.on(case.arithmetic), []
    for step, share in product(profile.steps, range(33)):
        t = step.reach * share / 32
        with suppress(*UNDEFINED):
            x = step.anchor + step.offset + step.scale * t
            rows.append(margins(x, *(horner(series, t) for series in step.series), *case.parameters))
    return all(min(column) >= -slack * max(*map(abs, column), case.scales[0]) for column in zip(*rows, strict=True))
