"""SymPy code pasted as text: methods, Eq, Rational, and a dictionary of conditions."""

from collections.abc import Sequence
from dataclasses import replace

from adomian.problem.parsing.dialects.rewriting import Rewriter, Rewritten
from adomian.problem.parsing.tokens import Token, at, last


def methods_as_calls(rewriter: Rewriter, tokens: Sequence[Token]) -> list[Token]:
    """u(x).diff(x, 2) is diff(u(x), x, 2), and likewise with subs and integrate."""
    result: list[Token] = []
    for index, token in enumerate(tokens):
        method = at(tokens, index - 1)
        if method.kind != "command" or not method.text.startswith("."):
            result.append(token)
            continue
        result.pop()
        is_call = last(result).kind == "group" and not last(result).spaced and last(result, 2).kind == "name"
        if not is_call and last(result).kind not in ("name", "group"):
            raise rewriter.source.error(method.start, f"{method.text} must follow a function, as in u(x).diff(x).")
        if method.text == ".doit":
            continue
        first = len(result) - (2 if is_call else 1)
        arguments = [*result[first:], method.becomes("sign", ","), *token.inner] if token.inner else result[first:]
        result[first:] = [result[first].becomes("name", method.text[1:]), replace(token, inner=tuple(arguments))]
    return result


def equality(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """Eq(a, b), where it is a whole relation."""
    sides = rewriter.arguments(tokens, index, "Eq")
    neighbours = (at(tokens, index - 1), at(tokens, index + 2))
    if sides is None or len(sides) != 2 or not all(n.kind == "end" or n.is_sign(",", ";") for n in neighbours):
        return None
    left, right = map(rewriter.rewrite, sides)
    return Rewritten([*left, tokens[index].becomes("sign", "="), *right], index + 2)


def rational(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """Rational(1, 2)."""
    parts, name = rewriter.arguments(tokens, index, "Rational"), tokens[index]
    if parts is None or len(parts) != 2:
        return None
    top, bottom = (name.around(rewriter.rewrite(part)) for part in parts)
    return Rewritten([name.around([top, name.becomes("sign", "/"), bottom])], index + 2)


def dictionary_as_relations(tokens: Sequence[Token]) -> Sequence[Token]:
    """{u(0): 1, u(1): 0}, as dsolve takes its conditions."""
    inner = tokens[0].inner if len(tokens) == 1 and tokens[0].is_bracket("{") else ()
    if not any(token.is_sign(":") for token in inner) or any(token.is_sign("=") for token in inner):
        return tokens
    return [token.becomes("sign", "=") if token.is_sign(":") else token for token in inner]
