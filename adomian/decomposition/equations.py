"""A problem as the schemes read it. An unknown constant G is one more unknown, with the equation G' = 0."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from adomian.algebra.laws import LawValue, with_law_values
from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral
from adomian.expressions.names import unused_name
from adomian.problem import Jet, NormalForm, PointValue, Problem

Reading = PointValue | DefiniteIntegral  # one number that is read off the profiles


@dataclass(frozen=True)
class Equations:
    problem: Problem

    @property
    def x(self) -> sp.Symbol:
        return self.problem.variable

    @cached_property
    def constants(self) -> dict[sp.Symbol, sp.Expr]:
        """Each unknown constant, in terms of its jet. Where only its square occurs, the jet stands for that."""
        problem = self.problem
        relations = sp.Tuple(*(each.residual for each in (*problem.equations, *problem.conditions)))
        ends = sp.Tuple(*(end for ends in problem.intervals.values() for end in ends if end is not None))
        constants = {}
        for symbol in map(sp.Symbol, problem.constants):
            if ends.has(symbol) or any(value.point.has(symbol) for value in relations.atoms(PointValue)):
                raise AdomianError(
                    f"The unknown constant {symbol} is a position, so the interval is not known. Scale {self.x} by "
                    f"{symbol}, so that {symbol} stands in the equation instead."
                )
            if relations.xreplace({symbol: -symbol}) == relations:
                constants[symbol] = sp.sqrt(Jet.of(unused_name(f"{symbol}_squared", problem.names)))
            else:
                constants[symbol] = Jet.of(symbol.name)
        return constants

    @cached_property
    def constant_jets(self) -> list[Jet]:
        return [jet for meaning in self.constants.values() for jet in meaning.atoms(Jet)]

    @cached_property
    def forms(self) -> dict[str, NormalForm]:
        forms = {}
        for name, form in self.problem.normal_forms.items():
            if sp.Tuple(*form.euler).has(*self.constants):  # L must be known, so these terms go back into N
                rest = form.rest - form.left_side(self.x) + Jet.of(name, form.order)
                form = NormalForm(name, (sp.S.Zero,) * form.order, rest)
            forms[name] = replace(form, rest=with_law_values(form.rest).xreplace(self.constants))
        return forms | {jet.unknown: NormalForm(jet.unknown, (sp.S.Zero,), sp.S.Zero) for jet in self.constant_jets}

    @cached_property
    def conditions(self) -> list[sp.Expr]:
        """The residual of each."""
        return [self.in_readings(condition.residual) for condition in self.problem.conditions]

    @cached_property
    def quantities(self) -> dict[str, sp.Expr]:
        formulas = {**self.problem.quantities, **{name: sp.Symbol(name) for name in self.problem.constants}}
        return {name: self.in_readings(formula) for name, formula in formulas.items()}

    def in_readings(self, formula: sp.Expr) -> sp.Expr:
        """`formula` with each unknown constant as a point value, or as a jet under an integral."""
        left = self.problem.interval[0]
        as_points = {jet: PointValue(jet.unknown, 0, left) for jet in self.constant_jets}
        meanings = {symbol: meaning.xreplace(as_points) for symbol, meaning in self.constants.items()}
        for each in formula.atoms(DefiniteIntegral):
            integrand = with_law_values(each.integrand).xreplace(self.constants)
            if integrand.has(PointValue, DefiniteIntegral):
                raise AdomianError(
                    "A point value or another integral stands under an integral, so it has no series term by term. "
                    "Take it out as a factor, or use `adomian solve`."
                )
            meanings[each] = DefiniteIntegral(integrand, each.left, each.right, self.x)
        return with_law_values(formula.xreplace(meanings))

    def interval(self, unknown: str) -> tuple[sp.Expr, sp.Expr | None]:
        return self.problem.intervals.get(unknown, self.problem.interval)

    def owner(self, integral: DefiniteIntegral) -> str:
        """The unknown on whose interval an integral is taken."""
        return next((name for name in self.problem.unknowns if name in integral.unknowns), self.problem.unknowns[0])

    @cached_property
    def names(self) -> set[str]:
        return {*self.problem.names, *self.forms}

    def typical(self, formula: sp.Expr) -> float:
        """Its value at the problem's own values, or NaN. Where that is zero, a value close by shows its sign."""
        for values in (self._own_values, self._values_close_by):
            number = formula.xreplace(dict.fromkeys(formula.atoms(LawValue), sp.S.One)).xreplace(values).evalf()
            if number.is_comparable and number != 0:
                return float(number)
        return 0.0 if number == 0 else math.nan

    @cached_property
    def _own_values(self) -> Mapping[sp.Symbol, sp.Expr]:
        values = {}
        for parameter in self.problem.parameters.values():
            if parameter.value is not None:
                values[parameter.symbol] = sp.N(parameter.value)
            elif parameter.range is not None:
                values[parameter.symbol] = sp.N(sum(parameter.range) / 2)
            else:
                values[parameter.symbol] = sp.Float(1)
        return values

    @cached_property
    def _values_close_by(self) -> Mapping[sp.Symbol, sp.Expr]:
        steps = (1 / (100 * math.log(index + 3)) for index in range(len(self._own_values)))  # unrelated to each other
        return {
            symbol: value * (1 - step) if value else sp.Float(step)
            for (symbol, value), step in zip(self._own_values.items(), steps, strict=True)
        }


def readings(formula: sp.Basic) -> list[Reading]:
    return sorted(formula.atoms(PointValue, DefiniteIntegral), key=str)


def is_linear(formula: sp.Expr) -> bool:
    """Whether the point values and integrals enter to the first degree only."""
    slots = {reading: sp.Dummy() for reading in readings(formula)}
    return is_linear_in(formula.xreplace(slots), list(slots.values()))


def is_linear_in(formula: sp.Expr, symbols: list[sp.Symbol]) -> bool:
    if any(law.has(*symbols) for law in formula.atoms(LawValue)):
        return False
    return not any(formula.diff(symbol).has(*symbols) for symbol in symbols)
