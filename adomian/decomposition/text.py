"""Results as plain text, where they are short enough to read."""

from collections.abc import Callable, Sequence

import sympy as sp

from adomian.algebra.ring import Element
from adomian.algebra.special import NamedFunction, ScaledBessel, for_reading
from adomian.algebra.terms import Term, compact
from adomian.decomposition.curved.decimals import with_decimals
from adomian.decomposition.curved.scheme import CurvedScheme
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
    if method.control is not None and method.control.is_Symbol:
        text += f", with the control parameter {method.control}"
    elif method.control is not None:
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
    count, lines = derived.order + 1, _definitions(derived)
    if derived.pade is not None:
        lines += ["", "The terms that the approximant sums:"]
    for name, series in derived.components.items():
        lines += ["", *_readable_lines(derived, name, series[:count])]
    for name, quantity in derived.quantities.items():
        if not quantity.terms:
            lines += ["", f"{name} = {as_text(quantity.formula)}"]
        for part, series in quantity.sums.items():
            lines += ["", *_readable_lines(derived, name if quantity.terms else part.name, series[:count])]
    return lines + [f"where {line}" for line in law_lines(derived)]


def _definitions(derived: Decomposition) -> list[str]:
    lines = [f"assuming {as_text(positive)} > 0" for positive in derived.assumptions]
    if derived.method.scheme is SchemeName.SHIFTED:
        system, unknowns = derived.scheme.system, derived.problem.unknowns
        lines += [f"L {name} = {as_text(system.left_side(name))}" for name in system.operators if name in unknowns]
    lines += [f"{symbol} = {as_text(_unscaled(meaning))}" for symbol, meaning in derived.abbreviations.items()]
    functions = (atom for atom in derived.ring.atoms if isinstance(atom, NamedFunction))
    lines += [f"{as_text(function)} = {as_text(_unscaled(function.formula))}" for function in functions]
    lines += [
        f"{as_text(point.part)} is expanded about {as_text(point.argument)} = {as_text(point.centre)}"
        for point in derived.scheme.expansion_points
    ]
    if isinstance(derived.scheme, CurvedScheme) and derived.order > 0:
        lines.append("The terms after the first are fitted polynomials; the appendix gives their errors.")
    return lines


def _unscaled(formula: sp.Expr) -> sp.Expr:
    return for_reading(formula) if formula.has(ScaledBessel) else formula


def _readable_lines(derived: Decomposition, name: str, series: Sequence[Element]) -> list[str]:
    x, is_fitted = derived.problem.variable, isinstance(derived.scheme, CurvedScheme)

    def text_of(element: Element) -> str | None:
        if len(element.polynomial) > _MOST_COEFFICIENTS_TO_REARRANGE:
            return None
        term = readable(derived, element)
        if term.size > _MOST_COEFFICIENTS:
            return None
        return as_text(with_decimals(term, x)) if is_fitted else term_text(term, x)

    return _one_term_to_a_line(name, series, text_of)


def law_lines(derived: Decomposition) -> list[str]:
    return [f"{as_text(named.call)} = {as_text(named.law.expr)}" for named in derived.scheme.named_laws]


def series_lines(name: str, series: Sequence[Element], x: sp.Symbol) -> list[str]:
    """`name = ...`, with the terms as they stand."""

    def text_of(element: Element) -> str | None:
        return term_text(compact(element), x) if len(element.polynomial) <= _MOST_COEFFICIENTS else None

    return _one_term_to_a_line(name, series, text_of)


def _one_term_to_a_line(name: str, series: Sequence[Element], text_of: Callable[[Element], str | None]) -> list[str]:
    """A long series is cut short, and says so."""
    terms = [element for element in series if element]
    lines: list[str] = []
    for text in map(text_of, terms):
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
