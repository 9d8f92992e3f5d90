"""What a figure can show, and the closed forms that can stand for it."""

from types import ModuleType

import numpy as np
import sympy as sp

from adomian.accuracy.approximants.precise import Precise
from adomian.errors import AdomianError
from adomian.export.figures.study import ClosedForm, Numbers
from adomian.export.python.names import function_name
from adomian.problem import Jet, PointValue, Problem
from adomian.problem.names import spelled, suggestion
from adomian.problem.printing import as_text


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


def series_form(module: ModuleType, derived: Problem, subject: sp.Expr) -> ClosedForm:
    """By the generated module, whose warnings are off because the figure shows the true error."""
    is_quantity = not isinstance(subject, Jet | PointValue)
    name = function_name(subject.name) if is_quantity else function_name(subject.unknown, "_prime" * subject.order)

    def evaluate(numbers: Numbers) -> np.ndarray:
        arguments = [numbers[parameter] for parameter in derived.parameters]
        if isinstance(subject, PointValue):
            arguments.insert(0, formula_form(subject.point, "").evaluate(numbers))
        elif isinstance(subject, Jet):
            arguments.insert(0, numbers[derived.variable.name])
        return getattr(module, name)(*arguments, check=False)

    return ClosedForm(f"series, order {module.ORDER}", evaluate)


def formula_form(expression: sp.Expr, label: str) -> ClosedForm:
    formula = Precise(expression)

    def evaluate(numbers: Numbers) -> np.ndarray:
        rows = zip(*(array.tolist() for array in np.broadcast_arrays(np.zeros(1), *numbers.values())), strict=True)
        return np.array([formula(dict(zip(numbers, row[1:], strict=True))) for row in rows])

    return ClosedForm(label, evaluate)
