"""What a scheme settles: L, the source g, N, the start, and every modification that they needed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

import sympy as sp

from adomian.algebra.ring import Ring
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.conditions import Conditions
from adomian.decomposition.equations import Equations
from adomian.decomposition.operators.operator import LinearOperator
from adomian.decomposition.operators.system import OperatorSystem
from adomian.decomposition.schemes.named_laws import NamedLaw
from adomian.problem import Jet


class Start(Enum):
    USUAL = "usual"  # solves L u_0 = g under the full conditions
    CONSTANT = "constant"  # stands for the usual one, which varies; u_1 makes up the difference
    ROOT = "root"  # a constant drawn from the conditions, of which some are nonlinear
    CHOSEN = "chosen"  # by the user
    LINEARISED = "linearised"  # solves L u_0 = g under the conditions, linearised about the reference values


@dataclass(frozen=True)
class Split:
    """One equation, as operator(u) - sum of weight * jet over `coupling` = source + rate."""

    operator: LinearOperator
    source: sp.Expr
    rate: sp.Expr
    coupling: dict[Jet, sp.Expr] = field(default_factory=dict)


@dataclass(frozen=True)
class ExpansionPoint:
    """`part` is expanded about `argument` = `centre`, because that argument starts as a function of x."""

    part: sp.Expr
    argument: sp.Expr
    centre: sp.Expr


@dataclass(frozen=True, kw_only=True)
class Scheme(ABC):
    """L u_0 = g, unless `starts` says otherwise, and L u_(n+1) is coefficient n of the expanded rate."""

    splits: dict[str, Split]
    starts: dict[str, Start]
    start_values: dict[Jet, sp.Expr]
    expanded_rates: dict[str, sp.Expr]  # as the recursion reads them: with named laws and the marker
    named_laws: tuple[NamedLaw, ...] = ()
    expansion_points: tuple[ExpansionPoint, ...] = ()
    distances_to_singularity: tuple[sp.Expr, ...] = ()  # each is 1 at the start, and 0 where the rate is singular

    @cached_property
    def system(self) -> OperatorSystem:
        return system_of(self.splits)

    @abstractmethod
    def expanded(self, integrand: sp.Expr, unknown: str, equations: Equations, ring: Ring) -> sp.Expr:
        """An integrand on the interval of `unknown`, with the marker put where its series stays in the span."""

    def named_derivatives(self, highest: int) -> dict[sp.Expr, sp.Expr]:
        """What the abbreviations f'(u_0), f''(u_0), ... stand for."""
        return {value: each for named in self.named_laws for value, each in named.derivatives(highest).items()}


@dataclass(frozen=True)
class StartedScheme:
    """What the recursion begins with."""

    scheme: Scheme
    conditions: Conditions
    first_component: dict[str, Profile]


def system_of(splits: dict[str, Split]) -> OperatorSystem:
    return OperatorSystem(
        {name: split.operator for name, split in splits.items()},
        {name: split.coupling for name, split in splits.items()},
    )


def usual_start(ring: Ring, splits: dict[str, Split], conditions: Conditions) -> dict[str, Profile]:
    """The solution of L u_0 = g under the full conditions, which must be linear."""
    sources = {name: split.operator.basis.profile(ring.element(split.source)) for name, split in splits.items()}
    return conditions.solve(sources, conditions.targets(0))


def jet_values(profiles: dict[str, Profile], splits: dict[str, Split]) -> dict[Jet, sp.Expr]:
    """Each unknown and its derivatives below the highest, spelled as the Taylor recurrences will spell them."""
    return {
        Jet.of(name, k): profiles[name].derivative(k).joined().reduced().as_expression()
        for name, split in splits.items()
        for k in range(split.operator.order)
    }
