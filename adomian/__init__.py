"""Exact Adomian series for diffusion with reaction, as NumPy functions and LaTeX appendices."""

from importlib import import_module
from typing import TYPE_CHECKING

from adomian.errors import AdomianError, ConvergenceError
from adomian.version import __version__

if TYPE_CHECKING:
    from adomian.api.approximate import approximate as approximate
    from adomian.api.audit import audit as audit
    from adomian.api.check import check as check
    from adomian.api.derivation import Derivation as Derivation
    from adomian.api.derivation import derive as derive
    from adomian.api.operator import Operator as Operator
    from adomian.api.plot import plot as plot
    from adomian.api.polynomials import polynomials as polynomials
    from adomian.api.recurrence import recurrence as recurrence
    from adomian.api.sweep import sweep as sweep
    from adomian.api.uniform import uniform as uniform
    from adomian.problem import Problem as Problem
    from adomian.problem import load as load
    from adomian.problem import pellet as pellet
    from adomian.solver import SteadyState as SteadyState
    from adomian.solver import solve as solve
    from adomian.solver import trace as trace
    from adomian.solver import uniqueness as uniqueness

# Names load on first use, so that `adomian --help` does not wait for SymPy.
_HOMES = {
    "Problem": "problem",
    "load": "problem",
    "pellet": "problem",
    "Derivation": "api.derivation",
    "derive": "api.derivation",
    "polynomials": "api.polynomials",
    "Operator": "api.operator",
    "SteadyState": "solver",
    "solve": "solver",
    "trace": "solver",
    "uniqueness": "solver",
    "recurrence": "api.recurrence",
    "check": "api.check",
    "audit": "api.audit",
    "plot": "api.plot",
    "approximate": "api.approximate",
    "sweep": "api.sweep",
    "uniform": "api.uniform",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'adomian' has no attribute {name!r}")
    return getattr(import_module(f"adomian.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


__all__ = ["AdomianError", "ConvergenceError", "__version__", *_HOMES]
