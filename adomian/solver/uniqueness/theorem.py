"""Whether a problem can have only one steady state."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from adomian.problem import Problem
from adomian.report.blocks import Block, Table
from adomian.report.result import Result
from adomian.solver.equations.case import Case
from adomian.solver.equations.models import beyond_one_interval, check_problem, model_for
from adomian.solver.request import given_values
from adomian.solver.uniqueness.maximum_principle import MaximumPrinciple, maximum_principles

_QUICK, _THOROUGH = 12, 600  # bisections
_UNIQUE, _NOT_DECIDED = "unique", "not decided"


@dataclass(frozen=True)
class Uniqueness(Result):
    """The `verdict` is "unique" or "not decided", and is true only in the first case.

    `K1` and `K2` are Lipschitz constants in u and u'. Their theorem covers intervals shorter than `limit`.
    """

    verdict: str
    reason: str
    K1: float | None = None
    K2: float | None = None
    limit: float | None = None

    _heading = "Uniqueness"

    def __bool__(self) -> bool:
        return self.verdict == _UNIQUE

    def __str__(self) -> str:
        return f"{self.verdict}: {self.reason}"

    def _blocks(self) -> list[Block]:
        if self.limit is None:
            return [(str(self),)]
        rows = ((sp.Symbol("K1"), "=", self.K1), (sp.Symbol("K2"), "=", self.K2), ("limit", "=", self.limit))
        return [(str(self),), Table("constants", (), (), rows, flush_left=(0, 2))]


def uniqueness(
    problem: Problem, values: Mapping[Any, object] | None = None, *, fixed: Mapping[Any, object] | None = None
) -> Uniqueness:
    """Say "unique" if there is provably no second state, and otherwise "not decided".

    Args:
        problem: the problem.
        values: numbers for parameters, in place of the problem's own.
        fixed: another name for `values`.
    """
    check_problem(problem)
    exact = problem.values(given_values(values, fixed))
    if extensions := beyond_one_interval(problem):
        return Uniqueness(_NOT_DECIDED, f"the tests do not cover {' or '.join(extensions)}")
    case = Case(model_for(problem, exact), exact)
    principles = maximum_principles(case)
    if not principles:
        return Uniqueness(_NOT_DECIDED, "the tests need second-order equations that can be solved one after another")
    proof = _by_maximum_principle(principles, _THOROUGH)
    verdict = _UNIQUE if proof else _NOT_DECIDED
    if len(principles) > 1 or not _suits_lipschitz_theorem(principles[0]):
        reason = "the rate falls with the unknown somewhere, and the Lipschitz theorem does not cover this problem"
        return Uniqueness(verdict, proof or reason)

    (principle,) = principles
    k1, k2 = principle.lipschitz_constants(_THOROUGH)
    limit = (principle.left.is_fixed + principle.right.is_fixed) * longest_interval(k1, k2)
    comparison = f"shorter than the Lipschitz theorem's limit, {limit:.5g}"
    if case.length < limit * (1 - 1e-12):
        return Uniqueness(_UNIQUE, f"the interval is {comparison}", k1, k2, limit)
    return Uniqueness(verdict, proof or f"the interval is not {comparison}", k1, k2, limit)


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


def quick_proof(case: Case, principles: list[MaximumPrinciple]) -> str | None:
    """Why a state that was found is the only one, if that can be shown in much less time than a search takes."""
    if proof := _by_maximum_principle(principles, _QUICK):
        return proof
    if case.model.is_linear and not (case.model.bounded or case.has_empty_state):
        return "the problem is linear, and not singular"
    return None


def _suits_lipschitz_theorem(principle: MaximumPrinciple) -> bool:
    ends = (principle.left, principle.right)
    are_plain = all(end.is_fixed or end.is_flux for end in ends)
    return principle.spans_interval and are_plain and any(end.is_fixed for end in ends)


def _by_maximum_principle(principles: list[MaximumPrinciple], bisections: int) -> str | None:
    if not principles:
        return None
    others = [principle for principle in principles if not principle.is_monotone(bisections)]
    if not others:
        return "the rate is monotone, so the maximum principle allows one state only"
    if all(principle.is_mild(bisections) for principle in others):
        return "the slope of the rate stays below the first eigenvalue of diffusion, which allows one state only"
    return None
