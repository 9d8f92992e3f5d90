"""Read a name with what follows it. name(...) may be a function, an unknown at a point, a rate law or a product."""

import re

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.expressions.names import suggestion
from adomian.problem.parsing.arithmetic import DEEP_CALLS, FUNCTIONS, MAX_CALLS, multiply, power
from adomian.problem.parsing.cursor import Context, Cursor
from adomian.problem.parsing.refusals import SECOND_VARIABLE
from adomian.problem.parsing.special_functions import special_function
from adomian.problem.parsing.tokens import Token, at, joined, names_in, split

_LOGARITHMS_AND_ROOTS = ("l", "sqrt", "cbrt")


def read_name(cursor: Cursor) -> sp.Expr:
    token, scope = cursor.take(), cursor.scope
    name = token.text
    if function := scope.function(name, cursor.next.kind == "group" or cursor.next.is_sign("^")):
        if cursor.open_calls == MAX_CALLS:  # refused on the way in, before SymPy labours over the innermost ones
            raise AdomianError(DEEP_CALLS)
        cursor.open_calls += 1
        value = _function(cursor, function)
        cursor.open_calls -= 1
        return value
    if name in scope.unknowns or name in scope.derivatives:
        jet = scope.derivatives.get(name) or Jet.of(name)
        while cursor.next.kind == "prime":
            jet = scope.derivative(jet, cursor.prime_order())
        return applied_unknown(cursor, jet) if cursor.next.kind == "group" else jet
    if name == "e" and cursor.next.is_sign("^", "**") and not scope.knows("e"):
        if "e" in scope.standalone:
            raise cursor.source.ambiguous(token, "exp(...)", "a power of a parameter e, once that is listed")
        return sp.E
    if scope.has_special_functions and not scope.knows(name) and (special := special_function(name)):
        return special(_arguments(cursor, name))
    if (law := _law(cursor, token)) is not None:
        return law
    if cursor.next.kind == "prime":
        raise _not_an_unknown(cursor, name)
    _refuse_operator(cursor, token)
    return scope.symbol(name)


def applied_unknown(cursor: Cursor, jet: Jet, after_power: bool = False) -> sp.Expr:
    """u(x) is u, u(1) is a point value, and in u(1 - u) the bracket is left to be read as a factor."""
    group, scope, context = cursor.next, cursor.scope, cursor.context
    if _is_variable(cursor, group):
        cursor.take()
        return jet
    if len(split(group.inner, ",")) > 1 and names_in(group.inner):
        raise cursor.source.error(group.start, SECOND_VARIABLE)
    looks_like_factor = group.is_bracket("{") or (group.is_sum and (group.spaced or after_power))
    if scope.holds_unknown(names_in(group.inner)) or (looks_like_factor and context is not Context.POINTS):
        return jet
    point, typed = cursor.point(group), cursor.source.of(group)
    if context is Context.PROFILES or point.has(scope.x) or (context is Context.PLACED and group.is_sum):
        raise cursor.source.error(
            group.start,
            f"this can be read as {jet}*{typed} or as the value of {jet} at {typed}. Write * for the product. "
            f"Values at other points than {scope.variable or 'the variable'} belong in conditions and quantities.",
        )
    cursor.take()
    if cursor.next.kind == "prime":
        raise AdomianError(f"the prime stands after the point. Write {jet}'{typed}.")
    return scope.evaluated_at(jet, point)


def applied_bracket(cursor: Cursor, contents: sp.Expr) -> sp.Expr:
    """(du/dx)(0) and (x*u)'(1), where `contents` were just read. A bracket that is a factor is left."""
    group = cursor.next
    if group.kind != "group" or not contents.has(Jet):
        return contents
    is_tight = group.is_plain_argument and not group.spaced
    if isinstance(contents, Jet):
        return applied_unknown(cursor, contents) if is_tight or cursor.context is Context.POINTS else contents
    if not is_tight or cursor.scope.holds_unknown(names_in(group.inner)):
        return contents
    if _is_variable(cursor, group) or cursor.context is not Context.POINTS:
        typed = cursor.source.of(group)
        raise cursor.source.ambiguous(group, f"(...)*{typed}", f"the value of the bracket at {typed}")
    return cursor.scope.evaluated_at(contents, cursor.point(cursor.take()))


def _is_variable(cursor: Cursor, group: Token) -> bool:
    return group.is_bracket("(", "[") and group.is_plain_argument and group.inner[0].text == cursor.scope.variable


def _not_an_unknown(cursor: Cursor, name: str) -> AdomianError:
    unknowns = cursor.scope.unknowns
    return AdomianError(
        f"{name} stands as an unknown here, but the unknowns are: {', '.join(unknowns) or 'none'}."
        f"{suggestion(name, unknowns)} For a product, write *."
    )


def _refuse_operator(cursor: Cursor, token: Token) -> None:
    """D_x u, which may be a derivative. In D_x u'' it is a diffusivity."""
    scope = cursor.scope
    is_operator = re.fullmatch(rf"[Dd]_({scope.variable})+", token.text) and not scope.knows(token.text)
    if is_operator and cursor.next.is_name(*scope.unknowns) and cursor.after.kind != "prime":
        raise cursor.source.ambiguous(token, f"a derivative, {cursor.next.text}'", f"{token.text}*{cursor.next.text}")


def _arguments(cursor: Cursor, name: str) -> list[sp.Expr]:
    if cursor.next.kind != "group":
        raise AdomianError(f"{name} is a function, so it needs its argument in brackets.")
    group = cursor.take()
    return [cursor.contents(group, part) for part in split(group.inner, ",")]


def _function(cursor: Cursor, name: str) -> sp.Expr:
    start = cursor.index - 1
    exponent = cursor.exponent() if cursor.next.is_sign("^", "**") else sp.S.One
    if exponent == -1:
        raise cursor.source.ambiguous(cursor.last, f"the inverse function of {name}", f"1/{name}(...)")
    if cursor.next.kind == "group":
        if len(split(cursor.next.inner, ",")) > 1:
            raise AdomianError(f"{name} takes one argument. Decimals take a point, and log(u)/log(b) has base b.")
        argument = cursor.contents(cursor.take())
    elif cursor.next.is_operand:
        argument = _bare_argument(cursor, name, start)
    else:
        raise AdomianError(f"{name} is a function, so it needs an argument, as in {name}(u).")
    return power(FUNCTIONS[name](argument), exponent)


def _bare_argument(cursor: Cursor, name: str, start: int) -> sp.Expr:
    """The x of sin x, or the 2 pi x of sin 2 pi x."""

    def goes_on() -> bool:
        is_function = cursor.scope.function(cursor.next.text, bracketed=True)
        return cursor.next.is_operand and not is_function

    first, factors = cursor.index, cursor.power()
    takes_multiples = not name.startswith(_LOGARITHMS_AND_ROOTS)  # ln 2 u may well be ln(2)*u
    while takes_multiples and all(f.is_number for f in factors) and goes_on() and cursor.next.kind == "name":
        factors += cursor.power()
    if goes_on() or cursor.next.is_sign("/"):
        head, inner = cursor.typed(start, first), cursor.typed(first)
        one, other = f"{head}({inner}) and then the rest", f"{head}({inner} and the rest)"
        raise cursor.source.ambiguous(cursor.next, one, other)
    return multiply(factors)


def _law(cursor: Cursor, token: Token) -> sp.Expr | None:
    """f(u), f'(1) or f^(1,0)(u, v). None where the name is a parameter, perhaps before a bracket."""
    name, scope = token.text, cursor.scope
    orders, index = _law_orders(cursor)
    group = at(cursor.tokens, index)
    if not group.is_bracket("(", "["):
        return None
    parts = split(group.inner, ",")
    may_be_product = len(parts) == 1 and not orders
    if name not in scope.laws:
        is_spaced_or_sum = group.is_sum or group.spaced
        if may_be_product and not _looks_applied(cursor, group) and scope.is_coefficient(name, is_spaced_or_sum):
            return None
        scope.refuse_unsupported_function(name)
    arguments = [cursor.contents(group, part) for part in parts]
    are_bare = all(isinstance(a, Jet | PointValue) for a in arguments) and len(set(arguments)) == len(arguments)
    are_constant = not any(argument.has(Jet, scope.x) for argument in arguments)
    is_law = (are_bare or are_constant) if name in scope.laws else (are_bare and not scope.is_coefficient(name))
    if is_law:
        cursor.index = index + 1
        return scope.law(name, arguments, orders)
    if may_be_product and scope.is_coefficient(name) and (group.spaced or not arguments[0].is_Symbol):
        return None
    are_points = are_constant and not any(argument.has(PointValue) for argument in arguments)
    if are_points and cursor.context is Context.POINTS and not scope.is_coefficient(name):
        raise _not_an_unknown(cursor, name)
    typed = cursor.source.of(group)
    raise cursor.source.error(
        token.start,
        f"this can be read as {name}*{typed} or as a function {name} of {typed}. Write * for the product. An "
        "unspecified function is an unlisted name applied to bare unknowns, as in f(u); write any other one out.",
    )


def _looks_applied(cursor: Cursor, group: Token) -> bool:
    """Whether a bracket holds just one name, or an unknown with its primes and argument."""
    first, scope = at(group.inner, 0), cursor.scope
    if first.text in (scope.variable, *scope.unknowns):
        return all(token.kind in ("prime", "group") for token in group.inner[1:])
    return group.is_plain_argument and first.kind == "name" and not group.spaced


def _law_orders(cursor: Cursor) -> tuple[tuple[int, ...], int]:
    """The orders of f'' or f^(1,0), and the index after them."""
    if cursor.next.kind == "prime":
        return (cursor.next.order,), cursor.index + 1
    orders = joined(cursor.after.inner)
    if cursor.next.is_sign("^") and re.fullmatch(r"\d{1,3}(,\d{1,3})+", orders):
        return tuple(map(int, orders.split(","))), cursor.index + 2
    return (), cursor.index
