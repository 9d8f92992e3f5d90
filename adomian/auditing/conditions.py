"""Whether a claimed profile meets the problem's conditions."""

import math

import sympy as sp

from adomian.algebra.laws import with_law_values
from adomian.auditing.claim import Claim
from adomian.auditing.findings import ConditionTest
from adomian.auditing.probes import Probes
from adomian.comparison.balls import Substitution, by_symbol, real_value
from adomian.comparison.setting import OperatingPoint
from adomian.decomposition.conditions import is_linear_condition
from adomian.expressions.atoms import DefiniteIntegral
from adomian.problem import Jet, PointValue, Problem, Relation

_ZERO = 1e-40
_ZERO_BY_QUADRATURE = 1e-9
_ROUNDING_OF_DOUBLES = 1e-15


def condition_tests(point: OperatingPoint, claim: Claim, is_right_series: bool) -> tuple[ConditionTest, ...]:
    if not isinstance(claim.subject, Jet):
        return ()
    return tuple(_test(point, condition, claim, is_right_series) for condition in point.problem.conditions)


def _test(point: OperatingPoint, condition: Relation, claim: Claim, is_right_series: bool) -> ConditionTest:
    if not _is_decided_by(claim, condition, point.problem):
        return ConditionTest(condition, "not tested")
    residual, positions = _with_claim(condition, claim)

    def difference(parameters: Substitution, decimals: Substitution) -> float:
        at = {name: position.xreplace(parameters) for name, position in positions.items()}
        return real_value(residual, {**at, **parameters, **decimals})

    probes = [Probes(point, claim.subject).point(index, [residual]) for index in range(2)]
    differences = [difference(probe, claim.printed) for probe in probes]
    zero = _ZERO_BY_QUADRATURE if residual.has(sp.Integral) else _ZERO
    if all(abs(each) < zero for each in differences):
        return ConditionTest(condition, "holds", 0.0)

    def is_rounding(probe: Substitution, found: float) -> bool:
        rounding = sum(abs(difference(probe, decimals) - found) for decimals in claim.nudged)
        return math.isfinite(found) and abs(found) <= _ROUNDING_OF_DOUBLES + rounding

    at_values = difference(probes[0] | by_symbol(point.values), claim.printed)
    if claim.decimals and all(map(is_rounding, probes, differences)):
        return ConditionTest(condition, "holds to rounding", at_values)
    is_expanded = not is_linear_condition(condition.residual) or bool(condition.residual.free_symbols)
    return ConditionTest(condition, "holds to its order" if is_right_series and is_expanded else "fails", at_values)


def _is_decided_by(claim: Claim, condition: Relation, problem: Problem) -> bool:
    """Whether it holds nothing unknown but the claimed profile and its derivatives."""
    residual, subject = condition.residual, claim.subject
    jets = {value.jet for value in residual.atoms(PointValue)}
    jets |= {jet for integral in residual.atoms(DefiniteIntegral) for jet in integral.integrand.atoms(Jet)}
    has_constants = any(symbol.name in problem.constants for symbol in residual.free_symbols)
    return not has_constants and all(jet.unknown == subject.unknown and jet.order >= subject.order for jet in jets)


def _with_claim(condition: Relation, claim: Claim) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    """The residual with the claim put in. Each point value keeps its position as a symbol, to allow a limit."""
    x, residual = claim.variable, with_law_values(condition.residual)
    # SymPy would differentiate abs as a function of a complex number.
    profile = claim.template.replace(sp.Abs, lambda inner: sp.sqrt(inner**2))

    def derivative(jet: Jet) -> sp.Expr:
        return profile.diff(x, jet.order - claim.subject.order)

    replacements, positions = {}, {}
    for value in sorted(residual.atoms(PointValue), key=str):
        name = sp.Dummy()
        is_far = value.point == sp.oo  # then the position is 1/name, as name falls to zero
        positions[name] = sp.S.Zero if is_far else value.point
        replacements[value] = derivative(value.jet).xreplace({x: 1 / name if is_far else name})
    for integral in residual.atoms(DefiniteIntegral):
        integrand = integral.integrand.xreplace({jet: derivative(jet) for jet in integral.integrand.atoms(Jet)})
        replacements[integral] = sp.Integral(integrand, (x, integral.left, integral.right))
    return residual.xreplace(replacements), positions
