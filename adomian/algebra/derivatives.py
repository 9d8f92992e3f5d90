"""The derivatives of a known law at a point: spelled out, or as a short program that computes them."""

import math
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.ring import Element, Ring
from adomian.algebra.series import TaylorGraph


@dataclass(frozen=True)
class Program:
    """`results` in terms of `steps`, each of which names an expression in the steps before it."""

    steps: list[tuple[sp.Symbol, sp.Expr]]
    results: list[sp.Expr]


def derivatives_at(law: sp.Lambda, point: sp.Expr, highest: int) -> list[sp.Expr]:
    """f(point), f'(point) and so on. With many parameters they grow quickly."""
    return _LawGraph(law, point).derivatives(highest)


def derivative_program(law: sp.Lambda, point: sp.Expr, highest: int) -> Program:
    """The same derivatives, with the recurrences left unexpanded, so that they grow only as highest^2."""
    graph = _NamingGraph(law, point)
    results = graph.derivatives(highest)
    return Program(graph.steps, results)


class _LawGraph(TaylorGraph):
    def __init__(self, law: sp.Lambda, point: sp.Expr) -> None:
        ring = Ring()
        super().__init__(ring, {law.variables[0]: [ring.element(point), ring.number(1)]})
        self._law = law

    def derivatives(self, highest: int) -> list[sp.Expr]:
        series = self.series(self._law.expr)
        return [(series[k] * math.factorial(k)).reduced().as_expression() for k in range(highest + 1)]


class _NamingGraph(_LawGraph):
    def __init__(self, law: sp.Lambda, point: sp.Expr) -> None:
        super().__init__(law, point)
        self.steps: list[tuple[sp.Symbol, sp.Expr]] = []

    def keep(self, coefficient: Element, n: int) -> Element:
        if n == 0 or len(coefficient.polynomial) == 1:
            return coefficient
        name = sp.Symbol(f"_step_{len(self.steps)}")
        self.steps.append((name, coefficient.as_expression()))
        return self.ring.element(name)
