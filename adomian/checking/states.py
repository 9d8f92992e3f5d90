"""Which steady state a series is compared with, and what the reader should know of that."""

from collections.abc import Iterator, Mapping

import numpy as np
import sympy as sp

from adomian.comparison.balls import by_symbol, real_value
from adomian.comparison.measures import Array, relative_error
from adomian.comparison.series import SeriesValues
from adomian.comparison.truth import CLOSE, TrueStates, true_value
from adomian.problem import Jet
from adomian.report.blocks import Phrase
from adomian.solver import SteadyState


def compared_state(truth: TrueStates, series: SeriesValues, positions: Mapping[str, Array]) -> SteadyState | None:
    """The state on which the series settles. If it settles on none, nearness is an accident.

    It is then the first that is not negative, since the solver lists first the state that the reaction changes least,
    and that is where the series starts from.
    """
    if len(truth.states) < 2:
        return next(iter(truth.states), None)
    if series.last_order < 2:
        return truth.plausible_states[0]
    sums = np.concatenate([series.sums(Jet.of(name), at) for name, at in positions.items()], axis=1)
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.nan_to_num(np.abs(np.diff(sums, axis=0)).max(axis=1), nan=np.inf)
    around = np.maximum(steps[:-1], steps[1:])  # the steps to each sum, and on from it
    settled = sums[1 + int(around.argmin())]

    def distance(state: SteadyState) -> float:
        return relative_error(settled, np.concatenate([state[name](at) for name, at in positions.items()]))

    nearest = min(truth.states, key=distance)
    has_settled = around.min() <= CLOSE * np.abs(settled).max()
    return nearest if has_settled and distance(nearest) <= CLOSE else truth.plausible_states[0]


def state_remarks(truth: TrueStates, state: SteadyState | None) -> Iterator[Phrase]:
    yield from ((warning,) for warning in truth.warnings)
    if truth.failure:
        yield (f"There are no true values to compare with. {truth.failure}",)
        return
    if state is None:
        yield ("No steady state was found at these values, so the series approximates nothing here.",)
        return
    if len(truth.states) > 1:
        number = truth.states.index(state) + 1
        yield (
            f"There are {len(truth.states)} steady states. "
            f"The series is compared with number {number} in the solver's list, and says nothing of the others.",
        )
    if state.dead_core:
        start, end = map(float, state.dead_core)
        yield ("The true state has a dead core from ", start, " to ", end, ", which no such series can show.")
    for name in state.problem.quantities:
        true = true_value(state, name)
        if true is None:
            yield (sp.Symbol(name), " has no finite true value, so its error is not counted.")
        elif true == 0:
            yield (sp.Symbol(name), " is zero, or too small for a double, so its error is absolute and not relative.")


def sign_remarks(
    series: SeriesValues, truth: TrueStates, state: SteadyState | None, positions: Mapping[str, Array]
) -> Iterator[Phrase]:
    problem = series.derived.problem
    for expression in problem.nonnegative:
        unknown = min(jet.unknown for jet in expression.atoms(Jet))
        lowest = float(series.along(expression, positions[unknown]).min())
        if lowest < 0:
            yield ("The series makes ", expression, " negative, down to ", lowest, ".")
    if state is None or problem.initial_point is not None:
        return
    for jet in map(Jet.of, problem.unknowns):
        lowest = float(truth.profile(state, jet).values.min())
        if truth.is_negative(state, jet) and series.value(jet, positions[jet.unknown], order=0).min() > 0:
            yield (
                *("In the true state ", jet, " falls to ", lowest, ". "),
                "If it is a concentration or an absolute temperature, that state is not physical.",
            )


def assumption_remarks(series: SeriesValues) -> Iterator[Phrase]:
    for assumption in series.derived.assumptions:
        if real_value(assumption, by_symbol(series.values) | series.meanings) < 0:
            yield ("The series was derived for ", assumption, " above zero, which it is not at these values.")


def zero_remarks(zero_unknowns: list[str]) -> Iterator[Phrase]:
    for name in zero_unknowns:
        yield (
            *("The series of ", Jet.of(name), " is identically zero, so it can describe only a trivial state. "),
            "For any other, choose a start that is not zero (--start).",
        )
