"""SymPy expressions as Python source."""

from collections.abc import Mapping

import sympy as sp

from adomian.algebra.special import ScaledBessel
from adomian.codegen.equations import RealPower
from adomian.errors import AdomianError
from adomian.printing import as_text

ELEMENTARY_FUNCTIONS = {
    *("sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"),
    *("asin", "acos", "atan", "asinh", "acosh", "atanh", "erf"),
}
_OWN_FUNCTIONS = {ScaledBessel: "_scaled_bessel", RealPower: "_real_power", sp.Min: "_minimum", sp.Max: "_maximum"}
_SHORT_BITS = 63  # NumPy takes no longer integers
_MOST_DECIMAL_BITS = 2000  # Python may be set to refuse 640 digits, but has no limit for hexadecimal ones


class SourcePrinter:
    """Source that calls exp, log and the rest by their bare names, and holds no float.

    So it runs on any kind of number that has such functions. `functions` collects the names that it has called.
    Sums go by rising powers of `variable`.
    """

    SUM, PRODUCT, POWER, ATOM = range(4)  # how tightly a piece of source binds

    def __init__(self, names: Mapping[sp.Expr, str], variable: sp.Symbol | None = None) -> None:
        self.names, self._variable = dict(names), variable
        self.functions: set[str] = set()

    def __call__(self, expression: sp.Expr) -> str:
        return self._printed(expression)[0]

    def _call(self, function: str, *arguments: sp.Expr) -> tuple[str, int]:
        self.functions.add(function)
        return f"{function}({', '.join(map(self, arguments))})", self.ATOM

    def _fraction(self, number: sp.Rational) -> tuple[str, int]:
        self.functions.add("_fraction")
        parts = (hex(part) if part.bit_length() > _MOST_DECIMAL_BITS else str(part) for part in (number.p, number.q))
        return f"_fraction({', '.join(parts)})", self.ATOM

    def _pi(self) -> tuple[str, int]:
        self.functions.add("pi")
        return "pi", self.ATOM

    def _within(self, expression: sp.Expr, level: int) -> str:
        source, own_level = self._printed(expression)
        return source if own_level >= level else f"({source})"

    def _printed(self, expression: sp.Expr) -> tuple[str, int]:
        if expression in self.names:
            return self.names[expression], self.ATOM
        if expression.is_Integer and _is_short(expression):
            return str(expression), self.ATOM if expression >= 0 else self.SUM
        if expression.is_Rational:
            return self._fraction(expression)
        if expression.is_Add:
            return self._sum(expression)
        if expression.is_Mul or _is_reciprocal(expression):
            return self._product(expression)
        if expression.is_Pow and expression.exp == sp.S.Half:
            return self._call("sqrt", expression.base)
        if expression.is_Pow:
            return f"{self._within(expression.base, self.ATOM)}**{self._within(expression.exp, self.ATOM)}", self.POWER
        return self._constant_or_call(expression)

    def _constant_or_call(self, expression: sp.Expr) -> tuple[str, int]:
        if isinstance(expression, sp.Tuple):
            return f"({', '.join(map(self, expression))})", self.ATOM
        if expression == sp.pi:
            return self._pi()
        if expression == sp.E:
            return self._call("exp", sp.S.One)
        if expression == sp.oo:
            return 'float("inf")', self.ATOM
        if isinstance(expression, sp.Abs):
            return f"abs({self(expression.args[0])})", self.ATOM
        if isinstance(expression, sp.Min | sp.Max):
            first, *others = sorted(expression.args, key=sp.default_sort_key)
            return self._call(_OWN_FUNCTIONS[expression.func], first, expression.func(*others, evaluate=False))
        if expression.func in _OWN_FUNCTIONS:
            return self._call(_OWN_FUNCTIONS[expression.func], *expression.args)
        if type(expression).__name__ in ELEMENTARY_FUNCTIONS:
            return self._call(type(expression).__name__, *expression.args)
        raise AdomianError(f"{as_text(expression)} cannot be written as NumPy code. State the rate law in full.")

    def _sum(self, total: sp.Expr) -> tuple[str, int]:
        first, *others = ordered_terms(total, self._variable)
        parts = [self(first)]
        for term in others:
            if _is_negative(term):
                number, rest = term.as_coeff_Mul()
                positive = rest if number == -1 else sp.Mul(-number, rest, evaluate=not rest.is_Add)
                parts.append(f"- {self._within(positive, self.PRODUCT)}")
            else:
                parts.append(f"+ {self._within(term, self.PRODUCT)}")
        return " ".join(parts), self.SUM

    def _product(self, product: sp.Expr) -> tuple[str, int]:
        number, factors = product.as_coeff_mul()
        factors = sorted(factors, key=lambda factor: (factor.as_base_exp()[0].is_Add, sp.count_ops(factor) > 3))
        above = [factor for factor in factors if not _is_reciprocal(factor)]
        below = [factor.base**-factor.exp for factor in factors if _is_reciprocal(factor)]
        numerator, denominator = (
            (sp.Integer(abs(number.p)), sp.Integer(number.q)) if _is_short(number) else (abs(number), 1)
        )
        if numerator != 1 or not above:
            above.insert(0, numerator)
        if denominator != 1:
            below.insert(0, denominator)
        source = " * ".join(self._within(factor, self.POWER) for factor in above)
        if below:
            divisor = " * ".join(self._within(factor, self.POWER) for factor in below)
            source += f" / {divisor}" if len(below) == 1 else f" / ({divisor})"
        return (f"-{source}", self.SUM) if number < 0 else (source, self.PRODUCT)


class DoublesPrinter(SourcePrinter):
    """For source that runs on doubles only, and so may divide whole numbers."""

    def _fraction(self, number: sp.Rational) -> tuple[str, int]:
        if not _is_short(number):
            return super()._fraction(number)
        return f"{number.p} / {number.q}", self.PRODUCT if number > 0 else self.SUM


class NumpyPrinter(DoublesPrinter):
    """For a file that has no support code."""

    def _call(self, function: str, *arguments: sp.Expr) -> tuple[str, int]:
        self.functions.add(function)
        return f"{numpy_function(function)}({', '.join(map(self, arguments))})", self.ATOM

    def _fraction(self, number: sp.Rational) -> tuple[str, int]:
        return super()._fraction(number) if _is_short(number) else (f'float("{number.evalf(17)}")', self.ATOM)

    def _pi(self) -> tuple[str, int]:
        self.functions.add("pi")
        return "np.pi", self.ATOM


def numpy_function(name: str) -> str:
    if name == "erf":
        return "np.vectorize(math.erf, otypes=[float])"
    return f"np.arc{name[1:]}" if name.startswith("a") else f"np.{name}"


def ordered_terms(total: sp.Expr, variable: sp.Symbol | None = None) -> list[sp.Expr]:
    """By rising degree, as papers print polynomials; but x**2 - 1, and not -1 + x**2."""
    terms = sorted(total.args, key=lambda term: (_degree(term, variable), sp.default_sort_key(term.as_coeff_Mul()[1])))
    if len(terms) == 2 and _is_negative(terms[0]) and not _is_negative(terms[1]):
        terms.reverse()
    return terms


def _degree(term: sp.Expr, variable: sp.Symbol | None) -> tuple[int, bool, sp.Expr, sp.Expr]:
    """The number of functions among the factors, the power of the variable (negative ones last), and the degree."""
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(term)]
    functions = sum(base == sp.E or base.is_Function for base, _ in powers)
    degrees = {base: exponent for base, exponent in powers if base.is_Symbol and exponent.is_Rational}
    own = degrees.get(variable, 0)
    return functions, bool(own < 0), abs(own), sum(degrees.values())


def _is_short(number: sp.Rational) -> bool:
    return max(number.p.bit_length(), number.q.bit_length()) <= _SHORT_BITS


def _is_reciprocal(factor: sp.Expr) -> bool:
    return factor.is_Pow and factor.exp.is_Rational and factor.exp < 0


def _is_negative(term: sp.Expr) -> bool:
    return term.as_coeff_Mul()[0].is_negative
