"""A long series as a table of exact coefficients.

    term n = sum over its rows of  scale * product of constants^powers * sum over columns of  integer * column

The columns come in families. Those of one family are t^p * factor(x), for each of its whole powers p >= 0, where
t is the table's coordinate. So a family is summed by Horner's rule in t, and differentiated by Leibniz's rule.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpz

from adomian.algebra.budget import Budget
from adomian.algebra.terms import Shape, Term
from adomian.codegen.programs import differentiated


class ColumnFamily(NamedTuple):
    """`powers` rise from 0."""

    factor: sp.Expr
    powers: tuple[int, ...]


class CoefficientRow(NamedTuple):
    """`powers` has one entry for each constant. `integers` holds those that are not zero, by rising column."""

    term: int
    powers: tuple[int, ...]
    scale: fmpq
    integers: dict[int, fmpz]


@dataclass(frozen=True)
class CoefficientTable:
    """Columns are numbered from 0, family after family. Rows are in the order of their terms.

    A scale or an integer may be far outside the range of doubles, and too long for `int` to print; `str` of FLINT's
    numbers is safe.
    """

    coordinate: sp.Expr
    constants: tuple[sp.Expr, ...]
    families: tuple[ColumnFamily, ...]
    rows: tuple[CoefficientRow, ...]

    @property
    def columns(self) -> int:
        return sum(len(family.powers) for family in self.families)

    def factors(self, x: sp.Symbol, derivative: int = 0) -> list[sp.Expr]:
        """That derivative of each family's factor, ready to print."""
        return [differentiated(family.factor, x, derivative) for family in self.families]


def tabulate(
    terms: Sequence[Term], x: sp.Symbol, coordinate: sp.Expr, length: sp.Expr, budget: Budget
) -> CoefficientTable:
    """The table of terms whose shapes are in powers of `coordinate`.

    Its own coordinate is that one over `length`, so that a radius in metres does not overflow at a high order.
    """
    shapes = {shape for term in terms for shape in term.groups}
    families, columns = _families(shapes, x, coordinate, length)
    length_number, length_constant = length.as_coeff_Mul()
    # Factors come first: they are the same in all rows of a term, so products that start with them can be shared.
    bases = [base for term in terms if term.groups for base, _ in term.factors]
    bases += [generator for term in terms for generator in term.generators]
    if length_constant != 1:
        bases.append(length_constant)
    constants = tuple(dict.fromkeys(bases))
    rows: list[CoefficientRow] = []
    for n, term in enumerate(terms):
        budget.permit()
        rows += _rows(n, term, constants, columns, length_number, length_constant)
    return CoefficientTable(coordinate / length, constants, families, tuple(rows))


def _whole_power(shape: Shape) -> int:
    return int(sp.floor(shape.power.as_coeff_Add()[0]))


def _families(
    shapes: set[Shape], x: sp.Symbol, coordinate: sp.Expr, length: sp.Expr
) -> tuple[tuple[ColumnFamily, ...], dict[Shape, int]]:
    """The families, and the column of each shape."""
    members: dict[Shape, list[Shape]] = defaultdict(list)
    for shape in sorted(shapes, key=_whole_power):
        members[shape._replace(power=shape.power - _whole_power(shape))].append(shape)
    families = []
    columns: dict[Shape, int] = {}
    for common in sorted(members, key=lambda shape: shape.rank):
        powers = [_whole_power(shape) for shape in members[common]]
        # The lowest power joins the factor, so that x^m * x^2 has a finite slope at 0 where x^m has none.
        leading = coordinate ** (common.power + powers[0]) / length ** powers[0]
        factor = leading * common._replace(power=sp.S.Zero).at(x)
        families.append(ColumnFamily(factor, tuple(power - powers[0] for power in powers)))
        for shape in members[common]:
            columns[shape] = len(columns)
    return tuple(families), columns


def _rows(
    n: int,
    term: Term,
    constants: tuple[sp.Expr, ...],
    columns: dict[Shape, int],
    length_number: sp.Rational,
    length_constant: sp.Expr,
) -> Iterator[CoefficientRow]:
    if not term.groups:
        return
    factors = dict(term.factors)
    positions = [constants.index(generator) for generator in term.generators]
    # length_number^p is a whole multiple of this for each power p in the term.
    lowest, highest = min(map(_whole_power, term.groups)), max(map(_whole_power, term.groups))
    above, below = fmpz(length_number.p), fmpz(length_number.q)
    scale = fmpq(term.scale.p, term.scale.q) * fmpq(above) ** lowest / fmpq(below) ** highest

    by_powers: dict[tuple[int, ...], dict[int, fmpz]] = defaultdict(dict)
    for shape in sorted(term.groups, key=columns.__getitem__):
        power, column = _whole_power(shape), columns[shape]
        multiple = above ** (power - lowest) * below ** (highest - power)
        common_powers = [
            factors.get(constant, 0) + (power if constant == length_constant else 0) for constant in constants
        ]
        for monomial, integer in term.groups[shape].items():
            if integer:
                powers = common_powers.copy()
                for position, exponent in zip(positions, monomial, strict=True):
                    powers[position] += exponent
                by_powers[tuple(powers)][column] = integer * multiple
    for key, integers in sorted(by_powers.items()):
        content = reduce(fmpz.gcd, integers.values(), fmpz(0))
        yield CoefficientRow(
            n, key, scale * content, {column: integer // content for column, integer in integers.items()}
        )
