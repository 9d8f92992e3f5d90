"""Dimensional analysis of formulas whose constants have units."""

from collections.abc import Iterable, Mapping
from copy import copy

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue
from adomian.printing import as_text
from adomian.problem.parsing.arithmetic import FUNCTIONS, substitute
from adomian.problem.units import BASE_UNITS, base_powers, unit_text


class Dimensions:
    """Dimensions as linear forms in the base units: m^2/s is 2*m - s. Those not declared are solved for."""

    def __init__(self, units: Mapping[sp.Symbol, str], values: Mapping[sp.Symbol, sp.Expr], variable: str) -> None:
        self.units, self.values, self.variable = units, values, variable
        self.free: dict[str, sp.Expr] = {}
        self.solved: dict[sp.Expr, sp.Expr] = {}

    def undeclared(self, name: str) -> sp.Expr:
        return self.free.setdefault(name, sp.Dummy(name))

    def of(self, part: sp.Expr) -> sp.Expr:
        """The dimension of `part`. Sums and arguments in it settle undeclared dimensions, or raise."""
        if isinstance(part, DefiniteIntegral):
            return self.of(part.integrand) + self.same([part.variable, part.left, part.right])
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
        """The dimension that all `parts` must share. Zero and infinity fit any."""
        first, *others = [part for part in parts if part not in (0, sp.oo)] or [sp.S.One]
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

    def unit(self, formula: sp.Expr) -> str:
        """The SI unit of `formula`, or nothing where it cannot be told. This settles no dimension."""
        trial = copy(self)
        trial.free, trial.solved = dict(self.free), dict(self.solved)
        try:
            dimension = trial.known(trial.of(formula))
        except AdomianError:
            return ""
        return "" if dimension.has(sp.Dummy) else trial.text(dimension)


def unit_of_definition(
    formula: sp.Expr, units: Mapping[sp.Symbol, str], values: Mapping[sp.Symbol, sp.Expr], what: str
) -> str:
    dimensions = Dimensions(units, values, "")
    try:
        return dimensions.text(dimensions.of(formula))
    except AdomianError as error:
        raise AdomianError(f"The {what} is dimensionally inconsistent: {error}") from None
