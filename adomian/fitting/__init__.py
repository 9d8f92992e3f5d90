"""Piecewise polynomials, fitted to the solver, that hold over the whole box of parameter ranges."""

from adomian.fitting.build import fit_uniform
from adomian.fitting.record import Fitted, UniformFit

__all__ = ["Fitted", "UniformFit", "fit_uniform"]
