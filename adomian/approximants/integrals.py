"""The integrals of rate laws that are elementary for all parameter values.

`sympy.integrate` may not return, and for Haldane's law it gives a formula for one sign of the discriminant only.
"""

from itertools import product

import sympy as sp


def integral(integrand: sp.Expr, w: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """A closed form where there is a plain one, and otherwise the integral as it stands."""
    if integrand.is_rational_function(w):
        terms = list(sp.Add.make_args(sp.apart(sp.cancel(integrand), w)))
    else:
        hyperbolic = {call: call.rewrite(sp.exp) for call in integrand.atoms(sp.sinh, sp.cosh)}
        terms = _multiplied_out(integrand.xreplace(hyperbolic), w)
    parts = [_of_term(sp.powsimp(term), w, low, high) for term in terms]
    is_plain = all(part is not None and not part.has(sp.zoo, sp.oo, -sp.oo, sp.nan) for part in parts)
    return sp.Add(*parts) if is_plain else sp.Integral(integrand, (w, low, high))


def _multiplied_out(expression: sp.Expr, w: sp.Symbol) -> list[sp.Expr]:
    """Unlike `expand`, this leaves powers, denominators and whatever is free of w as they are."""
    if expression.is_polynomial(w):
        return [expression]
    if expression.is_Add:
        return [term for part in expression.args for term in _multiplied_out(part, w)]
    base, exponent = expression.as_base_exp()
    if expression.is_Mul:
        factors = expression.args
    elif exponent == 2:
        factors = (base, base)
    else:
        return [expression]
    return [sp.Mul(*choice) for choice in product(*(_multiplied_out(factor, w) for factor in factors))]


def _of_term(term: sp.Expr, w: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """A polynomial, times at most one power or exponential of a linear function."""
    factors = sp.Mul.make_args(term)
    polynomial = sp.Mul(*(factor for factor in factors if factor.is_polynomial(w)))
    others = [factor for factor in factors if not factor.is_polynomial(w)]
    base, exponent = others[0].as_base_exp() if others else (w, sp.S.Zero)
    slope = sp.expand((exponent if base is sp.E else base).diff(w))
    if len(others) > 1 or slope.has(w) or (base is not sp.E and exponent.has(w)):
        return None
    if base is sp.E:
        orders = range(max(sp.degree(polynomial, w), 0) + 1)
        primitive = others[0] * sp.Add(*((-1) ** k * polynomial.diff(w, k) / slope ** (k + 1) for k in orders))
        return primitive.subs(w, high) - primitive.subs(w, low)
    v = sp.Dummy()
    shifted = sp.Poly(polynomial.subs(w, (v - base.subs(w, 0)) / slope), v)
    start, end = (sp.cancel(base.subs(w, limit)) for limit in (low, high))
    return sp.Add(*(c * _of_power(exponent + k + 1, start, end) for (k,), c in shifted.terms())) / slope


def _of_power(raised: sp.Expr, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """The integral of v^(raised - 1)."""
    if raised == 0:
        return -sp.log(start) if end == 1 else sp.log(end / start)
    first, last = (sp.S.Zero if at == 0 and not raised.is_negative else at**raised for at in (start, end))
    return (last - first) / raised
