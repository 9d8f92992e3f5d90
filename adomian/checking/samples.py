"""The components at one set of parameter values, as numbers, and to a higher order than was derived."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate

import numpy as np
import sympy as sp
from flint import acb, acb_mat, ctx

from adomian.algebra.budget import OverBudget
from adomian.algebra.ring import Element
from adomian.comparison.balls import Balls, as_point, beside
from adomian.comparison.increments import (
    chosen_starts,
    derive_within,
    first_components,
    last_order,
    size_of_last,
)
from adomian.comparison.reference import Array, Values, rounded
from adomian.decomposition.profile import Profile
from adomian.decomposition.recursion import Decomposition
from adomian.errors import AdomianError
from adomian.problem import Jet, Problem

BITS = 2000
# Limits are taken by a step aside: a tiny one in the parameters, and a larger one into the interval.
_PARAMETER_STEP, _POSITION_STEP = sp.Rational(1, 2**200), 2.0**-150
_ORDERS = (8, 12, 18, 27, 40, 60)
_MOST_COEFFICIENTS = 700  # in a component, past which no further order is tried unasked
_SECONDS, _SECONDS_IF_ASKED = 10.0, 300.0


class Samples:
    def __init__(self, derived: Decomposition, values: Values) -> None:
        self.derived, self.last = derived, last_order(derived)
        point = beside(as_point(values), _PARAMETER_STEP)
        with ctx.workprec(BITS):
            plain = Balls(point)
            named = derived.scheme.named_derivatives(self.last)
            self._point = {name: plain(value) for name, value in (point | named).items()}
            self._balls = Balls(self._point)
            self._left = self._balls(derived.problem.interval[0])

    @cached_property
    def _profiles(self) -> dict[str, list[Profile]]:
        return {name: list(map(Profile.of, series)) for name, series in self.derived.components.items()}

    def terms(self, jet: Jet, positions: Array, count: int | None = None) -> list[list[acb]]:
        """Each component, or its derivative, at each position."""
        profiles = [each.derivative(jet.order) for each in self._profiles[jet.unknown][:count]]
        x, shapes = self.derived.problem.variable, list({shape: None for each in profiles for shape in each.parts})
        if not shapes:
            return [[acb(0)] * len(positions) for _ in profiles]
        with ctx.workprec(BITS):
            weights = [[self._balls.element(p.parts[s]) if s in p.parts else 0 for s in shapes] for p in profiles]
            places, functions = list(map(self._place, positions)), [shape.at(x) for shape in shapes]
            return (acb_mat(weights) * acb_mat([[at(f) for at in places] for f in functions])).tolist()

    def sums(self, jet: Jet, positions: Array) -> Array:
        """The partial sum of each order at each position."""
        with ctx.workprec(BITS):
            return np.array(
                [list(map(_real, accumulate(at))) for at in zip(*self.terms(jet, positions), strict=True)]
            ).T

    def quantity(self, name: str) -> Array:
        """Its value at each order."""
        quantity = self.derived.quantities[name]
        with ctx.workprec(BITS):
            sums = {symbol: list(accumulate(self._elements(terms))) for symbol, terms in quantity.sums.items()}
            points = (self._point | {symbol: sums[symbol][n] for symbol in sums} for n in range(self.last + 1))
            return np.array([_real(Balls(point)(quantity.formula)) for point in points])

    def along(self, expression: sp.Expr, order: int, positions: Array) -> Array:
        """An expression in the jets, with the partial sums of that order put in."""
        with ctx.workprec(BITS):
            terms = {jet: self.terms(jet, positions, order + 1) for jet in expression.atoms(Jet)}
            sums = ({jet: sum(row[i] for row in rows) for jet, rows in terms.items()} for i in range(len(positions)))
            return np.array([_real(self._place(x, jets)(expression)) for x, jets in zip(positions, sums, strict=True)])

    def _elements(self, elements: list[Element]) -> Iterator[acb]:
        return map(self._balls.element, elements)

    def _place(self, position: float, jets: dict[Jet, acb] | None = None) -> Balls:
        x = self._left if position == float(self._left.real) else self._balls(rounded(position, 15))
        return Balls({**self._point, **(jets or {}), self.derived.problem.variable: x + _POSITION_STEP})


def _real(value: acb) -> float:
    number = float(value.real)
    if not value.is_finite() or abs(float(value.imag)) > 1e-20 * (1 + abs(number)):
        return math.nan
    return 0.0 if abs(number) < 1e-40 else number  # what the steps aside leave of a zero


def extended(own: Samples, values: Values, positions: Array, highest: int | None) -> Samples:
    """The same series to the order `highest`, or as far as is quick. With numbers for symbols that is far."""
    for problem, starts in _variants(own.derived, values):
        best = own
        for order in _ORDERS if highest is None else (highest,):
            if order <= best.last:
                continue
            try:
                derived = derive_within(problem, order, starts, _SECONDS if highest is None else _SECONDS_IF_ASKED)
            except AdomianError as error:
                if isinstance(error.__context__, OverBudget):
                    return best
                break
            further = Samples(derived, {name: values[name] for name in problem.parameters})
            if best is own and not _agree(own, further, positions[::8]):
                break
            best = further
            if size_of_last(derived) > _MOST_COEFFICIENTS:
                break
        if best is not own:
            return best
    return own


def _variants(derived: Decomposition, values: Values) -> Iterator[tuple[Problem, dict[str, sp.Expr]]]:
    """Numbers can change the scheme, as u^n becomes a polynomial. Then the start is imposed, or symbols stay."""
    problem = derived.problem
    exponents = {
        s.name for e in problem.equations for power in e.residual.atoms(sp.Pow) for s in power.exp.free_symbols
    }
    plain = {name: value for name, value in values.items() if value != 0 and name not in exponents}
    for fixed in (values, plain):
        try:
            numeric = problem.fix(fixed)
        except AdomianError:
            continue
        for starts in (chosen_starts(derived), first_components(derived)):
            yield numeric, {name: start.xreplace(as_point(fixed)) for name, start in starts.items()}


def _agree(own: Samples, other: Samples, positions: Array) -> bool:
    for jet in map(Jet.of, own.derived.problem.unknowns):
        ours, theirs = own.terms(jet, positions), other.terms(jet, positions, own.last + 1)
        for first, second in zip(ours, theirs, strict=True):
            if not np.allclose(list(map(_real, first)), list(map(_real, second)), rtol=1e-12, atol=1e-35):
                return False
    return True
