"""The part of the appendix before the first component: the problem, L and its inverse, and the scheme."""

from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from adomian.algebra.derivatives import derivatives_at
from adomian.algebra.laws import LawValue
from adomian.algebra.terms import compact
from adomian.appendix.page import Page
from adomian.decomposition.rates import NamedLaw, Spread
from adomian.decomposition.start import Start
from adomian.printing import as_latex, latex_name
from adomian.problem import Jet, NormalForm, Relation
from adomian.report.displays import Side, side, sides
from adomian.report.pieces import FormulaPrinter, Pieces, raised, shape_latex

_LAW_DERIVATIVES_SHOWN = 2
_LONGEST_LAW_DERIVATIVE = 120  # operations


@dataclass(frozen=True)
class OperatorPart:
    unknown: str
    name: str
    split: str
    inverse: str
    action: str
    kernel: list[str]
    excluded: list[str]  # members of the kernel that are unbounded, or have an unbounded slope, at the centre
    has_source: bool


@dataclass(frozen=True)
class Setup:
    equations: list[str]
    conditions: str
    interval: list[str]
    fixed: str
    operators: list[OperatorPart]
    has_logarithms: bool
    starts: dict[str, list[str]]  # the unknowns that have each kind of start
    usual: bool
    nonlinear: bool
    first_conditions: str
    later_conditions: str
    spreads: list[tuple[str, str]]  # a function, and the centre of its expansion
    laws: list[str]
    assumptions: str


def setup(page: Page) -> Setup:
    problem, scheme, displays = page.problem, page.scheme, page.displays
    starts = {
        kind.value: [page.notation.component(u, 0) for u, s in scheme.starts.items() if s is kind] for kind in Start
    }
    usual = all(kind is Start.USUAL for kind in scheme.starts.values())
    fixed: list[list[str | Side]] = [[latex_name(name), side(value)] for name, value in problem.fixed.items()]
    assumptions = [[f"{as_latex(positive)} > 0"] for positive in page.derived.assumptions]
    return Setup(
        [displays.equation(f"equation-{i + 1}", *sides(each), end=",") for i, each in enumerate(problem.equations)],
        displays.relations("conditions", [sides(condition) for condition in problem.conditions]),
        [as_latex(end) for end in problem.interval if end is not None],
        displays.relations("fixed", fixed) if fixed else "",
        [_operator_part(page, unknown) for unknown in problem.unknowns],
        sp.log(problem.variable) in page.derived.components[problem.unknowns[0]][0].ring.atoms,
        starts,
        usual,
        not all(page.derived.linear_conditions),
        displays.relations("first-conditions", _usual_conditions(page) if usual else _conditions(page, first=True)),
        displays.relations("later-conditions", _conditions(page, first=False)),
        [_spread(page, spread, index) for index, spread in enumerate(scheme.spreads)],
        [display for named in scheme.named_laws for display in _law(page, named)],
        displays.relations("assumptions", assumptions) if assumptions else "",
    )


def _operator_part(page: Page, unknown: str) -> OperatorPart:
    split, x, letters, displays = page.scheme.splits[unknown], page.problem.variable, page.letters, page.displays
    operator, u = split.operator, latex_name(unknown)
    name, rate, source = (
        page.notation.of_unknown(each, unknown) for each in (letters.operator, letters.rate, letters.source)
    )
    definitions: list[list[str | Side]] = [
        [f"{name} {u}", side(NormalForm(unknown, operator.coefficients, sp.S.Zero).left_side(x))]
    ]
    definitions += [[source, side(split.source)]] * (split.source != 0)
    definitions.append([rate, side(split.rate)])
    power = sp.Symbol("_power")
    printer = FormulaPrinter({power: letters.power})
    divisor = sp.Mul(*(power + operator.order - root for root in operator.roots))
    kept = [member.shape for member in page.derived.kernel if member.unknown == unknown]
    return OperatorPart(
        u,
        name,
        displays.relations(f"split-{unknown}", definitions),
        displays.equation(
            f"inverse-{unknown}", rf"{name}^{{-1}}(\cdot)", lambda _: _integrals(operator.roots, x), end=","
        ),
        displays.equation(
            f"action-{unknown}",
            f"{name}^{{-1}} {as_latex(x)}^{{{letters.power}}}",
            side(x ** (power + operator.order) / divisor, printer),
        ),
        [shape_latex(shape, x) for shape in operator.kernel],
        [shape_latex(shape, x) for shape in operator.kernel if shape not in kept],
        split.source != 0,
    )


def _integrals(roots: tuple[sp.Expr, ...], x: sp.Symbol) -> Pieces:
    """(x d/dx - r)^-1 is x^r times the integral of x^(-r-1), and L^-1 is one such factor for each root."""
    roots = tuple(sorted(roots, key=lambda root: (root.is_number, root.as_coeff_Add()[0])))
    powers = [roots[0], *(after - before - 1 for before, after in pairwise((*roots, len(roots))))]
    weights = [raised(as_latex(x), sp.expand(power)) for power in powers]
    integrals: list[Pieces] = [rf"{weight} \int".strip() for weight in weights[:-1]]
    return [*integrals, rf"{weights[-1]} \, (\cdot)" + rf" \, \mathrm{{d}}{as_latex(x)}" * len(roots)]


def _usual_conditions(page: Page) -> list[list[str | Side]]:
    return [sides(condition, page.notation.printer_for(0)) for condition in page.problem.conditions]


def _conditions(page: Page, first: bool) -> list[list[str | Side]]:
    """The conditions on u_1, where it makes up for u_0; or those on each later component."""
    derived, x, n = page.derived, page.problem.variable, page.letters.index
    printer, relations = page.notation.printer_for(1 if first else n), []
    for place, slopes in enumerate(derived.condition_slopes):
        left = sp.Add(*(compact(slope).as_expression(x) * value for value, slope in slopes.items()))
        sign = -1 if all(term.as_coeff_Mul()[0] < 0 for term in sp.Add.make_args(left)) else 1
        right = -sign * compact(derived.first_misses[place]).as_expression(x) if first else sp.S.Zero
        relation = sides(Relation(sign * left, right), printer)
        if not first and not derived.linear_conditions[place]:
            relation[1] = f"{'-' * (sign > 0)}{page.letters.boundary}_{{{place + 1},{n}}}"
        relations.append(relation)
    return relations


def _spread(page: Page, spread: Spread, index: int) -> tuple[str, str]:
    part = page.displays.equation(f"spread-{index + 1}", side(spread.part), end="")
    return part, page.displays.equation(f"centre-{index + 1}", side(spread.argument), side(spread.centre))


def _law(page: Page, named: NamedLaw) -> list[str]:
    displays, label = page.displays, f"law-{named.name}"
    shown = [
        displays.equation(label, as_latex(LawValue(named.name, (0,), Jet.of(named.jet.name))), side(named.law.expr))
    ]
    for order, value in enumerate(derivatives_at(named.law, named.point, _LAW_DERIVATIVES_SHOWN)):
        if order and sp.count_ops(value) <= _LONGEST_LAW_DERIVATIVE:
            shown.append(
                displays.equation(f"{label}-{order}", side(LawValue(named.name, (order,), named.point)), side(value))
            )
    return shown
