"""Exact expressions as a rational number, times powers of known factors, times one FLINT polynomial.

Denominators such as (1 + alpha)^7 stay in the powers, so no polynomial gcd is ever taken. Whatever is not
rational in the symbols, such as log(lambda) or exp(c), is one more generator of the ring.
"""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import TypedDict

import sympy as sp
from flint import fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

from adomian.algebra.budget import Budget
from adomian.algebra.convolution import Convolutions
from adomian.algebra.generators import LARGEST_MULTIPLE, as_atom_powers, has_many_denominators, vanishes
from adomian.algebra.products import Product, multiply, sum_of_products

_HIGHEST_DEGREE_TO_FACTOR = 60  # factoring cannot be interrupted, and only makes results shorter

Powers = dict[int, int]  # the exponent of each factor, by its position in `Ring.factors`
Monomials = dict[tuple[int, ...], fmpz]  # the coefficient of each, by the exponents of the generators


class _RingState(TypedDict):
    variable: sp.Symbol | None
    atoms: list[sp.Expr]
    factors: list[Monomials]
    abbreviations: dict[sp.Symbol, sp.Expr]
    exponents: list[sp.Expr]


class Ring:
    """The generators and factors that elements share. Both grow as expressions are read.

    Sums that hold `variable` are never taken as factors, so that elements can be split by its powers.
    A symbol in `abbreviations` is a generator like any other; its meaning serves only to tell what is zero.
    """

    def __init__(self, variable: sp.Symbol | None = None, budget: Budget | None = None) -> None:
        self.variable = variable
        self.budget = budget or Budget()
        self.convolutions = Convolutions()
        self.abbreviations: dict[sp.Symbol, sp.Expr] = {}
        self.atoms: list[sp.Expr] = []
        self.factors: list[fmpz_mpoly] = []
        self.context = _context(4)
        self._positions: dict[str, int] = {}
        self._exponents: list[sp.Expr] = []  # of the generators that `exponential` made
        self._elements: dict[sp.Expr, Element] = {}

    def number(self, value: int | fmpq) -> Element:
        return self.product({}, value)

    def product(self, powers: Powers, scale: int | fmpq = 1) -> Element:
        """A number times powers of known factors."""
        return Element(self, fmpq(scale), powers, self.context.constant(1))

    def element(self, expression: sp.Expr) -> Element:
        if expression not in self._elements:
            self._elements[expression] = self._read(expression)
        return self._elements[expression]

    def _read(self, expression: sp.Expr) -> Element:
        if expression.is_Rational:
            return self.number(fmpq(int(expression.p), int(expression.q)))
        if expression.is_Add and self.variable in expression.free_symbols:
            return self.sum(map(self.element, expression.args))
        if expression.is_Add and not has_many_denominators(expression):
            return self.sum(map(self.element, expression.args)).factored()
        if expression.is_Mul:
            return reduce(Element.__mul__, map(self.element, expression.args))
        if isinstance(expression, sp.exp) and (known := self._known_exponential(expression.exp)):
            return known
        parts = as_atom_powers(expression)
        if parts != [(expression, 1)]:
            return reduce(Element.__mul__, (self.element(base) ** power for base, power in parts))
        return self._generator(expression)

    def exponential(self, exponent: sp.Expr) -> Element:
        """exp(exponent), in a generator of the same sign. So exp(-k) is not 1/exp(k), which would overflow."""
        if exponent == 0:
            return self.number(1)
        if known := self._known_exponential(exponent):
            return known
        multiple, base = exponent.as_content_primitive()
        if not multiple.is_Integer or multiple > LARGEST_MULTIPLE:
            multiple, base = sp.S.One, exponent
        if not isinstance(sp.exp(base), sp.exp):  # exp(1), or the exponential of a logarithm
            return self.element(sp.exp(exponent))
        self._exponents.append(base)
        return self._generator(sp.exp(base)) ** int(multiple)

    def separate_reciprocal(self, element: Element) -> Element:
        """1/element. The reciprocal of each sum among its factors is a generator, and is never multiplied out."""
        inverse = element**-1
        result = self.product({}, inverse.scale)
        for position, power in inverse.powers.items():
            factor = self.factors[position]
            if len(factor) > 1 and power < 0:
                result *= self._generator(1 / self.to_sympy(factor)) ** -power
            else:
                result *= self.product({position: power})
        return result

    def _known_exponential(self, exponent: sp.Expr) -> Element | None:
        for base in self._exponents:
            multiple = _ratio(exponent, base)
            if multiple.is_Integer and 0 < multiple <= LARGEST_MULTIPLE:
                return self._generator(sp.exp(base)) ** int(multiple)
        return None

    def _generator(self, atom: sp.Expr) -> Element:
        if atom not in self.atoms:
            self._add_generator(atom)
        generator = self.context.gen(self.atoms.index(atom))
        return self.product({self.position_of(generator): 1})

    def _add_generator(self, atom: sp.Expr) -> None:
        if len(self.atoms) == self.context.nvars():
            self.context = _context(2 * len(self.atoms))
            self.factors = [factor.project_to_context(self.context) for factor in self.factors]
        self.atoms.append(atom)

    def position_of(self, factor: fmpz_mpoly) -> int:
        position = self._positions.setdefault(str(factor), len(self.factors))
        if position == len(self.factors):
            self.factors.append(factor)
        return position

    def to_sympy(self, polynomial: fmpz_mpoly) -> sp.Expr:
        return sp.Add(*(sp.Mul(int(c), *map(sp.Pow, self.atoms, map(int, key))) for key, c in polynomial.terms()))

    def sum(self, elements: Iterable[Element]) -> Element:
        one = self.number(1)
        return self.dot((element, one) for element in elements)

    def dot(self, pairs: Iterable[tuple[Element, Element]]) -> Element:
        """The sum of the products of the pairs, brought to common factors once."""
        products = [(a.scale * b.scale, a, b) for a, b in pairs if a and b]
        if not products:
            return self.number(0)
        above = reduce(fmpz.gcd, (weight.p for weight, _, _ in products))
        below = reduce(fmpz.lcm, (weight.q for weight, _, _ in products))
        alike = defaultdict(list)
        for weight, a, b in products:
            whole = weight.p // above * (below // weight.q)
            alike[frozenset(_added(a.powers, b.powers).items())].append((whole, a.polynomial, b.polynomial))
        groups = [dict(key) for key in alike]
        positions = sorted({position for powers in groups for position in powers})
        common = {position: low for position in positions if (low := min(powers.get(position, 0) for powers in groups))}
        parts: list[Product] = []
        for powers, terms in zip(groups, alike.values(), strict=True):
            cofactor, (weight, left, right) = self._expand(_added(powers, common, -1)), terms[0]
            if len(terms) == 1 and len(left) == 1:  # one pass over the long factor does for all
                parts.append((weight, left * cofactor, right))
            else:
                parts.append((1, self._sum_of_products(terms), cofactor))
        return self.normalised(fmpq(above, below), common, sum_of_products(parts, self.budget))

    def _sum_of_products(self, terms: Sequence[Product]) -> fmpz_mpoly:
        total = self.convolutions.sum_of_products(terms, self.budget)
        return sum_of_products(terms, self.budget) if total is None else total

    def release(self) -> None:
        """End the work: what follows is not on the clock, and needs no grid."""
        self.budget, self.convolutions = Budget(), Convolutions()

    def normalised(self, scale: fmpq, powers: Powers, polynomial: fmpz_mpoly) -> Element:
        if polynomial.is_zero():
            return self.number(0)
        content, primitive = polynomial.primitive()
        return Element(self, scale * content, powers, primitive)

    def _expand(self, powers: Powers) -> fmpz_mpoly:
        product = self.context.constant(1)
        for position, power in powers.items():
            product = multiply(product, self._power(self.factors[position], power), self.budget)
        return product

    def _power(self, base: fmpz_mpoly, exponent: int) -> fmpz_mpoly:
        if exponent < 2 or len(base) == 1:
            return base**exponent
        half = self._power(base, exponent // 2)
        return multiply(half, half * base if exponent % 2 else half, self.budget)

    def copy(self) -> Ring:
        """A ring with the same generators and factors, which can gain others without changing this one."""
        return copy.copy(self)

    def __getstate__(self) -> _RingState:
        return {
            "variable": self.variable,
            "atoms": self.atoms,
            "factors": [factor.to_dict() for factor in self.factors],
            "abbreviations": self.abbreviations,
            "exponents": self._exponents,
        }

    def __setstate__(self, state: _RingState) -> None:
        Ring.__init__(self, state["variable"])
        self.abbreviations, self._exponents = dict(state.get("abbreviations", {})), list(state.get("exponents", []))
        for atom in state["atoms"]:
            self._add_generator(atom)
        for factor in state["factors"]:
            self.position_of(self.context.from_dict(factor))


class Element:
    """scale * product of factors[position]^power * polynomial."""

    __slots__ = ("_polynomial", "powers", "ring", "scale")

    def __init__(self, ring: Ring, scale: fmpq, powers: Powers, polynomial: fmpz_mpoly) -> None:
        self.ring, self.scale, self.powers, self._polynomial = ring, scale, powers, polynomial

    @property
    def polynomial(self) -> fmpz_mpoly:
        if self._polynomial.context() is not self.ring.context:
            self._polynomial = self._polynomial.project_to_context(self.ring.context)
        return self._polynomial

    def __bool__(self) -> bool:
        return bool(self.scale)

    def __add__(self, other: Element) -> Element:
        return self.ring.sum((self, other))

    def __sub__(self, other: Element) -> Element:
        return self + -other

    def __neg__(self) -> Element:
        return self * -1

    def __mul__(self, other: Element | int | fmpq) -> Element:
        if not isinstance(other, Element):
            return Element(self.ring, self.scale * other, self.powers, self._polynomial)
        if other._polynomial.is_one():
            product = self.polynomial
        else:
            product = multiply(self.polynomial, other.polynomial, self.ring.budget)
        return Element(self.ring, self.scale * other.scale, _added(self.powers, other.powers), product)

    def __pow__(self, exponent: int) -> Element:
        if exponent < 0 and self.vanishes():
            raise ZeroDivisionError
        base = self.factored() if exponent < 0 else self
        polynomial = self.ring._power(base.polynomial, abs(exponent))
        return Element(self.ring, base.scale**exponent, _added({}, base.powers, exponent), polynomial)

    def multiplied_out(self) -> fmpz_mpoly:
        """The polynomial times all factors, none of which may be in the denominator."""
        return self.polynomial * self.ring._expand(self.powers)

    def vanishes(self) -> bool:
        """Whether this is zero, if only by a relation between the generators, as in sqrt(2)^2 - 2."""
        ring = self.ring
        if not self:
            return True
        if all(atom.is_Symbol and atom not in ring.abbreviations for atom in ring.atoms):
            return False
        numerators = [self.polynomial, *(ring.factors[index] for index, power in self.powers.items() if power > 0)]
        return any(vanishes(ring.to_sympy(polynomial), ring.abbreviations) for polynomial in numerators)

    def factored(self) -> Element:
        """Move the polynomial's factors into the powers."""
        if not self:
            return self
        is_quick = self.polynomial.total_degree() <= _HIGHEST_DEGREE_TO_FACTOR
        content, parts = self.polynomial.factor() if is_quick else self.polynomial.factor_squarefree()
        scale, powers = self.scale * content, self.powers
        for part, power in parts:
            sign = sign_of_lowest_term(part)
            scale, powers = scale * sign**power, _added(powers, {self.ring.position_of(part * sign): int(power)})
        return self.ring.product(powers, scale)

    def reduced(self) -> Element:
        """Take the content and the common monomial out of the polynomial, and cancel it against the denominator."""
        if not self:
            return self.ring.number(0)
        ring, powers = self.ring, self.powers
        content, polynomial = self.polynomial.primitive()
        monomial = polynomial.term_content()
        if not monomial.is_one():
            polynomial = polynomial / monomial
            degrees = enumerate(monomial.degrees())
            powers = _added(
                powers, {ring.position_of(ring.context.gen(i)): int(power) for i, power in degrees if power}
            )
        for position in powers:
            while powers.get(position, 0) < 0 and len(ring.factors[position]) > 1:
                try:
                    polynomial = polynomial / ring.factors[position]
                except DomainError:
                    break
                powers = _added(powers, {position: 1})
        return Element(ring, self.scale * content, powers, polynomial)

    def split(self, generators: Sequence[int]) -> dict[tuple[int, ...], Element]:
        """The coefficient of each monomial in these generators, whose exponents may be negative."""
        ring = self.ring
        positions = [ring.position_of(ring.context.gen(index)) for index in generators]
        others = {position: power for position, power in self.powers.items() if position not in positions}
        parts: dict[tuple[int, ...], fmpz_mpoly] = {(): self.polynomial} if self else {}
        for index, position in zip(generators, positions, strict=True):
            shift = self.powers.get(position, 0)
            parts = {
                (*key, power): coefficient
                for key, part in parts.items()
                for power, coefficient in _coefficients(part, index, shift)
            }
        # The parts keep the common scale, so that joining them again needs no gcd of long numbers.
        return {key: Element(ring, self.scale, others, part) for key, part in parts.items()}

    def substituted(self, symbol: sp.Symbol, value: Element) -> Element:
        """This element with `value` for a symbol that is a generator, and stands in no other."""
        ring = self.ring
        if symbol not in ring.atoms:
            return self

        def put_into(polynomial: fmpz_mpoly) -> Element:
            coefficients = Element(ring, fmpq(1), {}, polynomial).split([ring.atoms.index(symbol)])
            return ring.dot((coefficient, value**power) for (power,), coefficient in coefficients.items())

        result = put_into(self.polynomial) * self.scale
        for position, power in self.powers.items():
            if ring.factors[position].degrees()[ring.atoms.index(symbol)]:
                result *= put_into(ring.factors[position]) ** power
            else:
                result *= ring.product({position: power})
        return result

    def as_expression(self) -> sp.Expr:
        ring = self.ring
        factors = (ring.to_sympy(ring.factors[position]) ** power for position, power in self.powers.items())
        return sp.Mul(sp.Rational(int(self.scale.p), int(self.scale.q)), *factors, ring.to_sympy(self.polynomial))

    def __reduce__(self) -> tuple[object, ...]:
        return Element.from_terms, (self.ring, self.scale, self.powers, self.polynomial.to_dict())

    @classmethod
    def from_terms(cls, ring: Ring, scale: fmpq, powers: Powers, terms: Monomials) -> Element:
        return cls(ring, scale, powers, ring.context.from_dict(terms))


def _ratio(above: sp.Expr, below: sp.Expr) -> sp.Expr:
    """above/below where that is a number; otherwise anything that is not."""
    (top, top_rest), (bottom, bottom_rest) = (sp.expand(each).as_content_primitive() for each in (above, below))
    return top / bottom if top_rest == bottom_rest else sp.nan


def _context(generators: int) -> fmpz_mpoly_ctx:
    return fmpz_mpoly_ctx.get(("g", generators), "lex")


def _added(left: Powers, right: Powers, times: int = 1) -> Powers:
    total = dict(left)
    for position, power in right.items():
        total[position] = total.get(position, 0) + times * power
    return {position: power for position, power in total.items() if power}


def sign_of_lowest_term(polynomial: fmpz_mpoly) -> int:
    """Authors write 1 - lambda, not lambda - 1."""
    return 1 if min(polynomial.terms(), key=lambda term: sum(term[0]))[1] > 0 else -1


def _coefficients(polynomial: fmpz_mpoly, index: int, shift: int) -> list[tuple[int, fmpz_mpoly]]:
    """Each power of one generator with its coefficient, found by halving so that FLINT does the work."""
    degree = int(polynomial.degrees()[index])
    if degree <= 0:
        return [] if polynomial.is_zero() else [(shift, polynomial)]
    half = (degree + 1) // 2
    high, low = divmod(polynomial, polynomial.context().gen(index) ** half)
    return _coefficients(low, index, shift) + _coefficients(high, index, shift + half)
