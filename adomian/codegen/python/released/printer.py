"""Source in which functions and fractions go through `_m`, the arithmetic in use."""

import sympy as sp

from adomian.codegen.programs import may_cancel
from adomian.codegen.python.printer import SourcePrinter, ordered_terms


class ReleasedPrinter(SourcePrinter):
    def number(self, expression: sp.Expr) -> str:
        """Source whose value has the arithmetic's own type, even where it is a whole number."""
        return f"_m.number({expression})" if expression.is_Integer else self(expression)

    def guarded(self, expression: sp.Expr) -> str:
        """A sum that may cancel goes through `_m.add`, which notices."""
        if may_cancel(expression):
            return f"_m.add({', '.join(map(self.number, ordered_terms(expression)))})"
        return self.number(expression)

    def _call(self, function: str, *arguments: sp.Expr) -> tuple[str, int]:
        if function == "sqrt":
            return f"({self.number(arguments[0])}) ** (_m.number(1) / 2)", self.POWER
        self.functions.add(function)
        return f"_m.{function}({self.number(arguments[0])})", self.ATOM

    def _fraction(self, number: sp.Rational) -> tuple[str, int]:
        return f"_m.number({number.p}) / {number.q}", self.PRODUCT

    def _pi(self) -> tuple[str, int]:
        return self._call("acos", sp.S.NegativeOne)
