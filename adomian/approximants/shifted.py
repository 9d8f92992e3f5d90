"""The shifted series and its Pade approximants, in the hyperbolic functions in which they are printed."""

from collections.abc import Sequence

import sympy as sp

from adomian.algebra.ring import Element
from adomian.algebra.special import for_reading
from adomian.approximants.forms import ClosedForm, NotAvailable, unused_symbol
from adomian.approximants.pade import Degrees, refuse_large, sums_of
from adomian.decomposition import Decomposition, readable
from adomian.decomposition.pade import pade_sum


def shifted_form(derived: Decomposition, name: str, degrees: Degrees) -> ClosedForm:
    """With degrees (n, 0) it is the plain sum. In a ratio each term stands several times, so it gets a name."""
    formula, sums = sums_of(derived, name)
    definitions: list[tuple[sp.Expr, sp.Expr]] = []
    totals, denominators = {}, []
    for key, elements in sums.items():
        terms = _readable_terms(derived, elements[: sum(degrees) + 1])
        if degrees[1] == 0 or not any(term != 0 for term in terms[1:]):
            totals[key] = sp.Add(*terms)
            continue
        if len(terms) <= sum(degrees) or sp.S.Zero in terms:
            raise NotAvailable("some terms of the series are zero; try other degrees")
        for index, term in enumerate(terms):
            definitions.append((unused_symbol(f"T_{index}", derived.problem, tuple(definitions)), term))
        totals[key] = pade_sum([symbol for symbol, _ in definitions[-len(terms) :]], degrees)
        denominators.append((sp.denom(totals[key]),))
    definitions += derived.named_derivatives().items()
    definitions += reversed(derived.abbreviations.items())
    form = ClosedForm.using(for_reading(formula).xreplace(totals), tuple(definitions))
    return ClosedForm(form.formula, form.definitions, degrees, tuple(denominators))


def _readable_terms(derived: Decomposition, elements: Sequence[Element]) -> list[sp.Expr]:
    refuse_large(elements)
    return [for_reading(readable(derived, each).as_expression(derived.problem.variable)) for each in elements]
