"""The choice of u_0, where the usual one would lead out of the span or does not exist."""

from enum import Enum

import sympy as sp

from adomian.algebra.ring import Ring
from adomian.decomposition.conditions import is_linear
from adomian.decomposition.profile import Profile, Unbounded
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import PointValue, Problem


class Start(Enum):
    USUAL = "usual"  # solves L u_0 = g under the full conditions
    CONSTANT = "constant"  # stands for the usual one, which varies; u_1 makes up the difference
    ROOT = "root"  # a constant drawn from the conditions, of which some are nonlinear
    CHOSEN = "chosen"  # by the user


def central_value(problem: Problem, ring: Ring, function: sp.Expr, entire: bool = False) -> sp.Expr:
    """The constant about which to expand what depends on `function` of x, which is in the span.

    An initial value problem is expanded about its initial point, and an entire function about x = 0 where the
    interval starts there. Otherwise the middle of the range keeps the expansion furthest from diverging.
    """
    profile = Profile.of(ring.element(function))
    left, right = problem.interval
    points = [problem.initial_point] if problem.initial_point is not None else [left, right]
    if entire and left == 0 and problem.initial_point is None:
        points = [left]
    try:
        values = [profile.at(point, set()) for point in points]
        if len(values) == 2 and (values[0] - values[1]).vanishes():
            values[1] = profile.at((left + right) / 2, set())
    except Unbounded:
        raise AdomianError(
            f"The equation holds a function of {as_text(function)}, which is not finite on the whole interval, "
            "so it cannot be expanded. Start the interval away from that point."
        ) from None
    return (ring.sum(values) * ring.number(len(values)) ** -1).factored().as_expression()


def constant_from_conditions(problem: Problem, unknown: str) -> sp.Expr:
    """A constant that meets one of the conditions on `unknown`, a linear one by preference; else 1."""
    level = sp.Dummy()
    for residual in sorted((condition.residual for condition in problem.conditions), key=lambda r: not is_linear(r)):
        values = residual.atoms(PointValue)
        if all(value.unknown == unknown or value.order for value in values):
            flat = residual.xreplace({value: sp.S.Zero if value.order else level for value in values})
            if roots := _simple_roots(flat, level):
                return max(roots, key=lambda root: _preference(problem, root))
    return sp.S.One


def _simple_roots(expression: sp.Expr, level: sp.Symbol) -> list[sp.Expr]:
    factors = sp.Mul.make_args(sp.factor(sp.numer(sp.together(expression))))
    lines = [factor for factor in factors if factor.has(level) and not factor.diff(level).has(level)]
    return [-line.subs(level, 0) / line.diff(level) for line in lines]


def _preference(problem: Problem, root: sp.Expr) -> float:
    """Temperatures and concentrations are positive, so T^4 = T_a^4 means T = T_a."""
    known = {p.symbol: sp.S.One if p.value is None else p.value for p in problem.parameters.values()}
    value = root.xreplace(known)
    return float(value) if value.is_comparable else 0.0
