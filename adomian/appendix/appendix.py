"""The appendix as a whole, and the names that its templates receive."""

import warnings
from collections.abc import Sequence

from adomian.algebra.budget import Budget, OverBudget
from adomian.appendix.nomenclature import definitions, nomenclature
from adomian.appendix.page import Page
from adomian.appendix.results import results
from adomian.appendix.setup import setup
from adomian.decomposition import Decomposition
from adomian.errors import AdomianError
from adomian.printing import as_latex, prose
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
    budget: Budget | None = None,
    listing: bool = False,
) -> str:
    """`sections` are further sections of LaTeX, which go before the nomenclature. So does the `listing`."""
    if listing:
        from adomian.appendix.listing import listing_section  # late, since it brings in the MATLAB printer

        if section := listing_section(decomposition, displays, templates):
            sections = [*sections, section]
    page = Page(decomposition, displays, budget or Budget())
    try:
        source = render(
            "latex/document.tex.j2" if standalone else "latex/fragment.tex.j2",
            templates,
            title=prose(page.problem.title),
            order=decomposition.order,
            line_width=displays.line_width,
            label=displays.label,
            letters=page.letters,
            variable=as_latex(page.problem.variable),
            is_system=len(page.problem.unknowns) > 1,
            setup=setup(page, templates),
            results=results(page, table_size),
            sections=sections,
            nomenclature=nomenclature(page),
            definitions=definitions(page),
        )
    except OverBudget as limit:
        raise AdomianError(
            f"Stopped at the {limit} while writing the appendix. Lower --table-size or the order, or raise the budget."
        ) from None
    if templates is not None:
        _warn_of_omissions(page, source)
    return source


def _warn_of_omissions(page: Page, source: str) -> None:
    """A user's templates may have been written for the plain classic series, and then misdescribe another."""
    derived = page.derived
    needed = {
        "shift": ("the shifted scheme", page.is_shifted),
        "control": ("convergence control", derived.method.control is not None),
        "pade": ("Pade summation", derived.pade is not None),
        "constants": ("the unknown constants", bool(page.problem.constants)),
        "layers": ("the layers", page.problem.is_layered),
    }
    missing = [
        words
        for label, (words, is_used) in needed.items()
        if is_used and rf"\label{{{page.displays.label(label)}}}" not in source
    ]
    if missing:
        warnings.warn(
            f"Your templates do not describe {' or '.join(missing)}, so the appendix is incomplete. "
            "Compare your setup.tex.j2 and results.tex.j2 with the built-in ones, or remove them.",
            stacklevel=4,
        )
