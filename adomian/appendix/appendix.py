"""Decides what the appendix holds. The templates in `templates/latex/` arrange it."""

from collections.abc import Sequence

from adomian.appendix.nomenclature import definitions, nomenclature
from adomian.appendix.page import Page
from adomian.appendix.results import ResultWriter
from adomian.appendix.setup import setup
from adomian.decomposition.recursion import Decomposition
from adomian.printing import as_latex
from adomian.printing.latex_escapes import prose
from adomian.report.displays import Displays
from adomian.report.rendering import Folder, render


def latex_appendix(
    decomposition: Decomposition,
    displays: Displays,
    *,
    standalone: bool,
    table_size: int,
    sections: Sequence[str] = (),
    templates: Folder = None,
) -> str:
    """`sections` are further sections of LaTeX, which go before the nomenclature."""
    page = Page(decomposition, displays)
    return render(
        "latex/document.tex.j2" if standalone else "latex/fragment.tex.j2",
        templates,
        title=prose(page.problem.title),
        order=decomposition.order,
        line_width=displays.line_width,
        label=displays.label,
        letters=page.letters,
        variable=as_latex(page.problem.variable),
        is_system=len(page.problem.unknowns) > 1,
        setup=setup(page),
        results=ResultWriter(page, table_size).results(),
        sections=sections,
        nomenclature=nomenclature(page),
        definitions=definitions(page),
    )
