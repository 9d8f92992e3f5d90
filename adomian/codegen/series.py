"""The terms of one series, in the form or forms in which they are evaluated."""

from collections.abc import Callable, Container
from dataclasses import dataclass, replace

import sympy as sp

from adomian.algebra.budget import Budget
from adomian.algebra.special import NamedFunction, for_computing
from adomian.algebra.terms import Shape, Term
from adomian.codegen.programs import Assignment, differentiated
from adomian.codegen.tables import CoefficientTable, tabulate
from adomian.expressions.names import unused_name

MOST_COEFFICIENTS_TO_WRITE = 100  # about a page; a longer series goes into a table
_MOST_BITS_TO_WRITE = 63  # NumPy and compilers take no longer integers


@dataclass(frozen=True)
class SeriesForm:
    """One way to write terms 0 to `order` of a series.

    The power in each shape is one of `coordinate`, which is linear in x; its logarithm and factor are in x itself.
    The form serves where all of `where` are positive. `steps` are abbreviations that only this form uses.
    """

    terms: tuple[Term, ...]
    coordinate: sp.Expr
    where: tuple[sp.Expr, ...] = ()
    steps: tuple[Assignment, ...] = ()

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return sum(term.size for term in self.terms)

    @property
    def is_short(self) -> bool:
        """Whether the terms are better written as expressions than as a table."""
        if self.size > MOST_COEFFICIENTS_TO_WRITE:
            return False
        integers = [int(integer) for term in self.terms for group in term.groups.values() for integer in group.values()]
        integers += [part for term in self.terms for part in (term.scale.p, term.scale.q)]
        return all(integer.bit_length() <= _MOST_BITS_TO_WRITE for integer in integers)

    @property
    def constants(self) -> list[sp.Expr]:
        """What the coefficients are rational functions of."""
        bases = (base for term in self.terms for base in (*term.generators, *dict(term.factors)))
        return list(dict.fromkeys(bases))

    @property
    def shapes(self) -> list[Shape]:
        return list(dict.fromkeys(shape for term in self.terms for shape in term.groups))

    def expressions(self, x: sp.Symbol, derivative: int = 0) -> list[sp.Expr]:
        """Each term, or a derivative of it, as a prefactor times a sum. This is slow unless the form is short."""
        return self._expressions(x, lambda function: differentiated(function, x, derivative))

    def with_letters(self, x: sp.Symbol, taken: Container[str]) -> tuple[list[Assignment], list[sp.Expr]]:
        """The terms as in the appendix, after a step for each function of x that has a letter of its own there."""
        named = sorted(sp.Tuple(*(shape.factor for shape in self.shapes)).atoms(NamedFunction), key=str)
        letters = {function: sp.Symbol(unused_name(function.name, taken)) for function in named}
        if len(set(letters.values())) < len(letters):
            return [], self.expressions(x)
        steps = [Assignment(letter, for_computing(function)) for function, letter in letters.items()]
        return steps, self._expressions(x, lambda function: function.xreplace(letters))

    def table(self, x: sp.Symbol, length: sp.Expr, budget: Budget | None = None) -> CoefficientTable:
        """The terms as a table. Powers of x itself are measured in `length`."""
        return tabulate(
            self.terms, x, self.coordinate, length if self.coordinate == x else sp.S.One, budget or Budget()
        )

    def mapped(self, change: Callable[[sp.Expr], sp.Expr]) -> "SeriesForm":
        """The same form, with each expression changed that is free of x."""
        return SeriesForm(
            tuple(_mapped_term(term, change) for term in self.terms),
            self.coordinate,
            tuple(map(change, self.where)),
            tuple(Assignment(symbol, change(value)) for symbol, value in self.steps),
        )

    def _expressions(self, x: sp.Symbol, change: Callable[[sp.Expr], sp.Expr]) -> list[sp.Expr]:
        functions = {
            shape: change(self.coordinate**shape.power * shape._replace(power=sp.S.Zero).at(x)) for shape in self.shapes
        }
        bodies = (sp.Add(*(_product(term.coefficient(s), functions[s]) for s in term.groups)) for term in self.terms)
        return [_product(term.prefactor, body) for term, body in zip(self.terms, bodies, strict=True)]


@dataclass(frozen=True, eq=False)
class SeriesFormula:
    """The first of `forms` that serves is used. The last one serves everywhere, and is the one in the appendix.

    `name` is that of the unknown or quantity, or for one of a quantity's several sums such a name as eta_1.
    """

    name: str
    forms: tuple[SeriesForm, ...]


def _product(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    """SymPy would multiply a lone number into a sum: x^2/6 - 1/6."""
    number, total = (left, right) if right.is_Add else (right, left)
    if total.is_Add and number.is_Rational and number not in (0, 1):
        return sp.Mul(number, total, evaluate=False)
    return left * right


def _mapped_term(term: Term, change: Callable[[sp.Expr], sp.Expr]) -> Term:
    factors = tuple((change(base), power) for base, power in term.factors)
    return replace(term, factors=factors, generators=tuple(map(change, term.generators)))
