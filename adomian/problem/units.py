"""Physical units, converted exactly to SI. pint is asked about single unit names only, never about a formula."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any

import sympy as sp

from adomian.errors import AdomianError
from adomian.problem.arithmetic import FUNCTIONS, decimal, multiply, power, substitute
from adomian.problem.atoms import Jet, PointValue
from adomian.problem.formulas import Formula
from adomian.problem.names import shown
from adomian.problem.printing import as_text
from adomian.problem.scope import Scope

_BASE = {"kilogram": "kg", "mole": "mol", "meter": "m", "second": "s", "kelvin": "K", "ampere": "A", "candela": "cd"}
_SYMBOLS = {name: sp.Symbol(name, positive=True) for name in _BASE.values()}
_MEASUREMENT = re.compile(
    r"([-+−]?(?:\d+/\d+|\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+−]?\d+)?+"
    r"(?:\s*[*×x·]\s*10(?:(?:\^|\*\*)[({]?[-+−]?\d+[)}]?|[⁻⁺]?[⁰¹²³⁴-⁹]+))?+)"
    r"\s*((?:(?<=\s)1\s*/|/\s*)?\(?(?:[^\W\d_⁰¹²³⁴-⁹]|[°%℃]).*)"
)
_WORD = re.compile(r"(°?[^\W\d_]+(?:_[^\W\d_]+)*|%)(-?\d+)?")
_MAX_LENGTH = 100


def split_unit(given: object) -> tuple[Any, str]:
    """'0.1 cm' as ('0.1', 'cm'). Anything else comes back whole, with no unit."""
    if hasattr(given, "magnitude") and hasattr(given, "units"):  # a pint Quantity
        return given.magnitude, f"{given.units:D}"
    match = _MEASUREMENT.fullmatch(given.strip()) if isinstance(given, str) and len(given) < 1000 else None
    if not match or set(re.findall(r"[^\W\d]\w*|%|℃", match[2])) <= {"pi", "π", "e", *FUNCTIONS} - {"sec"}:
        return given, ""
    return match[1].replace("x", "*"), match[2]


def is_unit(text: str) -> bool:
    try:
        _measure(text)
    except AdomianError:
        return False
    return True


def si_unit(unit: str, name: str) -> str:
    """The SI unit of the same dimension, or '' for a pure number."""
    try:
        return _unit_text(_measure(unit)[0].as_independent(*_SYMBOLS.values(), as_Add=False)[1])
    except AdomianError as error:
        raise AdomianError(f"Cannot read the unit {shown(unit)} of {name}. {error}") from None


def to_si(value: sp.Expr, unit: str) -> sp.Expr:
    scale, offset = _measure(unit)
    return multiply([value, scale.xreplace(dict.fromkeys(_SYMBOLS.values(), sp.S.One))]) + offset


def _unit_text(product: sp.Expr) -> str:
    return "" if product == 1 else as_text(product)


@cache
def _registry() -> Any:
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
        scale = [_SYMBOLS[_BASE[base]] ** _exact(n) for base, n in one.unit_items() if base not in ("radian", "count")]
        if registry.Quantity(Fraction(2), name).to_base_units().magnitude + zero.magnitude != 2 * one.magnitude:
            raise KeyError(word)  # a logarithmic unit
    except (ArithmeticError, AttributeError, KeyError, TypeError, ValueError):
        raise AdomianError(f"{word} is not a known unit or parameter. Use symbols such as mmol, L, cm, min.") from None
    return _exact(one.magnitude - zero.magnitude) * sp.Mul(*scale), _exact(zero.magnitude)


def _exact(number: Any) -> sp.Rational:
    return decimal(repr(number)) if isinstance(number, float) else sp.Rational(number.numerator, number.denominator)


@cache
def _measure(unit: str) -> tuple[sp.Expr, sp.Expr]:
    """Read a unit with the formula parser, each unit name standing for its size."""
    if len(unit) > _MAX_LENGTH:
        raise AdomianError(f"A unit is limited to {_MAX_LENGTH} characters.")
    text = unicodedata.normalize("NFKC", re.sub(r"(?<=[^\W\d])\.(?=[^\W\d])|(?<=\d)\.(?=[^\W\d])", "*", unit))
    text = re.sub(r"^\s*/", "1/", text.replace("−", "-")).strip()
    if re.search(r"/[^/()]*[*·⋅](?!\*)", text.replace("**", "^")):
        raise AdomianError("It is not clear where the denominator ends. Use brackets, as in mmol/(L*min).")
    words: dict[str, str] = {}

    def stand_in(match: re.Match[str]) -> str:
        name = words.setdefault(
            match[1], match[1] if match[1].isascii() and match[1].isalpha() else f"unit{len(words)}"
        )
        return f"{name}^({match[2]})" if match[2] else name

    text = _WORD.sub(stand_in, text)
    sizes = {name: _named_unit(word) for word, name in words.items()}
    shape = Formula.of(text, "unit", sizes).expression(Scope(listed=tuple(sizes)))
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(shape) if factor != 1]
    if not all(base.is_Symbol and exponent.is_Rational for base, exponent in powers):
        raise AdomianError("A unit is a product of powers of unit names, as in mol/(m^3*s). Put numbers in the value.")
    scale = multiply([power(sizes[base.name][0], exponent) for base, exponent in powers])
    return scale, sizes[shape.name][1] if shape.is_Symbol else sp.S.Zero  # within J/(mol*degC), a degree is a step


class _Dimensions:
    """Dimensions as linear forms in the base units: m^2/s is 2*m - s. Those not declared are solved for."""

    def __init__(self, units: Mapping[sp.Symbol, str], values: Mapping[sp.Symbol, sp.Expr], variable: str) -> None:
        self.units, self.values, self.variable = units, values, variable
        self.free: dict[str, sp.Expr] = {}
        self.solved: dict[sp.Expr, sp.Expr] = {}

    def undeclared(self, name: str) -> sp.Expr:
        return self.free.setdefault(name, sp.Dummy(name))

    def of(self, part: sp.Expr) -> sp.Expr:
        if isinstance(part, Jet | PointValue):
            if isinstance(part, PointValue):
                self.same([sp.Symbol(self.variable), part.point])
            return self.undeclared(part.unknown) - part.order * self.undeclared(self.variable)
        if part.is_number:
            return sp.S.Zero
        if part.is_Symbol:
            if part not in self.units:
                return self.undeclared(part.name)
            powers = _measure(self.units[part] or "1")[0].as_powers_dict()
            return sp.Add(*(exponent * base for base, exponent in powers.items() if base.is_Symbol))
        if part.is_Add:
            return self.same(part.args)
        if part.is_Mul:
            return sp.Add(*map(self.of, part.args))
        if part.is_Pow:
            self.same([sp.S.One, part.exp])
            exponent, base = substitute(part.exp, self.values), self.of(part.base)
            if exponent.is_number:
                return exponent * base
        elif type(part).__name__ in FUNCTIONS:
            return self.same([sp.S.One, *part.args])
        return self.undeclared(str(part))

    def same(self, parts: Iterable[sp.Expr]) -> sp.Expr:
        first, *others = [part for part in parts if part != 0] or [sp.S.One]
        dimension = self.of(first)
        for other in others:
            gap = self.known(self.of(other) - dimension)
            if free := sorted(gap.atoms(sp.Dummy), key=str):
                value = sp.expand(free[0] - gap / gap.coeff(free[0]))
                self.solved = {key: old.xreplace({free[0]: value}) for key, old in self.solved.items()}
                self.solved[free[0]] = value
            elif gap != 0:
                raise AdomianError(
                    f"{as_text(other)} and {as_text(first)} must have the same dimension, but differ by a factor in "
                    f"{self.text(gap)}. Check the units, and give one to each constant that has a dimension."
                )
        return dimension

    def known(self, dimension: sp.Expr) -> sp.Expr:
        return sp.expand(dimension.xreplace(self.solved))

    def text(self, dimension: sp.Expr) -> str:
        return _unit_text(sp.Mul(*(base ** self.known(dimension).coeff(base) for base in _SYMBOLS.values())))


def unit_of(formula: sp.Expr, units: Mapping[sp.Symbol, str], values: Mapping[sp.Symbol, sp.Expr], what: str) -> str:
    dimensions = _Dimensions(units, values, "")
    try:
        return dimensions.text(dimensions.of(formula))
    except AdomianError as error:
        raise AdomianError(f"The {what} is dimensionally inconsistent: {error}") from None


def check_dimensions(
    alike: Iterable[Iterable[sp.Expr]],
    units: Mapping[sp.Symbol, str],
    values: Mapping[sp.Symbol, sp.Expr],
    variable: str,
) -> None:
    """Raise unless the variable and the unknowns have dimensions under which each group in `alike` agrees."""
    dimensions = _Dimensions(units, values, variable)
    try:
        for parts in alike:
            dimensions.same(parts)
    except AdomianError as error:
        raise AdomianError(f"The problem is dimensionally inconsistent: {error}") from None
