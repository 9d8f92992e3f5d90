"""What the reports of `check` and `audit` share."""

from collections.abc import Mapping

from adomian.report.blocks import Block, Phrase, Preformatted
from adomian.report.data import public_fields
from adomian.report.result import Result
from adomian.report.text import in_text


class ComparisonReport(Result):
    title: str
    _problem_text: str  # as it was understood; a report that an earlier release pickled has none
    _remarks: tuple[Phrase, ...]

    @property
    def remarks(self) -> tuple[str, ...]:
        """What was assumed, and what else the reader should know."""
        return tuple(map(in_text, self._remarks))

    def _preamble(self) -> list[Block]:
        if self._problem_text:
            return [Preformatted(self._problem_text)]
        return [(self.title,)] if self.title else []

    def _data(self) -> Mapping[str, object]:
        return public_fields(self) | {"remarks": self.remarks}
