"""How unknowns stand in SymPy expressions: as symbols in equations, and elsewhere at points or under integrals."""

from typing import NamedTuple

import sympy as sp
from sympy.core.symbol import Str
from sympy.printing.printer import Printer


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

    def _sympystr(self, printer: Printer) -> str:
        return f"{self.jet}({printer.doprint(self.point)})"


class _Bound(sp.Expr):
    """The variable or a jet under an integral. It is no Symbol, so that substitutions from outside pass it by."""

    is_commutative = True
    is_number = False
    _diff_wrt = True

    def __new__(cls, name: str | Str) -> "_Bound":
        return super().__new__(cls, Str(str(name)))

    @property
    def name(self) -> str:
        return self.args[0].name

    def _eval_derivative(self, symbol: sp.Expr) -> sp.Expr:
        return sp.S.One if symbol == self else sp.S.Zero


class DefiniteIntegral(sp.Expr):
    """The integral of a formula in jets and the variable, from `left` to `right`.

    Like a point value, it is one number: `has` and `atoms` find no jet and no variable in it, and it is a constant
    to differentiation. Substitutions do reach its parameters and its limits.
    """

    is_commutative = True
    is_number = False
    _diff_wrt = True

    def __new__(
        cls, integrand: sp.Expr, left: sp.Expr | int, right: sp.Expr | int, variable: sp.Symbol | _Bound
    ) -> "DefiniteIntegral":
        integrand, left, right = (sp.sympify(part, strict=True) for part in (integrand, left, right))
        bound = {symbol: _Bound(symbol.name) for symbol in (*integrand.atoms(Jet), variable)}
        return super().__new__(cls, integrand.xreplace(bound), left, right, bound[variable])

    @property
    def integrand(self) -> sp.Expr:
        body = self.args[0]
        free = {bound: Jet(bound.name) for bound in body.atoms(_Bound)} | {self.args[3]: self.variable}
        return body.xreplace(free | {inner: inner for inner in body.atoms(DefiniteIntegral)})

    @property
    def left(self) -> sp.Expr:
        return self.args[1]

    @property
    def right(self) -> sp.Expr:
        return self.args[2]

    @property
    def variable(self) -> sp.Symbol:
        return sp.Symbol(self.args[3].name)

    @property
    def unknowns(self) -> set[str]:
        return {jet.unknown for jet in self.integrand.atoms(Jet)}

    def _eval_derivative(self, symbol: sp.Expr) -> sp.Expr:
        return sp.S.One if symbol == self else sp.S.Zero

    def _sympystr(self, printer: Printer) -> str:
        integrand, left, right = map(printer.doprint, (self.integrand, self.left, self.right))
        return f"int({integrand}, {self.variable} = {left}..{right})"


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
