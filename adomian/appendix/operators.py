"""How one equation is split into L u = g + N, and how L is inverted."""

from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from adomian.algebra.terms import Shape
from adomian.appendix.page import Page
from adomian.decomposition.operators.constant_coefficients import ConstantCoefficientOperator
from adomian.decomposition.operators.euler import EulerOperator
from adomian.decomposition.operators.singular_end import SingularEndOperator
from adomian.printing import as_latex, latex_name
from adomian.report.displays import Side, side
from adomian.report.pieces import FormulaPrinter, Pieces, raised, shape_latex

_POWER = sp.Symbol("_power")
_DISTANCE = sp.Symbol("_distance")


@dataclass(frozen=True)
class OperatorPart:
    unknown: str
    name: str
    split: str
    inverse: str  # as repeated integrals
    action: str  # of the inverse on a power, or on an exponential
    kernel: list[str]
    excluded: list[str]  # members of the kernel that are unbounded, at the centre or at infinity
    has_source: bool
    coupling: str  # the name of the part that is linear in other unknowns, if there is one
    is_exponential: bool
    inverted_with: list[str]  # unknowns that depend on this one in turn, so that they share one determinant
    distance: str  # the definition of the variable of the inverse, where that is the distance from a singular end


def operator_part(page: Page, unknown: str) -> OperatorPart:
    split, x = page.scheme.splits[unknown], page.problem.variable
    operator, distance = split.operator, ""
    block = next(block for block in page.scheme.system.blocks if unknown in block)
    others = [other for other in block if other != unknown]
    bounded = {member.shape for member in page.derived.kernel if member.unknown in block}
    kernel = {shape_latex(shape, x): shape in bounded for shape in operator.kernel}
    if others:
        inverse, action = "", ""
    elif isinstance(operator, ConstantCoefficientOperator):
        inverse, action = _exponential_inverse(page, unknown, operator)
    elif isinstance(operator, SingularEndOperator):
        sign = operator.basis.direction**operator.order
        inverse, action = _power_inverse(page, unknown, operator.in_distance, _DISTANCE, sign)
        distance = f"{page.letters.distance} = {as_latex(operator.basis.distance)}"
        kernel = {
            _printer(page).doprint(shape.at(_DISTANCE)): not shape.logs
            and Shape(factor=operator.basis.distance**shape.power) in bounded
            for shape in operator.in_distance.kernel
        }
    else:
        assert isinstance(operator, EulerOperator)
        inverse, action = _power_inverse(page, unknown, operator, x)
    return OperatorPart(
        unknown=latex_name(unknown),
        name=page.notation.of_unknown(page.letters.operator, unknown),
        split=_split(page, unknown),
        inverse=inverse,
        action=action,
        kernel=list(kernel),
        excluded=[member for member, is_bounded in kernel.items() if not is_bounded],
        has_source=split.source != 0,
        coupling=page.notation.of_unknown(page.letters.coupling, unknown) if split.coupling else "",
        is_exponential=isinstance(operator, ConstantCoefficientOperator),
        inverted_with=[page.notation.name(other) for other in others],
        distance=distance,
    )


def _printer(page: Page) -> FormulaPrinter:
    return FormulaPrinter({_POWER: page.letters.power, _DISTANCE: page.letters.distance})


def _split(page: Page, unknown: str) -> str:
    split, letters, printer = page.scheme.splits[unknown], page.letters, page.notation.printer()

    def definition(letter: str, value: sp.Expr, applied_to: str = "") -> list[str | Side]:
        return [f"{page.notation.of_unknown(letter, unknown)} {applied_to}".strip(), side(value, printer)]

    definitions = [definition(letters.operator, split.operator.left_side(unknown), latex_name(unknown))]
    if split.coupling:
        definitions.append(definition(letters.coupling, sp.Add(*(w * jet for jet, w in split.coupling.items()))))
    if split.source != 0:
        definitions.append(definition(letters.source, split.source))
    definitions.append(definition(letters.rate, split.rate))
    return page.displays.relations(f"split-{unknown}", definitions)


def _power_inverse(page: Page, unknown: str, operator: EulerOperator, x: sp.Symbol, sign: int = 1) -> tuple[str, str]:
    """(x d/dx - r)^-1 is x^r times the integral of x^(-r-1), and L^-1 is one such factor for each root."""
    roots = sorted(operator.roots, key=lambda root: (root.is_number, root.as_coeff_Add()[0]))
    powers = [roots[0], *(after - before - 1 for before, after in pairwise((*roots, len(roots))))]
    weights = [raised(_printer(page).doprint(x), sp.expand(power)) for power in powers]
    if sign < 0:
        weights[0] = f"-{weights[0]}"
    divisor = sp.Mul(*(_POWER + operator.order - root for root in roots))
    return _displays(page, unknown, x, weights, x**_POWER, sign * x ** (_POWER + operator.order) / divisor)


def _exponential_inverse(page: Page, unknown: str, operator: ConstantCoefficientOperator) -> tuple[str, str]:
    """(d/dx - r)^-1 is exp(r x) times the integral of exp(-r x), and L^-1 is one such factor for each root."""
    x = page.problem.variable
    roots = [root.rate + sp.I * root.frequency for root in operator.roots]
    rates = [after - before for before, after in pairwise((0, *roots, 0))]
    weights = ["" if rate == 0 else as_latex(sp.exp(rate * x)) for rate in rates]
    divisor = _POWER**operator.order + sp.Add(*(c * _POWER**k for k, c in enumerate(operator.coefficients)))
    return _displays(page, unknown, x, weights, sp.exp(_POWER * x), sp.exp(_POWER * x) / divisor)


def _displays(
    page: Page, unknown: str, x: sp.Symbol, weights: list[str], function: sp.Expr, inverted: sp.Expr
) -> tuple[str, str]:
    """The inverse as integrals with `weights` between them, and what it makes of one function."""
    name = page.notation.of_unknown(page.letters.operator, unknown)
    printer = _printer(page)
    *outer, innermost = weights
    differentials = rf" \, \mathrm{{d}}{printer.doprint(x)}" * len(outer)
    integrals: Pieces = [*(rf"{weight} \int".strip() for weight in outer), rf"{innermost} \, (\cdot){differentials}"]
    return (
        page.displays.equation(f"inverse-{unknown}", rf"{name}^{{-1}}(\cdot)", lambda _room: integrals, end=","),
        page.displays.equation(
            f"action-{unknown}", f"{name}^{{-1}} {printer.doprint(function)}", side(inverted, printer)
        ),
    )
