"""Rates with many parameters are kept under a name, and results are written in f'(u_0), f''(u_0) and so on.

Written out, those derivatives grow exponentially with the number of parameters.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import sympy as sp

from adomian.algebra.derivatives import derivative_program, derivatives_at
from adomian.algebra.laws import LawValue
from adomian.expressions.names import unused_name
from adomian.problem import Jet

# From so many parameters on, the names are shorter. A law of several unknowns has many more partial derivatives.
_FEWEST_PARAMETERS_WITH_ONE_UNKNOWN = 3
_FEWEST_PARAMETERS_WITH_SEVERAL = 4
_NAMES = ("f", "h", "F", "H")


@dataclass(frozen=True)
class NamedLaw:
    name: str
    law: sp.Lambda
    point: tuple[sp.Expr, ...]  # where its derivatives are taken

    @property
    def jets(self) -> tuple[Jet, ...]:
        return self.law.variables

    @property
    def call(self) -> LawValue:
        """f(u), or f(u, v)."""
        return LawValue(self.name, (0,) * len(self.jets), *self.jets)

    def derivatives(self, highest: int) -> dict[LawValue, sp.Expr]:
        """What f(u_0), f'(u_0), ... stand for."""
        found = derivatives_at(self.law, self.point, highest)
        return {LawValue(self.name, orders, *self.point): value for orders, value in found.items()}

    def program(self, values: Iterable[LawValue]) -> list[tuple[sp.Expr, sp.Expr]]:
        """Assignments that compute those of `values` that belong to this law, in the order of evaluation."""
        own = sorted((value for value in values if value.name == self.name), key=lambda value: value.orders)
        if not own:
            return []
        program = derivative_program(self.law, self.point, max(sum(value.orders) for value in own), f"_{self.name}")
        return [*program.steps, *((value, program.results[value.orders]) for value in own)]


@dataclass
class LawNamer:
    """Replaces each such rate of unknowns that are expanded about the constants in `points`."""

    x: sp.Symbol
    points: Mapping[Jet, sp.Expr]
    taken: set[str]
    laws: dict[sp.Expr, NamedLaw] = field(default_factory=dict)

    def __call__(self, expression: sp.Expr) -> sp.Expr:
        jets = expression.atoms(Jet)
        if len(jets) == 1 and not expression.has(self.x):
            return self._named(expression, _FEWEST_PARAMETERS_WITH_ONE_UNKNOWN)
        if jets and not expression.has(self.x) and not self._separates(expression):
            named = self._named(expression, _FEWEST_PARAMETERS_WITH_SEVERAL)
            if named != expression:
                return named
        if not expression.is_Add and not expression.is_Mul:
            return expression
        return expression.func(*map(self, self._groups(expression)))

    def _groups(self, expression: sp.Expr) -> list[sp.Expr]:
        """The terms or factors, with those that depend on the same single jet taken together."""
        groups: dict[object, list[sp.Expr]] = {}
        for part in expression.args:
            jets = part.atoms(Jet)
            is_alone = len(jets) == 1 and not part.has(self.x)
            groups.setdefault(jets.pop() if is_alone else (part,), []).append(part)
        return [expression.func(*group) for group in groups.values()]

    def _separates(self, expression: sp.Expr) -> bool:
        """Whether this is a sum or a product of functions of one jet each, which have fewer derivatives."""
        is_compound = expression.is_Add or expression.is_Mul
        return is_compound and all(len(group.atoms(Jet)) <= 1 for group in self._groups(expression))

    def _named(self, expression: sp.Expr, fewest_parameters: int) -> sp.Expr:
        jets = sorted(expression.atoms(Jet), key=str)
        constant, rate = sp.factor_terms(expression).as_independent(*jets, as_Add=False)
        if not self.points.keys() >= set(jets) or rate.has(LawValue) or rate.is_polynomial(*jets):
            return expression
        point = tuple(self.points[jet] for jet in jets)
        if len(sp.Tuple(rate, *point).free_symbols - set(jets)) < fewest_parameters:
            return expression
        if rate not in self.laws:
            name = unused_name(_NAMES, self.taken | {law.name for law in self.laws.values()})
            self.laws[rate] = NamedLaw(name, sp.Lambda(tuple(jets), rate), point)
            derivative_program(self.laws[rate].law, point, 1, "_step")  # so that a name hides no singularity
        return constant * self.laws[rate].call
