"""How things are drawn. The line's pattern says whether a closed form holds; shade and marker tell curves apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from adomian.figures.canvas import JournalFigure
from adomian.figures.labels import literal, number
from adomian.figures.study import Study

MARKERS = "os^Dv<>p"
UNTRUSTED = (0, (1.2, 1.4))
_BAND = 2.6  # points: the width of the pale line through the true values
_HEADROOM = 0.3  # of the true values' span: how far the frame follows a formula that leaves them


@dataclass(frozen=True)
class Pen:
    colour: Any
    marker: str

    def closed_form(self, axes: Axes, x: np.ndarray, y: np.ndarray, trusted: Any, *depth: np.ndarray) -> None:
        """Solid between trusted points, and dotted elsewhere. In three dimensions, `depth` is the second axis."""
        good = np.broadcast_to(trusted, x.shape)
        bad = ~good | np.append(~good[1:], False) | np.append(False, ~good[:-1])
        for part, style, name in ((good, "-", "_trusted"), (bad, UNTRUSTED, "_untrusted")):
            if np.isfinite(values := np.where(part, y, np.nan)).any():
                axes.plot(x, *depth, values, color=self.colour, linestyle=style, label=name, zorder=2)

    def branch(self, axes: Axes, x: np.ndarray, y: np.ndarray) -> None:
        axes.plot(x, y, color=self.colour, alpha=0.22, linewidth=_BAND, label="_branch", zorder=1)

    def dots(self, axes: Axes, x: Sequence[float] | np.ndarray, y: Sequence[float] | np.ndarray) -> None:
        axes.plot(x, y, **self.dot_style, label="_solver", zorder=3)

    @property
    def dot_style(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker, "markerfacecolor": "white", "linestyle": ""}


def pens(count: int) -> list[Pen]:
    """From dark to light, so that the order survives in grey and for every kind of colour vision."""
    shades = np.linspace(0.0, 0.78, count) if count > 2 else [0.15, 0.65][:count]
    return [Pen(matplotlib.colormaps["viridis"](shade), marker) for shade, marker in zip(shades, MARKERS, strict=False)]


def frame_on_truth(axes: Axes) -> None:
    """A diverging series must not flatten the true solution."""
    sound = np.concatenate([_heights(axes, part) for part in ("_solver", "_branch", "_trusted")])
    every = np.append(sound, _heights(axes, "_untrusted"))
    low, high = np.nanmin(sound), np.nanmax(sound)
    span = high - low if high - low > 1e-9 * abs(high) else abs(high) or 1.0
    bottom = max(np.nanmin(every), low - _HEADROOM * span, 0.0 if low >= 0 else -np.inf)
    top = min(np.nanmax(every), high + _HEADROOM * span / 2)
    axes.set_ylim(bottom - 0.04 * span, top + 0.04 * span)


def _heights(axes: Axes, part: str) -> np.ndarray:
    """Without a branch's last stretch at the edge, where it may run off to infinity."""
    points = np.vstack([np.empty((0, 2)), *(line.get_xydata() for line in axes.lines if line.get_label() == part)])
    if part == "_branch" and len(points):
        axes.autoscale_view()
        points = points[np.abs((axes.transScale + axes.transLimits).transform(points)[:, 0] - 0.5) < 0.497]
    return points[:, 1]


def error_label(study: Study) -> str:
    size = f"{100 * study.tolerance:g}%" if study.tolerance >= 1e-4 else f"${number(study.tolerance)}$"
    return f"error above {size}"


def line_key(axes: Axes, study: Study) -> list[Artist]:
    style = Pen("black", "o").dot_style
    if any(line.get_label() == "_branch" for line in axes.lines):
        style |= {"linestyle": "-", "linewidth": _BAND, "color": "0.78", "markeredgecolor": "black"}
    key: list[Artist] = [Line2D([], [], **style, label="true solution")]
    if study.form:
        key.append(Line2D([], [], color="black", label=literal(study.form.label)))
    if any(line.get_label() == "_untrusted" for line in axes.lines):
        key.append(Line2D([], [], color="black", linestyle=UNTRUSTED, label=error_label(study)))
    return key


def _is_band(entry: Artist) -> bool:
    return isinstance(entry, Line2D) and entry.get_linewidth() == _BAND


def show_legend(axes: Axes, curves: Sequence[tuple[Pen, str]], key: Sequence[Artist]) -> None:
    """The curves go in the panel. The key goes below our own figures, once for all their panels."""
    handles: list[Artist] = [
        Line2D([], [], color=pen.colour, marker=pen.marker, markerfacecolor="white", label=label)
        for pen, label in curves
        if label
    ]
    if isinstance(figure := axes.figure, JournalFigure):
        entries: dict[object, Any] = {}
        for legend in figure.legends[:]:
            entries |= zip((text.get_text() for text in legend.texts), legend.legend_handles, strict=True)
            legend.remove()
        entries |= {entry.get_label(): entry for entry in key if entry.get_label() not in entries or _is_band(entry)}
        figure.legend(entries.values(), map(str, entries), loc="outside lower center", ncols=3, handlelength=1.6)
    else:
        handles += key
    if handles:
        axes.legend(handles=handles, loc="best")
