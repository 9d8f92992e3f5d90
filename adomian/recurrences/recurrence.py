"""The recurrence behind the power-series solver, in symbols."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from adomian.appendix.notebook import aligned
from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.recurrences.report import latex_recurrence, notebook_rows, rule_lines, text_recurrence
from adomian.recurrences.symbolic import PowerSeries, power_series
from adomian.report.blocks import Block, Preformatted
from adomian.report.displays import FRAGMENT_WIDTH, STANDALONE_WIDTH, Displays
from adomian.report.metrics import in_points
from adomian.report.rendering import Folder
from adomian.report.result import Result
from adomian.solver.equations.models import beyond_one_interval, check_problem
from adomian.solver.request import given_values

HIGHEST_ORDER = 16  # the coefficients of a nonlinear rate grow very quickly
_NO_OBSTACLE = ("a half-line",)  # its far condition only fixes an open constant


@dataclass(frozen=True, repr=False)
class Recurrence(Result):
    """Each unknown is the sum of `coefficients[unknown][k]` (x - origin)^k, in terms of the open `constants`."""

    problem: Problem
    _series: PowerSeries

    @property
    def origin(self) -> sp.Expr:
        return self.problem.restore(self._series.origin)

    @property
    def constants(self) -> tuple[sp.Symbol, ...]:
        return self._series.constants

    @property
    def coefficients(self) -> dict[str, list[sp.Expr]]:
        return {name: list(map(self.problem.restore, terms)) for name, terms in self._series.coefficients.items()}

    def to_latex(
        self,
        *,
        standalone: bool = True,
        line_width: float | str | None = None,
        label_prefix: str = "recurrence",
        templates: Folder = None,
    ) -> str:
        """The recurrence as a paper would print it.

        Args:
            standalone: a whole document; if False, a section for \\input that needs only amsmath.
            line_width: in points, or text such as "8.6cm".
            label_prefix: what every label starts with.
            templates: a folder whose templates replace the built-in ones.
        """
        default = STANDALONE_WIDTH if standalone else FRAGMENT_WIDTH
        displays = Displays(default if line_width is None else in_points(line_width), label_prefix)
        return latex_recurrence(self.problem, self._series, displays, standalone=standalone, templates=templates)

    def _latex(self, line_width: float | str, label_prefix: str, templates: Folder, *, is_section: bool) -> str:
        return self.to_latex(standalone=False, line_width=line_width, label_prefix=label_prefix, templates=templates)

    def _blocks(self) -> list[Block]:
        return [Preformatted(text_recurrence(self.problem, self._series))]

    def _data(self) -> dict[str, object]:
        series = self._series
        return {
            "origin": series.origin,
            "constants": series.constants,
            "series": {unknown: str(letter) for unknown, letter in series.series.items()},
            "rules": rule_lines(series),
            "coefficients": series.coefficients,
            "remaining": series.remaining,
        }

    def __repr__(self) -> str:
        constants = ", ".join(map(str, self.constants)) or "no constant"
        return f"<Recurrence about {self.problem.variable} = {self.origin}, with {constants} left open>"

    def _repr_latex_(self) -> str:
        return aligned(notebook_rows(self._series))


def recurrence(
    problem: Problem,
    order: int = 4,
    *,
    fixed: Mapping[Any, object] | None = None,
    values: Mapping[Any, object] | None = None,
) -> Recurrence:
    """The recurrence for the Taylor coefficients of the solution, and the first of them.

    Args:
        problem: the problem.
        order: the last coefficient to work out.
        fixed: parameters to turn into numbers. The others stay symbols.
        values: another name for `fixed`.
    """
    check_problem(problem)
    if extensions := [name for name in beyond_one_interval(problem) if name not in _NO_OBSTACLE]:
        raise AdomianError(f"The recurrence cannot be written for {' or '.join(extensions)}. Use solve for the states.")
    if isinstance(order, bool) or not isinstance(order, int) or not 0 <= order <= HIGHEST_ORDER:
        raise AdomianError(
            f"The order must be a whole number from 0 to {HIGHEST_ORDER}, but is {order!r}. "
            "The pieces of a solved state hold more coefficients, as numbers."
        )
    problem = problem.fix(given_values(values, fixed))
    return Recurrence(problem, power_series(problem, order))
