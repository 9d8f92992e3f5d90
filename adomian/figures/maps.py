"""Figures over two axes: the error of a formula, and a surface."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d import Axes3D  # type: ignore[import-untyped]

from adomian.comparison.measures import Array
from adomian.figures.labels import axis_label, literal, show_held
from adomian.figures.legends import error_label, show_legend
from adomian.figures.marks import DOTTED, Pen
from adomian.figures.panel_data import Overrides, PanelData
from adomian.figures.scales import AxisScale
from adomian.printing import as_latex
from adomian.problem import Parameter

_DECADES = 8  # of error that the colours span, up to an error of one
_HATCH = "////"
_WIRES, _WIRE_WIDTH = 7, 0.7


@dataclass(frozen=True)
class _Surface:
    """Arrays of one shape, whose columns run along the first scale and whose rows along the second."""

    scales: Sequence[AxisScale]
    across: Array
    up: Array
    truth: Array
    formula: Array
    errors: Array
    has_several_states: bool


def draw_error_map(axes: Axes, data: PanelData, scales: Sequence[AxisScale], samples: int) -> None:
    across, up = (scale.grid(samples) for scale in scales)
    points = _grid_points(scales, across, up)
    data.solve_all(points)
    errors = data.errors(points).reshape(samples, samples)
    limit = math.log10(data.tolerance)
    levels = np.arange(min(-_DECADES, math.floor(limit) - 2), 1)
    exponents = np.log10(np.clip(errors, 10.0 ** (levels[0] - 1), 1e6 * max(1, data.tolerance)))
    filled = axes.contourf(across, up, exponents, levels, cmap="viridis", extend="both")
    bar = axes.figure.colorbar(filled, ax=axes, ticks=levels[::-2], format="$10^{{{x:.0f}}}$")
    bar.set_label(f"relative error of ${as_latex(data.subject)}$")
    key = [Patch(facecolor="white", edgecolor="black", linewidth=0.6, hatch=_HATCH, label=error_label(data))]
    if np.nanmax(exponents) > limit:
        axes.contourf(across, up, exponents, [limit, np.inf], colors="none", hatches=[_HATCH])
    if np.nanmin(exponents) < limit < np.nanmax(exponents):
        axes.contour(across, up, exponents, [limit], colors="black", linewidths=1.0, linestyles="-")
    if np.isnan(errors).any():
        key.append(Patch(facecolor="white", edgecolor="black", linewidth=0.6, label="no state found"))
    if data.formula:
        key.insert(0, Patch(color=matplotlib.colormaps["viridis"](0.5), label=literal(data.formula.label)))
    scales[0].apply(axes, "x")
    scales[1].apply(axes, "y")
    show_held(axes, data, [scale.name for scale in scales])
    show_legend(axes, [], key)


def draw_surface(axes: Axes3D, data: PanelData, scales: Sequence[AxisScale], samples: int) -> None:
    """The true surface, with the formula as wires. A profile's first axis is the position."""
    if data.is_profile:
        surface = _profile_surface(data, scales[0], samples)
    else:
        surface = _quantity_surface(data, scales, samples)
    across, up, truth = surface.scales[0].along(surface.across), surface.scales[1].along(surface.up), surface.truth
    pale = ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0.45, 1, 128)))
    axes.computed_zorder = False  # the wires lie in the surface, and must not sink below it
    axes.plot_surface(across, up, truth, cmap=pale, antialiased=False, linewidth=0, rstride=1, cstride=1, zorder=1)

    low, high = np.nanmin(truth), np.nanmax(truth)
    margin = 0.05 * (high - low or abs(high) or 1.0)
    in_frame = np.where((surface.formula >= low - margin) & (surface.formula <= high + margin), surface.formula, np.nan)
    for index in np.unique(np.linspace(0, samples - 1, _WIRES).round().astype(int)):
        for wire in (np.s_[index, :], np.s_[:, index]):
            holds = surface.errors[wire] <= data.tolerance
            Pen("black", "").formula(axes, across[wire], in_frame[wire], holds, up[wire])
    for line in axes.lines:
        line.set_linewidth(_WIRE_WIDTH)

    for scale, axis in zip(surface.scales, (axes.xaxis, axes.yaxis), strict=True):
        values, labels = scale.ticks()
        axis.set_ticks(scale.along(values), labels)
        axis.set_label_text(scale.label)
    _frame(axes, data, truth, (low - margin, high + margin))
    show_held(axes, data, [scale.name for scale in scales])
    key: list[Artist] = [
        Patch(color=pale(0.5), label="first steady state" if surface.has_several_states else "true solution")
    ]
    if data.formula:
        key.append(Line2D([], [], color="black", linewidth=_WIRE_WIDTH, label=literal(data.formula.label)))
        key.append(Line2D([], [], color="black", linewidth=_WIRE_WIDTH, linestyle=DOTTED, label=error_label(data)))
    show_legend(axes, [], key)


def _frame(axes: Axes3D, data: PanelData, truth: Array, limits: tuple[float, float]) -> None:
    """Look from the lowest corner, so that the surface hides nothing of itself."""
    corners = {-125: truth[0, 0], -55: truth[0, -1], 55: truth[-1, -1], 125: truth[-1, 0]}
    axes.view_init(elev=24, azim=min(corners, key=lambda angle: np.nan_to_num(corners[angle], nan=np.inf)))
    axes.set_zlim(*limits)
    axes.set_zlabel(axis_label(data.subject, data.problem.unit_of(data.subject)))
    axes.set_box_aspect((1, 1, 0.72), zoom=1.0)
    axes.grid(visible=False)
    axes.tick_params(pad=-1, labelsize=8)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.set_pane_color((1, 1, 1, 0))
        axis.set_rotate_label(False)
        axis.labelpad = -3


def _quantity_surface(data: PanelData, scales: Sequence[AxisScale], samples: int) -> _Surface:
    across, up = (scale.grid(samples) for scale in scales)
    points = _grid_points(scales, across, up)
    found = data.solve_all(points)
    truth = np.array([each.states[0][data.name] if each.states else np.nan for each in found])
    return _Surface(
        scales,
        *np.meshgrid(across, up),
        truth=truth.reshape(samples, samples),
        formula=data.formula_at(points).reshape(samples, samples),
        errors=data.errors(points, first_state_only=True).reshape(samples, samples),
        has_several_states=any(len(each.states) > 1 for each in found),
    )


def _profile_surface(data: PanelData, scale: AxisScale, samples: int) -> _Surface:
    grid = scale.grid(samples)
    points = [{scale.name: at} for at in grid.tolist()]
    found = data.solve_all(points)
    x, truth, formula = np.full((3, samples, samples), np.nan)
    for row, interval in enumerate(data.drawn_intervals(found)):
        if found[row].states:
            x[row] = np.linspace(*interval, samples)
            truth[row] = found[row].states[0][data.name](x[row])
            formula[row] = data.formula_along(points[row], x[row])
    variable = Parameter(data.problem.variable.name, unit=data.problem.unit_of(data.problem.variable))
    return _Surface(
        (AxisScale(variable, np.nanmin(x), np.nanmax(x), is_logarithmic=False), scale),
        across=x,
        up=np.broadcast_to(grid[:, None], x.shape),
        truth=truth,
        formula=formula,
        errors=np.broadcast_to(data.errors(points, first_state_only=True)[:, None], x.shape),
        has_several_states=any(len(each.states) > 1 for each in found),
    )


def _grid_points(scales: Sequence[AxisScale], across: Array, up: Array) -> list[Overrides]:
    return [{scales[0].name: a, scales[1].name: b} for b in up.tolist() for a in across.tolist()]
