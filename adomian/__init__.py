"""Exact Adomian series for diffusion with reaction, as NumPy functions and LaTeX appendices.

Start with `load`, `Problem` or `pellet`. Then `derive` gives the series, `solve` the true steady states, and `check`
compares the two.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from adomian import stored
from adomian.errors import AdomianError as AdomianError
from adomian.errors import ConvergenceError as ConvergenceError
from adomian.stored import old_paths
from adomian.version import __version__ as __version__

# Names load on first use, so that `adomian --help` does not wait for SymPy.
_EXPORTS = {
    "adomian_polynomials.polynomials": ["polynomials"],
    "adomian_polynomials.result": ["Polynomials"],
    "approximants.approximate": ["approximate"],
    "approximants.result": ["Approximant", "Approximants"],
    "auditing.audit": ["AuditReport", "audit"],
    "checking.check": ["CheckReport", "check"],
    "derivation.derive": ["derive"],
    "derivation.operator": ["Operator"],
    "derivation.result": ["Derivation"],
    "figures.plot": ["plot"],
    "fitting.result": ["Uniform"],
    "fitting.uniform": ["uniform"],
    "problem": ["Problem", "load", "pellet"],
    "recurrences.recurrence": ["Recurrence", "recurrence"],
    "report.result": ["Result"],
    "solver": ["Branch", "SteadyState", "SteadyStates", "solve", "trace"],
    "solver.uniqueness.theorem": ["Uniqueness", "uniqueness"],
    "sweeping.result": ["Sweep"],
    "sweeping.sweep": ["sweep"],
}

if TYPE_CHECKING:
    from adomian.adomian_polynomials.polynomials import polynomials as polynomials
    from adomian.adomian_polynomials.result import Polynomials as Polynomials
    from adomian.approximants.approximate import approximate as approximate
    from adomian.approximants.result import Approximant as Approximant
    from adomian.approximants.result import Approximants as Approximants
    from adomian.auditing.audit import AuditReport as AuditReport
    from adomian.auditing.audit import audit as audit
    from adomian.checking.check import CheckReport as CheckReport
    from adomian.checking.check import check as check
    from adomian.derivation.derive import derive as derive
    from adomian.derivation.operator import Operator as Operator
    from adomian.derivation.result import Derivation as Derivation
    from adomian.figures.plot import plot as plot
    from adomian.fitting.result import Uniform as Uniform
    from adomian.fitting.uniform import uniform as uniform
    from adomian.problem import Problem as Problem
    from adomian.problem import load as load
    from adomian.problem import pellet as pellet
    from adomian.recurrences.recurrence import Recurrence as Recurrence
    from adomian.recurrences.recurrence import recurrence as recurrence
    from adomian.report.result import Result as Result
    from adomian.solver import Branch as Branch
    from adomian.solver import SteadyState as SteadyState
    from adomian.solver import SteadyStates as SteadyStates
    from adomian.solver import solve as solve
    from adomian.solver import trace as trace
    from adomian.solver.uniqueness.theorem import Uniqueness as Uniqueness
    from adomian.solver.uniqueness.theorem import uniqueness as uniqueness
    from adomian.sweeping.result import Sweep as Sweep
    from adomian.sweeping.sweep import sweep as sweep
else:  # hidden from type checkers, which would take `__getattr__` to allow any name
    _HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
    __all__ = ["AdomianError", "ConvergenceError", "__version__", *_HOMES]

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'adomian' has no attribute {name!r}")
        return getattr(import_module(f"adomian.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__


def _restore(format: int, data: object) -> object:
    """The one name of this package that a pickle holds, so it must stay here."""
    return stored.restore(format, data)


old_paths.install()
