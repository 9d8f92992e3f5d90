"""Whether a problem can have only one steady state."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from adomian.problem import Problem
from adomian.solver.equations.case import Case
from adomian.solver.equations.model import check_problem, model_for
from adomian.solver.uniqueness.comparison import Comparison, comparisons

_QUICK, _THOROUGH = 12, 600  # bisections


@dataclass(frozen=True)
class Uniqueness:
    """`K1` and `K2` are Lipschitz constants in u and u'. Their theorem covers intervals shorter than `limit`."""

    verdict: str
    reason: str
    K1: float | None = None
    K2: float | None = None
    limit: float | None = None

    def __bool__(self) -> bool:
        return self.verdict == "unique"

    def __str__(self) -> str:
        return f"{self.verdict}: {self.reason}"


def uniqueness(problem: Problem, values: Mapping[Any, object] | None = None) -> Uniqueness:
    """Say "unique" if there is provably no second state, and otherwise "not decided"."""
    check_problem(problem)
    exact = problem.values(values)
    case = Case.of(model_for(problem, exact), exact)
    parts = comparisons(case, exact)
    if not parts:
        return Uniqueness("not decided", "the tests need second-order equations that can be solved one after another")
    other_proof = _by_comparison(parts, _THOROUGH)
    ends = (parts[0].left, parts[0].right)
    fixed = sum(end.is_fixed for end in ends)
    spans_interval = [case.points[end.point] for end in ends] == [case.left, case.right]
    if len(parts) > 1 or not (fixed and spans_interval and all(end.is_fixed or end.is_flux for end in ends)):
        reason = "the rate falls with the unknown somewhere, and the Lipschitz theorem does not cover this problem"
        return Uniqueness("unique" if other_proof else "not decided", other_proof or reason)
    k1, k2 = parts[0].lipschitz(_THOROUGH)
    limit = fixed * longest_interval(k1, k2)
    if case.length < limit * (1 - 1e-12):
        reason = f"the interval is shorter than the Lipschitz theorem's limit, {limit:.5g}"
        return Uniqueness("unique", reason, k1, k2, limit)
    reason = f"the interval is not shorter than the Lipschitz theorem's limit, {limit:.5g}"
    return Uniqueness("unique" if other_proof else "not decided", other_proof or reason, k1, k2, limit)


def longest_interval(k1: float, k2: float) -> float:
    """After Bailey, Shampine and Waltman (1968), for a value given at one end and a slope at the other."""
    if math.isinf(k1 + k2):
        return 0.0
    if k1 == 0:
        return math.inf
    discriminant, ratio = 4 * k1 - k2**2, k2 / (2 * math.sqrt(k1))
    if abs(discriminant) <= 1e-13 * k1:
        return 2 / k2
    return 2 * (math.acos(ratio) if discriminant > 0 else math.acosh(ratio)) / math.sqrt(abs(discriminant))


def quick_proof(parts: list[Comparison]) -> str | None:
    """Why there is no second state, if that can be shown in much less time than a search takes."""
    return _by_comparison(parts, _QUICK)


def _by_comparison(parts: list[Comparison], budget: int) -> str | None:
    others = [part for part in parts if not part.is_monotone(budget)]
    if parts and not others:
        return "the rate is monotone, so the maximum principle allows one state only"
    if parts and all(part.is_mild(budget) for part in others):
        return "the slope of the rate stays below the first eigenvalue of diffusion, which allows one state only"
    return None
