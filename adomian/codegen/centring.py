"""Polynomials that multiply an exponential, measured from the end where that exponential is 1.

In a layer at x = 1 the terms are (k (1 - x))^p exp(-k (1 - x)). Expanded in powers of x, they cancel like k^p.
"""

import math
from collections import defaultdict
from functools import lru_cache

import sympy as sp
from flint import fmpz

from adomian.algebra.terms import Shape, Term


def centred(term: Term, x: sp.Symbol) -> Term:
    """The same term, with x^p exp(-k (c - x)) rewritten in shapes whose factor is (c - x)^j exp(-k (c - x))."""
    with_powers = (shape for shape in term.groups if shape.power.is_Integer and shape.power > 0)
    distances = {shape: distance for shape in with_powers if (distance := _distance(shape.factor, x)) is not None}
    if not distances:
        return term
    symbols = sp.Tuple(*distances.values()).free_symbols - {x, *term.generators}
    generators = (*term.generators, *sorted(symbols, key=str))
    expansions = {shape: _expansion(int(shape.power), each, x, generators) for shape, each in distances.items()}
    denominator = math.lcm(*(weight.q for expansion in expansions.values() for _, _, weight in expansion))

    groups: dict[Shape, dict[tuple[int, ...], fmpz]] = defaultdict(lambda: defaultdict(fmpz))
    padding = (0,) * len(symbols)
    for shape, monomials in term.groups.items():
        for power, exponents, weight in expansions.get(shape, [(0, (0,) * len(generators), sp.S.One)]):
            new_shape = (
                Shape(sp.S.Zero, shape.logs, distances[shape] ** power * shape.factor) if shape in distances else shape
            )
            group, multiple = groups[new_shape], int(weight * denominator)
            for key, integer in monomials.items():
                group[tuple(a + b for a, b in zip(key + padding, exponents, strict=True))] += multiple * integer
    kept = {shape: {key: c for key, c in groups[shape].items() if c} for shape in sorted(groups, key=lambda s: s.rank)}
    return Term(
        term.scale / denominator, term.factors, generators, {shape: each for shape, each in kept.items() if each}
    )


@lru_cache(maxsize=1024)
def _distance(factor: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """c - x or x - c, if the exponentials among the factor's parts are all 1 at the same c, other than 0."""
    distances = set()
    for part in sp.Mul.make_args(factor):
        if isinstance(part, sp.exp) and not (rate := part.exp.diff(x)).has(x):
            centre = sp.cancel(-part.exp.xreplace({x: 0}) / rate)
            distances.add(x - centre if rate.could_extract_minus_sign() else centre - x)
    if len(distances) != 1:
        return None
    (distance,) = distances
    is_polynomial = all(each.is_Rational or each.is_Symbol for term in distance.args for each in sp.Mul.make_args(term))
    return distance if distance.is_Add and is_polynomial else None


@lru_cache(maxsize=1024)
def _expansion(
    power: int, distance: sp.Expr, x: sp.Symbol, generators: tuple[sp.Expr, ...]
) -> list[tuple[int, tuple[int, ...], sp.Rational]]:
    """x^power as a sum of distance^j * monomial in the generators * weight."""
    step, stand_ins = sp.Dummy(), [each if each.is_Symbol else sp.Dummy() for each in generators]
    position = (step - distance.xreplace({x: 0})) / distance.diff(x)
    return [
        (j, tuple(exponents), weight) for (j, *exponents), weight in sp.Poly(position**power, step, *stand_ins).terms()
    ]
