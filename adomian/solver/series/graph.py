"""An expression graph that yields the Taylor coefficients of its outputs, one order at a time.

    product    c = a b      c_k = sum of a_j b_(k-j)
    quotient   c = a/b      c_k = (a_k - sum of c_j b_(k-j) over j < k)/b_0
    power      c = a^n      from a c' = n a' c
    function   c = g(a)     from c' = g'(a) a'

Each rule is a generator. When it is asked for coefficient k, its operands hold theirs up to k.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial, reduce
from itertools import count
from operator import add

import sympy as sp

from adomian.errors import AdomianError
from adomian.solver.series.arithmetic import FUNCTIONS, SYMBOLS, Arithmetic, Number

Coefficients = list[Number]


def _constant(value: sp.Expr, arithmetic: Arithmetic, own: Coefficients) -> Iterator[Number]:
    yield arithmetic.number(value)


def _sum(arithmetic: Arithmetic, own: Coefficients, *terms: Coefficients) -> Iterator[Number]:
    return (reduce(add, [term[k] for term in terms]) for k in count())


def _multiple(arithmetic: Arithmetic, own: Coefficients, factor: Coefficients, a: Coefficients) -> Iterator[Number]:
    return (factor[0] * a[k] for k in count())


def _product(arithmetic: Arithmetic, own: Coefficients, a: Coefficients, b: Coefficients) -> Iterator[Number]:
    return (arithmetic.dot(a[: k + 1], b[k::-1]) for k in count())


def _quotient(arithmetic: Arithmetic, own: Coefficients, a: Coefficients, b: Coefficients) -> Iterator[Number]:
    yield a[0] / b[0]
    for k in count(1):
        yield (a[k] - arithmetic.dot(own, b[k:0:-1])) / b[0]


def _power(arithmetic: Arithmetic, own: Coefficients, a: Coefficients, exponent: Coefficients) -> Iterator[Number]:
    """Dividing by a_0 first keeps a tiny concentration from underflowing."""
    yield arithmetic.functions["pow"](a[0], exponent[0])
    ratios: Coefficients = []
    slopes: Coefficients = []
    for k in count(1):
        ratios.insert(0, a[k] / a[0])
        slopes.insert(0, k * ratios[0])
        yield (exponent[0] + 1) * arithmetic.dot(own, slopes) / k - arithmetic.dot(own, ratios)


def _function(
    name: str, arithmetic: Arithmetic, own: Coefficients, a: Coefficients, *outer: Coefficients
) -> Iterator[Number]:
    """`outer` is the series of g'(a), which is needed only up to k - 1."""
    yield arithmetic.functions[name](a[0])
    slopes: Coefficients = []
    for k in count(1):
        slopes.insert(0, k * a[k])
        yield arithmetic.dot(outer[0][:k], slopes) / k


class Operation(Enum):
    INPUT = auto()
    CONSTANT = auto()
    SUM = auto()
    MULTIPLE = auto()  # a constant times a series
    PRODUCT = auto()
    QUOTIENT = auto()
    POWER = auto()
    FUNCTION = auto()


_RULES: dict[Operation, Callable[..., Iterator[Number]]] = {
    Operation.SUM: _sum,
    Operation.MULTIPLE: _multiple,
    Operation.PRODUCT: _product,
    Operation.QUOTIENT: _quotient,
    Operation.POWER: _power,
}


@dataclass
class GraphNode:
    """`operands` are indices of other nodes. `source` is the input, the constant or the call of a function."""

    operation: Operation
    operands: list[int]
    varies: bool
    source: sp.Expr = sp.S.Zero

    @property
    def rule(self) -> Callable[..., Iterator[Number]]:
        if self.operation is Operation.CONSTANT:
            return partial(_constant, self.source)
        if self.operation is Operation.FUNCTION:
            return partial(_function, self.source.func.__name__)
        return _RULES[self.operation]


class Graph:
    """`outputs` as functions of `variables`, which are series, and of `constants`."""

    def __init__(self, outputs: Sequence[sp.Expr], variables: Sequence[sp.Expr], constants: Sequence[sp.Expr]) -> None:
        self.nodes = [GraphNode(Operation.INPUT, [], True, atom) for atom in variables]
        self.nodes += [GraphNode(Operation.INPUT, [], False, atom) for atom in constants]
        self._indices = {node.source: index for index, node in enumerate(self.nodes)}
        self.outputs = [self._visit(sp.sympify(output, strict=True)) for output in outputs]

    def coefficients(self, arithmetic: Arithmetic, inputs: Sequence[Coefficients]) -> Iterator[list[Number]]:
        """Coefficient 0, 1, ... of every output. The caller extends the variables' series between two requests."""
        zero = arithmetic.number(sp.S.Zero)
        series = [*inputs, *([] for _ in self.nodes[len(inputs) :])]
        running = [
            (own, node.rule(arithmetic, own, *(series[operand] for operand in node.operands)), node.varies)
            for own, node in zip(series, self.nodes, strict=True)
            if node.operation is not Operation.INPUT
        ]
        fixed = [own for own, node in zip(series, self.nodes, strict=True) if not node.varies]
        for k in count():
            for own, rule, varies in running:
                if varies or k == 0:
                    own.append(next(rule))
            yield [series[output][k] for output in self.outputs]
            for own in fixed:
                own.append(zero)

    def values(self, arithmetic: Arithmetic, inputs: Sequence[Number]) -> list[Number]:
        return next(self.coefficients(arithmetic, [[value] for value in inputs]))

    def derivatives(self, arithmetic: Arithmetic, inputs: Sequence[Number]) -> list[list[Number]]:
        """For each variable, the derivatives of the outputs: their coefficient 1 if only that variable moves."""
        variables = sum(node.operation is Operation.INPUT and node.varies for node in self.nodes)
        columns = []
        for moving in range(variables):
            series = [[value, float(index == moving)] for index, value in enumerate(inputs)]
            coefficients = self.coefficients(arithmetic, series)
            next(coefficients)
            columns.append(next(coefficients))
        return columns

    def meanings(self) -> list[sp.Expr]:
        """The formula that each node stands for."""
        formulas: list[sp.Expr] = []
        for node in self.nodes:
            if node.operation in (Operation.INPUT, Operation.FUNCTION):
                formulas.append(node.source)
            else:
                formulas.append(next(node.rule(SYMBOLS, [], *([formulas[operand]] for operand in node.operands))))
        return formulas

    def _add(self, operation: Operation, *operands: int, source: sp.Expr = sp.S.Zero) -> int:
        varies = any(self.nodes[operand].varies for operand in operands)
        self.nodes.append(GraphNode(operation, list(operands), varies, source))
        return len(self.nodes) - 1

    def _visit(self, expression: sp.Expr) -> int:
        if expression not in self._indices:
            self._indices[expression] = self._build(expression)
        return self._indices[expression]

    def _build(self, expression: sp.Expr) -> int:
        if expression.is_Atom and expression.is_number and expression.is_real:
            return self._add(Operation.CONSTANT, source=expression)
        if expression.is_Add:
            return self._add(Operation.SUM, *map(self._visit, expression.args))
        if expression.is_Mul or _is_divisor(expression):
            return self._build_product(sp.Mul.make_args(expression))
        if expression.is_Pow:
            return self._build_power(*expression.args)
        if expression.func.__name__ in FUNCTIONS:
            return self._build_function(expression)
        raise AdomianError(f"The solver cannot evaluate {expression}. Use real numbers and elementary functions.")

    def _build_product(self, factors: Sequence[sp.Expr]) -> int:
        """The constant factors are gathered first, since a multiple is cheaper than a product of series."""
        fixed: list[tuple[bool, int]] = []
        varying: list[tuple[bool, int]] = []
        for factor in factors:
            divides = _is_divisor(factor)
            node = self._visit(factor.base**-factor.exp if divides else factor)
            (varying if self.nodes[node].varies else fixed).append((divides, node))
        if fixed and varying:
            return self._add(Operation.MULTIPLE, self._multiply(fixed), self._multiply(varying))
        return self._multiply(fixed or varying)

    def _multiply(self, factors: list[tuple[bool, int]]) -> int:
        above = sorted(node for divides, node in factors if not divides) or [self._visit(sp.S.One)]
        below = sorted(node for divides, node in factors if divides)
        product = reduce(partial(self._add, Operation.PRODUCT), above)
        return reduce(partial(self._add, Operation.QUOTIENT), below, product)

    def _build_power(self, base: sp.Expr, exponent: sp.Expr) -> int:
        if exponent.is_Integer:  # by products, which allow the base to vanish
            half = exponent // 2
            return self._add(Operation.PRODUCT, self._visit(base**half), self._visit(base ** (exponent - half)))
        if self.nodes[self._visit(exponent)].varies:
            return self._visit(sp.exp(exponent * sp.log(base), evaluate=False))
        return self._add(Operation.POWER, self._visit(base), self._visit(exponent))

    def _build_function(self, call: sp.Expr) -> int:
        index = self._add(Operation.FUNCTION, self._visit(call.args[0]), source=call)
        self._indices[call] = index  # now, because the derivative may lead back to the call, as that of sin does
        if self.nodes[index].varies:
            derivative = index if call.func is sp.exp else self._visit(call.fdiff())
            self.nodes[index].operands.append(derivative)
        return index


def _is_divisor(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Integer and factor.exp < 0)
