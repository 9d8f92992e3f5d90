"""Long sums of products of dense polynomials, whose factors return at every order.

FLINT transforms both factors anew for each product. Here each is put on a grid once, and only the sum comes back.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpz_mpoly

from adomian.algebra.budget import Budget
from adomian.algebra.products import Product

if TYPE_CHECKING:
    from adomian.algebra.grid import Grid, Image

_FEWEST_TERMS = 30
_FEWEST_PAIRS = 1500  # products of terms, in the average product
_LEAST_DENSITY = 4  # products of terms for each point of the grid
_LARGEST_STEP = 1.5  # by which the order may grow before the grid is made anew
_MOST_BYTES = 1e9
_MEMORY = 32  # sums for which an unused factor is kept


@dataclass
class _Factor:
    polynomial: fmpz_mpoly  # held, so that its id stays its own
    degrees: list[int]
    strides: list[int]
    bits: int
    last_used: int = 0
    image: "Image | None" = None

    @classmethod
    def of(cls, polynomial: fmpz_mpoly) -> "_Factor":
        strides = [math.gcd(int(step), int(shift)) for step, shift in zip(*polynomial.deflation_index(), strict=True)]
        bits = max(number.bit_length() for number in polynomial.coeffs())
        return cls(polynomial, list(map(int, polynomial.degrees())), strides, int(bits))


class Convolutions:
    """`outlook` is the last order over the present one, so that a grid can be made to last."""

    def __init__(self) -> None:
        self.outlook = 1.0
        self._factors: dict[int, _Factor] = {}
        self._grid: Grid | None = None
        self._sums = 0

    def sum_of_products(self, terms: Sequence[Product], budget: Budget) -> fmpz_mpoly | None:
        """None where FLINT would be quicker, or the grid too large."""
        pairs = sum(len(left) * len(right) for _, left, right in terms) / len(terms)
        if len(terms) < _FEWEST_TERMS or pairs < _FEWEST_PAIRS:
            return None
        new = sum(id(each) not in self._factors for _, *pair in terms for each in pair)
        products = [(int(weight), self._factor(left), self._factor(right)) for weight, left, right in terms]
        self._sums += 1
        self._factors = {key: each for key, each in self._factors.items() if self._sums - each.last_used < _MEMORY}
        grid = self._grid_for(products, pairs, budget) if new <= len(terms) / 4 else None
        if grid is None:
            return None

        def image(factor: _Factor) -> "Image":
            budget.permit()
            if factor.image is None:
                factor.image = grid.image(factor.polynomial)
            return factor.image

        images = [(weight, image(left), image(right)) for weight, left, right in products]
        return grid.sum_of_products(images, terms[0][1].context())

    def _factor(self, polynomial: fmpz_mpoly) -> _Factor:
        if id(polynomial) not in self._factors:
            self._factors[id(polynomial)] = _Factor.of(polynomial)
        factor = self._factors[id(polynomial)]
        factor.last_used = self._sums
        return factor

    def _grid_for(self, products: list[tuple[int, _Factor, _Factor]], pairs: float, budget: Budget) -> "Grid | None":
        from adomian.algebra.grid import BITS_PER_PRIME, LONGEST_AXIS, Grid  # late: low orders need no NumPy

        axes = range(len(products[0][1].degrees))
        strides = [math.gcd(*(each.strides[axis] for _, *pair in products for each in pair)) or 1 for axis in axes]
        degrees = [max(a.degrees[axis] + b.degrees[axis] for _, a, b in products) for axis in axes]
        shortest = max(min(len(a.polynomial), len(b.polynomial)) for _, a, b in products)
        bits = max(w.bit_length() + a.bits + b.bits for w, a, b in products) + (shortest * len(products)).bit_length()
        if pairs < _LEAST_DENSITY * math.prod(degree // s + 1 for degree, s in zip(degrees, strides, strict=True)):
            return None
        old = self._grid
        if old is not None and len(old.sizes) == len(degrees):
            strides = list(map(math.gcd, strides, old.strides))
            reach = [(size - 1) * stride for size, stride in zip(old.sizes, old.strides, strict=True)]
            if strides == list(old.strides) and bits <= old.bits and all(map(int.__le__, degrees, reach)):
                return old
        else:
            old, reach = None, [0] * len(degrees)
        growth = min(self.outlook, _LARGEST_STEP) * 1.03
        sizes = [math.ceil(max(d * growth, r) / s) + 1 for d, r, s in zip(degrees, reach, strides, strict=True)]
        bits = max(math.ceil(bits * growth**1.3), old.bits if old else 0)  # coefficients grow like factorials
        primes = bits / BITS_PER_PRIME + 1
        size = primes * (4 * math.prod(sizes) * len(self._factors) * growth + 16 * sum(each**2 for each in sizes))
        self._grid = None
        for factor in self._factors.values():
            factor.image = None
        if max(*sizes, primes) <= LONGEST_AXIS and size <= min(_MOST_BYTES, budget.room / 2):
            self._grid = Grid(strides, sizes, bits)
        return self._grid
