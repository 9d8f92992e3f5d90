"""What every basis can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.laws import LawValue, with_law_values
from adomian.algebra.ring import Element, Ring
from adomian.decomposition.bases.profile import Profile
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet, PointValue


@dataclass(frozen=True)
class Basis(ABC):
    """A family of functions of `x` that is closed under sums, products, derivatives and integrals.

    A `Profile` holds the sums, and differentiates and evaluates them.
    """

    x: sp.Symbol

    @abstractmethod
    def is_member(self, function: sp.Expr) -> bool:
        """Whether this one function, which is no sum, product or whole power, belongs to the basis."""

    @abstractmethod
    def rewritten(self, function: sp.Expr) -> sp.Expr:
        """This one function in terms of members, where it is one in disguise."""

    @abstractmethod
    def profile(self, element: Element) -> Profile:
        """An element of the span, with its products multiplied out."""

    @abstractmethod
    def antiderivative(self, profile: Profile) -> Profile: ...

    @abstractmethod
    def description(self) -> str:
        """The members, in words."""

    def normalised(self, expression: sp.Expr) -> sp.Expr:
        """Bring members out of their disguises, and write a^u as an exponential."""
        if not (expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function):
            return expression
        expression = expression.func(*map(self.normalised, expression.args))
        if expression.is_Pow and expression.exp.has(self.x, Jet):
            return sp.exp(expression.exp * self.normalised(sp.log(expression.base)), evaluate=False)
        return self.rewritten(expression)

    def keeps_span(self, part: sp.Expr) -> bool:
        """Whether `part` is in the span as soon as its arguments are."""
        is_whole_power = part.is_Pow and part.exp.is_Integer and part.exp > 0
        return bool(part.is_Atom or part.is_Add or part.is_Mul or is_whole_power or self.is_member(part))

    def parts_outside(self, expression: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Each part that needs a Taylor series of its own, with the argument in which it needs one."""
        for part in sp.preorder_traversal(expression):
            if isinstance(part, sp.Expr) and part.has(self.x, Jet) and not self.keeps_span(part):
                for argument in arguments_of(part):
                    yield part, argument

    def spans(self, expression: sp.Expr) -> bool:
        """Whether `expression` is in the span, given that the unknowns are."""
        return not any(self.parts_outside(expression))

    def read(self, ring: Ring, function: sp.Expr, what: str) -> Profile:
        """A function that the user gave as `what`."""
        function = self.normalised(with_law_values(function))
        if function.has(Jet, PointValue) or not self.spans(function):
            raise AdomianError(
                f"The {what}, {as_text(function)}, cannot be used: it must be a sum of {self.description()}, "
                "with constant coefficients. Try the first terms of its Taylor series."
            )
        return self.profile(ring.element(function))


def arguments_of(function: sp.Expr) -> tuple[sp.Expr, ...]:
    """The arguments that may vary: of a power, only the base."""
    return function.point if isinstance(function, LawValue) else function.args[:1]
