"""Where a fast reaction stops: at the first zero of the rate, or where the reactant runs out."""

import math
from collections.abc import Sequence

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.approximants.body import Body, Face
from adomian.approximants.forms import NamedValues, NotAvailable
from adomian.comparison.balls import value_at
from adomian.problem import Jet

_ON_THE_WAY = np.linspace(0, 1, 34)[1:-1]  # from the surface value to the stop, where the rate must keep its sign
_NEGLIGIBLE_RATE = 1e-9  # of that at the surface


def sign_over(expression: sp.Expr, trials: Sequence[NamedValues]) -> int:
    """1 or -1 if an expression has that sign wherever it is not zero, and else 0. An unspecified law counts as 1."""
    expression = _without_laws(expression)
    values = (value_at(expression, trial) for trial in trials)
    signs = {int(np.sign(value)) for value in values if value != 0 and not math.isnan(value)}
    return signs.pop() if len(signs) == 1 else 0


def interior_value(body: Body, face: Face, trials: Sequence[NamedValues]) -> sp.Expr:
    """The value behind the boundary layer of `face`, in one formula for all of `trials`."""
    rate = _without_laws(body.rate.subs(body.problem.variable, face.point))
    sign = sign_over(body.at(face, rate), trials)
    if sign == 0:
        raise NotAvailable("the rate at the surface is zero, or changes sign within the ranges")
    bounds = _bounds(body)
    candidates = list(dict.fromkeys([*bounds, *_zeros(rate, body.w), sp.S.Zero]))

    def speed(w: float, trial: NamedValues) -> float:
        return sign * value_at(rate, {**trial, body.w.name: w})

    def first_stop(trial: NamedValues) -> float:
        start = value_at(face.bulk, trial)
        stops = []
        for candidate in candidates:
            w = value_at(candidate, trial)
            is_ahead = sign * (start - w) > 0
            if is_ahead and (candidate in bounds or abs(speed(w, trial)) <= _NEGLIGIBLE_RATE * speed(start, trial)):
                stops.append(w)
        stop = min(stops, key=lambda w: abs(start - w), default=None)
        if stop is None or not all(speed(start + part * (stop - start), trial) >= 0 for part in _ON_THE_WAY):
            raise NotAvailable("no value was found at which the reaction stops; state one with `nonnegative`")
        return stop

    found = [(trial, first_stop(trial)) for trial in trials if speed(value_at(face.bulk, trial), trial) > 0]
    used = [each for each in candidates if any(value_at(each, trial) == stop for trial, stop in found)]
    nearest_of_them = sp.Max(*used) if sign > 0 else sp.Min(*used)
    for choice in (*used, nearest_of_them):
        if all(math.isclose(value_at(choice, trial), stop, rel_tol=1e-12) for trial, stop in found):
            return choice
    raise NotAvailable("the value at which the reaction stops changes its formula within the ranges")


def _bounds(body: Body) -> list[sp.Expr]:
    """The values at which something under `nonnegative` runs out."""
    u, bounds = Jet.of(body.problem.unknowns[0]), []
    for reactant in body.problem.nonnegative:
        if reactant.atoms(Jet) == {u} and not reactant.has(body.problem.variable):
            bounds += _roots(reactant.xreplace({u: body.w}), body.w)
    return bounds


def _zeros(rate: sp.Expr, w: sp.Symbol) -> list[sp.Expr]:
    factors = sp.Mul.make_args(sp.factor(rate) if rate.is_rational_function(w) else rate)
    return [root for factor in factors for root in _roots(sp.numer(factor).as_base_exp()[0], w)]


def _roots(expression: sp.Expr, w: sp.Symbol) -> list[sp.Expr]:
    if not expression.has(w) or not expression.is_polynomial(w) or sp.degree(expression, w) > 2:
        return []
    return [root for root in sp.roots(sp.Poly(expression, w)) if not root.has(sp.I)]


def _without_laws(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace(dict.fromkeys(expression.atoms(AppliedUndef), sp.S.One))
