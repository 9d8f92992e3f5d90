"""Expressions as plain text, which the parser reads back unchanged."""

import sympy as sp
from sympy.printing.str import StrPrinter

from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue, Relation
from adomian.expressions.laws import as_law_derivative
from adomian.printing.numbers import rational_text
from adomian.printing.ordering import joined_terms, needs_no_brackets, ordered_factors, ordered_terms


def as_text(expression: sp.Expr | Relation) -> str:
    """An expression or a relation as it would be typed in a problem file."""
    if isinstance(expression, Relation):
        return " = ".join(map(as_text, expression))
    return _TextPrinter().doprint(expression)


class _TextPrinter(StrPrinter):
    printmethod = "_adomian_text"  # which no class has, so that the methods below always decide

    def _print_Add(self, total: sp.Expr, order: object = None) -> str:
        return joined_terms(map(self._print, ordered_terms(total)))

    def _print_Mul(self, product: sp.Expr) -> str:
        sign, above, below = ordered_factors(product)
        numerator = sign + (self._product(above) or "1")
        if len(below) > 1:
            return f"{numerator}/({self._product(below)})"
        return f"{numerator}/{self._product(below)}" if below else numerator

    def _product(self, factors: list[sp.Expr]) -> str:
        return "*".join(f"({self._print(f)})" if f.is_Add or f.is_Mul else self._print(f) for f in factors)

    def _print_Pow(self, power: sp.Expr, rational: bool = False) -> str:
        if power.exp.is_Rational and power.exp < 0:
            return self._print_Mul(power)
        if power.exp is sp.S.Half:
            return f"sqrt({self._print(power.base)})"
        base, exponent = self._print(power.base), self._print(power.exp)
        is_call = power.base.is_Function or isinstance(power.base, PointValue | DefiniteIntegral)
        if base == "e" or not (is_call or needs_no_brackets(power.base)):  # e^n would read as exp(n)
            base = f"({base})"
        is_primed = isinstance(power.exp, Jet) and power.exp.order > 0
        if is_primed or not needs_no_brackets(power.exp):
            exponent = f"({exponent})"
        return f"{base}^{exponent}"

    def _print_Rational(self, number: sp.Rational) -> str:
        return rational_text(number)

    _print_Integer = _print_Rational

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return symbol.name

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_Infinity(self, _: sp.Expr) -> str:
        return "inf"

    def _print_Abs(self, value: sp.Expr) -> str:
        return f"abs({self._print(value.args[0])})"

    def _print_PointValue(self, value: PointValue) -> str:
        return f"{value.jet.name}({self._print(value.point)})"

    def _print_DefiniteIntegral(self, integral: DefiniteIntegral) -> str:
        integrand, left, right = map(self._print, (integral.integrand, integral.left, integral.right))
        return f"int({integrand}, {integral.variable} = {left}..{right})"

    def _print_Derivative(self, derivative: sp.Expr) -> str:
        law = as_law_derivative(derivative)
        if law is None:
            return sp.sstr(derivative)
        mark = "'" * law.orders[0] if len(law.orders) == 1 else f"^({','.join(map(str, law.orders))})"
        return f"{law.name}{mark}({self.stringify(law.arguments, ', ')})"

    _print_Subs = _print_Derivative
