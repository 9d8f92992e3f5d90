"""The import paths that pickles of release 0.1.0 name, and what each leads to today.

This is the one place that knows them. A name that has left its module is supplied on demand, and so is a module that
has gone. What is no longer kept as it was loads as an `OldRecord`, from which upgrades.py takes what it needs.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

from adomian.stored.names import class_named

# By module: `Name` is still called so, `Old>New` was renamed, and `Name>` loads as an OldRecord.
_RELEASED = {
    "accuracy.approximants.forms": "Form> Measurement> Worst>",
    "accuracy.approximants.survey": "Coverage>",
    "accuracy.audit.findings": "ConditionTest Terms WorstError WrongTerm",
    "accuracy.check.findings": "Entry LowestOrder ProfileTable Radius Residual Stretch",
    "accuracy.sweep": "Grid> Outcome>",
    "accuracy.uniform.axes": "Axis",
    "accuracy.uniform.coordinates": "Coordinates Modulus",
    "accuracy.uniform.record": "Fitted UniformFit",
    "accuracy.uniform.tables": "Fork Patch",
    "algebra.laws": "LawValue",
    "algebra.ring": "Ring _unpickled>",
    "algebra.terms": "Shape>",
    "api.approximate": "Approximant Approximants",
    "api.audit": "AuditReport",
    "api.check": "CheckReport",
    "api.derivation": "Derivation UnknownName",
    "api.lazy": "LazySequence",
    "api.operator": "Operator",
    "api.polynomials": "Polynomials",
    "api.recurrence": "Recurrence",
    "api.sweep": "Sweep",
    "api.uniform": "Uniform",
    "decomposition.conditions": "KernelMember>",
    "decomposition.operator": "EulerOperator",
    "decomposition.quantities": "Quantity>",
    "decomposition.rates": "NamedLaw> Spread>",
    "decomposition.recursion": "Decomposition",
    "decomposition.scheme": "Scheme> Split>",
    "decomposition.start": "Start>",
    "export.figures.canvas": "JournalFigure",
    "export.polynomials": "PolynomialSet>",
    "export.reports.approximants": "Entry>",
    "problem.atoms": "Jet PointValue Relation",
    "problem.model": "Problem _Table>",
    "problem.normal_form": "NormalForm",
    "problem.parameters": "Parameter",
    "solver.branch": "Branch Fold",
    "solver.equations.bounds": "Bound>",
    "solver.marching.march": "Step>",
    "solver.marching.profile": "Profile>",
    "solver.proofs.theorem": "Uniqueness",
    "solver.state": "Piece SteadyState SteadyStates _Function",
    "solver.symbolic": "PowerSeries>",
}
_FOLDERS = {module.rsplit(".", depth)[0] for module in _RELEASED for depth in (1, 2)}


class OldRecord:
    """The fields of an object, and the `arguments` that it was made with."""

    arguments: tuple[object, ...]

    def __new__(cls, *arguments: object) -> "OldRecord":
        record = super().__new__(cls)
        record.arguments = arguments
        return record


class OldPathFinder:
    """Takes part in imports of the listed modules and their folders only."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package != "adomian" or (module not in _RELEASED and module not in _FOLDERS):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _GoneModuleLoader(), is_package=True)
        if module in _RELEASED and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _PresentModuleLoader(name, spec.origin)
        return spec


class _GoneModuleLoader:
    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_old_name, module.__name__)


class _PresentModuleLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module).setdefault("__getattr__", partial(_old_name, module.__name__))


def _old_name(module: str, name: str) -> type:
    for entry in _RELEASED.get(module.removeprefix("adomian."), "").split():
        old, is_changed, new = entry.partition(">")
        if old == name and not is_changed:
            return class_named(name)
        if old == name:
            return class_named(new) if new else OldRecord
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def install() -> None:
    if OldPathFinder not in sys.meta_path:
        sys.meta_path.insert(0, OldPathFinder)
