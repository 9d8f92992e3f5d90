"""What boundedness allows at a singular centre, where L x^p = P(p) x^(p - m) for the indicial polynomial P."""

from functools import partial

import numpy as np
from numpy.polynomial import Polynomial

from adomian.algebra.indicial import indicial
from adomian.errors import AdomianError
from adomian.solver.equations.case import Case
from adomian.solver.marching.march import coast
from adomian.solver.marching.piecewise import PiecewiseSeries
from adomian.solver.series.arithmetic import UNDEFINED, Number

_NEXT_TO_CENTRE = 1e-140  # of the interval; its square still fits in a double


def free_jets(case: Case) -> set[int]:
    """The jets u^(k) that a bounded solution leaves open at the centre: those with P(k) = 0."""
    return {
        first + k for first, euler in _operators(case) for k in range(len(euler)) if abs(indicial(euler, k)) < 1e-13
    }


def other_modes(case: Case) -> list[tuple[int, Number]]:
    """The bounded kernel functions x^r that no jet stands for: the index of the unknown, and r."""
    modes = []
    for first, euler in _operators(case):
        roots = indicial(list(map(float, euler)), Polynomial([0, 1])).roots()
        for root in roots[np.isreal(roots)].real.tolist():
            if root > 0 and min(abs(root - k) for k in range(len(euler))) > 1e-7:
                modes.append((first, case.math.findroot(partial(indicial, euler), root) if case.digits else root))
    return modes


def is_consistent(case: Case, profile: PiecewiseSeries) -> bool:
    """Whether a solution meets every condition, and no highest derivative grows like 1/x towards the centre.

    Boundedness is a condition too, so there may be more conditions than constants.
    """
    x = _NEXT_TO_CENTRE * case.length
    try:
        if not all(_meets_condition(case, profile, condition) for condition in range(len(case.model.conditions))):
            return False
        rates = case.rates(x, [sum(series) for series in coast(case, profile.state(0.0), x)])
    except UNDEFINED:
        return True
    sizes = profile.sizes(case)
    tops = case.model.tops
    return all(abs(x * rate) <= 1e-9 * max(case.scales[j], sizes[j]) for rate, j in zip(rates, tops, strict=True))


def overdetermined(case: Case) -> AdomianError:
    return AdomianError(
        f"The equation is singular at {case.model.x} = 0, and no bounded solution meets these conditions. "
        f"At the centre of a cylinder or sphere, use {case.model.forms[0].unknown}'(0) = 0 and leave the value open."
    )


def _meets_condition(case: Case, profile: PiecewiseSeries, condition: int) -> bool:
    terms = case.terms(condition, [profile.state(point) for point in case.points])
    if abs(sum(terms)) <= case.accuracy * sum(map(abs, terms)):
        return True
    typical_terms = case.terms(condition, [profile.sizes(case)] * len(case.points))
    return abs(sum(terms)) <= case.accuracy * sum(map(abs, typical_terms))


def _operators(case: Case) -> list[tuple[int, list[Number]]]:
    """For each unknown, its index among the jets and the coefficients of its L."""
    eulers = [routine.on(case.arithmetic)(*case.parameters) for routine in case.model.eulers]
    return list(zip(case.model.firsts, eulers, strict=True))
