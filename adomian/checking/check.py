"""`check` and its report."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from adomian.algebra.budget import DEFAULT_MEGABYTES, DEFAULT_SECONDS, checked_order
from adomian.checking.examination import Examination
from adomian.checking.findings import CheckFindings
from adomian.checking.report import check_blocks, check_rows
from adomian.codegen.python.generated import GeneratedSeries
from adomian.comparison.measures import checked_tolerance
from adomian.comparison.report import ComparisonReport
from adomian.comparison.setting import OperatingPoint, merged_values
from adomian.derivation.derive import derive
from adomian.derivation.result import Derivation
from adomian.errors import AdomianError
from adomian.problem import Problem, exact_number
from adomian.report.blocks import Block
from adomian.report.spreadsheets import as_csv

_MOST_POSITIONS = 1000


def check(
    series: Derivation | Problem,
    order: int | None = None,
    *,
    values: Mapping[Any, object] | None = None,
    fixed: Mapping[Any, object] | None = None,
    positions: Iterable[object] | None = None,
    points: Iterable[object] | None = None,
    tolerance: float = 0.01,
    max_order: int | None = None,
    scheme: str | None = None,
    shift: object = None,
    control: object = None,
    pade: bool = False,
    start: object = None,
    max_seconds: float = DEFAULT_SECONDS,
    max_megabytes: float = DEFAULT_MEGABYTES,
    progress: Callable[[int, int], None] | None = None,
) -> "CheckReport":
    """Compare a series with the true solution.

    Args:
        series: a derivation, or a problem, whose series is then derived.
        order: of the series of a problem; by default that of `derive`.
        values: numbers for parameters, in place of the problem's own. `fixed` means the same.
        positions: where the profiles are tabulated. `points` means the same.
        tolerance: the relative error to meet, such as 0.01 for 1%.
        max_order: how far to seek the lowest order that meets it; by default as far as is quick.
        scheme, shift, control, pade, start, max_seconds, max_megabytes: as for `derive`, if `series` is a problem.
        progress: called with (done, total) as the series is derived, and again as its region is scanned.
    """
    if not isinstance(series, Derivation | Problem):
        raise AdomianError(
            f"check takes a Derivation or a Problem, but got a {type(series).__name__}. Use adomian.load for a file."
        )
    tolerance, table_positions = checked_tolerance(tolerance), _read_positions(positions, points)
    max_order = None if max_order is None else checked_order(max_order)
    problem = series if isinstance(series, Problem) else series.problem
    if problem.laws:
        raise AdomianError(
            f"The rate law {problem.laws[0]} is unspecified, so there are no numbers to check. Write it out."
        )
    overrides = merged_values(values, fixed)
    choices = {"scheme": scheme, "shift": shift, "control": control, "pade": pade or None, "start": start}
    chosen: dict[str, Any] = {name: choice for name, choice in choices.items() if choice is not None}
    if isinstance(series, Problem):
        chosen |= {} if order is None else {"order": order}
        chosen_for = _held_at(problem, overrides) if "auto" in (scheme, control) else problem
        series = derive(chosen_for, max_seconds=max_seconds, max_megabytes=max_megabytes, progress=progress, **chosen)
    elif order is not None and order != series.order:
        raise AdomianError(
            f"The derivation is of order {series.order}, not {order!r}. Leave the order out, or pass the problem."
        )
    elif chosen:
        raise AdomianError(f"The series is already derived, so it takes no {next(iter(chosen))}. Pass the problem.")
    if series.problem.parameters.keys() != problem.parameters.keys():
        problem = series.problem  # it has gained a control parameter
    point = OperatingPoint.of(problem, overrides, _right_end(problem, table_positions))
    examination = Examination(series._decomposition, GeneratedSeries(series.lambdify(), problem), point, tolerance)
    numbers = None if table_positions is None else [float(position) for position in table_positions]
    return CheckReport(**vars(examination.findings(numbers, max_order, progress or (lambda done, total: None))))


def _read_positions(positions: Iterable[object] | None, points: Iterable[object] | None) -> list[sp.Expr] | None:
    if positions is not None and points is not None:
        raise AdomianError("`positions` and `points` mean the same. Give one of them.")
    asked = points if positions is None else positions
    if asked is None:
        return None
    given = list(asked) if isinstance(asked, Iterable) and not isinstance(asked, str) else []
    if not 1 <= len(given) <= _MOST_POSITIONS:
        raise AdomianError(f"The positions are a list of 1 to {_MOST_POSITIONS} numbers, such as [0, 0.5, 1].")
    return [exact_number(position, "a position") for position in given]


def _held_at(problem: Problem, overrides: Mapping[str, object]) -> Problem:
    """With these values in place of ranges, so that an automatic choice suits the values that are checked."""
    if not overrides:
        return problem
    point = OperatingPoint.of(problem, overrides)
    held = {
        name: replace(problem.parameters[name], value=point.values[name], range=None, definition=None, typed="")
        for name in point.given
    }
    return problem.changed(parameters={**problem.parameters, **held})


def _right_end(problem: Problem, positions: list[sp.Expr] | None) -> sp.Expr | None:
    """An initial value problem with no domain is followed to the last position."""
    if positions and (max(positions) - problem.interval[0]).is_positive:
        return max(positions)
    return None


@dataclass(frozen=True, repr=False)
class CheckReport(ComparisonReport, CheckFindings):
    """The findings of `check`. Errors are relative and are fractions, so 0.01 is 1%."""

    _template = "check"

    @property
    def passed(self) -> bool:
        """Whether every profile and quantity is within the tolerance, at the values."""
        return self.error is not None and self.error <= self.tolerance

    def to_csv(self, table: str = "values") -> str:
        """One `table` with all its digits: "values", "orders" or "region"."""
        return as_csv(check_rows(self, table))

    def _blocks(self) -> list[Block]:
        return check_blocks(self)

    def _data(self) -> Mapping[str, object]:
        return {**super()._data(), "passed": self.passed}

    def _label(self) -> str:
        return ""  # its section is labelled PREFIX:accuracy
