"""Profiles, and a quantity against a parameter with all its branches."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from adomian.errors import AdomianError
from adomian.figures.labels import show_held, variable_label
from adomian.figures.marks import Pen, frame_on_truth, line_key, pens, show_legend
from adomian.figures.scales import Scale
from adomian.figures.study import Setting, Study
from adomian.solver import trace

_SMOOTH = 241  # points of a line
_DOTS = 11
_MOST_DOTS = 16
_HALVINGS = 4


@dataclass(frozen=True)
class Curve:
    setting: Setting
    label: str


def draw_profiles(axes: Axes, study: Study, curves: Sequence[Curve]) -> None:
    settings = [curve.setting for curve in curves]
    found = study.states_at_each(settings)
    drawn = []
    for curve, pen, states, error in zip(curves, pens(len(curves)), found, study.errors(settings, found), strict=True):
        drawn.append((pen, curve.label + " (no state found)" * (not states)))
        for state in states:
            x, dots = (np.linspace(*state.interval, count) for count in (_SMOOTH, _DOTS))
            pen.dots(axes, dots, state[study.name](dots))
            if states[1:] or not error <= study.tolerance:
                pen.branch(axes, x, state[study.name](x))
        if states:
            pen.closed_form(axes, x, study.closed([curve.setting], x), error <= study.tolerance)
    axes.margins(x=0.015)
    axes.set_xlabel(variable_label(study.problem))
    _finish(axes, study, drawn, list(settings[0]))


def draw_curves(axes: Axes, study: Study, scale: Scale, curves: Sequence[Curve], points: int) -> None:
    grid, smooth = scale.grid(points), scale.grid(_SMOOTH)
    found = study.states_at_each([{**curve.setting, scale.name: at} for curve in curves for at in grid.tolist()])
    drawn, stride = list(zip(pens(len(curves)), curves, strict=True)), -(-points // _MOST_DOTS)
    for index, (pen, curve) in enumerate(drawn):
        states = found[index * points : (index + 1) * points]
        dots = [
            (at, state[study.name]) for at, here in list(zip(grid, states, strict=True))[::stride] for state in here
        ]
        pen.dots(axes, [at for at, _ in dots], [value for _, value in dots])
        _draw_branches(axes, study, scale, curve.setting, pen)
        if study.form:
            errors = study.errors([{**curve.setting, scale.name: at} for at in grid.tolist()], states)
            known = _with_changes(study, scale.name, curve.setting, grid, errors <= study.tolerance)
            x = np.union1d(smooth, list(known))
            trusted = np.interp(x, sorted(known), [known[at] for at in sorted(known)]) == 1
            pen.closed_form(axes, x, study.closed([{**curve.setting, scale.name: at} for at in x.tolist()]), trusted)
    scale.apply(axes, "x")
    _finish(axes, study, [(pen, curve.label) for pen, curve in drawn], [scale.name, *curves[0].setting])


def _with_changes(study: Study, name: str, setting: Setting, grid: np.ndarray, holds: np.ndarray) -> dict[float, bool]:
    """Whether the closed form holds: on the grid, and more finely where the answer changes."""
    known = dict(zip(grid.tolist(), holds.tolist(), strict=True))
    for index in np.flatnonzero(holds[1:] != holds[:-1]):
        left, right = grid[index : index + 2].tolist()
        for _ in range(_HALVINGS):
            between = {**setting, name: (middle := (left + right) / 2)}
            known[middle] = bool(study.errors([between], [study.states(between)])[0] <= study.tolerance)
            left, right = (middle, right) if known[middle] == known[left] else (left, middle)
    return known


def _draw_branches(axes: Axes, study: Study, scale: Scale, setting: Setting, pen: Pen) -> None:
    """From the low end, and if that branch does not get across, from the high end too."""
    for ends in ((scale.low, scale.high), (scale.high, scale.low)):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RuntimeWarning)  # the dots go on where a trace ends
                branch = trace(study.problem, scale.name, ends, {**study.held, **setting})
            pen.branch(axes, branch.values, branch[study.name])
        except AdomianError:
            continue
        if branch.values[-1] == ends[1]:
            return


def _finish(axes: Axes, study: Study, drawn: Sequence[tuple[Pen, str]], varied: Sequence[str]) -> None:
    axes.set_ylabel(f"${study.symbol}$")
    frame_on_truth(axes)
    show_held(axes, study, varied)
    show_legend(axes, drawn, line_key(axes, study))
