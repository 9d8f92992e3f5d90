"""Fitted terms for display. A ring holds their coefficients as whole numbers over a power of ten."""

import math

import sympy as sp

from adomian.algebra.special import NamedFunction
from adomian.algebra.terms import Term

_FEWEST_DIGITS = 15  # of SymPy's floats, which print without their trailing zeros


def with_decimals(term: Term, x: sp.Symbol) -> sp.Expr:
    """The term as factors times a sum with decimal coefficients, which have all their digits."""
    tens = math.gcd(term.scale.q, 10 ** term.scale.q.bit_length())
    if term.size <= 1 or tens < 100:  # nothing in it was fitted
        return term.as_expression(x)
    unit, places = sp.Rational(term.scale.p, tens), max(sp.multiplicity(2, tens), sp.multiplicity(5, tens))
    summands = []
    for shape, monomials in term.groups.items():
        letters = {function: sp.Symbol(function.name) for function in shape.factor.atoms(NamedFunction)}
        function = shape.at(x).xreplace(letters)
        for exponents, integer in monomials.items():
            number = int(integer) * unit
            digits = max(_FEWEST_DIGITS, len(str(number * 10**places)))
            summands.append(sp.Mul(sp.Float(number, digits), *map(sp.Pow, term.generators, exponents), function))
    return sp.Mul(term.prefactor / unit, sp.Add(*summands))
