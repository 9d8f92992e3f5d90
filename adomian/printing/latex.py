"""Expressions as LaTeX."""

from collections.abc import Mapping, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter as SympyLatexPrinter

from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue, Relation
from adomian.expressions.laws import as_law_derivative
from adomian.printing.latex_escapes import latex_name
from adomian.printing.numbers import integer_text, rational_text
from adomian.printing.ordering import (
    is_derivative_or_integral,
    joined_terms,
    needs_no_brackets,
    ordered_factors,
    ordered_terms,
)

_MOST_PRIMES = 3


def as_latex(expression: sp.Expr | Relation) -> str:
    """An expression or a relation, for math mode."""
    if isinstance(expression, Relation):
        return " = ".join(map(as_latex, expression))
    return LatexPrinter().doprint(expression)


def latex_primes(order: int) -> str:
    """The mark of a derivative: primes, or from the fourth on its order in brackets."""
    return "'" * order if order <= _MOST_PRIMES else f"^{{({order})}}"


class LatexPrinter(SympyLatexPrinter):
    """SymPy's printer, with primes, point values and this project's names."""

    def __init__(self, settings: Mapping[str, object] | None = None) -> None:
        super().__init__({"inv_trig_style": "full", **(settings or {})})

    def _print(self, expression: object, **options: object) -> str:
        if expression is sp.E:  # it would print itself in italics, where it could pass for a parameter e
            return r"\mathrm{e}"
        return super()._print(expression, **options)

    def _bracketed(self, expression: sp.Expr) -> str:
        text = self._print(expression)
        is_tall = any(part in text for part in (r"\frac", "^", "("))
        return rf"\left({text}\right)" if is_tall else f"({text})"

    def _factor(self, factor: sp.Expr) -> str:
        return self._bracketed(factor) if factor.is_Add or factor.is_Mul else self._print(factor)

    def _product(self, factors: Sequence[sp.Expr]) -> str:
        text = ""
        for factor in map(self._factor, factors):
            text += _gap(text, factor) + factor
        return text

    def _print_Add(self, total: sp.Expr, order: object = None) -> str:
        return joined_terms(map(self._print, ordered_terms(total)))

    def _print_Mul(self, product: sp.Expr) -> str:
        sign, above, below = ordered_factors(product)
        if not below:
            return sign + (self._product(above) or "1")
        beside = [f for f in above if is_derivative_or_integral(f) or (isinstance(f, sp.exp) and len(above) > 1)]
        numerator = self._part_of_fraction([factor for factor in above if factor not in beside])
        return rf"{sign}\frac{{{numerator}}}{{{self._part_of_fraction(below)}}} {self._product(beside)}".rstrip()

    def _part_of_fraction(self, factors: Sequence[sp.Expr]) -> str:
        if len(factors) == 1:
            return self._print(factors[0])
        return self._product(factors) or "1"

    def _print_Rational(self, number: sp.Rational) -> str:
        if number.q == 1:
            return integer_text(number.p)
        sign = "-" if number.p < 0 else ""
        return rf"{sign}\frac{{{integer_text(abs(number.p))}}}{{{integer_text(number.q)}}}"

    def _inline(self, expression: sp.Expr) -> str:
        """With 1/2 on one line, as it stands in an exponent, an argument or a limit."""
        return rational_text(expression) if expression.is_Rational else self._print(expression)

    def _print_Pow(self, power: sp.Expr) -> str:
        base, exponent = power.args
        if exponent.is_Rational and exponent < 0:
            return self._print_Mul(power)
        if exponent is sp.S.Half:
            return rf"\sqrt{{{self._print(base)}}}"
        if base.is_Function and not isinstance(base, AppliedUndef | sp.exp) and exponent.is_Integer:
            return self._print(base, exp=self._inline(exponent))
        text = self._print(base)
        is_closed = needs_no_brackets(base) or isinstance(base, PointValue | AppliedUndef)
        if not is_closed or "'" in text or "^" in text:
            text = self._bracketed(base)
        return f"{text}^{{{self._inline(exponent)}}}"

    def _print_ExpBase(self, function: sp.Expr, exp: str | None = None) -> str:
        argument = self._print(function.args[0])
        text = rf"\exp\left({argument}\right)" if r"\frac" in argument else rf"\mathrm{{e}}^{{{argument}}}"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    def _print_log(self, function: sp.Expr, exp: str | None = None) -> str:
        return rf"\ln{_raised(exp)}{self._bracketed(function.args[0])}"

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return self._settings["symbol_names"].get(symbol) or latex_name(symbol.name)

    def _print_Jet(self, jet: Jet) -> str:
        return self._settings["symbol_names"].get(jet) or latex_name(jet.unknown) + latex_primes(jet.order)

    def _print_PointValue(self, value: PointValue) -> str:
        return self._print_Jet(value.jet) + self._arguments([value.point])

    def _print_DefiniteIntegral(self, integral: DefiniteIntegral) -> str:
        integrand = self._print(integral.integrand)
        if integral.integrand.is_Add or integrand.startswith("-"):
            integrand = self._bracketed(integral.integrand)
        limits = f"_{{{self._inline(integral.left)}}}^{{{self._inline(integral.right)}}}"
        return rf"\int{limits} {integrand} \, \mathrm{{d}}{self._print(integral.variable)}"

    def _arguments(self, arguments: Sequence[sp.Expr]) -> str:
        return f"({', '.join(map(self._inline, arguments))})"

    def _print_Function(self, call: sp.Expr, exp: str | None = None) -> str:
        if not isinstance(call, AppliedUndef):
            return super()._print_Function(call, exp)
        return latex_name(call.name) + self._arguments(call.args) + _raised(exp)

    def _print_Derivative(self, derivative: sp.Expr) -> str:
        law = as_law_derivative(derivative)
        if law is None:
            return sp.latex(derivative)
        mark = latex_primes(law.orders[0]) if len(law.orders) == 1 else f"^{{({','.join(map(str, law.orders))})}}"
        return latex_name(law.name) + mark + self._arguments(law.arguments)

    _print_Subs = _print_Derivative


def _gap(before: str, factor: str) -> str:
    """What stands between two factors: a dot before a digit, and a thin space beside an upright name."""
    if not before:
        return ""
    if factor[0].isdigit():
        return r" \cdot "
    if factor.startswith(r"\mathrm") or before.rpartition(" ")[2].startswith(r"\mathrm"):
        return r" \, "
    return " "


def _raised(exponent: str | None) -> str:
    return f"^{{{exponent}}}" if exponent else ""
