"""Apply the dialects' rules, and build the tokens that they all end in."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from adomian.problem.parsing.arithmetic import MAX_DERIVATIVE, MAX_NESTING
from adomian.problem.parsing.refusals import FRACTIONAL, INTEGRAL_FORM
from adomian.problem.parsing.tokens import Source, Token, at, split


class Rewritten(NamedTuple):
    tokens: list[Token]
    end: int  # the index after the tokens that these replace


Preparation = Callable[["Rewriter", Sequence[Token]], list[Token]]
Rule = Callable[["Rewriter", Sequence[Token], int], Rewritten | None]


@dataclass
class Rewriter:
    source: Source
    declared: Collection[str]
    preparations: Sequence[Preparation]
    rules: Sequence[Rule]
    depth: int = 0

    def rewrite(self, tokens: Sequence[Token]) -> list[Token]:
        if not tokens:
            return []
        if self.depth > 2 * MAX_NESTING:  # chained methods and integral signs nest with no brackets
            raise self.source.error(tokens[0].start, f"this nests deeper than the limit of {MAX_NESTING}. Simplify it.")
        self.depth += 1
        for prepare in self.preparations:
            tokens = prepare(self, tokens)
        result: list[Token] = []
        index = 0
        while index < len(tokens):
            token = tokens[index]
            if found := self._rewritten_at(tokens, index):
                (first, *rest), index = found
                result += [replace(first, spaced=token.spaced, start=token.start), *rest]
            else:
                result.append(token)
                index += 1
        self.depth -= 1
        return result

    def _rewritten_at(self, tokens: Sequence[Token], index: int) -> Rewritten | None:
        token = tokens[index]
        if token.kind not in ("name", "group", "command") and not token.is_sign("|", "@"):
            return None
        for rule in self.rules:
            if found := rule(self, tokens, index):
                return found
        if not token.inner or token.is_plain_argument:
            return None
        inner = self.rewrite(token.inner)
        if len(inner) == 1 and inner[0].kind == "operator":  # (d/dx)
            return Rewritten(inner, index + 1)
        return Rewritten([replace(token, inner=tuple(inner))], index + 1)

    def arguments(self, tokens: Sequence[Token], index: int, *names: str) -> list[list[Token]] | None:
        """The arguments, if a call of one of `names` starts here. A declared name is a parameter, and no call."""
        name, group = tokens[index], at(tokens, index + 1)
        if not name.is_name(*names) or name.text in self.declared or not group.is_bracket("(", "["):
            return None
        return split(group.inner, ",")

    def prime(self, order: str, variable: str, place: Token) -> Token:
        """The prime of an order as it was typed."""
        if not order.isdigit():
            raise self.source.error(place.start, FRACTIONAL)
        if len(order) > 3 or not 0 < int(order) <= MAX_DERIVATIVE:
            raise self.source.error(place.start, f"the order of a derivative is limited to 1 to {MAX_DERIVATIVE}.")
        return Token("prime", variable, place.start, place.end, order=int(order))

    def primed(self, operand: Sequence[Token], prime: Token) -> list[Token]:
        """u', u'(x) or (x*u)'. With no operand, the operator d/dx."""
        if not operand:
            return [replace(prime, kind="operator")]
        first, *rest = self.rewrite(operand)
        if first.kind == "name" and (not rest or (len(rest) == 1 and rest[0].is_plain_argument)):
            return [first, prime, *(replace(token, spaced=False) for token in rest)]
        if first.kind == "group" and not rest:
            return [first, prime]
        return [Token("group", "(", first.start, operand[-1].end, inner=(first, *rest)), prime]

    def at_point(self, operand: Sequence[Token], point: Sequence[Token], place: Token) -> Token:
        """((operand)|(point)), where the point may be written as x = 0."""
        bar = place.becomes("sign", "|")
        return place.around([place.around(self.rewrite(operand)), bar, place.around(self.rewrite(point))])

    def integral(self, variable: str, parts: Sequence[Sequence[Token]], place: Token) -> Token:
        """`parts` are the integrand and the two limits. With no `variable`, it is the problem's."""
        if len(parts) != 3 or not all(parts):
            raise self.source.error(place.start, INTEGRAL_FORM)
        groups = tuple(place.around(self.rewrite(part)) for part in parts)
        return replace(place.becomes("integral", variable), inner=groups)


def unwrapped(tokens: Sequence[Token]) -> Sequence[Token]:
    """The contents of a lone bracket, such as {x, 0, 1}. Anything else stays as it is."""
    while len(tokens) == 1 and tokens[0].kind == "group":
        tokens = tokens[0].inner
    return tokens
