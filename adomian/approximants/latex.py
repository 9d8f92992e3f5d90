"""Approximants typeset: for Jupyter, and as a section of the appendix."""

from collections.abc import Sequence
from dataclasses import dataclass

from adomian.approximants import report
from adomian.approximants.records import MeasuredForm
from adomian.printing import as_latex, latex_name
from adomian.problem import Problem
from adomian.report.displays import Displays, side
from adomian.report.latex import in_latex
from adomian.report.rendering import Folder, render
from adomian.report.text import LONGEST_FORMULA

_LONGEST_PRINTED = 12000  # characters of a formula in the appendix


@dataclass(frozen=True)
class _FormulaParagraph:
    kind: str
    degrees: tuple[int, int] | None
    displays: list[str]  # the formula and then its definitions, or nothing if it is too long
    interior: str
    verdict: list[str]


def notebook_display(entries: Sequence[MeasuredForm], problem: Problem) -> str:
    lines = []
    for entry in entries:
        lines.append(rf"\textbf{{{report.title(entry)}}}")
        lines.append(rf"\displaystyle {report.equations_in_latex(entry, LONGEST_FORMULA)}")
        # Text and mathematics alternate between the dollar signs.
        parts = " ".join(map(in_latex, report.verdict(entry, problem)[:2])).split("$")
        lines.append("".join(part if index % 2 else rf"\text{{{part}}}" for index, part in enumerate(parts)))
    return r"$\begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}$"


def section(
    entries: Sequence[MeasuredForm], problem: Problem, displays: Displays, templates: Folder, *, is_section: bool
) -> str:
    name, coverage = entries[0].name, entries[0].coverage
    is_profile = name in problem.unknowns
    return render(
        "latex/approximants.tex.j2",
        templates,
        is_section=is_section,
        name=latex_name(name),
        is_profile=is_profile,
        unknown=latex_name(name if is_profile else problem.unknowns[0]),
        label=displays.label(f"approximants-{name}"),
        basis=list(map(in_latex, report.basis(coverage, problem))) if coverage else [],
        paragraphs=[_paragraph(entry, problem, displays) for entry in entries],
    )


def _paragraph(entry: MeasuredForm, problem: Problem, displays: Displays) -> _FormulaParagraph:
    equations = report.equations(entry) if len(report.equations_in_latex(entry)) <= _LONGEST_PRINTED else []
    shown = []
    for index, (left, right) in enumerate(equations):
        label = f"{entry.kind}-{entry.name}-{index}" if index else f"{entry.kind}-{entry.name}"
        end = "." if index == len(equations) - 1 else ","
        shown.append(displays.equation(label, as_latex(left), side(right), end=end))
    interior = "" if entry.form.interior is None else as_latex(entry.form.interior)
    verdict = list(map(in_latex, report.verdict(entry, problem)))
    return _FormulaParagraph(entry.kind, entry.form.degrees, shown, interior, verdict)
