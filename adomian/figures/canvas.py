"""A figure in a journal's style, which needs no pyplot and no screen, and gives the same bytes every time."""

import copy
import io
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from adomian.errors import AdomianError
from adomian.files import MARK, write_files
from adomian.version import __version__

_PANEL_WIDTH, _PANEL_HEIGHT, _KEY_HEIGHT = 3.4, 2.5, 0.3  # inches; a panel is as wide as a journal's column

_STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with matplotlib
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.labelsize": 10,
    "axes.titlesize": 9,
    "figure.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.formatter.limits": (-3, 5),  # metres in a pellet would crowd the ticks with zeros
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.6,
    "lines.markeredgewidth": 0.7,
    "hatch.linewidth": 0.4,
    "legend.fontsize": 8,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.6,
    "legend.labelspacing": 0.25,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    **{f"{axis}tick.direction": "in" for axis in "xy"},
    "xtick.top": True,
    "ytick.right": True,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "adomian",
}
_NOTEBOOK_DPI = 150
_CREATOR = f"{MARK} {__version__}"
_METADATA: dict[str, dict[str, str | None]] = {
    "pdf": {"Creator": _CREATOR, "CreationDate": None},
    "svg": {"Creator": _CREATOR, "Date": None},
    "png": {"Software": _CREATOR},
}


def journal_style() -> AbstractContextManager[None]:
    return matplotlib.style.context(["default", _STYLE])


def format_of(path: Path) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in _METADATA:
        raise AdomianError(f"A figure is written as .pdf, .svg or .png, but the name is {path.name!r}.")
    return suffix


class JournalFigure(Figure):
    """A matplotlib Figure that can also `save` itself safely, and shows in Jupyter."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with journal_style():  # ticks and fonts are settled only now
            super().savefig(*arguments, **options)

    def _as_bytes(self, format: str, dpi: float) -> bytes:
        buffer = io.BytesIO()
        # Every drawing moves the layout a little, so a copy is drawn.
        copy.deepcopy(self).savefig(buffer, format=format, dpi=dpi, metadata=_METADATA[format])
        if format != "pdf":
            return buffer.getvalue()
        # A long table of objects can push the metadata far from the end, where the mark is looked for.
        body, keyword, end = buffer.getvalue().rpartition(b"startxref")
        return body + f"% {_CREATOR}\n".encode() + keyword + end

    def save(self, *paths: str | PathLike[str], dpi: float = 300, force: bool = False) -> None:
        """Write files, whole or not at all.

        Args:
            paths: each ends in .pdf, .svg or .png.
            dpi: the resolution of a PNG.
            force: also replace a file that adomian did not write.
        """
        write_files({Path(path): self._as_bytes(format_of(Path(path)), dpi) for path in paths}, force=force)

    def _repr_png_(self) -> bytes:
        return self._as_bytes("png", _NOTEBOOK_DPI)


def figure_of_panels(rows: int, columns: int) -> JournalFigure:
    with journal_style():
        size = (_PANEL_WIDTH * columns, _PANEL_HEIGHT * rows + _KEY_HEIGHT)
        return JournalFigure(figsize=size, layout="constrained")
