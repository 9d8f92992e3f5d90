"""A function of x, as a sum of shapes with coefficients that are free of x."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

import sympy as sp

from adomian.algebra.ring import Element, Ring
from adomian.algebra.terms import CONSTANT, Shape, shape_of, variable_generators


class Unbounded(Exception):
    """A profile has no finite real value at a point."""


class Profile:
    """The sum of coefficient * shape over `parts`. No coefficient is zero."""

    def __init__(self, ring: Ring, parts: dict[Shape, Element]) -> None:
        self.ring, self.parts = ring, parts

    @classmethod
    def of(cls, element: Element) -> Profile:
        ring, varying = element.ring, variable_generators(element.ring)
        for factor in (ring.factors[position] for position in element.powers):
            if len(factor) > 1 and any(factor.degrees()[index] for index in varying):
                raise RuntimeError(f"the factor {ring.to_sympy(factor)} is outside the span")
        shapes, one = list(varying.values()), ring.number(1)
        coefficients = element.split(list(varying))
        return cls.summed(ring, ((shape_of(key, shapes), each, one) for key, each in coefficients.items()))

    @classmethod
    def summed(cls, ring: Ring, products: Iterable[tuple[Shape, Element, Element]]) -> Profile:
        """The sum of shape * a * b over `products`."""
        by_shape = defaultdict(list)
        for shape, a, b in products:
            by_shape[shape].append((a, b))
        totals = {
            shape: pairs[0][0] * pairs[0][1] if len(pairs) == 1 else ring.dot(pairs)
            for shape, pairs in by_shape.items()
        }
        return cls(ring, {shape: total for shape, total in totals.items() if total})

    @classmethod
    def combination(cls, ring: Ring, weighted: Iterable[tuple[Element, Profile]]) -> Profile:
        """The sum of weight * profile, where the weights are free of x."""
        products = ((shape, c, weight) for weight, profile in weighted for shape, c in profile.parts.items())
        return cls.summed(ring, products)

    def __add__(self, other: Profile) -> Profile:
        one = self.ring.number(1)
        return Profile.combination(self.ring, [(one, self), (one, other)])

    @property
    def is_constant(self) -> bool:
        return set(self.parts) <= {CONSTANT}

    def joined(self) -> Element:
        return self._sum_at(self.ring.variable, self.parts)

    def derivative(self, times: int = 1) -> Profile:
        if times == 0:
            return self
        ring, products = self.ring, []
        slopes: dict[sp.Expr, Profile] = {}
        for (power, logs, factor), coefficient in self.parts.items():
            products.append((Shape(power - 1, logs, factor), coefficient, ring.element(power)))
            if logs:
                products.append((Shape(power - 1, logs - 1, factor), coefficient, ring.number(logs)))
            if factor != 1:
                if factor not in slopes:
                    slopes[factor] = Profile.of(ring.element(_slope(factor, ring.variable)))
                for shape, weight in slopes[factor].parts.items():
                    products.append((Shape(power + shape.power, logs + shape.logs, shape.factor), coefficient, weight))
        return Profile.summed(ring, products).derivative(times - 1)

    def at(self, point: sp.Expr, assumed: set[sp.Expr]) -> Element:
        """The value, or its limit at zero or infinity. What must be positive for that is added to `assumed`."""
        if point == 0:
            lasting = {shape: c for shape, c in self.parts.items() if not _vanishes_at_zero(shape, assumed)}
            return self._sum_at(point, lasting)
        if point == sp.oo:
            for shape in self.parts.keys() - {CONSTANT}:
                assumed.update(_decay_rates(shape, self.ring.variable))
            return self.parts.get(CONSTANT, self.ring.number(0))
        if point.is_negative and not self.is_polynomial(negative_powers=True):
            raise Unbounded
        return self._sum_at(point, self.parts)

    def is_polynomial(self, negative_powers: bool = False) -> bool:
        """Whether all powers of x are whole, and there is no logarithm."""
        return all(
            not shape.logs and shape.power.is_Integer and (negative_powers or shape.power >= 0) for shape in self.parts
        )

    def _sum_at(self, point: sp.Expr, parts: Mapping[Shape, Element]) -> Element:
        return self.ring.dot([(c, _shape_at(self.ring, shape, point)) for shape, c in parts.items()])


Profiles = Mapping[str, Profile]


@lru_cache(maxsize=1 << 12)
def _slope(factor: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """By the product rule, since SymPy's own `diff` is slow on a long product."""
    parts = sp.Mul.make_args(factor)
    if len(parts) == 1:
        return factor.diff(x)
    return sp.Add(*(sp.Mul(*parts[:i], _slope(part, x), *parts[i + 1 :]) for i, part in enumerate(parts)))


def _shape_at(ring: Ring, shape: Shape, point: sp.Expr) -> Element:
    value = ring.element(Shape(shape.power, shape.logs).at(point))
    if shape.factor == 1:
        return value
    for factor in sp.Mul.make_args(shape.factor):
        if isinstance(factor, sp.exp):
            value *= ring.exponential(factor.exp.xreplace({ring.variable: point}))
        elif point == ring.variable:
            value *= ring.element(factor)
        else:  # cos(3 omega) in terms of cos(omega), so that the generators stay few
            value *= ring.element(sp.expand_trig(factor.xreplace({ring.variable: point})))
    return value


def _vanishes_at_zero(shape: Shape, assumed: set[sp.Expr]) -> bool:
    if shape.power == 0 and not shape.logs:
        return False
    if not shape.power.is_number:
        assumed.add(shape.power)
    elif shape.power <= 0:
        raise Unbounded
    return True


def _decay_rates(shape: Shape, x: sp.Symbol) -> list[sp.Expr]:
    """What must be positive for the shape to vanish at infinity. A rate has the sign that it is written with."""
    rates = [factor.exp.diff(x) for factor in sp.Mul.make_args(shape.factor) if isinstance(factor, sp.exp)]
    if not rates and shape.power.is_negative:
        return []
    if not rates or not all(rate.could_extract_minus_sign() for rate in rates):
        raise Unbounded
    return [-rate for rate in rates if not rate.is_number]
