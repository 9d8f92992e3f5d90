"""What a state on a half-line does beyond its cut: it goes on as a polynomial, most often a constant."""

from dataclasses import replace
from functools import lru_cache
from math import factorial

import numpy as np
import sympy as sp

from adomian.expressions.atoms import PointValue
from adomian.problem import Problem
from adomian.solver.marching.piecewise import differentiated, horner
from adomian.solver.series.arithmetic import ARRAYS, UNDEFINED, Array, Number
from adomian.solver.series.routine import Routine
from adomian.solver.series.taylor import highest_derivative, state_jets
from adomian.solver.solved import SolvedProblem, UnknownProfile
from adomian.solver.standard_form.distances import sizes

_JUST_BEFORE = 0.99  # of the way to the cut
_NEGLIGIBLE = 1e-10  # of its largest value, below which a jet has vanished at the cut


def with_tails(state: SolvedProblem) -> SolvedProblem:
    problem, profiles = state.problem, dict(state.profiles)
    negligible = _NEGLIGIBLE if state.digits is None else state.number(sp.Integer(10) ** -state.digits)
    for unknown in unbounded_unknowns(problem):
        profile, degree = profiles[unknown], _highest_degree(problem, unknown)
        cut = profile.joins[-1]
        jets, limits = [profile.at(cut, k) for k in range(degree + 1)], sizes(profile, degree + 1)
        while jets and abs(jets[-1]) <= negligible * limits[len(jets) - 1]:
            jets.pop()
        profiles[unknown] = profile.continued([jet / factorial(k) for k, jet in enumerate(jets)] or [0 * cut])
    return replace(state, profiles=profiles)


def gap_to_tails(state: SolvedProblem, fraction: float) -> float:
    """At this fraction of the way to the cut, relative to the largest value of each profile and slope."""
    gaps = []
    for unknown in unbounded_unknowns(state.problem):
        profile = state.profiles[unknown]
        x = profile.joins[0] + fraction * (profile.joins[-1] - profile.joins[0])
        for k, size in enumerate(sizes(profile, state.problem.orders[unknown])):
            gaps.append(abs(profile.at(x, k) - _tail_at(profile, x, k)) / size)
    return float(max(gaps))


def jumps_at_cut(state: SolvedProblem) -> bool:
    """Whether a profile reaches its limit only in a thin layer at the cut, where the condition forces it."""
    for unknown in unbounded_unknowns(state.problem):
        profile = state.profiles[unknown]
        order, x = len(profile.tail) - 1, profile.joins[0] + _JUST_BEFORE * (profile.joins[-1] - profile.joins[0])
        if abs(profile.at(x, order) - _tail_at(profile, x, order)) > sizes(profile, order + 1)[-1] / 10:
            return True
    return False


def tail_residual(state: SolvedProblem, lengths: Array) -> float:
    """How much the equations would bend the tails over the length of the cut, relative to the profiles.

    They are tried at these multiples of that length. A far source shows here, and so does a limit that is no solution.
    """
    problem = state.problem
    unknowns = unbounded_unknowns(problem)
    profiles = {unknown: state.profiles[unknown].converted(float) for unknown in unknowns}
    left, cut = profiles[unknowns[0]].joins[0], profiles[unknowns[0]].joins[-1]
    x = cut + (cut - left) * (lengths - 1)
    jets = [_tail_at(profiles[u], x, k) + 0 * x for u in unknowns for k in range(problem.orders[u])]
    numbers = [float(state.number(sp.Symbol(name))) for name in (*problem.parameters, *problem.constants)]
    try:
        with np.errstate(all="ignore"):
            rates = _far_rates(problem).on(ARRAYS)(x, *jets, *numbers)
    except UNDEFINED:
        return 0.0
    worst = 0.0
    for unknown, rate in zip(unknowns, rates, strict=True):
        profile, order = profiles[unknown], problem.orders[unknown]
        is_used_up = profile.bound is not None and profile.bound.confines and profile.from_bound(cut) == 0
        residual = abs(_tail_at(profile, x, order) - rate + 0 * x)
        if profile.dead_core is None or not is_used_up:  # a reaction of order zero stops in a dead core
            bent = residual[np.isfinite(residual)].max(initial=0) * (cut - left) / sizes(profile, order)[-1]
            worst = max(worst, bent)
    return worst


def unbounded_unknowns(problem: Problem) -> list[str]:
    return [unknown for unknown, (_, right) in problem.intervals.items() if right is sp.oo]


def _highest_degree(problem: Problem, unknown: str) -> int:
    """The order of the lowest derivative that the conditions keep finite at infinity, or else of the equation."""
    values = sp.Tuple(*problem.finite, *(condition.residual for condition in problem.conditions)).atoms(PointValue)
    orders = [value.order for value in values if value.unknown == unknown and value.point is sp.oo]
    return min(orders, default=problem.orders[unknown])


def _tail_at(profile: UnknownProfile, x: Number, order: int) -> Number:
    return horner(differentiated(list(profile.tail), order), x - profile.joins[-1])


@lru_cache(maxsize=64)
def _far_rates(problem: Problem) -> Routine:
    forms = [problem.normal_forms[unknown] for unknown in unbounded_unknowns(problem)]
    numbers = [sp.Symbol(name) for name in (*problem.parameters, *problem.constants)]
    rates = [highest_derivative(form, problem.variable) for form in forms]
    return Routine.of(rates, [problem.variable, *state_jets(forms), *numbers])
