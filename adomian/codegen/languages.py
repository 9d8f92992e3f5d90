"""The generated code in languages other than Python. A language is a printer and a folder of templates."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from adomian.algebra.budget import Budget, OverBudget
from adomian.codegen.c.printer import CPrinter
from adomian.codegen.compiled.context import template_context
from adomian.codegen.compiled.layout import laid_out
from adomian.codegen.compiled.names import LONGEST_NAME, NameScope
from adomian.codegen.compiled.printer import LanguagePrinter
from adomian.codegen.describing import describe
from adomian.codegen.fortran.printer import FortranPrinter
from adomian.codegen.matlab.numerical import NUMERICAL_SUFFIX, numerical_program
from adomian.codegen.matlab.printer import MatlabPrinter
from adomian.decomposition.record import Decomposition
from adomian.decomposition.text import method_text
from adomian.errors import AdomianError
from adomian.expressions.names import is_name, shown, suggestion
from adomian.report.rendering import Folder, render

if TYPE_CHECKING:
    from adomian.fitting import UniformFit

LANGUAGES: Mapping[str, type[LanguagePrinter]] = {"matlab": MatlabPrinter, "c": CPrinter, "fortran": FortranPrinter}
_LONGEST_STEM = LONGEST_NAME - len(NUMERICAL_SUFFIX)


def source_files(
    decomposition: Decomposition,
    language: str,
    stem: str,
    tolerance: float,
    fit: "UniformFit | None" = None,
    templates: Folder = None,
    budget: Budget | None = None,
) -> dict[str, str]:
    """The text of each file, by its name.

    MATLAB's functions warn above `tolerance`, and with a `fit` there are the uniform functions too. Files in the
    folder `templates` replace the built-in ones. Writing the tables counts against `budget`.
    """
    printer = _printer(language, stem)
    try:
        formulas = describe(decomposition, budget)
        context = template_context(formulas, method_text(decomposition), printer, stem, fit, budget or Budget())
    except OverBudget as limit:
        raise limit.while_writing(f"the {printer.title} code") from None
    program = numerical_program(decomposition, stem, templates) if printer is MatlabPrinter else None
    context |= {"tolerance": float(tolerance), "has_numerical_program": program is not None}
    files = {
        stem + ending: laid_out(render(template, templates, **context), printer)
        for ending, template in printer.templates.items()
    }
    if program is not None:
        files[f"{stem}{NUMERICAL_SUFFIX}.m"] = program
    return files


def file_names(language: str, stem: str) -> list[str]:
    """The files that `source_files` may give. It refuses the same languages and stems."""
    printer = _printer(language, stem)
    names = [stem + ending for ending in printer.templates]
    return [*names, f"{stem}{NUMERICAL_SUFFIX}.m"] if printer is MatlabPrinter else names


def _printer(language: str, stem: str) -> type[LanguagePrinter]:
    if language not in LANGUAGES:
        raise AdomianError(
            f"There is no language {shown(language)}.{suggestion(str(language), LANGUAGES)} "
            f"Choose from {', '.join(LANGUAGES)}."
        )
    printer = LANGUAGES[language]
    remedy = "Choose another (--name, or name=)."
    if not (isinstance(stem, str) and is_name(stem) and len(stem) <= _LONGEST_STEM):
        raise AdomianError(
            f"{shown(stem)} cannot name {printer.title} code, which calls its functions by that name. It must be a "
            f"letter and then letters, digits or underscores, at most {_LONGEST_STEM} in all. {remedy}"
        )
    if stem in NameScope(printer.reserved_stems, printer.ignores_case):
        raise AdomianError(f"{printer.title} has its own use for the name {stem}, so it cannot name the code. {remedy}")
    return printer
