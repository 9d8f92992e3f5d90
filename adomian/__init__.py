"""Exact Adomian series for diffusion with reaction, as NumPy functions and LaTeX appendices."""

from importlib import import_module
from typing import TYPE_CHECKING

from adomian.errors import AdomianError, ConvergenceError
from adomian.version import __version__

if TYPE_CHECKING:
    from adomian.adomian_polynomials.polynomials import polynomials as polynomials
    from adomian.approximants.approximate import approximate as approximate
    from adomian.auditing.audit import audit as audit
    from adomian.checking.check import check as check
    from adomian.derivation.derive import Derivation as Derivation
    from adomian.derivation.derive import derive as derive
    from adomian.derivation.operator import Operator as Operator
    from adomian.figures.plot import plot as plot
    from adomian.fitting.uniform import uniform as uniform
    from adomian.problem import Problem as Problem
    from adomian.problem import load as load
    from adomian.problem import pellet as pellet
    from adomian.recurrences.recurrence import recurrence as recurrence
    from adomian.solver import SteadyState as SteadyState
    from adomian.solver import solve as solve
    from adomian.solver import trace as trace
    from adomian.solver import uniqueness as uniqueness
    from adomian.sweeping.sweep import sweep as sweep

# Names load on first use, so that `adomian --help` does not wait for SymPy.
_HOMES = {
    "Problem": "problem",
    "load": "problem",
    "pellet": "problem",
    "Derivation": "derivation.derive",
    "derive": "derivation.derive",
    "polynomials": "adomian_polynomials.polynomials",
    "Operator": "derivation.operator",
    "SteadyState": "solver",
    "solve": "solver",
    "trace": "solver",
    "uniqueness": "solver",
    "recurrence": "recurrences.recurrence",
    "check": "checking.check",
    "audit": "auditing.audit",
    "plot": "figures.plot",
    "approximate": "approximants.approximate",
    "sweep": "sweeping.sweep",
    "uniform": "fitting.uniform",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'adomian' has no attribute {name!r}")
    return getattr(import_module(f"adomian.{_HOMES[name]}"), name)


def _restore(format: int, data: object) -> object:
    """The one name of this package that a pickle holds, so it must stay here."""
    return import_module("adomian.stored").restore(format, data)


def __dir__() -> list[str]:
    return __all__


__all__ = ["AdomianError", "ConvergenceError", "__version__", *_HOMES]
