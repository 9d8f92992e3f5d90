"""How a reactant runs out, where the rate is close to k w^n as w tends to zero.

A march cannot start from w = 0. It starts flat at a `floor` so low that the difference is below the tolerance.
For n < 1 that finds a dead core. For n = 1 it skips the region in which doubles would underflow.
"""

from dataclasses import dataclass
from functools import lru_cache

from adomian.solver.equations.case import Case
from adomian.solver.series.arithmetic import UNDEFINED, Number, multiprecision

LOWEST = 1e-250  # times an unknown's scale; the last terms of a series are smaller still, and must fit in doubles
_PROBE_RATIO = 2**64  # between the two tiny values at which the order is measured
_ORDER_NOISE = 1e-9


@dataclass(frozen=True)
class Depletion:
    order: Number
    floor: Number

    @property
    def is_finite(self) -> bool:
        """Whether the reactant runs out within a finite distance."""
        return self.order < 1

    def edge_shift(self, case: Case, x: Number) -> Number:
        """How far behind a flat start at x lies the edge of the solution that it merges with.

        Both follow from the first integral w'^2 = 2k (w^(n+1) - floor^(n+1))/(n + 1).
        """
        if case.model.has_variable_diffusivity:
            return 0  # there is no such formula, so the error estimate tries a second floor
        mp = multiprecision(case.digits or 16).context
        n, rate = self.order, case.rates(x, [self.floor, 0 * x])[0]
        a = (n - 1) / (2 * n + 2)
        if a == int(a):
            return 0
        beta = mp.sqrt(mp.pi) * mp.gamma(a) * mp.rgamma(a + 0.5)
        return case.number(-beta * mp.sqrt(self.floor / (2 * (n + 1) * rate)))


@lru_cache(maxsize=16)
def depletion(case: Case) -> Depletion | None:
    """For one unknown of second order, if it is consumed at first order; or is bounded, and the order exceeds -1."""
    order = _order_when_empty(case) if case.model.is_one_second_order_equation else None
    if order is None or order > 1 + _ORDER_NOISE:
        return None
    if order > 1 - _ORDER_NOISE:
        return Depletion(1, lowest(case, 0))
    is_integrable = order > -1 + _ORDER_NOISE
    # A diffusivity that vanishes with w lowers the apparent order without limit.
    if not case.model.bounded or not (is_integrable or case.model.has_variable_diffusivity):
        return None
    # The flat start disturbs a stretch of relative length floor^((1 - n)/2), and leaves an error of about its square.
    safety = 1.2 if case.digits else 1.5
    floor = case.scales[0] * case.epsilon ** (safety / (1 - (abs(order) if is_integrable else order)))
    return Depletion(order, floor if case.digits else max(floor, lowest(case, 0)))


def lowest(case: Case, jet: int) -> Number:
    return case.scales[jet] * LOWEST * (case.epsilon if case.digits else 1)


def _order_when_empty(case: Case) -> Number | None:
    """None unless the reactant is consumed there."""
    x, w = case.left + 0.618 * case.length, case.scales[0] * min(1e-100, case.epsilon**3)
    try:
        rate, lower_rate = case.rates(x, [w, 0 * w])[0], case.rates(x, [w / _PROBE_RATIO, 0 * w])[0]
        if rate > 0 and lower_rate > 0:
            return case.math.log(rate / lower_rate) / case.math.log(_PROBE_RATIO)
    except UNDEFINED:
        pass
    return None
