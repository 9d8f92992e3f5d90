"""Numbers of any size as text."""

import sys
from decimal import Decimal
from typing import SupportsIndex

import sympy as sp


def integer_text(number: SupportsIndex) -> str:
    """All the digits of a whole number. Python's own `str` refuses more than 4,300."""
    return format(Decimal(number.__index__()), "f")


def rational_text(number: sp.Rational) -> str:
    if number.q == 1:
        return integer_text(number.p)
    return f"{integer_text(number.p)}/{integer_text(number.q)}"


def number_text(number: sp.Expr | float, digits: int = 6) -> str:
    """A real number as a decimal with at most `digits` digits, also where a float cannot hold it."""
    value = sp.sympify(number, strict=True).evalf(digits + 5)
    if value.is_zero or not value.is_finite or sys.float_info.min <= abs(value) <= sys.float_info.max:
        return f"{float(value):.{digits}g}"
    mantissa, exponent = f"{Decimal(str(value)):.{digits - 1}e}".split("e")
    return f"{Decimal(mantissa).normalize()}e{exponent}"


def latex_decimal(text: str) -> str:
    """A printed float, with 1.5e-07 as a power of ten."""
    mantissa, _, exponent = text.rpartition("e")
    if not mantissa:
        return text
    if int(exponent) == 0:
        return mantissa
    power = f"10^{{{int(exponent)}}}"
    return power if mantissa == "1" else rf"{mantissa} \times {power}"
