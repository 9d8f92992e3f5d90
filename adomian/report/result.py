"""The base of every result: it says things once, and this writes them as text, JSON, LaTeX and Markdown."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from adomian.report.blocks import Block
from adomian.report.data import Json, as_json, plain, public_fields
from adomian.report.displays import FRAGMENT_WIDTH, Displays
from adomian.report.latex import as_latex_source, in_latex
from adomian.report.markdown import as_markdown
from adomian.report.metrics import in_points
from adomian.report.rendering import Folder
from adomian.report.text import as_plain_text
from adomian.stored import Stored


class Result(Stored, ABC):
    """What a command or a function of adomian returns.

    A subclass gives `_blocks`, and `_data` unless its public dataclass fields will do. As a dataclass it needs
    `repr=False`, or the generated repr would replace the report.
    """

    _heading: ClassVar[str] = "Results"  # of its section in an appendix
    _template: ClassVar[str] = "report"  # in templates/latex

    @abstractmethod
    def _blocks(self) -> list[Block]:
        """What the report says."""

    def _preamble(self) -> list[Block]:
        """What a terminal or a notebook shows first and a paper does without: the title and the problem."""
        return []

    def _data(self) -> Mapping[str, object]:
        """What the JSON holds. Values may be dataclasses, formulas, arrays and other results."""
        return public_fields(self)

    def _label(self) -> str:
        """What sets this result's LaTeX labels apart from those of others in one document."""
        return type(self).__name__.lower()

    def to_text(self) -> str:
        """The report, as the command prints it."""
        return as_plain_text(self._preamble() + self._blocks())

    def to_dict(self) -> Json:
        """What `to_json` writes, as dicts, lists, text and numbers."""
        return {key: plain(value) for key, value in self._data().items()}

    def to_json(self) -> str:
        """Strict JSON, in which a number that is not finite is the text "inf", "-inf" or "nan"."""
        return as_json(self.to_dict())

    def to_latex(
        self, *, line_width: float | str = FRAGMENT_WIDTH, label_prefix: str = "adomian", templates: Folder = None
    ) -> str:
        """Text and tables for \\input, which need only amsmath.

        Args:
            line_width: in points, or text such as "8.6cm".
            label_prefix: what every label starts with.
            templates: a folder whose templates replace the built-in ones.
        """
        return self._latex(line_width, label_prefix, templates, is_section=False)

    def to_latex_section(
        self, *, line_width: float | str = FRAGMENT_WIDTH, label_prefix: str = "adomian", templates: Folder = None
    ) -> str:
        """The same as a section of an appendix, with the arguments of `to_latex`."""
        return self._latex(line_width, label_prefix, templates, is_section=True)

    def _latex(self, line_width: float | str, label_prefix: str, templates: Folder, *, is_section: bool) -> str:
        displays = Displays(in_points(line_width), label_prefix)
        if self._label():
            displays = Displays(displays.line_width, displays.label(self._label()))
        heading = in_latex(self._heading)
        return as_latex_source(
            self._template, self._blocks(), displays, templates, is_section=is_section, heading=heading
        )

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_markdown_(self) -> str:
        return as_markdown(self._preamble() + self._blocks())
