"""One formula as the user gave it, text or SymPy, and its reading as an expression or as relations."""

import numbers
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import PointValue, Relation
from adomian.expressions.names import checked_name, shown
from adomian.problem.derivatives import DerivativeNotation
from adomian.problem.parser import Context, parse
from adomian.problem.scope import Scope
from adomian.problem.sympy_input import as_sympy, from_sympy, remember
from adomian.problem.tokens import PlacedError, Source, Token, at, decimal_comma, levels, split, tokenize

_LINKS = ("at", "At", "when", "for", "and")
_ONE_POINT = "it is not clear which condition holds at which point. Write u' = 0 at x = 0, one in each string."


@dataclass(frozen=True)
class Formula:
    source: Source
    tokens: Sequence[Token] = ()
    sides: Sequence[sp.Expr] = ()  # of a SymPy equation; an expression has one

    @classmethod
    def of(cls, given: object, what: str, declared: Collection[str] = ()) -> "Formula":
        if isinstance(given, str):
            source = Source(given, what)
            notation = DerivativeNotation(source, declared, is_condition=what.startswith(("condition", "quantity")))
            if not (tokens := notation.rewrite(tokenize(source))):
                raise AdomianError(f"The {what} is empty. Write it out, or remove it.")
            return cls(source, tokens)
        return cls(Source("", what), sides=as_sympy(given, what))

    def introduce(self, scope: Scope) -> None:
        """Tell `scope` the names that this formula shows to be parameters."""
        for side in self.sides:
            remember(side, scope)
        for level in levels(self.tokens):
            for index, token in enumerate(level):
                after = at(level, index + 1)
                exponential = token.text in ("e", "E") and after.is_sign("^", "**")
                law = after.is_sign("^") and len(split(at(level, index + 2).inner, ",")) > 1
                if token.kind == "name" and after.kind not in ("group", "prime") and not exponential and not law:
                    scope.standalone.add(token.text)

    def expression(self, scope: Scope, context: Context = "bare") -> sp.Expr:
        self.introduce(scope)
        if len(self.sides) > 1:
            raise AdomianError(f"The {self.source.what} is an equation, but an expression is needed. Give one side.")
        return self._converted(scope)[0] if self.sides else parse(self.tokens, self.source, scope, context)

    def relations(self, scope: Scope, context: Context) -> list[Relation]:
        """Each relation here. Text may hold several: 'u(0) = u(1) = 0', or 'u = 1 and v = 0 at x = 1'."""
        if self.sides:
            return [Relation(*[*self._converted(scope), sp.S.Zero][:2])]
        relations = []
        for clause, place in self._with_places(self._clauses(scope), scope):
            if place and context == "bare":
                raise self.source.error(place[0].start, "an equation holds everywhere. Put this under `conditions`.")
            sides = self._sides(clause, scope, "placed" if place else context)
            if place:
                point = parse(place[2:], self.source, scope, "bare")
                sides = [scope.evaluated_at(side, point) for side in sides]
            last_is_value = len(sides) > 2 and not sides[-1].has(PointValue)
            relations += [Relation(left, sides[-1] if last_is_value else right) for left, right in pairwise(sides)]
        return relations

    def _with_places(self, clauses: list[list[Token]], scope: Scope) -> list[tuple[list[Token], list[Token]]]:
        """Pair each clause with its 'x = 0', which stands either always before it or always after it."""
        trailing = bool(clauses) and _is_place(clauses[-1], scope)
        place: list[Token] = []
        pairs, used = [], True
        for clause in reversed(clauses) if trailing else clauses:
            if not _is_place(clause, scope):
                pairs.append((clause, place))
            elif not used or (pairs and not place):
                raise self.source.error(clause[0].start, _ONE_POINT)
            else:
                place = clause
            used = clause is not place
        if not used or not pairs:
            raise self.source.error(0, _ONE_POINT)
        return pairs[::-1] if trailing else pairs

    def _converted(self, scope: Scope) -> list[sp.Expr]:
        try:
            return [from_sympy(side, scope) for side in self.sides]
        except AdomianError as error:
            raise PlacedError(f"In the {self.source.what}: {error}") from None

    def _clauses(self, scope: Scope) -> list[list[Token]]:
        tokens = list(self.tokens)
        if len(tokens) == 1 and any(token.is_sign("=") for token in tokens[0].inner):  # {u(0) = 1, u(1) = 0}
            tokens = list(tokens[0].inner)
        for index, token in enumerate(tokens):
            before, after = at(tokens, index - 1), at(tokens, index + 1)
            if token.is_sign(",") and before.kind == after.kind == "number" and not after.spaced:
                raise self.source.error(token.start, decimal_comma(before.text, after.text))
            word = token.inner[0] if token.text == "{" and len(token.inner) == 1 else token  # \text{ at }
            if word.kind == "name" and word.text in _LINKS and not scope.knows(word.text):
                tokens[index] = replace(token, kind="sign", text=",")
            elif word.text in ("finite", "bounded") and not scope.knows(word.text):
                raise self.source.error(token.start, "for a solution that is bounded at the centre, write u'(0) = 0.")
        return [clause for clause in split(tokens, ",", ";", ":", "@") if clause]

    def _sides(self, clause: list[Token], scope: Scope, context: Context) -> list[sp.Expr]:
        parts: list[list[Token]] = [[]]
        for index, token in enumerate(clause):
            in_bar = at(clause, index - 2).is_sign("|") and clause[index - 1].text == scope.variable  # u'|x=0
            if token.is_sign("=") and not in_bar:
                parts.append([])
            else:
                parts[-1].append(token)
        if not all(parts):
            raise self.source.error(clause[-1].start, "one side of the = is empty. Complete it.")
        sides = [parse(part, self.source, scope, context) for part in parts]
        if len(sides) == 1:
            raise self.source.error(clause[-1].end, "an = is missing. Write both sides, even where one is 0.")
        if len(sides) > 2 and context == "bare":
            raise self.source.error(
                parts[2][0].start, "there is more than one =. Give a system as a list of equations."
            )
        return sides


def _is_place(clause: Sequence[Token], scope: Scope) -> bool:
    return len(clause) > 2 and clause[0].kind == "name" and clause[0].text == scope.variable and clause[1].is_sign("=")


def read_expression(given: object, unknowns: Iterable[object] = (), variable: object = None) -> sp.Expr:
    """Read a formula outside any problem. The `unknowns` become jets, and every other name is a parameter."""
    names = tuple(checked_name(name, "an unknown") for name in ([unknowns] if isinstance(unknowns, str) else unknowns))
    scope = Scope(None if variable is None else checked_name(variable, "the variable"), names)
    return Formula.of(given, "formula").expression(scope)


def exact_number(value: object, what: str = "value") -> sp.Expr:
    """The exact real number that `value` stands for. A float is read by its repr, so 0.1 is 1/10."""
    if isinstance(value, str | numbers.Number | Decimal | sp.Expr) or getattr(value, "shape", None) == ():
        number = Formula.of(value, what.removeprefix("the ").removeprefix("The ")).expression(Scope(listed=()))
        if number.is_number:
            return number
    raise AdomianError(f"Expected a number for {what}, such as 0.5 or '1/3', but got {shown(value)}.")
