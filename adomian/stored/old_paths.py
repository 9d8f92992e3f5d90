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

_SAME_NAME = {
    "accuracy.approximants.forms": ["Measurement"],
    "accuracy.approximants.survey": ["Coverage"],
    "accuracy.audit.findings": ["ConditionTest", "WorstError", "WrongTerm"],
    "accuracy.check.findings": ["LowestOrder", "ProfileTable", "Radius"],
    "accuracy.uniform.axes": ["Axis"],
    "accuracy.uniform.coordinates": ["Coordinates", "Modulus"],
    "accuracy.uniform.record": ["Fitted", "UniformFit"],
    "accuracy.uniform.tables": ["Fork", "Patch"],
    "algebra.laws": ["LawValue"],
    "algebra.ring": ["Ring"],
    "algebra.terms": ["Shape"],
    "api.approximate": ["Approximant", "Approximants"],
    "api.audit": ["AuditReport"],
    "api.check": ["CheckReport"],
    "api.derivation": ["Derivation", "UnknownName"],
    "api.lazy": ["LazySequence"],
    "api.operator": ["Operator"],
    "api.polynomials": ["Polynomials"],
    "api.recurrence": ["Recurrence"],
    "api.sweep": ["Sweep"],
    "api.uniform": ["Uniform"],
    "decomposition.recursion": ["Decomposition"],
    "decomposition.start": ["Start"],
    "export.figures.canvas": ["JournalFigure"],
    "export.polynomials": ["PolynomialSet"],
    "problem.atoms": ["Jet", "PointValue", "Relation"],
    "problem.model": ["Problem"],
    "problem.normal_form": ["NormalForm"],
    "problem.parameters": ["Parameter"],
    "solver.branch": ["Branch", "Fold"],
    "solver.equations.bounds": ["Bound"],
    "solver.marching.march": ["Step"],
    "solver.proofs.theorem": ["Uniqueness"],
    "solver.state": ["Piece", "SteadyState", "SteadyStates"],
    "solver.symbolic": ["Auxiliary", "PowerSeries"],
}
_NEW_NAME = {
    "accuracy.approximants.forms.Form": "ClosedForm",
    "accuracy.approximants.forms.Worst": "LargestDeviation",
    "accuracy.audit.findings.Terms": "TermAgreement",
    "accuracy.check.findings.Entry": "ComparedValue",
    "accuracy.check.findings.Residual": "LargestResidual",
    "accuracy.check.findings.Stretch": "ValidRange",
    "accuracy.sweep.Grid": "ParameterGrid",
    "accuracy.sweep.Outcome": "SweptPoint",
    "algebra.ring._unpickled": "Element.from_terms",
    "decomposition.conditions.KernelMember": "OldRecord",
    "decomposition.operator.EulerOperator": "OldRecord",
    "decomposition.quantities.Quantity": "OldRecord",
    "decomposition.rates.NamedLaw": "OldRecord",
    "decomposition.rates.Spread": "OldRecord",
    "decomposition.scheme.Scheme": "OldRecord",
    "decomposition.scheme.Split": "OldRecord",
    "export.reports.approximants.Entry": "MeasuredForm",
    "problem.model._Table": "FrozenMapping",
    "solver.marching.profile.Profile": "OldRecord",
    "solver.state._Function": "StateFunction",
}
_TODAY = _NEW_NAME | {f"{module}.{name}": name for module, names in _SAME_NAME.items() for name in names}
_MODULES = {path.rpartition(".")[0] for path in _TODAY}
_FOLDERS = {module.rsplit(".", depth)[0] for module in _MODULES for depth in (1, 2)}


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
        if package != "adomian" or (module not in _MODULES and module not in _FOLDERS):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _OldPathLoader(name, path=""), is_package=True)
        if module in _MODULES and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _OldPathLoader(name, spec.origin)
        return spec


class _OldPathLoader(SourceFileLoader):
    """Loads the module's file, if it still has one, and lets it answer for its old names."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module).setdefault("__getattr__", partial(_old_name, module.__name__))


def _old_name(module: str, name: str) -> object:
    today = _TODAY.get(f"{module.removeprefix('adomian.')}.{name}")
    if today is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    class_name, _, method = today.partition(".")
    return getattr(class_named(class_name), method) if method else class_named(class_name)


def install() -> None:
    if OldPathFinder not in sys.meta_path:
        sys.meta_path.insert(0, OldPathFinder)
