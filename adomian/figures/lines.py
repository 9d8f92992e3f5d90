"""Profiles, and a quantity against a parameter with all its branches."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from adomian.comparison.measures import Array, relative_error
from adomian.errors import AdomianError
from adomian.figures.labels import axis_label, show_held
from adomian.figures.legends import line_key, show_legend
from adomian.figures.marks import Pen, frame_on_truth, pens
from adomian.figures.panel_data import Overrides, PanelData
from adomian.figures.scales import AxisScale
from adomian.solver import trace

_SMOOTH = 241  # points of a line
_DOTS = 11
_MOST_DOTS = 16
_SPIKE = 1.5  # tolerances, by which a point of the line must stand out to be judged by itself
_MOST_SPIKES = 8
_HALVINGS = 4  # of the step in which a line turns from solid to dotted


@dataclass(frozen=True)
class FigureCurve:
    overrides: Overrides
    label: str


def draw_profiles(axes: Axes, data: PanelData, curves: Sequence[FigureCurve]) -> None:
    points = [curve.overrides for curve in curves]
    found = data.solve_all(points)
    errors = data.errors(points)
    intervals = data.drawn_intervals(found)
    labels = []
    for index, (curve, pen) in enumerate(zip(curves, pens(len(curves)), strict=True)):
        states = found[index].states
        if not states:
            labels.append(f"{curve.label} (no state found)")
            continue
        labels.append(curve.label)
        x, dots = np.linspace(*intervals[index], _SMOOTH), np.linspace(*intervals[index], _DOTS)
        formula, truths = data.formula_along(curve.overrides, x), [state[data.name](x) for state in states]
        # A narrow pole may show on the line, and yet miss the positions that the error is taken at.
        holds = errors[index] <= data.tolerance and any(
            relative_error(formula, truth) <= _SPIKE * data.tolerance for truth in truths
        )
        for state, truth in zip(states, truths, strict=True):
            pen.dots(axes, dots, state[data.name](dots))
            if len(states) > 1 or not holds:
                pen.branch(axes, x, truth)
        pen.formula(axes, x, formula, holds)
    axes.margins(x=0.015)
    axes.set_xlabel(axis_label(data.problem.variable, data.problem.unit_of(data.problem.variable)))
    _finish(axes, data, labels, list(points[0]))


def draw_curves(axes: Axes, data: PanelData, scale: AxisScale, curves: Sequence[FigureCurve], samples: int) -> None:
    grid, smooth = scale.grid(samples), scale.grid(_SMOOTH)
    data.solve_all([point for curve in curves for point in _along(curve, scale, grid)])
    dotted = grid[:: math.ceil(samples / _MOST_DOTS)]
    for curve, pen in zip(curves, pens(len(curves)), strict=True):
        dots = []
        for at, point in zip(dotted, _along(curve, scale, dotted), strict=True):
            dots += [(at, state[data.name]) for state in data.truth(point).states]
        pen.dots(axes, [at for at, _ in dots], [value for _, value in dots])
        _draw_branches(axes, data, scale, curve, pen)
        if data.formula:
            # The control changes no true value, so it costs nothing to judge every point of its line.
            on_grid = smooth if scale.name == data.control else np.union1d(grid, _spikes(data, scale, curve))
            judged, holds = _where_formula_holds(data, scale, curve, on_grid)
            x = np.union1d(smooth, judged)
            pen.formula(axes, x, data.formula_at(_along(curve, scale, x)), np.interp(x, judged, holds) == 1)
    scale.apply(axes, "x")
    _finish(axes, data, [curve.label for curve in curves], [scale.name, *curves[0].overrides])


def _along(curve: FigureCurve, scale: AxisScale, values: Array) -> list[Overrides]:
    return [{**curve.overrides, scale.name: at} for at in values.tolist()]


def _spikes(data: PanelData, scale: AxisScale, curve: FigureCurve) -> Array:
    """Where the line stands out from its neighbours, as at a pole between two points of the grid."""
    x = scale.grid(_SMOOTH)
    y = data.formula_at(_along(curve, scale, x))
    with np.errstate(all="ignore"):
        prominence = np.nan_to_num(np.abs((y[:-2] + y[2:]) / (2 * y[1:-1]) - 1))
    most_prominent = np.argsort(-prominence)[:_MOST_SPIKES]
    return x[1:-1][most_prominent[prominence[most_prominent] > _SPIKE * data.tolerance]]


def _where_formula_holds(
    data: PanelData, scale: AxisScale, curve: FigureCurve, grid: Array
) -> tuple[list[float], list[bool]]:
    """The grid, made finer where the answer changes, and the answer at each of its points."""
    on_grid = data.errors(_along(curve, scale, grid)) <= data.tolerance
    holds = dict(zip(grid.tolist(), on_grid.tolist(), strict=True))
    for index in np.flatnonzero(on_grid[1:] != on_grid[:-1]):
        left, right = grid[index : index + 2].tolist()
        for _ in range(_HALVINGS):
            middle = (left + right) / 2
            holds[middle] = bool(data.errors([{**curve.overrides, scale.name: middle}])[0] <= data.tolerance)
            if holds[middle] == holds[left]:
                left = middle
            else:
                right = middle
    judged = sorted(holds)
    return judged, [holds[at] for at in judged]


def _draw_branches(axes: Axes, data: PanelData, scale: AxisScale, curve: FigureCurve, pen: Pen) -> None:
    """From the low end, and if that branch does not get across, from the high end too."""
    if scale.name == data.control:
        for state in data.truth(curve.overrides).states:
            pen.branch(axes, scale.grid(_DOTS), np.full(_DOTS, state[data.name]))
        return
    for ends in ((scale.low, scale.high), (scale.high, scale.low)):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RuntimeWarning)  # the dots go on where a trace ends
                branch = trace(data.problem, scale.name, ends, {**data.held, **curve.overrides})
            pen.branch(axes, branch.values, branch[data.name])
        except AdomianError:
            continue
        if branch.values[-1] == ends[1]:
            return


def _finish(axes: Axes, data: PanelData, labels: Sequence[str], varied: Sequence[str]) -> None:
    axes.set_ylabel(axis_label(data.subject, data.problem.unit_of(data.subject)))
    frame_on_truth(axes)
    show_held(axes, data, varied)
    show_legend(axes, list(zip(pens(len(labels)), labels, strict=True)), line_key(axes, data))
