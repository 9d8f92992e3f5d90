"""One audit, from a claim to its findings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from adomian.auditing.claim import Claim
from adomian.auditing.conditions import condition_tests
from adomian.auditing.findings import AuditFindings, TermAgreement, WorstError
from adomian.auditing.probes import Probes
from adomian.auditing.schemes import RecognisedSum, as_any_scheme, as_named_scheme
from adomian.auditing.terms import TermTest
from adomian.auditing.worst import ErrorSearch
from adomian.comparison.balls import by_symbol
from adomian.comparison.measures import SOLVER_ERROR
from adomian.comparison.moduli import rate_parameters
from adomian.comparison.setting import OperatingPoint, as_floats
from adomian.errors import AdomianError
from adomian.problem import Jet, Problem
from adomian.report.blocks import Phrase, assignments
from adomian.report.text import in_text


@dataclass(frozen=True)
class _Reading:
    """The claim as one for all values of the parameters, or with those in `held` at their one value."""

    point: OperatingPoint
    claim: Claim
    test: TermTest
    series: TermAgreement | None  # None if it is no truncated series
    held: dict[str, sp.Expr]

    @classmethod
    def of(
        cls, point: OperatingPoint, claim: Claim, held: dict[str, sp.Expr], choices: Mapping[str, Any]
    ) -> "_Reading":
        free = {name: value for name, value in point.values.items() if name not in held}
        point, claim = replace(point, problem=point.problem.fix(held), values=free), claim.at(by_symbol(held))
        test = TermTest(point, claim)
        named = as_named_scheme(point.problem, claim, test.probes, choices) if choices else None
        return cls(point, claim, test, test.as_series() if named is None else _as_terms(named), held)

    @property
    def is_right_series(self) -> bool:
        return self.series is not None and self.series.wrong is None


def judge(
    point: OperatingPoint,
    claim: Claim,
    tolerance: float,
    choices: Mapping[str, Any],
    progress: Callable[[int, int], None],
) -> AuditFindings:
    """`choices` are the keywords of `derive` that name a scheme, whose partial sums then count as series."""
    problem, reading = point.problem, _reading(point, claim, choices)
    worst, error_remarks = _worst_error(point, claim, progress)
    series, terms = reading.series, reading.series
    if not choices and not reading.is_right_series and worst is not None and worst.error >= SOLVER_ERROR:
        # Only its error decides, or the textbook formula of first order would pass for any rate law, as order 0.
        guessed = as_any_scheme(reading.point.problem, reading.claim, Probes(reading.point, claim.subject))
        if guessed is not None and (series is None or guessed.has_found_control):
            series, terms = None, _as_terms(guessed)
    if series is not None:
        passed = series.wrong is None
    elif worst is not None:
        passed = worst.error <= tolerance
    else:
        raise AdomianError(
            f"The claim is no truncated series, so only its error could decide. {error_remarks[0][0]} "
            "Try other values (--set NAME=VALUE)."
        )
    is_right_sum = terms is not None and terms.wrong is None
    stand_in_remarks = () if problem.laws else point.remarks
    return AuditFindings(
        title=problem.title,
        variable=problem.variable.name,
        name=claim.name,
        formula=claim.shown(claim.template),
        passed=passed,
        is_series=series is not None,
        tolerance=tolerance,
        conditions=condition_tests(reading.point, reading.claim, is_right_sum),
        terms=terms or reading.test.as_closed_form(),
        worst=worst,
        _remarks=(*stand_in_remarks, *_reading_remarks(reading, choices, problem.units), *error_remarks),
        _problem_text=problem.to_text(point.asked),
        units=_units(problem, claim),
    )


def _units(problem: Problem, claim: Claim) -> dict[str, str]:
    unit = problem.unit_of(claim.subject)
    return {**problem.units, in_text(claim.name): unit} if unit else dict(problem.units)


def _as_terms(found: RecognisedSum) -> TermAgreement:
    return TermAgreement((), found.order, None, found.is_rounded, adomian_order=found.order, method=found.method)


def _worst_error(
    point: OperatingPoint, claim: Claim, progress: Callable[[int, int], None]
) -> tuple[WorstError | None, list[Phrase]]:
    if point.problem.laws:
        return None, [("The rate law is unspecified, so there is no error to measure.",)]
    return ErrorSearch(point, claim, progress).run()


def _reading(point: OperatingPoint, claim: Claim, choices: Mapping[str, Any]) -> _Reading:
    general, held = _Reading.of(point, claim, {}, choices), _left_out(point, claim)
    if general.is_right_series or not held:
        return general
    try:
        special = _Reading.of(point, claim, held, choices)
    except AdomianError:
        return general  # as where a quantity is 0/0 at these values
    return general if special.series is None and special.test.is_undecided else special


def _left_out(point: OperatingPoint, claim: Claim) -> dict[str, sp.Expr]:
    """The parameters that the claim leaves out and that have one value, for which alone it may be meant."""
    problem, formula = point.problem, claim.formula
    moduli = {symbol for group in rate_parameters(problem) for symbol in group}
    # A formula in other parameters that leaves out the modulus is a first term, unless the call gave the modulus.
    is_first_term = bool(formula.free_symbols - {problem.variable}) and not formula.has(*moduli)

    def has_one_value(name: str) -> bool:
        parameter = problem.parameters[name]
        if name in point.given:
            return True
        if parameter.range is not None or parameter.value is None:
            return False
        return not (is_first_term and parameter.symbol in moduli)

    absent = (name for name in problem.parameters if not formula.has(sp.Symbol(name)))
    return {name: point.values[name] for name in absent if has_one_value(name)}


def _reading_remarks(reading: _Reading, choices: Mapping[str, Any], units: Mapping[str, str]) -> Iterator[Phrase]:
    if reading.held:
        place = assignments(as_floats(reading.held), units)
        yield ("The formula leaves out parameters, so it is read as one for ", *place, " only.")
    if reading.series is None and reading.test.is_undecided:
        yield ("It has the form of a series, but the true terms could not be found, so its own are not tested.",)
    if choices and (reading.series is None or reading.series.adomian_order is None):
        yield ("It is no partial sum of the scheme that was named, so it is tested as any other formula is.",)
    if isinstance(reading.claim.subject, Jet) and reading.claim.formula == 0:
        yield ("The formula is identically zero, so it can describe only a trivial state. There may be others.",)
