"""Maple's operator D, and its indexed names."""

import re
from collections.abc import Sequence
from dataclasses import replace

from adomian.problem.parsing.dialects.rewriting import Rewriter, Rewritten, unwrapped
from adomian.problem.parsing.tokens import Token, at, joined, names_in, split

# D@@2 as it is typed and printed, D@D, and D[1, 1]
_POWER_OF_D = re.compile(r"D@@(?P<typed>.+)|@@\(D,(?P<printed>.+)\)|(?P<repeated>D(?:@D)*|D\(1(?:,1)*\))")


def indexed_name(name: Token, index: Token) -> str | None:
    """K_r for K[r], and k_1_2 for k[1, 2]."""
    if name.kind != "name" or not index.is_bracket("[") or index.spaced:
        return None
    parts = [joined(part) if len(part) == 1 else "" for part in split(index.inner, ",")]
    return "_".join([name.text, *parts]) if all(re.fullmatch(r"\w+", part) for part in parts) else None


def indexed_names(rewriter: Rewriter, tokens: Sequence[Token]) -> list[Token]:
    """u[1](x) and c[1]'[x] are unknowns. A lone K[r] waits for the parser, since u[0] may be a value at a point."""
    result: list[Token] = []
    for position, token in enumerate(tokens):
        before, after = at(tokens, position - 1), at(tokens, position + 1)
        name = None if before.is_name("D", "Derivative", "Subscript") else indexed_name(before, token)
        is_applied = after.is_plain_argument and not after.spaced
        is_primed = after.kind == "prime" and at(tokens, position + 2).is_plain_argument
        if name and (is_applied or is_primed):
            result[-1] = replace(before, text=name, end=token.end)
        else:
            result.append(token)
    return result


def operator_d(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """D(u)(0), (D(u))(0), D(D(u)) and ((D@@2)(u))(0). A lone D(u) is a law, such as a diffusivity."""
    if not tokens[index].is_command("@@") and "D" not in names_in([tokens[index]]):
        return None
    if whole := _application(rewriter, tokens[index].inner):  # (D(u))
        (name, order), end = whole, index + 1
    else:
        end = index + (3 if at(tokens, index + 1).is_bracket("[") or tokens[index].is_command("@@") else 2)
        if not (bare := _application(rewriter, tokens[index:end])):
            return None
        name, order = bare
    point = at(tokens, end)
    is_applied = point.is_bracket("(") and not point.spaced and name.text not in names_in(point.inner)
    is_maples = order > 1 or "@@" in rewriter.source.text or "D(D(" in rewriter.source.text
    if is_applied or (is_maples and ("D" not in rewriter.declared or "@@" in rewriter.source.text)):
        return Rewritten([name, rewriter.prime(str(order), "", tokens[end - 1])], end)
    return None


def _application(rewriter: Rewriter, tokens: Sequence[Token]) -> tuple[Token, int] | None:
    """The function and the order, if all of `tokens` are a power of D applied to one name."""
    tokens = unwrapped(tokens)
    if len(tokens) < 2 or not tokens[-1].is_bracket("("):
        return None
    operator, operand = unwrapped(tokens[:-1]), unwrapped(tokens[-1].inner)
    power = _POWER_OF_D.fullmatch(joined(operator))
    if not power or (at(operator, 1).is_bracket("(") and operator[0].text == "D"):
        return None
    if power["repeated"]:
        order = power[0].count("1") or power[0].count("D")
    else:
        order = rewriter.prime((power["typed"] or power["printed"]).strip("()"), "", tokens[-1]).order
    if len(operand) == 1 and operand[0].kind == "name":
        return operand[0], order
    if len(operand) == 2 and (name := indexed_name(*operand)):
        return operand[0].becomes("name", name), order
    inner = _application(rewriter, operand)
    return (inner[0], inner[1] + order) if inner else None
