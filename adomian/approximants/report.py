"""Approximants as text, as plain data, for Jupyter and as a section of the appendix."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from adomian.approximants.forms import Form, Measurement, Worst
from adomian.approximants.survey import Coverage
from adomian.comparison.reference import assignments
from adomian.printing import as_latex, as_text, latex_name
from adomian.report.cells import Number, Phrase, in_latex, in_text, spans
from adomian.report.displays import Displays, side
from adomian.report.formats import LONGEST_FORMULA
from adomian.report.rendering import Folder, render

_TITLES = {"series": "series", "pade": "Pade approximant", "limit": "large-modulus limit", "matched": "matched formula"}
_LONGEST_PRINTED = 12000  # characters of a formula in the appendix
_COLUMNS = 110


@dataclass(frozen=True)
class Entry:
    """One approximant of the quantity or profile `name`. `measurement` is None if the solver gave nothing."""

    kind: str
    name: str
    form: Form
    measurement: Measurement | None
    coverage: Coverage | None
    tolerance: float

    @property
    def title(self) -> str:
        title = _TITLES[self.kind].capitalize()
        if self.form.degrees is None:
            return title
        top, bottom = self.form.degrees
        return title + (f" [{top}/{bottom}]" if self.kind == "pade" else f" of {_counted(top + 1, 'term')}")


def _share(error: float) -> Number:
    """Rounded up, so that the printed figure still bounds what was measured."""
    if error > 0:
        unit = 10.0 ** (math.floor(math.log10(error)) - 1)
        error = math.ceil(error / unit - 1e-9) * unit
    return Number(error, percent=True) if 1e-4 <= error < 1e3 else Number(error, 2)


def _worst(worst: Worst) -> Phrase:
    size = _share(worst.error) if math.isfinite(worst.error) else "unbounded"
    return (size, ", at ", *assignments(worst.where), ".") if worst.where else (size, ".")


def _verdict(entry: Entry) -> list[Phrase]:
    measured, coverage = entry.measurement, entry.coverage
    if measured is None or coverage is None:
        return [("Its error was not measured.",)]
    lines: list[Phrase] = [
        ("It has a pole inside the ranges, for example at ", *assignments(measured.pole), ".")
        if measured.pole
        else ("The worst error is ", *_worst(measured.worst))
    ]
    if coverage.ranges:
        count = f"{measured.within_tolerance} of {coverage.solved} points"
        lines.append(("It is within ", _share(entry.tolerance), f" at {count}."))
    if measured.at_large_modulus:
        least, worst = measured.at_large_modulus
        lines.append((f"From a generalised Thiele modulus of {least} on, the worst error is ", *_worst(worst)))
    return lines


def _basis(coverage: Coverage) -> list[Phrase]:
    held = assignments(coverage.held)
    if coverage.ranges:
        count = f": at {coverage.solved} points, and near the worst"
        scope = (" over ", *spans(coverage.ranges), *((", with ", *held) if held else ()), count)
    else:
        scope = (" at ", *held, " only, since no parameter has a range") if held else ()
    lines: list[Phrase] = [("Errors are relative, and were measured against the power-series solution", *scope, ".")]
    if coverage.with_several_states:
        count = _counted(coverage.with_several_states, "point")
        lines.append((f"There are several steady states at {count}; a formula is judged by the nearest.",))
    if coverage.unsolved:
        count = _counted(coverage.unsolved, "further point")
        lines.append((f"Nothing is known at {count}, where no solution was found.",))
    return lines


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _equations(entry: Entry) -> list[tuple[sp.Expr, sp.Expr]]:
    return [(sp.Symbol(entry.name), entry.form.formula), *entry.form.definitions]


def formula_text(entry: Entry, longest: float = math.inf) -> list[str]:
    sides = [(as_text(left), as_text(right)) for left, right in _equations(entry)]
    return [f"{left} = {right if len(right) <= longest else '... (too long to show)'}" for left, right in sides]


def formula_latex(entry: Entry, longest: float = math.inf) -> str:
    sides = [(as_latex(left), as_latex(right)) for left, right in _equations(entry)]
    return r", \quad ".join(left + " = " + (right if len(right) <= longest else r"\cdots") for left, right in sides)


def entry_text(entry: Entry, longest: float = LONGEST_FORMULA) -> str:
    first, *others = formula_text(entry, longest)
    lines = [first, *(f"{'     ' if index else 'where'} {line}" for index, line in enumerate(others))]
    return "\n  ".join([entry.title, *lines, *map(in_text, _verdict(entry))])


def report_text(
    entries: list[Entry], missing: Mapping[str, str], unmeasured: str, longest: float = LONGEST_FORMULA
) -> str:
    coverage = entries[0].coverage
    notes = [f"No {_TITLES[kind]}: {why}." for kind, why in missing.items()]
    notes += map(in_text, _basis(coverage)) if coverage else [f"No error was measured. {unmeasured}"]
    if coverage and coverage.first_failure:
        notes.append(f"The first such point: {coverage.first_failure}")
    closing = "\n".join(textwrap.fill(note, _COLUMNS) for note in notes)
    return "\n\n".join([*(entry_text(entry, longest) for entry in entries), closing])


def notebook_display(entries: list[Entry]) -> str:
    lines = []
    for entry in entries:
        lines += [rf"\textbf{{{entry.title}}}", rf"\displaystyle {formula_latex(entry, LONGEST_FORMULA)}"]
        # Text and mathematics alternate between the dollar signs.
        parts = " ".join(map(in_latex, _verdict(entry)[:2])).split("$")
        lines.append("".join(part if index % 2 else rf"\text{{{part}}}" for index, part in enumerate(parts)))
    return r"$\begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}$"


def entry_data(entry: Entry) -> dict[str, Any]:
    measured = entry.measurement
    large = measured.at_large_modulus if measured else None
    return {
        "title": entry.title,
        "formula": as_text(entry.form.formula),
        "definitions": {as_text(name): as_text(meaning) for name, meaning in entry.form.definitions},
        "latex": formula_latex(entry),
        "worst": measured and _worst_data(measured.worst),
        "worst_at_large_modulus": large and {"from_modulus": large[0], **_worst_data(large[1])},
        "points_within_tolerance": measured and measured.within_tolerance,
        "pole": measured and measured.pole,
    }


def _worst_data(worst: Worst) -> dict[str, Any]:
    """JSON has no infinity, so an unbounded error is null."""
    return {"error": worst.error if math.isfinite(worst.error) else None, "where": dict(worst.where)}


@dataclass(frozen=True)
class _Paragraph:
    kind: str
    degrees: tuple[int, int] | None
    displays: list[str]  # the formula and then its definitions, or nothing if it is too long
    interior: str
    verdict: list[str]


def latex_section(entries: list[Entry], unknown: str, displays: Displays, templates: Folder) -> str:
    name, coverage = entries[0].name, entries[0].coverage
    return render(
        "latex/approximants.tex.j2",
        templates,
        name=latex_name(name),
        is_profile=name == unknown,
        unknown=latex_name(unknown),
        label=displays.label(f"approximants-{name}"),
        basis=list(map(in_latex, _basis(coverage))) if coverage else [],
        paragraphs=[_paragraph(entry, displays) for entry in entries],
    )


def _paragraph(entry: Entry, displays: Displays) -> _Paragraph:
    equations, form = _equations(entry) if len(formula_latex(entry)) <= _LONGEST_PRINTED else [], entry.form
    shown = [
        displays.equation(
            f"{entry.kind}-{entry.name}" + f"-{index}" * bool(index),
            as_latex(left),
            side(right),
            end="." if index == len(equations) - 1 else ",",
        )
        for index, (left, right) in enumerate(equations)
    ]
    interior = "" if form.interior is None else as_latex(form.interior)
    return _Paragraph(entry.kind, form.degrees, shown, interior, list(map(in_latex, _verdict(entry))))
