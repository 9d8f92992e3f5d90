"""The recursion step by step: each Adomian polynomial, and the component that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import sympy as sp

from adomian.algebra.polynomials import adomian_polynomials, collected
from adomian.algebra.ring import Element
from adomian.algebra.series import MARKER
from adomian.appendix.entries import LONGEST_FORMULA, TermEntry, TermWriter, fits_a_formula
from adomian.appendix.notation import component_symbol
from adomian.appendix.page import Page
from adomian.decomposition.control import controlled
from adomian.printing import latex_primes
from adomian.problem import Jet
from adomian.report.displays import Side, side
from adomian.report.pieces import FormulaPrinter

_LONGEST_SECOND_FORM = 14  # coefficients of A_n written out, where its form in the components is shown too
_LONGEST_IN_COMPONENTS = 8 * LONGEST_FORMULA  # operations, at about eight to a coefficient
_MOST_IN_COMPONENTS = 10  # A_0 to A_9


@dataclass(frozen=True)
class RecursionStep:
    n: int
    polynomials: list[str]
    components: list[TermEntry]


def recursion_steps(page: Page, writer: TermWriter) -> Iterator[RecursionStep]:
    """They end early where a component is too long to print."""
    derived, label = page.derived, "component"
    if derived.method.control is not None:
        # Control with 1/h undoes that with h.
        derived, label = controlled(derived, 1 / derived.method.control), "plain-component"
    components = {**derived.components, **derived.constants}
    in_components = {name: _polynomials_in_components(page, name) for name in derived.polynomials}
    for n in range(derived.order + 1):
        entries: list[TermEntry] = []
        for name, series in components.items():
            end = "." if len(entries) == len(components) - 1 else ","
            entry = writer.entry(page.notation.component(name, n), f"{label}-{name}-{n}", series[n], end)
            if entry is None:
                return
            entries.append(entry)
        polynomials = [
            _polynomial(page, name, n - 1, series[n - 1], next(in_components[name], None))
            for name, series in derived.polynomials.items()
            if 0 < n <= len(series)
        ]
        yield RecursionStep(n, [display for display in polynomials if display], entries)


def _polynomial(page: Page, unknown: str, n: int, polynomial: Element, in_components: Side | None) -> str:
    """A_n in the components, written out, or both; or nothing where neither is short."""
    forms = [in_components] if in_components else []
    if fits_a_formula(page, [polynomial], _LONGEST_SECOND_FORM if in_components else LONGEST_FORMULA):
        if not polynomial or (n == 0 and not page.is_shifted):  # the two forms would be alike
            forms.clear()
        forms.append(page.series_side([polynomial]))
    if not forms:
        return ""
    name = page.notation.of_unknown(page.letters.polynomial, unknown, n)
    return page.displays.equation(f"polynomial-{unknown}-{n}", name, *forms, end=",")


def _polynomials_in_components(page: Page, unknown: str) -> Iterator[Side]:
    """A_n in terms of u_1, u_2, ..., for as long as that is short."""
    scheme, rate = page.scheme, page.scheme.expanded_rates[unknown]
    if scheme.expansion_points:  # the components alone do not show where the marker stands
        return
    count = min(page.derived.order + 1, _MOST_IN_COMPONENTS)
    names: dict[sp.Expr, str] = {}
    components: dict[sp.Expr, list[sp.Expr]] = {MARKER: [sp.S.Zero, sp.S.One]}
    for jet in sorted(rate.atoms(Jet), key=str):
        components[jet] = [component_symbol(jet, n) for n in range(count)]
        for n, symbol in enumerate(components[jet]):
            names[symbol] = page.notation.component(jet.unknown, n) + latex_primes(jet.order)
        if not scheme.start_values[jet].has(page.problem.variable):
            components[jet][0] = scheme.start_values[jet]
    laws = {named.name: named.law for named in scheme.named_laws}
    for polynomial in islice(adomian_polynomials(rate, components, page.budget, laws), count):
        if len(polynomial.polynomial) > _LONGEST_IN_COMPONENTS:
            return
        expression = collected(polynomial, names)
        if sp.count_ops(expression) > _LONGEST_IN_COMPONENTS:
            return
        yield side(expression, FormulaPrinter(names))
