"""Results as plain text, where they are short enough to read."""

from collections.abc import Sequence

import sympy as sp

from adomian.algebra.ring import Element
from adomian.algebra.terms import Term, compact
from adomian.decomposition.recursion import Decomposition
from adomian.printing import as_text

_MOST_COEFFICIENTS = 16
_LONGEST = 400  # characters


def summary(decomposition: Decomposition) -> list[str]:
    """The problem as it was understood, how the scheme departs from the usual one, and the short results."""
    problem, count, x = decomposition.problem, decomposition.order + 1, decomposition.problem.variable
    left, right = (end if end is None else as_text(end) for end in problem.interval)
    lines = [*map(as_text, problem.equations), ", ".join(map(as_text, problem.conditions))]
    lines.append(
        f"{x} from {left}"
        + (f" to {right}" if right else "")
        + f"; parameters: {', '.join(problem.parameters) or 'none'}"
    )
    lines += [f"with {name} = {as_text(value)}" for name, value in problem.fixed.items()]
    lines += [f"assuming {as_text(positive)} > 0" for positive in decomposition.assumptions]
    lines += [
        f"{as_text(spread.part)} is expanded about {as_text(spread.argument)} = {as_text(spread.centre)}"
        for spread in decomposition.scheme.spreads
    ]
    for name, series in decomposition.components.items():
        lines += ["", *series_lines(name, series[:count], x)]
    for name, quantity in decomposition.quantities.items():
        if not quantity.terms:
            lines += ["", f"{name} = {as_text(quantity.formula)}"]
        for part, series in quantity.sums.items():
            lines += ["", *series_lines(name if quantity.terms else part.name, series[:count], x)]
    lines += [f"where {line}" for line in law_lines(decomposition)]
    return [line and f"  {line}" for line in lines]


def law_lines(decomposition: Decomposition) -> list[str]:
    return [f"{named.name}({named.jet}) = {as_text(named.law.expr)}" for named in decomposition.scheme.named_laws]


def series_lines(name: str, series: Sequence[Element], x: sp.Symbol) -> list[str]:
    """`name = ...`, one term to a line. A long series is cut short, and says so."""
    terms = [element for element in series if element]
    lines: list[str] = []
    for element in terms:
        text = term_text(compact(element), x) if len(element.polynomial) <= _MOST_COEFFICIENTS else None
        if text is None or (lines and sum(map(len, lines)) + len(text) > _LONGEST):
            left = len(terms) - len(lines)
            lines.append(f"... ({left} {'more ' * bool(lines)}term{'s' * (left > 1)}, too long to show)")
            break
        lines.append(text)
    first, *others = lines or ["0"]
    signed = (f"- {line[1:]}" if line.startswith("-") else f"+ {line}" for line in others)
    return [f"{name} = {first}", *(" " * (len(name) + 1) + line for line in signed)]


def term_text(term: Term, x: sp.Symbol) -> str:
    """sign, numerator, the body in rising powers of x, and then the denominator."""
    summands = [as_text(term.coefficient(shape) * shape.at(x)) for shape in term.groups]
    if term.size == 1:
        return as_text(term.as_expression(x))
    if [summand.startswith("-") for summand in summands] == [True, False]:
        summands.reverse()  # x^2 - 1
    body = " + ".join(summands).replace("+ -", "- ")
    above = [sp.Integer(abs(term.scale.p)), *(base**power for base, power in term.factors if power > 0)]
    below = [sp.Integer(term.scale.q), *(base**-power for base, power in term.factors if power < 0)]
    above, below = ([_as_factor(factor) for factor in side if factor != 1] for side in (above, below))
    denominator = "*".join(below) if len(below) == 1 else f"({'*'.join(below)})"
    return "-" * bool(term.scale < 0) + "*".join([*above, f"({body})"]) + (f"/{denominator}" if below else "")


def _as_factor(factor: sp.Expr) -> str:
    text = as_text(factor)
    return f"({text})" if factor.is_Add or factor.is_Mul or "/" in text else text
