"""One formula as the user gave it, text or SymPy, and its reading as an expression."""

import numbers
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.names import checked_name, shown
from adomian.problem.parsing.arithmetic import decimal
from adomian.problem.parsing.cursor import Context
from adomian.problem.parsing.dialects import plain_tokens
from adomian.problem.parsing.parser import parse, parse_point
from adomian.problem.parsing.scope import Scope
from adomian.problem.parsing.sympy_input import as_sympy, from_sympy, remember
from adomian.problem.parsing.tokens import PlacedError, Source, Token, at, levels, split

_PLAIN_NUMBERS = 1e300  # Python's own numbers below this need no parser, and solves in a loop pass many


@dataclass(frozen=True)
class Formula:
    """Text has `tokens`, and SymPy input has `sides`: two for an equation, and one for an expression."""

    source: Source
    tokens: Sequence[Token] = ()
    sides: Sequence[sp.Expr] = ()

    @classmethod
    def of(cls, given: object, what: str, declared: Collection[str] = ()) -> "Formula":
        if not isinstance(given, str):
            return cls(Source("", what), sides=as_sympy(given, what))
        source = Source(given, what)
        tokens = plain_tokens(source, declared)
        if not tokens:
            raise AdomianError(f"The {what} is empty. Write it out, or remove it.")
        return cls(source, tokens)

    def introduce(self, scope: Scope) -> None:
        """Tell `scope` the names that this formula shows to be parameters."""
        for side in self.sides:
            remember(side, scope)
        for level in levels(self.tokens):
            for index, token in enumerate(level):
                after = at(level, index + 1)
                is_exponential = token.text in ("e", "E") and after.is_sign("^", "**")
                is_law = after.is_sign("^") and len(split(at(level, index + 2).inner, ",")) > 1  # f^(1,0)
                if token.kind == "name" and after.kind not in ("group", "prime") and not (is_exponential or is_law):
                    scope.standalone.add(token.text)

    def expression(self, scope: Scope, context: Context = Context.PROFILES) -> sp.Expr:
        self.introduce(scope)
        if len(self.sides) > 1:
            raise AdomianError(f"The {self.source.what} is an equation, but an expression is needed. Give one side.")
        return self.converted(scope)[0] if self.sides else parse(self.tokens, self.source, scope, context)

    def point(self, scope: Scope) -> sp.Expr:
        """The formula as a position, which may be infinite."""
        if list(self.sides) == [sp.oo]:
            return sp.oo
        self.introduce(scope)
        return self.expression(scope) if self.sides else parse_point(self.tokens, self.source, scope)

    def converted(self, scope: Scope) -> list[sp.Expr]:
        """The sides of SymPy input, in the names of `scope`."""
        try:
            return [from_sympy(side, scope) for side in self.sides]
        except AdomianError as error:
            raise PlacedError(f"In the {self.source.what}: {error}") from None


def read_expression(given: object, unknowns: Iterable[object] = (), variable: object = None) -> sp.Expr:
    """Read text or SymPy outside any problem. The `unknowns` become jets, and every other name is a parameter."""
    unknowns = [unknowns] if isinstance(unknowns, str) else unknowns
    names = tuple(checked_name(name, "an unknown") for name in unknowns)
    scope = Scope(None if variable is None else checked_name(variable, "the variable"), names)
    return Formula.of(given, "formula").expression(scope)


def exact_number(value: object, what: str = "value") -> sp.Expr:
    """The exact real number that `value` stands for. A float is read by its repr, so 0.1 is 1/10."""
    if isinstance(value, int | float) and type(value) in (int, float) and abs(value) < _PLAIN_NUMBERS:
        return sp.Integer(value) if isinstance(value, int) else decimal(repr(value))
    if isinstance(value, str | numbers.Number | Decimal | sp.Expr) or getattr(value, "shape", None) == ():
        number = Formula.of(value, what.removeprefix("the ").removeprefix("The ")).expression(Scope(listed=()))
        if number.is_number:
            return number
    raise AdomianError(f"Expected a number for {what}, such as 0.5 or '1/3', but got {shown(value)}.")
