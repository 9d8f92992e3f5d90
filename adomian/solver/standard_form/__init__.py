"""Bring half-lines, layers, unknown constants, integrals and finite ends to the form that the solver's core takes.

That form is a system of equations with conditions at points, on one finite interval. `form` applies the rewritings
in turn and maps states back. `solving` is the place to start reading.
"""

from adomian.solver.standard_form.solving import for_tracing, solve_transformed

__all__ = ["for_tracing", "solve_transformed"]
