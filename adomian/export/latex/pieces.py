"""Formulas as nested lists of LaTeX pieces, between any two of which a line may end.

A part is taken to pieces only where it is wider than the room, so short formulas keep their usual look.
"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import sympy as sp

from adomian.algebra.terms import CONSTANT, Term
from adomian.export.latex.metrics import width
from adomian.problem.printing import LatexPrinter


def ordered_terms(total: sp.Expr) -> list[sp.Expr]:
    """The terms in the order in which the printer writes them."""
    latex = LatexPrinter().doprint
    rest, remaining, terms = latex(total), {latex(term).lstrip("- "): term for term in total.args}, []
    while remaining:
        rest = rest.lstrip("+- ")
        text = max((text for text in remaining if rest.startswith(text)), key=len)
        rest = rest[len(text) :]
        terms.append(remaining.pop(text))
    return terms


ordered_factors = LatexPrinter()._fraction

Pieces: TypeAlias = "str | list[Pieces]"

_BRACKET_ROOM = 14.0
_DIGIT_WIDTH = 5.0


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
    return [summands[0], *(each if next(leaves(each)).startswith("-") else wrapped("+", each) for each in summands[1:])]


class Splitter:
    def __init__(self, printer: LatexPrinter) -> None:
        self.latex = printer.doprint

    def expression(self, expression: sp.Expr, room: float) -> Pieces:
        whole = self.latex(expression)
        if expression.is_Add:
            return summed([self.expression(term, room - _BRACKET_ROOM) for term in ordered_terms(expression)])
        if width(whole) <= room or (expression.is_Atom and not expression.is_Rational):
            return whole
        if expression.is_Integer and expression > 0:
            step = max(10, int((room - 2 * _BRACKET_ROOM) / _DIGIT_WIDTH))
            return [r"\ldots " * bool(start) + whole[start : start + step] for start in range(0, len(whole), step)]
        if expression.is_Pow and not (expression.exp.is_Rational and expression.exp < 0):
            return self._power(expression.base, expression.exp, room)
        if expression.is_Function and len(expression.args) == 1:
            return wrapped(
                rf"\operatorname{{{expression.func.__name__.replace('log', 'ln')}}}",
                self._bracketed(expression.args[0], room - 25),
            )
        return (
            self._product(expression, room)
            if expression.is_Mul or expression.is_Pow or expression.is_Rational
            else whole
        )

    def term(self, term: Term, x: sp.Symbol, room: float) -> Pieces:
        """The common factor in front of a bracket, which holds rising powers of x."""
        if term.size <= 1:
            return self.expression(term.as_expression(x), room)
        summands: list[Pieces] = []
        for shape in term.groups:
            coefficient = term.coefficient(shape)
            if shape == CONSTANT and coefficient.is_Add:
                summands += [self.expression(part, room - 2 * _BRACKET_ROOM) for part in ordered_terms(coefficient)]
            elif coefficient.is_Add:
                negated = ordered_terms(coefficient)[0].as_coeff_Mul()[0] < 0 or all(
                    t.as_coeff_Mul()[0] < 0 for t in coefficient.args
                )
                bracket = self._bracketed(-coefficient if negated else coefficient, room - 4 * _BRACKET_ROOM)
                summands.append(wrapped("-" * bool(negated), bracket, self._beside(shape.at(x))))
            elif coefficient != 0:
                summands.append(self.expression(coefficient * shape.at(x), room - 2 * _BRACKET_ROOM))
        return self._scaled(term.prefactor, summed(summands), room)

    def times(self, factor: sp.Expr, body: str, room: float) -> Pieces:
        return "-" * (factor == -1) + body if abs(factor) == 1 else [self._factor(factor, room), body]

    def _scaled(self, factor: sp.Expr, body: Pieces, room: float) -> Pieces:
        if factor == 1:
            return body
        front = "-" if factor == -1 else self._factor(factor, room)
        left, right = "[]" if "(" in joined(body) else "()"
        if width(whole := rf"{joined(front)} \left{left} {joined(body)} \right{right}") <= room:
            return whole
        bracket = wrapped(rf"\bigl{left}", body, rf"\bigr{right}")
        return wrapped("-", bracket) if factor == -1 else [front, bracket]

    def _beside(self, shape: sp.Expr) -> str:
        """A shape that follows a bracket, where x^-1 reads better than a fraction."""
        factors = sorted(sp.Mul.make_args(shape), key=lambda factor: factor.has(sp.log))
        parts = (f.as_base_exp() for f in factors)
        return " ".join(f"{self.latex(b)}^{{{e}}}" if e.is_negative else self.latex(b**e) for b, e in parts)

    def _factor(self, factor: sp.Expr, room: float) -> Pieces:
        return self._bracketed(factor, room) if factor.is_Add else self.expression(factor, room)

    def _bracketed(self, expression: sp.Expr, room: float) -> Pieces:
        whole = self.latex(expression)
        if width(whole) + _BRACKET_ROOM > room:
            return wrapped(r"\bigl(", self.expression(expression, room - _BRACKET_ROOM / 2), r"\bigr)")
        return rf"\left({whole}\right)" if r"\frac" in whole else f"({whole})"

    def _power(self, base: sp.Expr, exponent: sp.Expr, room: float) -> Pieces:
        raised = f"^{{{exponent if exponent.is_Rational else self.latex(exponent)}}}"
        if width(raised) > room / 2:
            return self.expression(sp.exp(sp.Mul(exponent, sp.log(base), evaluate=False), evaluate=False), room)
        return wrapped("", self._bracketed(base, room - width(raised)), raised)

    def _product(self, product: sp.Expr, room: float) -> Pieces:
        """As much as fits stays one fraction; the other factors follow it, those of the denominator inverted."""
        sign, above, below = ordered_factors(product)
        top: list[sp.Expr] = []
        bottom: list[sp.Expr] = []
        following: list[Pieces] = []
        for side, factors, power in ((bottom, below, -1), (top, above, 1)):
            for factor in factors:
                if width(self.latex(sp.Mul(*side, factor, evaluate=False))) <= room - _BRACKET_ROOM:
                    side.append(factor)
                elif power > 0:
                    following.append(self._factor(factor, room - _BRACKET_ROOM))
                else:
                    base, exponent = factor.as_base_exp()
                    following.append(self._power(base, -exponent, room - _BRACKET_ROOM))
        numerator, denominator = (
            " ".join(joined(self._factor(factor, sp.oo)) for factor in side) for side in (top, bottom)
        )
        front = rf"\frac{{{numerator or 1}}}{{{denominator}}}" if bottom else numerator
        return wrapped(sign, [front, *following] if front else following)
