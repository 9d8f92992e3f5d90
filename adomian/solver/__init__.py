"""The true steady states of a problem, by piecewise power series and shooting."""

from adomian.solver.branch import Branch, Fold, trace
from adomian.solver.solving import solve
from adomian.solver.state import Piece, SteadyState, SteadyStates
from adomian.solver.theorem import Uniqueness, uniqueness

__all__ = ["Branch", "Fold", "Piece", "SteadyState", "SteadyStates", "Uniqueness", "solve", "trace", "uniqueness"]
