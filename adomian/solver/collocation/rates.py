"""The rates on arrays, continued to negative concentrations so that Newton's method may pass through them.

A term T(w) that vanishes with a bounded unknown w is replaced by T(v) w/v, where v = max(w, 0) + epsilon. Above
epsilon nothing changes. Below it the reaction is of first order, so w^(1/2), w/(K + w) and a rate of order zero all
become concave and smooth, with no pole. As epsilon falls, the solution tends to the one with a dead core.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import sympy as sp

from adomian.expressions.atoms import Jet
from adomian.solver.equations.case import Case
from adomian.solver.equations.model import STRENGTH, Model
from adomian.solver.equations.rates import is_transport, split_reaction
from adomian.solver.series.arithmetic import ARRAYS, DOUBLES, UNDEFINED, Array
from adomian.solver.series.routine import Routine

NO_SMOOTHING = 1e-140  # times an unknown's scale; a product of two such numbers still fits in doubles
_SMOOTHING_IN_SEARCH = 1e-5  # where a reactant may run out; sharper edges would need very short steps
_PROBE, _PROBE_RATIO = 1e-60, 2.0**64
_ORDER_NOISE = 1e-6


@dataclass(frozen=True)
class SmoothedRates:
    """`orders` holds, by jet, the order of each reactant that may run out. `smoothing` is epsilon over its scale."""

    case: Case
    routines: "_SmoothedRoutines"
    orders: dict[int, float]
    smoothing: float

    @classmethod
    def of(cls, case: Case) -> "SmoothedRates":
        orders: dict[int, float] = {}
        switched = set()
        for j, term, routine in _own_terms(case.model):
            order = _order_of_consumption(case, j, routine)
            if order is not None and order < 1 - _ORDER_NOISE:
                orders[j] = min(order, orders.get(j, 1.0))
                if abs(order) < _ORDER_NOISE and not _vanishes_with(term, case.model.jets[j]):
                    switched.add((j, term))
        smoothing = _SMOOTHING_IN_SEARCH if orders else NO_SMOOTHING
        return cls(case, _smoothed_routines(case.model, frozenset(switched)), orders, smoothing)

    def for_case(self, case: Case) -> "SmoothedRates":
        return replace(self, case=case)

    def with_strength(self, strength: float) -> "SmoothedRates":
        return self.for_case(self.case.with_strength(strength))

    def with_smoothing(self, smoothing: float) -> "SmoothedRates":
        return replace(self, smoothing=smoothing)

    def values(self, x: Array, jets: Array) -> Array:
        """The last axis of `jets` runs over the jets, and that of the result over the unknowns."""
        rates = np.empty((*x.shape, len(self.case.model.forms)))
        for unknown, rate in enumerate(self.routines.values.on(ARRAYS)(*self._inputs(x, jets))):
            rates[..., unknown] = rate
        return rates

    def jacobian(self, x: Array, jets: Array) -> Array:
        """The last two axes run over the rates and the jets."""
        count = jets.shape[-1]
        jacobian = np.zeros((*x.shape, len(self.case.model.forms), count))
        columns = self.routines.jacobian.on(ARRAYS)(*self._inputs(x, jets))
        for index, (j, column) in enumerate(zip([*range(count), *self.routines.smoothed], columns, strict=True)):
            for unknown, derivative in enumerate(column):
                if isinstance(derivative, np.ndarray) or derivative:
                    jacobian[..., unknown, j] += derivative if index < count else derivative * (jets[..., j] > 0)
        return jacobian

    def _inputs(self, x: Array, jets: Array) -> list[Array | float]:
        columns = [jets[..., j] for j in range(jets.shape[-1])]
        positive = [np.maximum(columns[j], 0) + self.smoothing * self.case.scales[j] for j in self.routines.smoothed]
        return [*columns, *positive, x, *self.case.parameters]


class _SmoothedRoutines:
    """`switched` are the terms of order zero that stop where their reactant runs out, each with that reactant's jet."""

    def __init__(self, model: Model, switched: frozenset[tuple[int, sp.Expr]]) -> None:
        positive = {model.jets[j]: sp.Dummy("positive") for j in model.bounded}
        self.stopped: list[tuple[str, str]] = []  # a reactant, and another unknown whose reaction stops with it
        rates = []
        for form, highest in zip(model.forms, model.highest, strict=True):
            terms = [highest - form.rest, *(term for term in sp.Add.make_args(form.rest) if is_transport(term))]
            for term in split_reaction(form.rest):
                limiting = {model.jets[j] for j, other in switched if _is_same_reaction(term, other, model.x)}
                self.stopped += [(jet.unknown, form.unknown) for jet in limiting if jet.unknown != form.unknown]
                terms.append(_smoothed(term, positive, limiting))
            rates.append(sp.Add(*terms))
        self.smoothed = [j for j in model.bounded if any(rate.has(positive[model.jets[j]]) for rate in rates)]
        variables = [*model.jets, *(positive[model.jets[j]] for j in self.smoothed)]
        self.values = Routine.of(rates, [*variables, model.x, *model.parameters])
        self.jacobian = Routine.jacobian(rates, variables, [model.x, *model.parameters])


_smoothed_routines = lru_cache(maxsize=128)(_SmoothedRoutines)


def _smoothed(term: sp.Expr, positive: dict[Jet, sp.Dummy], limiting: set[Jet]) -> sp.Expr:
    smoothed = term
    for w, v in positive.items():
        awkward = [p for p in term.atoms(sp.Pow) if p.base.has(w) and not (p.exp.is_Integer and p.exp > 0)]
        if w in limiting or (awkward and _vanishes_with(term, w)):
            smoothed = smoothed.xreplace({w: v}) * w / v
        elif awkward:
            roots = [p for p in smoothed.atoms(sp.Pow) if p.base.has(w) and not p.exp.is_Integer]
            smoothed = smoothed.xreplace({root: root.xreplace({w: v}) for root in roots})
    return smoothed


def _vanishes_with(term: sp.Expr, w: Jet) -> bool:
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(term) if factor.has(w)]
    return any(base.xreplace({w: sp.S.Zero}) == 0 and not exponent.is_negative for base, exponent in powers)


def _is_same_reaction(term: sp.Expr, other: sp.Expr, x: sp.Symbol) -> bool:
    """Whether two terms differ by a constant factor. Two constants must share a parameter, or be the same number."""
    constant, varying = (term / STRENGTH).as_independent(Jet, x, as_Add=False)
    other_constant, other_varying = (other / STRENGTH).as_independent(Jet, x, as_Add=False)
    if varying != other_varying:
        return False
    if varying != 1 or constant in (other_constant, -other_constant):
        return True
    if constant.is_number and other_constant.is_number:
        return True
    return bool(sp.numer(constant).free_symbols & sp.numer(other_constant).free_symbols)


@lru_cache(maxsize=128)
def _own_terms(model: Model) -> list[tuple[int, sp.Expr, Routine]]:
    """Each reaction term in the equation of a bounded unknown of second order, with that unknown's jet."""
    return [
        (j, term, Routine.of([term], [model.x, *model.jets, *model.parameters]))
        for j, form in zip(model.firsts, model.forms, strict=True)
        if j in model.bounded and form.order == 2
        for term in split_reaction(form.rest)
        if not any(jet.order for jet in term.atoms(Jet))
    ]


def _order_of_consumption(case: Case, j: int, term: Routine) -> float | None:
    """The n of term = k w^n as w tends to zero, or None unless k > 0."""
    x, state = case.left + 0.618 * case.length, [0.618 * scale for scale in case.scales]
    values = []
    try:
        for fraction in (_PROBE, _PROBE / _PROBE_RATIO):
            state[j] = fraction * case.scales[j]
            values += term.on(DOUBLES)(x, *state, *case.parameters)
    except UNDEFINED:
        return None
    return math.log(values[0] / values[1]) / math.log(_PROBE_RATIO) if min(values) > 0 else None
