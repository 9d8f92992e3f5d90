"""Which expressions become generators of a ring, and the hidden relations between them."""

from collections.abc import Mapping

import sympy as sp

from adomian.algebra.laws import LawValue

LARGEST_MULTIPLE = 50  # exp(9000 c) is a generator of its own, not a polynomial of that degree in exp(c)
_DIGITS = 60  # of the test for zero
_DIGITS_LOST = 10  # what rounding may cost in that test
_MOST_DENOMINATORS = 4  # over one denominator, a sum of n unlike fractions has 2^n terms


def as_atom_powers(expression: sp.Expr) -> list[tuple[sp.Expr, int]]:
    """Write a power as whole powers of simpler ones, so that c^n and c^(1 - 2n) share one generator."""
    if not (expression.is_Pow or isinstance(expression, sp.exp)):
        return [(expression, 1)]
    base, exponent = expression.as_base_exp()
    if expression.is_Pow and base.is_Rational and exponent.is_Rational:
        return [(expression, 1)]
    parts = []
    # The terms of exp(E - E/T) stay together, because each alone may overflow.
    for term in sp.Add.make_args(sp.expand(exponent)) if expression.is_Pow else (exponent,):
        number, rest = term.as_coeff_Mul()
        is_multiple = number.is_Integer and abs(number) <= LARGEST_MULTIPLE
        if rest == 1:
            whole = int(sp.floor(number)) if expression.is_Pow or is_multiple else 0
            parts += [(base, whole), (base ** (number - whole), 1)]
        else:
            times = int(number) if is_multiple else int(sp.sign(number))
            parts.append((base ** (term / times), times))
    return [(part, power) for part, power in parts if power and part != 1]


def has_many_denominators(expression: sp.Expr) -> bool:
    """Whether this is a sum of fractions that would be too long over one denominator."""
    if not expression.is_Add:
        return False
    factors = {factor for term in expression.args for factor in sp.Mul.make_args(term)}
    denominators = {factor.base for factor in factors if factor.is_Pow and factor.exp.is_negative}
    return sum(denominator.is_Add for denominator in denominators) > _MOST_DENOMINATORS


def written_out(expression: sp.Expr, abbreviations: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """`expression` without abbreviations, each of which may use those before it."""
    for symbol, meaning in reversed(list(abbreviations.items())):
        expression = expression.xreplace({symbol: meaning})
    return expression


def vanishes(expression: sp.Expr, abbreviations: Mapping[sp.Symbol, sp.Expr] | None = None) -> bool:
    """Whether a sum is identically zero, judged at one unremarkable point."""
    if not expression.is_Add:
        return expression == 0
    abbreviations = abbreviations or {}
    everything = sp.Tuple(expression, *abbreviations.values())
    free = (everything.free_symbols | everything.atoms(LawValue)) - abbreviations.keys()
    point = {
        unknown: (1 / sp.log(index + 5)).evalf(_DIGITS)
        for index, unknown in enumerate(sorted(free, key=sp.default_sort_key))
    }
    for symbol, meaning in abbreviations.items():
        point[symbol] = meaning.xreplace(point).evalf(_DIGITS)
    terms = [term.xreplace(point).evalf(_DIGITS) for term in expression.args]
    total, size = abs(sp.Add(*terms)), sp.Add(*map(abs, terms))
    return bool(total.is_comparable and total <= size * sp.Rational(1, 10 ** (_DIGITS - _DIGITS_LOST)))
