"""What papers print, in LaTeX or Unicode: dots, raised orders, and the signs for integrals and limits."""

import re
from collections.abc import Sequence

from adomian.expressions.names import GREEK
from adomian.problem.parsing.dialects.leibniz import exponent_at
from adomian.problem.parsing.dialects.rewriting import Rewriter, Rewritten, unwrapped
from adomian.problem.parsing.refusals import INTEGRAL_FORM, SECOND_VARIABLE
from adomian.problem.parsing.tokens import END, Token, at, joined, last

_DOTS = {"dot": "1", "ddot": "2", "dddot": "3"}
_ROMAN = {"ii": "2", "iii": "3", "iv": "4", "vi": "6"}
_SEPARATORS = ("=", ",", ";", ":")


def dots(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """\\dot{u} and \\ddot u."""
    token, operand = tokens[index], at(tokens, index + 1)
    if not token.is_command(*_DOTS) or not (operand.inner or operand.kind == "name"):
        return None
    prime = rewriter.prime(_DOTS[token.text], "", operand)
    return Rewritten(rewriter.primed(operand.inner or [operand], prime), index + 2)


def raised_order(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """y^{(4)} and y^{iv}. The plain y^(4) is a power, unless a point or the variable follows."""
    name, script, after = tokens[index], at(tokens, index + 2), at(tokens, index + 3)
    if name.kind != "name" or name.text in ("e", *rewriter.declared) or not at(tokens, index + 1).is_sign("^"):
        return None
    text = joined([script])
    order = text.strip("()").lower()
    if order in _ROMAN and order not in rewriter.declared:
        return Rewritten([name, rewriter.prime(_ROMAN[order], "", script)], index + 3)
    is_applied = script.is_bracket("(") and after.is_plain_argument and not after.spaced
    if order.isdigit() and (text == f"(({order}))" or is_applied):
        return Rewritten([name, rewriter.prime(order, "", script)], index + 3)
    return None


def partial_sign(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """\\partial_x, \\partial_{xx} and \\partial_x^2, as operators."""
    if not tokens[index].is_command("partial"):
        return None
    subscript = tokens[index + 1]
    repeated = re.fullmatch(r"([A-Za-z]+?)\1*", joined(subscript.inner))
    if not repeated or (len(repeated[1]) > 1 and repeated[1] not in GREEK):
        raise rewriter.source.error(subscript.start, SECOND_VARIABLE)
    variable, count = repeated[1], len(repeated[0]) // len(repeated[1])
    order, end = exponent_at(tokens, index + 2) if count == 1 else (str(count), index + 2)
    return Rewritten(rewriter.primed([], rewriter.prime(order, variable, subscript)), end)


def absolute_value(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """|u| becomes abs(u). A bar that follows its operand closely says 'at the point'."""
    bar, before, after = tokens[index], at(tokens, index - 1), at(tokens, index + 1)
    opens = before is END or before.kind == "sign" or (bar.spaced and not after.spaced)
    if not bar.is_sign("|") or not opens or after.is_sign("_"):
        return None
    end = _first_sign(tokens, index + 1, "|", *_SEPARATORS)
    if not at(tokens, end).is_sign("|"):
        return None
    return Rewritten([bar.becomes("name", "abs"), bar.around(rewriter.rewrite(tokens[index + 1 : end]))], end + 1)


def limit_sign(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """lim_{x -> inf} u and lim x -> inf u, which take the rest of their side."""
    sign = tokens[index]
    if not sign.is_name("lim") or "lim" in rewriter.declared:
        return None
    if at(tokens, index + 2).is_sign("="):
        point, first = tokens[index + 1 : index + 4], index + 4
    else:
        point, first = at(tokens, index + 1).inner, index + 2
    if not at(point, 1).is_sign("="):
        if rewriter.source.of(sign) == "lim":
            return None  # a parameter
        raise rewriter.source.error(sign.start, "a limit needs its point, as in \\lim_{x \\to \\infty} u.")
    end = _first_sign(tokens, first, *_SEPARATORS)
    operand = tokens[first:end]
    if last(operand).is_name("finite"):  # lim |u| < inf
        operand, end = [token for token in operand[:-1] if not token.is_sign("|")], end - 1
    return Rewritten([rewriter.at_point(operand, point, sign)], end)


def integral_sign(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """\\int_0^1 u \\, dx, where the differential ends the integrand."""
    sign, lower, upper = tokens[index], at(tokens, index + 1), at(tokens, index + 2)
    if not sign.is_command("int"):
        return None
    if not lower.is_bracket("{") or lower.start != sign.start:
        raise rewriter.source.error(sign.start, INTEGRAL_FORM)
    limits = [unwrapped(limit.inner) for limit in (lower, upper)]
    limits = [limit[2:] if at(limit, 1).is_sign("=") else limit for limit in limits]  # \int_{x=0}^{x=1}
    first = index + 3
    for position in range(first, _first_sign(tokens, first, *_SEPARATORS)):
        if tokens[position].is_command("int"):
            raise rewriter.source.error(sign.start, f"{INTEGRAL_FORM} Repeated integrals are not supported.")
        if differential := _differential(rewriter, tokens, position, is_first=position == first):
            variable, end = differential
            integrand = list(tokens[first:position])
            if integrand and integrand[-1].is_sign("*"):
                integrand.pop()
            if not integrand and at(tokens, end).is_operand:
                raise rewriter.source.error(tokens[position].start, f"put d{variable} after the integrand.")
            integrand = integrand or [sign.becomes("number", "1")]
            return Rewritten([rewriter.integral(variable, [integrand, *limits], sign)], end)
    raise rewriter.source.error(sign.start, f"{INTEGRAL_FORM} End the integrand with its differential.")


def _differential(rewriter: Rewriter, tokens: Sequence[Token], index: int, is_first: bool) -> tuple[str, int] | None:
    """The variable of a dx at `index`, and the index after it. Neither half of du/dx counts."""
    token, after = tokens[index], at(tokens, index + 1)
    if token.is_name("d") and after.kind == "name" and not ("d" in rewriter.declared and after.spaced):
        variable, end = after.text, index + 2
    elif token.kind == "name" and token.text.startswith("d") and token.text not in (*GREEK, *rewriter.declared):
        variable, end = token.text[1:], index + 1
    else:
        return None
    if not (re.fullmatch("[A-Za-z]", variable) or variable in GREEK):
        return None
    is_below = at(tokens, index - 1).is_sign("/") and not is_first
    bar = end + 1 if at(tokens, end).kind == "group" else end
    is_above = at(tokens, bar).is_sign("/") and re.match(r"\(*d", joined(tokens[bar + 1 : bar + 2]))
    return None if is_below or is_above else (variable, end)


def _first_sign(tokens: Sequence[Token], start: int, *signs: str) -> int:
    return next((index for index in range(start, len(tokens)) if tokens[index].is_sign(*signs)), len(tokens))
