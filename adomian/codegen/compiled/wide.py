"""Expressions as calls of the functions on wide numbers, for languages that have no quadruple precision.

A wide number is the sum of two doubles, the second below the last digit of the first (Dekker's double-length numbers).
"""

import math
from collections.abc import Callable, Mapping, Sequence

import sympy as sp

from adomian.algebra.special import ScaledBessel
from adomian.codegen.compiled.rounding import Magnitude

WIDE_DIGITS = 36  # to which constants are worked out
_OWN_FUNCTIONS = {sp.exp: "exp", sp.log: "log", sp.sin: "sin", sp.cos: "cos", Magnitude: "abs"}
_REWRITTEN: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.sinh: lambda y: (sp.exp(y) - sp.exp(-y)) / 2,
    sp.cosh: lambda y: (sp.exp(y) + sp.exp(-y)) / 2,
    sp.tanh: lambda y: 2 / (1 + sp.exp(-2 * y)) - 1,
    sp.tan: lambda y: sp.Mul(sp.sin(y), 1 / sp.cos(y), evaluate=False),
    sp.asinh: lambda y: sp.log(y + sp.sqrt(y**2 + 1)),
    sp.acosh: lambda y: sp.log(y + sp.sqrt(y**2 - 1)),
    sp.atanh: lambda y: sp.log((1 + y) / (1 - y)) / 2,
}
WIDE_FUNCTIONS = frozenset(
    f"wide_{name}"
    for name in (*_OWN_FUNCTIONS.values(), "add", "subtract", "multiply", "divide", "sqrt", "power", "raise", "bessel")
)


def can_be_wide(expression: sp.Expr) -> bool:
    """Whether there is a wide form of each function in it. The inverse circular functions and erf have none."""
    calls = (call for call in expression.atoms(sp.Function, sp.Min, sp.Max) if call.free_symbols)
    return all(call.func in {*_OWN_FUNCTIONS, *_REWRITTEN, ScaledBessel} for call in calls)


def wide_calls(expression: sp.Expr, names: Mapping[sp.Expr, str], number_format: str) -> str:
    """`number_format` spells a constant from its parts `high` and `low`."""

    def call(function: str, *arguments: sp.Expr) -> str:
        return f"wide_{function}({', '.join(map(printed, arguments))})"

    def joined(function: str, parts: Sequence[sp.Expr]) -> str:
        """In halves, since MATLAB parses only 32 levels of brackets."""
        if len(parts) == 1:
            return printed(parts[0])
        middle = len(parts) // 2
        return f"wide_{function}({joined(function, parts[:middle])}, {joined(function, parts[middle:])})"

    def printed(part: sp.Expr) -> str:
        if part in names:
            return names[part]
        if not part.free_symbols:
            high, low = _two_doubles(part)
            return number_format.format(high=repr(high), low=repr(low))
        if part.is_Add or part.is_Mul:
            return joined("add" if part.is_Add else "multiply", part.args)
        if part.is_Pow and part.exp.is_Rational and part.exp.q <= 2:
            root = printed(part.base) if part.exp.is_Integer else call("sqrt", part.base)
            return root if part.exp.p == 1 else f"wide_power({root}, {part.exp.p})"
        if part.is_Pow:
            return call("raise", *part.args)
        if isinstance(part, ScaledBessel):
            nu = part.args[0]
            return call("bessel", *part.args, sp.gamma(nu + 1) * 2**nu / sp.sqrt(2 * sp.pi))
        if part.func in _REWRITTEN:
            return printed(_REWRITTEN[part.func](*part.args))
        return call(_OWN_FUNCTIONS[part.func], *part.args)

    return printed(expression)


def _two_doubles(number: sp.Expr) -> tuple[float, float]:
    if not number.is_Rational:
        number = number.replace(Magnitude, sp.Abs).evalf(WIDE_DIGITS)
    high = float(number)
    if math.isinf(high):
        return math.copysign(1e308, high), 1e308  # which overflows in its first use
    return high, float(number - sp.Rational(high))
