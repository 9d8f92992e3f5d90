"""`plot`: a closed form beside the true solution."""

import warnings
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from numbers import Integral
from typing import TYPE_CHECKING, Any

import sympy as sp

from adomian.algebra.budget import checked_order
from adomian.approximants.approximate import Approximant
from adomian.codegen.python.generated import GeneratedSeries
from adomian.comparison.reference import checked_tolerance
from adomian.derivation.derive import Derivation, derive
from adomian.errors import AdomianError
from adomian.figures.study import ClosedForm, Setting, Study
from adomian.figures.subjects import formula_form, read_subject, series_form
from adomian.printing import as_text
from adomian.problem import Jet, PointValue, Problem
from adomian.problem.keys import named

if TYPE_CHECKING:
    from adomian.figures.canvas import JournalFigure
    from adomian.figures.layout import Panel

_MOST_POINTS = 1000


def plot(
    subject: Problem | Derivation,
    name: object = None,
    *,
    kind: str | None = None,
    against: object = None,
    curves: Mapping[Any, object] | None = None,
    panels: Mapping[Any, object] | None = None,
    values: Mapping[Any, object] | None = None,
    order: int | None = None,
    formula: object = None,
    label: str | None = None,
    tolerance: float = 0.01,
    log: bool | None = None,
    points: int | None = None,
    title: str | None = None,
    axes: Any = None,
    progress: Callable[[int, int], None] | None = None,
) -> "JournalFigure":
    """A matplotlib Figure of the series beside the true solution. It is dotted where its error is above `tolerance`.

    `name` is an unknown, a quantity or a value such as "U(0)". `kind` is "profile", "curve", "error" or "surface",
    and follows from the rest if left out; with neither, the figure is an overview. `against` names the parameters
    on the axes, or maps them to their ends. `curves` and `panels` are as {"alpha": [0.1, 1]}, and `values` holds
    other parameters. `formula`, as text, SymPy or an approximant, is drawn for the series, under `label`.
    """
    require_matplotlib()
    from adomian.figures import choices, layout

    _check_options(subject, order, points)
    problem, tolerance = subject if isinstance(subject, Problem) else subject.problem, checked_tolerance(tolerance)
    held = named({} if values is None else values, "values", "a parameter")
    request = layout.Request(problem, held, choices.read_axes(against), curves, log)
    name = formula.name if name is None and isinstance(formula, Approximant) else name
    if all(choice is None for choice in (name, kind, against, panels, formula, axes)):
        chosen, title = layout.overview(request), problem.title if title is None else title
    else:
        chosen = layout.side_by_side(request, None if name is None else read_subject(problem, name), kind, panels)

    def study_of(panel: "Panel") -> Study:
        ends = {scale.name: scale.high for scale in panel.scales}
        studied = _in_si_units(problem, ends)
        numbers = studied.values({**panel.held, **panel.curves[0].setting, **ends})
        form = _series(subject, order, panel, numbers) if formula is None else _formula(problem, formula, panel.subject)
        form = form if form is None or label is None else replace(form, label=str(label))
        return Study(studied, panel.subject, panel.held, form, tolerance, progress)

    return layout.drawn(chosen, study_of, axes, str(title or ""), points)


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise AdomianError("Figures need matplotlib, which is not installed. Install it with: pip install matplotlib")


def _check_options(subject: object, order: object, points: object) -> None:
    if not isinstance(subject, Problem | Derivation):
        raise AdomianError(f"plot takes a Problem or a Derivation, but got a {type(subject).__name__}.")
    if order is not None and checked_order(order) != getattr(subject, "order", order):
        raise AdomianError(f"The derivation is not of order {order}. Leave the order out, or pass the problem.")
    if points is not None and not (isinstance(points, Integral) and 3 <= int(points) <= _MOST_POINTS):
        raise AdomianError(f"An axis takes a whole number of points from 3 to {_MOST_POINTS}, but got {points!r}.")


def _in_si_units(problem: Problem, axes: Mapping[str, float]) -> Problem:
    """A physical constant takes bare numbers only once its value has been given in SI units."""
    constants = problem.dimensional
    return problem.fix({name: f"{at!r} {constants[name].unit}" for name, at in axes.items() if name in constants})


def _series(subject: Problem | Derivation, order: int | None, panel: "Panel", numbers: Setting) -> ClosedForm | None:
    try:
        derivation = subject if isinstance(subject, Derivation) else _derived(subject, order, numbers, panel.varied)
    except AdomianError as error:
        if panel.kind == "error" or order is not None:
            raise
        message = f"Only the true solution is drawn, since there is no series. {error}"
        warnings.warn(message, RuntimeWarning, stacklevel=5)
        return None
    series = GeneratedSeries(derivation.lambdify(), derivation.problem)
    return series_form(series, panel.subject, derivation.problem.variable.name)


def _derived(problem: Problem, order: int | None, numbers: Setting, varied: Collection[str]) -> Derivation:
    """With numbers for what does not vary, which is quicker, and may make a power analytic."""
    order = 2 if order is None else order
    steady = [p.name for p in problem.parameters.values() if p.name not in varied and p.definition is None]
    with suppress(AdomianError):  # a quantity may be 0/0 at these numbers
        return derive(problem, order, fixed={name: numbers[name] for name in steady})
    return derive(problem, order)


def _formula(problem: Problem, formula: object, subject: sp.Expr) -> ClosedForm:
    if isinstance(formula, Approximant):
        if formula.name != as_text(subject):
            raise AdomianError(f"The approximant is one of {formula.name}, but the figure shows {as_text(subject)}.")
        expression, label = formula._entry.form.for_numbers(), formula.title.replace("Pade", "Padé")
    else:
        expression, label = problem.read(formula), "formula"
    allowed = [*problem.parameters, *[problem.variable.name] * isinstance(subject, Jet)]
    if expression.has(Jet, PointValue) or not {symbol.name for symbol in expression.free_symbols} <= set(allowed):
        raise AdomianError(f"A formula for {as_text(subject)} may hold only {', '.join(allowed) or 'numbers'}.")
    return formula_form(expression, label)
