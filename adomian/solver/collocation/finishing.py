"""All the steps from a rough state to a result."""

from functools import partial

from adomian.solver.collocation.dead_cores import with_dead_cores, without_smoothing
from adomian.solver.collocation.mesh import MeshFunction
from adomian.solver.collocation.multiple_shooting import multiple_shooting
from adomian.solver.collocation.polishing import assess, converge, with_tiny_values
from adomian.solver.collocation.rates import SmoothedRates
from adomian.solver.equations.case import Case
from adomian.solver.marching.solution import NotConverged, Refiner, Solution


def finish(rates: SmoothedRates, rough: MeshFunction) -> tuple[Solution, Refiner]:
    """The state in doubles, and a way to more digits. It may raise NotConverged."""
    equations = converge(rates, rough)
    if not rates.orders:
        return assess(with_tiny_values(equations)), partial(multiple_shooting, equations)
    equations = without_smoothing(equations)
    solution = with_dead_cores(assess(equations), equations)
    return solution, _no_more_digits if solution.dead_cores else partial(multiple_shooting, equations)


def _no_more_digits(case: Case) -> Solution:
    raise NotConverged("A dead core gets more digits only where the problem reduces to one equation.")
