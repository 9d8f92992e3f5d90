"""Adomian polynomials in symbols for the components, for reading rather than for the recursion.

A_n is coefficient n of N(u_0 + epsilon u_1 + epsilon^2 u_2 + ...).
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count

import sympy as sp

from adomian.algebra.budget import Budget
from adomian.algebra.laws import LawValue
from adomian.algebra.ring import Element, Ring
from adomian.algebra.series import TaylorGraph
from adomian.algebra.terms import compact


def adomian_polynomials(
    expression: sp.Expr,
    components: Mapping[sp.Expr, Sequence[sp.Expr]],
    budget: Budget,
    laws: Mapping[str, sp.Lambda] | None = None,
) -> Iterator[Element]:
    """A_0, A_1, ... of `expression`, where each key of `components` stands for the sum of its list."""
    ring = Ring(budget=budget)
    leaves = {leaf: [ring.element(part) for part in parts] for leaf, parts in components.items()}
    series = TaylorGraph(ring, leaves, laws).series(expression)
    return (series[n] for n in count())


def collected(polynomial: Element, symbols: Collection[sp.Expr]) -> sp.Expr:
    """One term for each monomial in `symbols`, with its coefficient in lowest terms."""
    ring = polynomial.ring
    if is_expanded(polynomial, symbols):
        common = ring.product(polynomial.powers, polynomial.scale).as_expression()
        return sp.Add(*(common * term for term in sp.Add.make_args(ring.to_sympy(polynomial.polynomial))))
    generators = [index for index, atom in enumerate(ring.atoms) if atom in symbols]
    terms = []
    for exponents, coefficient in polynomial.split(generators).items():
        monomial = (ring.atoms[index] ** power for index, power in zip(generators, exponents, strict=True))
        terms.append(sp.Mul(compact(coefficient).as_expression(), *monomial))
    return sp.Add(*terms)


def is_expanded(polynomial: Element, symbols: Collection[sp.Expr]) -> bool:
    """Whether there is nothing to cancel or to collect: no denominator, and no parameter inside the sum."""
    ring, degrees = polynomial.ring, polynomial.polynomial.degrees()
    in_the_sum = (atom for atom, degree in zip(ring.atoms, degrees, strict=False) if degree > 0)
    has_monomial_factor = all(power > 0 and len(ring.factors[index]) == 1 for index, power in polynomial.powers.items())
    return has_monomial_factor and all(isinstance(atom, LawValue) or atom in symbols for atom in in_the_sum)
