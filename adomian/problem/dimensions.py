"""Dimensional analysis of formulas whose constants have units."""

from collections.abc import Iterable, Mapping

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.printing import as_text
from adomian.problem.arithmetic import FUNCTIONS, substitute
from adomian.problem.units import BASE_UNITS, base_powers, unit_text


class _Dimensions:
    """Dimensions as linear forms in the base units: m^2/s is 2*m - s. Those not declared are solved for."""

    def __init__(self, units: Mapping[sp.Symbol, str], values: Mapping[sp.Symbol, sp.Expr], variable: str) -> None:
        self.units, self.values, self.variable = units, values, variable
        self.free: dict[str, sp.Expr] = {}
        self.solved: dict[sp.Expr, sp.Expr] = {}

    def undeclared(self, name: str) -> sp.Expr:
        return self.free.setdefault(name, sp.Dummy(name))

    def of(self, part: sp.Expr) -> sp.Expr:
        if isinstance(part, Jet | PointValue):
            if isinstance(part, PointValue):
                self.same([sp.Symbol(self.variable), part.point])
            return self.undeclared(part.unknown) - part.order * self.undeclared(self.variable)
        if part.is_number:
            return sp.S.Zero
        if part.is_Symbol:
            if part not in self.units:
                return self.undeclared(part.name)
            return sp.Add(*(exponent * base for base, exponent in base_powers(self.units[part]).items()))
        if part.is_Add:
            return self.same(part.args)
        if part.is_Mul:
            return sp.Add(*map(self.of, part.args))
        if part.is_Pow:
            self.same([sp.S.One, part.exp])
            exponent, base = substitute(part.exp, self.values), self.of(part.base)
            if exponent.is_number:
                return exponent * base
        elif type(part).__name__ in FUNCTIONS:
            return self.same([sp.S.One, *part.args])
        return self.undeclared(str(part))

    def same(self, parts: Iterable[sp.Expr]) -> sp.Expr:
        first, *others = [part for part in parts if part != 0] or [sp.S.One]
        dimension = self.of(first)
        for other in others:
            gap = self.known(self.of(other) - dimension)
            if free := sorted(gap.atoms(sp.Dummy), key=str):
                value = sp.expand(free[0] - gap / gap.coeff(free[0]))
                self.solved = {key: old.xreplace({free[0]: value}) for key, old in self.solved.items()}
                self.solved[free[0]] = value
            elif gap != 0:
                raise AdomianError(
                    f"{as_text(other)} and {as_text(first)} must have the same dimension, but differ by a factor in "
                    f"{self.text(gap)}. Check the units, and give one to each constant that has a dimension."
                )
        return dimension

    def known(self, dimension: sp.Expr) -> sp.Expr:
        return sp.expand(dimension.xreplace(self.solved))

    def text(self, dimension: sp.Expr) -> str:
        return unit_text(sp.Mul(*(base ** self.known(dimension).coeff(base) for base in BASE_UNITS.values())))


def unit_of(formula: sp.Expr, units: Mapping[sp.Symbol, str], values: Mapping[sp.Symbol, sp.Expr], what: str) -> str:
    dimensions = _Dimensions(units, values, "")
    try:
        return dimensions.text(dimensions.of(formula))
    except AdomianError as error:
        raise AdomianError(f"The {what} is dimensionally inconsistent: {error}") from None


def check_dimensions(
    alike: Iterable[Iterable[sp.Expr]],
    units: Mapping[sp.Symbol, str],
    values: Mapping[sp.Symbol, sp.Expr],
    variable: str,
) -> None:
    """Raise unless the variable and the unknowns have dimensions under which each group in `alike` agrees."""
    dimensions = _Dimensions(units, values, variable)
    try:
        for parts in alike:
            dimensions.same(parts)
    except AdomianError as error:
        raise AdomianError(f"The problem is dimensionally inconsistent: {error}") from None
