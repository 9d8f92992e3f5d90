"""Build expressions within limits. SymPy evaluates as it builds, so each check comes before the step it guards."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral, PointValue

MAX_DIGITS = 400
MAX_EXPONENT = 1000
MAX_GROWTH = 100_000  # of a number inside an exponent, such as the 5000 of exp(-5000/T)
MAX_DERIVATIVE = 12
MAX_NESTING = 40
MAX_CALLS = 5
MAX_FACTORS = 100
MAX_SIZE = 100_000

_EXPONENT_DIGITS = 25
_HIGH_ROOT = 100
# The digits that the numbers of one sum or product may have between them, in units of MAX_DIGITS. They may cancel.
_DIGITS_IN_SUM, _DIGITS_IN_PRODUCT = 50, 4
_TOO_LARGE = 10**MAX_DIGITS
_LONG_NUMBER = f"A number here has more than {MAX_DIGITS} digits, which is the limit. Rescale it, or use a parameter."
_HIGH_POWER = f"An exponent here exceeds the limit of {MAX_EXPONENT}, counting powers of powers. Use a parameter."
DEEP_CALLS = f"This nests functions and powers deeper than the limit of {MAX_CALLS}. Simplify it."
_BY_ZERO = "This divides by zero, or is infinite. Check the denominator or the argument."
_COMPLEX = "This is a complex number, and only real problems are supported. Check the sign of the argument."


def decimal(text: str) -> sp.Rational:
    """The exact value of 12, 0.1 or 3.0e-7."""
    parts = re.fullmatch(r"([-+]?)(\d*)\.?(\d*)(?:[eE]([-+]?\d+))?", text)
    if not parts:
        raise AdomianError(f"{text} is not a finite number. Only the right end of an interval may be infinite.")
    sign, whole, fraction, exponent = parts.groups("0")
    if len(text) > MAX_DIGITS + 10 or abs(int(exponent)) > MAX_DIGITS:
        raise AdomianError(_LONG_NUMBER)
    digits, shift = int(sign + whole + fraction), int(exponent) - len(fraction)
    return checked(sp.Integer(digits * 10**shift) if shift >= 0 else sp.Rational(digits, 10**-shift))


class _Extent(NamedTuple):
    degree: float  # a bound on the highest power, once all is multiplied out
    size: int = 1
    depth: int = 0
    calls: int = 0  # the depth in functions and symbolic powers alone, over which SymPy takes exponential time


def checked(expression: sp.Expr) -> sp.Expr:
    """`expression`, if it is finite, real and within the limits."""
    extent = _extent(expression)
    if extent.degree > MAX_EXPONENT:
        raise AdomianError(_HIGH_POWER)
    if extent.calls > MAX_CALLS:
        raise AdomianError(DEEP_CALLS)
    if extent.size > MAX_SIZE or extent.depth > 4 * MAX_NESTING:
        raise AdomianError(f"This exceeds the limit of {MAX_SIZE} operations or {MAX_NESTING} nested brackets.")
    return expression


@lru_cache(maxsize=4096)
def _extent(expression: sp.Basic) -> _Extent:
    """Measure `expression`, and raise at an atom that is not allowed."""
    if expression.is_Rational:
        if abs(expression.p) >= _TOO_LARGE or expression.q >= _TOO_LARGE:
            raise AdomianError(_LONG_NUMBER)
        return _Extent(0)
    if expression is sp.I:
        raise AdomianError(_COMPLEX)
    if expression in (sp.zoo, sp.nan, sp.oo, -sp.oo) or isinstance(expression, sp.AccumBounds):
        raise AdomianError(_BY_ZERO)
    parts = expression.args
    if isinstance(expression, PointValue | DefiniteIntegral):
        parts = [part for part in parts if part is not sp.oo]
    degrees, sizes, depths, calls = zip(_Extent(1), *map(_extent, parts), strict=True)
    extent = _Extent(max(degrees), sum(sizes), max(depths) + 1, max(calls))
    if expression.is_Pow and expression.exp.is_Rational:
        return extent._replace(degree=extent.degree * max(1, float(min(abs(expression.exp), MAX_EXPONENT + 1))))
    if expression.is_Pow or expression.is_Function:
        return extent._replace(calls=extent.calls + 1)
    return extent


def add(terms: Sequence[sp.Expr]) -> sp.Expr:
    denominators = {term.as_coeff_Mul(rational=True)[0].q for term in terms}
    _check_digits([sp.Integer(denominator) for denominator in denominators], _DIGITS_IN_SUM)
    return checked(sp.Add(*terms))


def multiply(factors: Sequence[sp.Expr]) -> sp.Expr:
    if len(factors) > MAX_FACTORS:
        raise AdomianError(f"A product here has more factors than the limit of {MAX_FACTORS}. Collect them.")
    _check_digits([factor.as_coeff_Mul(rational=True)[0] for factor in factors], _DIGITS_IN_PRODUCT)
    return checked(sp.Mul(*factors))


def _check_digits(numbers: Sequence[sp.Rational], allowance: int) -> None:
    if sum(map(_digits, numbers)) > allowance * MAX_DIGITS:
        raise AdomianError(_LONG_NUMBER)


def _digits(number: sp.Rational) -> float:
    return math.log10(max(abs(number.p), number.q))


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if base is sp.E or isinstance(base, sp.exp):
        _check_growth(multiply([base.as_base_exp()[1], exponent]))
        return checked(base**exponent)
    if _magnitude(exponent.as_coeff_Add()[0]) > MAX_EXPONENT or _magnitude(exponent) > MAX_EXPONENT:
        raise AdomianError(_HIGH_POWER)
    if not exponent.is_Rational:
        _check_growth(exponent)
    if exponent.is_number and exponent.is_negative and _vanishes(base):
        raise AdomianError(_BY_ZERO)
    if base.is_number and exponent.is_number and not exponent.is_integer and base.is_negative:
        raise AdomianError(_COMPLEX)
    coefficient, rest = base.as_coeff_Mul(rational=True)
    if exponent.is_Rational and exponent.q > 10**_EXPONENT_DIGITS:  # SymPy cannot tell such a root from 1
        raise AdomianError(f"An exponent here has more than the limit of {_EXPONENT_DIGITS} decimals. Round it.")
    if exponent.is_Rational and _digits(coefficient) * abs(exponent) > MAX_DIGITS:
        raise AdomianError(_LONG_NUMBER)
    if exponent.is_Rational and exponent.q > _HIGH_ROOT and abs(coefficient) not in (0, 1):
        # SymPy would write 12^0.999999 as the root of one integer with a million digits.
        primes = sp.factorrat(abs(coefficient), limit=1000)
        roots = [sp.Integer(prime) ** (count * exponent) for prime, count in primes.items()]
        return multiply([*roots, (sp.sign(coefficient) * rest) ** exponent])
    return checked(base**exponent)


def _magnitude(expression: sp.Expr) -> sp.Expr:
    """The size of a constant, or zero where there are symbols."""
    if expression.is_Rational:
        return abs(expression)
    return abs(expression.evalf(5)) if expression.is_number else sp.S.Zero


def _check_growth(exponent: sp.Expr) -> None:
    """Refuse an exponent that SymPy would turn into a huge power: exp(n*log(9)) is 9^n."""
    for term in exponent.atoms(sp.Mul):
        for logarithm in term.atoms(sp.log):
            coefficient = term.as_coeff_Mul(rational=True)[0]
            if logarithm in term.args:
                power(logarithm.args[0], coefficient)
            elif abs(coefficient) > MAX_EXPONENT:
                raise AdomianError(_HIGH_POWER)
    constants = (term.as_independent(*term.free_symbols, as_Add=False)[0] for term in sp.Add.make_args(exponent))
    if any(_magnitude(constant) > MAX_GROWTH for constant in constants):
        raise AdomianError(f"A number in this exponent exceeds the limit of {MAX_GROWTH}. Use a parameter for it.")


def _vanishes(base: sp.Expr) -> bool:
    """Whether a polynomial is zero in disguise, found by one value modulo a prime and with no expansion."""
    prime = 2**61 - 1

    def residue(part: sp.Expr) -> int:
        if part.is_Rational and part.q % prime:
            return part.p * pow(part.q, -1, prime) % prime
        if part.is_Add:
            return sum(map(residue, part.args)) % prime
        if part.is_Mul:
            return math.prod(map(residue, part.args)) % prime
        if part.is_Pow and part.exp.is_Integer and part.exp > 0:
            return pow(residue(part.base), int(part.exp), prime)
        return pow(3, hash(part) % prime, prime)

    return base.is_Add and residue(base) == 0


def _guarded(function: Callable[[sp.Expr], sp.Expr]) -> Callable[[sp.Expr], sp.Expr]:
    def guarded(argument: sp.Expr) -> sp.Expr:
        if _extent(argument).calls == MAX_CALLS:
            raise AdomianError(DEEP_CALLS)
        if function in (sp.exp, sp.sinh, sp.cosh, sp.tanh, sp.erf):
            _check_growth(argument)
        elif _magnitude(argument) >= _TOO_LARGE:
            raise AdomianError(_LONG_NUMBER)
        value = checked(function(argument))
        if value.is_number and value.evalf(5).has(sp.I):
            raise AdomianError(_COMPLEX)
        return value

    return guarded


def _reciprocal(name: str) -> Callable[[sp.Expr], sp.Expr]:
    return lambda z: power(FUNCTIONS[name](z), sp.S.NegativeOne)


_INVERSES = ("asin", "acos", "atan", "asinh", "acosh", "atanh")
_DIRECT = ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "erf", *_INVERSES)
FUNCTIONS = {name: _guarded(getattr(sp, name)) for name in _DIRECT}
FUNCTIONS |= {prefix + name[1:]: FUNCTIONS[name] for name in _INVERSES for prefix in ("arc", "ar")}
FUNCTIONS |= {
    "ln": FUNCTIONS["log"],
    "log10": lambda z: FUNCTIONS["log"](z) / sp.log(10),
    "log2": lambda z: FUNCTIONS["log"](z) / sp.log(2),
    "sqrt": lambda z: power(z, sp.S.Half),
    "cbrt": lambda z: power(z, sp.Rational(1, 3)),
    "erfc": lambda z: 1 - FUNCTIONS["erf"](z),
    "sec": _reciprocal("cos"),
    "csc": _reciprocal("sin"),
    "cosec": _reciprocal("sin"),
    "sech": _reciprocal("cosh"),
    "csch": _reciprocal("sinh"),
    "cosech": _reciprocal("sinh"),
    "cot": lambda z: multiply([FUNCTIONS["cos"](z), FUNCTIONS["csc"](z)]),
    "coth": _reciprocal("tanh"),
}
FUNCTIONS |= {"log_10": FUNCTIONS["log10"], "log_2": FUNCTIONS["log2"], "log_e": FUNCTIONS["log"]}


def rebuilt(expression: sp.Expr, arguments: Sequence[sp.Expr]) -> sp.Expr:
    """The operation at the top of `expression`, applied to other arguments."""
    if expression.is_Add:
        return add(arguments)
    if expression.is_Mul:
        return multiply(arguments)
    if expression.is_Pow:
        return power(*arguments)
    if type(expression).__name__ in FUNCTIONS and len(arguments) == 1:
        return FUNCTIONS[type(expression).__name__](arguments[0])
    if isinstance(expression, sp.Abs):
        return sp.Abs(*arguments, evaluate=bool(arguments[0].is_number))
    return expression.func(*arguments)


def substitute(expression: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """Replace symbols all at once, within the limits."""
    if expression in values:
        return values[expression]
    if isinstance(expression, PointValue):
        return PointValue(expression.unknown, expression.order, substitute(expression.point, values))
    if not expression.free_symbols & values.keys():
        return expression
    if isinstance(expression, sp.Derivative | sp.Subs):
        return expression.subs(values, simultaneous=True)
    return rebuilt(expression, [substitute(argument, values) for argument in expression.args])
