"""Labels: names and numbers are mathematics, and whatever the user wrote in words stays text."""

import re
import textwrap
from collections.abc import Collection

import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from adomian.figures.panel_data import PanelData
from adomian.printing import as_latex, latex_decimal, latex_name, latex_unit
from adomian.problem import Parameter, exact_number
from adomian.problem.parameters import overridden
from adomian.problem.units import split_unit

_CHARACTERS_PER_INCH = 15
_MOST_TITLE_LINES = 3
_SETTING_CHARACTERS = 50  # above one panel


def number(value: float) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e4:
        return f"{value + 0.0:.5g}"
    mantissa, _, exponent = f"{value:.4e}".partition("e")
    return latex_decimal(f"{float(mantissa):g}e{exponent}")


def plain(text: str) -> str:
    """One line of printable characters."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def literal(text: str) -> str:
    """Text in which matplotlib finds no mathematics, for a label that cannot switch that off."""
    return plain(text).replace("$", r"\$")


def axis_label(subject: sp.Expr, unit: str) -> str:
    symbol = f"${as_latex(subject)}$"
    return f"{symbol} ({latex_unit(unit, literal)})" if unit else symbol


def setting_label(parameter: Parameter, given: object) -> str:
    """name = value, in the unit that it was given in."""
    value, unit = split_unit(given)
    unit = latex_unit(unit or parameter.unit, literal)
    return f"${latex_name(parameter.name)} = {number(float(exact_number(value, parameter.name)))}$ {unit}".rstrip()


def show_held(axes: Axes, data: PanelData, varied: Collection[str]) -> None:
    """Above a panel, the parameters that are the same all over it."""
    problem = data.problem
    table = overridden(problem.parameters, problem.dimensional, data.held)
    needs = {name: {s.name for s in p.definition.free_symbols} for name, p in table.items() if p.definition is not None}
    changing = set(varied)
    for _ in needs:  # a group may be defined by other groups
        changing |= {name for name, others in needs.items() if others & changing}
    shown = [name for name in table if name not in changing and (name in problem.parameters or name in data.held)]
    labels = [setting_label(table[name], table[name].typed or table[name].value) for name in shown]
    labels += [setting_label(Parameter(name), value) for name, value in problem.fixed.items()]
    rows: list[list[str]] = []
    for label in labels:
        if not rows or visible_length(", ".join([*rows[-1], label])) > _SETTING_CHARACTERS:
            rows.append([])
        rows[-1].append(label)
    axes.set_title(",\n".join(",  ".join(row) for row in rows))


def show_title(figure: Figure | SubFigure, title: str) -> None:
    columns = int(_CHARACTERS_PER_INCH * figure.bbox.width / figure.dpi)
    lines = textwrap.wrap(plain(title), columns, max_lines=_MOST_TITLE_LINES, placeholder=" ...")
    figure.suptitle("\n".join(lines), parse_math=False, usetex=False)


def visible_length(label: str) -> int:
    """In characters, with a command such as \\alpha as one."""
    return len(re.sub(r"[${}^_]", "", re.sub(r"\\[A-Za-z]+", "x", label)))
