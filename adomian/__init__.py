"""Exact Adomian series for diffusion with reaction, as NumPy functions and LaTeX appendices."""

from importlib import import_module

from adomian.errors import AdomianError, ConvergenceError
from adomian.version import __version__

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


def __getattr__(name: str):  # type: ignore[no-untyped-def]
    if name not in _HOMES:
        raise AttributeError(f"module 'adomian' has no attribute {name!r}")
    return getattr(import_module(f"adomian.{_HOMES[name]}"), name)


__all__ = ["AdomianError", "ConvergenceError", "__version__", *_HOMES]
