"""SymPy expressions as Python source that runs on floats, arrays and decimals alike.

Functions and fractions go through `_m`, the arithmetic in use, so that no float ever meets a decimal.
"""

from collections.abc import Mapping

import sympy as sp

from adomian.errors import AdomianError
from adomian.printing import as_text

FUNCTIONS = {
    *("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"),
    *("asin", "acos", "atan", "asinh", "acosh", "atanh", "erf"),
}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


class SourcePrinter:
    NUMBER = "_m.number({})"

    def __init__(self, names: Mapping[sp.Expr, str]) -> None:
        self.names = dict(names)
        self.functions: set[str] = set()  # those that the printed source calls

    def __call__(self, expression: sp.Expr) -> str:
        return self._spelled(expression)[0]

    def number(self, expression: sp.Expr) -> str:
        """Source whose value has the arithmetic's own type, even where it is a whole number."""
        return self.NUMBER.format(expression) if expression.is_Integer else self(expression)

    def guarded(self, expression: sp.Expr) -> str:
        """A sum that may cancel goes through `_m.add`, which notices."""
        return (
            f"_m.add({', '.join(map(self.number, _ordered(expression)))})"
            if may_cancel(expression)
            else self.number(expression)
        )

    def _function(self, name: str) -> str:
        return f"_m.{name}"

    def _within(self, expression: sp.Expr, level: int) -> str:
        source, own = self._spelled(expression)
        return source if own >= level else f"({source})"

    def _spelled(self, expression: sp.Expr) -> tuple[str, int]:
        if expression in self.names:
            return self.names[expression], _ATOM
        if expression.is_Integer:
            return str(expression), _ATOM if expression >= 0 else _SUM
        if expression.is_Rational:
            return f"{self.NUMBER.format(expression.p)} / {expression.q}", _PRODUCT
        if expression.is_Add:
            first, *others = _ordered(expression)
            signed = (("-", -term) if _is_negative(term) else ("+", term) for term in others)
            return " ".join([self(first), *(f"{sign} {self._within(term, _PRODUCT)}" for sign, term in signed)]), _SUM
        if expression.is_Mul or _is_reciprocal(expression):
            return self._product(expression)
        if expression.is_Pow:
            base = self.number(expression.base) if expression.base.is_Integer else self._within(expression.base, _ATOM)
            return f"{base} ** {self._within(expression.exp, _ATOM)}", _POWER
        if expression in (sp.pi, sp.E):
            return self._spelled(sp.acos(-1, evaluate=False) if expression == sp.pi else sp.exp(1, evaluate=False))
        if (name := type(expression).__name__) in FUNCTIONS:
            self.functions.add(name)
            return f"{self._function(name)}({self.number(expression.args[0])})", _ATOM
        raise AdomianError(f"{as_text(expression)} cannot be written as NumPy code. State the rate law in full.")

    def _product(self, product: sp.Expr) -> tuple[str, int]:
        number, factors = product.as_coeff_mul()
        above = [factor for factor in factors if not _is_reciprocal(factor)]
        below = [factor.base**-factor.exp for factor in factors if _is_reciprocal(factor)]
        above = [abs(number.p)] * (abs(number.p) != 1 or not above) + [self._within(f, _POWER) for f in above]
        below = [self._within(factor, _POWER) for factor in below] + [number.q] * (number.q != 1)
        source = " / ".join([" * ".join(map(str, above)), *map(str, below)])
        return (f"-{source}", _SUM) if number < 0 else (source, _PRODUCT)


class NumpyPrinter(SourcePrinter):
    """For source that runs on floats and arrays only."""

    NUMBER = "{}.0"

    def _function(self, name: str) -> str:
        return numpy_function(name)


def numpy_function(name: str) -> str:
    if name == "erf":
        return "np.vectorize(math.erf, otypes=[float])"
    return f"np.arc{name[1:]}" if name.startswith("a") else f"np.{name}"


def may_cancel(expression: sp.Expr) -> bool:
    """1 - lambda is rounded once, after the subtraction, so only longer sums can lose digits."""
    terms = sp.Add.make_args(expression)
    exact = all(term.is_Integer or term.is_Symbol or (-term).is_Symbol for term in terms)
    return len(terms) > (2 if exact else 1)


def _is_reciprocal(factor: sp.Expr) -> bool:
    return factor.is_Pow and factor.exp.is_Rational and factor.exp < 0


def _is_negative(term: sp.Expr) -> bool:
    return term.as_coeff_Mul()[0].is_negative


def _ordered(total: sp.Expr) -> list[sp.Expr]:
    return sorted(total.args, key=lambda term: (not term.is_Number, _is_negative(term), sp.default_sort_key(term)))
