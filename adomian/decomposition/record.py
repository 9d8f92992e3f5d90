"""What a derivation ends in, and what every exporter reads."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import sympy as sp

from adomian.algebra.laws import LawValue
from adomian.algebra.ring import Element, Ring
from adomian.decomposition.method import Method
from adomian.decomposition.operators.system import KernelMember
from adomian.decomposition.quantities import Quantity
from adomian.decomposition.schemes.scheme import Scheme
from adomian.problem import Problem
from adomian.report.blocks import Phrase
from adomian.stored import Stored


@dataclass(frozen=True, kw_only=True)
class Decomposition(Stored):
    """All that was derived. The lists may run past `order`."""

    problem: Problem
    order: int
    method: Method
    scheme: Scheme
    components: dict[str, list[Element]]
    polynomials: dict[str, list[Element]]
    quantities: dict[str, Quantity]  # the unknown constants among them
    constants: dict[str, list[Element]] = field(default_factory=dict)  # the terms behind those, by jet
    abbreviations: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)  # each may use those before it
    assumptions: tuple[sp.Expr, ...] = ()  # each must be positive
    pade: tuple[int, int] | None = None  # the degrees of the approximant in the marker that sums each series
    reasons: tuple[Phrase, ...] = ()  # for what was chosen automatically, a sentence each
    kernel: tuple[KernelMember, ...] = ()  # the members that are bounded
    linear_conditions: tuple[bool, ...] = ()
    condition_slopes: tuple[dict[sp.Expr, Element], ...] = ()
    first_residuals: tuple[Element, ...] = ()  # what u_0 leaves of each condition
    # Of each unknown to a unit source in each equation; see `with_released_extras`.
    responses: dict[str, list[Element]] = field(default_factory=dict)

    @property
    def ring(self) -> Ring:
        return self.components[self.problem.unknowns[0]][0].ring

    def law_program(self, values: Iterable[LawValue]) -> list[tuple[sp.Expr, sp.Expr]]:
        """Assignments that compute those of `values` that belong to named laws, in the order of evaluation."""
        wanted = list(values)
        return [step for named in self.scheme.named_laws for step in named.program(wanted)]

    def named_derivatives(self) -> dict[sp.Expr, sp.Expr]:
        """What the abbreviations f'(u_0), f''(u_0), ... stand for."""
        orders = [sum(value.orders) for value in sp.Tuple(*self.ring.atoms).atoms(LawValue)]
        return self.scheme.named_derivatives(max(orders, default=0))
