"""A closed form with its abbreviations."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.laws import with_law_values
from adomian.algebra.ring import Ring
from adomian.algebra.terms import CONSTANT, compact
from adomian.expressions.names import unused_name
from adomian.problem import Problem

NamedValues = Mapping[str, float]
Definitions = tuple[tuple[sp.Expr, sp.Expr], ...]  # each abbreviation with its meaning, which may use later ones


class NotAvailable(Exception):
    """Why a problem has no formula of some kind, as a clause."""


@contextmanager
def noting_why_not(kind: str, missing: dict[str, str]) -> Iterator[None]:
    try:
        yield
    except NotAvailable as why:
        missing[kind] = str(why)


@dataclass(frozen=True)
class ClosedForm:
    formula: sp.Expr
    definitions: Definitions = ()
    degrees: tuple[int, int] | None = None  # of a series or a Pade approximant
    denominators: tuple[tuple[sp.Expr, ...], ...] = ()  # of a Pade approximant, term by term
    interior: sp.Expr | None = None  # the value that a fast reaction leaves behind the boundary layer
    modulus: sp.Expr | None = None  # the generalised Thiele modulus, where the formula is meant for large ones

    @classmethod
    def using(cls, formula: sp.Expr, definitions: Definitions) -> "ClosedForm":
        """With only those definitions that the formula needs."""
        needed: list[tuple[sp.Expr, sp.Expr]] = []
        for name, meaning in definitions:
            if formula.has(name) or any(earlier.has(name) for _, earlier in needed):
                needed.append((name, meaning))
        return cls(formula, tuple(needed))

    @property
    def right_sides(self) -> list[sp.Expr]:
        return [self.formula, *(meaning for _, meaning in self.definitions)]

    @property
    def length(self) -> int:
        """The number of operations, counting each equals sign as one."""
        return sum(1 + int(sp.count_ops(side)) for side in self.right_sides)

    def written_out(self) -> sp.Expr:
        expression = self.formula
        for name, meaning in self.definitions:
            expression = expression.xreplace({name: meaning})
        return expression

    def for_numbers(self, part: sp.Expr | None = None) -> sp.Expr:
        """The formula or a part, written out but not rearranged, which would take SymPy longer than all its values."""
        part = self.formula if part is None else part
        meanings = dict(self.definitions)
        if part in meanings:
            return self.for_numbers(meanings[part])
        if not part.has(*meanings):
            return part
        return part.func(*map(self.for_numbers, part.args), evaluate=False)


def tidy(expression: sp.Expr) -> sp.Expr:
    """Cancelled and factored as the series are, with 1 - lambda and not lambda - 1."""
    return sp.Mul(*_tidy_factors(expression))


def tidy_around_roots(expression: sp.Expr) -> sp.Expr:
    """Like `tidy`, but a product keeps its roots as they are."""
    roots = [factor for factor in sp.Mul.make_args(expression) if factor.is_Pow and not factor.exp.is_Integer]
    return sp.Mul(*roots, *_tidy_factors(expression / sp.Mul(*roots)))


def _tidy_factors(expression: sp.Expr) -> list[sp.Expr]:
    element = Ring().element(with_law_values(expression))
    if not element:
        return [sp.S.Zero]
    term = compact(element)
    body = term.coefficient(CONSTANT)
    body = sp.collect(body, sorted(body.atoms(sp.log), key=str))
    return [term.scale, *(base**power for base, power in term.factors), body]


def unused_symbol(name: str | tuple[str, ...], problem: Problem, definitions: Definitions = ()) -> sp.Symbol:
    return sp.Symbol(unused_name(name, {*problem.names, *(str(each) for each, _ in definitions)}))
