"""Which expressions become generators of a ring, and the hidden relations between them."""

import sympy as sp

from adomian.algebra.laws import LawValue

_DIGITS = 60
_LARGEST_MULTIPLE = 50  # exp(9000 c) is a generator of its own, not a polynomial of that degree in exp(c)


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
        is_multiple = number.is_Integer and abs(number) <= _LARGEST_MULTIPLE
        if rest == 1:
            whole = int(sp.floor(number)) if expression.is_Pow or is_multiple else 0
            parts += [(base, whole), (base ** (number - whole), 1)]
        else:
            times = int(number) if is_multiple else int(sp.sign(number))
            parts.append((base ** (term / times), times))
    return [(part, power) for part, power in parts if power and part != 1]


def vanishes(expression: sp.Expr) -> bool:
    """Whether a sum is identically zero, judged at one unremarkable point."""
    if not expression.is_Add:
        return expression == 0
    unknowns = sorted(expression.free_symbols | expression.atoms(LawValue), key=sp.default_sort_key)
    point = {unknown: (1 / sp.log(index + 5)).evalf(_DIGITS) for index, unknown in enumerate(unknowns)}
    terms = [term.xreplace(point).evalf(_DIGITS) for term in expression.args]
    total, size = abs(sp.Add(*terms)), sp.Add(*map(abs, terms))
    return bool(total.is_comparable and total <= size * sp.Rational(1, 10 ** (_DIGITS - 10)))
