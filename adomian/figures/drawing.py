"""Put the panels on a page."""

import math
import warnings
from collections.abc import Callable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from adomian.errors import AdomianError
from adomian.figures.canvas import figure_of_panels, journal_style
from adomian.figures.labels import show_title
from adomian.figures.legends import place_legends
from adomian.figures.lines import draw_curves, draw_profiles
from adomian.figures.maps import draw_error_map, draw_surface
from adomian.figures.panel_data import PanelData
from adomian.figures.panels import Panel, PanelKind

_CURVE_SAMPLES, _MAP_SAMPLES = 31, 25  # along an axis
_MOST_ACROSS = 2


def draw_figure(
    panels: Sequence[Panel],
    data_of: Callable[[Panel], PanelData],
    own_axes: Axes | None,
    title: str,
    samples: int | None,
) -> Figure | SubFigure:
    """A new figure, or the one that holds the user's `own_axes`."""
    if own_axes is not None:
        _check_own_axes(own_axes, panels)
    columns = min(len(panels), _MOST_ACROSS)
    rows = math.ceil(len(panels) / columns)
    figure = figure_of_panels(rows, columns) if own_axes is None else own_axes.figure
    failures, drawn = [], []
    with journal_style():
        for number, panel in enumerate(panels, start=1):
            projection = "3d" if panel.kind is PanelKind.SURFACE else None
            drawn.append(own_axes or figure.add_subplot(rows, columns, number, projection=projection))
            data = data_of(panel)
            _draw(drawn[-1], panel, data, samples)
            failures += data.failures
        if title:
            show_title(figure, title)
        place_legends(drawn)
    if failures:
        count = "1 point" if len(failures) == 1 else f"{len(failures)} points"
        warnings.warn(f"The figure may lack states at {count}. The first: {failures[0]}", RuntimeWarning, stacklevel=3)
    return figure


def _check_own_axes(axes: object, panels: Sequence[Panel]) -> None:
    if not isinstance(axes, Axes) or len(panels) > 1:
        raise AdomianError("`axes` takes one matplotlib Axes, for a figure of one panel.")
    if (axes.name == "3d") != (panels[0].kind is PanelKind.SURFACE):
        raise AdomianError("A surface needs axes made with projection='3d', and the other figures need plain ones.")


def _draw(axes: Axes, panel: Panel, data: PanelData, samples: int | None) -> None:
    if panel.kind is PanelKind.PROFILE:
        draw_profiles(axes, data, panel.curves)
    elif panel.kind is PanelKind.CURVE:
        draw_curves(axes, data, panel.scales[0], panel.curves, samples or _CURVE_SAMPLES)
    elif panel.kind is PanelKind.ERROR:
        draw_error_map(axes, data, panel.scales, samples or _MAP_SAMPLES)
    else:
        draw_surface(axes, data, panel.scales, samples or _MAP_SAMPLES)
