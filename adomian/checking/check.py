"""`check` and its report."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from adomian.algebra.budget import checked_order
from adomian.checking.examination import examine
from adomian.checking.findings import CheckFindings
from adomian.checking.report import check_blocks, check_rows
from adomian.codegen.python.generated import GeneratedSeries
from adomian.comparison.reference import Setting, checked_tolerance
from adomian.derivation.derive import Derivation, derive
from adomian.errors import AdomianError
from adomian.problem import Problem, exact_number
from adomian.report.blocks import Block
from adomian.report.data import public_fields
from adomian.report.result import Result
from adomian.report.spreadsheets import as_csv
from adomian.report.text import in_text

_MOST_POINTS = 1000


def check(
    series: Derivation | Problem,
    order: int | None = None,
    *,
    values: Mapping[Any, object] | None = None,
    points: Iterable[object] | None = None,
    tolerance: float = 0.01,
    max_order: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "CheckReport":
    """Compare a derivation, or a problem's series of that `order` (2 if left out), with the true solution.

    `values` replace the problem's own. `points` are the positions in the table. `tolerance` is a relative error.
    The lowest order that meets it is sought up to `max_order`, or else as far as is quick, which is 60 at most.
    """
    tolerance, positions = checked_tolerance(tolerance), _read_points(points)
    max_order = None if max_order is None else checked_order(max_order)
    if not isinstance(series, Derivation | Problem):
        raise AdomianError(
            f"check takes a Derivation or a Problem, but got a {type(series).__name__}. Use adomian.load for a file."
        )
    problem = series if isinstance(series, Problem) else series.problem
    if problem.laws:
        raise AdomianError(
            f"The rate law {problem.laws[0]} is unspecified, so there are no numbers to check. Write it out."
        )
    reach = max(positions) if positions and (max(positions) - problem.interval[0]).is_positive else None
    setting = Setting.of(problem, values, reach)
    if isinstance(series, Problem):
        series = derive(problem, 2 if order is None else order)
    elif order is not None and order != series.order:
        raise AdomianError(
            f"The derivation is of order {series.order}, not {order!r}. Leave the order out, or pass the problem."
        )
    findings = examine(
        series._decomposition,
        GeneratedSeries(series.lambdify(), problem),
        setting,
        points=positions and [float(position) for position in positions],
        tolerance=tolerance,
        max_order=max_order,
        progress=progress or (lambda done, total: None),
    )
    return CheckReport(**vars(findings))


def _read_points(points: Iterable[object] | None) -> list[sp.Expr] | None:
    if points is None:
        return None
    given = list(points) if isinstance(points, Iterable) and not isinstance(points, str) else []
    if not 1 <= len(given) <= _MOST_POINTS:
        raise AdomianError(f"The points are a list of 1 to {_MOST_POINTS} positions, such as [0, 0.5, 1].")
    return [exact_number(point, "a point") for point in given]


@dataclass(frozen=True, repr=False)
class CheckReport(Result, CheckFindings):
    """The findings of `check`. Errors are relative and are fractions, so 0.01 is 1%."""

    @property
    def passed(self) -> bool:
        """Whether every profile and quantity is within the tolerance, at the values."""
        return (math.inf if self.error is None else self.error) <= self.tolerance

    @property
    def remarks(self) -> tuple[str, ...]:
        return tuple(map(in_text, self._remarks))

    def _preamble(self) -> list[Block]:
        return [(self.title,)] if self.title else []

    def to_csv(self, table: str = "values") -> str:
        """The table "values", "orders" or "region", with all digits."""
        return as_csv(check_rows(self, table))

    _template = "check"

    def _data(self) -> Mapping[str, object]:
        return public_fields(self) | {"remarks": self.remarks, "passed": self.passed}

    def _label(self) -> str:
        return ""

    def _blocks(self) -> list[Block]:
        return check_blocks(self)
