"""The order in which an author writes terms and factors, which the text and LaTeX printers share."""

from collections.abc import Iterable
from enum import IntEnum

import sympy as sp

from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue
from adomian.expressions.names import GREEK

_COORDINATES = frozenset({"x", "r", "t", "z", "rho", "xi", "chi"})
_DENOMINATOR_DEGREE = 0.01  # so that 1/a comes after the numbers, and before a


class _Factor(IntEnum):
    """The kinds of factor, from left to right."""

    NUMBER = 0
    GREEK_PARAMETER = 1
    PARAMETER = 2
    SUM_OF_PARAMETERS = 3
    VARIABLE = 4
    UNKNOWN = 5
    OTHER_SUM = 6
    FUNCTION = 7
    DERIVATIVE = 8
    INTEGRAL = 9


def ordered_terms(total: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum as they are written."""
    terms = sorted(total.args, key=lambda term: (_term_rank(term), _sympy_rank(term)))
    are_negative = [term.as_coeff_Mul()[0].is_negative for term in terms]
    if are_negative == [True, False] and _highest_derivative(terms[0]) == _highest_derivative(terms[1]):
        terms.reverse()  # x^2 - 1
    return terms


def ordered_factors(product: sp.Expr) -> tuple[str, list[sp.Expr], list[sp.Expr]]:
    """The sign, and the factors above and below the bar."""
    coefficient, rest = product.as_coeff_Mul()
    numerator, denominator = abs(coefficient).as_numer_denom()
    above = [] if numerator is sp.S.One else [numerator]
    below = [] if denominator is sp.S.One else [denominator]
    factors = () if rest == 1 else sp.Mul.make_args(rest)
    for factor in sorted(factors, key=lambda factor: (_factor_rank(factor), _sympy_rank(factor))):
        if not (factor.is_Pow and factor.exp.is_Rational and factor.exp < 0):
            above.append(factor)
        elif factor.exp == -1:
            below.append(factor.base)
        else:
            below.append(sp.Pow(factor.base, -factor.exp, evaluate=False))
    return "-" if coefficient < 0 else "", above, below


def is_derivative_or_integral(factor: sp.Expr) -> bool:
    return _factor_rank(factor)[0] >= _Factor.DERIVATIVE


def joined_terms(printed: Iterable[str]) -> str:
    """The printed terms of a sum, with a minus in place of '+ -'."""
    text, *others = printed
    signed = (f" - {term[1:].lstrip()}" if term.startswith("-") else f" + {term}" for term in others)
    return text + "".join(signed)


def needs_no_brackets(expression: sp.Expr) -> bool:
    """Whether `expression` may stand bare as the base or the exponent of a power."""
    return expression.is_Symbol or expression is sp.pi or (expression.is_Integer and expression >= 0)


def _sympy_rank(expression: sp.Expr) -> tuple[object, ...]:
    try:
        return expression.sort_key()
    except ValueError:  # it prints the base of a power, and Python refuses one of more than 4,300 digits
        return expression.evalf().sort_key()


def _term_rank(term: sp.Expr) -> tuple[object, ...]:
    """Highest derivative first, then rising degree: u'' + u'/x, 1 + alpha*u."""
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term))
    symbols = sorted(
        (not isinstance(base, Jet), base.name, -float(exponent) if exponent.is_Rational else 0)
        for base, exponent in powers
        if base.is_Symbol
    )
    return -_highest_derivative(term), *_degrees(term), not term.is_Rational, symbols


def _highest_derivative(term: sp.Expr) -> int:
    return max((atom.order for atom in term.atoms(Jet, PointValue)), default=0)


def _degrees(term: sp.Expr) -> tuple[float, float]:
    """The degree in the unknowns, and in all symbols."""
    if term.is_number:
        return 0, 0
    if term.is_Mul or term.is_Add:
        unknown_degrees, symbol_degrees = zip(*map(_degrees, term.args), strict=True)
        combined = sum if term.is_Mul else max
        return combined(unknown_degrees), combined(symbol_degrees)
    if term.is_Pow and term.exp.is_Rational:
        in_unknowns, in_symbols = _degrees(term.base)
        return in_unknowns * max(0, float(term.exp)), in_symbols * max(_DENOMINATOR_DEGREE, float(term.exp))
    return float(term.has(Jet, PointValue, DefiniteIntegral)), 1


def _factor_rank(factor: sp.Expr) -> tuple[_Factor, int, str]:
    """The kind of a factor, the order of its derivative, and its name."""
    base = factor.base if factor.is_Pow else factor
    if factor.is_number:
        return _Factor.NUMBER, 0, ""
    if isinstance(base, Jet | PointValue):
        return _Factor.DERIVATIVE if base.order else _Factor.UNKNOWN, base.order, base.unknown
    if isinstance(base, DefiniteIntegral):
        return _Factor.INTEGRAL, 0, ""
    if base.is_Symbol and base.name in _COORDINATES:
        return _Factor.VARIABLE, 0, base.name
    if base.is_Symbol:
        return _Factor.GREEK_PARAMETER if base.name in GREEK else _Factor.PARAMETER, 0, base.name
    if base.is_Add:
        varies = base.has(Jet, PointValue) or any(symbol.name in _COORDINATES for symbol in base.free_symbols)
        return _Factor.OTHER_SUM if varies else _Factor.SUM_OF_PARAMETERS, 0, ""
    return _Factor.FUNCTION, 0, ""
