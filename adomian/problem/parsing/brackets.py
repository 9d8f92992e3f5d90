"""Nest a flat list of tokens by its brackets, and join what typesetting has parted."""

from collections.abc import Sequence
from dataclasses import replace

from adomian.problem.parsing.arithmetic import FUNCTIONS, MAX_NESTING
from adomian.problem.parsing.characters import stray
from adomian.problem.parsing.tokens import Source, Token, at, last

_CLOSING = {"(": ")", "[": "]", "{": "}"}


def nest(tokens: Sequence[Token], source: Source) -> list[Token]:
    opened: list[Token] = []
    contents: list[list[Token]] = [[]]
    for token in _without_gaps(tokens, source):
        if token.is_sign(*_CLOSING):
            if len(opened) == MAX_NESTING:
                raise source.error(token.start, f"brackets nest deeper than the limit of {MAX_NESTING}. Remove some.")
            opened.append(token)
            contents.append([])
        elif token.is_sign(*_CLOSING.values()):
            if not opened or _CLOSING[opened[-1].text] != token.text:
                raise source.error(token.start, f"this {token.text} closes no bracket of its kind. Match the brackets.")
            group = replace(opened.pop(), kind="group", end=token.end, inner=tuple(contents.pop()))
            contents[-1] += _without_idle_braces(group, contents[-1])
        elif token.kind == "prime":
            _add_prime(token, contents[-1])
        elif token.kind == "subscript":
            _add_subscript(token, contents[-1], source)
        else:
            contents[-1].append(token)
    if opened:
        raise source.error(opened[-1].start, f"this bracket is never closed. Add a {_CLOSING[opened[-1].text]}.")
    return contents[0]


def _without_gaps(tokens: Sequence[Token], source: Source) -> list[Token]:
    """A line break, \\quad or & between two operands parts two relations, if there are two. Elsewhere it is space."""
    has_several_relations = sum(token.is_sign("=") for token in tokens) > 1
    kept: list[Token] = []
    for index, token in enumerate(tokens):
        if token.kind != "gap":
            kept.append(token)
            continue
        before, after = last(kept), at(tokens, index + 1)
        ends_operand = before.kind in ("number", "name", "prime") or before.is_sign(*_CLOSING.values())
        if not ends_operand or not (after.is_operand or after.is_sign(*_CLOSING)):
            continue
        is_operator = token.text == "&" or (token.text == "~" and token.spaced)
        if is_operator and "\\" not in source.text and not has_several_relations:
            raise source.error(token.start, stray(source.text, token.start))
        if token.text != "~" and has_several_relations:
            kept.append(token.becomes("sign", ","))
    return kept


def _add_prime(prime: Token, before: list[Token]) -> None:
    if last(before).is_sign("^"):  # Mathematica copies u' as u^\[Prime]
        before.pop()
    if last(before).kind == "prime":
        before[-1] = replace(before[-1], end=prime.end, order=before[-1].order + prime.order)
    else:
        before.append(prime)


def _add_subscript(subscript: Token, before: list[Token], source: Source) -> None:
    """In T^4_{wall} and u'_1 the subscript belongs to the name."""
    if last(before).kind == "name" and not last(before, 2).is_sign("^"):  # \[Alpha]_1
        back = 1
    elif last(before).kind == "prime":
        back = 2
    else:
        back = 3 if last(before, 2).is_sign("^") else 0
    if last(before, back).kind != "name":
        raise source.error(subscript.start, stray("_", 0))
    before[-back] = replace(before[-back], text=before[-back].text + subscript.text)


def _without_idle_braces(group: Token, before: Sequence[Token]) -> list[Token]:
    """Equation editors write {\\rm d}, {{u}} and {u'} for d, {u} and u'. Plain TeX's {a \\over b} is a fraction."""
    inner = group.inner
    for index, token in enumerate(inner):
        if token.is_command("over"):
            halves = [replace(group, text="{", inner=half) for half in (inner[:index], inner[index + 1 :])]
            inner = (replace(token, text="frac"), *halves)
            break
    if group.text != "{":
        return [replace(group, inner=inner)]
    if len(inner) == 1 and inner[0].is_bracket("{"):
        inner = inner[0].inner
    is_one_symbol = [token.kind for token in inner] in (["name"], ["name", "prime"], ["prime"])
    if is_one_symbol and not _takes_argument(before):
        return [replace(inner[0], spaced=group.spaced or inner[0].spaced), *inner[1:]]
    return [replace(group, inner=inner)]


def _takes_argument(before: Sequence[Token]) -> bool:
    """Whether braces after these tokens hold an argument, an exponent or a point."""
    one, two = last(before), last(before, 2)
    return "command" in (one.kind, two.kind) or one.is_sign("^", "**", "_", "|") or one.text in FUNCTIONS
