"""Closed forms for the problem's quantities, with their removable factors cancelled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp

from adomian.algebra.laws import with_law_values
from adomian.algebra.ring import Element, Ring
from adomian.algebra.series import TaylorGraph
from adomian.decomposition.equations import is_linear, readings
from adomian.decomposition.operators.roots import abbreviated


@dataclass(frozen=True)
class Quantity:
    """A formula in `sums`, each a series with one term for each component.

    A quantity that is linear in the point values and integrals, as most are, is one such sum and nothing more.
    """

    formula: sp.Expr
    sums: dict[sp.Symbol, list[Element]]
    responses: dict[sp.Symbol, list[Element]] = field(default_factory=dict)  # as in `Decomposition`

    @property
    def terms(self) -> list[Element] | None:
        return self.sums.get(self.formula)


def closed_form(
    definition: sp.Expr, ring: Ring, values: Mapping[sp.Expr, Sequence[Element]], count: int, stem: str
) -> Quantity:
    """`values` holds `count` terms of each reading, and then any responses. The sums are named stem_1, ..."""
    graph = TaylorGraph(ring, values)
    length = max(map(len, values.values()), default=count)
    sums: dict[sp.Symbol, list[Element]] = {}

    def summed(linear: sp.Expr, common_factor_out: bool) -> sp.Expr:
        series = graph.series(_with_abbreviations(with_law_values(linear), ring))
        terms = [series[n].reduced() for n in range(length)]
        common = _common_factor(ring, terms[:count]) if common_factor_out else ring.number(1)
        symbol = sp.Symbol(f"{stem}_{len(sums) + 1}")
        sums[symbol] = [term * common**-1 for term in terms]
        return common.as_expression() * symbol

    def rewritten(part: sp.Expr) -> sp.Expr:
        if not readings(part):
            return part
        if is_linear(part):
            return summed(part, common_factor_out=True)
        return part.func(*map(rewritten, part.args))

    if is_linear(definition):
        formula = summed(definition, common_factor_out=False)
    else:
        formula = with_law_values(rewritten(definition))
    return Quantity(
        formula,
        {name: each[:count] for name, each in sums.items()},
        {name: each[count:] for name, each in sums.items()},
    )


def _with_abbreviations(linear: sp.Expr, ring: Ring) -> sp.Expr:
    """So that an effectiveness factor comes out as tanh(k)/k."""
    if not ring.abbreviations or not readings(linear):
        return linear
    constant, rest = linear.as_independent(*readings(linear), as_Add=False)
    return abbreviated(constant, ring.abbreviations) * rest


def _common_factor(ring: Ring, terms: Sequence[Element]) -> Element:
    """What makes all terms vanish together, and would give 0/0 in a ratio."""
    powers = [term.powers for term in terms if term] or [{}]
    lowest = {position: min(each.get(position, 0) for each in powers) for position in powers[0]}
    return ring.product({position: power for position, power in lowest.items() if power > 0})
