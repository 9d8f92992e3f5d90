"""How things are drawn. The line's pattern says whether a formula holds; shade and marker tell curves apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from adomian.comparison.measures import Array

MARKERS = "os^Dv<>p"
DOTTED = (0, (1.2, 1.4))
BAND_WIDTH = 2.6  # points, of the pale line through the true values

# The labels of the lines. With their underscore, matplotlib keeps them out of legends.
SOLVER, BRANCH, TRUSTED, UNTRUSTED = "_solver", "_branch", "_trusted", "_untrusted"

_HEADROOM = 0.3  # of the true values' span: how far the frame follows a formula that leaves them
_MARGIN = 0.04
_EDGE = 0.003  # of the axis


@dataclass(frozen=True)
class Pen:
    colour: ColorType
    marker: str

    def formula(self, axes: Axes, x: Array, y: Array, holds: ArrayLike, *depth: Array) -> None:
        """Solid between points at which it holds, and dotted elsewhere. In 3D, `depth` is the second axis."""
        good = np.broadcast_to(holds, x.shape)
        bad_or_beside = ~good | np.append(~good[1:], False) | np.append(False, ~good[:-1])
        for part, style, label in ((good, "-", TRUSTED), (bad_or_beside, DOTTED, UNTRUSTED)):
            values = np.where(part, y, np.nan)
            if np.isfinite(values).any():
                axes.plot(x, *depth, values, color=self.colour, linestyle=style, label=label, zorder=2)

    def branch(self, axes: Axes, x: Array, y: Array) -> None:
        axes.plot(x, y, color=self.colour, alpha=0.22, linewidth=BAND_WIDTH, label=BRANCH, zorder=1)

    def dots(self, axes: Axes, x: Sequence[float] | Array, y: Sequence[float] | Array) -> None:
        axes.plot(
            x, y, color=self.colour, marker=self.marker, markerfacecolor="white", linestyle="", label=SOLVER, zorder=3
        )


def pens(count: int) -> list[Pen]:
    """From dark to light, so that the order survives in grey and for every kind of colour vision."""
    shades = np.linspace(0.0, 0.78, count) if count > 2 else [0.15, 0.65][:count]
    return [Pen(matplotlib.colormaps["viridis"](shade), marker) for shade, marker in zip(shades, MARKERS, strict=False)]


def lines_of(axes: Axes, label: str) -> list[Line2D]:
    return [line for line in axes.lines if line.get_label() == label]


def frame_on_truth(axes: Axes) -> None:
    """A diverging series must not flatten the true solution."""
    sound = np.concatenate([_heights(axes, label) for label in (SOLVER, BRANCH, TRUSTED)])
    every = np.append(sound, _heights(axes, UNTRUSTED))
    low, high = np.nanmin(sound), np.nanmax(sound)
    true = np.append(_heights(axes, SOLVER), _heights(axes, BRANCH))
    is_level = np.nanmax(true) - np.nanmin(true) <= 1e-9 * abs(high)
    span = (abs(high) or 1.0) if is_level else high - low
    bottom = max(np.nanmin(every), low - _HEADROOM * span, 0.0 if low >= 0 else -np.inf)
    top = min(np.nanmax(every), high + _HEADROOM * span / 2)
    axes.set_ylim(bottom - _MARGIN * span, top + _MARGIN * span)


def _heights(axes: Axes, label: str) -> Array:
    """Without a branch's last stretch at the edge, where it may run off to infinity."""
    points = np.vstack([np.empty((0, 2)), *(line.get_xydata() for line in lines_of(axes, label))])
    if label == BRANCH and len(points):
        axes.autoscale_view()
        across = (axes.transScale + axes.transLimits).transform(points)[:, 0]
        points = points[(across > _EDGE) & (across < 1 - _EDGE)]
    return points[:, 1]
