"""A formula with its abbreviations, and what is known about its error."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

import sympy as sp

from adomian.algebra.laws import with_law_values
from adomian.algebra.ring import Ring
from adomian.algebra.terms import CONSTANT, compact
from adomian.problem import Problem

Point = Mapping[str, float]


class NotAvailable(Exception):
    """Why a problem has no formula of some kind."""


@dataclass(frozen=True)
class Form:
    """Each of `definitions` may use those that follow it."""

    formula: sp.Expr
    definitions: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    degrees: tuple[int, int] | None = None  # of a series or a Pade approximant
    denominators: tuple[tuple[sp.Expr, ...], ...] = ()  # of a Pade approximant, term by term
    interior: sp.Expr | None = None  # the value that a fast reaction leaves behind the boundary layer
    modulus: sp.Expr | None = None  # the generalised Thiele modulus, where the formula is meant for large ones

    def written_out(self) -> sp.Expr:
        expression = self.formula
        for name, meaning in self.definitions:
            expression = expression.xreplace({name: meaning})
        return expression

    def for_numbers(self, part: sp.Expr | None = None) -> sp.Expr:
        """The formula or a part, written out but not rearranged, which would take SymPy longer than all its values."""
        part, meanings = self.formula if part is None else part, dict(self.definitions)
        if part in meanings:
            return self.for_numbers(meanings[part])
        return part.func(*map(self.for_numbers, part.args), evaluate=False) if part.has(*meanings) else part


@dataclass(frozen=True)
class Worst:
    error: float
    where: Point


@dataclass(frozen=True)
class Measurement:
    worst: Worst
    within_tolerance: int  # points of the survey
    pole: Point | None
    at_large_modulus: tuple[int, Worst] | None  # from that generalised Thiele modulus on


def tidy(expression: sp.Expr) -> sp.Expr:
    """Cancelled and factored as the series are, with 1 - lambda and not lambda - 1."""
    return sp.Mul(*tidy_factors(expression))


def tidy_factors(expression: sp.Expr) -> list[sp.Expr]:
    if not (element := Ring().element(with_law_values(expression))):
        return [sp.S.Zero]
    term = compact(element)
    body = term.coefficient(CONSTANT)
    body = sp.collect(body, sorted(body.atoms(sp.log), key=str))
    return [term.scale, *(base**power for base, power in term.factors), body]


def unused_symbol(name: str, problem: Problem) -> sp.Symbol:
    taken = {*problem.parameters, *problem.dimensional, *problem.fixed, *problem.unknowns, *problem.quantities}
    taken |= {*problem.laws, problem.variable.name}
    return sp.Symbol(next(each for index in count() if (each := name + f"_{index}" * bool(index)) not in taken))
