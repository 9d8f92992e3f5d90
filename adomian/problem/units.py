"""Physical units, converted exactly to SI. pint is asked about single unit names only, never about a formula."""

import re
import unicodedata
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.names import shown
from adomian.printing import as_text
from adomian.problem.parsing.arithmetic import FUNCTIONS, decimal, multiply, power
from adomian.problem.parsing.formulas import Formula
from adomian.problem.parsing.scope import Scope

if TYPE_CHECKING:
    import pint

_BASE = {"kilogram": "kg", "mole": "mol", "meter": "m", "second": "s", "kelvin": "K", "ampere": "A", "candela": "cd"}
BASE_UNITS = {name: sp.Symbol(name, positive=True) for name in _BASE.values()}
# A decimal or a fraction, perhaps times a power of ten
_NUMBER = re.compile(
    r"[-+−]?(?:\d+/\d+|\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+−]?\d+)?"
    r"(?:\s*[*×x·]\s*10(?:(?:\^|\*\*)[({]?[-+−]?\d+[)}]?|[⁻⁺]?[⁰¹²³⁴-⁹]+))?"
)
# What follows it is a unit if it starts with a letter or a sign for one, perhaps after "1/", "/" or a bracket.
_UNIT = re.compile(r"(?:\s+1\s*/|\s*/\s*|\s*)\(?(?:[^\W\d_⁰¹²³⁴-⁹]|[°%℃]).*")
_NO_UNITS = {"pi", "π", "e", *FUNCTIONS} - {"sec"}
_WORD = re.compile(r"(°?[^\W\d_]+(?:_[^\W\d_]+)*|%)(-?\d+)?")
_MAX_LENGTH = 100


def split_unit(given: object) -> tuple[object, str]:
    """'0.1 cm' as ('0.1', 'cm'). Anything else comes back whole, with no unit."""
    if hasattr(given, "magnitude") and hasattr(given, "units"):  # a pint Quantity
        return given.magnitude, f"{given.units:D}"
    if not isinstance(given, str) or len(given) > 10 * _MAX_LENGTH or not (number := _NUMBER.match(given.strip())):
        return given, ""
    unit = given.strip()[number.end() :]
    if not _UNIT.fullmatch(unit) or set(re.findall(r"[^\W\d]\w*|%|℃", unit)) <= _NO_UNITS:
        return given, ""
    return number[0].replace("x", "*"), unit.strip()


def is_unit(text: str) -> bool:
    try:
        _measure(text)
    except AdomianError:
        return False
    return True


def si_unit(unit: str, name: str) -> str:
    """The SI unit of the same dimension, or '' for a pure number."""
    try:
        return unit_text(_measure(unit)[0].as_independent(*BASE_UNITS.values(), as_Add=False)[1])
    except AdomianError as error:
        raise AdomianError(f"Cannot read the unit {shown(unit)} of {name}. {error}") from None


def to_si(value: sp.Expr, unit: str) -> sp.Expr:
    scale, offset = _measure(unit)
    return multiply([value, scale.xreplace(dict.fromkeys(BASE_UNITS.values(), sp.S.One))]) + offset


def has_offset(unit: str) -> bool:
    """Whether the unit's zero is not that of SI, as with degC."""
    return bool(unit) and _measure(unit)[1] != 0


def base_powers(unit: str) -> dict[sp.Symbol, sp.Expr]:
    powers = _measure(unit)[0].as_powers_dict() if unit else {}
    return {base: exponent for base, exponent in powers.items() if base.is_Symbol}


def unit_text(product: sp.Expr) -> str:
    """As `_measure` reads it, which knows powers but no functions."""
    return "" if product == 1 else re.sub(r"sqrt\((\w+)\)", r"\1^(1/2)", as_text(product))


@cache
def _registry() -> "pint.UnitRegistry":
    try:
        import pint
    except ImportError:
        raise AdomianError("Units need the package pint. Install it, or the extra adomian[units].") from None
    return pint.UnitRegistry(non_int_type=Fraction)


@cache
def _named_unit(word: str) -> tuple[sp.Expr, sp.Expr]:
    """One of a unit in SI base units, and the SI value of its zero."""
    registry = _registry()
    try:
        name = registry.get_name({"%": "percent", "°C": "degC", "°F": "degF"}.get(word, word))
        zero, one = (registry.Quantity(Fraction(count), name).to_base_units() for count in (0, 1))
        scale = [
            BASE_UNITS[_BASE[base]] ** _exact(n) for base, n in one.unit_items() if base not in ("radian", "count")
        ]
        if registry.Quantity(Fraction(2), name).to_base_units().magnitude + zero.magnitude != 2 * one.magnitude:
            raise KeyError(word)  # a logarithmic unit
    except (ArithmeticError, AttributeError, KeyError, TypeError, ValueError):
        raise AdomianError(f"{word} is not a known unit or parameter. Use symbols such as mmol, L, cm, min.") from None
    return _exact(one.magnitude - zero.magnitude) * sp.Mul(*scale), _exact(zero.magnitude)


def _exact(number: object) -> sp.Rational:
    return decimal(repr(number)) if isinstance(number, float) else sp.Rational(number)


@cache
def _measure(unit: str) -> tuple[sp.Expr, sp.Expr]:
    """Read a unit with the formula parser, each unit name standing for its size."""
    if len(unit) > _MAX_LENGTH:
        raise AdomianError(f"A unit is limited to {_MAX_LENGTH} characters.")
    if unit.strip() in ("C", "F"):
        raise AdomianError(f"For degrees write deg{unit.strip()}; otherwise write coulomb or farad.")
    text = unicodedata.normalize("NFKC", re.sub(r"(?<=[^\W\d])\.(?=[^\W\d])|(?<=\d)\.(?=[^\W\d])", "*", unit))
    text = re.sub(r"^\s*/", "1/", text.replace("−", "-")).strip()
    if re.search(r"/[^/()]*[*·⋅](?!\*)", text.replace("**", "^")):
        raise AdomianError("It is not clear where the denominator ends. Use brackets, as in mmol/(L*min).")
    words: dict[str, str] = {}

    def stand_in(match: re.Match[str]) -> str:
        word, exponent = match.groups()
        name = words.setdefault(word, word if word.isascii() and word.isalpha() else f"unit{len(words)}")
        return f"{name}^({exponent})" if exponent else name

    text = _WORD.sub(stand_in, text)
    sizes = {name: _named_unit(word) for word, name in words.items()}
    shape = Formula.of(text, "unit", sizes).expression(Scope(listed=tuple(sizes)))
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(shape) if factor != 1]
    if not all(base.is_Symbol and exponent.is_Rational for base, exponent in powers):
        raise AdomianError("A unit is a product of powers of unit names, as in mol/(m^3*s). Put numbers in the value.")
    scale = multiply([power(sizes[base.name][0], exponent) for base, exponent in powers])
    return scale, sizes[shape.name][1] if shape.is_Symbol else sp.S.Zero  # within J/(mol*degC), a degree is a step
