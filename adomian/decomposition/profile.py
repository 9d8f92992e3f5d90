"""Functions in the span of x^p log(x)^k, where every component lives."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import sympy as sp

from adomian.algebra.ring import Element, Ring
from adomian.algebra.terms import CONSTANT, Shape, shape_of, variable_generators


class Unbounded(Exception):
    """A profile has no finite real value at a point."""


class Profile:
    """The sum of coefficient * shape over `parts`. The coefficients are free of x, and none is zero."""

    def __init__(self, ring: Ring, parts: dict[Shape, Element]) -> None:
        self.ring, self.parts = ring, parts

    @classmethod
    def of(cls, element: Element) -> Profile:
        ring, varying = element.ring, variable_generators(element.ring)
        for factor in (ring.factors[place] for place in element.powers):
            if len(factor) > 1 and any(factor.degrees()[index] for index in varying):
                raise RuntimeError(f"the factor {ring.spell(factor)} is outside the span")
        shapes, one = list(varying.values()), ring.number(1)
        return cls.summed(ring, ((shape_of(key, shapes), c, one) for key, c in element.split(list(varying)).items()))

    @classmethod
    def summed(cls, ring: Ring, products: Iterable[tuple[Shape, Element, Element]]) -> Profile:
        by_shape = defaultdict(list)
        for shape, a, b in products:
            by_shape[shape].append((a, b))
        totals = {
            shape: pairs[0][0] * pairs[0][1] if len(pairs) == 1 else ring.dot(pairs)
            for shape, pairs in by_shape.items()
        }
        return cls(ring, {shape: total for shape, total in totals.items() if total})

    def __add__(self, other: Profile) -> Profile:
        one = self.ring.number(1)
        return Profile.summed(self.ring, ((*part, one) for part in (*self.parts.items(), *other.parts.items())))

    @property
    def is_constant(self) -> bool:
        return set(self.parts) <= {CONSTANT}

    def joined(self) -> Element:
        ring = self.ring
        return ring.dot([(c, ring.element(shape.at(ring.variable))) for shape, c in self.parts.items()])

    def derivative(self, times: int = 1) -> Profile:
        if times == 0:
            return self
        products = []
        for (power, logs), coefficient in self.parts.items():
            products.append((Shape(power - 1, logs), coefficient, self.ring.element(power)))
            if logs:
                products.append((Shape(power - 1, logs - 1), coefficient, self.ring.number(logs)))
        return Profile.summed(self.ring, products).derivative(times - 1)

    def at(self, point: sp.Expr, assumed: set[sp.Expr]) -> Element:
        """The value, or its limit at zero. Symbolic powers that must be positive for that are added to `assumed`."""
        if point == 0:
            for shape in self.parts.keys() - {CONSTANT}:
                if not shape.power.is_number:
                    assumed.add(shape.power)
                elif shape.power <= 0:
                    raise Unbounded
            return self.parts.get(CONSTANT, self.ring.number(0))
        if point.is_negative and any(logs or not power.is_Integer for power, logs in self.parts):
            raise Unbounded
        return self.ring.dot([(c, self.ring.element(shape.at(point))) for shape, c in self.parts.items()])
