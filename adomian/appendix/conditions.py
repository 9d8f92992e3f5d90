"""The conditions that each component meets.

With the usual start, u_0 meets the problem's conditions and every later component their homogeneous form. With any
other, u_1 makes up what u_0 misses. A nonlinear condition is linearised about u_0.
"""

import sympy as sp

from adomian.appendix.entries import fits_a_formula
from adomian.appendix.notation import component_symbol
from adomian.appendix.page import Page
from adomian.decomposition import Start
from adomian.decomposition.equations import Equations
from adomian.problem import DefiniteIntegral, Jet, PointValue, Relation
from adomian.report.displays import Side, sides

_LONGEST_WRITTEN_OUT = 6  # coefficients; what is longer is left in terms of u_0


def starts_as_usual(page: Page) -> bool:
    return all(start is Start.USUAL for start in page.scheme.starts.values())


def first_conditions(page: Page) -> str:
    """Those on u_0 after the usual start, and otherwise those on u_1."""
    if starts_as_usual(page):
        printer, constants = page.notation.printer_for(0), page.notation.constants
        relations = [Relation(*(side.xreplace(constants) for side in each)) for each in page.problem.conditions]
    else:
        printer, relations = page.notation.printer_for(1), []
        for index in range(len(page.problem.conditions)):
            left, sign = _linear_part(page, index)
            relations.append(Relation(left, -sign * _missed_by_start(page, index)))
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
    readings = page.derived.condition_slopes[index]
    total = sp.Add(*(_slope(page, index, reading) * _linearised(page, reading) for reading in readings))
    sign = -1 if all(term.as_coeff_Mul()[0] < 0 for term in sp.Add.make_args(total)) else 1
    return sign * total, sign


def _missed_by_start(page: Page, index: int) -> sp.Expr:
    """The left side of a condition less its right side, with u_0 put in."""
    residual = page.derived.first_residuals[index]
    if fits_a_formula(page, [residual], _LONGEST_WRITTEN_OUT):
        return page.expression(residual)
    return _in_first_components(page, Equations(page.problem).conditions[index])


def _slope(page: Page, index: int, reading: sp.Expr) -> sp.Expr:
    """Of that difference, in one point value or integral."""
    slope = page.derived.condition_slopes[index][reading]
    if fits_a_formula(page, [slope], _LONGEST_WRITTEN_OUT):
        return page.expression(slope)
    varied = sp.Dummy()
    residual = Equations(page.problem).conditions[index].xreplace({reading: varied})
    return _in_first_components(page, residual.diff(varied).xreplace({varied: reading}))


def _in_first_components(page: Page, formula: sp.Expr) -> sp.Expr:
    renamed: dict[sp.Expr, sp.Expr] = {}
    for value in formula.atoms(PointValue):
        first = component_symbol(value.jet, 0)
        is_constant = value.unknown not in page.problem.unknowns
        renamed[value] = first if is_constant else PointValue(first.unknown, first.order, value.point)
    for integral in formula.atoms(DefiniteIntegral):
        integrand = integral.integrand.xreplace(_first_components(integral))
        renamed[integral] = DefiniteIntegral(integrand, integral.left, integral.right, integral.variable)
    return formula.xreplace(renamed)


def _first_components(integral: DefiniteIntegral) -> dict[Jet, Jet]:
    return {jet: component_symbol(jet, 0) for jet in integral.integrand.atoms(Jet)}


def _linearised(page: Page, reading: sp.Expr) -> sp.Expr:
    if isinstance(reading, PointValue) and reading.unknown not in page.problem.unknowns:
        return reading.jet  # an unknown constant, which needs no point
    if isinstance(reading, DefiniteIntegral):
        at_start = _first_components(reading)
        linear = sp.Add(*(reading.integrand.diff(jet).xreplace(at_start) * jet for jet in at_start))
        return DefiniteIntegral(linear, reading.left, reading.right, reading.variable)
    return reading
