"""Formulas as nested lists of LaTeX pieces, between any two of which a line may end.

A part is taken to pieces only where it is wider than the room, so short formulas keep their usual look.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import TypeAlias

import sympy as sp

from adomian.algebra.terms import CONSTANT, Shape, Term
from adomian.printing import LatexPrinter, as_latex, latex_decimal, ordered_factors, ordered_terms
from adomian.report.metrics import width

Pieces: TypeAlias = "str | list[Pieces]"

_BRACKET_ROOM = 14.0  # widths are in points
_DIGIT_WIDTH = 5.0
_MOST_DIGITS = 32  # of a whole number; nobody reads or retypes a longer one
_DECIMALS = 13  # of the decimal that replaces it
_CUT_BITS = 133  # a precision of its own, by which the printer knows a cut number
_NAMED_IN_TEX = {"exp", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh"}
_SMALLEST_ROOM = 70.0  # however deep the brackets, what is this narrow stays whole


def leaves(pieces: Pieces) -> Iterator[str]:
    if isinstance(pieces, str):
        yield pieces
    else:
        for piece in pieces:
            yield from leaves(piece)


def joined(pieces: Pieces) -> str:
    return " ".join(leaves(pieces))


def wrapped(before: str, pieces: Pieces, after: str = "") -> Pieces:
    """Attach text to the first and last pieces, so that no line ends on an opening bracket."""
    if isinstance(pieces, str):
        return f"{before} {pieces} {after}".strip()
    first, *others = pieces
    if not others:
        return wrapped(before, first, after)
    return [wrapped(before, first), *others[:-1], wrapped("", others[-1], after)]


def summed(summands: Sequence[Pieces]) -> Pieces:
    if not summands:
        return "0"
    return [summands[0], *(each if _is_negative(each) else wrapped("+", each) for each in summands[1:])]


def _is_negative(pieces: Pieces) -> bool:
    return next(leaves(pieces)).startswith("-")


def raised(base: str, power: sp.Expr | int) -> str:
    """A power on one line, negative or not. It is empty where the power is zero."""
    if power == 0:
        return ""
    if power == 1:
        return base
    exponent = str(power) if isinstance(power, int) or power.is_Rational else as_latex(power)
    return f"{base}^{{{exponent}}}"


def shape_latex(shape: Shape, x: sp.Symbol) -> str:
    factors = [raised(as_latex(x), shape.power)]
    if shape.logs:
        factors += [raised(r"\ln", shape.logs), as_latex(x)]
    if shape.factor != 1:
        factors.append(rf"\left({as_latex(shape.factor)}\right)" if shape.factor.is_Add else as_latex(shape.factor))
    return " ".join(factors).strip() or "1"


def most_digits(room: float) -> int:
    """How long a whole number in a formula may be."""
    return min(_MOST_DIGITS, int((room - 2 * _BRACKET_ROOM) / _DIGIT_WIDTH))


class FormulaPrinter(LatexPrinter):
    """Spells some symbols as `names` says, and the decimals that stand for long fractions."""

    def __init__(self, names: Mapping[sp.Expr, str] | None = None) -> None:
        super().__init__({"symbol_names": dict(names or {})})

    def _print_Float(self, number: sp.Float) -> str:
        if number._prec < _CUT_BITS:
            return super()._print_Float(number)
        mantissa, _, exponent = f"{Decimal(str(number)):.20e}".partition("e")
        return latex_decimal(rf"{mantissa[: mantissa.index('.') + _DECIMALS + 1]}\ldots" + f"e{exponent}")


class Splitter:
    """Takes formulas to pieces for lines of this room. A number that is too long becomes a cut decimal."""

    def __init__(self, room: float, printer: LatexPrinter | None = None) -> None:
        self._room, self.latex = room, (printer or FormulaPrinter()).doprint

    def expression(self, expression: sp.Expr) -> Pieces:
        return self._pieces(self._cut(expression), self._room)

    def _cut(self, expression: sp.Expr) -> sp.Expr:
        longest = 10 ** most_digits(self._room)
        long = (number for number in expression.atoms(sp.Rational) if max(abs(number.p), number.q) > longest)
        return expression.xreplace({number: sp.Float(number, precision=_CUT_BITS) for number in long})

    def _pieces(self, expression: sp.Expr, room: float) -> Pieces:
        if expression.is_Add:
            return summed([self._pieces(term, room - _BRACKET_ROOM) for term in ordered_terms(expression)])
        whole, room = self.latex(expression), max(room, _SMALLEST_ROOM)
        if width(whole) <= room or expression.is_Atom:
            return whole
        if expression.is_Pow and not (expression.exp.is_Rational and expression.exp < 0):
            return self._power(expression.base, expression.exp, room)
        if expression.is_Function and len(expression.args) == 1:
            name = expression.func.__name__.replace("log", "ln")
            name = f"\\{name}" if name in _NAMED_IN_TEX else rf"\operatorname{{{name}}}"
            return wrapped(name, self._bracketed(expression.args[0], room - width(name)))
        if expression.is_Mul or expression.is_Pow:
            return self._product(expression, room)
        return whole

    def term(self, term: Term, x: sp.Symbol) -> Pieces:
        """The common factor in front of a bracket, which holds rising powers of x."""
        if term.size <= 1:
            return self.expression(term.as_expression(x))
        room = self._room
        summands: list[Pieces] = []
        for shape in term.groups:
            coefficient = term.coefficient(shape)
            if shape == CONSTANT and coefficient.is_Add:
                summands += [self._pieces(part, room - 2 * _BRACKET_ROOM) for part in ordered_terms(coefficient)]
            elif coefficient.is_Add:
                beside = shape_latex(shape, x)
                negated = self.latex(coefficient).startswith("-")
                bracket = self._bracketed(
                    -coefficient if negated else coefficient, room - 2 * _BRACKET_ROOM - width(beside)
                )
                summands.append(wrapped("-" if negated else "", bracket, beside))
            elif coefficient != 0:
                summands.append(self._pieces(coefficient * shape.at(x), room - 2 * _BRACKET_ROOM))
        if list(map(_is_negative, summands)) == [True, False]:
            summands.reverse()  # x^2 - 1
        return self._scaled(self._cut(term.prefactor), summed(summands), room)

    def times(self, factor: sp.Expr, body: str) -> Pieces:
        if abs(factor) == 1:
            return body if factor == 1 else f"-{body}"
        return [self._factor(self._cut(factor), self._room), body]

    def _scaled(self, factor: sp.Expr, body: Pieces, room: float) -> Pieces:
        if factor == 1:
            return body
        front = "-" if factor == -1 else self._factor(factor, room)
        left, right = "[]" if "(" in joined(body) else "()"
        if width(whole := rf"{joined(front)} \left{left} {joined(body)} \right{right}") <= room:
            return whole
        size = r"\bigg" if r"\frac" in joined(body) else r"\big"
        bracket = wrapped(f"{size}l{left}", body, f"{size}r{right}")
        return wrapped("-", bracket) if factor == -1 else [front, bracket]

    def _factor(self, factor: sp.Expr, room: float) -> Pieces:
        return self._bracketed(factor, room) if factor.is_Add else self._pieces(factor, room)

    def _bracketed(self, expression: sp.Expr, room: float) -> Pieces:
        whole = self.latex(expression)
        if width(whole) + _BRACKET_ROOM > room:
            return wrapped(r"\bigl(", self._pieces(expression, room - _BRACKET_ROOM / 2), r"\bigr)")
        return rf"\left({whole}\right)" if r"\frac" in whole else f"({whole})"

    def _power(self, base: sp.Expr, exponent: sp.Expr, room: float) -> Pieces:
        superscript = raised("", exponent)
        if not exponent.is_Rational and width(superscript) > room / 2:
            return self._pieces(sp.exp(sp.Mul(exponent, sp.log(base), evaluate=False), evaluate=False), room)
        return wrapped("", self._bracketed(base, room - width(superscript)), superscript)

    def _product(self, product: sp.Expr, room: float) -> Pieces:
        """As much as fits stays one fraction; the other factors follow it, those of the denominator inverted."""
        sign, above, below = ordered_factors(product)
        top: list[sp.Expr] = []
        bottom: list[sp.Expr] = []
        following: list[Pieces] = []
        for side, factors, power in ((bottom, below, -1), (top, above, 1)):
            for factor in factors:
                if factor.is_Number or width(self.latex(sp.Mul(*side, factor, evaluate=False))) <= room - _BRACKET_ROOM:
                    side.append(factor)
                elif power > 0:
                    following.append(self._factor(factor, room - _BRACKET_ROOM))
                else:
                    base, exponent = factor.as_base_exp()
                    following.append(self._power(base, -exponent, room - _BRACKET_ROOM))
        numerator, denominator = (sp.Mul(*side, evaluate=False) for side in (top, bottom))
        if bottom:
            following.insert(0, rf"\frac{{{self.latex(numerator)}}}{{{self.latex(denominator)}}}")
        elif top:
            following.insert(0, self._factor(numerator, room))
        return wrapped(sign, following)
