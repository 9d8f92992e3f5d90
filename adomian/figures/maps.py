"""Figures over two axes: the error of a closed form, and a surface."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from adomian.figures.labels import literal, show_held
from adomian.figures.marks import UNTRUSTED, Pen, error_label, show_legend
from adomian.figures.scales import Scale
from adomian.figures.study import Setting, Study
from adomian.problem import Parameter

_DECADES = 8  # of error that the colours span, up to an error of one
_HATCH = "////"
_WIRES = 7


def draw_error_map(axes: Axes, study: Study, scales: Sequence[Scale], points: int) -> None:
    across, up = (scale.grid(points) for scale in scales)
    settings = _settings(scales, across, up)
    errors = study.errors(settings, study.states_at_each(settings)).reshape(points, points)
    limit = math.log10(study.tolerance)
    levels = np.arange(min(-_DECADES, math.floor(limit) - 2), 1)
    exponents = np.log10(np.clip(errors, 10.0 ** (levels[0] - 1), 1e6 * max(1, study.tolerance)))
    filled = axes.contourf(across, up, exponents, levels, cmap="viridis", extend="both")
    bar = axes.figure.colorbar(filled, ax=axes, ticks=levels[::-2], format="$10^{{{x:.0f}}}$")
    bar.set_label(f"relative error of ${study.symbol}$" + (f", {literal(study.form.label)}" if study.form else ""))
    key = [Patch(facecolor="white", edgecolor="black", linewidth=0.6, hatch=_HATCH, label=error_label(study))]
    if np.nanmax(exponents) > limit:
        axes.contourf(across, up, exponents, [limit, np.inf], colors="none", hatches=[_HATCH])
    if np.nanmin(exponents) < limit < np.nanmax(exponents):
        axes.contour(across, up, exponents, [limit], colors="black", linewidths=1.0, linestyles="-")
    if np.isnan(errors).any():
        key.append(Patch(facecolor="white", edgecolor="black", linewidth=0.6, label="no state found"))
    scales[0].apply(axes, "x")
    scales[1].apply(axes, "y")
    show_held(axes, study, [scale.name for scale in scales])
    show_legend(axes, [], key)


def draw_surface(axes: Any, study: Study, scales: Sequence[Scale], points: int) -> None:
    """The true surface, with the closed form as wires. A profile's first axis is the position."""
    sheet = _profile_sheet if study.is_profile else _quantity_sheet
    shown, (across, up, truth, closed, errors), has_several = sheet(study, scales, points)
    across, up = shown[0].along(across), shown[1].along(up)
    pale = ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0.45, 1, 128)))
    axes.computed_zorder = False  # the wires lie in the surface, and must not sink below it
    axes.plot_surface(across, up, truth, cmap=pale, antialiased=False, linewidth=0, rstride=1, cstride=1, zorder=1)
    low, high = np.nanmin(truth), np.nanmax(truth)
    margin = 0.05 * (high - low or abs(high) or 1.0)
    closed = np.where((closed >= low - margin) & (closed <= high + margin), closed, np.nan)
    wires = np.unique(np.linspace(0, points - 1, _WIRES).round().astype(int))
    for wire in (*(np.s_[index, :] for index in wires), *(np.s_[:, index] for index in wires)):
        Pen("black", "").closed_form(axes, across[wire], closed[wire], errors[wire] <= study.tolerance, up[wire])
    for line in axes.lines:
        line.set_linewidth(0.7)
    for scale, axis in zip(shown, (axes.xaxis, axes.yaxis), strict=True):
        values, labels = scale.ticks()
        axis.set_ticks(scale.along(values), labels)
        axis.set_label_text(scale.label)
    _frame(axes, study, truth, (low - margin, high + margin))
    show_held(axes, study, [scale.name for scale in scales])
    key: list[Any] = [Patch(color=pale(0.5), label="first steady state" if has_several else "true solution")]
    if study.form:
        key.append(Line2D([], [], color="black", linewidth=0.7, label=literal(study.form.label)))
        key.append(Line2D([], [], color="black", linewidth=0.7, linestyle=UNTRUSTED, label=error_label(study)))
    show_legend(axes, [], key)


def _frame(axes: Any, study: Study, truth: np.ndarray, limits: tuple[float, float]) -> None:
    """Look from the lowest corner, so that the surface hides nothing of itself."""
    corners = {-125: truth[0, 0], -55: truth[0, -1], 55: truth[-1, -1], 125: truth[-1, 0]}
    axes.view_init(elev=24, azim=min(corners, key=lambda angle: np.nan_to_num(corners[angle], nan=np.inf)))
    axes.set_zlim(*limits)
    axes.set_zlabel(f"${study.symbol}$")
    axes.set_box_aspect((1, 1, 0.72), zoom=1.0)
    axes.grid(visible=False)
    axes.tick_params(pad=-1, labelsize=8)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.set_pane_color((1, 1, 1, 0))
        axis.set_rotate_label(False)
        axis.labelpad = -3


Sheet = tuple[Sequence[Scale], Sequence[np.ndarray], bool]


def _quantity_sheet(study: Study, scales: Sequence[Scale], points: int) -> Sheet:
    grids = [scale.grid(points) for scale in scales]
    settings = _settings(scales, *grids)
    found = study.states_at_each(settings)
    truth = np.array([states[0][study.name] if states else np.nan for states in found])
    flat = (truth, study.closed(settings), study.errors(settings, [states[:1] for states in found]))
    sheets = [*np.meshgrid(*grids), *(each.reshape(points, points) for each in flat)]
    return scales, sheets, any(states[1:] for states in found)


def _profile_sheet(study: Study, scales: Sequence[Scale], points: int) -> Sheet:
    (scale,) = scales
    grid = scale.grid(points)
    settings = [{scale.name: at} for at in grid.tolist()]
    found = study.states_at_each(settings)
    x, truth, closed = np.full((3, points, points), np.nan)
    for row, (setting, states) in enumerate(zip(settings, found, strict=True)):
        if states:
            x[row] = np.linspace(*states[0].interval, points)
            truth[row], closed[row] = states[0][study.name](x[row]), study.closed([setting], x[row])
    errors = study.errors(settings, [states[:1] for states in found])
    position = Scale(Parameter(study.problem.variable.name), np.nanmin(x), np.nanmax(x), is_logarithmic=False)
    sheets = np.broadcast_arrays(x, grid[:, None], truth, closed, errors[:, None])
    return (position, scale), sheets, any(states[1:] for states in found)


def _settings(scales: Sequence[Scale], across: np.ndarray, up: np.ndarray) -> list[Setting]:
    return [{scales[0].name: a, scales[1].name: b} for b in up.tolist() for a in across.tolist()]
