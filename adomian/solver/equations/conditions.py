"""What the conditions say about the state at a single point."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from adomian.expressions.atoms import Jet, PointValue
from adomian.solver.series.routine import Routine


@dataclass(frozen=True)
class StartingPoint:
    """What the conditions at one of the model's points leave open."""

    point: int
    free: tuple[int, ...]  # jets
    state: Routine  # from the free jets and the parameters
    remaining: tuple[int, ...]  # conditions
    is_closed: bool  # no flux: every slope is zero, and the values are free


class IsolatedCondition(NamedTuple):
    """A condition with all jets zero but one. If it is linear, `routine` gives its root; otherwise its residual."""

    jet: int
    is_linear: bool
    routine: Routine


def point_values(jets: Sequence[Jet], point: sp.Expr) -> list[PointValue]:
    return [PointValue(jet.unknown, jet.order, point) for jet in jets]


def eliminate(conditions: Sequence[sp.Expr], here: Sequence[PointValue]) -> tuple[list[sp.Expr], list[int]]:
    """The state at one point, with what its own conditions say put in; and the conditions that are left over."""
    state, remaining = list(here), []
    for index, original in enumerate(conditions):
        if not original.atoms(PointValue) <= set(here):
            remaining.append(index)
            continue
        condition = original.xreplace(dict(zip(here, state, strict=True)))
        highest_first = sorted(condition.atoms(PointValue), key=lambda value: (-value.order, value.unknown))
        linear = [value for value in highest_first if not condition.diff(value).has(PointValue)]
        if linear:
            solved = {linear[0]: _linear_root(condition, linear[0])}
            state = [value.xreplace(solved) for value in state]
        else:
            remaining.append(index)
    return state, remaining


def starting_point(
    point: int, here: Sequence[PointValue], conditions: Sequence[sp.Expr], parameters: Sequence[sp.Symbol]
) -> StartingPoint:
    state, remaining = eliminate(conditions, here)
    free = tuple(j for j, value in enumerate(state) if value == here[j])
    is_closed = all(state[j] == 0 if value.order else j in free for j, value in enumerate(here))
    routine = Routine.of(state, [*(here[j] for j in free), *parameters])
    return StartingPoint(point, free, routine, tuple(remaining), is_closed)


def isolate(condition: sp.Expr, jets: Sequence[Jet], parameters: Sequence[sp.Symbol]) -> list[IsolatedCondition]:
    """For each unknown in a condition, the condition on its lowest derivative alone."""
    values, level = condition.atoms(PointValue), sp.Dummy()
    found = []
    for unknown in sorted({value.unknown for value in values}):
        jet = Jet.of(unknown, min(value.order for value in values if value.unknown == unknown))
        alone = condition.xreplace({value: level if value.jet == jet else sp.S.Zero for value in values})
        if alone.has(level) and not alone.has(sp.nan, sp.zoo, sp.I):
            is_linear = not alone.diff(level).has(level)
            output = _linear_root(alone, level) if is_linear else alone
            found.append(IsolatedCondition(jets.index(jet), is_linear, Routine.of([output], [level, *parameters])))
    return found


def _linear_root(expression: sp.Expr, atom: sp.Expr) -> sp.Expr:
    return -expression.xreplace({atom: sp.S.Zero}) / expression.diff(atom)
