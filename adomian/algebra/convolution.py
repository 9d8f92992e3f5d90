"""Long sums of products of dense polynomials, such as sum of a_k b_(n-k), whose factors return at every order.

FLINT transforms both factors anew for each product. Here each is put on a `Grid` once, and only the sum comes back.
`GridCosts` decides when that pays. Both ways are exact, so its constants affect the time only.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpz_mpoly

from adomian.algebra.budget import Budget
from adomian.algebra.products import Product

if TYPE_CHECKING:
    from adomian.algebra.grid import Grid, GridValues

_SUMS_TO_KEEP_A_FACTOR = 32  # more than one order of any usual rate needs
_BYTES_PER_VALUE = 4
_BYTES_PER_MATRIX_ENTRY = 16  # a double for evaluation, and one for interpolation


@dataclass(frozen=True)
class GridCosts:
    """When a grid is quicker than FLINT, and how much room to leave in a new one."""

    fewest_products: int = 30  # in one sum, since interpolating its result has a fixed cost
    fewest_term_pairs: int = 1500  # in the average product; below this, NumPy's overhead is most of the time
    term_pairs_per_point: int = 4  # with fewer, the polynomials are sparse, and most of the grid is wasted
    largest_new_fraction: float = 0.25  # of factors never seen before, per product; each must first be evaluated
    largest_order_ratio: float = 1.5  # a larger grid is made anew less often, but slows every product
    spare_degrees: float = 1.03  # degrees grow only about in proportion to the order
    bits_exponent: float = 1.3  # coefficients grow like factorials, so their length grows faster than the order
    most_bytes: float = 1e9


COSTS = GridCosts()


@dataclass
class _CachedFactor:
    polynomial: fmpz_mpoly  # held, so that no other object takes its id
    degrees: list[int]
    strides: list[int]  # what divides all exponents of each generator
    bits: int  # of the largest coefficient
    last_used: int = 0
    values: "GridValues | None" = None

    @classmethod
    def of(cls, polynomial: fmpz_mpoly) -> "_CachedFactor":
        strides = [math.gcd(int(step), int(shift)) for step, shift in zip(*polynomial.deflation_index(), strict=True)]
        bits = max(number.bit_length() for number in polynomial.coeffs())
        return cls(polynomial, list(map(int, polynomial.degrees())), strides, int(bits))


_CachedProduct = tuple[int, _CachedFactor, _CachedFactor]


@dataclass(frozen=True)
class _GridExtent:
    """What a grid must hold."""

    strides: list[int]
    degrees: list[int]
    bits: int

    @classmethod
    def of_sum(cls, products: Sequence[_CachedProduct]) -> "_GridExtent":
        factors = [factor for _, left, right in products for factor in (left, right)]
        axes = range(len(factors[0].degrees))
        strides = [math.gcd(*(factor.strides[axis] for factor in factors)) or 1 for axis in axes]
        degrees = [max(left.degrees[axis] + right.degrees[axis] for _, left, right in products) for axis in axes]
        product_bits = max(weight.bit_length() + left.bits + right.bits for weight, left, right in products)
        summands = len(products) * max(min(len(left.polynomial), len(right.polynomial)) for _, left, right in products)
        return cls(strides, degrees, product_bits + summands.bit_length())

    @classmethod
    def of_grid(cls, grid: "Grid") -> "_GridExtent":
        degrees = [(size - 1) * stride for size, stride in zip(grid.sizes, grid.strides, strict=True)]
        return cls(list(grid.strides), degrees, grid.bits)

    @property
    def sizes(self) -> list[int]:
        """The number of points along each axis."""
        return [math.ceil(degree / stride) + 1 for degree, stride in zip(self.degrees, self.strides, strict=True)]

    def union(self, other: "_GridExtent") -> "_GridExtent":
        strides = list(map(math.gcd, self.strides, other.strides))
        return _GridExtent(strides, list(map(max, self.degrees, other.degrees)), max(self.bits, other.bits))

    def grown(self, ratio: float) -> "_GridExtent":
        """What the same sum will need at `ratio` times the order."""
        degrees = [math.ceil(degree * ratio) for degree in self.degrees]
        return _GridExtent(self.strides, degrees, math.ceil(self.bits * ratio**COSTS.bits_exponent))


class Convolutions:
    """The factors of one ring's sums, and the grid that they are on."""

    def __init__(self) -> None:
        self.last_order_ratio = 1.0  # the last order over the present one, so that a grid can be made to last
        self._factors: dict[int, _CachedFactor] = {}
        self._grid: Grid | None = None
        self._sum_count = 0

    def sum_of_products(self, terms: Sequence[Product], budget: Budget) -> fmpz_mpoly | None:
        """The sum of weight * left * right; or None where FLINT would be quicker, or the grid too large."""
        term_pairs = sum(len(left) * len(right) for _, left, right in terms) / len(terms)
        if len(terms) < COSTS.fewest_products or term_pairs < COSTS.fewest_term_pairs:
            return None
        new_count = sum(id(factor) not in self._factors for _, left, right in terms for factor in (left, right))
        products = [(int(weight), self._factor(left), self._factor(right)) for weight, left, right in terms]
        self._forget_unused_factors()
        if new_count > COSTS.largest_new_fraction * len(terms):
            return None
        needed = _GridExtent.of_sum(products)
        if term_pairs < COSTS.term_pairs_per_point * math.prod(needed.sizes):
            return None
        grid = self._grid_for(needed, budget)
        if grid is None:
            return None
        on_grid = [
            (weight, _values(left, grid, budget), _values(right, grid, budget)) for weight, left, right in products
        ]
        return grid.sum_of_products(on_grid, terms[0][1].context())

    def _factor(self, polynomial: fmpz_mpoly) -> _CachedFactor:
        if id(polynomial) not in self._factors:
            self._factors[id(polynomial)] = _CachedFactor.of(polynomial)
        factor = self._factors[id(polynomial)]
        factor.last_used = self._sum_count
        return factor

    def _forget_unused_factors(self) -> None:
        self._sum_count += 1
        oldest = self._sum_count - _SUMS_TO_KEEP_A_FACTOR
        self._factors = {key: factor for key, factor in self._factors.items() if factor.last_used > oldest}

    def _grid_for(self, needed: _GridExtent, budget: Budget) -> "Grid | None":
        """The present grid if it will do, or else a larger one if there is room for that."""
        from adomian.algebra.grid import BITS_PER_PRIME, LONGEST_AXIS, Grid  # late: low orders need no NumPy

        ratio = min(self.last_order_ratio, COSTS.largest_order_ratio) * COSTS.spare_degrees
        planned = needed.grown(ratio)
        if self._grid is not None and len(self._grid.sizes) == len(needed.degrees):
            present = _GridExtent.of_grid(self._grid)
            if present.union(needed) == present:
                return self._grid
            planned = planned.union(present)

        self._grid = None
        for factor in self._factors.values():
            factor.values = None
        sizes, prime_count = planned.sizes, planned.bits / BITS_PER_PRIME + 1
        value_bytes = _BYTES_PER_VALUE * math.prod(sizes) * len(self._factors) * ratio
        matrix_bytes = _BYTES_PER_MATRIX_ENTRY * sum(size**2 for size in sizes)
        has_room = prime_count * (value_bytes + matrix_bytes) <= min(COSTS.most_bytes, budget.room / 2)
        if has_room and max(*sizes, prime_count) <= LONGEST_AXIS:
            self._grid = Grid(planned.strides, sizes, planned.bits)
        return self._grid


def _values(factor: _CachedFactor, grid: "Grid", budget: Budget) -> "GridValues":
    budget.permit()
    if factor.values is None:
        factor.values = grid.values(factor.polynomial)
    return factor.values
