"""An expression graph that yields the Taylor coefficients of its outputs, one order at a time.

Each rule is a generator. When it is asked for coefficient k, its operands hold theirs up to k.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import count
from operator import add
from typing import NamedTuple

import sympy as sp

from adomian.errors import AdomianError
from adomian.solver.series.arithmetic import FUNCTIONS, SYMBOLS, Arithmetic, Number

Series = list[Number]
Rule = Callable[..., Iterator[Number]]


def _constant(value: sp.Expr, arithmetic: Arithmetic, own: Series) -> Iterator[Number]:
    yield arithmetic.number(value)


def _sum(arithmetic: Arithmetic, own: Series, *terms: Series) -> Iterator[Number]:
    return (reduce(add, [term[k] for term in terms]) for k in count())


def _multiple(arithmetic: Arithmetic, own: Series, factor: Series, a: Series) -> Iterator[Number]:
    return (factor[0] * a[k] for k in count())


def _product(arithmetic: Arithmetic, own: Series, a: Series, b: Series) -> Iterator[Number]:
    return (arithmetic.dot(a[: k + 1], b[k::-1]) for k in count())


def _quotient(arithmetic: Arithmetic, own: Series, a: Series, b: Series) -> Iterator[Number]:
    yield a[0] / b[0]
    for k in count(1):
        yield (a[k] - arithmetic.dot(own, b[k:0:-1])) / b[0]


def _power(arithmetic: Arithmetic, own: Series, a: Series, exponent: Series) -> Iterator[Number]:
    """From a p' = n a' p. Dividing by a_0 first keeps a tiny concentration from underflowing."""
    yield arithmetic.functions["pow"](a[0], exponent[0])
    ratios: Series = []
    slopes: Series = []
    for k in count(1):
        ratios.insert(0, a[k] / a[0])
        slopes.insert(0, k * ratios[0])
        yield (exponent[0] + 1) * arithmetic.dot(own, slopes) / k - arithmetic.dot(own, ratios)


def _function(name: str, arithmetic: Arithmetic, own: Series, a: Series, *outer: Series) -> Iterator[Number]:
    """From g(a)' = g'(a) a', where `outer` is the series of g'(a) and is needed only up to k - 1."""
    yield arithmetic.functions[name](a[0])
    slopes: Series = []
    for k in count(1):
        slopes.insert(0, k * a[k])
        yield arithmetic.dot(outer[0][:k], slopes) / k


class Node(NamedTuple):
    """`rule` is the name of a rule above, and `operands` are indices of nodes."""

    rule: str
    operands: tuple[int, ...]
    value: sp.Expr
    varies: bool
    function: str = ""


class Graph:
    """`outputs` as functions of `variables`, which are series, and of `constants`."""

    def __init__(self, outputs: Sequence[sp.Expr], variables: Sequence[sp.Expr], constants: Sequence[sp.Expr]) -> None:
        inputs = [*variables, *constants]
        self._inputs = len(inputs)
        self._known = {atom: index for index, atom in enumerate(inputs)}
        self._varies = [index < len(variables) for index in range(len(inputs))]
        self._nodes: list[tuple[Rule, list[int]]] = []
        self.outputs = [self._visit(sp.sympify(output, strict=True)) for output in outputs]

    def coefficients(self, arithmetic: Arithmetic, inputs: Sequence[Series]) -> Iterator[list[Number]]:
        """Coefficient 0, 1, ... of every output. The caller extends the variables' series between two requests."""
        zero = arithmetic.number(sp.S.Zero)
        series = [*inputs, *([] for _ in self._nodes)]
        running = [
            (series[index], rule(arithmetic, series[index], *(series[operand] for operand in operands)))
            for index, (rule, operands) in enumerate(self._nodes, self._inputs)
        ]
        fixed = [own for own, varies in zip(series, self._varies, strict=True) if not varies]
        varying = [node for node, varies in zip(running, self._varies[self._inputs :], strict=True) if varies]
        for k in count():
            for own, rule in varying if k else running:
                own.append(next(rule))
            yield [series[output][k] for output in self.outputs]
            for own in fixed:
                own.append(zero)

    def values(self, arithmetic: Arithmetic, inputs: Sequence[Number]) -> list[Number]:
        return next(self.coefficients(arithmetic, [[value] for value in inputs]))

    def nodes(self, inputs: Sequence[sp.Expr]) -> list["Node"]:
        """The inputs and every step after them, for printing."""
        values = list(inputs)
        nodes = [Node("input", (), value, varies) for value, varies in zip(inputs, self._varies, strict=False)]
        for (rule, operands), varies in zip(self._nodes, self._varies[self._inputs :], strict=True):
            values.append(next(rule(SYMBOLS, [], *([values[i]] for i in operands if i < len(values)))))
            name, (detail, *_) = getattr(rule, "func", rule).__name__, getattr(rule, "args", [""])
            nodes.append(Node(name[1:], tuple(operands), values[-1], varies, str(detail)))
        return nodes

    def _node(self, rule: Rule, *operands: int) -> int:
        self._nodes.append((rule, list(operands)))
        self._varies.append(any(self._varies[operand] for operand in operands))
        return len(self._varies) - 1

    def _visit(self, expression: sp.Expr) -> int:
        if expression not in self._known:
            self._known[expression] = self._build(expression)
        return self._known[expression]

    def _build(self, expression: sp.Expr) -> int:
        if expression.is_Atom and expression.is_number and expression.is_real:
            return self._node(partial(_constant, expression))
        if expression.is_Add:
            return self._node(_sum, *map(self._visit, expression.args))
        if expression.is_Mul or _is_divisor(expression):
            return self._build_product(sp.Mul.make_args(expression))
        if expression.is_Pow:
            return self._build_power(*expression.args)
        if expression.func.__name__ in FUNCTIONS:
            return self._build_function(expression)
        raise AdomianError(f"The solver cannot evaluate {expression}. Use real numbers and elementary functions.")

    def _build_product(self, factors: Sequence[sp.Expr]) -> int:
        fixed: list[tuple[bool, int]] = []
        varying: list[tuple[bool, int]] = []
        for factor in factors:
            node = self._visit(factor.base**-factor.exp if _is_divisor(factor) else factor)
            (varying if self._varies[node] else fixed).append((_is_divisor(factor), node))
        parts = [self._multiply(group) for group in (fixed, varying) if group]
        return self._node(_multiple, *parts) if len(parts) == 2 else parts[0]

    def _multiply(self, factors: list[tuple[bool, int]]) -> int:
        factors = sorted(factors)
        result = self._visit(sp.S.One) if factors[0][0] else factors.pop(0)[1]
        for divides, node in factors:
            result = self._node(_quotient if divides else _product, result, node)
        return result

    def _build_power(self, base: sp.Expr, exponent: sp.Expr) -> int:
        if exponent.is_Integer:  # by products, which allow the base to vanish
            half = exponent // 2
            return self._node(_product, self._visit(base**half), self._visit(base ** (exponent - half)))
        if self._varies[self._visit(exponent)]:
            return self._visit(sp.exp(exponent * sp.log(base), evaluate=False))
        return self._node(_power, self._visit(base), self._visit(exponent))

    def _build_function(self, call: sp.Expr) -> int:
        node = self._known[call] = self._node(partial(_function, call.func.__name__), self._visit(call.args[0]))
        if self._varies[node]:
            outer = node if call.func is sp.exp else self._visit(call.fdiff())
            self._nodes[node - self._inputs][1].append(outer)
        return node


def _is_divisor(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Integer and factor.exp < 0)
