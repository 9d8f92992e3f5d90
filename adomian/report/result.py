"""What the reports of `check` and `audit` share."""

from abc import ABC, abstractmethod

from adomian.report.cells import Block, Phrase, in_text
from adomian.report.formats import as_markdown, as_plain_text


class Report(ABC):
    title: str
    _remarks: tuple[Phrase, ...]

    @property
    def remarks(self) -> tuple[str, ...]:
        """What was assumed, and what else the reader should know."""
        return tuple(map(in_text, self._remarks))

    @abstractmethod
    def _blocks(self) -> list[Block]: ...

    def _titled(self) -> list[Block]:
        return [(self.title,)] * bool(self.title) + self._blocks()

    def __repr__(self) -> str:
        return as_plain_text(self._titled())

    def _repr_markdown_(self) -> str:
        return as_markdown(self._titled())
