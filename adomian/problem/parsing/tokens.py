"""Tokens, and the text that they point into."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from adomian.errors import AdomianError

# A group is a bracket with its contents. An operator is d/dx. A command is one of LaTeX's, or a method such as .diff.
# An integral holds three groups: the integrand and the two limits. Subscripts and gaps end in `brackets`.
Kind = Literal["number", "name", "sign", "prime", "group", "command", "operator", "integral", "subscript", "gap", "end"]

_BEFORE_CARET, _AFTER_CARET = 50, 40  # characters of the source that an error shows
_LONGEST_QUOTE = 60


@dataclass(frozen=True)
class Token:
    """`text` is the plain spelling, or the opening bracket of a group. `start` and `end` point into the source.

    The `text` of a prime, an operator or an integral is its variable, where the notation names one.
    """

    kind: Kind
    text: str
    start: int
    end: int
    spaced: bool = False  # whether white space stands before it
    inner: tuple["Token", ...] = ()
    order: int = 0  # of a prime or an operator

    def is_sign(self, *signs: str) -> bool:
        return self.kind == "sign" and self.text in signs

    def is_name(self, *names: str) -> bool:
        return self.kind == "name" and self.text in names

    def is_command(self, *commands: str) -> bool:
        return self.kind == "command" and self.text in commands

    def is_bracket(self, *openings: str) -> bool:
        return self.kind == "group" and self.text in openings

    @property
    def is_operand(self) -> bool:
        return self.kind in ("number", "name", "group", "command", "operator", "integral")

    @property
    def is_plain_argument(self) -> bool:
        """Whether this is a bracket around one name or number, as in u(x) or u(0)."""
        return self.kind == "group" and len(self.inner) == 1 and self.inner[0].kind in ("name", "number")

    @property
    def is_sum(self) -> bool:
        return any(token.is_sign("+", "-") for token in self.inner[1:])

    def becomes(self, kind: Kind, text: str) -> "Token":
        """Another token at the same place in the source."""
        return Token(kind, text, self.start, self.end, self.spaced)

    def around(self, tokens: Sequence["Token"]) -> "Token":
        """Round brackets about `tokens`, at this token's place in the source."""
        return replace(self.becomes("group", "("), inner=tuple(tokens))


END = Token("end", "", 0, 0)


class PlacedError(AdomianError):
    """An error whose message already shows its place."""


@dataclass(frozen=True)
class Source:
    """A formula's text, and what messages call it: 'equation', 'condition 2'."""

    text: str
    what: str

    def error(self, position: int, message: str) -> PlacedError:
        first = max(0, position - _BEFORE_CARET)
        excerpt = "".join(c if c.isprintable() else " " for c in self.text[first : position + _AFTER_CARET])
        caret = " " * (position - first) + "^"
        place = self.what if re.fullmatch(r"\w+ \d+", self.what) else f"the {self.what}"
        return PlacedError(f"In {place}, column {position + 1}: {message}\n    {excerpt}\n    {caret}")

    def ambiguous(self, token: Token, one: str, other: str) -> PlacedError:
        return self.error(token.start, f"this can be read as {one} or as {other}. Write the one that you mean.")

    def of(self, first: Token, last: Token | None = None) -> str:
        """The user's own text for some tokens, short enough for a message."""
        return self.text[first.start : (last or first).end].strip()[:_LONGEST_QUOTE]


def decimal_comma(whole: str, rest: str) -> str:
    thousands = f", or {whole}{rest} if it parts thousands" if len(rest) == 3 and whole != "0" else ""
    return f"this looks like a decimal comma. Write {whole}.{rest}{thousands}."


def at(tokens: Sequence[Token], index: int) -> Token:
    return tokens[index] if 0 <= index < len(tokens) else END


def last(tokens: Sequence[Token], back: int = 1) -> Token:
    return at(tokens, len(tokens) - back)


def split(tokens: Sequence[Token], *signs: str) -> list[list[Token]]:
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.is_sign(*signs):
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def joined(tokens: Sequence[Token]) -> str:
    """The plain spelling of some tokens, with all brackets round."""
    return "".join(f"({joined(token.inner)})" if token.kind == "group" else token.text for token in tokens)


def levels(tokens: Sequence[Token]) -> Iterator[Sequence[Token]]:
    """`tokens`, and the contents of every bracket within."""
    yield tokens
    for token in tokens:
        if token.inner:
            yield from levels(token.inner)


def names_in(tokens: Sequence[Token]) -> set[str]:
    return {token.text for level in levels(tokens) for token in level if token.kind == "name"}


def renamed(tokens: Sequence[Token], old: str, new: str) -> list[Token]:
    """`tokens` with another name for a variable, in derivatives too."""
    return [
        replace(token, text=new if token.text == old else token.text, inner=tuple(renamed(token.inner, old, new)))
        for token in tokens
    ]
