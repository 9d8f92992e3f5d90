"""What is drawn beside the true solution: a series under any scheme, an approximant, or the user's own formula."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import sympy as sp

from adomian.approximants.result import Approximant
from adomian.codegen.python.generated import GeneratedSeries
from adomian.comparison.balls import value_at
from adomian.comparison.measures import Array
from adomian.comparison.setting import ExactValues, rounded
from adomian.derivation.derive import derive
from adomian.derivation.result import Derivation
from adomian.errors import AdomianError
from adomian.figures.panel_data import DrawnFormula, NamedArrays
from adomian.printing import as_text
from adomian.problem import DefiniteIntegral, Jet, PointValue, Problem


@dataclass(frozen=True)
class SeriesChoice:
    """The arguments of `derive` that were given."""

    problem: Problem
    keywords: Mapping[str, object]

    def derived(self, values: ExactValues, spans: Mapping[str, tuple[float, float]]) -> Derivation:
        """With `values` for what does not vary, which is quicker, and may make a power analytic.

        What varies gets its span in the figure as its range, since that is what "auto" chooses for.
        """
        parameters = dict(self.problem.parameters)
        steady = {
            name: values[name] for name, each in parameters.items() if name not in spans and each.definition is None
        }
        for name in parameters.keys() & spans.keys():
            low, high = map(rounded, spans[name])
            parameters[name] = replace(parameters[name], value=values[name], range=(low, high) if low < high else None)
        problem = self.problem.changed(parameters=parameters)
        with suppress(AdomianError):  # a quantity may be 0/0 at these numbers
            return derive(problem, fixed=steady, **self.keywords)  # type: ignore[arg-type]
        return derive(problem, **self.keywords)  # type: ignore[arg-type]


def drawn_series(derivation: Derivation, subject: sp.Expr) -> DrawnFormula:
    series = GeneratedSeries(derivation.lambdify(), derivation.problem)

    def evaluate(arguments: NamedArrays) -> Array:
        if isinstance(subject, Jet):
            positions = arguments[derivation.problem.variable.name]
        elif isinstance(subject, PointValue):
            positions = _values(subject.point, arguments)
        else:
            return series.quantity(subject.name, arguments)
        return series.profile(subject.unknown, positions, arguments, subject.order)

    return DrawnFormula(_series_label(derivation), evaluate)


def _series_label(derivation: Derivation) -> str:
    parts = ["shifted series" if derivation.scheme == "shifted" else "series", f"order {derivation.order}"]
    if derivation.control is not None and derivation.control.is_number:
        parts.append(f"h = {float(derivation.control):.3g}")
    if derivation.pade is not None:
        parts.append("Padé")
    return ", ".join(parts)


def drawn_formula(problem: Problem, formula: object, subject: sp.Expr) -> DrawnFormula:
    """`formula` is text, SymPy or an approximant."""
    if isinstance(formula, Approximant):
        if formula.name != as_text(subject):
            raise AdomianError(f"The approximant is one of {formula.name}, but the figure shows {as_text(subject)}.")
        expression, label = formula._entry.form.for_numbers(), formula.title.replace("Pade", "Padé")
    else:
        expression, label = problem.read(formula, special_functions=True), "formula"
    allowed = list(problem.parameters)
    if isinstance(subject, Jet):
        allowed.append(problem.variable.name)
    has_unknowns = expression.has(Jet, PointValue, DefiniteIntegral)
    if has_unknowns or not {symbol.name for symbol in expression.free_symbols} <= set(allowed):
        raise AdomianError(f"A formula for {as_text(subject)} may hold only {', '.join(allowed) or 'numbers'}.")
    return DrawnFormula(label, partial(_values, expression))


def _values(expression: sp.Expr, arguments: NamedArrays) -> Array:
    if not arguments:
        return np.array([value_at(expression, {})])
    rows = np.column_stack(np.broadcast_arrays(*arguments.values())).tolist()
    return np.array([value_at(expression, dict(zip(arguments, row, strict=True))) for row in rows])
