"""Turn a calculation into straight-line Python, by running it once on variables that record what is done to them.

The code holds only generated names and float literals, never a user's text.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from types import CodeType

import sympy as sp

from adomian.solver.series.arithmetic import FUNCTIONS, Arithmetic, Number
from adomian.solver.series.graph import Graph


class _Variable:
    """A local variable of the code. Zeros and ones are folded away, which is what makes x + h t cheap."""

    def __init__(self, name: str, lines: dict[str, "_Variable"]) -> None:
        self.name, self.lines = name, lines

    def __repr__(self) -> str:
        return self.name

    def __add__(self, other: Number) -> Number:
        return self if other == 0 else _record(self.lines, "{} + {}", self, other)

    def __sub__(self, other: Number) -> Number:
        return self if other == 0 else _record(self.lines, "{} - {}", self, other)

    def __rsub__(self, other: Number) -> Number:
        return _record(self.lines, "{} - {}", other, self)

    def __mul__(self, other: Number) -> Number:
        if other == 0:
            return 0.0
        return self if other == 1 else _record(self.lines, "{} * {}", self, other)

    def __truediv__(self, other: Number) -> Number:
        return self if other == 1 else _record(self.lines, "{} / {}", self, other)

    def __rtruediv__(self, other: Number) -> Number:
        return 0.0 if other == 0 else _record(self.lines, "{} / {}", other, self)

    __radd__ = __add__
    __rmul__ = __mul__


def _record(lines: dict[str, _Variable], pattern: str, *operands: Number) -> _Variable:
    """The variable that holds this operation. One that was recorded before is not repeated."""
    text = pattern.format(
        *(operand if isinstance(operand, _Variable) else repr(float(operand)) for operand in operands)
    )
    return lines.setdefault(text, _Variable(f"t{len(lines)}", lines))


def _recording(lines: dict[str, _Variable]) -> Arithmetic:
    def dot(first: Sequence[Number], second: Sequence[Number]) -> Number:
        pairs = [(a, b) for a, b in zip(first, second, strict=True) if a != 0 and b != 0]
        pattern = " + ".join(["{} * {}"] * len(pairs))
        return _record(lines, pattern, *(factor for pair in pairs for factor in pair)) if pairs else 0.0

    functions = {name: partial(_record, lines, name + "({})") for name in FUNCTIONS}
    return Arithmetic(float, functions | {"pow": partial(_record, lines, "pow({}, {})")}, dot)


class Routine:
    """`calculation(arithmetic, inputs)`, which returns nested lists, as a fast function of the inputs."""

    def __init__(self, calculation: Callable[[Arithmetic, Sequence[Number]], Number], inputs: int) -> None:
        self.calculation = calculation
        self._inputs = inputs
        self._functions: dict[Arithmetic, Callable[..., Number]] = {}

    @classmethod
    def of(cls, outputs: Sequence[sp.Expr], inputs: Sequence[sp.Expr]) -> "Routine":
        return cls(Graph(outputs, [], inputs).values, len(inputs))

    @classmethod
    def jacobian(
        cls, outputs: Sequence[sp.Expr], variables: Sequence[sp.Expr], constants: Sequence[sp.Expr]
    ) -> "Routine":
        """From the variables and the constants to the derivatives of the outputs by each variable."""
        return cls(Graph(outputs, variables, constants).derivatives, len(variables) + len(constants))

    def on(self, arithmetic: Arithmetic) -> Callable[..., Number]:
        if arithmetic.number is not float:  # float literals would spoil it, and its operations outweigh any loop
            return lambda *inputs: self.calculation(arithmetic, inputs)
        if arithmetic not in self._functions:
            namespace: dict[str, Number] = {**arithmetic.functions, "inf": float("inf")}
            exec(self._code, namespace)
            self._functions[arithmetic] = namespace["routine"]
        return self._functions[arithmetic]

    @cached_property
    def _code(self) -> CodeType:
        lines: dict[str, _Variable] = {}
        inputs = [_Variable(f"a{index}", lines) for index in range(self._inputs)]
        result = self.calculation(_recording(lines), inputs)
        body = "".join(f"    {variable} = {text}\n" for text, variable in lines.items())
        source = f"def routine({', '.join(map(repr, inputs))}):\n{body}    return {result!r}\n"
        return compile(source, "<adomian.solver>", "exec")
