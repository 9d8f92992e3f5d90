"""Leibniz's quotients: d2u/dx2, d(x*u)/dx, d/dx and \\frac{d^2 u}{dx^2}."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from adomian.expressions.names import GREEK
from adomian.problem.parsing.dialects.rewriting import Rewriter, Rewritten
from adomian.problem.parsing.refusals import SECOND_VARIABLE
from adomian.problem.parsing.tokens import Token, at, joined, last


@dataclass(frozen=True)
class _Differential:
    """The d^2 u above a fraction bar, or the dx^2 below it. `end` is the index after it."""

    order: str
    operand: list[Token]
    end: int


def fraction(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """\\frac{d^2 u}{dx^2}, and its operator form \\frac{d}{dx}."""
    if not tokens[index].is_command("frac"):
        return None
    found = _with_bracketed_top(rewriter, at(tokens, index + 1), tokens, index + 2)
    if found is None or found.tokens[0].kind == "operator":
        return found
    following = at(tokens, found.end)
    if following.kind == "group" and not following.is_plain_argument:  # in an equation that is a factor, and no point
        return Rewritten([Token("group", "{", 0, found.tokens[-1].end, inner=tuple(found.tokens))], found.end)
    return found


def slash(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """du/dx, d2u/dx2, d(x*u)/dx, du(0)/dx, (du)/(dx) and d/dx."""
    if tokens[index].kind == "group" and at(tokens, index + 1).is_sign("/"):
        return _with_bracketed_top(rewriter, tokens[index], tokens, index + 2)
    above = _above(rewriter, tokens, index)
    if above is None or at(tokens, index - 1).is_sign("^", "**"):
        return None
    operand, end = list(above.operand), above.end
    for kind in ("name", "prime", "group")[len(operand) :]:
        if at(tokens, end).kind == kind:
            operand.append(tokens[end])
            end += 1
    if not at(tokens, end).is_sign("/"):
        return None
    return _quotient(rewriter, replace(above, operand=operand), tokens, end + 1)


def _with_bracketed_top(rewriter: Rewriter, top: Token, tokens: Sequence[Token], index: int) -> Rewritten | None:
    inner = _unbraced(top.inner)
    above = _above(rewriter, inner, 0)
    if above is None or any(token.is_sign("+", "-", "*", "/") for token in inner[above.end :]):
        return None
    return _quotient(rewriter, replace(above, operand=[*above.operand, *inner[above.end :]]), tokens, index)


def _quotient(rewriter: Rewriter, above: _Differential, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """The derivative, if a differential starts at `index`."""
    below = _below(rewriter, tokens, index, above.order)
    if below is None:
        return None
    place = tokens[below.end - 1]
    prime = rewriter.prime(above.order, below.operand[0].text, place)
    if above.order != below.order:
        message = "the orders above and below differ. Write d^2u/dx^2 for a derivative, (du/dx)^2 for a square."
        raise rewriter.source.error(place.start, message)
    return Rewritten(rewriter.primed(above.operand, prime), below.end)


def _above(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> _Differential | None:
    token = at(tokens, index)
    match = re.fullmatch(r"d(\d*)([A-Za-z]\w*)?", token.text) if token.kind == "name" else None
    if not match or token.text in GREEK or (token.text != "d" and token.text in rewriter.declared):
        return None
    digits, operand = match.groups()
    if operand:
        return _Differential(digits or "1", [replace(token, text=operand)], index + 1)
    order, end = exponent_at(tokens, index + 1)
    return _Differential(digits or order, [], end)


def _below(rewriter: Rewriter, tokens: Sequence[Token], index: int, order: str) -> _Differential | None:
    """dx, dx^2 or dx2, perhaps in brackets. `order` is the one above the bar."""
    token = at(tokens, index)
    if token.kind == "group":
        inner = _unbraced(token.inner)
        inside = _below(rewriter, inner, 0, order)
        if inside is None:
            return None
        if _below(rewriter, inner, inside.end, order):
            raise rewriter.source.error(token.start, SECOND_VARIABLE)
        return replace(inside, end=index + 1) if inside.end == len(inner) else None
    head = _above(rewriter, tokens, index)
    if head is None or head.order != "1":
        return None
    if head.operand:
        name, end = head.operand[0], head.end
    elif at(tokens, head.end).kind == "name":
        name, end = tokens[head.end], head.end + 1
    else:
        return None
    if order != "1" and name.text.endswith(order):
        return _Differential(order, [replace(name, text=name.text.removesuffix(order))], end)
    own_order, end = exponent_at(tokens, end)
    return _Differential(own_order, [name], end)


def _unbraced(tokens: Sequence[Token]) -> list[Token]:
    """{d^2}u and d{x^2} without their braces."""
    plain: list[Token] = []
    for token in tokens:
        is_power = token.is_bracket("{") and len(token.inner) == 3 and token.inner[1].is_sign("^")
        plain += token.inner if is_power and not last(plain).is_sign("^") else [token]
    return plain


def exponent_at(tokens: Sequence[Token], index: int) -> tuple[str, int]:
    """The exponent that starts at `index`, or else 1, and the index after it."""
    if at(tokens, index).is_sign("^", "**") and index + 1 < len(tokens):
        return joined([tokens[index + 1]]).strip("()"), index + 2
    return "1", index
