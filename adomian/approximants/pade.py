"""Pade approximants in the marker that counts the components, which is the modulus wherever there is one."""

from collections.abc import Sequence
from itertools import dropwhile

import sympy as sp

from adomian.algebra.budget import Budget, OverBudget
from adomian.algebra.ring import Element, Ring
from adomian.algebra.terms import compact
from adomian.approximants.forms import ClosedForm, Definitions, NotAvailable
from adomian.decomposition import Decomposition

Degrees = tuple[int, int]

_MOST_COEFFICIENTS = 4000
_SECONDS = 30.0
_TOO_LARGE = "it would be too long to print; ask for lower degrees, or fix parameters (--set NAME=VALUE, or fixed=)"


def sums_of(decomposition: Decomposition, name: str) -> tuple[sp.Expr, dict[sp.Symbol, list[Element]]]:
    """A profile or quantity as a formula in sums, each from its first term that is not zero."""
    if name in decomposition.components:
        formula: sp.Expr = sp.Dummy()
        sums = {formula: decomposition.components[name]}
    else:
        formula, sums = decomposition.quantities[name].formula, decomposition.quantities[name].sums
    count = decomposition.order + 1
    return formula, {key: list(dropwhile(lambda term: not term, terms[:count])) for key, terms in sums.items()}


def term_count(decomposition: Decomposition, name: str) -> int:
    return min((len(terms) for terms in sums_of(decomposition, name)[1].values() if terms), default=0)


def pade(decomposition: Decomposition, name: str, degrees: Degrees) -> ClosedForm:
    """The ratio whose expansion has the series' first terms. With degrees (n, 0), that is the series itself."""
    formula, sums = sums_of(decomposition, name)
    ratios, denominators, reached = {}, [], []
    for key, series in sums.items():
        series = series[: sum(degrees) + 1]
        refuse_large(series)
        ring = Ring(budget=Budget(_SECONDS))  # its own, in which the variable may stand in a denominator
        try:
            top, bottom = _ratio([ring.element(term.as_expression()) for term in series], ring, *degrees)
        except OverBudget:
            raise NotAvailable(_TOO_LARGE) from None
        refuse_large([*top, *bottom])
        if ring.sum(bottom).vanishes():
            raise NotAvailable("its denominator is zero for all parameter values; try other degrees")
        above, below = (tuple(compact(term).as_expression() for term in side if term) for side in (top, bottom))
        ratios[key] = sp.Add(*above) / sp.Add(*below)
        if len(below) > 1:
            denominators.append(below)
        if series:
            reached.append((len(top) - 1, len(bottom) - 1))
    form = ClosedForm.using(formula.xreplace(ratios), _definitions(decomposition))
    return ClosedForm(form.formula, form.definitions, max(reached, default=degrees), tuple(denominators))


def _ratio(terms: list[Element], ring: Ring, top: int, bottom: int) -> tuple[list[Element], list[Element]]:
    """The terms of the numerator and of the denominator."""

    def term(n: int) -> Element:
        return terms[n] if 0 <= n < len(terms) else ring.number(0)

    rows = [[*(term(top + i - j) for j in range(bottom)), -term(top + i + 1)] for i in range(bottom)]
    solution = _solved(rows)
    if solution is None:  # the table has a block of equal entries, so go towards its corner
        return _ratio(terms, ring, max(top - 1, 0), bottom - 1)
    # A determinant under every term would make false singularities where it vanishes.
    old_factors = {index for each in terms for index, power in each.powers.items() if power < 0}
    new_factors = {index for each in solution for index in each.powers} - old_factors
    lowest_powers = {index: min(each.powers.get(index, 0) for each in solution) for index in new_factors}
    common = ring.product({index: -power for index, power in lowest_powers.items() if power < 0})
    below = [(common * each).reduced() for each in (ring.number(1), *solution)]
    return [ring.dot((each, term(n - j)) for j, each in enumerate(below)).reduced() for n in range(top + 1)], below


def _solved(rows: list[list[Element]]) -> list[Element] | None:
    """Gauss-Jordan elimination, or None if the matrix is singular for all parameter values."""
    for k in range(len(rows)):
        pivot = next((i for i in range(k, len(rows)) if not rows[i][k].vanishes()), None)
        if pivot is None:
            return None
        rows[k], rows[pivot] = rows[pivot], rows[k]
        refuse_large(rows[k])
        inverse = rows[k][k] ** -1
        rows[k] = [(entry * inverse).reduced() for entry in rows[k]]
        for i, row in enumerate(rows):
            if i != k:
                rows[i] = [(entry - row[k] * above).reduced() for entry, above in zip(row, rows[k], strict=True)]
    return [row[-1] for row in rows]


def refuse_large(terms: Sequence[Element]) -> None:
    if sum(len(term.polynomial) for term in terms) > _MOST_COEFFICIENTS:
        raise NotAvailable(_TOO_LARGE)


def _definitions(decomposition: Decomposition) -> Definitions:
    """The derivatives of a law, and whatever else the derivation abbreviated."""
    return (*decomposition.named_derivatives().items(), *reversed(decomposition.abbreviations.items()))
