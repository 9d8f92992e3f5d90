"""Results as plain text, where they are short enough to read."""

from collections.abc import Callable, Sequence
from functools import partial

import sympy as sp

from adomian.algebra.ring import Element
from adomian.algebra.special import NamedFunction, for_reading
from adomian.algebra.terms import Term, compact
from adomian.decomposition.hyperbolic import readable
from adomian.decomposition.method import SchemeName
from adomian.decomposition.record import Decomposition
from adomian.printing import as_text

_MOST_COEFFICIENTS = 16  # of a term that is shown
_MOST_COEFFICIENTS_TO_REARRANGE = 100  # in exponentials; the hyperbolic form is several times shorter
_LONGEST = 400  # characters of one series


def method_text(derived: Decomposition) -> str:
    """Such as: shifted Adomian series of order 4, with control h = -0.8."""
    method = derived.method
    text = f"{'Shifted Adomian' if method.scheme is SchemeName.SHIFTED else 'Adomian'} series of order {derived.order}"
    if method.control is not None:
        text += f", with control h = {_decimal_text(method.control)}"
    if derived.pade is not None:
        text += f", summed as the Pade approximant [{derived.pade[0]}/{derived.pade[1]}] in the marker"
    return text


def _decimal_text(constant: sp.Expr) -> str:
    """A decimal where a short one is exact."""
    is_short_decimal = constant.is_Rational and sp.Rational(f"{float(constant):g}") == constant
    return f"{float(constant):g}" if is_short_decimal else as_text(constant)


def summary(derived: Decomposition) -> list[str]:
    """How the scheme departs from the usual one, and the short results."""
    count, x = derived.order + 1, derived.problem.variable
    lines = [f"assuming {as_text(positive)} > 0" for positive in derived.assumptions]
    if derived.method.scheme is SchemeName.SHIFTED:
        system = derived.scheme.system
        lines += [f"L {name} = {as_text(system.left_side(name))}" for name in system.operators]
    lines += [f"{symbol} = {as_text(for_reading(meaning))}" for symbol, meaning in derived.abbreviations.items()]
    lines += [
        f"{each.name} = {as_text(for_reading(each))}" for each in derived.ring.atoms if isinstance(each, NamedFunction)
    ]
    lines += [
        f"{as_text(point.part)} is expanded about {as_text(point.argument)} = {as_text(point.centre)}"
        for point in derived.scheme.expansion_points
    ]
    if derived.pade is not None:
        lines += ["", "The terms that the approximant sums:"]
    arranged = partial(readable, derived)
    for name, series in derived.components.items():
        lines += ["", *series_lines(name, series[:count], x, arranged)]
    for name, quantity in derived.quantities.items():
        if not quantity.terms:
            lines += ["", f"{name} = {as_text(quantity.formula)}"]
        for part, series in quantity.sums.items():
            lines += ["", *series_lines(name if quantity.terms else part.name, series[:count], x, arranged)]
    return lines + [f"where {line}" for line in law_lines(derived)]


def law_lines(derived: Decomposition) -> list[str]:
    return [f"{as_text(named.call)} = {as_text(named.law.expr)}" for named in derived.scheme.named_laws]


def series_lines(
    name: str, series: Sequence[Element], x: sp.Symbol, arranged: Callable[[Element], Term] = compact
) -> list[str]:
    """`name = ...`, one term to a line. A long series is cut short, and says so."""
    terms = [element for element in series if element]
    lines: list[str] = []
    for element in terms:
        term = arranged(element) if len(element.polynomial) <= _MOST_COEFFICIENTS_TO_REARRANGE else None
        text = term_text(term, x) if term is not None and term.size <= _MOST_COEFFICIENTS else None
        if text is None or (lines and sum(map(len, lines)) + len(text) > _LONGEST):
            lines.append(_omission(len(terms) - len(lines), follows_others=bool(lines)))
            break
        lines.append(text)
    first, *others = lines or ["0"]
    signed = (f"- {line[1:]}" if line.startswith("-") else f"+ {line}" for line in others)
    return [f"{name} = {first}", *(" " * (len(name) + 1) + line for line in signed)]


def _omission(count: int, follows_others: bool) -> str:
    noun = "term" if count == 1 else "terms"
    return f"... ({count} {'more ' if follows_others else ''}{noun}, too long to show)"


def term_text(term: Term, x: sp.Symbol) -> str:
    """The sign, the numerator, the body in rising powers of x, and then the denominator."""
    if term.size == 1:
        return as_text(term.as_expression(x))
    summands = [as_text(term.coefficient(shape) * shape.at(x)) for shape in term.groups]
    if [summand.startswith("-") for summand in summands] == [True, False]:
        summands.reverse()  # x^2 - 1
    body = " + ".join(summands).replace("+ -", "- ")
    above = [sp.Integer(abs(term.scale.p)), *(base**power for base, power in term.factors if power > 0)]
    below = [sp.Integer(term.scale.q), *(base**-power for base, power in term.factors if power < 0)]
    above, below = ([_as_factor(factor) for factor in side if factor != 1] for side in (above, below))
    text = "*".join([*above, f"({body})"])
    if len(below) == 1:
        text += f"/{below[0]}"
    elif below:
        text += f"/({'*'.join(below)})"
    return f"-{text}" if term.scale < 0 else text


def _as_factor(factor: sp.Expr) -> str:
    text = as_text(factor)
    is_fraction = "/" in text and not factor.as_base_exp()[0].is_Function
    return f"({text})" if factor.is_Add or factor.is_Mul or is_fraction else text
