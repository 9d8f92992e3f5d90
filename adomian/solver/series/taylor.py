"""The Taylor series of the solution, by recurrence, at an ordinary point and at a singular centre.

A state lists each unknown and its derivatives below the highest. Series are in t = (x - x_0)/h, so that their
coefficients keep the size of the state whatever the units are.
"""

from collections.abc import Sequence
from math import perm

import sympy as sp

from adomian.algebra.indicial import indicial
from adomian.expressions.atoms import Jet
from adomian.problem.normal_form import NormalForm
from adomian.solver.series.arithmetic import Arithmetic, Number
from adomian.solver.series.graph import Coefficients, Graph


def state_jets(forms: Sequence[NormalForm]) -> list[Jet]:
    return [Jet.of(form.unknown, k) for form in forms for k in range(form.order)]


def highest_derivative(form: NormalForm, x: sp.Symbol) -> sp.Expr:
    return form.rest + Jet.of(form.unknown, form.order) - form.left_side(x)


class TaylorExpansion:
    """Each method takes the inputs x_0, h, the state and the parameters, and gives one series for each jet."""

    def __init__(self, forms: Sequence[NormalForm], x: sp.Symbol, parameters: Sequence[sp.Symbol]) -> None:
        jets = state_jets(forms)
        self._size = len(jets)
        firsts = [jets.index(Jet.of(form.unknown)) for form in forms]
        self._spans = [range(first, first + form.order) for first, form in zip(firsts, forms, strict=True)]
        self._highest = Graph([highest_derivative(form, x) for form in forms], [x, *jets], parameters)
        self._rests = Graph([form.rest for form in forms], [x, *jets], parameters)
        self._eulers = [Graph(form.euler, [], parameters) for form in forms]

    def at_ordinary_point(self, order: int, arithmetic: Arithmetic, inputs: Sequence[Number]) -> list[Coefficients]:
        h, jets, all_series = self._first_terms(order, arithmetic, inputs)
        for k, highest in zip(range(order), self._highest.coefficients(arithmetic, all_series), strict=False):
            for span, top in zip(self._spans, highest, strict=True):
                _integrate(jets, span, top, h, k)
        return jets

    def at_centre(self, order: int, arithmetic: Arithmetic, inputs: Sequence[Number]) -> list[Coefficients]:
        """At x_0 = 0, where P(k + m) c_(k+m) is coefficient k of the rest, for the indicial polynomial P."""
        h, jets, all_series = self._first_terms(order, arithmetic, inputs)
        eulers = [graph.values(arithmetic, inputs[2 + self._size :]) for graph in self._eulers]
        for k, rests in zip(range(order), self._rests.coefficients(arithmetic, all_series), strict=False):
            for span, euler, rest in zip(self._spans, eulers, rests, strict=True):
                top = rest * perm(k + len(span), len(span)) / indicial(euler, k + len(span))
                _integrate(jets, span, top, h, k)
        return jets

    def _first_terms(
        self, order: int, arithmetic: Arithmetic, inputs: Sequence[Number]
    ) -> tuple[Number, list[Coefficients], list[Coefficients]]:
        x, h, *others = inputs
        series = [[value] for value in others]
        return h, series[: self._size], [[x, h, *[arithmetic.number(sp.S.Zero)] * order], *series]


def _integrate(jets: list[Coefficients], span: range, highest: Number, h: Number, k: int) -> None:
    """Give one unknown's jets their coefficient k + 1, from coefficient k of its highest derivative."""
    for j in span:
        derivative = highest if j == span[-1] else jets[j + 1][k]
        jets[j].append(h / (k + 1) * derivative)
