"""Series as tables of exact coefficients, in the form that the first release's `summation.py.j2` reads."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce

import sympy as sp
from flint import fmpq, fmpz

from adomian.algebra.ring import Element
from adomian.algebra.terms import Shape, Term, tabulated
from adomian.decomposition import Profile


@dataclass(frozen=True)
class ReleasedTable:
    """`shapes` holds (index of the offset, power of the logarithm, whole power of x) for each column."""

    shapes: list[tuple[int, int, int]]
    lines: list[str]


@dataclass
class ReleasedTables:
    """The tables of one module. They share `constants`, and the fractional or symbolic `offsets` of powers of x.

    They are in powers of x/unit, so that a radius in metres does not overflow at a high order.
    """

    unit: sp.Expr
    constants: list[sp.Expr] = field(default_factory=list)
    offsets: list[sp.Expr] = field(default_factory=lambda: [sp.S.Zero])

    def add(self, series: Sequence[Element]) -> list[Term]:
        """Take note of a series. Its table can be written once all series are known."""
        terms = [tabulated(self._scaled(element)) for element in series]
        for term in terms:
            bases = (*(base for base, _ in term.factors), *term.generators) if term.groups else ()
            self.constants += [base for base in dict.fromkeys(bases) if base not in self.constants]
            self.offsets += sorted({_offset(shape) for shape in term.groups} - set(self.offsets), key=str)
        return terms

    def table(self, terms: Sequence[Term]) -> ReleasedTable:
        shapes = sorted({shape for term in terms for shape in term.groups} or {Shape()}, key=self._key)
        columns = {shape: column for column, shape in enumerate(shapes)}
        lines = [line for n, term in enumerate(terms) for line in self._lines(n, term, columns)]
        return ReleasedTable([self._key(shape) for shape in shapes], lines)

    def _key(self, shape: Shape) -> tuple[int, int, int]:
        return self.offsets.index(_offset(shape)), shape.logs, int(shape.power - _offset(shape))

    def _scaled(self, element: Element) -> Element:
        if self.unit == 1:
            return element
        ring, parts = element.ring, Profile.of(element).parts
        return Profile(ring, {s: c * ring.element(self.unit**s.power) for s, c in parts.items()}).joined().reduced()

    def _lines(self, n: int, term: Term, columns: dict[Shape, int]) -> list[str]:
        rows: dict[tuple[int, ...], dict[int, fmpz]] = defaultdict(dict)
        for shape, monomials in term.groups.items():
            column = columns[shape]
            for monomial, number in monomials.items():
                if number:
                    rows[monomial][column] = number
        if not rows:
            return []
        factors, scale = dict(term.factors), fmpq(int(term.scale.p), int(term.scale.q))
        base = [factors.get(constant, 0) for constant in self.constants]
        positions = [self.constants.index(generator) for generator in term.generators]
        lines = []
        for monomial, row in sorted(rows.items()):
            powers, common = base.copy(), reduce(fmpz.gcd, row.values())
            for index, power in zip(positions, monomial, strict=True):
                powers[index] += power
            numbers = (str(row[column] // common) if column in row else "0" for column in range(max(row) + 1))
            lines.append(f"{n} | {' '.join(map(str, powers))} | {scale * common} | {' '.join(numbers)}")
        return lines


def _offset(shape: Shape) -> sp.Expr:
    return shape.power - sp.floor(shape.power.as_coeff_Add()[0])
