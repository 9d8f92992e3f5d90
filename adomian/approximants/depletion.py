"""Where a fast reaction stops: at the first zero of the rate, or where the reactant runs out."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.approximants.body import Body, Face
from adomian.approximants.forms import NotAvailable, Point
from adomian.comparison.balls import value_at
from adomian.problem import Jet

_ON_THE_WAY = np.linspace(0, 1, 34)[1:-1]


def sign_over(expression: sp.Expr, trials: Sequence[Point]) -> int:
    """1 or -1 if an expression has that sign wherever it is not zero, and else 0. An unspecified law counts as 1."""
    value = partial(value_at, _without_laws(expression))
    signs = {int(np.sign(number)) for trial in trials if (number := value(trial)) and not math.isnan(number)}
    return signs.pop() if len(signs) == 1 else 0


def interior_value(body: Body, face: Face, trials: Sequence[Point]) -> sp.Expr:
    """The value behind the boundary layer of `face`, in one formula for all of `trials`."""
    rate = _without_laws(body.rate.subs(body.problem.variable, face.point))
    if not (sign := sign_over(body.at(face, rate), trials)):
        raise NotAvailable("the rate at the surface is zero, or changes sign within the ranges")
    bounds = [
        root
        for bound in body.problem.nonnegative
        if bound.atoms(Jet) == {Jet.of(body.problem.unknowns[0])} and not bound.has(body.problem.variable)
        for root in _roots(bound.xreplace({Jet.of(body.problem.unknowns[0]): body.w}), body.w)
    ]
    factors = sp.Mul.make_args(sp.factor(rate) if rate.is_rational_function(body.w) else rate)
    zeros = [root for factor in factors for root in _roots(sp.numer(factor).as_base_exp()[0], body.w)]
    candidates = {each: partial(value_at, each) for each in (*bounds, *zeros, sp.S.Zero)}
    rate_at, bulk = partial(value_at, rate), partial(value_at, face.bulk)

    def nearest(trial: Point) -> float:
        def rate_of(w: float) -> float:
            return sign * rate_at({**trial, body.w.name: w})

        start, values = bulk(trial), {each: value(trial) for each, value in candidates.items()}
        stops = [w for each, w in values.items() if each in bounds or abs(rate_of(w)) <= 1e-9 * rate_of(start)]
        stop = min((w for w in stops if sign * (start - w) > 0), key=lambda w: abs(start - w), default=None)
        if stop is None or not all(rate_of(start + share * (stop - start)) >= 0 for share in _ON_THE_WAY):
            raise NotAvailable("no value was found at which the reaction stops; state one with `nonnegative`")
        return stop

    found = [(trial, nearest(trial)) for trial in trials if sign * rate_at({**trial, body.w.name: bulk(trial)}) > 0]
    used = [each for each, value in candidates.items() if any(value(trial) == stop for trial, stop in found)]
    for choice in (*used, (sp.Max if sign > 0 else sp.Min)(*used)):
        value = partial(value_at, choice)
        if all(math.isclose(value(trial), stop, rel_tol=1e-12) for trial, stop in found):
            return choice
    raise NotAvailable("the value at which the reaction stops changes its formula within the ranges")


def _roots(expression: sp.Expr, w: sp.Symbol) -> list[sp.Expr]:
    if not expression.has(w) or not expression.is_polynomial(w) or sp.degree(expression, w) > 2:
        return []
    return [root for root in sp.roots(sp.Poly(expression, w)) if not root.has(sp.I)]


def _without_laws(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace(dict.fromkeys(expression.atoms(AppliedUndef), sp.S.One))
