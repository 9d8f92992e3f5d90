"""The record of a shifted derivation in a curved body: its operator, and exactly what was fitted."""

from dataclasses import dataclass

import sympy as sp

from adomian.algebra.ring import Ring
from adomian.algebra.terms import Shape
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.curved.body import CurvedBody, NotACurvedPellet
from adomian.decomposition.curved.reaction import Reaction
from adomian.decomposition.curved.variables import DecimalPolynomial
from adomian.decomposition.equations import Equations
from adomian.decomposition.operators.operator import LinearOperator
from adomian.decomposition.schemes.shifted import ShiftedScheme
from adomian.errors import AdomianError


@dataclass(frozen=True)
class CurvedOperator(LinearOperator):
    """L u = u'' + s/x u' - k^2 u. Its `coefficients` are -k^2 and s, and `regular` is its solution flat at the core."""

    regular: sp.Expr

    @property
    def kernel(self) -> list[Shape]:
        return [Shape(factor=self.regular)]

    def invert(self, profile: Profile) -> Profile:
        raise AdomianError(
            "In a sphere or a cylinder the shifted operator has no inverse in closed form. "
            "The classic scheme's operator has one."
        )

    def weight(self, derivative: int) -> sp.Expr:
        return self.coefficients[derivative] / self.basis.x**derivative


@dataclass(frozen=True)
class FittedTerm:
    """The exact factor `law`, and the polynomials D and Q that it multiplies."""

    law: sp.Expr
    flux: DecimalPolynomial
    profile: DecimalPolynomial
    mean: DecimalPolynomial  # of Q - D z ell over that of z; empty unless a quantity needs it


@dataclass(frozen=True)
class FittedComponent:
    """u_n = (u_b - u_e) amplitude (sum of law (Q - D z (omega + ell)) over `terms`).

    The errors are the largest in any sample body, relative to the largest value of D, and of Q - D z ell.
    """

    amplitude: sp.Expr  # theta, unless the reaction goes on behind the thickest film
    terms: tuple[FittedTerm, ...]
    flux_error: float
    profile_error: float


@dataclass(frozen=True, kw_only=True)
class CurvedScheme(ShiftedScheme):
    body: CurvedBody
    reaction: Reaction
    k: sp.Expr
    volume_per_area: sp.Expr
    symbols: dict[str, sp.Expr]  # as in `Variables`
    fitted: tuple[FittedComponent, ...]  # from order 1 on
    sample_count: int  # of the bodies in which the errors were measured

    def expanded(self, integrand: sp.Expr, unknown: str, equations: Equations, ring: Ring) -> sp.Expr:
        raise NotACurvedPellet("it has a series only for the integrals among the problem's own quantities")
