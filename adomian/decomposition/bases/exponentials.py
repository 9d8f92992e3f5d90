"""The basis x^p exp(m x), times 1, cos(omega x) or sin(omega x), where p is a whole number.

Each exponential is measured from the end where it is largest, as exp(-k (1 - x)) and exp(-k x), so none overflows.

With s = m + i omega, the equation (d/dx - r) y = exp(s x) * sum of f_p x^p has the solution exp(s x) * sum of y_p x^p:

    y_p = (f_p - (p + 1) y_(p+1))/(s - r),    or y_(p+1) = f_p/(p + 1) where s = r.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from adomian.algebra.ring import Element, Ring
from adomian.algebra.terms import Shape
from adomian.decomposition.bases.basis import Basis
from adomian.decomposition.bases.profile import Profile
from adomian.problem import Jet


class Root(NamedTuple):
    """The complex number rate + i frequency, as a root of a characteristic polynomial."""

    rate: sp.Expr
    frequency: sp.Expr = sp.S.Zero


@dataclass(frozen=True)
class ExponentialBasis(Basis):
    """Decaying exponentials are 1 at `left`, and growing ones at `right`. On a half-line both are its finite end."""

    left: sp.Expr
    right: sp.Expr

    def is_member(self, function: sp.Expr) -> bool:
        return isinstance(function, sp.exp | sp.cos | sp.sin) and self._is_straight_line(function.args[0])

    def rewritten(self, function: sp.Expr) -> sp.Expr:
        if isinstance(function, sp.cosh | sp.sinh) and self._is_straight_line(function.args[0]):
            return function.rewrite(sp.exp)
        return function

    def _is_straight_line(self, argument: sp.Expr) -> bool:
        return argument.has(self.x) and not argument.has(Jet) and not argument.diff(self.x).has(self.x)

    def profile(self, element: Element) -> Profile:
        ring, products = element.ring, []
        for shape, coefficient in Profile.of(element).parts.items():
            exponential, offsets, waves = _in_standard_form(self, shape.factor)
            for offset in offsets:
                coefficient *= ring.exponential(offset)
            for wave, weight in waves:
                products.append((Shape(shape.power, 0, exponential * wave), coefficient, ring.element(weight)))
        return Profile.summed(ring, products)

    def antiderivative(self, profile: Profile) -> Profile:
        return self.solve([Root(sp.S.Zero)], profile)

    def description(self) -> str:
        return f"whole powers of {self.x} times exponentials, sines and cosines"

    def exponential(self, rate: sp.Expr) -> sp.Expr:
        """exp(rate x), scaled to be at most 1. The rate is taken to have the sign that it is written with."""
        if rate.could_extract_minus_sign():
            return sp.exp(rate * (self.x - self.left))
        if self.right == self.left:
            return sp.exp(rate * (self.x - self.right))
        return sp.exp(-rate * (self.right - self.x))

    def solve(self, roots: Sequence[Root], profile: Profile) -> Profile:
        """One solution y of (d/dx - r_1) ... (d/dx - r_m) y = profile. Complex roots come with their conjugates."""
        ring, x = profile.ring, self.x
        zero, one = ring.number(0), ring.number(1)
        # c cos + s sin is the real part of (c - i s) exp(i omega x).
        families: dict[tuple[sp.Expr, sp.Expr], dict[int, _Complex]] = defaultdict(dict)
        for shape, coefficient in self.profile(profile.joined()).parts.items():
            exponential, wave = shape.factor.as_independent(sp.cos, sp.sin, as_Add=False)
            frequency = sp.S.Zero if wave == 1 else wave.args[0].diff(x)
            polynomial = families[exponential, frequency]
            known = polynomial.get(int(shape.power), _Complex(zero, zero))
            if isinstance(wave, sp.sin):
                polynomial[int(shape.power)] = _Complex(known.real, -coefficient)
            else:
                polynomial[int(shape.power)] = _Complex(coefficient, known.imaginary)
        products = []
        for (exponential, frequency), polynomial in families.items():
            rate = sp.Add(*(factor.exp.diff(x) for factor in exponential.atoms(sp.exp)))
            for root in roots:
                gap = _Complex(*(ring.element(sp.expand(a - b)) for a, b in zip((rate, frequency), root, strict=True)))
                polynomial = _solve_first_order(ring, gap, polynomial)
            for power, (real, imaginary) in polynomial.items():
                products.append((Shape(sp.Integer(power), 0, exponential * sp.cos(frequency * x)), real, one))
                if frequency != 0:
                    products.append((Shape(sp.Integer(power), 0, exponential * sp.sin(frequency * x)), -imaginary, one))
        return Profile.summed(ring, products)


class _Complex(NamedTuple):
    real: Element
    imaginary: Element


def _solve_first_order(ring: Ring, gap: _Complex, forcing: dict[int, _Complex]) -> dict[int, _Complex]:
    """The polynomial y with y' + gap y = forcing."""
    if gap.real.vanishes() and gap.imaginary.vanishes():
        return {p + 1: _Complex(f.real * fmpq(1, p + 1), f.imaginary * fmpq(1, p + 1)) for p, f in forcing.items()}
    # Gaps such as 2 k - b differ from term to term, so a common denominator would be very long.
    if gap.imaginary:
        scale = ring.separate_reciprocal(gap.real * gap.real + gap.imaginary * gap.imaginary)
        a, b = gap.real * scale, -gap.imaginary * scale  # 1/gap = a + i b
    else:
        a, b = ring.separate_reciprocal(gap.real), ring.number(0)
    zero = _Complex(ring.number(0), ring.number(0))
    solution: dict[int, _Complex] = {}
    for p in range(max(forcing), -1, -1):
        given, higher = forcing.get(p, zero), solution.get(p + 1, zero)
        real, imaginary = given.real - higher.real * (p + 1), given.imaginary - higher.imaginary * (p + 1)
        solution[p] = _Complex(ring.dot([(real, a), (imaginary, -b)]), ring.dot([(real, b), (imaginary, a)]))
    return solution


@lru_cache(maxsize=1 << 14)
def _in_standard_form(
    basis: ExponentialBasis, factor: sp.Expr
) -> tuple[sp.Expr, list[sp.Expr], list[tuple[sp.Expr, sp.Expr]]]:
    """`factor` as exponential * product of exp(offset) * sum of wave * weight, with constant offsets and weights."""
    x = basis.x
    exponents: dict[sp.Expr, sp.Expr] = defaultdict(int)  # multiples of one rate belong together
    circular = sp.S.One
    for part in sp.Mul.make_args(factor):
        if isinstance(part, sp.exp):
            unit = sp.expand(part.exp.diff(x)).as_content_primitive()[1]
            exponents[-unit if unit.could_extract_minus_sign() else unit] += part.exp
        else:
            circular *= part
    exponential, offsets = sp.S.One, []
    for exponent in exponents.values():
        standard = basis.exponential(sp.factor_terms(sp.expand(exponent.diff(x))))
        exponential *= standard
        offsets.append(sp.factor_terms(sp.expand(exponent - (standard.exp if standard != 1 else 0))))
    return exponential, offsets, _as_waves(circular, x)


def _as_waves(product: sp.Expr, x: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """A product of sines and cosines as a sum of weight * wave, where a wave is 1, cos(omega x) or sin(omega x)."""
    # The weights of cos(omega x) and sin(omega x), by omega. One factor after another is multiplied in.
    weights = {sp.S.Zero: (sp.S.One, sp.S.Zero)}
    for factor, times in product.as_powers_dict().items():
        if factor == 1:
            continue
        omega, phase = factor.args[0].diff(x), factor.args[0].xreplace({x: 0})
        if isinstance(factor, sp.cos):
            c, s = sp.cos(phase) / 2, -sp.sin(phase) / 2
        else:
            c, s = sp.sin(phase) / 2, sp.cos(phase) / 2
        for _ in range(times):
            before, weights = weights, {}
            for frequency, (a, b) in before.items():
                _add_wave(weights, frequency + omega, a * c - b * s, a * s + b * c)
                _add_wave(weights, frequency - omega, a * c + b * s, b * c - a * s)
    waves = []
    for frequency, (a, b) in weights.items():
        waves += [(sp.cos(frequency * x), a), (sp.sin(frequency * x), b)]
    return [(wave, weight) for wave, weight in waves if wave != 0 and weight != 0]


def _add_wave(weights: dict[sp.Expr, tuple[sp.Expr, sp.Expr]], frequency: sp.Expr, a: sp.Expr, b: sp.Expr) -> None:
    """Add a cos(frequency x) + b sin(frequency x)."""
    frequency = sp.expand(frequency)
    if frequency.could_extract_minus_sign():
        frequency, b = -frequency, -b
    known_a, known_b = weights.get(frequency, (0, 0))
    weights[frequency] = sp.expand(known_a + a), sp.expand(known_b + b)
