"""Coefficient k of a rate in symbols: each nonlinear step gets a series of its own, with the rule that it obeys."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import sympy as sp

from adomian.expressions.atoms import Jet
from adomian.solver.series.graph import Graph, GraphNode, Operation

_NONLINEAR = (Operation.PRODUCT, Operation.QUOTIENT, Operation.POWER, Operation.FUNCTION)


@dataclass(frozen=True)
class Auxiliary:
    """The series of a part of the rate. `rule` gives coefficient k; from k = 1 on, if there is a `first`."""

    series: sp.IndexedBase
    meaning: sp.Expr
    first: sp.Expr | None
    rule: sp.Expr


class RuleWriter:
    """`series` are those of the unknowns, `letters` name further ones, and `indices` are k and that of the sums."""

    def __init__(
        self,
        graph: Graph,
        series: Mapping[str, sp.IndexedBase],
        origin: sp.Expr,
        letters: Iterator[str],
        indices: tuple[sp.Symbol, sp.Symbol],
    ) -> None:
        self._nodes, self._meanings = graph.nodes, graph.meanings()
        self._series, self._origin, self._letters = series, origin, letters
        self._k, self._j = indices
        self._named: dict[int, sp.IndexedBase] = {}
        self.auxiliaries: list[Auxiliary] = []

    def coefficient(self, index: int) -> sp.Expr:
        """Coefficient k of a node. Linear steps are written out where they are used."""
        node, meaning, k = self._nodes[index], self._meanings[index], self._k
        if not node.varies:
            return meaning * sp.KroneckerDelta(k, 0)
        if node.operation is Operation.SUM:
            return sp.Add(*map(self.coefficient, node.operands))
        if node.operation is Operation.MULTIPLE:
            return self._meanings[node.operands[0]] * self.coefficient(node.operands[1])
        if node.operation in _NONLINEAR:
            return self._series_of(index)[k]
        if isinstance(meaning, Jet):
            factor = sp.Mul(*(k + i + 1 for i in range(meaning.order)))
            return factor * self._series[meaning.unknown][k + meaning.order]
        return self._origin * sp.KroneckerDelta(k, 0) + sp.KroneckerDelta(k, 1)  # the variable itself

    def _series_of(self, index: int) -> sp.IndexedBase:
        node, meaning = self._nodes[index], self._meanings[index]
        if isinstance(meaning, Jet) and meaning.order == 0:
            return self._series[meaning.unknown]
        if index not in self._named:
            if node.varies and node.operation in _NONLINEAR:
                is_binary = node.operation in (Operation.PRODUCT, Operation.QUOTIENT)
                operands = [self._series_of(operand) for operand in node.operands[: 2 if is_binary else 1]]
                own = self._named[index] = sp.IndexedBase(next(self._letters))
                first, rule = self._nonlinear_rule(node, own, operands[0], operands[-1])
            else:
                first, rule = None, self.coefficient(index)
                own = self._named[index] = sp.IndexedBase(next(self._letters))
            self.auxiliaries.append(Auxiliary(own, meaning, first, rule))
        return self._named[index]

    def _nonlinear_rule(
        self, node: GraphNode, own: sp.IndexedBase, a: sp.IndexedBase, b: sp.IndexedBase
    ) -> tuple[sp.Expr | None, sp.Expr]:
        k, j = self._k, self._j
        if node.operation is Operation.PRODUCT:
            return None, sp.Sum(a[j] * b[k - j], (j, 0, k))
        if node.operation is Operation.QUOTIENT:
            return a[0] / b[0], (a[k] - sp.Sum(b[j] * own[k - j], (j, 1, k))) / b[0]
        if node.operation is Operation.POWER:
            n = self._meanings[node.operands[1]]
            return a[0] ** n, sp.Sum(((n + 1) * j - k) * a[j] * own[k - j], (j, 1, k)) / (k * a[0])
        derivative = self._series_of(node.operands[1])
        return node.source.func(a[0]), sp.Sum(j * a[j] * derivative[k - j], (j, 1, k)) / k
