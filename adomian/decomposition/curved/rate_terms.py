"""The remainder of a rate, order by order in the marker, as the polynomials P_j of `components.py`."""

import math

import sympy as sp

from adomian.algebra.budget import Budget
from adomian.algebra.ring import Element, Ring
from adomian.algebra.series import TaylorGraph
from adomian.decomposition.curved.body import CurvedBody, NotACurvedPellet
from adomian.decomposition.curved.components import LawProduct, RatePowers, RateTerm
from adomian.decomposition.curved.reaction import Reaction
from adomian.problem import Jet


class RateExpansion:
    """Works in a ring of its own, whose first generators are the variables of `RatePowers`."""

    def __init__(self, reaction: Reaction, body: CurvedBody, budget: Budget) -> None:
        self._ring = ring = Ring(budget=budget)
        drop, surface_drop, slope, depth = (ring.element(sp.Dummy(name)) for name in RatePowers._fields)
        bulk, radius = ring.element(body.outer_conditions[reaction.unknown].bulk), ring.element(body.radius)
        driving_force = (bulk - ring.element(reaction.equilibrium)).factored()
        if driving_force.vanishes():
            raise NotACurvedPellet(f"nothing reacts, since the rate is zero at the bulk value of {reaction.unknown}")
        leaves = {
            Jet.of(reaction.unknown): [bulk + driving_force * drop],
            reaction.surface_value: [bulk + driving_force * surface_drop],
            Jet.of(reaction.unknown, 1): [driving_force * slope],  # each pair of these brings its k^2 later
            reaction.position: [radius - radius * depth],
        }
        graph = TaylorGraph(ring, leaves, {named.name: named.law for named in reaction.named_laws})
        self._series = graph.series(reaction.remainder)
        self._driving_force, self._k_squared = driving_force, ring.element(reaction.k_squared)
        self.stops_at_equilibrium = True  # whether every P_j so far is zero for y = 0

    def terms(self, j: int) -> list[RateTerm]:
        """Those of P_j."""
        polynomial = self._series[j - 1] * (self._driving_force * self._k_squared) ** -1
        coefficients = {
            RatePowers(*exponents): coefficient
            for exponents, coefficient in polynomial.split(range(len(RatePowers._fields))).items()
        }
        if any(powers.slope % 2 for powers in coefficients):
            raise NotACurvedPellet("the rate holds an odd power of the slope, as convection does")
        if not self._stops_at_equilibrium(coefficients):
            if any(powers.depth for powers in coefficients):
                raise NotACurvedPellet("the rate varies with the position, and does not stop at one concentration")
            self.stops_at_equilibrium = False
        terms = []
        for powers, coefficient in coefficients.items():
            product = (coefficient * self._k_squared ** (powers.slope // 2)).factored()
            terms.append(RateTerm(_as_float(product), tuple(sorted(product.powers.items())), powers))
        return terms

    def expression(self, law: LawProduct) -> sp.Expr:
        return self._ring.product(dict(law)).as_expression()

    def _stops_at_equilibrium(self, coefficients: dict[RatePowers, Element]) -> bool:
        """There the drop is -1, and the slope is zero."""
        totals: dict[RatePowers, Element] = {}
        for powers, coefficient in coefficients.items():
            if not powers.slope:
                others = powers._replace(drop=0)
                totals[others] = totals.get(others, self._ring.number(0)) + coefficient * (-1) ** powers.drop
        return all(total.vanishes() for total in totals.values())


def _as_float(product: Element) -> float:
    number = float(sp.Rational(int(product.scale.p), int(product.scale.q)))
    if not math.isfinite(number):
        raise NotACurvedPellet("the rate's Taylor coefficients are too large for doubles")
    return number
