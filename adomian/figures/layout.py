"""From a request to the panels of a figure."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from matplotlib.axes import Axes

from adomian.errors import AdomianError
from adomian.figures.canvas import figure_of_panels, journal_style
from adomian.figures.choices import free_parameters, read_curves, scale_of, telling_values
from adomian.figures.labels import show_title
from adomian.figures.lines import Curve, draw_curves, draw_profiles
from adomian.figures.maps import draw_error_map, draw_surface
from adomian.figures.scales import Scale
from adomian.figures.study import Study
from adomian.printing import as_text
from adomian.problem import Jet, PointValue, Problem

_POINTS = {"profile": 0, "curve": 31, "error": 25, "surface": 25}  # along an axis, for each kind
_MOST_ACROSS = 2


@dataclass(frozen=True)
class Request:
    problem: Problem
    held: Mapping[str, object]
    against: Mapping[str, object]
    curves: object
    log: bool | None


@dataclass(frozen=True)
class Panel:
    kind: str
    subject: sp.Expr
    scales: Sequence[Scale]
    curves: Sequence[Curve]
    held: Mapping[str, object]

    @property
    def varied(self) -> list[str]:
        return [*(scale.name for scale in self.scales), *self.curves[0].setting]


def overview(request: Request) -> list[Panel]:
    """Each unknown for a few values of the first parameter, and the first quantity against that parameter."""
    problem, curves = request.problem, request.curves
    free = free_parameters(problem, ())[:1]
    if not curves and free and free[0] not in request.held:
        scale = scale_of(problem, free[0], None, request.log)
        curves = {free[0]: telling_values(scale.parameter, scale)}
    panels = [_panel(replace(request, curves=curves), Jet.of(name), "profile") for name in problem.unknowns]
    taken = read_curves(problem, request.curves)[0].setting
    if problem.quantities and (free := free_parameters(problem, taken)[:1]):
        held = {name: value for name, value in request.held.items() if name not in free}
        panels.append(_panel(replace(request, held=held), None, "curve"))
    return panels


def side_by_side(request: Request, subject: sp.Expr | None, kind: str | None, panels: object) -> list[Panel]:
    """One panel for each value in `panels`."""
    settings = [each.setting for each in read_curves(request.problem, panels, "panels")]
    _refuse_two_roles([*request.held, *settings[0]])
    return [_panel(replace(request, held={**request.held, **setting}), subject, kind) for setting in settings]


def _refuse_two_roles(names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise AdomianError(f"{name} has two roles. Use it for an axis, or the curves, or the panels, or set it.")


def _panel(request: Request, subject: sp.Expr | None, kind: str | None) -> Panel:
    problem, curves = request.problem, read_curves(request.problem, request.curves)
    if kind not in (None, *_POINTS):
        raise AdomianError(f"The kind of figure is one of {', '.join(_POINTS)}, but got {kind!r}.")
    if subject is None:
        subject = _usual_subject(problem, kind or ("error" if len(request.against) > 1 else "curve"))
    is_profile = isinstance(subject, Jet)
    kind = kind or {0: "profile" if is_profile else "curve", 1: "surface" if is_profile else "curve"}.get(
        len(request.against), "error"
    )
    if kind == ("curve" if is_profile else "profile"):
        example = f"a quantity, or a value such as {as_text(_usual_subject(problem, 'curve'))}"
        raise AdomianError(f"A {kind} shows {example if is_profile else 'an unknown'}, but got {as_text(subject)}.")
    if kind in ("error", "surface") and curves[0].setting:
        raise AdomianError(f"A figure of the kind {kind!r} has no curves. Give the parameter one value instead.")
    count = {"profile": 0, "curve": 1, "error": 2, "surface": 1 if is_profile else 2}[kind]
    others = free_parameters(problem, [*request.against, *request.held, *curves[0].setting])
    against = {**request.against, **dict.fromkeys(others[: max(count - len(request.against), 0)])}
    if len(against) != count:
        raise AdomianError(
            f"A figure of the kind {kind!r} shows {as_text(subject)} against {count} parameter{'s' * (count != 1)}, "
            f"but has {', '.join(against) or 'none'}. Choose with --against NAME=LOW:HIGH, or against=."
        )
    chosen = Panel(
        kind, subject, [scale_of(problem, *axis, request.log) for axis in against.items()], curves, request.held
    )
    _refuse_two_roles([*chosen.varied, *request.held])
    return chosen


def _usual_subject(problem: Problem, kind: str) -> sp.Expr:
    unknown, (left, right) = problem.unknowns[0], problem.interval
    if kind != "profile" and problem.quantities:
        return sp.Symbol(next(iter(problem.quantities)))
    if kind != "curve":
        return Jet.of(unknown)
    stated = {values.pop() for c in problem.conditions if len(values := c.residual.atoms(PointValue)) == 1}
    points = (left, right, (left + right) / 2) if right is not None else (left,)
    choices = [PointValue(unknown, 0, point) for point in points]
    return next((value for value in choices if value not in stated), choices[-1])


def drawn(
    panels: Sequence[Panel], study_of: Callable[[Panel], Study], axes: Any, title: str, points: int | None
) -> Any:
    """A new figure, or the one that holds `axes`."""
    if axes is not None and (not isinstance(axes, Axes) or panels[1:]):
        raise AdomianError("`axes` takes one matplotlib Axes, for a figure of one panel.")
    if axes is not None and (axes.name == "3d") != (panels[0].kind == "surface"):
        raise AdomianError("A surface needs axes made with projection='3d', and the other figures need plain ones.")
    columns = min(len(panels), _MOST_ACROSS)
    rows = -(-len(panels) // columns)
    figure, failures = figure_of_panels(rows, columns) if axes is None else axes.figure, []
    with journal_style():
        for place, each in enumerate(panels, start=1):
            projection = "3d" if each.kind == "surface" else None
            study = study_of(each)
            _draw(axes or figure.add_subplot(rows, columns, place, projection=projection), each, study, points)
            failures += study.failures
        if title:
            show_title(figure, title)
    if failures:
        count = f"{len(failures)} point{'s' * bool(failures[1:])}"
        warnings.warn(f"The figure may lack states at {count}. The first: {failures[0]}", RuntimeWarning, stacklevel=3)
    return figure


def _draw(axes: Any, panel: Panel, study: Study, points: int | None) -> None:
    points = points or _POINTS[panel.kind]
    if panel.kind == "profile":
        draw_profiles(axes, study, panel.curves)
    elif panel.kind == "curve":
        draw_curves(axes, study, panel.scales[0], panel.curves, points)
    else:
        (draw_error_map if panel.kind == "error" else draw_surface)(axes, study, panel.scales, points)
