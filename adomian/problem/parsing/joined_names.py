"""Where one name ends and the next begins: Ku may be K*u, xe^x is x*e^x, and K[r] is one name."""

import re
from dataclasses import replace

from adomian.errors import AdomianError
from adomian.expressions.names import GREEK, INFINITIES
from adomian.problem.parsing.arithmetic import FUNCTIONS
from adomian.problem.parsing.cursor import Context, Cursor
from adomian.problem.parsing.dialects.maple import indexed_name
from adomian.problem.parsing.refusals import SECOND_VARIABLE, UNSUPPORTED
from adomian.problem.parsing.scope import SHORT_NAME, Scope, is_usual
from adomian.problem.parsing.tokens import Token, at, joined, names_in

_GROUPS_IN_E = ("Pe", "Re", "Le")  # Pe^-1 is no exponential


def isolate_next_name(cursor: Cursor) -> None:
    """Make the next token exactly one name: Ku becomes two where it is surely a product, and ΔH becomes one."""
    if cursor.next.kind != "name":
        return
    _join_with_next(cursor)
    token, scope = cursor.next, cursor.scope
    if scope.function(token.text, cursor.after.kind == "group") or _join_with_index(cursor):
        return
    try:
        if _hides_no_unknown(cursor):
            return
        parts = _before_function(cursor) or parts_of_name(
            scope, token.text, is_primed=cursor.after.kind == "prime", has_stars="*" in cursor.source.text
        )
    except AdomianError as error:
        raise cursor.source.error(token.start, str(error)) from None
    if len(parts) > 1:
        _refuse_matlabs_slope(cursor, parts)
        names, start = [], token.start
        for part in parts:
            names.append(Token("name", part, start, start + len(part), token.spaced and start == token.start))
            start += len(part)
        cursor.replace_next(1, names)


def _refuse_matlabs_slope(cursor: Cursor, parts: list[str]) -> None:
    """Du(0), or Du beside D2u, where D is a parameter too."""
    if len(parts) != 2 or parts[0] != "D" or parts[1] not in cursor.scope.unknowns or cursor.after.kind == "prime":
        return
    if cursor.context is Context.POINTS or f"D2{parts[1]}" in cursor.scope.derivatives:
        raise cursor.source.ambiguous(cursor.next, f"{parts[1]}'", f"D*{parts[1]}")


def _join_with_next(cursor: Cursor) -> None:
    token, after, scope = cursor.next, cursor.after, cursor.scope
    if after.kind != "name" or after.spaced or (scope.knows(token.text) and scope.knows(after.text)):
        return
    if scope.knows(token.text + after.text) or (token.text == "Delta" and not scope.knows("Delta")):
        cursor.replace_next(2, [replace(token, text=token.text + after.text, end=after.end)])


def _join_with_index(cursor: Cursor) -> bool:
    """Make Maple's K[r] one name. In Mathematica's u[0] and f[u] the bracket holds an argument."""
    token, index, scope = cursor.next, cursor.after, cursor.scope
    name = indexed_name(token, index)
    if name is None:
        return False
    if not scope.knows(name) and _is_argument(cursor, name):
        return False
    cursor.replace_next(2, [replace(token, text=name, end=index.end)])
    scope.standalone.add(name)
    return True


def _is_argument(cursor: Cursor, indexed: str) -> bool:
    """Whether the square bracket after the next name holds an argument. If not, the two are the name `indexed`."""
    name, bracket, scope = cursor.next.text, cursor.after, cursor.scope
    if names_in(bracket.inner) & {scope.variable, *scope.unknowns}:
        return True
    if name not in scope.unknowns or not re.search(rf"\b{name}'*\(|\({name}\)", cursor.source.text):
        return name in (*scope.unknowns, *scope.derivatives, *scope.laws) or bool(UNSUPPORTED.fullmatch(name))
    # Beside T(x), Maple's T[wall] is a name. With a number it is too close to Mathematica's T[0].
    if not names_in(bracket.inner):
        raise cursor.source.ambiguous(cursor.next, f"{name}({joined(bracket.inner)})", f"a parameter {indexed}")
    return False


def _hides_no_unknown(cursor: Cursor) -> bool:
    """Whether the place of a name shows that it is one parameter: the Cs of C(1) = Cs, or the Nu of Nu*u."""
    name, factor, scope = cursor.next.text, at(cursor.tokens, cursor.index + 2).text, cursor.scope
    if scope.listed is not None:
        return False
    if cursor.context is Context.POINTS:
        return cursor.after.kind not in ("group", "prime")
    return cursor.after.is_sign("*") and factor in scope.unknowns and name[1:] == factor and name[0].isupper()


def _before_function(cursor: Cursor) -> list[str]:
    """The factors of xe^x, kexp(u) or kf(u), where the name ends in a function. Empty for any other name."""
    name, scope = cursor.next.text, cursor.scope
    if scope.knows(name) or name in GREEK or UNSUPPORTED.fullmatch(name):
        return []
    for ending in sorted(_possible_functions(cursor), key=len, reverse=True):
        head = name.removesuffix(ending)
        if head in ("", name):
            continue
        is_law = ending in ("f", "g")
        if scope.knows(head) and not is_law:
            return [head, ending]
        if scope.knows(head) or (scope.listed is None and not is_law and (ending == "e" or is_usual(head))):
            raise AdomianError(f"{name} can be read as {head}*{ending} or as one name. Write *, or rename it.")
    return []


def _possible_functions(cursor: Cursor) -> list[str]:
    """The functions that the next name could end in, given what follows it."""
    exponent, scope = at(cursor.tokens, cursor.index + 2), cursor.scope
    if cursor.after.kind == "group":
        return [*FUNCTIONS, "f", "g"]
    if not cursor.after.is_sign("^") or exponent.kind == "number":
        return []
    varies = any(name.endswith((scope.x.name, *scope.unknowns)) for name in names_in([exponent]))
    return ["e"] if varies or (exponent.is_sign("-") and cursor.next.text not in _GROUPS_IN_E) else []


def parts_of_name(scope: Scope, name: str, is_primed: bool = False, has_stars: bool = True) -> list[str]:
    """The names that are run together in `name`. Raises where it may as well be one name.

    In a formula that `has_stars`, with its products written out, only a name that hides an unknown is suspect.
    """
    if scope.knows(name) or (name in GREEK and name != "Pi") or name in INFINITIES:
        return [name]
    _refuse_lost_notation(scope, name)
    if scope.listed is not None:
        ways = scope.spellings(name)
        return ways[0] if len(ways) == 1 and {scope.variable, *scope.unknowns} & set(ways[0]) else [name]
    parts = _suspected_product(scope, name, has_stars)
    if not parts:
        return [name]
    if is_primed and len(parts) == 2 and parts[1] in scope.unknowns:
        return parts
    product = f"{parts[0]}({parts[1]})" if parts[0] in FUNCTIONS else "*".join(parts)
    raise AdomianError(
        f"{name} can be read as {product} or as one parameter. Write {product}, or list {name} under [parameters]."
    )


def _refuse_lost_notation(scope: Scope, name: str) -> None:
    """Names that are what remains of some notation, such as dx, u_xx and Δu."""
    x = scope.variable
    if x and re.fullmatch(rf"d{x}\d?", name):
        raise AdomianError(f"{name} stands outside a derivative. Write du/{name}, or d/{name}(...) with brackets.")
    if name == "Pi" and scope.listed is None:
        raise AdomianError("Pi can be read as the constant or as a parameter. Write pi, or list Pi as a parameter.")
    for unknown in scope.unknowns:
        if x and re.fullmatch(rf"{unknown}_*({x})+|d\d?{unknown}(d{x}\d?)?", name):
            raise AdomianError(
                f"{name} can be read as a derivative of {unknown}, a product or a parameter. "
                f"Write {unknown}' or use *, or list {name} under [parameters]."
            )
        if re.fullmatch(rf"{unknown}_(t+|xx|yy|zz|rr)", name):
            raise AdomianError(f"{name} reads as a derivative, and {SECOND_VARIABLE} If it is a parameter, list it.")
        if name == f"Delta{unknown}":
            raise AdomianError(f"{name} reads as a Laplacian. Write it out, as in {unknown}'' + 2/x*{unknown}'.")


def _suspected_product(scope: Scope, name: str, has_stars: bool) -> list[str]:
    if name == "max" or name.partition("_")[2] in GREEK or name.startswith("Delta"):
        return []
    pieces = {name[start:end] for end in range(len(name) + 1) for start in range(end)} - {name}
    other_names = "".join(f"{other}|" for other in sorted(pieces & scope.standalone))
    for varying in (*scope.unknowns, scope.variable):
        if varying is None or varying not in pieces:
            continue
        if name in (f"{varying}2", f"{varying}3"):  # a superscript lost in copying
            return [varying] * int(name[-1])
        subscript = r"(?:_?\d+|_[A-Za-z]|_?max)?" if varying in scope.unknowns else r"(?:_?\d+)?"
        patterns = [
            rf"({'|'.join(FUNCTIONS)})({varying})",  # sinhu
            rf"({other_names}{SHORT_NAME}{subscript})({other_names}{SHORT_NAME})??({varying})",  # K_Mu, abx
            rf"({varying})({'' if has_stars else other_names}{'|'.join(sorted(GREEK))})",  # ualpha
        ]
        for pattern in patterns:
            if match := re.fullmatch(pattern, name):
                return [part for part in match.groups() if part]
    if not has_stars:
        for cut in range(1, len(name)):
            if all(half in scope.standalone or half in GREEK for half in (name[:cut], name[cut:])):
                return [name[:cut], name[cut:]]
    return []
