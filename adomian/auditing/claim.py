"""A claim as it was given, with its decimals kept apart, because each may be a rounded number."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import sympy as sp

from adomian.algebra.laws import with_law_values
from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral
from adomian.printing import as_text
from adomian.problem import Jet, PointValue, Problem

_EQUALS = re.compile(r":?==?|≈|≃|≅|\\approx|\\simeq")
_DECIMAL = re.compile(r"(?<![\d._A-Za-z])(?:(?:\d+\.\d+|\.\d+)(?:[eE][-+]?\d+)?|\d+[eE]-\d+)(?![\d.])")
_LIST_OF_NAMES = re.compile(r"[^,=]+(?:,\s*[^,=\d\s][^,=]*)+")
_OPENS_EXPONENT = re.compile(r"(?:\^|\*\*)[\s({+-]*$")


@dataclass(frozen=True)
class PrintedDecimal:
    """A decimal, and the numbers that could have been printed as it."""

    value: sp.Rational
    low: sp.Rational
    high: sp.Rational


@dataclass(frozen=True)
class Claim:
    """`subject` is a jet, or a formula in point values, integrals and unknown constants.

    `template` has a symbol for each of `decimals`."""

    name: sp.Expr
    variable: sp.Symbol
    subject: sp.Expr
    template: sp.Expr
    decimals: dict[sp.Symbol, PrintedDecimal]

    @property
    def printed(self) -> dict[sp.Expr, sp.Expr]:
        return {symbol: decimal.value for symbol, decimal in self.decimals.items()}

    @property
    def nudged(self) -> list[dict[sp.Expr, sp.Expr]]:
        """The printed decimals, with each in turn moved as far as its rounding allows."""
        return [self.printed | {symbol: decimal.high} for symbol, decimal in self.decimals.items()]

    @property
    def size(self) -> int:
        """How many numbers and names it is written with."""
        return sum(1 for part in sp.preorder_traversal(self.template) if part.is_Atom)

    @cached_property
    def formula(self) -> sp.Expr:
        return self.template.xreplace(self.printed)

    def shown(self, part: sp.Expr) -> sp.Expr:
        """A part of the template, with decimals as decimals."""
        return part.xreplace({symbol: sp.Float(value, 15) for symbol, value in self.printed.items()})

    def at(self, point: dict[sp.Expr, sp.Expr]) -> "Claim":
        return replace(self, subject=self.subject.xreplace(point), template=self.template.xreplace(point))


def read_claim(problem: Problem, claim: object) -> Claim:
    left, right = _sides(claim)
    subject, formula = _subject(problem, left), problem.read(right, "claim", special_functions=True)
    name = next((sp.Symbol(name) for name, each in problem.quantities.items() if each == subject), subject)
    if unknowns := _unknown_numbers(problem, formula) | formula.atoms(Jet):
        raise AdomianError(
            f"The claim's formula depends on {as_text(min(unknowns, key=str))}, so it is no closed form. Write it in "
            f"{problem.variable} and the parameters alone."
        )
    if not isinstance(subject, Jet) and formula.has(problem.variable):
        raise AdomianError(f"{as_text(name)} is a number, but its formula holds {problem.variable}. Put the point in.")
    template, decimals = _with_decimals_apart(problem, right, formula)
    return Claim(name, problem.variable, subject, with_law_values(template), decimals)


def _unknown_numbers(problem: Problem, formula: sp.Expr) -> set[sp.Expr]:
    constants = {symbol for symbol in formula.free_symbols if symbol.name in problem.constants}
    return constants | formula.atoms(PointValue, DefiniteIntegral)


def _sides(claim: object) -> tuple[object, object]:
    if isinstance(claim, sp.Equality):
        return claim.lhs, claim.rhs
    sides = _split_at_equals(claim.strip().strip("$")) if isinstance(claim, str) else claim
    if not isinstance(sides, list | tuple) or len(sides) != 2:
        raise AdomianError(
            'A claim is "NAME = FORMULA" with one =, as in "eta = 1 - phi^2/3"; in Python also a SymPy Eq or a pair '
            f"(name, formula). But got {str(claim)[:80]!r}."
        )
    return sides[0], sides[1]


def _split_at_equals(text: str) -> list[str]:
    """Outside brackets only, since int(u, x = 0..1) holds a sign of its own."""
    sides, start = [], 0
    for sign in _EQUALS.finditer(text):
        before = text[: sign.start()]
        if sum(map(before.count, "([{")) <= sum(map(before.count, ")]}")):
            sides.append(text[start : sign.start()])
            start = sign.end()
    return [*sides, text[start:]]


def _subject(problem: Problem, left: object) -> sp.Expr:
    call = re.fullmatch(r"\s*([^()]+)\(([^()]*)\)\s*", left) if isinstance(left, str) else None
    if call and (
        _LIST_OF_NAMES.fullmatch(call[2]) or call[1].strip().lstrip("\\") in problem.quantities
    ):  # eta(gamma, alpha)
        left = call[1]
    subject = problem.read(left, "claim's name")
    if isinstance(subject, Jet) or (_unknown_numbers(problem, subject) and not subject.has(Jet, problem.variable)):
        return subject
    names = [*problem.unknowns, *problem.constants, *problem.quantities]
    example = PointValue(problem.unknowns[0], 0, problem.interval[0])
    raise AdomianError(
        f"A claim is about {', '.join(names)}, a slope, or a value such as "
        f"{as_text(example)}, but this one is about {as_text(subject)}. Put one of those before the =."
    )


def _with_decimals_apart(
    problem: Problem, given: object, formula: sp.Expr
) -> tuple[sp.Expr, dict[sp.Symbol, PrintedDecimal]]:
    """Read the formula again with a constant in place of each decimal that SymPy cannot merge with its neighbours."""
    decimals: dict[sp.Symbol, PrintedDecimal] = {}
    symbols: dict[sp.Expr, sp.Symbol] = {}

    def stand_in(text: str) -> sp.Expr | None:
        if (decimal := _printed_decimal(text)) is None:
            return None
        constant, symbol = sp.erf(sp.Rational(1, 1_000_003 + len(symbols))), sp.Symbol(f"_decimal_{len(symbols)}")
        symbols[constant], decimals[symbol] = symbol, decimal
        return constant

    def in_text(match: re.Match[str]) -> str:
        before = match.string[max(0, match.start() - 8) : match.start()]
        constant = None if _OPENS_EXPONENT.search(before) else stand_in(match[0])
        return match[0] if constant is None else f"({constant})"

    if isinstance(given, str):
        marked: object = _DECIMAL.sub(in_text, given)
    elif isinstance(given, sp.Expr):
        constants = {number: stand_in(repr(abs(float(number)))) for number in _floats(given)}
        marked = given.xreplace({number: sp.sign(number) * each for number, each in constants.items() if each})
    else:
        marked = stand_in(repr(given)) if isinstance(given, float) else None
    if not decimals:
        return formula, {}
    try:
        return problem.read(marked, "claim", special_functions=True).xreplace(symbols), decimals
    except AdomianError:
        return formula, {}  # the brackets made it too long or too deep, so the decimals count as exact


def _floats(expression: sp.Expr) -> list[sp.Float]:
    exponents = {power.exp for power in expression.atoms(sp.Pow)}
    return sorted(expression.atoms(sp.Float) - exponents)


def _printed_decimal(text: str) -> PrintedDecimal | None:
    """None for 0.5 and the like, which are meant exactly. From three digits on, the rest may have been cut off."""
    _, digits, exponent = Decimal(text).as_tuple()
    if not any(digits) or (len(digits) < 2 and int(exponent) > -2):
        return None
    unit = sp.Integer(10) ** int(exponent)
    value = int("".join(map(str, digits))) * unit
    above = sp.Rational(999, 1000) if len(digits) > 2 else sp.S.Half
    return PrintedDecimal(value, value - unit / 2, value + above * unit)
