"""A MATLAB program that solves the problem numerically, so that a reader can verify the formulas."""

from adomian.codegen.matlab.numerical import numerical_program
from adomian.decomposition import Decomposition
from adomian.report.displays import Displays
from adomian.report.rendering import Folder, render

_CHARACTER_WIDTH = 0.54  # of the typewriter font, in units of its size
_SMALLEST_FONT, _LARGEST_FONT = 5, 8  # points; Computer Modern has each whole size between


def listing_section(derived: Decomposition, displays: Displays, templates: Folder) -> str | None:
    """None where a rate law has only a name, so that there is nothing to solve."""
    program = numerical_program(derived, templates=templates)
    if program is None:
        return None
    _mark, *lines = program.rstrip().splitlines()
    largest_that_fits = int(displays.line_width / (_CHARACTER_WIDTH * max(map(len, lines))))
    font_size = min(max(largest_that_fits, _SMALLEST_FONT), _LARGEST_FONT)
    return render("latex/listing.tex.j2", templates, label=displays.label, lines=lines, font_size=font_size)
