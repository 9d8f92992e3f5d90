"""Mathematica's Derivative[2][u], Subscript[k, 1], E^x and `/. x -> 0`."""

import re
from collections.abc import Sequence

from adomian.problem.parsing.dialects.calculus import is_program_text
from adomian.problem.parsing.dialects.rewriting import Rewriter, Rewritten
from adomian.problem.parsing.refusals import SECOND_VARIABLE
from adomian.problem.parsing.tokens import Source, Token, at, joined, split


def derivative(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """Derivative[2][u], and the (u^(4))[x] that is copied from its printed form."""
    token, order, operand = tokens[index], at(tokens, index + 1), at(tokens, index + 2)
    if token.is_name("Derivative") and order.is_bracket("[") and operand.is_bracket("["):
        if len(split(order.inner, ",")) > 1:
            raise rewriter.source.error(order.start, SECOND_VARIABLE)
        return Rewritten(rewriter.primed(operand.inner, rewriter.prime(joined(order.inner), "", order)), index + 3)
    copied = re.fullmatch(r"\w+\^\((\d+)\)", joined(token.inner)) if len(token.inner) == 3 else None
    if copied and order.is_bracket("[") and order.is_plain_argument:
        return Rewritten([token.inner[0], rewriter.prime(copied[1], "", token)], index + 1)
    return None


def subscripted_names(rewriter: Rewriter, tokens: Sequence[Token]) -> list[Token]:
    """Subscript[k, 1] is k_1."""
    result: list[Token] = []
    for index, token in enumerate(tokens):
        if not (at(tokens, index - 1).is_name("Subscript") and token.is_bracket("[")):
            result.append(token)
            continue
        name = "_".join(map(joined, split(token.inner, ",")))
        if not re.fullmatch(r"[A-Za-z]\w*", name):
            raise rewriter.source.error(token.start, "a subscript is made of letters and digits, as in k_1.")
        result[-1] = result[-1].becomes("name", name)
    return result


def constant(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """E^x and Pi, in text that is surely a program's. Elsewhere they may be parameters."""
    token, source = tokens[index], rewriter.source
    if not token.is_name("E", "Pi") or token.text in rewriter.declared:
        return None
    if token.text == "Pi" and (_is_mathematica(source) or is_program_text(source)):
        return Rewritten([token.becomes("name", "pi")], index + 1)
    if token.text == "E" and at(tokens, index + 1).is_sign("^") and _is_mathematica(source):
        euler = [token.becomes("name", "exp"), token.around([token.becomes("number", "1")])]
        return Rewritten([token.around(euler)], index + 1)
    return None


def replacement_as_call(rewriter: Rewriter, tokens: Sequence[Token]) -> list[Token]:
    """`u'[x] /. x -> 0` is eval(u'[x], x = 0), and `u'[x] == 0 /. x -> 0` holds at x = 0."""
    operand, *rules = split(tokens, "/.")
    if not rules:
        return operand
    sign = tokens[len(operand)]
    if len(rules) > 1 or len(split(rules[0], "=", ",")) > 2:
        raise rewriter.source.error(sign.start, "put this replacement in brackets, as in (u'[x] /. x -> 0) == 1.")
    comma = sign.becomes("sign", ",")
    if any(token.is_sign("=") for token in operand):
        return [*operand, comma, *rules[0]]
    return [sign.becomes("name", "eval"), sign.around([*operand, comma, *rules[0]])]


def _is_mathematica(source: Source) -> bool:
    return "==" in source.text and re.search(r"[\w'\]]\[\\?\[?\w+\]", source.text) is not None
