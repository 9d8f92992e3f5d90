"""Bounds on rounding errors, as programs.

The size of an expression is a number whose product with the unit of rounding bounds its absolute error. Where nothing
cancels it is the absolute value. That of a sum is the sum of its terms' sizes, and the rest follows to first order.
"""

from collections.abc import Container

import sympy as sp

from adomian.algebra.special import ScaledBessel
from adomian.codegen.programs import Assignment, Calculation, may_cancel
from adomian.expressions.names import unused_name

_NOISE = sp.Float(1e-14)  # of its size; a double that is smaller may have no right digit


class Magnitude(sp.Function):
    """The absolute value of a real number. SymPy would rewrite its own Abs in real and imaginary parts."""

    nargs = 1


class PositivePart(sp.Function):
    """The larger of its argument and zero. SymPy's Max is slow to build."""

    nargs = 1


def sizes_of(program: Calculation, taken: Container[str]) -> Calculation | None:
    """The program for the sizes of the results, or None if those are their absolute values."""
    return _Sizes(program, taken).program()


class _Sizes:
    def __init__(self, program: Calculation, taken: Container[str]) -> None:
        self._program, self._taken = program, taken
        self._computed = {step.symbol for step in program.steps}
        self._positive: set[sp.Symbol] = set()
        self._size_symbols: dict[sp.Symbol, sp.Symbol] = {}

    def program(self) -> Calculation | None:
        steps = []
        for step in self._program.steps:
            steps.append(step)
            if self._is_positive(step.value):
                self._positive.add(step.symbol)
            if (size := self._size(step.value)) is not None:
                self._size_symbols[step.symbol] = sp.Symbol(unused_name(f"{step.symbol.name}_size", self._taken))
                steps.append(Assignment(self._size_symbols[step.symbol], size))
        results = self._program.results
        if all(self._size(result) is None for result in results):
            return None
        return Calculation.of(map(self._size_or_magnitude, results), steps)

    def _size(self, expression: sp.Expr) -> sp.Expr | None:
        """None where the relative error is a few units of rounding."""
        if expression.is_Symbol:
            return self._size_symbols.get(expression)
        if not expression.free_symbols:
            return None
        if expression.is_Add:
            return self._size_of_sum(expression)
        if expression.is_Mul:
            return self._size_of_product(expression.args)
        if expression.is_Pow:
            return self._size_of_power(*expression.args)
        return self._size_of_call(expression)

    def _size_of_sum(self, total: sp.Expr) -> sp.Expr | None:
        terms = total.args
        is_exact = not may_cancel(total) and not total.free_symbols & self._computed
        has_one_sign = all(map(self._is_positive, terms)) or all(self._is_positive(-term) for term in terms)
        if is_exact or (has_one_sign and all(self._size(term) is None for term in terms)):
            return None
        return sp.Add(*map(self._size_or_magnitude, terms))

    def _size_of_product(self, factors: tuple[sp.Expr, ...]) -> sp.Expr | None:
        sizes = {factor: size for factor in factors if (size := self._size(factor)) is not None}
        if not sizes:
            return None
        accurate = self._magnitude(sp.Mul(*(factor for factor in factors if factor not in sizes)))
        largest = {factor: self._magnitude(factor) + _NOISE * size for factor, size in sizes.items()}
        shares = (size * sp.Mul(*(largest[other] for other in sizes if other != one)) for one, size in sizes.items())
        return accurate * sp.Add(*shares)

    def _size_of_power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr | None:
        size = self._size(base)
        if size is None:
            return None
        if exponent.is_Rational and exponent >= 1:
            return exponent * size * (self._magnitude(base) + _NOISE * size) ** (exponent - 1)
        least = PositivePart(self._magnitude(base) - _NOISE * size)  # a divisor that is noise bounds nothing
        return self._magnitude(base**exponent) * (1 + self._magnitude(exponent) * size / least)

    def _size_of_call(self, call: sp.Expr) -> sp.Expr | None:
        if isinstance(call, sp.Min | sp.Max):
            return sp.Add(*map(self._size_or_magnitude, call.args))
        argument = call.args[-1]
        size = self._size(argument)
        if isinstance(call, Magnitude):
            return size
        if isinstance(call, sp.exp | ScaledBessel):
            return None if size is None else call * (1 + size)
        if argument.is_Symbol and argument not in self._computed:
            return None
        return self._magnitude(call) + self._magnitude(call.fdiff()) * self._size_or_magnitude(argument)

    def _size_or_magnitude(self, expression: sp.Expr) -> sp.Expr:
        size = self._size(expression)
        return self._magnitude(expression) if size is None else size

    def _magnitude(self, expression: sp.Expr) -> sp.Expr:
        number, rest = expression.as_coeff_Mul()
        return abs(number) * (rest if self._is_positive(rest) else Magnitude(rest))

    def _is_positive(self, part: sp.Expr) -> bool:
        """Or zero, whatever the signs of the arguments."""
        if part.is_Add or part.is_Mul:
            return all(map(self._is_positive, part.args))
        if part.is_Pow:
            is_root = part.exp.is_Rational and not part.exp.is_Integer
            return is_root or (part.exp.is_Integer and part.exp % 2 == 0) or self._is_positive(part.base)
        if part.is_Number:
            return bool(part >= 0)
        return part in self._positive or isinstance(part, sp.exp | ScaledBessel | Magnitude)
