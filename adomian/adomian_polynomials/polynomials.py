"""Adomian polynomials of any expression: A_n is coefficient n of N(u_0 + epsilon u_1 + epsilon^2 u_2 + ...)."""

from collections.abc import Iterable
from itertools import islice

import sympy as sp

from adomian.adomian_polynomials.record import PolynomialSet
from adomian.adomian_polynomials.result import Polynomials
from adomian.algebra.budget import DEFAULT_MEGABYTES, DEFAULT_SECONDS, Budget, OverBudget, checked_order
from adomian.algebra.laws import with_law_values
from adomian.algebra.polynomials import adomian_polynomials
from adomian.algebra.ring import Element
from adomian.algebra.series import NotAnalytic
from adomian.derivation.expressions import own_symbols
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet, read_expression


def polynomials(
    expression: object,
    order: int,
    unknowns: Iterable[object] = ("u",),
    *,
    max_seconds: float = DEFAULT_SECONDS,
    max_megabytes: float = DEFAULT_MEGABYTES,
) -> Polynomials:
    """The Adomian polynomials A_0 to A_order, in the components u_0, u_1, ... of each unknown.

    Args:
        expression: text such as "u/(1 + alpha*u)" or "f(u, v)", or a SymPy expression.
        order: the index of the last polynomial.
        unknowns: their names or SymPy symbols. Every other name is a parameter.
        max_seconds: the most time for the algebra, and again for each printed form.
        max_megabytes: the most memory for the algebra.
    """
    order = checked_order(order)
    rate = _read_rate(expression, [unknowns] if isinstance(unknowns, str | sp.Basic) else list(unknowns))
    components = {jet: _component_symbols(jet, order) for jet in sorted(rate.atoms(Jet), key=str)}
    clashes = [symbol for symbols in components.values() for symbol in symbols if symbol in rate.free_symbols]
    if clashes:
        raise AdomianError(f"The parameter {clashes[0]} has the name of a component. Rename it, or the unknown.")
    found: list[Element] = []
    try:
        for polynomial in islice(adomian_polynomials(rate, components, Budget(max_seconds, max_megabytes)), order + 1):
            found.append(polynomial)
    except OverBudget as limit:
        raise limit.explained(len(found) - 1) from None
    except (NotAnalytic, ZeroDivisionError):
        raise AdomianError(f"{as_text(rate)} has no Taylor series, whatever its unknowns start from.") from None
    found[0].ring.release()
    return Polynomials(PolynomialSet(rate, found, list(components.values()), max_seconds), own_symbols(expression))


def _read_rate(expression: object, unknowns: list[object]) -> sp.Expr:
    listed = ", ".join(map(str, unknowns))
    try:
        rate = with_law_values(read_expression(expression, unknowns, "x" if isinstance(expression, str) else None))
    except AdomianError as error:
        raise AdomianError(
            f"{error}\nThe unknowns are taken to be {listed}; --unknown or unknowns= names others."
        ) from None
    if rate.free_symbols and not rate.has(Jet):
        raise AdomianError(
            f"{as_text(rate)} holds none of the unknowns ({listed}). Name yours with --unknown, or unknowns=."
        )
    return rate


def _component_symbols(jet: Jet, order: int) -> list[sp.Symbol]:
    """u_0, u_1, ... for u, and u_0', u_1', ... for u'."""
    primes = "'" * jet.order
    return [sp.Symbol(f"{jet.unknown}_{n}{primes}") for n in range(order + 1)]
