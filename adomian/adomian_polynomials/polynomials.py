"""Adomian polynomials of any expression."""

from collections.abc import Iterable
from itertools import islice

import sympy as sp

from adomian.adomian_polynomials import printing as export
from adomian.algebra.budget import DEFAULT_MEGABYTES, DEFAULT_SECONDS, Budget, OverBudget, checked_order
from adomian.algebra.laws import with_derivatives, with_law_values
from adomian.algebra.lazy import LazySequence
from adomian.algebra.polynomials import adomian_polynomials, collected
from adomian.algebra.ring import Element
from adomian.algebra.series import NotAnalytic
from adomian.derivation.operator import own_symbols
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet, read_expression
from adomian.report.displays import FRAGMENT_WIDTH, Displays
from adomian.report.metrics import in_points


def polynomials(
    expression: object,
    order: int,
    unknowns: Iterable[object] = ("u",),
    *,
    max_seconds: float = DEFAULT_SECONDS,
    max_megabytes: float = DEFAULT_MEGABYTES,
) -> "Polynomials":
    """A_0 to A_order of `expression`, in the components u_0, u_1, ... of each unknown."""
    order = checked_order(order)
    names = [unknowns] if isinstance(unknowns, str | sp.Basic) else list(unknowns)
    try:
        rate = with_law_values(read_expression(expression, names, "x" if isinstance(expression, str) else None))
    except AdomianError as error:
        listed = ", ".join(map(str, names))
        raise AdomianError(
            f"{error}\nThe unknowns are taken to be {listed}; --unknown or unknowns= names others."
        ) from None
    if not rate.has(Jet) and rate.free_symbols:
        raise AdomianError(
            f"{as_text(rate)} holds none of the unknowns ({', '.join(map(str, names))}). "
            "Name yours with --unknown, or unknowns=."
        )
    components = {
        jet: [sp.Symbol(f"{jet.unknown}_{n}" + "'" * jet.order) for n in range(order + 1)]
        for jet in sorted(rate.atoms(Jet), key=str)
    }
    symbols = [symbol for each in components.values() for symbol in each]
    for clash in rate.free_symbols.intersection(symbols):
        raise AdomianError(f"The parameter {clash} has the name of a component. Rename it, or the unknown.")
    found: list[Element] = []
    try:
        for polynomial in islice(adomian_polynomials(rate, components, Budget(max_seconds, max_megabytes)), order + 1):
            found.append(polynomial)
    except OverBudget as limit:
        raise limit.explained(len(found) - 1) from None
    except (NotAnalytic, ZeroDivisionError):
        raise AdomianError(f"{as_text(rate)} has no Taylor series, whatever its unknowns start from.") from None
    found[0].ring.release()
    return Polynomials(export.PolynomialSet(rate, found, list(components.values())), own_symbols(expression))


class Polynomials(LazySequence):
    """A sequence of SymPy expressions, which can also be printed without making them."""

    def __init__(self, record: export.PolynomialSet, originals: dict[sp.Symbol, sp.Symbol]) -> None:
        super().__init__(record.polynomials, self._expression)
        self._record, self._originals = record, originals

    def _expression(self, element: Element) -> sp.Expr:
        return with_derivatives(collected(element, self._record.higher_components)).xreplace(self._originals)

    def to_text(self) -> str:
        return export.as_lines(self._record)

    def to_latex(self, *, line_width: float | str = FRAGMENT_WIDTH, label_prefix: str = "adomian") -> str:
        """One numbered amsmath display for each polynomial."""
        return export.as_displays(self._record, Displays(in_points(line_width), label_prefix))

    def to_python(self) -> str:
        """A NumPy module with one function for each polynomial."""
        return export.as_module(self._record)

    def __repr__(self) -> str:
        return export.as_lines(self._record, cut=True).rstrip()

    def _repr_latex_(self) -> str:
        return export.as_notebook_display(self._record)
