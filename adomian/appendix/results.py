"""The second half of the appendix: the components, their sums, and the quantities."""

from collections.abc import Sequence
from dataclasses import dataclass

from adomian.algebra.ring import Element
from adomian.appendix.entries import TermEntry, TermWriter, fits_a_formula
from adomian.appendix.page import Page
from adomian.appendix.steps import RecursionStep, recursion_steps
from adomian.appendix.summation import ControlPart, control_part, total
from adomian.printing import latex_name
from adomian.report.displays import side

# In coefficients. A profile's sum only repeats its components, while a quantity is what readers come for.
_LONGEST_SUM = 20
_LONGEST_QUANTITY = 70


@dataclass(frozen=True)
class QuantityPart:
    name: str
    definition: str  # empty for an unknown constant
    entries: list[TermEntry]
    first_omitted: str  # the first term that is too long to print, if any


@dataclass(frozen=True)
class ResultsPart:
    steps: list[RecursionStep]
    first_omitted: int | None  # the first component that is too long to print
    control: ControlPart | None
    pade: tuple[int, int] | None
    sums: list[str]
    quantities: list[QuantityPart]
    has_integrals: bool


def results(page: Page, table_size: int) -> ResultsPart:
    derived, writer = page.derived, TermWriter(page, table_size)
    quantities = [_quantity(page, writer, name) for name in derived.quantities]  # first, so that they get their tables
    steps = [] if page.is_curved else list(recursion_steps(page, writer))
    return ResultsPart(
        steps=steps,
        first_omitted=len(steps) if len(steps) <= derived.order and not page.is_curved else None,
        control=control_part(page),
        pade=derived.pade,
        sums=[_profile_sum(page, unknown) for unknown in derived.components],
        quantities=quantities,
        has_integrals=bool(page.problem.integrals) and not page.is_curved,
    )


def _profile_sum(page: Page, unknown: str) -> str:
    series = page.derived.components[unknown][: page.derived.order + 1]
    written_out = [page.series_side(series)] if _is_one_formula(page, series, _LONGEST_SUM) else []
    return page.displays.equation(f"sum-{unknown}", latex_name(unknown), total(page, unknown), *written_out)


def _is_one_formula(page: Page, series: Sequence[Element], most_coefficients: int) -> bool:
    return page.derived.pade is None and fits_a_formula(page, series, most_coefficients)


def _quantity(page: Page, writer: TermWriter, name: str) -> QuantityPart:
    quantity, label, symbol = page.derived.quantities[name], f"quantity-{name}", latex_name(name)
    definition = ""
    if name in page.problem.quantities:
        definition = page.displays.equation(f"{label}-definition", symbol, side(page.problem.quantities[name]))
    if quantity.terms:
        return QuantityPart(symbol, definition, *_series(page, writer, name, label, quantity.terms))
    entries = [TermEntry(page.displays.equation(label, symbol, side(quantity.formula), end=","))]
    first_omitted = ""
    for number, (part, series) in enumerate(quantity.sums.items(), start=1):
        printed, omitted = _series(page, writer, part.name, f"{label}-{number}", series)
        entries += printed
        first_omitted = first_omitted or omitted
    return QuantityPart(symbol, definition, entries, first_omitted)


def _series(
    page: Page, writer: TermWriter, name: str, label: str, series: Sequence[Element]
) -> tuple[list[TermEntry], str]:
    """One formula; or the sum of named terms, and then each of them. The text names the first that is left out."""
    series = series[: page.derived.order + 1]
    if _is_one_formula(page, series, _LONGEST_QUANTITY):
        return [TermEntry(page.displays.equation(label, latex_name(name), page.series_side(series)))], ""
    entries = [TermEntry(page.displays.equation(label, latex_name(name), total(page, name), end=","))]
    for n, element in enumerate(series):
        term = page.notation.term(name, n)
        entry = writer.entry(term, f"{label}-term-{n}", element)
        if entry is None:
            return entries, term
        entries.append(entry)
    return entries, ""
