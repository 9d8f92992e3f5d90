"""One audit, from a claim to its findings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import sympy as sp

from adomian.auditing.claim import Claim
from adomian.auditing.conditions import condition_tests
from adomian.auditing.findings import AuditFindings, Terms
from adomian.auditing.terms import TermTest
from adomian.auditing.worst import ErrorSearch
from adomian.comparison.balls import as_point
from adomian.comparison.moduli import rate_parameters
from adomian.comparison.reference import Remark, Setting, as_floats, assignments
from adomian.errors import AdomianError


@dataclass(frozen=True)
class _Reading:
    """The claim as one for all values of the parameters, or with those in `held` at their one value."""

    setting: Setting
    claim: Claim
    test: TermTest
    series: Terms | None
    held: dict[str, sp.Expr]

    @classmethod
    def of(cls, setting: Setting, claim: Claim, held: dict[str, sp.Expr]) -> "_Reading":
        free = {name: value for name, value in setting.values.items() if name not in held}
        setting, claim = replace(setting, problem=setting.problem.fix(held), values=free), claim.at(as_point(held))
        test = TermTest(setting, claim)
        return cls(setting, claim, test, test.as_series(), held)

    @property
    def is_right_series(self) -> bool:
        return self.series is not None and self.series.wrong is None

    def remarks(self) -> Iterator[Remark]:
        if self.held:
            place = assignments(as_floats(self.held))
            yield ("The formula leaves out parameters, so it is read as one for ", *place, " only.")
        if self.series is None and self.test.is_undecided:
            yield ("It has the form of a series, but the true terms could not be found, so its own are not tested.",)


def _reading(setting: Setting, claim: Claim) -> _Reading:
    general = _Reading.of(setting, claim, {})
    if general.is_right_series or not (held := _held(setting, claim)):
        return general
    try:
        special = _Reading.of(setting, claim, held)
    except AdomianError:
        return general  # as where a quantity is 0/0 at these values
    return general if special.series is None and special.test.is_undecided else special


def judge(setting: Setting, claim: Claim, tolerance: float, progress: Callable[[int, int], None]) -> AuditFindings:
    problem, reading = setting.problem, _reading(setting, claim)
    series = reading.series
    remarks: list[Remark] = [("The rate law is unspecified, so there is no error to measure.",)]
    worst = None
    if not problem.laws:
        worst, remarks = ErrorSearch(setting, claim, progress).run()
    if series is None and worst is None:
        raise AdomianError(
            f"The claim is no truncated series, so only its error could decide. {remarks[0][0]} "
            "Try other values (--set NAME=VALUE)."
        )
    return AuditFindings(
        title=problem.title,
        variable=problem.variable.name,
        name=claim.name,
        formula=claim.shown(claim.template),
        passed=reading.is_right_series if series or worst is None else worst.error <= tolerance,
        is_series=series is not None,
        tolerance=tolerance,
        conditions=condition_tests(reading.setting, reading.claim, reading.is_right_series),
        terms=series or reading.test.contact(),
        worst=worst,
        _remarks=(*(() if problem.laws else setting.remarks), *reading.remarks(), *remarks),
    )


def _held(setting: Setting, claim: Claim) -> dict[str, sp.Expr]:
    """The parameters that the claim leaves out and that have one value, for which alone it may be meant.

    A formula in other parameters that leaves out the modulus is a first term, unless the call gave the modulus.
    """
    problem, formula = setting.problem, claim.formula
    is_numeric = formula.free_symbols <= {problem.variable}
    moduli = {symbol for group in rate_parameters(problem) for symbol in group}
    return {
        name: setting.values[name]
        for name, each in problem.parameters.items()
        if not formula.has(each.symbol)
        and (
            name in setting.given
            or (
                each.range is None
                and each.value is not None
                and (is_numeric or each.symbol not in moduli or formula.has(*moduli))
            )
        )
    }
