"""How unknowns stand in SymPy expressions: as plain symbols in equations, as point values elsewhere."""

from typing import Any, NamedTuple

import sympy as sp
from sympy.core.symbol import Str


class Jet(sp.Symbol):
    """An unknown or one of its derivatives, named as it is typed: U, U', U''."""

    @classmethod
    def of(cls, unknown: str, order: int = 0) -> "Jet":
        return cls(unknown + "'" * order)

    @property
    def unknown(self) -> str:
        return self.name.rstrip("'")

    @property
    def order(self) -> int:
        return len(self.name) - len(self.unknown)


class PointValue(sp.Expr):
    """An unknown or one of its derivatives at a point: U'(1), C(R)."""

    is_commutative = True
    is_number = False
    _diff_wrt = True

    def __new__(cls, unknown: str | Str, order: int, point: sp.Expr | int) -> "PointValue":
        return super().__new__(cls, Str(str(unknown)), sp.Integer(order), sp.sympify(point, strict=True))

    @property
    def unknown(self) -> str:
        return self.args[0].name

    @property
    def order(self) -> int:
        return int(self.args[1])

    @property
    def point(self) -> sp.Expr:
        return self.args[2]

    @property
    def jet(self) -> Jet:
        return Jet.of(self.unknown, self.order)

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> "PointValue":
        return PointValue(self.unknown, self.order, self.point.subs(old, new))

    def _eval_derivative(self, symbol: sp.Expr) -> sp.Expr:
        return sp.S.One if symbol == self else sp.S.Zero

    def _sympystr(self, printer: Any) -> str:
        return f"{self.jet}({printer.doprint(self.point)})"


class Relation(NamedTuple):
    """An equation or a condition, with its sides as the user gave them."""

    left: sp.Expr
    right: sp.Expr

    @property
    def residual(self) -> sp.Expr:
        return self.left - self.right


def total_derivative(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Differentiate by the chain rule, where each jet is a function of `variable`."""
    chain = (expression.diff(jet) * Jet.of(jet.unknown, jet.order + 1) for jet in expression.atoms(Jet))
    return expression.diff(variable) + sp.Add(*chain)
