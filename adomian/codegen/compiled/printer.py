"""The base of each language's printer: how it spells expressions, and what it asks of names and lines."""

import math
import re
from collections.abc import Mapping
from typing import ClassVar

import sympy as sp

from adomian.codegen.compiled.rounding import Magnitude, PositivePart
from adomian.codegen.compiled.wide import can_be_wide, wide_calls
from adomian.codegen.python.printer import SourcePrinter

_LARGEST_INTEGER = 2**31 - 1
_EXTREME = 1e300  # compilers refuse a constant that overflows or underflows when they work it out


class LanguagePrinter(SourcePrinter):
    """Infix source for doubles. A language overrides what it spells otherwise than C."""

    title: ClassVar[str]
    templates: ClassVar[Mapping[str, str]]  # by the end of the file's name
    comment_mark: ClassVar[str]
    continuation: ClassVar[str]  # ends a line that goes on
    ignores_case: ClassVar[bool] = False
    reserved_variables: ClassVar[frozenset[str]]
    reserved_functions: ClassVar[frozenset[str]]
    reserved_stems: ClassVar[frozenset[str]]
    function_format: ClassVar[str] = "{name}"  # may use {stem} too
    # Finds the name that a paragraph defines, if that paragraph may be left out where nothing uses it.
    optional_definition: ClassVar[re.Pattern[str]]
    spellings: ClassVar[Mapping[str, str]] = {}  # of functions, and of pi and infinity
    wide_format: ClassVar[str] = "wide({high}, {low})"

    def real(self, value: float) -> str:
        """A literal."""
        return repr(value)

    def can_be_wide(self, expression: sp.Expr) -> bool:
        return can_be_wide(expression)

    def wide(self, expression: sp.Expr) -> str:
        """Source for wide numbers."""
        return wide_calls(expression, self.names, self.wide_format)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> tuple[str, int]:
        raise NotImplementedError

    def _printed(self, expression: sp.Expr) -> tuple[str, int]:
        if expression in self.names:
            return self.names[expression], self.ATOM
        if expression.is_Integer and abs(expression) <= _LARGEST_INTEGER:
            return super()._printed(expression)
        if expression.is_Number or _is_extreme(expression):
            return self._fraction(expression)
        if isinstance(expression, Magnitude | sp.Abs):
            return self._call("abs", *expression.args)
        if isinstance(expression, PositivePart):
            return self._call("maximum", *expression.args, sp.S.Zero)
        if (
            expression.is_Pow
            and expression.exp != sp.S.Half
            and not (expression.exp.is_Rational and expression.exp < 0)
        ):
            return self._power(*expression.args)
        return super()._printed(expression)

    def _product(self, product: sp.Expr) -> tuple[str, int]:
        """SymPy counts a Float among the factors, and not as the coefficient."""
        number, rest = product.as_coeff_Mul()
        if number.is_Float and number < 0:
            return f"-{self._within(-number * rest, self.PRODUCT)}", self.SUM
        return super()._product(product)

    def _fraction(self, number: sp.Expr) -> tuple[str, int]:
        if number.is_Rational and number.q != 1 and max(abs(number.p), number.q) <= _LARGEST_INTEGER:
            source, level = f"{self.real(float(abs(number.p)))} / {number.q}", self.PRODUCT
        else:
            source, level = self._literal(abs(number)), self.ATOM
        return (f"-{source}", self.SUM) if number < 0 else (source, level)

    def _literal(self, number: sp.Expr) -> str:
        value = float(number)
        if math.isinf(value):
            return self.spellings["infinity"]
        return self.real(value if value > 1 / _EXTREME else 0.0)

    def _argument(self, expression: sp.Expr) -> str:
        """A whole number is real here, since Fortran takes no sqrt(2)."""
        return self._fraction(expression)[0] if expression.is_Integer else self(expression)

    def _call(self, function: str, *arguments: sp.Expr) -> tuple[str, int]:
        name = function.removeprefix("_")
        return f"{self.spellings.get(name, name)}({', '.join(map(self._argument, arguments))})", self.ATOM

    def _pi(self) -> tuple[str, int]:
        return self.spellings.get("pi") or self._literal(sp.pi), self.ATOM


def _is_extreme(expression: sp.Expr) -> bool:
    """Such as exp(-1000)."""
    is_constant = (expression.is_Pow or isinstance(expression, sp.exp)) and expression.is_number
    return is_constant and not 1 / _EXTREME < abs(expression.evalf()) < _EXTREME
