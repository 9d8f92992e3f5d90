"""Whether the conditions at infinity leave a whole family of states, of which a cut would silently pick one.

Linearised about the tails, the jets obey y' = J y, and the conditions at infinity are C y = 0. Every mode that decays
meets them, and so does a constant y with J y = 0 and C y = 0. The other conditions can fix only so many of these.
"""

from functools import lru_cache

import numpy as np
import sympy as sp

from adomian.expressions.atoms import Jet, PointValue
from adomian.problem import Problem
from adomian.solver.series.arithmetic import UNDEFINED, Array
from adomian.solver.series.taylor import highest_derivative, state_jets
from adomian.solver.solved import SolvedProblem
from adomian.solver.standard_form.distances import sizes
from adomian.solver.standard_form.tails import unbounded_unknowns

_FAR = 100  # multiples of the cut
_DECAYS = 5.0  # e-folds over that length; a slower mode decays as a power of x, and by custom does not count
_ZERO = 1e-7


def is_one_of_a_family(state: SolvedProblem) -> bool:
    """`state` has its tails."""
    problem = state.problem
    jets, dynamics, conditions = _linearised(problem)
    profiles = state.profiles
    left, *_, cut = profiles[jets[0].unknown].joins
    length = _FAR * (cut - left)
    beyond = left + length
    known = {jet: profiles[jet.unknown].at(beyond, jet.order) for jet in jets}
    known |= {problem.variable: beyond}
    known |= {sp.Symbol(name): value for name, value in {**state.values, **state.constants}.items()}
    for value in conditions.atoms(PointValue):
        x = beyond if value.point is sp.oo else state.number(value.point)
        known[value] = profiles[value.unknown].at(x, value.order)
    numbers = {atom: sp.sympify(value) for atom, value in known.items()}
    try:
        rates, rows = (np.array(each.xreplace(numbers), dtype=float) for each in (dynamics, conditions))
    except (*UNDEFINED, TypeError):  # as under a fractional power, in a dead core
        return False
    if not np.isfinite(rates).all():
        return False
    scales = np.array([sizes(profiles[jet.unknown], 1)[0] / length**jet.order for jet in jets])
    rates = rates * scales / scales[:, None] * length
    both = np.vstack([_normalised(rates, least=1), _normalised(rows * scales, least=1e-300)])
    constant = len(jets) - np.linalg.matrix_rank(both, tol=_ZERO)
    decaying = np.count_nonzero(np.linalg.eigvals(rates).real < -_DECAYS)
    return bool(decaying + constant > len(jets) - len(rows))


def _normalised(rows: Array, least: float) -> Array:
    """Each row divided by its largest entry, but by no less than `least`."""
    return rows / abs(rows).max(axis=1, keepdims=True, initial=least)


@lru_cache(maxsize=64)
def _linearised(problem: Problem) -> tuple[list[Jet], sp.Matrix, sp.Matrix]:
    """The jets, J and C."""
    forms = [problem.normal_forms[unknown] for unknown in unbounded_unknowns(problem)]
    jets = state_jets(forms)
    highest = {Jet.of(form.unknown, form.order): highest_derivative(form, problem.variable) for form in forms}
    slopes = [Jet.of(jet.unknown, jet.order + 1).xreplace(highest) for jet in jets]
    far = [PointValue(jet.unknown, jet.order, sp.oo) for jet in jets]
    rows = [[c.residual.diff(value) for value in far] for c in problem.conditions if c.residual.has(*far)]
    rows += [[0] * len(jets) for value in problem.finite if value.point is sp.oo]  # every constant is finite
    return (
        jets,
        sp.Matrix(slopes).jacobian(jets),
        sp.Matrix(len(rows), len(jets), [entry for row in rows for entry in row]),
    )
