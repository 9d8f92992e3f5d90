"""The derivatives of a known law at a point: written out, or as a short program that computes them.

Along the line u = u_0 + epsilon a, v = v_0 + epsilon b, coefficient n of f(u, v) is the sum of
f^(i,j) a^i b^j/(i! j!) over i + j = n. So the recurrences for one variable give every partial derivative.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.generators import has_many_denominators
from adomian.algebra.ring import Element, Ring
from adomian.algebra.series import TaylorGraph

Orders = tuple[int, ...]  # how often a law is differentiated in each of its arguments


@dataclass(frozen=True)
class DerivativeProgram:
    """`results` in terms of `steps`, each of which names an expression in the steps before it."""

    steps: list[tuple[sp.Symbol, sp.Expr]]
    results: dict[Orders, sp.Expr]


def derivatives_at(law: sp.Lambda, point: Sequence[sp.Expr], highest: int) -> dict[Orders, sp.Expr]:
    """The law and its derivatives up to the total order `highest`. With many parameters they grow quickly."""
    is_long_sum = law.expr.is_Add and (len(point) > 1 or has_many_denominators(law.expr))
    terms = law.expr.args if is_long_sum else (law.expr,)
    by_term = [_LawGraph(law.variables, point).derivatives(term, highest) for term in terms]
    return {orders: sp.Add(*(each[orders] for each in by_term)) for orders in by_term[0]}


def derivative_program(law: sp.Lambda, point: Sequence[sp.Expr], highest: int, stem: str) -> DerivativeProgram:
    """The same derivatives, with the recurrences left unexpanded. The steps are named stem_1, stem_2, ..."""
    graph = _StepGraph(law.variables, point, stem)
    results = graph.derivatives(law.expr, highest)
    return DerivativeProgram(graph.steps, results)


class _LawGraph(TaylorGraph):
    def __init__(self, variables: Sequence[sp.Symbol], point: Sequence[sp.Expr]) -> None:
        ring = Ring()
        self._directions = [ring.element(sp.Dummy()) for _ in variables]  # the ring's first generators
        lines = zip(variables, point, self._directions, strict=True)
        super().__init__(ring, {variable: [ring.element(start), direction] for variable, start, direction in lines})

    def derivatives(self, law: sp.Expr, highest: int) -> dict[Orders, sp.Expr]:
        found = {}
        for n in range(highest + 1):
            parts = self._by_direction(self.series(law)[n])
            for orders in _orders_of_total(n, len(self._directions)):
                coefficient = parts.get(orders, self.ring.number(0))
                found[orders] = (coefficient * math.prod(map(math.factorial, orders))).reduced().as_expression()
        return found

    def _by_direction(self, coefficient: Element) -> dict[Orders, Element]:
        return coefficient.split(range(len(self._directions)))


class _StepGraph(_LawGraph):
    def __init__(self, variables: Sequence[sp.Symbol], point: Sequence[sp.Expr], stem: str) -> None:
        super().__init__(variables, point)
        self.steps: list[tuple[sp.Symbol, sp.Expr]] = []
        self._stem = stem

    def keep(self, coefficient: Element, n: int) -> Element:
        pairs = []
        for orders, part in self._by_direction(coefficient).items():
            monomial = self.ring.number(1)
            for direction, order in zip(self._directions, orders, strict=True):
                monomial *= direction**order
            pairs.append((self._named(part.reduced(), is_value=n == 0), monomial))
        return self.ring.dot(pairs)

    def _named(self, part: Element, is_value: bool) -> Element:
        """A value keeps its formula unless it is a fraction, so that a zero divisor is still seen."""
        is_fraction = any(power < 0 and len(self.ring.factors[position]) > 1 for position, power in part.powers.items())
        if not is_fraction and (is_value or len(part.polynomial) == 1):
            return part
        name = sp.Symbol(f"{self._stem}_{len(self.steps) + 1}")
        self.steps.append((name, part.as_expression()))
        return self.ring.element(name)


def _orders_of_total(total: int, count: int) -> list[Orders]:
    if count == 1:
        return [(total,)]
    return [(first, *rest) for first in range(total, -1, -1) for rest in _orders_of_total(total - first, count - 1)]
