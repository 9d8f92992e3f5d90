"""One term of a series: as a formula while it can be read, then as a table, and at last not at all."""

from collections.abc import Sequence
from dataclasses import dataclass

from adomian.algebra.ring import Element
from adomian.appendix.page import Page
from adomian.appendix.tables import PrintedTable, coefficient_table
from adomian.report.pieces import Splitter, most_digits

LONGEST_FORMULA = 45  # coefficients: about a third of a page
_MOST_SHRINKAGE = 6  # from exponentials to cosh and tanh; a term that is longer still is not even rearranged
_ROOM_AROUND_A_COEFFICIENT = 110.0  # points, for the left side, a monomial and the equation's number


@dataclass(frozen=True)
class TermEntry:
    display: str
    table: PrintedTable | None = None


class TermWriter:
    """Writes terms until `table_size` coefficients have gone into tables."""

    def __init__(self, page: Page, table_size: int) -> None:
        self._page = page
        self._coefficients_left = table_size

    def entry(self, name: str, label: str, element: Element, end: str = ".") -> TermEntry | None:
        """None if the term is too long to print."""
        page = self._page
        if fits_a_formula(page, [element], LONGEST_FORMULA):
            return TermEntry(page.displays.equation(label, name, page.series_side([element]), end=end))
        if page.size(element) > self._coefficients_left:
            return None
        term = page.term(element)
        table = coefficient_table(term, page.problem.variable, page.displays.line_width)
        if table is None:
            return None
        self._coefficients_left -= term.size
        total = rf"\sum_i {page.letters.coefficient}_i {page.letters.monomial}_i"
        display = page.displays.equation(label, name, lambda room: Splitter(room).times(term.prefactor, total), end=",")
        return TermEntry(display, table)


def fits_a_formula(page: Page, series: Sequence[Element], most_coefficients: int) -> bool:
    """The coefficients inside a bracket may cancel, so none may be so long that it would be cut to a decimal."""
    largest = 10 ** most_digits(page.displays.line_width - _ROOM_AROUND_A_COEFFICIENT)
    count = 0
    for element in series:
        if len(element.polynomial) > _MOST_SHRINKAGE * most_coefficients:
            return False
        count += page.size(element)
        if count > most_coefficients:
            return False
        groups = page.term(element).groups.values()
        if any(abs(number) >= largest for monomials in groups for number in monomials.values()):
            return False
    return True
