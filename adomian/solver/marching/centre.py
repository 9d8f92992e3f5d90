"""What boundedness allows at a singular centre."""

import numpy as np
from numpy.polynomial import Polynomial

from adomian.errors import AdomianError
from adomian.solver.equations.case import Case
from adomian.solver.marching.march import coast
from adomian.solver.marching.profile import Profile
from adomian.solver.series.arithmetic import UNDEFINED, Number
from adomian.solver.series.taylor import indicial


def free_jets(case: Case) -> set[int]:
    """The jets u^(k) that a bounded solution leaves open at the centre: those for which L x^k = 0."""
    free, first = set(), 0
    for euler in _eulers(case):
        free |= {first + k for k in range(len(euler)) if abs(indicial(euler, k)) < 1e-13}
        first += len(euler)
    return free


def other_modes(case: Case) -> list[tuple[int, Number]]:
    """The bounded kernel functions x^r that no jet stands for, each with the index of its unknown."""
    modes, first = [], 0
    for euler in _eulers(case):
        falling = [Polynomial.fromroots(range(k)) if k else Polynomial([1]) for k in range(len(euler) + 1)]
        roots = sum((float(c) * term for c, term in zip(euler, falling, strict=False)), falling[-1]).roots()
        for root in roots[np.isreal(roots)].real.tolist():
            if root > 0 and min(abs(root - k) for k in range(len(euler))) > 1e-7:
                modes.append((first, _polished(case, euler, root)))
        first += len(euler)
    return modes


def is_consistent(case: Case, profile: Profile) -> bool:
    """Whether a solution meets every condition, and no highest derivative grows like 1/x towards the centre.

    Boundedness is a condition too, so there may be more conditions than constants.
    """
    states, x = [profile.state(point) for point in case.points], 1e-140 * case.length
    try:
        for condition in range(len(case.model.conditions)):
            terms = case.terms(condition, states)
            if abs(sum(terms)) > case.accuracy * sum(map(abs, terms)):
                typical = case.terms(condition, [profile.sizes(case)] * len(states))
                if abs(sum(terms)) > case.accuracy * sum(map(abs, typical)):
                    return False
        rates = case.rates(x, [sum(series) for series in coast(case, profile.state(0.0), x)])
    except UNDEFINED:
        return True
    return all(abs(x * rate) <= 1e-9 * case.scales[top] for rate, top in zip(rates, case.model.tops, strict=True))


def overdetermined(case: Case) -> AdomianError:
    return AdomianError(
        f"The equation is singular at {case.model.x} = 0, and no bounded solution meets these conditions. "
        f"At the centre of a cylinder or sphere, use {case.model.forms[0].unknown}'(0) = 0 and leave the value open."
    )


def _eulers(case: Case) -> list[list[Number]]:
    return [routine.on(case.arithmetic)(*case.parameters) for routine in case.model.eulers]


def _polished(case: Case, euler: list[Number], root: float) -> Number:
    if case.digits is None:
        return root
    return case.math.findroot(lambda r: sum(c * case.math.ff(r, k) for k, c in enumerate([*euler, 1])), root)
