"""The components, their sums and the quantities: as formulas while they can be read, and then as tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

import sympy as sp

from adomian.algebra.budget import Budget
from adomian.algebra.polynomials import adomian_polynomials, collected
from adomian.algebra.ring import Element
from adomian.algebra.terms import compact
from adomian.appendix.page import Page, series_side
from adomian.appendix.tables import CoefficientTable, coefficient_table
from adomian.decomposition.rates import MARKER
from adomian.printing import latex_name, latex_primes
from adomian.problem import Jet
from adomian.report.displays import Side, side
from adomian.report.pieces import FormulaPrinter, Splitter, most_digits

_LONGEST_FORMULA = 45  # coefficients; a longer term goes into a table
_LONGEST_EXPLICIT_POLYNOMIAL = 14
_LONGEST_SUM = 20
_LONGEST_QUANTITY = 70
_ROOM_AROUND_A_COEFFICIENT = 110.0
_HIGHEST_POLYNOMIAL_IN_COMPONENTS = 9


@dataclass(frozen=True)
class Entry:
    display: str
    table: CoefficientTable | None = None


@dataclass(frozen=True)
class Step:
    n: int
    polynomials: list[str]
    components: list[Entry]


@dataclass(frozen=True)
class QuantityPart:
    name: str
    definition: str
    entries: list[Entry]
    first_omitted: str  # the first term that is too long to print, if any


@dataclass
class Results:
    steps: list[Step] = field(default_factory=list)
    first_omitted: int | None = None
    sums: list[str] = field(default_factory=list)
    quantities: list[QuantityPart] = field(default_factory=list)


class ResultWriter:
    """Writes terms until `allowance` coefficients have gone into tables. The quantities are served first."""

    def __init__(self, page: Page, allowance: int) -> None:
        self._page, self._allowance = page, allowance
        self._x, self._count = page.problem.variable, page.derived.order + 1

    def results(self) -> Results:
        page = self._page
        results = Results(quantities=[self._quantity(name) for name in page.problem.quantities])
        in_components = {name: self._polynomials_in_components(name) for name in page.problem.unknowns}
        for n in range(self._count):
            entries = [
                self._entry(page.notation.component(name, n), f"component-{name}-{n}", series[n])
                for name, series in page.derived.components.items()
            ]
            if None in entries:
                results.first_omitted = n
                break
            polynomials = (
                [self._polynomial(name, n - 1, next(forms, None)) for name, forms in in_components.items()] if n else []
            )
            results.steps.append(Step(n, list(filter(None, polynomials)), list(filter(None, entries))))
        results.sums = [self._sum(name, series[: self._count]) for name, series in page.derived.components.items()]
        return results

    def _entry(self, name: str, label: str, element: Element) -> Entry | None:
        page, size = self._page, len(element.polynomial)
        if self._is_short([element], _LONGEST_FORMULA):
            return Entry(page.displays.equation(label, name, series_side([element], self._x)))
        if size > self._allowance:
            return None
        term = compact(element)
        if (table := coefficient_table(term, self._x, page.displays.line_width)) is None:
            return None
        self._allowance -= term.size
        total = rf"\sum_i {page.letters.coefficient}_i {page.letters.monomial}_i"
        return Entry(
            page.displays.equation(label, name, lambda room: Splitter(room).times(term.prefactor, total), end=","),
            table,
        )

    def _polynomial(self, unknown: str, n: int, in_components: Side | None) -> str | None:
        page, explicit = self._page, self._page.derived.polynomials[unknown][n]
        forms = [in_components] if in_components else []
        if self._is_short([explicit], _LONGEST_EXPLICIT_POLYNOMIAL if forms else _LONGEST_FORMULA):
            form = series_side([explicit], self._x)
            forms = [form] if n == 0 or not explicit else [*forms, form]
        name = page.notation.of_unknown(page.letters.polynomial, unknown, n)
        return page.displays.equation(f"polynomial-{unknown}-{n}", name, *forms, end=",") if forms else None

    def _polynomials_in_components(self, unknown: str) -> Iterator[Side]:
        """A_n in terms of u_1, u_2, ..., for as long as that is short."""
        page, rate = self._page, self._page.scheme.expanded_rates[unknown]
        if page.scheme.spreads:  # the components alone do not show where the marker stands
            return
        highest, names = min(self._count, _HIGHEST_POLYNOMIAL_IN_COMPONENTS + 1), {}
        components: dict[sp.Expr, list[sp.Expr]] = {MARKER: [sp.S.Zero, sp.S.One]}
        for jet in sorted(rate.atoms(Jet), key=str):
            symbols = [Jet.of(f"{jet.unknown}#{n:02}", jet.order) for n in range(highest)]
            for n, symbol in enumerate(symbols):
                names[symbol] = page.notation.component(jet.unknown, n) + latex_primes(jet.order)
            start = page.scheme.start_values[jet]
            components[jet] = [symbols[0] if start.has(self._x) else start, *symbols[1:]]
        laws = {named.name: named.law for named in page.scheme.named_laws}
        polynomials = adomian_polynomials(rate, components, Budget(), laws)
        short = takewhile(lambda polynomial: len(polynomial.polynomial) <= 8 * _LONGEST_FORMULA, polynomials)
        for _, polynomial in zip(range(highest), short, strict=False):
            expression = collected(polynomial, names)
            if sp.count_ops(expression) > 8 * _LONGEST_FORMULA:
                return
            yield side(expression, FormulaPrinter(names))

    def _sum(self, unknown: str, series: Sequence[Element]) -> str:
        page, n = self._page, self._page.letters.index
        total = rf"\sum_{{{n}=0}}^{{{len(series) - 1}}} {page.notation.component(unknown, n)}"
        written = [series_side(series, self._x)] if self._is_short(series, _LONGEST_SUM) else []
        return page.displays.equation(f"sum-{unknown}", latex_name(unknown), total, *written)

    def _quantity(self, name: str) -> QuantityPart:
        page, quantity = self._page, self._page.derived.quantities[name]
        label, symbol = f"quantity-{name}", latex_name(name)
        definition = page.displays.equation(f"{label}-definition", symbol, side(page.problem.quantities[name]))
        entries = (
            [] if quantity.terms else [Entry(page.displays.equation(label, symbol, side(quantity.formula), end=","))]
        )
        omitted = ""
        for place, (part, series) in enumerate(quantity.sums.items(), start=1):
            own_name, own_label = (name, label) if quantity.terms else (part.name, f"{label}-{place}")
            found, missing = self._series_entries(own_name, own_label, series[: self._count])
            entries, omitted = entries + found, omitted or missing
        return QuantityPart(symbol, definition, entries, omitted)

    def _series_entries(self, name: str, label: str, series: Sequence[Element]) -> tuple[list[Entry], str]:
        """One formula; or the sum of named terms, followed by each of them."""
        page, n = self._page, self._page.letters.index
        if self._is_short(series, _LONGEST_QUANTITY):
            return [Entry(page.displays.equation(label, latex_name(name), series_side(series, self._x)))], ""
        total = rf"\sum_{{{n}=0}}^{{{len(series) - 1}}} {page.notation.component(name, n)}"
        entries = [Entry(page.displays.equation(label, latex_name(name), total, end=","))]
        for index, element in enumerate(series):
            term = page.notation.component(name, index)
            if (entry := self._entry(term, f"{label}-term-{index}", element)) is None:
                return entries, term
            entries.append(entry)
        return entries, ""

    def _is_short(self, series: Sequence[Element], longest: int) -> bool:
        """Whether a formula will do. The coefficients inside a bracket may cancel, so they are never cut."""
        if sum(len(element.polynomial) for element in series if element) > longest:
            return False
        largest = 10 ** most_digits(self._page.displays.line_width - _ROOM_AROUND_A_COEFFICIENT)
        return all(abs(number) < largest for each in series for number in each.polynomial.coeffs())
