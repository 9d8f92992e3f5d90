"""Whether a claim is an approximation that another scheme gives: shifted, with convergence control, or Pade.

With the control h, the sum of order N is  u_0 + sum over j of w_j(h) u_j,  in the components u_j without control, where
w_j(h) = (-h)^j (sum over m from j to N of C(m-1, j-1) (1 + h)^(m-j)).  So an unknown h is a root of a polynomial.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, acb_poly

from adomian.algebra.precision import flint_bits
from adomian.auditing.claim import Claim
from adomian.auditing.expansion import EXPONENTIAL_FUNCTIONS
from adomian.auditing.probes import BITS, EXACT, Match, Probes, match_values
from adomian.comparison.balls import Balls, Substitution
from adomian.comparison.decompositions import size_of_last, unusual_method
from adomian.comparison.series import SeriesValues
from adomian.decomposition import Decomposition
from adomian.decomposition.control import control_weight
from adomian.decomposition.pade import with_pade
from adomian.derivation.derive import derive
from adomian.errors import AdomianError
from adomian.expressions.names import unused_name
from adomian.problem import Jet, Problem

_ORDERS = (2, 4, 8, 16)  # that are derived in turn, while the claim is longer than their components
_SECONDS_IF_NAMED, _SECONDS_IF_GUESSED = 60.0, 3.0
_MOST_POINTS = 23  # each costs a sum of the series; more decimals than that are tested together
_LARGEST_DENOMINATOR = 10**6  # of an h that someone has chosen


@dataclass(frozen=True)
class RecognisedSum:
    order: int
    method: str  # in words
    is_rounded: bool = False
    has_found_control: bool = False


def as_named_scheme(problem: Problem, claim: Claim, probes: Probes, choices: Mapping[str, Any]) -> RecognisedSum | None:
    """`choices` are keywords of `derive`. What it refuses is raised."""
    if choices.get("scheme") == "auto":
        return _as_any_of(problem, claim, probes, choices)
    finds_control = choices.get("control") == "auto"
    if finds_control:
        choices = {name: choice for name, choice in choices.items() if name != "control"}
    return _recognise(problem, claim, probes, choices, _SECONDS_IF_NAMED, finds_control=finds_control)


def as_any_scheme(problem: Problem, claim: Claim, probes: Probes) -> RecognisedSum | None:
    """The shifted series if the claim holds its functions, else the usual one, and either with any control."""
    choices = {"scheme": "shifted"} if claim.formula.has(*EXPONENTIAL_FUNCTIONS) else {}
    try:
        return _recognise(problem, claim, probes, choices, _SECONDS_IF_GUESSED, finds_control=True)
    except AdomianError:
        return None


def _as_any_of(problem: Problem, claim: Claim, probes: Probes, choices: Mapping[str, Any]) -> RecognisedSum | None:
    """Whatever `--scheme auto` might have chosen."""
    scheme = "shifted" if claim.formula.has(*EXPONENTIAL_FUNCTIONS) else None
    for summation in ({"control": "auto"}, {"pade": True}):
        with suppress(AdomianError):
            if found := as_named_scheme(problem, claim, probes, {**summation, **choices, "scheme": scheme}):
                return found
    return None


def _recognise(
    problem: Problem, claim: Claim, probes: Probes, choices: Mapping[str, Any], seconds: float, *, finds_control: bool
) -> RecognisedSum | None:
    if problem.laws or not claim.formula.free_symbols:
        return None
    subject = claim.subject if isinstance(claim.subject, Jet) else unused_name("claimed", problem.names)
    problem = problem.with_quantities({} if isinstance(subject, Jet) else {subject: claim.subject})
    points = [probes.point(index) for index in range(min(3 + 2 * len(claim.decimals), _MOST_POINTS))]
    for order in _ORDERS:
        try:
            derived = derive(problem, order, max_seconds=seconds, **choices)._decomposition
        except AdomianError:
            if order == _ORDERS[0]:
                raise
            return None  # over the budget
        sums = _sums_at(SeriesValues(derived, _by_name(points[0])), subject, points)
        with flint_bits(BITS):
            for n, values in enumerate(sums):
                match = match_values(claim.template, points, values, claim.decimals, EXACT)
                if match is not Match.NO:
                    return RecognisedSum(n, _in_words(derived, n, derived.method.control), match is Match.ROUNDED)
            if finds_control and derived.pade is None:
                for n, control in _controls(claim, points, sums):
                    words = _in_words(derived, n, control)
                    return RecognisedSum(n, words, has_found_control=True)
        if size_of_last(derived) > claim.size or len(sums) > claim.size:
            break
    return None


def _in_words(derived: Decomposition, order: int, control: sp.Expr | None) -> str:
    derived = replace(derived, order=order, method=replace(derived.method, control=control))
    return unusual_method(with_pade(derived) if derived.pade else derived)


def _by_name(point: Substitution) -> dict[str, sp.Expr]:
    return {str(symbol): value for symbol, value in point.items()}


def _sums_at(series: SeriesValues, subject: Jet | str, points: Sequence[Substitution]) -> list[list[acb]]:
    """The approximation of each order at each point."""
    x, orders = series.derived.problem.variable, range(series.last_order + 1)
    columns = [series.at(_by_name(point)).balls(subject, [float(point[x])], orders, 2048) for point in points]
    return [[column[n][0] for column in columns] for n in orders]


def _controls(claim: Claim, points: Sequence[Substitution], sums: list[list[acb]]) -> Iterator[tuple[int, sp.Expr]]:
    """Each order and h at which the controlled sum is exactly the claim.

    It takes two components past u_0, since with one any wrong factor would pass for a control. For the same reason
    the claim's decimals count as exact, and h lies between -2 and 0, where alone a controlled series can converge.
    """
    claimed = Balls(points[0])(claim.formula)
    at_first_point = [values[0] for values in sums]
    for order in range(2, len(sums)):
        if sum(not (at_first_point[n] - at_first_point[n - 1]).contains(0) for n in range(1, order + 1)) < 2:
            continue
        polynomial = _controlled(at_first_point[: order + 1]) - claimed
        coefficients = np.array([float(each.real) for each in reversed(polynomial.coeffs())])
        if not np.isfinite(coefficients).all():
            return
        for root in np.roots(coefficients):
            control = sp.Rational(root.real).limit_denominator(_LARGEST_DENOMINATOR)
            if -2 < control < 0:
                h = Balls({})(control)
                values = [_controlled(column)(h) for column in zip(*sums[: order + 1], strict=True)]
                if match_values(claim.formula, points, values, {}, EXACT) is Match.EXACT:
                    yield order, control


def _controlled(sums: Sequence[acb]) -> acb_poly:
    """The sum with control, as a polynomial in h, from the partial sums without."""
    h, order, total = acb_poly([0, 1]), len(sums) - 1, acb_poly([sums[0]])
    for j in range(1, order + 1):
        weight = sum(control_weight(m, j, h) for m in range(j, order + 1))
        total += weight * (sums[j] - sums[j - 1])
    return total
