"""The shifted scheme: what goes into L, and where the marker stands in the rest, L u = g + epsilon N(u; epsilon)."""

from dataclasses import dataclass

import sympy as sp

from adomian.algebra.generators import written_out
from adomian.algebra.series import MARKER, OverMarker, TimesMarker
from adomian.appendix.page import Page
from adomian.decomposition.schemes.shifted import ShiftedScheme
from adomian.report.displays import Side, side


@dataclass(frozen=True)
class ShiftPart:
    references: str  # the values about which the rate is expanded; empty where L is chosen for its kernel alone
    has_driving_force: bool
    has_tangent: bool
    remainders: list[str]  # epsilon N of each equation that has one
    abbreviations: list[str]


def shift_part(page: Page) -> ShiftPart:
    scheme = page.scheme
    if not isinstance(scheme, ShiftedScheme):
        return ShiftPart("", False, False, [], page.abbreviations())
    references: list[list[str | Side]] = [
        [page.notation.name(name), side(scheme.references[name])] for name in page.problem.unknowns
    ]
    parts = [scheme.linear_parts[name] for name in page.problem.unknowns]
    return ShiftPart(
        references=page.displays.relations("references", references, end=","),
        has_driving_force=any(part.factored for part in parts),
        has_tangent=any(part.tangent_of != 0 for part in parts),
        remainders=[
            remainder_display(page, name) for name in page.problem.unknowns if scheme.expanded_rates[name] != 0
        ],
        abbreviations=page.abbreviations(),
    )


def remainder_display(page: Page, unknown: str) -> str:
    """epsilon N, with the marker where the recursion has it."""
    terms = sp.Add.make_args(written_out(page.scheme.expanded_rates[unknown], page.derived.abbreviations))
    remainder = sp.Add(*(MARKER * _with_marker_written_out(term) for term in terms))
    name = f"{page.letters.marker} {page.notation.of_unknown(page.letters.rate, unknown)}"
    printer = page.notation.printer({MARKER: page.letters.marker})
    return page.displays.equation(f"remainder-{unknown}", name, side(remainder, printer), end=",")


def _with_marker_written_out(rate: sp.Expr) -> sp.Expr:
    return rate.replace(
        lambda part: isinstance(part, TimesMarker | OverMarker),
        lambda part: MARKER * part.args[0] if isinstance(part, TimesMarker) else _over_marker(part.args[0]),
    )


def _over_marker(series: sp.Expr) -> sp.Expr:
    """(a - a_0)/epsilon. Where a is such a quotient itself, it is a rate less its tangent, and a_0 is zero."""
    if sp.Pow(MARKER, -1) in sp.Mul.make_args(series):
        return series / MARKER
    return (series - series.subs(MARKER, 0)) / MARKER
