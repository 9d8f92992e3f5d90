"""Whether a claimed profile meets the problem's conditions."""

import math

import sympy as sp

from adomian.algebra.laws import with_law_values
from adomian.auditing.claim import Claim
from adomian.auditing.findings import ConditionTest
from adomian.auditing.probes import Probes
from adomian.comparison.balls import Point, real_value
from adomian.comparison.reference import Setting
from adomian.decomposition.conditions import is_linear
from adomian.problem import Jet, PointValue, Relation


def condition_tests(setting: Setting, claim: Claim, is_right_series: bool) -> tuple[ConditionTest, ...]:
    problem, probes = setting.problem, Probes(setting)
    conditions = problem.conditions if isinstance(claim.subject, Jet) else ()
    return tuple(_test(problem.variable, each, claim, probes, is_right_series) for each in conditions)


def _test(x: sp.Symbol, condition: Relation, claim: Claim, probes: Probes, is_right_series: bool) -> ConditionTest:
    values = sorted(condition.residual.atoms(PointValue), key=str)
    if any(value.unknown != claim.subject.unknown or value.order < claim.subject.order for value in values):
        return ConditionTest(condition, "not tested")
    # Each point value has a position of its own, so that a limit can be taken there.
    places = {value: sp.Dummy() for value in values}
    profiles = {v: claim.template.diff(x, v.order - claim.subject.order).xreplace({x: places[v]}) for v in values}
    residual = with_law_values(condition.residual).xreplace(profiles)

    def miss(point: Point, decimals: Point) -> float:
        return real_value(residual, {**{places[v]: v.point.xreplace(point) for v in values}, **point, **decimals})

    points = [probes.point(index, [residual]) for index in range(2)]
    misses = [miss(point, claim.printed) for point in points]
    if all(abs(each) < 1e-40 for each in misses):
        return ConditionTest(condition, "holds", 0.0)
    nominal = miss({**points[0], **probes.nominal}, claim.printed)
    moved = [{**claim.printed, symbol: decimal.high} for symbol, decimal in claim.decimals.items()]
    if moved and all(
        math.isfinite(found) and abs(found) <= 1e-15 + sum(abs(miss(point, each) - found) for each in moved)
        for point, found in zip(points, misses, strict=True)
    ):
        return ConditionTest(condition, "holds to rounding", nominal)
    is_expanded = not is_linear(condition.residual) or bool(condition.residual.free_symbols)
    return ConditionTest(condition, "holds to its order" if is_right_series and is_expanded else "fails", nominal)
