"""The user's choices for a derivation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

import sympy as sp

from adomian.problem import Problem


class SchemeName(StrEnum):
    CLASSIC = "classic"
    SHIFTED = "shifted"


@dataclass(frozen=True)
class Method:
    """With a problem and an order, this settles a series.

    `start` is u_0 in the classic scheme, and the value about which the rate is expanded in the shifted one.
    `shift` is the decay rate k of L's kernel. Both are by unknown, and hold only what was chosen.
    """

    scheme: SchemeName = SchemeName.CLASSIC
    start: Mapping[str, sp.Expr] = field(default_factory=dict)
    shift: Mapping[str, sp.Expr] = field(default_factory=dict)
    control: sp.Expr | None = None  # h
    pade: bool = False

    def for_problem(self, problem: Problem) -> "Method":
        """The same choices, with numbers for the parameters that `problem` has fixed."""
        numbers = {sp.Symbol(name): value for name, value in problem.fixed.items()}
        return replace(
            self,
            start={name: start.xreplace(numbers) for name, start in self.start.items()},
            shift={name: shift.xreplace(numbers) for name, shift in self.shift.items()},
            control=None if self.control is None else self.control.xreplace(numbers),
        )
