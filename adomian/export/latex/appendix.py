"""Decides what the appendix holds. The templates in `templates/latex/` arrange it."""

from collections.abc import Sequence

from adomian.decomposition.recursion import Decomposition
from adomian.export.latex.displays import Displays
from adomian.export.latex.nomenclature import definitions, nomenclature, prose
from adomian.export.latex.page import Page
from adomian.export.latex.results import ResultWriter
from adomian.export.latex.setup import setup
from adomian.export.rendering import Folder, render
from adomian.problem.printing import as_latex

STANDALONE_WIDTH = 440.0
FRAGMENT_WIDTH = 325.0  # the article class at 10, 11 and 12 pt, measured in points of a 10 pt font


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
