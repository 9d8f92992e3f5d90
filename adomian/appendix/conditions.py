"""The conditions that each component meets.

With the usual start, u_0 meets the problem's conditions and every later component their homogeneous form. With any
other, u_1 makes up what u_0 misses. A nonlinear condition is linearised about u_0.
"""

import sympy as sp

from adomian.appendix.notation import component_symbol
from adomian.appendix.page import Page
from adomian.decomposition import Start
from adomian.problem import DefiniteIntegral, Jet, PointValue, Relation
from adomian.report.displays import Side, sides


def starts_as_usual(page: Page) -> bool:
    return all(start is Start.USUAL for start in page.scheme.starts.values())


def first_conditions(page: Page) -> str:
    """Those on u_0 after the usual start, and otherwise those on u_1."""
    if starts_as_usual(page):
        printer, constants = page.notation.printer_for(0), page.notation.constants
        relations = [Relation(*(side.xreplace(constants) for side in each)) for each in page.problem.conditions]
    else:
        printer, relations = page.notation.printer_for(1), []
        for index, residual in enumerate(page.derived.first_residuals):
            left, sign = _linear_part(page, index)
            relations.append(Relation(left, -sign * page.expression(residual)))
    return page.displays.relations("first-conditions", [sides(relation, printer) for relation in relations])


def later_conditions(page: Page) -> str:
    n = page.letters.index
    relations: list[list[str | Side]] = []
    for index, is_linear in enumerate(page.derived.linear_conditions):
        left, sign = _linear_part(page, index)
        relation = sides(Relation(left, sp.S.Zero), page.notation.printer_for(n))
        if not is_linear:
            polynomial = f"{page.letters.boundary}_{{{index + 1},{n}}}"
            relation[1] = f"-{polynomial}" if sign > 0 else polynomial
        relations.append(relation)
    return page.displays.relations("later-conditions", relations)


def _linear_part(page: Page, index: int) -> tuple[sp.Expr, int]:
    """What one component adds to a condition, times the sign that keeps its terms from all being negative."""
    slopes = page.derived.condition_slopes[index]
    total = sp.Add(*(page.expression(slope) * _linearised(page, reading) for reading, slope in slopes.items()))
    sign = -1 if all(term.as_coeff_Mul()[0] < 0 for term in sp.Add.make_args(total)) else 1
    return sign * total, sign


def _linearised(page: Page, reading: sp.Expr) -> sp.Expr:
    if isinstance(reading, PointValue) and reading.unknown not in page.problem.unknowns:
        return reading.jet  # an unknown constant, which needs no point
    if isinstance(reading, DefiniteIntegral):
        integrand = reading.integrand
        at_start = {jet: component_symbol(jet, 0) for jet in integrand.atoms(Jet)}
        linear = sp.Add(*(integrand.diff(jet).xreplace(at_start) * jet for jet in at_start))
        return DefiniteIntegral(linear, reading.left, reading.right, reading.variable)
    return reading
