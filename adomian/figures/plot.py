"""`plot`: a closed form beside the true solution."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib.util import find_spec
from numbers import Integral
from typing import TYPE_CHECKING, Any, cast

from adomian.algebra.budget import checked_order
from adomian.approximants.result import Approximant
from adomian.comparison.measures import checked_tolerance
from adomian.comparison.setting import merged_values
from adomian.derivation.result import Derivation
from adomian.errors import AdomianError
from adomian.expressions.names import spelled
from adomian.figures.control import control_name, with_control
from adomian.figures.formulas import SeriesChoice, drawn_formula, drawn_series
from adomian.figures.panel_data import DrawnFormula, PanelData
from adomian.figures.subjects import read_subject
from adomian.problem import Jet, Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from adomian.figures.canvas import JournalFigure
    from adomian.figures.panels import Panel

_MOST_SAMPLES = 1000


def plot(
    subject: Problem | Derivation,
    name: object = None,
    *,
    kind: str | None = None,
    against: object = None,
    curves: Mapping[Any, object] | None = None,
    panels: Mapping[Any, object] | None = None,
    values: Mapping[Any, object] | None = None,
    fixed: Mapping[Any, object] | None = None,
    order: int | None = None,
    scheme: str | None = None,
    shift: object = None,
    control: object = None,
    pade: bool = False,
    formula: object = None,
    label: str | None = None,
    tolerance: float = 0.01,
    log: bool | None = None,
    samples: int | None = None,
    points: int | None = None,
    title: str | None = None,
    axes: "Axes | None" = None,
    progress: Callable[[int, int], None] | None = None,
) -> "JournalFigure":
    """A matplotlib Figure of the series beside the true solution. With no choices, it is an overview.

    Args:
        subject: a problem, or a derivation whose series is to be drawn.
        name: an unknown, a quantity, or a value such as "U(0)".
        kind: "profile", "curve", "error", "surface", or "control" for the result against h. It follows from the rest
            if left out.
        against: the parameters on the axes, as names or as a mapping to their ends.
        curves: values of one parameter, as in {"alpha": [0.1, 1]}, with a curve for each.
        panels: the same, with a panel for each.
        values: numbers for other parameters.
        fixed: the same as `values`.
        order: of the series, as for `derive`.
        scheme: as for `derive`.
        shift: as for `derive`.
        control: as for `derive`. With a name, and no other role for it, the result is drawn against it.
        pade: as for `derive`.
        formula: text, SymPy or an approximant, to draw in place of the series.
        label: what the key calls the series or formula.
        tolerance: the relative error above which its line is dotted.
        log: whether the parameters' axes are logarithmic. By default, those of wide ranges are.
        samples: at how many values along an axis to solve.
        points: the same as `samples`.
        title: plain text above the figure.
        axes: your own matplotlib axes to draw in.
        progress: called with the points solved for a panel, and their total.
    """
    require_matplotlib()
    from adomian.figures.choices import read_axes
    from adomian.figures.drawing import draw_figure
    from adomian.figures.panels import FigureRequest, overview, read_kind, side_by_side

    samples = points if samples is None else samples
    method = {"scheme": scheme, "shift": shift, "control": control, "pade": pade or None}
    method = {key: value for key, value in method.items() if value is not None}
    _check_options(subject, order, method, formula, samples)
    problem = subject if isinstance(subject, Problem) else subject.problem
    tolerance = checked_tolerance(tolerance)
    held = merged_values(values, fixed)
    on_axes = read_axes(against)
    if name is None and isinstance(formula, Approximant):
        name = formula.name
    shown = None if name is None else read_subject(problem, name)

    roles = [*on_axes, *held, *_names_in(curves), *_names_in(panels)]
    h = None if formula is not None else control_name(subject, control, kind, roles)
    if h is not None:
        problem, method["control"] = with_control(problem, h), h
        if h not in roles and (kind == "control" or not (kind or on_axes or isinstance(shown, Jet))):
            on_axes[h] = None
    if kind == "control":
        if h is None:
            raise AdomianError("A figure against h needs a series in which h is a name. Derive it with control='h'.")
        kind = "curve"
    request = FigureRequest(problem, held, on_axes, curves, log)
    if not on_axes and all(choice is None for choice in (name, kind, panels, formula, axes)):
        chosen = overview(request)
        title = problem.title if title is None else title
    else:
        chosen = side_by_side(request, shown, read_kind(kind), panels)
    if order is not None:
        method["order"] = order

    def data_of(panel: "Panel") -> PanelData:
        in_si = _in_si_units(problem, {scale.name: scale.high for scale in panel.scales})
        drawn: DrawnFormula | None
        if formula is not None:
            drawn = drawn_formula(problem, formula, panel.subject)
        elif isinstance(subject, Derivation):
            drawn = drawn_series(subject, panel.subject)
        else:
            drawn = _series_for(panel, SeriesChoice(subject, method), in_si)
        if drawn is not None and label is not None:
            drawn = replace(drawn, label=str(label))
        return PanelData(in_si, panel.subject, panel.held, drawn, tolerance, h, progress)

    return cast("JournalFigure", draw_figure(chosen, data_of, axes, str(title or ""), samples))


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise AdomianError("Figures need matplotlib, which is not installed. Install it with: pip install matplotlib")


def _check_options(
    subject: object, order: object, method: Mapping[str, object], formula: object, samples: object
) -> None:
    if not isinstance(subject, Problem | Derivation):
        raise AdomianError(f"plot takes a Problem or a Derivation, but got a {type(subject).__name__}.")
    if order is not None and checked_order(order) != getattr(subject, "order", order):
        raise AdomianError(f"The derivation is not of order {order}. Leave the order out, or pass the problem.")
    if method and isinstance(subject, Derivation):
        raise AdomianError(f"A derivation has its scheme already. Leave out {', '.join(method)}, or pass the problem.")
    if method and formula is not None:
        raise AdomianError(f"The formula takes the place of the series. Leave out either it or {', '.join(method)}.")
    if samples is not None and not (isinstance(samples, Integral) and 3 <= int(samples) <= _MOST_SAMPLES):
        raise AdomianError(f"An axis takes a whole number of points from 3 to {_MOST_SAMPLES}, but got {samples!r}.")


def _names_in(choice: object) -> list[str]:
    return [spelled(str(name)) for name in choice] if isinstance(choice, Mapping) else []


def _in_si_units(problem: Problem, axes: Mapping[str, float]) -> Problem:
    """A physical constant takes bare numbers only once its value has been given in SI units."""
    constants = problem.dimensional
    return problem.fix({name: f"{at!r} {constants[name].unit}" for name, at in axes.items() if name in constants})


def _series_for(panel: "Panel", choice: SeriesChoice, problem: Problem) -> DrawnFormula | None:
    """None, with a warning, if there is no series and none was asked for."""
    spans = {scale.name: (scale.low, scale.high) for scale in panel.scales}
    for name in panel.curves[0].overrides:
        on_curves = [problem.in_si(name, curve.overrides[name]) for curve in panel.curves]
        spans[name] = (min(on_curves), max(on_curves))
    values = problem.values(
        {**panel.held, **panel.curves[-1].overrides, **{each.name: each.high for each in panel.scales}}
    )
    try:
        return drawn_series(choice.derived(values, spans), panel.subject)
    except AdomianError as error:
        if panel.kind == "error" or choice.keywords:
            raise
        message = f"Only the true solution is drawn, since there is no series. {error}"
        warnings.warn(message, RuntimeWarning, stacklevel=5)
        return None
