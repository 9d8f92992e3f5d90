"""Read a formula as equations or conditions. One text may hold several: 'u = 1 and v = 0 at x = 1'."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from adomian.expressions.atoms import PointValue, Relation
from adomian.problem.parsing.cursor import Context
from adomian.problem.parsing.dialects.calculus import is_program_text
from adomian.problem.parsing.formulas import Formula
from adomian.problem.parsing.parser import parse, parse_point
from adomian.problem.parsing.scope import Scope
from adomian.problem.parsing.sympy_input import Finite
from adomian.problem.parsing.tokens import Source, Token, at, decimal_comma, last, split

PLACE_WORDS = ("at", "At", "when", "for", "as")
_FINITE_WORDS = ("finite", "bounded", "Finite", "Bounded")
_VERBS = ("is", "remains", "stays", "must", "be")
_ONE_POINT = "it is not clear which condition holds at which point. Write u' = 0 at x = 0, one in each string."


class _Clause(NamedTuple):
    tokens: list[Token]
    place: list[Token]  # the x = 0 that goes with it, if there is one


def read_equations(formula: Formula, scope: Scope) -> list[Relation]:
    if formula.sides:
        return [_relation(formula.converted(scope))]
    source, equations = formula.source, []
    for tokens, place in _clauses(formula, scope):
        if place:
            raise source.error(place[0].start, "an equation holds everywhere. Put this under `conditions`.")
        parts = _sides(tokens, source, scope)
        sides = [parse(part, source, scope, Context.PROFILES) for part in parts]
        if len(sides) > 2:
            message = "there is more than one =. Give a system as a list of equations."
            raise source.error(parts[2][0].start, message)
        if len(sides) == 1 and not is_program_text(source):
            raise _missing_side(tokens, source)
        equations.append(_relation(sides))
    return equations


def read_conditions(formula: Formula, scope: Scope) -> list[Relation | PointValue]:
    """The conditions in `formula`. A point value alone is one that is declared finite."""
    if formula.sides:
        sides = formula.converted(scope)
        return [
            _finite_value(sides[0], formula.source, 0) if isinstance(formula.sides[0], Finite) else _relation(sides)
        ]
    conditions: list[Relation | PointValue] = []
    for clause in _clauses(formula, scope):
        conditions += _conditions_of(clause, formula.source, scope)
    return conditions


def _conditions_of(clause: _Clause, source: Source, scope: Scope) -> Sequence[Relation | PointValue]:
    def side(tokens: Sequence[Token]) -> sp.Expr:
        if not clause.place:
            return parse(tokens, source, scope, Context.POINTS)
        value = parse(tokens, source, scope, Context.PLACED)
        return scope.evaluated_at(value, parse_point(clause.place[2:], source, scope))

    if subject := _declared_finite(clause.tokens, scope):
        return [_finite_value(side(subject), source, subject[0].start)]
    parts = _sides(clause.tokens, source, scope)
    for middle in parts[1:-1]:
        _check_one_chain(middle, source, scope)
    sides = [side(part) for part in parts]
    if len(sides) == 1:
        raise _missing_side(clause.tokens, source)
    if not sides[-1].has(PointValue):  # u(0) = u(1) = 0
        return [Relation(left, sides[-1]) for left in sides[:-1]]
    return [Relation(left, right) for left, right in pairwise(sides)]


def _relation(sides: Sequence[sp.Expr]) -> Relation:
    return Relation(sides[0], sides[1] if len(sides) > 1 else sp.S.Zero)


def _missing_side(tokens: Sequence[Token], source: Source) -> Exception:
    return source.error(tokens[-1].end, "an = is missing. Write both sides, even where one is 0.")


def _check_one_chain(middle: Sequence[Token], source: Source, scope: Scope) -> None:
    """In u(0) = 0 u(1) = 1 the middle is no product: a comma is missing."""
    for before, token in pairwise(middle):
        ends_operand = before.kind in ("number", "name", "group")
        if ends_operand and token.is_operand and token.spaced and (token.inner or scope.holds_unknown([token.text])):
            raise source.error(token.start, "this may be a factor or the next condition. Write * or a comma before it.")


def _declared_finite(tokens: Sequence[Token], scope: Scope) -> Sequence[Token]:
    """The u(0) of 'u(0) is finite' or '|u(0)| < inf'. Empty for any other condition."""
    if not last(tokens).is_name(*_FINITE_WORDS) or scope.knows(tokens[-1].text):
        return ()
    subject = list(tokens[:-1])
    while last(subject).is_sign("=") or last(subject).is_name(*_VERBS):
        subject.pop()
    is_absolute = len(subject) == 2 and subject[0].is_name("abs", "Abs")
    return subject[1].inner if is_absolute else subject


def _finite_value(value: sp.Expr, source: Source, position: int) -> PointValue:
    if not isinstance(value, PointValue):
        raise source.error(position, "only an unknown or its derivative at a point can be finite, as in u(0) finite.")
    return value


def _clauses(formula: Formula, scope: Scope) -> list[_Clause]:
    tokens, source = list(formula.tokens), formula.source
    while len(tokens) == 1 and any(token.is_sign("=") for token in tokens[0].inner):  # {u(0) = 1, u(1) = 0}
        tokens = list(tokens[0].inner)
    for index, token in enumerate(tokens):
        before, after = at(tokens, index - 1), at(tokens, index + 1)
        is_typed_comma = token.is_sign(",") and source.of(token) == ","
        if is_typed_comma and before.kind == after.kind == "number" and not after.spaced:
            raise source.error(token.start, decimal_comma(before.text, after.text))
        word = token.inner[0] if token.is_bracket("{") and len(token.inner) == 1 else token  # \text{ at }
        if word.is_name(*PLACE_WORDS, "and") and not scope.knows(word.text):
            tokens[index] = token.becomes("sign", ",")
    return _with_places([part for part in split(tokens, ",", ";", ":", "@") if part], source, scope)


def _with_places(parts: list[list[Token]], source: Source, scope: Scope) -> list[_Clause]:
    """Pair each clause with its 'x = 0', which stands either always before it or always after it."""
    places_follow = bool(parts) and _is_place(parts[-1], scope)
    clauses: list[_Clause] = []
    place: list[Token] = []
    is_place_used = True
    for part in reversed(parts) if places_follow else parts:
        if not _is_place(part, scope):
            clauses.append(_Clause(part, place))
            is_place_used = True
        elif not is_place_used or (clauses and not place):
            raise source.error(part[0].start, _ONE_POINT)
        else:
            place, is_place_used = part, False
    if not is_place_used or not clauses:
        raise source.error(0, _ONE_POINT)
    return clauses[::-1] if places_follow else clauses


def _is_place(tokens: Sequence[Token], scope: Scope) -> bool:
    return len(tokens) > 2 and tokens[0].is_name(scope.x.name) and tokens[1].is_sign("=")


def _sides(tokens: Sequence[Token], source: Source, scope: Scope) -> list[list[Token]]:
    sides: list[list[Token]] = [[]]
    for index, token in enumerate(tokens):
        names_point = at(tokens, index - 2).is_sign("|") and tokens[index - 1].text == scope.variable  # u'|x=0
        if token.is_sign("=") and not names_point:
            sides.append([])
        else:
            sides[-1].append(token)
    if not all(sides):
        raise source.error(tokens[-1].start, "one side of the = is empty. Complete it.")
    return sides
