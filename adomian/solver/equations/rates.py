"""The parts of a rate: transport and reaction, and the denominators that may vanish."""

import sympy as sp

from adomian.expressions.atoms import Jet


def is_transport(term: sp.Expr) -> bool:
    """Whether a term is linear in one derivative, as convection is."""
    factor = term.as_independent(Jet, as_Add=False)[1]
    return isinstance(factor, Jet) and factor.order > 0


def reaction_terms(rate: sp.Expr) -> list[sp.Expr]:
    return [term for term in sp.Add.make_args(rate) if term != 0 and not is_transport(term)]


def split_reaction(rate: sp.Expr) -> list[sp.Expr]:
    """The reaction terms, with a constant times a sum, such as k (u - v/K), multiplied out."""
    return [part for term in reaction_terms(rate) for part in _multiplied_out(term)]


def _multiplied_out(term: sp.Expr) -> list[sp.Expr]:
    constant, varying = term.as_independent(Jet, as_Add=False)
    if not varying.is_Add:
        return [term]
    return [part for summand in varying.args for part in _multiplied_out(constant * summand)]


def pole_factors(rate: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """The denominators that hold an unknown, but not those whose zero may cancel, as in sin(u)/u."""
    factors = set()
    parts = [rate, *(call.args[0] for call in rate.atoms(sp.Function))]
    for term in (term for part in parts for term in sp.Add.make_args(part)):
        above, below = term.as_numer_denom()
        for base in (factor.as_base_exp()[0] for factor in sp.Mul.make_args(below)):
            empty = dict.fromkeys(base.atoms(Jet), sp.S.Zero)
            if not (empty and base.is_polynomial(*empty, x)):
                continue
            if base.xreplace(empty) != 0 or above.xreplace(empty) != 0:
                factors.add(base)
    return sorted(factors, key=sp.default_sort_key)


def without_false_poles(rate: sp.Expr) -> sp.Expr:
    """Write a driving force c (1 - K/c) as c - K. As typed, its series would see a pole at c = 0 that is not there."""
    return rate.replace(lambda part: part.is_Mul, _multiplied_in)


def _multiplied_in(product: sp.Expr) -> sp.Expr:
    for bracket in (factor for factor in product.args if factor.is_Add):
        divisors = {
            factor.base
            for term in bracket.args
            for factor in sp.Mul.make_args(term)
            if factor.is_Pow and factor.exp.is_negative and factor.base.has(Jet)
        }
        if not divisors:
            continue
        others = sp.Mul(*(_with_common_factor_out(factor) for factor in product.args if factor is not bracket))
        shared = [f for f in sp.Mul.make_args(others) if _is_above_bar(f) and f.as_base_exp()[0] in divisors]
        if shared:
            common = sp.Mul(*shared)
            return others / common * sp.Add(*(common * term for term in bracket.args))
    return product


def _with_common_factor_out(factor: sp.Expr) -> sp.Expr:
    factored = sp.factor_terms(factor) if factor.is_Add else factor
    return factored if any(part.as_base_exp()[0].is_Symbol for part in sp.Mul.make_args(factored)) else factor


def _is_above_bar(factor: sp.Expr) -> bool:
    return not factor.as_base_exp()[1].is_negative


def vanishing_factors(rate: sp.Expr) -> list[sp.Expr]:
    """The factors above the bar of a reaction that is one product, without their exponents."""
    reaction = sp.Add(*reaction_terms(rate))
    return [factor.as_base_exp()[0] for factor in sp.Mul.make_args(reaction) if _is_above_bar(factor)]
