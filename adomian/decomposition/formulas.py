"""The series of any formula in the unknowns, from a finished decomposition."""

import sympy as sp

from adomian.algebra.ring import Element
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.equations import Equations, Reading, readings
from adomian.decomposition.quantities import Quantity, closed_form
from adomian.decomposition.readings import point_value
from adomian.decomposition.record import Decomposition
from adomian.decomposition.recursion import integral_terms
from adomian.problem import Jet, PointValue


def series_of(derived: Decomposition, formula: sp.Expr) -> Quantity:
    """The series of a jet, or of a formula in point values, integrals and unknown constants."""
    if isinstance(formula, Jet):
        total, terms = sp.Dummy(), derived.components[formula.unknown]
        return Quantity(total, {total: [Profile.of(each).derivative(formula.order).joined() for each in terms]})
    equations = Equations(derived.problem)
    formula, components = equations.in_readings(formula), {**derived.components, **derived.constants}
    values: dict[Reading, list[Element]] = {}
    for reading in readings(formula):
        if isinstance(reading, PointValue):
            profiles = map(Profile.of, components[reading.unknown])
            values[reading] = [point_value(reading, {reading.unknown: each}, set()) for each in profiles]
        else:
            values[reading] = integral_terms(reading, equations, derived.scheme, components, set())
    return closed_form(formula, derived.ring, values, len(components[derived.problem.unknowns[0]]), "_sum")
