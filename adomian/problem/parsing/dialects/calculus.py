"""The calls that Maple, MATLAB, Chebfun, Mathematica and SymPy share: diff, subs, limit and int."""

import re
from collections.abc import Collection, Sequence

from adomian.problem.parsing.dialects.rewriting import Rewriter, Rewritten, unwrapped
from adomian.problem.parsing.refusals import INTEGRAL_FORM, SECOND_VARIABLE
from adomian.problem.parsing.tokens import Source, Token, at, joined, split

_DERIVATIVES = ("diff", "Diff", "Derivative")
_EVALUATIONS = ("subs", "Subs", "eval", "Eval", "feval", "limit", "Limit")
_INTEGRALS = ("int", "Int", "integrate", "Integrate", "NIntegrate", "integral", "Integral", "vpaintegral")
_LABEL = re.compile(r"(?i:eqn?s?|equation|odes?|deq|de|bcs?|ics?|conds?)_?\d*")


def is_program_text(source: Source) -> bool:
    """Whether derivatives are written as calls. In those programs an expression alone is an equation, equal to 0."""
    return re.search(r"\b(?:[dD]iff|Derivative)\(|\bD@@", source.text) is not None


def without_label(tokens: Sequence[Token], source: Source, declared: Collection[str]) -> Sequence[Token]:
    """What follows Maple's `ode :=`, or MATLAB's `eqn =`."""
    name, sign, rest = at(tokens, 0), at(tokens, 1), tokens[2:]
    if name.kind != "name" or name.text in declared:
        return tokens
    if sign.is_sign(":="):
        return rest
    is_compared = any(source.of(token) == "==" for token in unwrapped(rest))
    if source.of(sign) == "=" and (is_compared or (_LABEL.fullmatch(name.text) and is_program_text(source))):
        return rest
    return tokens


def derivative(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """diff(u, x, 2), diff(u(x), x$2), diff(u, x, x), diff(u, 2), D[u[x], {x, 2}] and Derivative(u, (x, 2))."""
    name, group = tokens[index], at(tokens, index + 1)
    operand, *others = split(group.inner, ",")
    if name.is_name("D", "Dt"):  # Mathematica's, but not Maple's D[1, 1] or a diffusivity D(u, v)
        is_call = group.is_bracket("[") and bool(others) and not joined(operand).isdigit()
    else:
        is_call = name.is_name(*_DERIVATIVES) and group.kind == "group"
    if not operand or not is_call:
        return None
    primed = rewriter.primed(operand, _prime(rewriter, others, group))
    return Rewritten([Token("group", "(", name.start, group.end, inner=tuple(primed))], index + 2)


def _prime(rewriter: Rewriter, arguments: Sequence[Sequence[Token]], group: Token) -> Token:
    """The prime that the arguments after the first one describe."""
    texts = [joined(unwrapped(argument)) for argument in arguments]
    if len(texts) == 2 and texts[0].isdigit():  # MATLAB's diff(u, 2, x)
        texts.reverse()
    # Maple lists [x, x], and prints x$2 as `$`(x, 2).
    words = re.sub(r"\$\((\w+),(\w+)\)", r"\1,\2", ",".join(texts)).replace("$", ",").split(",")
    variable, orders = "", []
    follows_variable = False
    for word in filter(None, words):
        is_variable = word.isidentifier() and not (variable not in ("", word) and word in rewriter.declared)
        if is_variable and variable not in ("", word):
            raise rewriter.source.error(group.start, SECOND_VARIABLE)
        if is_variable:
            variable = word
            orders.append(1)
        elif follows_variable:
            orders[-1] = rewriter.prime(word, "", group).order
        elif orders:
            raise rewriter.source.error(group.start, "these arguments give no order. Write diff(u, x, 2).")
        else:
            orders.append(rewriter.prime(word, "", group).order)
        follows_variable = is_variable
    return rewriter.prime(str(sum(orders) or 1), variable, group)


def evaluation(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """subs(u, x, 0), subs(x = 0, u), eval(u, x = 0), feval(u, 0) and limit(u, x = infinity)."""
    arguments = rewriter.arguments(tokens, index, *_EVALUATIONS)
    if arguments is None or len(arguments) not in (2, 3):
        return None
    if at(unwrapped(arguments[0]), 1).is_sign("="):  # Maple's subs has the point first
        arguments.reverse()
    name, (operand, *place) = tokens[index], arguments
    parts = [part for argument in place for part in split(unwrapped(argument), "=", ":")]
    if len(parts) == 1:
        return Rewritten([rewriter.at_point(operand, parts[0], name)], index + 2)
    if len(parts) != 2 or len(parts[0]) != 1:
        message = f"{name.text} is supported only for a value at one point, as in subs(diff(u, x), x, 0)."
        raise rewriter.source.error(name.start, message)
    return Rewritten([rewriter.at_point(operand, [*parts[0], name.becomes("sign", "="), *parts[1]], name)], index + 2)


def integral(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """int(u, x = 0..1), int(u, x, 0, 1), int(u, 0, 1), int(u, [0, 1]) and Integrate[u[x], {x, 0, 1}]."""
    arguments = rewriter.arguments(tokens, index, *_INTEGRALS)
    if arguments is None:
        return None
    name, (integrand, *others) = tokens[index], arguments
    parts = [part for argument in others for part in split(unwrapped(argument), ",", "=", "..")]
    has_variable = len(parts) == 3 and len(parts[0]) == 1 and parts[0][0].kind == "name"
    has_one_limit = len(parts) == 2 and len(others) == 1 and at(others[0], 1).is_sign("=")
    if has_one_limit or not (has_variable or len(parts) == 2):
        raise rewriter.source.error(name.start, INTEGRAL_FORM)
    variable = parts[0][0].text if has_variable else ""
    return Rewritten([rewriter.integral(variable, [integrand, *parts[-2:]], name)], index + 2)
