"""Turn a calculation into straight-line Python, by running it once on terms that record what is done to them.

The code holds only generated names and float literals, never a user's text.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import sympy as sp

from adomian.solver.series.arithmetic import FUNCTIONS, Arithmetic, Number
from adomian.solver.series.graph import Graph


class _Term:
    """A local variable of the code. Zeros and ones are folded away, which is what makes x + h t cheap."""

    def __init__(self, name: str, lines: dict[str, "_Term"]) -> None:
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
        return 0.0 if other == 0 else self if other == 1 else _record(self.lines, "{} * {}", self, other)

    def __truediv__(self, other: Number) -> Number:
        return self if other == 1 else _record(self.lines, "{} / {}", self, other)

    def __rtruediv__(self, other: Number) -> Number:
        return 0.0 if other == 0 else _record(self.lines, "{} / {}", other, self)

    __radd__ = __add__
    __rmul__ = __mul__


def _record(lines: dict[str, _Term], pattern: str, *operands: Number) -> _Term:
    text = pattern.format(*(operand if isinstance(operand, _Term) else repr(float(operand)) for operand in operands))
    return lines.setdefault(text, _Term(f"t{len(lines)}", lines))


def _recording(lines: dict[str, _Term]) -> Arithmetic:
    def dot(first: Sequence[Number], second: Sequence[Number]) -> Number:
        pairs = [(a, b) for a, b in zip(first, second, strict=True) if a != 0 and b != 0]
        pattern = " + ".join(["{} * {}"] * len(pairs))
        return _record(lines, pattern, *(factor for pair in pairs for factor in pair)) if pairs else 0.0

    functions = {name: partial(_record, lines, name + "({})") for name in FUNCTIONS}
    return Arithmetic(float, functions | {"pow": partial(_record, lines, "pow({}, {})")}, dot)


class Routine:
    """`calculation(arithmetic, inputs)`, which returns nested lists, as a fast function of the inputs."""

    def __init__(self, calculation: Callable[[Arithmetic, Sequence[Number]], Any], inputs: int) -> None:
        self.calculation, self._inputs = calculation, inputs
        self._code: Any = None
        self._bound: dict[Arithmetic, Callable[..., Any]] = {}

    @classmethod
    def of(cls, outputs: Sequence[sp.Expr], inputs: Sequence[sp.Expr]) -> "Routine":
        return cls(Graph(outputs, [], inputs).values, len(inputs))

    def on(self, arithmetic: Arithmetic) -> Callable[..., Any]:
        if arithmetic.number is not float:  # float literals would spoil it, and its operations outweigh any loop
            return lambda *inputs: self.calculation(arithmetic, inputs)
        if arithmetic not in self._bound:
            self._code = self._code or compile(self._source(), "<adomian.solver>", "exec")
            namespace: dict[str, Any] = {**arithmetic.functions, "inf": float("inf")}
            exec(self._code, namespace)
            self._bound[arithmetic] = namespace["routine"]
        return self._bound[arithmetic]

    def _source(self) -> str:
        lines: dict[str, _Term] = {}
        inputs = [_Term(f"a{index}", lines) for index in range(self._inputs)]
        result = self.calculation(_recording(lines), inputs)
        body = "".join(f"    {term} = {text}\n" for text, term in lines.items())
        return f"def routine({', '.join(map(repr, inputs))}):\n{body}    return {result!r}\n"
