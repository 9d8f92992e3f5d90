"""The recurrence behind the power-series solver, in symbols."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from adomian.appendix.notebook import aligned
from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.recurrences.report import latex_recurrence, notebook_rows, text_recurrence
from adomian.recurrences.symbolic import PowerSeries, power_series
from adomian.report.displays import FRAGMENT_WIDTH, STANDALONE_WIDTH, Displays
from adomian.report.metrics import in_points
from adomian.report.rendering import Folder
from adomian.solver.equations.model import check_problem

HIGHEST_ORDER = 16  # the coefficients of a nonlinear rate grow very quickly


@dataclass(frozen=True, repr=False)
class Recurrence:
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

    def to_text(self) -> str:
        return text_recurrence(self.problem, self._series)

    def to_latex(
        self,
        *,
        standalone: bool = True,
        line_width: float | str | None = None,
        label_prefix: str = "recurrence",
        templates: Folder = None,
    ) -> str:
        """A whole document, or a section for \\input that needs only amsmath."""
        default = STANDALONE_WIDTH if standalone else FRAGMENT_WIDTH
        displays = Displays(default if line_width is None else in_points(line_width), label_prefix)
        return latex_recurrence(self.problem, self._series, displays, standalone=standalone, templates=templates)

    def __repr__(self) -> str:
        constants = ", ".join(map(str, self.constants)) or "no constant"
        return f"<Recurrence about {self.problem.variable} = {self.origin}, with {constants} left open>"

    def _repr_latex_(self) -> str:
        return aligned(notebook_rows(self._series))


def recurrence(problem: Problem, order: int = 4, *, fixed: Mapping[Any, object] | None = None) -> Recurrence:
    """The recurrence for the Taylor coefficients, and those up to `order`. `fixed` turns parameters into numbers."""
    check_problem(problem)
    if isinstance(order, bool) or not isinstance(order, int) or not 0 <= order <= HIGHEST_ORDER:
        raise AdomianError(
            f"The order must be a whole number from 0 to {HIGHEST_ORDER}, but is {order!r}. "
            "The pieces of a solved state hold more coefficients, as numbers."
        )
    problem = problem.fix(fixed)
    return Recurrence(problem, power_series(problem, order))
