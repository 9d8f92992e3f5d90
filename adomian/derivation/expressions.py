"""Between the user's SymPy objects and the terms of a ring."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from adomian.algebra.terms import Shape, Term
from adomian.expressions.names import spelled
from adomian.problem import read_expression


def as_expression(term: Term, x: sp.Symbol, convert: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """`term` with `convert` applied to its few building blocks, which is far quicker than to the whole."""
    groups = {
        Shape(convert(shape.power), shape.logs, convert(shape.factor)): group for shape, group in term.groups.items()
    }
    factors = tuple((convert(base), power) for base, power in term.factors)
    generators = tuple(map(convert, term.generators))
    if len(groups) < len(term.groups) or len(set(generators)) < len(generators):  # two of them have become one
        return convert(term.as_expression(x))
    return replace(term, factors=factors, generators=generators, groups=groups).as_expression(convert(x))


def name_of(key: object) -> str:
    """The name behind text, a symbol, a function or u(x)."""
    return spelled(str(getattr(key, "name", key)))


def own_symbols(*given: object) -> dict[sp.Symbol, sp.Symbol]:
    """The user's own symbols, by the plain ones that stand for them."""
    return {read_expression(s): s for each in given if isinstance(each, sp.Basic) for s in each.free_symbols}
