"""Decides what the generated module holds. The templates in `templates/python/` arrange it."""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from adomian.algebra.budget import Budget, OverBudget
from adomian.codegen.describing import describe
from adomian.codegen.formulas import FormulaArgument
from adomian.codegen.python.code import module_code
from adomian.codegen.python.definitions import DefinitionWriter
from adomian.codegen.python.interface import PythonProfile, PythonQuantity, profile_functions, quantity_functions
from adomian.codegen.python.names import docstring_text, refuse_repeats
from adomian.codegen.python.pasting import SUPPORT_MARKS, with_support
from adomian.codegen.python.released.context import ReleasedMachinery
from adomian.decomposition import Decomposition, with_released_extras
from adomian.errors import AdomianError
from adomian.report.rendering import Folder, render

if TYPE_CHECKING:
    from adomian.fitting import UniformFit

_PRIVATE_TEMPLATES = ("problem", "checks", "summation", "arithmetic", "tables", "uniform_tables")
_USES_PRESENT_VARIABLES = re.compile(r"\{[{%][^}]*\b(code|support)\.\w")


def python_module(
    decomposition: Decomposition,
    tolerance: float,
    fit: "UniformFit | None" = None,
    templates: Folder = None,
    budget: Budget | None = None,
) -> str:
    """The source of the NumPy module.

    Its functions warn above `tolerance`, and with a `fit` it holds the uniform functions too. Files in the folder
    `templates` replace the built-in ones. Writing the tables counts against `budget`.
    """
    try:
        return _source(decomposition, tolerance, fit, templates, budget or Budget())
    except OverBudget as limit:
        raise limit.while_writing("the module") from None


def _source(
    decomposition: Decomposition, tolerance: float, fit: "UniformFit | None", templates: Folder, budget: Budget
) -> str:
    writer = DefinitionWriter(describe(decomposition, budget))
    profiles, quantities = profile_functions(decomposition), quantity_functions(decomposition)
    context = _public_context(writer, tolerance, profiles, quantities, fit)

    # Users' templates get every variable that the first release gave them, wherever those have a meaning.
    own_templates = list(Path(templates, "python").glob("*.j2")) if templates else []
    released = with_released_extras(decomposition) if own_templates else None
    if released is not None:
        machinery = ReleasedMachinery(released, writer.formulas.length)
        quantities = [machinery.completed(function) for function in quantities]
        context |= machinery.context()
    if outdated := _outdated(own_templates):
        _report_outdated(outdated, can_serve=released is not None)
        return render("python/module.py.j2", templates, fallback="python/released", **context, quantities=quantities)

    context |= {
        "quantities": [replace(function, horner=None) for function in quantities],
        "code": module_code(writer, budget),
        "support": SUPPORT_MARKS,
        "has_own_templates": bool(own_templates),
    }
    return with_support(render("python/module.py.j2", templates, fallback="", **context))


def _public_context(
    writer: DefinitionWriter,
    tolerance: float,
    profiles: list[PythonProfile],
    quantities: list[PythonQuantity],
    fit: "UniformFit | None",
) -> dict[str, object]:
    formulas = writer.formulas
    functions: list[PythonProfile | PythonQuantity] = [*profiles, *quantities]
    exported = [function.name for function in functions] + [function.error_name for function in functions]
    uniform = None
    if fit is not None:
        from adomian.codegen.python.uniform import uniform_part  # late, since it brings in the solver

        uniform = uniform_part(fit, writer)
        exported += uniform.exported
    refuse_repeats(exported)
    return {
        "title": docstring_text(formulas.title),
        "statement": list(formulas.statement),
        "fixed": list(formulas.fixed),
        "laws": list(formulas.laws),
        "order": formulas.order,
        "tolerance": repr(tolerance),
        "variable": writer.variable,
        "parameters": writer.parameters,
        "arguments": list(zip(writer.parameters, map(_meaning, formulas.arguments), strict=True)),
        "unknowns": tuple(unknown.name for unknown in formulas.unknowns),
        "profiles": profiles,
        "exported": exported,
        "uniform": uniform,
        "functions": {},
    }


def _meaning(argument: FormulaArgument) -> str:
    parts = (argument.meaning, argument.unit and f"in {argument.unit}")
    return docstring_text(", ".join(filter(None, parts)))


def _outdated(own_templates: list[Path]) -> list[str]:
    """Those of the user's templates that were copied from the first release's private machinery."""
    private = [path for path in own_templates if path.name.removesuffix(".py.j2") in _PRIVATE_TEMPLATES]
    return sorted(
        path.name for path in private if not _USES_PRESENT_VARIABLES.search(path.read_text("utf-8", "replace"))
    )


def _report_outdated(names: list[str], can_serve: bool) -> None:
    found = f"Your template python/{names[0]} was copied from an earlier release"
    remedy = "Remove it, or copy today's template and edit that."
    if not can_serve:
        raise AdomianError(f"{found}, whose code cannot evaluate this series. {remedy}")
    warnings.warn(f"{found}, so the module keeps that release's weaker error estimate. {remedy}", stacklevel=5)
