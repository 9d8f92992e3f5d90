"""The numbers of a derived series at given parameter values, under any scheme.

They are computed in ball arithmetic, with as many bits as cancellation takes. At a removable singularity, such as a
modulus of zero or the centre of a sphere, the limit is taken by a tiny step aside.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import partial
from itertools import accumulate

import numpy as np
import sympy as sp
from flint import acb, acb_mat, arb

from adomian.algebra.laws import LawValue
from adomian.algebra.precision import flint_bits
from adomian.algebra.ring import Element
from adomian.comparison.balls import Balls, beside, by_symbol, real_part
from adomian.comparison.decompositions import last_order
from adomian.comparison.measures import Array
from adomian.comparison.pade import pade_sum
from adomian.comparison.setting import ExactValues
from adomian.decomposition import Decomposition, Profile
from adomian.decomposition.pade import pade_degrees
from adomian.problem import Jet

BallRows = list[list[acb]]  # a row for each order, and in it a ball for each position
Positions = Sequence[float] | Array

_PRECISIONS = (256, 1024, 2048, 8192, 32768)  # bits
_BITS_FOR_ZERO = 1024  # with fewer, a ball around zero may be mere cancellation
_BITS_FOR_STEP = 2048  # each order of a removable pole costs the bits of the step
_LONG_SERIES = 20  # orders, from which the coefficients cost more than the bits, so that known ones are used again
_RIGHT_BITS = 60  # a few more than a double holds
# The position moves further than the parameters, so that it stays inside an interval whose ends are parameters.
_PARAMETER_STEP, _POSITION_STEP = sp.Rational(1, 2**300), 2.0**-200
_LEFT_BY_STEP = 1e-40  # what a step leaves of a zero, even through a square root


class SeriesValues:
    """A subject is a jet, with positions, or the name of a quantity or of an unknown constant.

    Orders run from 0 to `last_order`, which may be past the order that was asked for.
    """

    def __init__(self, derived: Decomposition, values: Mapping[str, sp.Expr | float]) -> None:
        self.derived = derived
        self.last_order = last_order(derived)
        self.meanings = _meanings(derived)
        self._profiles: dict[Jet, list[Profile]] = {}
        self._move_to(values)

    def _move_to(self, values: Mapping[str, sp.Expr | float]) -> None:
        self.values: ExactValues = {name: _exact(values[name]) for name in self.derived.problem.parameters}
        self._evaluators: dict[tuple[int, bool], _Evaluator] = {}

    def at(self, values: Mapping[str, sp.Expr | float]) -> "SeriesValues":
        """At other values. It is quicker than a new one, because the symbolic work is shared."""
        other = copy(self)
        other._move_to(values)
        return other

    def terms(self, jet: Jet, positions: Positions, least_bits: int = 0) -> BallRows:
        """Each component, or its derivative. A ball that may be zero is zero."""
        return self._accurately(lambda at: at.terms(jet, positions, self.last_order), least_bits)

    def quantity_terms(self, name: str, least_bits: int = 0) -> list[acb] | None:
        """What each component adds, or None if the quantity is no plain sum."""
        terms = self.derived.quantities[name].terms
        if terms is None:
            return None
        return [row[0] for row in self._accurately(lambda at: [[at.element(term)] for term in terms], least_bits)]

    def sums(self, subject: Jet | str, positions: Positions = ()) -> Array:
        """The approximation of each order: a partial sum, or its Pade approximant if the series is summed so."""
        return self._approximations(subject, positions, range(self.last_order + 1))

    def value(self, subject: Jet | str, positions: Positions = (), order: int | None = None) -> Array:
        """The approximation of one order, by default the derived one."""
        return self._approximations(subject, positions, [self.derived.order if order is None else order])[0]

    def balls(self, subject: Jet | str, positions: Positions, orders: Sequence[int], least_bits: int = 0) -> BallRows:
        """The approximations of some orders, with all their digits. A quantity has rows of one."""
        if isinstance(subject, Jet):
            return self._accurately(lambda at: at.profile(subject, positions, orders), least_bits)
        return self._accurately(lambda at: [[each] for each in at.quantity(subject, orders)], least_bits)

    def along(self, expression: sp.Expr, positions: Positions, order: int | None = None) -> Array:
        """An expression in the jets, such as a residual, with the approximation of one order put in."""
        kept = self.derived.order if order is None else order
        places, values = np.asarray(positions, dtype=float), np.empty(len(positions))
        for chosen in (places == 0, places != 0):  # a singular centre takes many more bits than the rest
            if chosen.any():
                rows = self._accurately(
                    partial(_Evaluator.along, expression=expression, positions=places[chosen], order=kept)
                )
                values[chosen] = real_parts(rows)[0]
        return values

    def profiles(self, jet: Jet) -> list[Profile]:
        if jet not in self._profiles:
            if jet.order:
                self._profiles[jet] = [each.derivative() for each in self.profiles(Jet.of(jet.unknown, jet.order - 1))]
            else:
                self._profiles[jet] = [Profile.of(each) for each in self.derived.components[jet.unknown]]
        return self._profiles[jet]

    def _approximations(self, subject: Jet | str, positions: Positions, orders: Sequence[int]) -> Array:
        numbers = real_parts(self.balls(subject, positions, orders))
        return numbers if isinstance(subject, Jet) else numbers[:, 0]

    def _accurately(self, compute: "Callable[[_Evaluator], BallRows]", least_bits: int = 0) -> BallRows:
        if self.derived.pade:
            least_bits = max(least_bits, _BITS_FOR_ZERO)  # to tell a singular system from an ill-conditioned one
        steps_aside, rows = False, []
        if self.last_order >= _LONG_SERIES:
            least_bits = max([least_bits, *(bits for bits, has_stepped in self._evaluators if not has_stepped)])
        for bits in (each for each in _PRECISIONS if each >= least_bits):
            if steps_aside and bits < _BITS_FOR_STEP:
                continue
            with flint_bits(bits):
                if (bits, steps_aside) not in self._evaluators:
                    self._evaluators[bits, steps_aside] = _Evaluator(self, steps_aside)
                rows = compute(self._evaluators[bits, steps_aside])
                is_finite = all(ball.is_finite() for row in rows for ball in row)
                if is_finite and all(_is_resolved(row, bits) for row in rows):
                    return _with_clean_zeros(rows, steps_aside)
            if steps_aside and not is_finite and bits > _BITS_FOR_STEP:
                break
            steps_aside = steps_aside or not is_finite
        return [[ball if _is_resolved([ball], bits) else acb("nan") for ball in row] for row in rows]


class _Evaluator:
    """The series at one precision, which must be the current one whenever it is used."""

    def __init__(self, series: SeriesValues, steps_aside: bool) -> None:
        self._series, self._derived = series, series.derived
        point = by_symbol(series.values)
        if steps_aside:
            point = beside(point, _PARAMETER_STEP)
        self._balls = Balls(point | series.meanings)
        self._step = _POSITION_STEP if steps_aside else 0
        ends = [end for interval in self._derived.problem.intervals.values() for end in interval if end is not None]
        self._ends = {float(self._balls(end).real): self._balls(end) for end in ends}
        self._elements: dict[int, acb] = {}
        self._at_positions: dict[float, Balls] = {}

    def element(self, element: Element) -> acb:
        if id(element) not in self._elements:
            self._elements[id(element)] = self._balls.element(element)
        return self._elements[id(element)]

    def terms(self, jet: Jet, positions: Positions, last: int) -> BallRows:
        profiles = self._series.profiles(jet)[: last + 1]
        shapes = list(dict.fromkeys(shape for profile in profiles for shape in profile.parts))
        if not shapes:
            return [[acb(0)] * len(positions) for _ in profiles]
        coefficients = [
            [self.element(profile.parts[shape]) if shape in profile.parts else 0 for shape in shapes]
            for profile in profiles
        ]
        functions = [shape.at(self._derived.problem.variable) for shape in shapes]
        points = [self._at(position) for position in positions]
        return (acb_mat(coefficients) * acb_mat([[at(each) for at in points] for each in functions])).tolist()

    def profile(self, jet: Jet, positions: Positions, orders: Sequence[int]) -> BallRows:
        columns = [self._summed(terms, orders) for terms in zip(*self.terms(jet, positions, max(orders)), strict=True)]
        return [list(row) for row in zip(*columns, strict=True)]

    def quantity(self, name: str, orders: Sequence[int]) -> list[acb]:
        quantity = self._derived.quantities[name]
        sums = {
            symbol: self._summed([self.element(term) for term in terms[: max(orders) + 1]], orders)
            for symbol, terms in quantity.sums.items()
        }
        return [
            self._balls.extended({symbol: totals[index] for symbol, totals in sums.items()})(quantity.formula)
            for index in range(len(orders))
        ]

    def along(self, expression: sp.Expr, positions: Positions, order: int) -> BallRows:
        jets = {jet: self.profile(jet, positions, [order])[0] for jet in expression.atoms(Jet)}
        constants = {sp.Symbol(name): self.quantity(name, [order])[0] for name in self._derived.problem.constants}
        points = (
            self._at(position).extended(constants | {jet: row[index] for jet, row in jets.items()})
            for index, position in enumerate(positions)
        )
        return [[at(expression) for at in points]]

    def _summed(self, terms: Sequence[acb], orders: Sequence[int]) -> list[acb]:
        if self._derived.pade is None:
            partial_sums = list(accumulate(terms))
            return [partial_sums[order] for order in orders]
        return [pade_sum(terms, *pade_degrees(order)) for order in orders]

    def _at(self, position: float) -> Balls:
        """An end stays exact, and any other position is the decimal that it prints as."""
        if position not in self._at_positions:
            x = self._ends[position] if position in self._ends else self._balls(_exact(position))
            self._at_positions[position] = self._balls.extended({self._derived.problem.variable: x + self._step})
        return self._at_positions[position]


def _meanings(derived: Decomposition) -> dict[sp.Expr, sp.Expr]:
    """Of the abbreviations, and of the named derivatives of the rate."""
    formulas = [quantity.formula for quantity in derived.quantities.values()]
    law_values = sp.Tuple(*derived.ring.atoms, *derived.abbreviations.values(), *formulas).atoms(LawValue)
    return derived.abbreviations | dict(derived.law_program(law_values))


def _exact(value: sp.Expr | float) -> sp.Expr:
    return value if isinstance(value, sp.Expr) else sp.Rational(repr(float(value)))


def _is_resolved(row: Sequence[acb], bits: int) -> bool:
    """Each ball is right to a double's precision, or else is zero beside the largest, or for all that bits can tell."""
    doubtful = [ball for ball in row if ball.rel_accuracy_bits() < _RIGHT_BITS]
    if not doubtful:
        return True
    floor = max(abs(ball.mid()).mid() for ball in row) * 2.0 ** (-2 * _RIGHT_BITS)
    if bits >= _BITS_FOR_ZERO:
        floor += arb(2) ** (-bits // 2)
    return all(ball.is_finite() and ball.rad() <= floor for ball in doubtful)


def _with_clean_zeros(rows: BallRows, stepped_aside: bool) -> BallRows:
    def is_zero(ball: acb) -> bool:
        return ball.contains(zero) or (stepped_aside and abs(ball) < _LEFT_BY_STEP)

    zero = acb(0)
    return [[zero if is_zero(ball) else ball for ball in row] for row in rows]


def real_parts(rows: BallRows) -> Array:
    """In doubles, with NaN for a ball that is not finite."""
    return np.array([[float(real_part(ball)) if ball.is_finite() else math.nan for ball in row] for row in rows])
