"""Read the domain: from its own key, or from the ', 0 < x < 1' that papers print after an equation."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue, Relation
from adomian.expressions.names import checked_name, shown, suggestion
from adomian.problem.fields import Interval
from adomian.problem.keys import named
from adomian.problem.parsing.formulas import Formula
from adomian.problem.parsing.scope import Scope

_LONGEST_TAIL = 100  # characters in which a stated interval is looked for
_OPENING = r"(?:[,;]|\\q?quad|\s(?=for\s))(?:\s|\\q?quad|\\[,; ]|\\text\{\s*for\s*\}|for\s)*"
_LESS = r"\s*(?:<=?|≤|⩽|\\le(?:q|qslant)?(?![a-z]))\s*"
_GREATER = r"\s*(?:>=?|≥|⩾|\\ge(?:q|qslant)?(?![a-z]))\s*"
_END, _NAME = r"[^,;<>=]+?", r"[^\s,;<>=]+?"
_STATED_INTERVALS = [
    re.compile(rf"{_OPENING}{pattern}[\s.,$]*$")
    for pattern in (
        rf"(?P<left>{_END}){_LESS}(?P<variable>{_NAME}){_LESS}(?P<right>{_END})",
        rf"(?P<variable>{_NAME})\s*(?:∈|\\in\b|\sin\s)\s*[(\[](?P<left>{_END}),(?P<right>{_END})[)\]]",
        rf"(?P<variable>{_NAME}){_GREATER}(?P<left>{_END})(?P<right>)",
    )
]


class StatedInterval(NamedTuple):
    variable: str
    left: str
    right: str  # empty for x > 0


def split_stated_interval(equation: object) -> tuple[object, StatedInterval | None]:
    """An equation without the interval that follows it, and that interval."""
    if isinstance(equation, str):
        for pattern in _STATED_INTERVALS:
            if match := pattern.search(equation, max(0, len(equation) - _LONGEST_TAIL)):
                variable = checked_name(match["variable"], "the variable")
                return equation[: match.start()], StatedInterval(variable, match["left"], match["right"])
    return equation, None


def read_domain(given: object, scope: Scope) -> dict[str, Interval]:
    """The interval of each unknown, from two ends or from a table of them."""
    if not isinstance(given, Mapping):
        return dict.fromkeys(scope.unknowns, _read_ends(given, scope))
    table = named(given, "domain", "an unknown")
    for name in table.keys() - scope.unknowns:
        raise AdomianError(f"`domain` names {name}, which is not an unknown.{suggestion(name, scope.unknowns)}")
    if missing := [unknown for unknown in scope.unknowns if unknown not in table]:
        raise AdomianError(f"`domain` gives no interval for {', '.join(missing)}. Add {missing[0]} = [0, 1].")
    return {unknown: _read_ends(table[unknown], scope) for unknown in scope.unknowns}


def stated_domain(stated: Sequence[tuple[Sequence[Relation], StatedInterval]], scope: Scope) -> dict[str, Interval]:
    """One stated interval holds for all unknowns. Different ones are layers, each for its equations' unknowns."""
    if not stated:
        return {}
    intervals = [_read_stated(interval, scope) for _, interval in stated]
    if len(set(intervals)) == 1:
        return dict.fromkeys(scope.unknowns, intervals[0])
    domain: dict[str, Interval] = {}
    for (equations, _), (left, right) in zip(stated, intervals, strict=True):
        interval = (left, sp.oo if right is None else right)
        for unknown in {jet.unknown for equation in equations for jet in equation.residual.atoms(Jet)}:
            if domain.setdefault(unknown, interval) != interval:
                raise AdomianError(f"{unknown} is given two intervals. Give each layer its own unknown.")
    if missing := [unknown for unknown in scope.unknowns if unknown not in domain]:
        raise AdomianError(f"Some equations state their layer, but that of {missing[0]} does not. State it there too.")
    return {unknown: domain[unknown] for unknown in scope.unknowns}


def _read_stated(stated: StatedInterval, scope: Scope) -> Interval:
    return _read_end(stated.left, scope), _read_end(stated.right, scope) if stated.right else None


def _read_ends(given: object, scope: Scope) -> Interval:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise AdomianError(f"The domain must be its two ends, as in [0, 5], but is {shown(given)}.")
    return _read_end(given[0], scope), _read_end(given[1], scope)


def _read_end(given: object, scope: Scope) -> sp.Expr:
    end = Formula.of(given, "domain", scope.declared).point(scope)
    if end.has(Jet, PointValue, scope.x):
        raise AdomianError("The ends of the domain must be numbers or formulas in the parameters.")
    return end
