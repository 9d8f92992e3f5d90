"""From the fields that release 0.1.0 pickled to today's objects.

Numbers that came from the solver are kept as they are. A series is exact, so it is derived again from its problem.
"""

from dataclasses import MISSING, fields, is_dataclass
from functools import singledispatch
from typing import Any

import sympy as sp

from adomian.adomian_polynomials.result import Polynomials
from adomian.algebra.budget import Budget
from adomian.decomposition import Decomposition, Method, Start, decompose
from adomian.decomposition.operators.euler import EulerOperator
from adomian.decomposition.operators.system import OperatorSystem
from adomian.derivation.operator import Operator, _Inversion
from adomian.problem import Jet
from adomian.solver.marching.piecewise import PiecewiseSeries
from adomian.solver.marching.solution import Solution
from adomian.solver.solved import SolvedProblem
from adomian.solver.state import SteadyState
from adomian.stored.plain_data import is_cached

OldFields = dict[str, Any]


@singledispatch
def upgrade(target: object, old: OldFields) -> None:
    """Fill the blank object `target`. Most classes have kept their fields, and at most gained some with defaults."""
    vars(target).update({name: value for name, value in old.items() if not is_cached(type(target), name)})
    if is_dataclass(target):
        for field in fields(target):
            if field.name not in old and field.default_factory is not MISSING:
                vars(target)[field.name] = field.default_factory()


@upgrade.register
def _decomposition(target: Decomposition, old: OldFields) -> None:
    scheme = old["scheme"]
    chosen = [name for name, start in scheme.starts.items() if start is Start.CHOSEN]
    method = Method(start={name: scheme.start_values[Jet.of(name)] for name in chosen})
    vars(target).update(vars(decompose(old["problem"], old["order"], method, Budget())))


@upgrade.register
def _operator(target: Operator, old: OldFields) -> None:
    x: sp.Symbol = old["_x"]
    operators = {name: EulerOperator.of(x, each.coefficients) for name, each in old["_operators"].items()}
    system = OperatorSystem({name: operator for name, operator in operators.items() if operator}, {})
    target._x, target._unknown, target._originals = x, old["_unknown"], old["_originals"]
    target._inversion = _Inversion(system, old["_problem"], starts=old["_starts"])


@upgrade.register
def _polynomials(target: Polynomials, old: OldFields) -> None:
    Polynomials.__init__(target, old["_record"], old["_originals"])


@upgrade.register
def _state(target: SteadyState, old: OldFields) -> None:
    problem, (steps,) = old["problem"], old["_profile"].arguments
    dead_cores = {problem.unknowns[0]: old["dead_core"]} if old["dead_core"] else {}
    solution = Solution(PiecewiseSeries(steps), old["error"], dead_cores)
    solved = SolvedProblem.of(problem, old["values"], old["digits"], old["interval"], old["_bounds"], solution)
    SteadyState.__init__(target, solved)
