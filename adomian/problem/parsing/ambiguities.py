"""Text with two readings. Each check gives both readings and stops, where a guess could be wrong."""

import re

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet
from adomian.expressions.names import GREEK
from adomian.problem.parsing.cursor import Cursor
from adomian.problem.parsing.scope import USUAL_LAWS
from adomian.problem.parsing.tokens import END, Token, at

_WORDS = ("in", "on", "with", "where", "if", "otherwise", "for", "as", "and", "or", "is", "at", "when", "subject")


def check_number(cursor: Cursor, number: Token) -> None:
    """2e-3 where e is a parameter."""
    scope, match = cursor.scope, re.fullmatch(r"(.*)([eE])([-+])(\d+)", number.text)
    if match and (match[2] in scope.declared or match[2] in scope.standalone):
        mantissa, letter, sign, digits = match.groups()
        power, difference = f"{mantissa}*10^({sign}{digits})", f"{mantissa}*{letter} {sign} {digits}"
        raise cursor.source.ambiguous(number, power, difference)


def check_factor(cursor: Cursor, before: sp.Expr) -> None:
    """The next operand has no sign before it. Raise unless it is surely a factor of the product `before`."""
    token, scope, source = cursor.next, cursor.scope, cursor.source
    if token.kind == "number":
        raise source.error(token.start, "an operator is missing before this number. Write * or ^.")
    if token.is_name(*_WORDS) and token.spaced and not scope.knows(token.text):
        raise source.error(token.start, f'the word "{token.text}" cannot stand in a formula. Remove it, or write *.')
    if before == 0 and token.spaced and cursor.last.kind == "number":
        raise source.error(token.start, "this would be multiplied by 0. Remove it, or write a comma before it.")
    if token.kind == "name" and cursor.last.kind == "number" and not scope.knows(token.text):
        _check_suffix_of_number(cursor)
    if token.is_plain_argument and token.inner[0].kind == "number":
        if token.spaced and cursor.after is END:
            raise source.error(token.start, "this may be a factor or an equation number. Write *, or remove it.")
        if not before.is_number and not token.spaced:
            raise source.error(
                token.start,
                f"{source.of(token)} can be read as a factor, a point or an index. Write * for a product, u'(0) for "
                "a slope at a point, and k_1 for a name.",
            )


def _check_suffix_of_number(cursor: Cursor) -> None:
    """2i, Fortran's 1.5d-3, and 2 E-3."""
    number, suffix = cursor.last.text, cursor.next.text
    if suffix in ("i", "j") and not cursor.next.spaced:
        raise AdomianError(f"complex numbers are not supported. For a product, write *{suffix}.")
    is_signed = cursor.after.is_sign("+", "-") and not cursor.after.spaced
    has_exponent = suffix[1:].isdigit() or (is_signed and at(cursor.tokens, cursor.index + 2).kind == "number")
    is_fortrans = re.fullmatch(r"[dD]\d*", suffix) and not cursor.next.spaced and ("." in number or number == "1")
    if has_exponent and (is_fortrans or suffix in ("e", "E")):
        raise cursor.source.ambiguous(cursor.next, f"{number}e and its exponent", f"{number}*{suffix}")


def check_end_of_fraction(cursor: Cursor, start: int, divisor: int, factor: int) -> None:
    """a/b c, whose three parts start at these indices. It is surely (a/b)*c in 2/x u', 1/2 u and a/(1 + b) u."""
    tokens, scope = cursor.tokens, cursor.scope
    top, bottom, token = tokens[divisor - 2], tokens[divisor], tokens[factor]
    in_bracket = token.inner[:2] if len(token.inner) in (2, 3) else ()
    parts = (*in_bracket, *tokens[factor : cursor.index])
    if any(part.kind in ("prime", "operator", "integral") or part.text in scope.derivatives for part in parts):
        is_clear = token.spaced or bottom.text == scope.variable
    elif bottom.kind == "number":
        is_clear = token.spaced and top.kind == "number" and not at(tokens, divisor - 3).is_sign("^", "**")
    else:
        is_clear = token.spaced and bottom.kind == "group" and token.kind != "group"
    if not is_clear:
        a, b, c = cursor.typed(start, divisor - 1), cursor.typed(divisor, factor), cursor.typed(factor)
        raise cursor.source.ambiguous(token, f"{a}/({b}*{c})", f"({a}/{b})*{c}")


def check_exponent_name(cursor: Cursor) -> None:
    """T^n_w, which LaTeX sets as T_w^n."""
    name, source = cursor.next, cursor.source
    head, _, subscript = name.text.partition("_")
    is_latex = "\\" in source.text or "{" in source.of(name)
    base = at(cursor.tokens, cursor.index - 2)
    if subscript and is_latex and base.kind == "name" and not cursor.scope.knows(name.text):
        raise source.ambiguous(name, f"{base.text}_{subscript}^{head}", f"{base.text}^({name.text})")


def check_base(cursor: Cursor, base: sp.Expr, exponent: sp.Expr, start: int, caret: int) -> None:
    """E^x, D^2 u and f^2(u), where the name before the caret is not listed."""
    token, scope, source = cursor.next, cursor.scope, cursor.source
    if not base.is_Symbol or scope.knows(base.name):
        return
    a, b = cursor.typed(start, caret), cursor.typed(caret + 1)
    if base.name == "E" and exponent.free_symbols:
        raise source.ambiguous(cursor.tokens[start], f"exp({b})", "a power of a parameter E, once that is listed")
    acts_on_unknown = token.text in scope.unknowns or at(token.inner, 0).text in scope.unknowns
    if base.name in ("D", f"D_{scope.variable}") and acts_on_unknown:
        raise AdomianError("fractional derivatives and the operator D^n are not supported. Write u'', or use *.")
    if base.name in USUAL_LAWS and token.kind == "group":
        raise source.ambiguous(token, f"{a}{source.of(token)}^{b}", f"{a}^{b}*{source.of(token)}")


def check_end_of_exponent(cursor: Cursor, base: sp.Expr, exponent: sp.Expr, start: int, caret: int) -> None:
    """u^2', x^1/2, u^2n and e^-2x."""
    token, after, source = cursor.next, cursor.after, cursor.source
    a, b = cursor.typed(start, caret), cursor.typed(caret + 1)
    if token.kind == "prime":
        raise source.ambiguous(token, f"({a}^{b})'", f"({a}')^{b}" if exponent.is_number else f"{a}^({b}')")
    if cursor.last.kind == "group":
        return
    may_be_root = exponent == 1 or (exponent == -1 and after.kind == "number")
    may_be_arrhenius = base is sp.E and after.kind in ("name", "number")
    if token.is_sign("/") and (may_be_root or may_be_arrhenius):
        raise source.ambiguous(token, f"{a}^({b}/{source.of(after)})", f"({a}^{b})/{source.of(after)}")
    if _may_continue_exponent(cursor, base, exponent):
        raise source.ambiguous(token, f"{a}^({b}*{source.of(token)})", f"({a}^{b})*{source.of(token)}")


def _may_continue_exponent(cursor: Cursor, base: sp.Expr, exponent: sp.Expr) -> bool:
    token, after, scope = cursor.next, cursor.after, cursor.scope
    if token.kind not in ("name", "group") or scope.function(token.text, after.kind == "group"):
        return False
    if base is sp.E:
        return not token.spaced or not exponent.has(Jet, scope.x)
    varies = token.text.endswith((scope.x.name, *scope.unknowns)) or after.kind == "prime"
    return token.kind == "name" and not (token.spaced or varies or token.text in GREEK)
