"""The part of the appendix before the first component: the problem, L and its inverse, and the scheme."""

from dataclasses import dataclass

import sympy as sp

from adomian.appendix.conditions import first_conditions, later_conditions, starts_as_usual
from adomian.appendix.curved import curved_section
from adomian.appendix.operators import OperatorPart, operator_part
from adomian.appendix.page import Page
from adomian.appendix.shift import ShiftPart, shift_part
from adomian.decomposition import Start
from adomian.decomposition.schemes.named_laws import NamedLaw
from adomian.printing import as_latex, latex_name
from adomian.problem.fields import Interval
from adomian.report.displays import Side, side, sides
from adomian.report.latex import in_latex
from adomian.report.rendering import Folder

_HIGHEST_LAW_DERIVATIVE = 2
_LONGEST_LAW_DERIVATIVE = 120  # operations: a few lines
_LONGEST_LAW_TO_DIFFERENTIATE = 40  # operations; the derivatives of a longer law are never short


@dataclass(frozen=True)
class Setup:
    """Each text is LaTeX, and most are whole displays."""

    equations: list[str]
    conditions: str
    interval: list[str]  # its ends; an initial value problem may have one only
    domain: str  # the interval as an inequality, if it has two ends
    layers: list[tuple[str, list[str]]]  # an inequality, and the unknowns on it
    constants: list[str]  # the unknown ones
    squared_constants: list[str]  # those of which the square is expanded
    fixed: str
    reasons: list[str]  # why the method was chosen, where that was automatic
    own_section: str  # of a scheme that describes its operator, conditions and components itself
    shift: ShiftPart | None
    operators: list[OperatorPart]
    has_logarithms: bool
    starts: dict[str, list[str]]  # the first components, by their kind of start
    usual: bool
    nonlinear: bool
    first_conditions: str
    later_conditions: str
    spreads: list[tuple[str, str]]  # a function, and the point about which it is expanded
    laws: list[str]
    assumptions: str
    is_controlled: bool


def setup(page: Page, templates: Folder) -> Setup:
    problem, scheme, displays = page.problem, page.scheme, page.displays
    own_section = curved_section(page, templates)
    return Setup(
        equations=[
            displays.equation(f"equation-{number}", *sides(equation), end=",")
            for number, equation in enumerate(problem.equations, start=1)
        ],
        conditions=_conditions(page),
        interval=[as_latex(end) for end in problem.interval if end is not None],
        domain=_inequality(page, problem.interval),
        layers=_layers(page),
        constants=[latex_name(name) for name in problem.constants],
        squared_constants=[as_latex(symbol) for symbol, meaning in page.notation.constants.items() if meaning.is_Pow],
        fixed=_relations(page, "fixed", [[latex_name(name), side(value)] for name, value in problem.fixed.items()]),
        reasons=[in_latex(reason) for reason in page.derived.reasons],
        own_section=own_section,
        shift=shift_part(page) if page.is_shifted and not own_section else None,
        operators=[] if own_section else [operator_part(page, unknown) for unknown in problem.unknowns],
        has_logarithms=sp.log(problem.variable) in page.derived.ring.atoms,
        starts={kind.value: _first_components(page, kind) for kind in Start},
        usual=starts_as_usual(page),
        nonlinear=not all(page.derived.linear_conditions),
        first_conditions="" if own_section else first_conditions(page),
        later_conditions="" if own_section else later_conditions(page),
        spreads=_expansion_points(page),
        laws=[display for named in scheme.named_laws for display in _law(page, named)],
        assumptions=_relations(page, "assumptions", [[f"{as_latex(each)} > 0"] for each in page.derived.assumptions]),
        is_controlled=page.derived.method.control is not None,
    )


def _relations(page: Page, label: str, relations: list[list[str | Side]]) -> str:
    return page.displays.relations(label, relations) if relations else ""


def _conditions(page: Page) -> str:
    finite: list[list[str | Side]] = [[rf"{as_latex(value)} \text{{ finite}}"] for value in page.problem.finite]
    return page.displays.relations("conditions", finite + [sides(each) for each in page.problem.conditions])


def _inequality(page: Page, interval: Interval) -> str:
    left, right = interval
    if right is None:
        return ""
    below = "<" if right is sp.oo else r"\le"
    return rf"{as_latex(left)} \le {as_latex(page.problem.variable)} {below} {as_latex(right)}"


def _layers(page: Page) -> list[tuple[str, list[str]]]:
    unknowns_on: dict[Interval, list[str]] = {}
    if page.problem.is_layered:
        for unknown, interval in page.problem.intervals.items():
            unknowns_on.setdefault(interval, []).append(latex_name(unknown))
    return [(_inequality(page, interval), unknowns) for interval, unknowns in unknowns_on.items()]


def _first_components(page: Page, kind: Start) -> list[str]:
    return [page.notation.component(unknown, 0) for unknown, start in page.scheme.starts.items() if start is kind]


def _expansion_points(page: Page) -> list[tuple[str, str]]:
    return [
        (
            page.displays.equation(f"spread-{number}", side(point.part), end=""),
            page.displays.equation(f"centre-{number}", side(point.argument), side(point.centre)),
        )
        for number, point in enumerate(page.scheme.expansion_points, start=1)
    ]


def _law(page: Page, named: NamedLaw) -> list[str]:
    """The law, and those of its first derivatives at the start that are short."""
    label = f"law-{named.name}"
    shown = [page.displays.equation(label, as_latex(named.call), side(named.law.expr))]
    if sp.count_ops(named.law.expr) <= _LONGEST_LAW_TO_DIFFERENTIATE:
        highest = _HIGHEST_LAW_DERIVATIVE if len(named.jets) == 1 else 1
        for derivative, value in named.derivatives(highest).items():
            if any(derivative.orders) and sp.count_ops(value) <= _LONGEST_LAW_DERIVATIVE:
                orders = "-".join(map(str, derivative.orders))
                shown.append(page.displays.equation(f"{label}-{orders}", side(derivative), side(value)))
    return shown
