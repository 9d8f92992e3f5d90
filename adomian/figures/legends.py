"""The legend of a panel's curves, which never covers one, and the key to the kinds of line."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Bbox, ScaledTranslation

from adomian.figures.canvas import JournalFigure
from adomian.figures.labels import literal, number, visible_length
from adomian.figures.marks import BAND_WIDTH, BRANCH, DOTTED, UNTRUSTED, Pen, lines_of
from adomian.figures.panel_data import PanelData

_PLACES = ("upper right", "lower left", "upper left", "lower right", "center right", "center left")
_PLACES_IN_THE_MIDDLE = ("upper center", "lower center", "center")
_CLEARANCE = 2.5  # points around a legend; a marker's radius is 2.2
_BELOW_THE_LABEL = 28  # points under a panel
_CHARACTERS_PER_INCH = 20  # of a legend's text
_HANDLE_CHARACTERS = 7  # the room for an entry's line and the gap after its text


def error_label(data: PanelData) -> str:
    size = f"{100 * data.tolerance:g}%" if data.tolerance >= 1e-4 else f"${number(data.tolerance)}$"
    return f"error above {size}"


def line_key(axes: Axes, data: PanelData) -> list[Artist]:
    truth = Line2D([], [], color="black", marker="o", markerfacecolor="white", linestyle="", label="true solution")
    if lines_of(axes, BRANCH):
        truth.set(linestyle="-", linewidth=BAND_WIDTH, color="0.78", markeredgecolor="black")
    key: list[Artist] = [truth]
    if data.formula:
        key.append(Line2D([], [], color="black", label=literal(data.formula.label)))
    if lines_of(axes, UNTRUSTED):
        key.append(Line2D([], [], color="black", linestyle=DOTTED, label=error_label(data)))
    return key


def show_legend(axes: Axes, curves: Sequence[tuple[Pen, str]], key: Sequence[Artist]) -> None:
    """The curves go in the panel. The key goes below our own figures, once for all their panels."""
    handles: list[Artist] = [
        Line2D([], [], color=pen.colour, marker=pen.marker, markerfacecolor="white", label=label)
        for pen, label in curves
        if label
    ]
    if isinstance(axes.figure, JournalFigure):
        _add_to_key(axes.figure, key)
    else:
        handles += key
    if handles:
        axes.legend(handles=handles, loc="upper right")


def place_legends(panels: Sequence[Axes]) -> None:
    """Each where it covers nothing, or else below its panel. That shifts the layout, so the rest are tried again."""
    inside = [axes for axes in panels if axes.get_legend() is not None]
    figure = panels[0].figure.figure  # the whole one, if the panel is in a subfigure
    added_height = 0.0
    while inside:
        if (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)
        crowded = [axes for axes in inside if not _found_a_free_place(axes)]
        if not crowded:
            return
        height = max(_moved_below(axes).get_window_extent().height / figure.dpi for axes in crowded)
        if isinstance(figure, JournalFigure) and height > added_height:
            rows = panels[0].get_gridspec().nrows  # type: ignore[union-attr]  # our own panels are in a grid
            figure.set_figheight(figure.get_figheight() + rows * (height - added_height))
            added_height = height
        inside = [axes for axes in inside if axes not in crowded]


def _found_a_free_place(axes: Axes) -> bool:
    legend = axes.get_legend()
    if legend is None or axes.collections:  # a map or a surface fills its panel
        return False
    for place in (*_PLACES, *_PLACES_IN_THE_MIDDLE):
        legend.set_loc(Legend.codes[place])
        area = legend.get_window_extent().padded(_CLEARANCE * axes.figure.dpi / 72)
        if not any(_crosses(line, area) for line in axes.lines):
            return True
    return False


def _crosses(line: Line2D, area: Bbox) -> bool:
    points = line.get_transform().transform(line.get_xydata())
    is_finite = np.isfinite(points).all(axis=1)
    if line.get_linestyle() == "None":
        return bool(area.count_contains(points[is_finite]))
    stretches = (each[np.isfinite(each).all(axis=1)] for each in np.split(points, np.flatnonzero(~is_finite)))
    return any(Path(each).intersects_bbox(area, filled=False) for each in stretches if len(each) > 1)


def _moved_below(axes: Axes) -> Legend:
    entries = _entries(axes.get_legend())
    under_the_label = ScaledTranslation(0, -_BELOW_THE_LABEL / 72, axes.figure.dpi_scale_trans)
    return axes.legend(
        list(entries.values()),
        list(entries),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=axes.transAxes + under_the_label,
        borderaxespad=0,
        handlelength=1.6,
        ncols=_columns(list(entries), axes.bbox.width / axes.figure.dpi),
    )


def _add_to_key(figure: JournalFigure, key: Sequence[Artist]) -> None:
    entries: dict[str, Artist] = {}
    for legend in list(figure.legends):
        entries |= _entries(legend)
        legend.remove()
    for entry in key:
        has_band = isinstance(entry, Line2D) and entry.get_linewidth() == BAND_WIDTH
        if str(entry.get_label()) not in entries or has_band:
            entries[str(entry.get_label())] = entry
    columns = _columns(list(entries), figure.get_figwidth())
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns, handlelength=1.6)


def _entries(legend: Legend | None) -> dict[str, Artist]:
    if legend is None:
        return {}
    pairs = zip(legend.texts, legend.legend_handles, strict=True)
    return {text.get_text(): handle for text, handle in pairs if handle is not None}


def _columns(labels: Sequence[str], inches: float) -> int:
    """As few rows as fit. matplotlib fills column by column."""
    lengths = [visible_length(label) + _HANDLE_CHARACTERS for label in labels]
    for rows in range(1, len(labels)):
        columns = math.ceil(len(labels) / rows)
        if sum(max(column) for column in np.array_split(lengths, columns)) <= _CHARACTERS_PER_INCH * inches:
            return columns
    return 1
