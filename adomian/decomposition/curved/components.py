"""The components in the sample bodies, with the rate law kept exact.

In y = (u - u_e)/(u_b - u_e) the equation reads

    y'' + s/x y' - k^2 y = k^2 (e P_1 + e^2 P_2 + ...),

where e is the marker, and each P_j is a polynomial in y - 1 whose coefficients hold the law's parameters. L holds
none of them. So y_n is a sum of products of those coefficients, each times a function of the body alone.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from adomian.algebra.budget import Budget
from adomian.decomposition.curved.collocation import Array, SampleBodies

# The exponent of each factor of the law's ring, as sorted pairs (position, exponent).
LawProduct: TypeAlias = tuple[tuple[int, int], ...]
# The function that multiplies each such product. Michaelis-Menten kinetics have one product at each order.
LawSum: TypeAlias = dict[LawProduct, Array]


class RatePowers(NamedTuple):
    """The exponents of one term of P_j."""

    drop: int = 0  # of y - 1
    surface_drop: int = 0  # of y(1) - 1
    slope: int = 0  # of y'/k
    depth: int = 0  # of 1 - x


class RateTerm(NamedTuple):
    number: float
    law: LawProduct
    powers: RatePowers


class SampledComponent(NamedTuple):
    """y_n = d - omega D z, where d(1) = 0 and D = d'(1)/z'(1). The multiple of z is what the film asks for."""

    order: int
    profiles: LawSum  # d
    fluxes: LawSum  # D
    vanishing_order: int  # without a film, D has at least this power of k^2 as a factor


class SampledRecursion:
    """y_1, y_2, ... in turn."""

    def __init__(self, bodies: SampleBodies, budget: Budget) -> None:
        self._bodies, self._budget = bodies, budget
        self._rate: list[Sequence[RateTerm]] = []
        self._components: list[LawSum] = []
        self._product = cache(self._product_term)

    def advance(self, rate_terms: Sequence[RateTerm]) -> SampledComponent:
        """y_n, given the terms of P_n."""
        self._rate.append(rate_terms)
        bodies, n = self._bodies, len(self._rate)
        forcing = _summed(
            (_times(term.law, law), term.number * values)
            for j, terms in enumerate(self._rate, start=1)
            for term in terms
            for law, values in self._product(term.powers, n - j).items()
        )
        profiles = {law: bodies.invert(values) for law, values in forcing.items()}
        fluxes = {law: bodies.slope(d)[..., :1] / bodies.relative_slope[..., :1] for law, d in profiles.items()}
        z = bodies.variables["z"]
        self._components.append({law: d - bodies.omega * fluxes[law] * z for law, d in profiles.items()})
        return SampledComponent(n, profiles, fluxes, self._vanishing_order(n))

    def _vanishing_order(self, n: int) -> int:
        """y - 1 and (y'/k)^2 are of order k^2. If each e brings r such factors or more, y_n has r n of them."""
        factors_per_marker = (
            Fraction(2 * (powers.drop + powers.surface_drop) + powers.slope, 2 * j)
            for j, terms in enumerate(self._rate, start=1)
            for _, _, powers in terms
        )
        return math.ceil(n * min([Fraction(1), *factors_per_marker]))

    def _product_term(self, powers: RatePowers, n: int) -> LawSum:
        """Coefficient n, in the marker, of the product with these powers."""
        name = next((name for name, power in powers._asdict().items() if power), None)
        if name is None:
            return {(): np.ones_like(self._bodies.x * self._bodies.omega)} if n == 0 else {}
        lower = powers._replace(**{name: getattr(powers, name) - 1})
        total = _summed(
            (_times(left_law, right_law), left * right)
            for m in range(n + 1)
            for right_law, right in self._factor(name, m).items()
            for left_law, left in self._product(lower, n - m).items()
        )
        self._budget.hold(sum(values.nbytes for values in total.values()))
        return total

    def _factor(self, name: str, n: int) -> Mapping[LawProduct, Array]:
        """Coefficient n of one of the variables of `RatePowers`."""
        bodies = self._bodies
        if n == 0:
            z, w, theta = (bodies.variables[each] for each in ("z", "w", "theta"))
            first = {
                "drop": -theta * w - bodies.omega,
                "surface_drop": -bodies.omega,
                "slope": theta * z * bodies.relative_slope / bodies.k,
                "depth": 1 - bodies.x,
            }
            return {(): first[name]}
        component = self._components[n - 1]
        if name == "drop":
            return component
        if name == "surface_drop":
            return {law: values[..., :1] for law, values in component.items()}
        if name == "slope":
            return {law: bodies.slope(values) / bodies.k for law, values in component.items()}
        return {}


def _summed(parts: Iterable[tuple[LawProduct, Array]]) -> LawSum:
    total: LawSum = {}
    for law, values in parts:
        total[law] = total[law] + values if law in total else values
    return total


def _times(left: LawProduct, right: LawProduct) -> LawProduct:
    exponents = dict(left)
    for position, exponent in right:
        exponents[position] = exponents.get(position, 0) + exponent
    return tuple(sorted((position, exponent) for position, exponent in exponents.items() if exponent))
