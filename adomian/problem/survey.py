"""A first look at all the formulas of a problem, to find its variable and its unknowns before any is parsed."""

import re
from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.expressions.names import checked_name
from adomian.problem.arithmetic import FUNCTIONS, MAX_DERIVATIVE
from adomian.problem.derivatives import SECOND_VARIABLE
from adomian.problem.formulas import Formula
from adomian.problem.scope import Scope
from adomian.problem.tokens import Token, at, levels, split


def survey(
    equations: Sequence[Formula], conditions: Sequence[Formula], variable: str | None, listed: tuple[str, ...] | None
) -> Scope:
    declared = listed or ()
    located = _located(conditions)
    unknowns = _unknowns(equations, located, declared)
    variable = variable or _variable(equations, unknowns, declared)
    derivatives = _named_derivatives(
        equations, conditions, [name for name in located if name not in unknowns], variable, declared
    )
    unknowns += [jet.unknown for jet in derivatives.values()]
    primed = {name for name, first, _ in _names(equations) if first.kind == "prime"}
    if variable not in primed or variable not in located:  # the x of (x*u)'' and of "at x = 0"
        unknowns = [name for name in unknowns if name != variable]
    if not unknowns:
        raise AdomianError(
            "The equation has no derivative, so it has no unknown. Write derivatives as u'', d2u/dx2 or diff(u, x, 2). "
            "Fractional derivatives are not supported."
        )
    scope = Scope(variable, tuple(dict.fromkeys(unknowns)), listed, derivatives=derivatives)
    for formula in [*equations, *conditions]:
        formula.introduce(scope)
    return scope


def _names(formulas: Sequence[Formula]) -> Iterator[tuple[str, Token, Token]]:
    """Each name in the text, from left to right, with the two tokens after it."""
    for formula in formulas:
        found = [
            (token, at(level, index + 1), at(level, index + 2))
            for level in levels(formula.tokens)
            for index, token in enumerate(level)
            if token.kind == "name"
        ]
        for token, first, second in sorted(found, key=lambda three: three[0].start):
            yield token.text, first, second


def _atoms(formulas: Sequence[Formula], *kinds: type) -> list[sp.Basic]:
    parts = (part for formula in formulas for side in formula.sides for part in sp.preorder_traversal(side))
    return [part for part in parts if isinstance(part, kinds)]


def _located(conditions: Sequence[Formula]) -> list[str]:
    """The names that the conditions may give values of."""
    names = [
        name
        for name, first, _ in _names(conditions)
        if first.kind == "prime"
        or first.is_sign("|")
        or (first.kind == "group" and not any(token.is_sign("+", "-") for token in first.inner[1:]))
    ]
    for formula in conditions:  # u = 1 at x = 1, where u is a whole side
        sides = split(formula.tokens, "=", ",", ";", ":")
        names += [side[-1].text for side in sides[:-1] if len(side) == 1 or at(side, len(side) - 2).text == "and"]
    names += [checked_name(call, "an unknown") for call in _atoms(conditions, AppliedUndef)]
    names += [value.unknown for value in _atoms(conditions, PointValue)]
    return [name for name in names if name.isidentifier() and name not in FUNCTIONS]


def _unknowns(equations: Sequence[Formula], located: Sequence[str], declared: Sequence[str]) -> list[str]:
    primed = [(name, after) for name, first, after in _names(equations) if first.kind == "prime"]
    inside = _inside_derivatives(equations)
    candidates = {name for name, _ in primed} | (inside & set(located))
    names = []
    for name, after in primed:
        of_unknowns = after.kind == "group" and all(t.text in candidates - {name} for t in after.inner)
        if of_unknowns and name not in located:
            continue  # D'(u), the slope of a law
        endings = [other for other in located if name.endswith(other)]  # xu'' is x*u''
        names.append(max(endings, key=len, default=name))
    names += [name for name in located if name in inside and name not in declared]
    names += [jet.unknown for jet in _atoms(equations, Jet)]
    for derivative in _atoms(equations, sp.Derivative):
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
    return {token.text for level in levels(operands) for token in level if token.kind == "name"}


def _variable(equations: Sequence[Formula], unknowns: Sequence[str], declared: Sequence[str]) -> str:
    """The variable that the notation names, as du/dr and u(r) do, or else x."""
    tokens = [token for formula in equations for level in levels(formula.tokens) for token in level]
    named = [token.text for token in tokens if token.kind in ("prime", "operator") and token.text]
    for derivative in _atoms(equations, sp.Derivative):
        named += [checked_name(symbol, "the variable") for symbol in derivative.variables if symbol.is_Symbol]
    for name, first, second in _names(equations):
        if (
            name in unknowns
            and first.kind == "prime"
            and not first.text
            and second.kind == "group"
            and len(second.inner) == 1
        ):
            named += [t.text for t in second.inner if t.kind == "name" and t.text not in (*unknowns, *declared)]
        elif subscript := re.fullmatch(r"[A-Za-z]+_([rtxz])\1", name):
            named += [subscript[1]] * (name not in declared)
    primes = any(token.kind == "prime" and not token.text for token in tokens)
    used = {token.text for token in tokens if token.kind == "name"}
    if primes and named and named[0] not in used and not _atoms(equations, sp.Derivative):
        named.append("x")  # u'' = du/dt
    if len(set(named)) > 1:
        raise AdomianError(f"The equation has derivatives by {' and '.join(sorted(set(named)))}, but {SECOND_VARIABLE}")
    return named[0] if named else "x"


def _named_derivatives(
    equations: Sequence[Formula],
    conditions: Sequence[Formula],
    candidates: Sequence[str],
    variable: str,
    declared: Sequence[str],
) -> dict[str, Jet]:
    """u_xx and MATLAB's D2u. Since these could be parameters, they count only for an unknown that has no primes."""
    primed = {name for name, first, _ in _names(equations) if first.kind == "prime"}
    names = [name for name, *_ in _names([*equations, *conditions]) if name not in declared and name not in primed]
    found: dict[str, Jet] = {}
    for name in names:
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
    taken = {*declared, *(name for name, *_ in _names(equations))}
    for name, first, _ in _names(conditions):  # MATLAB's Du(0), beside any notation in the equation
        if name[0] == "D" and name[1:] in primed and first.kind == "group" and not {name, "D"} & taken:
            found[name] = Jet.of(name[1:], 1)
    return found
