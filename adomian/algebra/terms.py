"""An element of a ring as a plain record: grouped by powers of the variable, ready to print."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cmp_to_key, lru_cache
from typing import NamedTuple

import sympy as sp
from flint import fmpz, fmpz_mpoly

from adomian.algebra.ring import Element, Ring, sign_of_lowest_term

_MOST_TERMS_TO_FACTOR = 1500  # a longer term is not printed as a formula, so its factors would not be seen


class Shape(NamedTuple):
    """x^power log(x)^logs factor, where `factor` is any other function of x, such as exp(-k (1 - x))."""

    power: sp.Expr = sp.S.Zero
    logs: int = 0
    factor: sp.Expr = sp.S.One

    def at(self, x: sp.Expr) -> sp.Expr:
        """The shape as an expression. Where there is a factor, `x` must be the variable itself."""
        logarithms = sp.log(x) ** self.logs if self.logs else sp.S.One
        return x**self.power * logarithms * self.factor

    @property
    def rank(self) -> tuple[int, str, str, int, bool, sp.Rational]:
        """Sorts plain powers first; in each family the rising powers, and then the negative ones."""
        number, symbolic = self.power.as_coeff_Add()
        factor = "" if self.factor == 1 else str(self.factor)
        return len(factor), factor, str(symbolic), self.logs, number.is_negative, abs(number)


CONSTANT = Shape()


def variable_generators(ring: Ring) -> dict[int, Shape]:
    """The generators that depend on the ring's variable, each with its shape."""
    x = ring.variable
    shapes = {}
    for index, atom in enumerate(ring.atoms):
        if x not in atom.free_symbols:
            continue
        base, power = atom.as_base_exp()
        if base == x and not power.has(x):
            shapes[index] = Shape(power)
        elif atom == sp.log(x):
            shapes[index] = Shape(logs=1)
        else:
            shapes[index] = Shape(factor=atom)
    return shapes


def shape_of(exponents: tuple[int, ...], shapes: list[Shape]) -> Shape:
    """The product of the shapes, each raised to its exponent."""
    pairs = [(times, shape) for times, shape in zip(exponents, shapes, strict=True) if times]
    return Shape(
        sp.Add(*(times * shape.power for times, shape in pairs)),
        sum(times * shape.logs for times, shape in pairs),
        sp.Mul(*(shape.factor**times for times, shape in pairs)),
    )


@dataclass(frozen=True)
class Term:
    """scale * product of factors * sum of integer * monomial in the generators * shape."""

    scale: sp.Rational
    factors: tuple[tuple[sp.Expr, int], ...]
    generators: tuple[sp.Expr, ...]
    groups: dict[Shape, dict[tuple[int, ...], fmpz]]

    @property
    def size(self) -> int:
        return sum(map(len, self.groups.values()))

    @property
    def prefactor(self) -> sp.Expr:
        return sp.Mul(self.scale, *(base**power for base, power in self.factors))

    def coefficient(self, shape: Shape) -> sp.Expr:
        return _polynomial(self.generators, self.groups[shape])

    def as_expression(self, x: sp.Symbol | None = None) -> sp.Expr:
        body = sp.Add(*(self.coefficient(shape) * shape.at(x or sp.S.One) for shape in self.groups))
        return sp.Mul(self.scale, *(base**power for base, power in self.factors), body)


def _polynomial(generators: tuple[sp.Expr, ...], monomials: dict[tuple[int, ...], fmpz]) -> sp.Expr:
    """In plain symbols the terms are distinct, so SymPy's slow collecting is skipped and only its order kept."""
    if not all(generator.is_Symbol for generator in generators):
        return sp.Add(*(int(number) * _monomial(generators, key) for key, number in monomials.items()))
    products = (
        (sp.Integer(int(c)), *sp.Mul.make_args(_monomial(generators, key))) for key, c in monomials.items() if c
    )
    terms = [sp.Mul(*(factor for factor in factors if factor is not sp.S.One), evaluate=False) for factors in products]
    terms.sort(key=cmp_to_key(sp.Basic.compare))
    terms.sort(key=lambda term: not term.is_Number)
    return sp.Add(*terms, evaluate=False)


@lru_cache(maxsize=1 << 14)
def _monomial(generators: tuple[sp.Expr, ...], exponents: tuple[int, ...]) -> sp.Expr:
    return sp.Mul(*map(sp.Pow, generators, exponents))


def tabulated(element: Element) -> Term:
    """The element as it stands, grouped by shape."""
    ring, varying = element.ring, variable_generators(element.ring)
    degrees = element.polynomial.degrees()
    used = [index for index in range(len(ring.atoms)) if index not in varying and degrees[index] > 0]
    positions = [ring.position_of(ring.context.gen(index)) for index in varying]
    by_exponents: dict[tuple[int, ...], dict[tuple[int, ...], fmpz]] = defaultdict(dict)
    for key, number in element.polynomial.terms():
        by_exponents[tuple([int(key[index]) for index in varying])][tuple([int(key[index]) for index in used])] = number
    groups: dict[Shape, dict[tuple[int, ...], fmpz]] = {}
    for exponents, monomials in by_exponents.items() if element else ():
        shifted = tuple(
            times + element.powers.get(position, 0) for times, position in zip(exponents, positions, strict=True)
        )
        group = groups.setdefault(shape_of(shifted, list(varying.values())), monomials)
        if group is not monomials:  # sqrt(x)^2 and x are one shape
            group.update({key: group.get(key, 0) + number for key, number in monomials.items()})
    return Term(
        sp.Rational(int(element.scale.p), int(element.scale.q)),
        tuple(
            (ring.to_sympy(ring.factors[position]), power)
            for position, power in element.powers.items()
            if position not in positions
        ),
        tuple(ring.atoms[index] for index in used),
        {shape: groups[shape] for shape in sorted(groups, key=lambda shape: shape.rank)},
    )


def compact(element: Element) -> Term:
    """The term with its repeated and common factors taken out, as in (1 - lambda)^3 (1 + 3 lambda + ...)."""
    element = element.reduced()
    ring, body, powers = element.ring, element.polynomial, dict(element.powers)
    varying = variable_generators(ring)

    def varies(polynomial: fmpz_mpoly) -> bool:
        return any(polynomial.degrees()[index] for index in varying)

    parts = body.factor_squarefree()[1] if 1 < len(body) <= _MOST_TERMS_TO_FACTOR else []
    outside = sorted((pair for pair in parts if not varies(pair[0])), key=lambda pair: (pair[1] == 1, len(pair[0])))
    if outside and not varies(body) and outside[-1][1] == 1:
        outside.pop()  # the longest simple factor stays as the body
    for part, power in outside:
        factor = part * sign_of_lowest_term(part)
        position = ring.position_of(factor)
        body, powers[position] = body / factor**power, powers.get(position, 0) + int(power)
    sign = 1 if varies(body) else sign_of_lowest_term(body)
    return tabulated(Element(ring, element.scale * sign, powers, body * sign))
