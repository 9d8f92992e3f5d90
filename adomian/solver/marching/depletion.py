"""How a reactant runs out, where the rate is close to k w^n as w tends to zero.

A march cannot start from w = 0. It starts flat at a `floor` so low that the difference is below the tolerance.
For n < 1 that finds a dead core. For n = 1 it skips the region in which doubles would underflow.
"""

from dataclasses import dataclass
from functools import lru_cache

import mpmath

from adomian.solver.equations.case import Case
from adomian.solver.series.arithmetic import UNDEFINED, Number

LOWEST = 1e-250  # times an unknown's scale; the last terms of a series are smaller still


@dataclass(frozen=True)
class Depletion:
    order: Number
    floor: Number

    @property
    def is_finite(self) -> bool:
        """Whether the reactant runs out within a finite distance."""
        return self.order < 1

    def lead(self, case: Case, x: Number) -> Number:
        """How far behind a flat start at x lies the edge of the solution that it merges with.

        Both follow from the first integral w'^2 = 2k (w^(n+1) - floor^(n+1))/(n + 1).
        """
        if case.model.has_variable_diffusivity:
            return 0  # there is no such formula, so the error estimate tries a second floor
        n, rate = self.order, case.rates(x, [self.floor, 0 * x])[0]
        a = (n - 1) / (2 * n + 2)
        beta = mpmath.sqrt(mpmath.pi) * mpmath.gamma(a) * mpmath.rgamma(a + 0.5) if a != int(a) else 0
        lead = -beta * mpmath.sqrt(self.floor / (2 * (n + 1) * rate))
        return lead if case.digits else float(lead)


@lru_cache(maxsize=16)
def depletion(case: Case) -> Depletion | None:
    """For one unknown of second order, if it is consumed at first order; or is bounded, and the order exceeds -1."""
    model = case.model
    if not (len(model.jets) == 2 and len(model.forms) == 1):
        return None
    probe = case.scales[0] * min(1e-100, case.epsilon**3)
    try:
        high, low = (case.rates(case.left + 0.618 * case.length, [w, 0 * w])[0] for w in (probe, probe / 2**64))
        order = case.math.log(high / low) / case.math.log(2**64)
    except UNDEFINED:
        return None
    # A diffusivity that vanishes with w lowers the apparent order without limit.
    if not (high > 0 and order < 1 + 1e-9 and (order > -1 + 1e-9 or model.has_variable_diffusivity)):
        return None
    if order > 1 - 1e-9:
        return Depletion(1, lowest(case, 0))
    if not model.bounded:
        return None
    floor = case.scales[0] * case.epsilon ** (
        (1.2 if case.digits else 1.5) / (1 - (abs(order) if order > -1 + 1e-9 else order))
    )
    return Depletion(order, floor if case.digits else max(floor, lowest(case, 0)))


def lowest(case: Case, jet: int) -> Number:
    return case.scales[jet] * LOWEST * (case.epsilon if case.digits else 1)
