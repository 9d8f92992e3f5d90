"""What every linear operator can do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.terms import Shape
from adomian.decomposition.bases.basis import Basis
from adomian.decomposition.bases.profile import Profile
from adomian.problem import Jet


@dataclass(frozen=True)
class LinearOperator(ABC):
    """L u = u^(m) + lower derivatives, with one of `coefficients` for each of u to u^(m-1)."""

    basis: Basis
    coefficients: tuple[sp.Expr, ...]

    @property
    def order(self) -> int:
        return len(self.coefficients)

    @property
    @abstractmethod
    def kernel(self) -> list[Shape]:
        """The functions that L sends to zero."""

    @abstractmethod
    def invert(self, profile: Profile) -> Profile:
        """One solution of L u = profile. Any member of the kernel may be added to it."""

    @abstractmethod
    def weight(self, derivative: int) -> sp.Expr:
        """What multiplies a derivative below the highest."""

    def left_side(self, unknown: str) -> sp.Expr:
        """L u, in jets."""
        lower = (self.weight(k) * Jet.of(unknown, k) for k in range(self.order))
        return Jet.of(unknown, self.order) + sp.Add(*lower)
