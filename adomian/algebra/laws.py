"""Derivatives of a rate law that is known by name only."""

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str
from sympy.printing.printer import Printer

_MOST_PRIMES = 3


class LawValue(sp.Expr):
    """f, f' or f^(1,2) at a point. SymPy's own Subs(Derivative(...)) is slow, and hard to read."""

    is_commutative = True
    is_number = False

    def __new__(cls, name: str | Str, orders: tuple[int, ...], *point: sp.Expr) -> "LawValue":
        return super().__new__(cls, Str(str(name)), sp.Tuple(*orders), *point)

    @property
    def name(self) -> str:
        return self.args[0].name

    @property
    def orders(self) -> tuple[int, ...]:
        return tuple(map(int, self.args[1]))

    @property
    def point(self) -> tuple[sp.Expr, ...]:
        return self.args[2:]

    def at(self, *point: sp.Expr) -> "LawValue":
        return LawValue(self.name, self.orders, *point)

    def differentiated(self, position: int) -> "LawValue":
        orders = tuple(order + (index == position) for index, order in enumerate(self.orders))
        return LawValue(self.name, orders, *self.point)

    def as_derivative(self) -> sp.Expr:
        """The same value in SymPy's own terms, so that a user can put a law in and call `doit`."""
        law = sp.Function(self.name)
        if not any(self.orders):
            return law(*self.point)
        if all(argument.is_Symbol for argument in self.point) and len(set(self.point)) == len(self.point):
            return sp.Derivative(law(*self.point), *zip(self.point, self.orders, strict=True))
        slots = [sp.Symbol(f"_xi_{index + 1}") for index in range(len(self.point))]
        return sp.Subs(sp.Derivative(law(*slots), *zip(slots, self.orders, strict=True)), slots, self.point)

    def _mark(self, brackets: str) -> str:
        if sum(self.orders) <= (_MOST_PRIMES if len(self.orders) == 1 else 0):
            return "'" * self.orders[0]
        return brackets % ",".join(map(str, self.orders))

    def _sympystr(self, printer: Printer) -> str:
        return f"{self.name}{self._mark('^(%s)')}({', '.join(map(printer._print, self.point))})"

    _adomian_text = _sympystr

    def _latex(self, printer: Printer) -> str:
        name, point = printer._print(sp.Symbol(self.name)), ", ".join(map(printer._print, self.point))
        return f"{name}{self._mark('^{(%s)}')}({point})"


def with_law_values(expression: sp.Expr) -> sp.Expr:
    """Replace each unspecified function, and each derivative of one, by a `LawValue`."""
    if not expression.has(AppliedUndef):
        return expression
    if isinstance(expression, AppliedUndef):
        return LawValue(expression.name, (0,) * len(expression.args), *map(with_law_values, expression.args))
    if isinstance(expression, sp.Subs):
        return with_law_values(expression.expr).xreplace(dict(zip(expression.variables, expression.point, strict=True)))
    if isinstance(expression, sp.Derivative):
        value = with_law_values(expression.expr)
        for variable in expression.variables:
            value = value.differentiated(value.point.index(variable))
        return value
    return expression.func(*map(with_law_values, expression.args))


def with_derivatives(expression: sp.Expr) -> sp.Expr:
    """The inverse of `with_law_values`."""
    values = expression.atoms(LawValue)
    return expression.xreplace(
        {value: value.at(*map(with_derivatives, value.point)).as_derivative() for value in values}
    )
