"""A position among the tokens of one bracket, and the messages that point at it."""

from collections.abc import Sequence

from adomian.problem.tokens import PlacedError, Source, Token, at, decimal_comma


class Cursor:
    def __init__(self, tokens: Sequence[Token], source: Source) -> None:
        self.tokens, self.source, self.index = list(tokens), source, 0

    @property
    def last(self) -> Token:
        return at(self.tokens, self.index - 1)

    @property
    def next(self) -> Token:
        return at(self.tokens, self.index)

    @property
    def after(self) -> Token:
        return at(self.tokens, self.index + 1)

    @property
    def at_operand(self) -> bool:
        return self.next.kind in ("number", "name", "group", "command", "operator")

    def take(self) -> Token:
        self.index += 1
        return self.last

    def typed(self, start: int, end: int | None = None) -> str:
        """The user's own text, from token `start` up to token `end` or to here."""
        return self.source.of(self.tokens[start], self.tokens[(end or self.index) - 1])

    def ambiguous(self, token: Token, one: str, other: str) -> PlacedError:
        return self.source.error(token.start, f"this can be read as {one} or as {other}. Write the one that you mean.")

    def misplaced(self) -> PlacedError:
        token = self.next
        if token.is_sign(",") and self.last.kind == self.after.kind == "number":
            message = decimal_comma(self.last.text, self.after.text)
        elif token.is_sign("="):
            message = "an = cannot stand here. Give a formula only, or one equation in each string."
        elif token.is_sign("|"):
            message = "absolute values are not supported, for they are not analytic. Write the branch that applies."
        elif token.kind == "prime":
            message = "a prime or quotation mark cannot stand here. Primes follow an unknown or a bracket, as in u''."
        else:
            message = f"{token.text} cannot stand here. Remove it, or add what is missing before it."
        return self.source.error(token.start, message)
