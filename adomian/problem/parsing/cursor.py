"""A position among the tokens of one bracket, and what the parts of the parser may ask of the whole."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import Enum, auto

import sympy as sp

from adomian.problem.parsing.scope import Scope
from adomian.problem.parsing.tokens import PlacedError, Source, Token, at, decimal_comma

Factors = list[sp.Expr]  # a product, kept apart so that SymPy does not multiply 6*(1 + a) out in a denominator


class Context(Enum):
    """How the unknowns stand in a formula."""

    PROFILES = auto()  # as functions of the variable: in an equation
    POINTS = auto()  # at points: in a condition or a quantity
    EITHER = auto()  # in a claim
    PLACED = auto()  # as functions that get their place from outside: before "at x = 1", or under an integral


class Cursor(ABC):
    def __init__(self, tokens: Sequence[Token], source: Source, scope: Scope, context: Context) -> None:
        self.tokens, self.source, self.scope, self.context = list(tokens), source, scope, context
        self.index = 0
        self.open_calls = 0

    @abstractmethod
    def contents(self, bracket: Token, tokens: Sequence[Token] | None = None) -> sp.Expr:
        """Read what `bracket` holds, or some `tokens` of that."""

    @abstractmethod
    def point(self, bracket: Token) -> sp.Expr:
        """Read the point in (1), {x = 1} or (inf)."""

    @abstractmethod
    def power(self) -> Factors:
        """Read the next operand, with its primes and its exponent."""

    @abstractmethod
    def exponent(self) -> sp.Expr:
        """Read the next caret and its exponent."""

    @abstractmethod
    def prime_order(self) -> int:
        """Read the next prime."""

    @property
    def last(self) -> Token:
        return at(self.tokens, self.index - 1)

    @property
    def next(self) -> Token:
        return at(self.tokens, self.index)

    @property
    def after(self) -> Token:
        return at(self.tokens, self.index + 1)

    def take(self) -> Token:
        self.index += 1
        return self.last

    def replace_next(self, count: int, tokens: Sequence[Token]) -> None:
        self.tokens[self.index : self.index + count] = tokens

    def typed(self, start: int, end: int | None = None) -> str:
        """The user's own text, from token `start` up to token `end` or to here."""
        return self.source.of(self.tokens[start], self.tokens[(end or self.index) - 1])

    def misplaced(self) -> PlacedError:
        """The error for a next token that cannot stand where it does."""
        token = self.next
        if token.is_sign(",") and self.last.kind == self.after.kind == "number":
            message = decimal_comma(self.last.text, self.after.text)
        elif token.is_sign("="):
            message = "an = cannot stand here. Give a formula only, or one equation in each string."
        elif token.is_sign("|"):
            message = "this bar has no partner. Write abs(...) for absolute values, or u'|_{x=0} for a point."
        elif token.kind == "prime":
            message = "a prime or quotation mark cannot stand here. Primes follow an unknown or a bracket, as in u''."
        else:
            message = f"{token.text} cannot stand here. Remove it, or add what is missing before it."
        return self.source.error(token.start, message)
