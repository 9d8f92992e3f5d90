"""What an audit finds."""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from adomian.problem import Relation
from adomian.report.blocks import Phrase


@dataclass(frozen=True)
class ConditionTest:
    """`miss` is the left side less the right, at the values. A condition on another unknown is "not tested"."""

    condition: Relation
    outcome: Literal["holds", "holds to rounding", "holds to its order", "fails", "not tested"]
    miss: float | None = None


@dataclass(frozen=True)
class WrongTerm:
    """Both terms include their `power`, which is None if it is no one power. With `at` they are numbers there."""

    power: sp.Expr | None
    claimed: sp.Expr
    right: sp.Expr
    at: dict[str, float] | None = None


@dataclass(frozen=True)
class TermAgreement:
    """A formula against the true series in `small`, whose names count together if there are several.

    It is right up to the power `order` of these, or None if its first term is wrong. With no `small`, the series is
    the Adomian series itself, and `order` counts components.
    """

    small: tuple[sp.Expr, ...]
    order: int | None
    wrong: WrongTerm | None
    is_rounded: bool = False  # whether its decimals are right only as rounded ones
    adomian_order: int | None = None  # that of the partial sum which it equals
    incomplete: sp.Expr | None = None  # the first of its powers that later components still add to
    method: str = ""  # in words, if it is a sum of another scheme than the classic one


@dataclass(frozen=True)
class WorstError:
    """The largest relative error among `points` sets of values, and where it is."""

    error: float
    values: dict[str, float]
    position: float | None
    claimed: float
    true: float
    points: int
    ranges: dict[str, tuple[float, float]]


@dataclass(frozen=True)
class AuditFindings:
    """A truncated series is judged by its `terms`, and any other form by its `worst` error."""

    title: str
    variable: str
    name: sp.Expr
    formula: sp.Expr
    passed: bool
    is_series: bool
    tolerance: float
    conditions: tuple[ConditionTest, ...]
    terms: TermAgreement | None
    worst: WorstError | None
    _remarks: tuple[Phrase, ...]
    units: dict[str, str] = field(default_factory=dict)  # SI, of the names that have one
    _problem_text: str = ""
