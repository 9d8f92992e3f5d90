"""What a figure can show, and the closed forms that can stand for it."""

from functools import partial

import numpy as np
import sympy as sp

from adomian.codegen.python.generated import GeneratedSeries
from adomian.comparison.balls import value_at
from adomian.errors import AdomianError
from adomian.expressions.names import spelled, suggestion
from adomian.figures.study import ClosedForm, Numbers
from adomian.printing import as_text
from adomian.problem import Jet, PointValue, Problem


def read_subject(problem: Problem, name: object) -> sp.Expr:
    """A quantity as a symbol, a profile or its slope as a jet, or either of these at a point."""
    text, names = spelled(str(getattr(name, "name", name)).strip()), [*problem.quantities, *problem.unknowns]
    if text in problem.quantities:
        return sp.Symbol(text)
    subject = None if text.isidentifier() and text not in names else problem.read(text, "name to plot")
    if not isinstance(subject, Jet | PointValue) or subject.order > 1:
        u = problem.unknowns[0]
        raise AdomianError(
            f"Cannot plot {text!r}.{suggestion(text, names)} Name one of {', '.join(names)}, a slope such as {u}', or "
            f"a value such as {u}({as_text(problem.interval[0])}). Anything else can be put under [quantities]."
        )
    return subject


def series_form(series: GeneratedSeries, subject: sp.Expr, variable: str) -> ClosedForm:
    def evaluate(numbers: Numbers) -> np.ndarray:
        if not isinstance(subject, Jet | PointValue):
            return series.quantity(subject.name, numbers)
        positions = numbers[variable] if isinstance(subject, Jet) else _values(subject.point, numbers)
        return series.profile(subject.unknown, positions, numbers, subject.order)

    return ClosedForm(f"series, order {series.order}", evaluate)


def formula_form(expression: sp.Expr, label: str) -> ClosedForm:
    return ClosedForm(label, partial(_values, expression))


def _values(expression: sp.Expr, numbers: Numbers) -> np.ndarray:
    rows = zip(*(array.tolist() for array in np.broadcast_arrays(np.zeros(1), *numbers.values())), strict=True)
    return np.array([value_at(expression, dict(zip(numbers, row[1:], strict=True))) for row in rows])
