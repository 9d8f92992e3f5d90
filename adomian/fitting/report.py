"""The section of the appendix that says which functions are fitted, and how well."""

from adomian.fitting import UniformFit
from adomian.printing import latex_decimal, latex_name
from adomian.report.displays import Displays
from adomian.report.rendering import Folder, render


def uniform_section(fit: UniformFit, displays: Displays, templates: Folder) -> str:
    modulus = fit.coordinates.modulus
    return render(
        "latex/uniform.tex.j2",
        templates,
        fit=fit,
        modulus=modulus and list(fit.ranges)[modulus.place],
        label=displays.label,
        symbol=latex_name,
        number=_number,
    )


def _number(value: float, digits: int = 8, is_scientific: bool = False) -> str:
    text = f"{float(value):.{digits - 1}e}" if is_scientific and value else f"{float(value):.{digits}g}"
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return mantissa
    return latex_decimal(f"{float(mantissa):.{digits}g}e{exponent}")
