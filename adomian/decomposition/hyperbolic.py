"""Exponentials as the cosh and tanh formulas of the literature, for people to read.

About a centre c, with H the product of k and the distance from c to the further end,

    exp(j k (x - c)) = cosh(j k (x - c)) + sinh(j k (x - c)),
    exp(-H) = sech(H)/(1 + tanh(H)),    exp(-2 H) = (1 - tanh(H))/(1 + tanh(H)).

A result is rewritten only if each of its terms stays bounded as k grows, as cosh(k x)/cosh(k) does.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import sympy as sp
from flint import fmpq, fmpz_mpoly

from adomian.algebra.ring import Element, Ring
from adomian.algebra.terms import Term, compact
from adomian.decomposition.bases.exponentials import ExponentialBasis, Root
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.operators.constant_coefficients import ConstantCoefficientOperator
from adomian.decomposition.operators.operator import LinearOperator
from adomian.decomposition.record import Decomposition


def readable(derived: Decomposition, element: Element) -> Term:
    """Any element of `derived`, in the form in which it is printed."""
    return in_hyperbolic_form(element, (split.operator for split in derived.scheme.splits.values()))


def in_hyperbolic_form(element: Element, operators: Iterable[LinearOperator]) -> Term:
    for basis, k in _symmetric_kernels(operators):
        left, right = basis.left, basis.right
        centres = [(left, right - left), (right, right - left)]
        centres.insert(0 if left == -right else 2, ((left + right) / 2, (right - left) / 2))
        forms = (_Hyperbolic(element.ring.copy(), k, centre, k * reach).form(element) for centre, reach in centres)
        element = next(filter(None, forms), element)
    term = compact(element)
    factors = ((sp.cosh(base.args[0]), -n) if isinstance(base, sp.sech) else (base, n) for base, n in term.factors)
    return replace(term, factors=tuple(factors))


def _symmetric_kernels(operators: Iterable[LinearOperator]) -> list[tuple[ExponentialBasis, sp.Expr]]:
    """Each rate k for which a kernel on a finite interval holds both exp(k x) and exp(-k x)."""
    found = []
    for operator in operators:
        if isinstance(operator, ConstantCoefficientOperator) and operator.basis.left != operator.basis.right:
            for rate, frequency in operator.roots:
                if rate.could_extract_minus_sign() and frequency == 0 and Root(-rate) in operator.roots:
                    found.append((operator.basis, -rate))
    return list(dict.fromkeys(found))


class _NotHyperbolic(Exception):
    """The form would be no simpler, or its terms would cancel at large k."""


@dataclass
class _Hyperbolic:
    ring: Ring  # a copy, so that the derivation's own gains no generators
    k: sp.Expr
    centre: sp.Expr
    modulus: sp.Expr  # H

    def __post_init__(self) -> None:
        ring = self.ring
        multiples = {
            index: self._multiple(atom.exp) for index, atom in enumerate(ring.atoms) if isinstance(atom, sp.exp)
        }
        self._exponentials = {index: int(multiple) for index, multiple in multiples.items() if multiple.is_Integer}
        self._tanh, self._sech = ring.element(sp.tanh(self.modulus)), ring.element(sp.sech(self.modulus))
        below, above = (ring.number(1) - self._tanh).factored(), (ring.number(1) + self._tanh).factored()
        # exp(-H), exp(-2 H) and exp(2 H). Inverting is slow, so it is done once.
        self._odd, self._falling, self._rising = self._sech * above**-1, below * above**-1, above * below**-1

    def form(self, element: Element) -> Element | None:
        try:
            return self._converted(element)
        except _NotHyperbolic:
            return None

    def _multiple(self, exponent: sp.Expr) -> sp.Expr:
        """n, where the exponent is -n H."""
        return sp.cancel(-exponent / self.modulus)

    def _converted(self, element: Element) -> Element:
        ring, x = self.ring, self.ring.variable
        outside, common = self._factors(element)
        parts = []
        for shape, coefficient in Profile.of(Element(ring, element.scale, outside, element.polynomial)).parts.items():
            j, shift, others = self._harmonic(shape.factor)
            phase = j * self.k * (x - self.centre)
            wave = shape._replace(factor=others).at(x) * (sp.cosh(phase) + sp.sinh(phase))
            parts.append((self._in_tanh(coefficient, shift), ring.element(wave)))
        total = self._in_sech((ring.dot(parts) * common).reduced())
        sech = ring.atoms.index(sp.sech(self.modulus))
        for shape, coefficient in Profile.of(total).parts.items():
            waves = [each for each in shape.factor.atoms(sp.cosh, sp.sinh) if each.has(x)]
            growth = [abs(multiple) for each in waves if (multiple := each.args[0].diff(x) / self.k).is_Rational]
            if min(coefficient.split([sech]))[0] < sum(growth):
                raise _NotHyperbolic
        return total

    def _factors(self, element: Element) -> tuple[dict[int, int], Element]:
        """The powers of the factors that are free of exp(-H), and the product of the others in terms of tanh."""
        ring, outside = self.ring, {}
        by_power: dict[int, fmpz_mpoly] = defaultdict(lambda: ring.context.constant(1))
        for position, power in element.powers.items():
            factor = ring.factors[position]
            if len(factor) > 1 and any(factor.degrees()[index] for index in self._exponentials):
                by_power[power] *= factor  # 1 - exp(-H) and 1 + exp(-H) belong together
            else:
                outside[position] = power
        common = ring.number(1)
        for power, factor in by_power.items():
            common *= self._in_tanh(Element(ring, fmpq(1), {}, factor), 0).factored() ** power
        return outside, common

    def _harmonic(self, factor: sp.Expr) -> tuple[int, int, sp.Expr]:
        """j, n and the rest, where `factor` is exp(j k (x - c)) exp(-n H) times the rest."""
        x = self.ring.variable
        for part in sp.Mul.make_args(factor):
            if isinstance(part, sp.exp) and (j := sp.cancel(part.exp.diff(x) / self.k)).is_Rational:
                n = self._multiple(part.exp.xreplace({x: self.centre}))
                if not (j.is_Integer and n.is_Integer):
                    raise _NotHyperbolic
                return int(j), int(n), sp.Mul(*(other for other in sp.Mul.make_args(factor) if other != part))
        return 0, 0, factor

    def _in_tanh(self, element: Element, shift: int) -> Element:
        """element * exp(-shift H), in tanh(H) and at most the first power of sech(H)."""
        pairs = []
        for exponents, coefficient in element.split(list(self._exponentials)).items():
            n = shift + sum(e * multiple for e, multiple in zip(exponents, self._exponentials.values(), strict=True))
            half, odd = divmod(n, 2)
            even = self._falling**half if half >= 0 else self._rising**-half
            pairs.append((coefficient, even * self._odd**odd))
        return self.ring.dot(pairs)

    def _in_sech(self, element: Element) -> Element:
        """With tanh^2 = 1 - sech^2, so that what dies out at large k does so term by term."""
        ring = self.ring
        tanh, sech = (ring.atoms.index(function(self.modulus)) for function in (sp.tanh, sp.sech))
        t, s = ring.context.gen(tanh), ring.context.gen(sech)
        polynomial, powers = element.polynomial, {}
        for position, power in element.powers.items():
            factor = ring.factors[position]
            if factor in (1 + t, 1 - t) and power > 0:
                polynomial *= factor**power
            elif factor in (1 + t, 1 - t) or (len(factor) > 1 and factor.degrees()[sech]):
                raise _NotHyperbolic
            else:
                powers[position] = power
        return Element(ring, element.scale, powers, polynomial % (t * t + s * s - 1)).reduced()
