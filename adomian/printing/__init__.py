"""Expressions as plain text that the parser reads back, and as LaTeX, both in the order an author would choose."""

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter as SympyLatexPrinter
from sympy.printing.str import StrPrinter

from adomian.expressions.atoms import Jet, PointValue, Relation
from adomian.expressions.names import GREEK
from adomian.printing.latex_escapes import latex_name, latex_text

__all__ = [
    "LatexPrinter",
    "as_latex",
    "as_text",
    "latex_decimal",
    "latex_name",
    "latex_primes",
    "latex_text",
    "ordered_factors",
    "ordered_terms",
]

_COORDINATES = frozenset({"x", "r", "t", "z", "rho", "xi", "chi"})


def as_text(expression: sp.Expr | Relation) -> str:
    return _printed(_TextPrinter(), expression)


def as_latex(expression: sp.Expr | Relation) -> str:
    return _printed(LatexPrinter(), expression)


def latex_decimal(text: str) -> str:
    """A printed float, with 1.5e-07 as a power of ten."""
    mantissa, _, exponent = text.rpartition("e")
    if not mantissa or int(exponent) == 0:
        return mantissa or text
    return rf"{mantissa} \times 10^{{{int(exponent)}}}".removeprefix(r"1 \times ")


def _printed(printer: Any, expression: sp.Expr | Relation) -> str:
    sides = expression if isinstance(expression, Relation) else [expression]
    return " = ".join(printer.doprint(side) for side in sides)


def _degrees(term: sp.Expr) -> tuple[float, float]:
    """The degree in the unknowns, and in all symbols."""
    if term.is_number:
        return 0, 0
    if term.is_Mul or term.is_Add:
        unknowns, symbols = zip(*map(_degrees, term.args), strict=True)
        return (sum(unknowns), sum(symbols)) if term.is_Mul else (max(unknowns), max(symbols))
    if term.is_Pow and term.exp.is_Rational:
        unknown, symbol = _degrees(term.base)
        return unknown * max(0, float(term.exp)), symbol * max(0.01, float(term.exp))
    return float(term.has(Jet, PointValue)), 1


def _term_rank(term: sp.Expr) -> tuple:
    """Highest derivative first, then rising degree: u'' + u'/x, 1 + alpha*u."""
    derivative = max((atom.order for atom in term.atoms(Jet, PointValue)), default=0)
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term))
    symbols = sorted(
        (not isinstance(b, Jet), b.name, -float(e) if e.is_Rational else 0) for b, e in powers if b.is_Symbol
    )
    return -derivative, *_degrees(term), not term.is_Rational, symbols


def _factor_rank(factor: sp.Expr) -> tuple[int, str]:
    """Constants, parameters, brackets, the variable, unknowns, functions, and derivatives last."""
    base = factor.base if factor.is_Pow else factor
    if factor.is_number:
        return 0, ""
    if isinstance(base, Jet | PointValue):
        return 8 + base.order if base.order else 5, base.unknown
    if base.is_Symbol:
        return 4 if base.name in _COORDINATES else 1 if base.name in GREEK else 2, base.name
    if base.is_Add:
        return 6 if base.has(Jet, PointValue) or _COORDINATES & {s.name for s in base.free_symbols} else 3, ""
    return 7, ""


def _law_derivative(derivative: sp.Expr) -> tuple[str, list[int], list[sp.Expr]] | None:
    """The name, orders and arguments of a derivative of an unspecified function."""
    points: dict[sp.Expr, sp.Expr] = {}
    while isinstance(derivative, sp.Subs):
        points |= zip(derivative.variables, derivative.point, strict=True)
        derivative = derivative.expr
    if not isinstance(derivative, sp.Derivative) or not isinstance(call := derivative.expr, AppliedUndef):
        return None
    if not set(derivative.variables) <= set(call.args):
        return None
    return call.name, [derivative.variables.count(a) for a in call.args], [a.xreplace(points) for a in call.args]


def ordered_terms(total: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum as they are written."""
    terms = sorted(total.args, key=lambda term: (_term_rank(term), term.sort_key()))
    signs = [term.as_coeff_Mul()[0].is_negative for term in terms]
    if signs == [True, False] and _term_rank(terms[0])[0] == _term_rank(terms[1])[0]:
        terms.reverse()  # x^2 - 1
    return terms


def ordered_factors(product: sp.Expr) -> tuple[str, list[sp.Expr], list[sp.Expr]]:
    """The sign, and the factors above and below the bar."""
    coefficient, rest = product.as_coeff_Mul()
    factors = [] if rest == 1 else sp.Mul.make_args(rest)
    top, bottom = abs(coefficient).as_numer_denom()
    above, below = [top] * (top is not sp.S.One), [bottom] * (bottom is not sp.S.One)
    for factor in sorted(factors, key=lambda f: (_factor_rank(f), f.sort_key())):
        if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
            below.append(factor.base if factor.exp == -1 else sp.Pow(factor.base, -factor.exp, evaluate=False))
        else:
            above.append(factor)
    return "-" * bool(coefficient < 0), above, below


class _AuthorOrder:
    """What both printers share."""

    _print: Any

    def _print_Add(self, expression: sp.Expr, order: object = None) -> str:
        first, *others = map(self._print, ordered_terms(expression))
        return first + "".join(f" - {t[1:].lstrip()}" if t[0] == "-" else f" + {t}" for t in others)


class _TextPrinter(_AuthorOrder, StrPrinter):
    printmethod = "_adomian_text"

    def _factor(self, factor: sp.Expr) -> str:
        return f"({self._print(factor)})" if factor.is_Add or factor.is_Mul else self._print(factor)

    def _print_Mul(self, product: sp.Expr) -> str:
        sign, above, below = ordered_factors(product)
        top, bottom = ("*".join(map(self._factor, factors)) for factors in (above, below))
        return sign + (top or "1") + (f"/({bottom})" if below[1:] else f"/{bottom}" if below else "")

    def _print_Pow(self, power: sp.Expr, rational: bool = False) -> str:
        if power.exp.is_Rational and power.exp < 0:
            return self._print_Mul(power)
        if power.exp is sp.S.Half:
            return f"sqrt({self._print(power.base)})"
        base, exponent = self._print(power.base), self._print(power.exp)
        closed = _is_simple(power.base) or power.base.is_Function or isinstance(power.base, PointValue)
        if not closed or base == "e":  # e^n would read as exp(n)
            base = f"({base})"
        bare = _is_simple(power.exp) and not (isinstance(power.exp, Jet) and power.exp.order)
        return f"{base}^{exponent}" if bare else f"{base}^({exponent})"

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return symbol.name

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_PointValue(self, value: PointValue) -> str:
        return f"{value.jet.name}({self._print(value.point)})"

    def _print_Derivative(self, derivative: sp.Expr) -> str:
        if not (law := _law_derivative(derivative)):
            return sp.sstr(derivative)
        name, orders, arguments = law
        mark = "'" * orders[0] if len(orders) == 1 else f"^({','.join(map(str, orders))})"
        return f"{name}{mark}({self.stringify(arguments, ', ')})"

    _print_Subs = _print_Derivative


def _is_simple(expression: sp.Expr) -> bool:
    return expression.is_Symbol or expression is sp.pi or (expression.is_Integer and expression >= 0)


def latex_primes(order: int) -> str:
    return "'" * order if order <= 3 else f"^{{({order})}}"


class LatexPrinter(_AuthorOrder, SympyLatexPrinter):
    """SymPy's printer, with primes, point values and this project's names."""

    def __init__(self, settings: dict[str, Any] | None = None) -> None:
        super().__init__({"inv_trig_style": "full", **(settings or {})})

    def _bracketed(self, expression: sp.Expr) -> str:
        text = self._print(expression)
        return rf"\left({text}\right)" if any(tall in text for tall in (r"\frac", "^", "(")) else f"({text})"

    def _factor(self, factor: sp.Expr) -> str:
        return self._bracketed(factor) if factor.is_Add or factor.is_Mul else self._print(factor)

    def _product(self, factors: list[sp.Expr]) -> str:
        text = ""
        for factor in map(self._factor, factors):
            upright = factor.startswith(r"\mathrm") or text.rpartition(" ")[2].startswith(r"\mathrm")
            text += (r" \cdot " if factor[0].isdigit() else r" \, " if upright else " ") * bool(text) + factor
        return text

    def _print_Mul(self, product: sp.Expr) -> str:
        sign, above, below = ordered_factors(product)
        if not below:
            return sign + (self._product(above) or "1")
        beside = [f for f in above if _factor_rank(f)[0] > 8 or (isinstance(f, sp.exp) and len(above) > 1)]
        above = [factor for factor in above if factor not in beside]
        top, bottom = (self._print(fs[0]) if len(fs) == 1 else self._product(fs) for fs in (above, below))
        return rf"{sign}\frac{{{top or 1}}}{{{bottom}}} {self._product(beside)}".rstrip()

    def _print_Rational(self, number: sp.Rational) -> str:
        return str(number.p) if number.q == 1 else rf"{'-' * (number.p < 0)}\frac{{{abs(number.p)}}}{{{number.q}}}"

    def _print_Pow(self, power: sp.Expr) -> str:
        base, exponent = power.args
        if exponent.is_Rational and exponent < 0:
            return self._print_Mul(power)
        if exponent is sp.S.Half:
            return rf"\sqrt{{{self._print(base)}}}"
        raised = str(exponent) if exponent.is_Rational else self._print(exponent)
        if base.is_Function and not isinstance(base, AppliedUndef | sp.exp) and exponent.is_Integer:
            return self._print(base, exp=raised)
        text = self._print(base)
        plain = (_is_simple(base) or isinstance(base, PointValue | AppliedUndef)) and not {"'", "^"} & set(text)
        return f"{text if plain else self._bracketed(base)}^{{{raised}}}"

    def _print_ExpBase(self, function: sp.Expr, exp: str | None = None) -> str:
        argument = self._print(function.args[0])
        text = rf"\exp\left({argument}\right)" if r"\frac" in argument else rf"\mathrm{{e}}^{{{argument}}}"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    def _print_log(self, function: sp.Expr, exp: str | None = None) -> str:
        raised, argument = "" if exp is None else f"^{{{exp}}}", function.args[0]
        return rf"\ln{raised}{self._bracketed(argument)}"

    def _print(self, expression: Any, **options: Any) -> str:
        # Euler's number prints itself, in italics, where it could pass for a parameter e.
        return r"\mathrm{e}" if expression is sp.E else super()._print(expression, **options)

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return self._settings["symbol_names"].get(symbol) or latex_name(symbol.name)

    def _print_Jet(self, jet: Jet) -> str:
        return self._settings["symbol_names"].get(jet) or latex_name(jet.unknown) + latex_primes(jet.order)

    def _print_PointValue(self, value: PointValue) -> str:
        return self._print_Jet(value.jet) + self._arguments([value.point])

    def _arguments(self, arguments: list[sp.Expr]) -> str:
        return f"({', '.join(str(a) if a.is_Rational else self._print(a) for a in arguments)})"

    def _print_Function(self, call: sp.Expr, exp: str | None = None) -> str:
        if not isinstance(call, AppliedUndef):
            return super()._print_Function(call, exp)
        return latex_name(call.name) + self._arguments(list(call.args)) + (f"^{{{exp}}}" if exp else "")

    def _print_Derivative(self, derivative: sp.Expr) -> str:
        if not (law := _law_derivative(derivative)):
            return sp.latex(derivative)
        name, orders, arguments = law
        mark = latex_primes(orders[0]) if len(orders) == 1 else f"^{{({','.join(map(str, orders))})}}"
        return latex_name(name) + mark + self._arguments(arguments)

    _print_Subs = _print_Derivative
