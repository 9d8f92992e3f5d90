"""A first look at all the formulas of a problem, to find its variable and its unknowns before any is parsed."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.expressions.names import checked_name
from adomian.problem.parsing.arithmetic import FUNCTIONS, MAX_DERIVATIVE
from adomian.problem.parsing.formulas import Formula
from adomian.problem.parsing.refusals import SECOND_VARIABLE
from adomian.problem.parsing.relations import PLACE_WORDS
from adomian.problem.parsing.scope import Scope
from adomian.problem.parsing.tokens import Token, at, last, levels, names_in, split


class _Mention(NamedTuple):
    """A name in the text, with the two tokens after it."""

    name: str
    next: Token
    after: Token


def survey(
    equations: Sequence[Formula],
    conditions: Sequence[Formula],
    variable: str | None,
    listed: tuple[str, ...] | None,
    constants: Sequence[str],
) -> Scope:
    declared = (*(listed or ()), *constants)
    conditioned = _conditioned_names(conditions)
    unknowns = _unknowns(equations, conditioned, declared)
    variable = variable or _variable(equations, conditions, unknowns, declared)
    candidates = [name for name in conditioned if name not in unknowns]
    derivatives = _named_derivatives(equations, conditions, candidates, variable, declared)
    unknowns += [jet.unknown for jet in derivatives.values()]
    if variable not in _primed(equations) or variable not in conditioned:  # the x of (x*u)'' and of "at x = 0"
        unknowns = [name for name in unknowns if name != variable]
    if not unknowns:
        raise AdomianError(
            "The equation has no derivative, so it has no unknown. Write derivatives as u'', d2u/dx2 or diff(u, x, 2). "
            "Fractional derivatives are not supported."
        )
    meanings = {name: sp.Symbol(name) for name in constants}
    scope = Scope(variable, tuple(dict.fromkeys(unknowns)), listed, meanings, derivatives=derivatives)
    for formula in [*equations, *conditions]:
        formula.introduce(scope)
    return scope


def _mentions(formulas: Sequence[Formula]) -> Iterator[_Mention]:
    """From left to right."""
    for formula in formulas:
        places = [(level, index) for level in levels(formula.tokens) for index in range(len(level))]
        for level, index in sorted(places, key=lambda place: place[0][place[1]].start):
            if level[index].kind == "name":
                yield _Mention(level[index].text, at(level, index + 1), at(level, index + 2))


def _primed(formulas: Sequence[Formula]) -> set[str]:
    return {mention.name for mention in _mentions(formulas) if mention.next.kind == "prime"}


def _tokens(formulas: Sequence[Formula]) -> list[Token]:
    return [token for formula in formulas for level in levels(formula.tokens) for token in level]


def _sympy_parts(formulas: Sequence[Formula], *kinds: type) -> list[sp.Basic]:
    parts = (part for formula in formulas for side in formula.sides for part in sp.preorder_traversal(side))
    return [part for part in parts if isinstance(part, kinds)]


def _conditioned_names(conditions: Sequence[Formula]) -> list[str]:
    """The names that the conditions may give values of."""
    names = [
        name
        for name, following, _ in _mentions(conditions)
        if following.kind == "prime"
        or following.is_sign("|")
        or following.is_name("finite", "bounded", "is")
        or (following.kind == "group" and not following.is_sum)
    ]
    for formula in conditions:  # u = 1 at x = 1, where u is a whole side
        sides = split(formula.tokens, "=", ",", ";", ":")[:-1]
        names += [side[-1].text for side in sides if len(side) == 1 or last(side, 2).is_name("and")]
    names += [checked_name(call, "an unknown") for call in _sympy_parts(conditions, AppliedUndef)]
    names += [value.unknown for value in _sympy_parts(conditions, PointValue)]
    return [name for name in names if name.isidentifier() and name not in FUNCTIONS]


def _unknowns(equations: Sequence[Formula], conditioned: Sequence[str], declared: Sequence[str]) -> list[str]:
    primed = [mention for mention in _mentions(equations) if mention.next.kind == "prime"]
    inside = _inside_derivatives(equations)
    candidates = _primed(equations) | (inside & set(conditioned))
    names = []
    for name, _, argument in primed:
        is_of_unknown = argument.kind == "group" and at(argument.inner, 0).text in candidates - {name}
        if is_of_unknown and name not in conditioned and not argument.is_sum:
            continue  # D'(u), the slope of a law
        endings = [other for other in conditioned if name.endswith(other)]  # xu'' is x*u''
        names.append(max(endings, key=len, default=name))
    names += [name for name in conditioned if name in inside and name not in declared]
    names += [jet.unknown for jet in _sympy_parts(equations, Jet)]
    for derivative in _sympy_parts(equations, sp.Derivative):
        calls = (call for call in sp.preorder_traversal(derivative.expr) if isinstance(call, AppliedUndef))
        names += [checked_name(call, "an unknown") for call in calls if all(a.is_Symbol for a in call.args)]
    return names


def _inside_derivatives(equations: Sequence[Formula]) -> set[str]:
    """The names within a differentiated bracket, such as the y of (x*y)''."""
    operands = [
        token
        for formula in equations
        for level in levels(formula.tokens)
        for index, token in enumerate(level)
        if at(level, index - 1).kind == "operator" or (token.kind == "group" and at(level, index + 1).kind == "prime")
    ]
    return names_in(operands)


def _variable(
    equations: Sequence[Formula], conditions: Sequence[Formula], unknowns: Sequence[str], declared: Sequence[str]
) -> str:
    """The variable that the notation names, as du/dr, u'(r) and 'at r = 0' do, or else x."""
    tokens = _tokens(equations)
    derivatives = _sympy_parts(equations, sp.Derivative)
    named = [token.text for token in tokens if token.kind in ("prime", "operator") and token.text]
    named += [checked_name(by, "the variable") for part in derivatives for by in part.variables if by.is_Symbol]
    for name, prime, argument in _mentions(equations):
        if name in unknowns and prime.kind == "prime" and not prime.text and argument.is_plain_argument:
            named += names_in(argument.inner) - {*unknowns, *declared}
        elif (subscript := re.fullmatch(r"[A-Za-z]+_([rtxz])\1", name)) and name not in declared:
            named.append(subscript[1])
    has_plain_primes = any(token.kind == "prime" and not token.text for token in tokens)
    if has_plain_primes and named and named[0] not in names_in(tokens) and not derivatives:
        named.append("x")  # u'' = du/dt
    if len(set(named)) > 1:
        raise AdomianError(f"The equation has derivatives by {' and '.join(sorted(set(named)))}, but {SECOND_VARIABLE}")
    if not named and "x" not in names_in(tokens):
        named = [name for name in _place_names(conditions) if name not in (*unknowns, *declared)]
    return named[0] if named else "x"


def _place_names(conditions: Sequence[Formula]) -> list[str]:
    """The eta of 'as eta -> inf'."""
    return [
        following.text
        for word, following, after in _mentions(conditions)
        if word in PLACE_WORDS and following.kind == "name" and after.is_sign("=")
    ]


def _named_derivatives(
    equations: Sequence[Formula],
    conditions: Sequence[Formula],
    candidates: Sequence[str],
    variable: str,
    declared: Sequence[str],
) -> dict[str, Jet]:
    """u_xx and MATLAB's D2u. Since these could be parameters, they count only for an unknown that has no primes."""
    primed = _primed(equations)
    found: dict[str, Jet] = {}
    for name, _, _ in _mentions([*equations, *conditions]):
        if name in declared or name in primed:
            continue
        if match := re.fullmatch(rf"(\w+?)_((?:{variable})+)", name):
            unknown, order = match[1], len(match[2]) // len(variable)
        elif (match := re.fullmatch(r"D(\d*)([A-Za-z]\w*)", name)) and f"D{match[1]}" not in declared:
            unknown, order = match[2], int(match[1] or 1)
        else:
            continue
        if unknown in candidates and unknown not in primed and order:
            if order > MAX_DERIVATIVE:
                raise AdomianError(f"{name} exceeds the limit of {MAX_DERIVATIVE} on the order of a derivative.")
            found[name] = Jet.of(unknown, order)
    taken = {*declared, *names_in(_tokens(equations))}
    for name, following, _ in _mentions(conditions):  # MATLAB's Du(0) and D2u(0), beside any notation in the equation
        match = re.fullmatch(r"D([2-9]?)(\w+)", name)
        if match and match[2] in primed and following.kind == "group" and not {name, f"D{match[1]}"} & taken:
            found[name] = Jet.of(match[2], int(match[1] or 1))
    return found
