"""The true steady states of a problem, by piecewise power series and shooting.

Each folder builds on those before it: series, equations, marching, meshes, shooting. The proofs need the first two.
`solving` is the place to start reading: it asks `proofs` whether one state is all, and `search` for the states.
"""

from adomian.solver.branch import Branch, Fold, trace
from adomian.solver.solving import solve
from adomian.solver.state import Piece, SteadyState, SteadyStates
from adomian.solver.uniqueness.theorem import Uniqueness, uniqueness

__all__ = ["Branch", "Fold", "Piece", "SteadyState", "SteadyStates", "Uniqueness", "solve", "trace", "uniqueness"]
