"""The dimensions of a problem's variable, unknowns and quantities, which follow from those of its parameters."""

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet
from adomian.problem.dimensional_analysis import Dimensions
from adomian.problem.fields import ProblemFields
from adomian.problem.parameters import known_values


def dimensions_of(problem: ProblemFields) -> Dimensions | None:
    """None if no parameter has a unit. Raises unless there are dimensions under which all the formulas agree."""
    parameters = problem.parameters.values()
    if not any(parameter.unit for parameter in parameters):
        return None
    units = {p.symbol: p.unit for p in parameters if p.unit or p.value is not None}
    dimensions = Dimensions(units, known_values(problem.parameters), problem.variable.name)
    ends = [end for interval in problem.intervals.values() for end in interval if end is not None]
    starts = [(Jet.of(unknown), formula) for unknown, formula in problem.start.items()]
    others = [[formula] for formula in (*problem.nonnegative, *problem.quantities.values())]
    try:
        for alike in (*problem.conditions, [problem.variable, *ends], *problem.equations, *starts, *others):
            dimensions.same(alike)
    except AdomianError as error:
        raise AdomianError(f"The problem is dimensionally inconsistent: {error}") from None
    return dimensions


def units_by_name(problem: ProblemFields) -> dict[str, str]:
    units = {name: parameter.unit for name, parameter in {**problem.parameters, **problem.dimensional}.items()}
    if dimensions := dimensions_of(problem):
        symbols = [problem.variable, *map(Jet.of, problem.unknowns), *map(sp.Symbol, problem.constants)]
        formulas = {symbol.name: symbol for symbol in symbols} | dict(problem.quantities)
        units |= {name: dimensions.unit(formula) for name, formula in formulas.items()}
    return {name: unit for name, unit in units.items() if unit}
