"""The true steady states of a problem, by piecewise power series.

`solving` is the place to start reading. Each folder builds on those before it: series, equations, marching,
uniqueness, shooting, collocation, search. They work on one finite interval, to which standard_form brings the rest.
"""

from adomian.solver.branch import Branch, Fold
from adomian.solver.solving import solve, solve_quietly
from adomian.solver.state import Piece, SteadyState
from adomian.solver.states import SteadyStates
from adomian.solver.tracing import trace
from adomian.solver.uniqueness.theorem import Uniqueness, uniqueness

__all__ = [
    "Branch",
    "Fold",
    "Piece",
    "SteadyState",
    "SteadyStates",
    "Uniqueness",
    "solve",
    "solve_quietly",
    "trace",
    "uniqueness",
]
