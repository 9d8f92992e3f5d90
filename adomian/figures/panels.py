"""From a request to the panels of a figure: what each one shows, against what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import sympy as sp

from adomian.errors import AdomianError
from adomian.figures.choices import free_parameters, read_curves, scale_of, telling_values
from adomian.figures.lines import FigureCurve
from adomian.figures.panel_data import Overrides
from adomian.figures.scales import AxisScale
from adomian.figures.subjects import number_names
from adomian.printing import as_text
from adomian.problem import Jet, PointValue, Problem


class PanelKind(StrEnum):
    PROFILE = "profile"
    CURVE = "curve"
    ERROR = "error"
    SURFACE = "surface"


@dataclass(frozen=True)
class FigureRequest:
    problem: Problem
    held: Overrides
    against: Mapping[str, object]
    curves: object
    log: bool | None


@dataclass(frozen=True)
class Panel:
    kind: PanelKind
    subject: sp.Expr
    scales: Sequence[AxisScale]
    curves: Sequence[FigureCurve]
    held: Overrides

    @property
    def varied(self) -> list[str]:
        return [*(scale.name for scale in self.scales), *self.curves[0].overrides]


def read_kind(kind: object) -> PanelKind | None:
    if kind is None:
        return None
    if kind not in list(PanelKind):
        raise AdomianError(f"The kind of figure is one of {', '.join(PanelKind)}, control, but got {kind!r}.")
    return PanelKind(str(kind))


def overview(request: FigureRequest) -> list[Panel]:
    """Each unknown for a few values of the first parameter, and the first quantity against that parameter."""
    problem, for_profiles = request.problem, request
    free = free_parameters(problem, ())
    if not request.curves and free and free[0] not in request.held:
        scale = scale_of(problem, free[0], None, request.log)
        for_profiles = replace(request, curves={free[0]: telling_values(scale.parameter, scale)})
    panels = [_panel(for_profiles, Jet.of(name), PanelKind.PROFILE) for name in problem.unknowns]
    free = free_parameters(problem, read_curves(problem, request.curves)[0].overrides)
    if number_names(problem) and free:
        held = {name: value for name, value in request.held.items() if name != free[0]}
        panels.append(_panel(replace(request, held=held), None, PanelKind.CURVE))
    return panels


def side_by_side(
    request: FigureRequest, subject: sp.Expr | None, kind: PanelKind | None, panels: object
) -> list[Panel]:
    """One panel for each value in `panels`."""
    values = [each.overrides for each in read_curves(request.problem, panels, "panels")]
    _refuse_two_roles([*request.held, *values[0]])
    return [_panel(replace(request, held={**request.held, **value}), subject, kind) for value in values]


def _refuse_two_roles(names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise AdomianError(f"{name} has two roles. Use it for an axis, or the curves, or the panels, or set it.")


def _panel(request: FigureRequest, subject: sp.Expr | None, kind: PanelKind | None) -> Panel:
    problem, curves = request.problem, read_curves(request.problem, request.curves)
    if subject is None:
        subject = _usual_subject(problem, kind or _usual_kind(len(request.against), is_profile=False))
    is_profile = isinstance(subject, Jet)
    kind = kind or _usual_kind(len(request.against), is_profile=is_profile)
    if kind is PanelKind.PROFILE and not is_profile:
        raise AdomianError(f"A profile shows an unknown, but got {as_text(subject)}.")
    if kind is PanelKind.CURVE and is_profile:
        example = as_text(_usual_subject(problem, kind))
        raise AdomianError(f"A curve shows a quantity, or a value such as {example}, but got {as_text(subject)}.")
    if kind in (PanelKind.ERROR, PanelKind.SURFACE) and curves[0].overrides:
        raise AdomianError(f"A figure of the kind '{kind}' has no curves. Give the parameter one value instead.")

    count = _axis_count(kind, is_profile=is_profile)
    others = free_parameters(problem, [*request.against, *request.held, *curves[0].overrides])
    against = {**request.against, **dict.fromkeys(others[: max(count - len(request.against), 0)])}
    if len(against) != count:
        parameters = "1 parameter" if count == 1 else f"{count} parameters"
        raise AdomianError(
            f"A figure of the kind '{kind}' shows {as_text(subject)} against {parameters}, "
            f"but has {', '.join(against) or 'none'}. Choose with --against NAME=LOW:HIGH, or against=."
        )
    scales = [scale_of(problem, name, ends, request.log) for name, ends in against.items()]
    panel = Panel(kind, subject, scales, curves, request.held)
    _refuse_two_roles([*panel.varied, *request.held])
    return panel


def _usual_kind(axes: int, *, is_profile: bool) -> PanelKind:
    if axes > 1:
        return PanelKind.ERROR
    if not is_profile:
        return PanelKind.CURVE
    return PanelKind.SURFACE if axes else PanelKind.PROFILE


def _axis_count(kind: PanelKind, *, is_profile: bool) -> int:
    """How many of the axes are parameters."""
    if kind is PanelKind.PROFILE:
        return 0
    if kind is PanelKind.CURVE or (kind is PanelKind.SURFACE and is_profile):
        return 1
    return 2


def _usual_subject(problem: Problem, kind: PanelKind) -> sp.Expr:
    """The first quantity, or else the first unknown. A curve then takes a value that no condition states."""
    unknown = problem.unknowns[0]
    if kind is not PanelKind.PROFILE and number_names(problem):
        return sp.Symbol(number_names(problem)[0])
    if kind is not PanelKind.CURVE:
        return Jet.of(unknown)
    left, right = problem.intervals[unknown]
    if right is None:
        return PointValue(unknown, 0, left)
    if right == sp.oo:
        choices = [PointValue(unknown, 0, left), PointValue(unknown, 1, left), PointValue(unknown, 0, left + 1)]
    else:
        choices = [PointValue(unknown, 0, point) for point in (left, right, (left + right) / 2)]
    in_conditions = [condition.residual.atoms(PointValue) for condition in problem.conditions]
    return next((value for value in choices if {value} not in in_conditions), choices[-1])
