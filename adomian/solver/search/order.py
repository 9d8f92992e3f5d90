"""The order of the states: first the one that the reaction reaches from the feed, then the least changed."""

from adomian.solver.equations.case import Case
from adomian.solver.search.findings import FoundState
from adomian.solver.series.arithmetic import UNDEFINED
from adomian.solver.shooting.routes import Route

_PROBES = (0.04, 0.3, 0.618, 0.96)  # fractions of the interval


def by_change(case: Case, states: list[FoundState]) -> list[FoundState]:
    def change(state: FoundState) -> tuple[float, float]:
        samples = state.solution.profile.samples(case)
        total = sum(abs(jets[j] - case.levels[j]) / case.scales[j] for jets in samples for j in case.model.firsts)
        return _rounded(total), -samples[1][0]  # a state and its negative tie; the one that starts positive is first

    return sorted(states, key=change) if len(states) > 1 else states


def nearest_to_feed(route: Route, states: list[FoundState]) -> FoundState:
    """The state whose centre value is the first that the reaction meets, as it moves away from the feed's value."""
    level, direction = route.case.levels[0], direction_of_reaction(route.case)

    def rank(state: FoundState) -> tuple[bool, float]:
        change = state.solution.profile.state(route.origin)[0] - level
        return direction * change < 0, _rounded(abs(change))

    return min(states, key=rank)


def direction_of_reaction(case: Case) -> int:
    """-1 if the feed is consumed everywhere, 1 if it is produced everywhere, and otherwise 0."""
    try:
        rates = [case.rates(case.left + fraction * case.length, case.levels)[0] for fraction in _PROBES]
    except UNDEFINED:
        return 0
    return (min(rates) < 0) - (max(rates) > 0)


def _rounded(value: float) -> float:
    return float(f"{value:.9g}")
