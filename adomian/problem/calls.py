"""Read a name with what follows it. name(...) may be a function, an unknown at a point, a rate law or a product."""

from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.expressions.names import GREEK, suggestion
from adomian.problem.arithmetic import DEEP_CALLS, FUNCTIONS, MAX_CALLS, multiply, power
from adomian.problem.derivatives import SECOND_VARIABLE
from adomian.problem.scope import UNSUPPORTED, is_usual
from adomian.problem.tokens import Token, at, levels, split

if TYPE_CHECKING:
    from adomian.problem.parser import Parser


def separate_names(parser: "Parser") -> None:
    """Make the next token exactly one name: Ku becomes two where it is surely a product, and ΔH becomes one."""
    token, after, scope, index = parser.next, parser.after, parser.scope, parser.index
    if token.kind != "name":
        return
    joined = after.kind == "name" and not after.spaced and not (scope.knows(token.text) and scope.knows(after.text))
    if joined and (scope.knows(token.text + after.text) or (token.text == "Delta" and not scope.knows("Delta"))):
        token = replace(token, text=token.text + after.text, end=after.end)
        parser.tokens[index : index + 2] = [token]
    if scope.function(token.text, parser.after.kind == "group"):
        return
    try:
        primed, starred = parser.after.kind == "prime", "*" in parser.source.text
        parts = [token.text] if _is_one_name(parser) else _before_function(parser)
        parts = parts or scope.factors(token.text, primed, starred)
    except AdomianError as error:
        raise parser.source.error(token.start, str(error)) from None
    if len(parts) > 1:
        starts = [token.start + len("".join(parts[:count])) for count in range(len(parts))]
        parser.tokens[index : index + 1] = [
            Token("name", part, start, start + len(part), token.spaced and start == token.start)
            for part, start in zip(parts, starts, strict=True)
        ]


def _before_function(parser: "Parser") -> list[str]:
    """The factors of xe^x, kexp(u) or kf(u), where the name ends in a function. Empty for any other name."""
    name, scope, exponent = parser.next.text, parser.scope, at(parser.tokens, parser.index + 2)
    endings = [*FUNCTIONS, *"fg"] if parser.after.kind == "group" else []
    if parser.after.is_sign("^") and exponent.kind != "number":
        names = {token.text for level in levels([exponent]) for token in level if token.kind == "name"}
        moves = any(other.endswith((scope.x.name, *scope.unknowns)) for other in names)
        endings = ["e"] * (moves or (exponent.is_sign("-") and name not in ("Pe", "Re", "Le")))
    if scope.knows(name) or name in GREEK or UNSUPPORTED.fullmatch(name):
        return []
    for ending in sorted(endings, key=len, reverse=True):
        if name.endswith(ending) and (head := name.removesuffix(ending)):
            if scope.knows(head) and ending not in "fg":
                return [head, ending]
            if scope.knows(head) or (scope.listed is None and ending not in "fg" and (ending == "e" or is_usual(head))):
                raise AdomianError(f"{name} can be read as {head}*{ending} or as one name. Write *, or rename it.")
    return []


def _is_one_name(parser: "Parser") -> bool:
    """Whether the place of a name shows that it hides no unknown: the Cs of C(1) = Cs, or the Nu of Nu*u."""
    name, factor = parser.next.text, at(parser.tokens, parser.index + 2).text
    if parser.context == "points":
        return parser.after.kind not in ("group", "prime") and parser.scope.listed is None
    multiplies = parser.after.is_sign("*") and factor in parser.scope.unknowns and name.endswith(factor)
    return multiplies and len(name) == len(factor) + 1 and parser.scope.listed is None and name[0].isupper()


def read_name(parser: "Parser") -> sp.Expr:
    token, scope = parser.take(), parser.scope
    name = token.text
    if function := scope.function(name, parser.next.kind == "group" or parser.next.is_sign("^")):
        if parser.calls == MAX_CALLS:  # refused on the way in, before SymPy labours over the innermost ones
            raise AdomianError(DEEP_CALLS)
        parser.calls += 1
        value = _function(parser, function)
        parser.calls -= 1
        return value
    if name in scope.unknowns or name in scope.derivatives:
        jet = scope.derivatives.get(name) or Jet.of(name)
        while parser.next.kind == "prime":
            jet = scope.derivative(jet, parser.order())
        return applied_unknown(parser, jet) if parser.next.kind == "group" else jet
    if name == "e" and parser.next.is_sign("^", "**") and not scope.knows("e"):
        if "e" in scope.standalone:
            raise parser.ambiguous(token, "exp(...)", "a power of a parameter e, once that is listed")
        return sp.E
    if (law := _law(parser, token)) is not None:
        return law
    if parser.next.kind == "prime":
        raise _not_an_unknown(parser, name)
    return scope.symbol(name)


def _not_an_unknown(parser: "Parser", name: str) -> AdomianError:
    unknowns = parser.scope.unknowns
    return AdomianError(
        f"{name} stands as an unknown here, but the unknowns are: {', '.join(unknowns) or 'none'}."
        f"{suggestion(name, unknowns)} For a product, write *."
    )


def _function(parser: "Parser", name: str) -> sp.Expr:
    start = parser.index - 1
    exponent = parser.exponent() if parser.next.is_sign("^", "**") else sp.S.One
    if exponent == -1:
        raise parser.ambiguous(parser.last, f"the inverse function of {name}", f"1/{name}(...)")
    if parser.next.kind == "group":
        if len(split(parser.next.inner, ",")) > 1:
            raise AdomianError(f"{name} takes one argument. Decimals take a point, and log(u)/log(b) has base b.")
        argument = parser.within(parser.take()).value()
    elif parser.at_operand:
        argument = _bare_argument(parser, name, start)
    else:
        raise AdomianError(f"{name} is a function, so it needs an argument, as in {name}(u).")
    return power(FUNCTIONS[name](argument), exponent)


def _bare_argument(parser: "Parser", name: str, start: int) -> sp.Expr:
    """The x of sin x, or the 2 pi x of sin 2 pi x."""

    def goes_on() -> bool:
        return parser.at_operand and not parser.scope.function(parser.next.text, bracketed=True)

    first, factors = parser.index, parser.power()
    takes_multiples = not name.startswith(("l", "sqrt", "cbrt"))  # ln 2 u may well be ln(2)*u
    while takes_multiples and all(f.is_number for f in factors) and goes_on() and parser.next.kind == "name":
        factors += parser.power()
    if goes_on() or parser.next.is_sign("/"):
        head, inner = parser.typed(start, first), parser.typed(first)
        raise parser.ambiguous(parser.next, f"{head}({inner}) and then the rest", f"{head}({inner} and the rest)")
    return multiply(factors)


def _is_sum(group: Token) -> bool:
    return any(token.is_sign("+", "-") for token in group.inner[1:])


def applied_unknown(parser: "Parser", jet: Jet, after_power: bool = False) -> sp.Expr:
    """u(x) is u, u(1) is a point value, and in u(1 - u) the bracket is left to be read as a factor."""
    group, scope, context = parser.next, parser.scope, parser.context
    names = {token.text for level in levels(group.inner) for token in level if token.kind == "name"}
    if len(group.inner) == 1 and names == {scope.variable} and group.text != "{":
        parser.take()
        return jet
    if len(split(group.inner, ",")) > 1 and names:
        raise parser.source.error(group.start, SECOND_VARIABLE)
    if names & {*scope.unknowns, *scope.derivatives} or any(scope.hides_unknown(name) for name in names):
        return jet
    if context != "points" and (group.text == "{" or (_is_sum(group) and (group.spaced or after_power))):
        return jet
    point, typed = parser.point(group), parser.source.of(group)
    if context == "bare" or point.has(scope.x) or (context == "placed" and _is_sum(group)):
        raise parser.source.error(
            group.start,
            f"this can be read as {jet}*{typed} or as the value of {jet} at {typed}. Write * for the product. "
            f"Values at other points than {scope.variable or 'the variable'} belong in conditions and quantities.",
        )
    parser.take()
    if parser.next.kind == "prime":
        raise AdomianError(f"the prime stands after the point. Write {jet}'{typed}.")
    return scope.evaluated_at(jet, point)


def _law_orders(parser: "Parser") -> tuple[tuple[int, ...], int]:
    """The orders of f'' or f^(1,0), and the index after them."""
    if parser.next.kind == "prime":
        return (parser.next.order,), parser.index + 1
    parts = split(parser.after.inner, ",") if parser.next.is_sign("^") else []
    if len(parts) > 1 and all(len(part) == 1 and part[0].text.isdigit() and len(part[0].text) < 4 for part in parts):
        return tuple(int(part[0].text) for part in parts), parser.index + 2
    return (), parser.index


def _law(parser: "Parser", token: Token) -> sp.Expr | None:
    """f(u), f'(1) or f^(1,0)(u, v). None where the name is a parameter, perhaps before a bracket."""
    name, scope = token.text, parser.scope
    orders, index = _law_orders(parser)
    group = at(parser.tokens, index)
    if group.kind != "group" or group.text == "{":
        return None
    parts = split(group.inner, ",")
    single = len(parts) == 1 and not orders
    looks_applied = at(group.inner, 0).text in (scope.variable, *scope.unknowns) and all(
        part.kind in ("prime", "group") for part in group.inner[1:]
    )
    if name not in scope.laws:
        if single and not looks_applied and scope.is_coefficient(name, _is_sum(group) or group.spaced):
            return None
        scope.refuse_unsupported_function(name)
    arguments = [parser.within(group, part).value() for part in parts]
    bare = all(isinstance(a, Jet | PointValue) for a in arguments) and len(set(arguments)) == len(arguments)
    constant = not any(argument.has(Jet, scope.x) for argument in arguments)
    if (bare or constant) if name in scope.laws else (bare and not scope.is_coefficient(name)):
        parser.index = index + 1
        return scope.law(name, arguments, orders)
    if single and scope.is_coefficient(name) and (group.spaced or not arguments[0].is_Symbol):
        return None
    if constant and parser.context == "points" and not any(argument.has(PointValue) for argument in arguments):
        raise _not_an_unknown(parser, name)
    typed = parser.source.of(group)
    raise parser.source.error(
        token.start,
        f"this can be read as {name}*{typed} or as a function {name} of {typed}. Write * for the product. An "
        "unspecified function is an unlisted name applied to bare unknowns, as in f(u); write any other one out.",
    )
