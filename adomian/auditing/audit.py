"""`audit` and its report."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from adomian.auditing.claim import read_claim
from adomian.auditing.findings import AuditFindings
from adomian.auditing.report import audit_blocks, audit_rows
from adomian.auditing.verdict import judge
from adomian.comparison.measures import checked_tolerance
from adomian.comparison.report import ComparisonReport
from adomian.comparison.setting import OperatingPoint, merged_values
from adomian.derivation.arguments import read_control
from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.report.blocks import Block
from adomian.report.spreadsheets import as_csv


def audit(
    problem: Problem,
    claim: object,
    *,
    tolerance: float = 0.01,
    values: Mapping[Any, object] | None = None,
    fixed: Mapping[Any, object] | None = None,
    scheme: str | None = None,
    shift: object = None,
    control: object = None,
    pade: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> "AuditReport":
    """Test a formula for a profile or a quantity.

    A truncated series passes if every term that it has is right. Any other form passes if its error over the ranges
    is within the tolerance.

    Args:
        problem: what the formula claims to solve.
        claim: "NAME = FORMULA", a SymPy Eq, or a pair (name, formula).
        tolerance: the relative error allowed, such as 0.01 for 1%.
        values: numbers at which parameters are held, in place of their ranges. `fixed` means the same.
        scheme, shift, control, pade: as for `derive`. The sums of that series then pass as truncated series do.
            With control="auto", any h from -2 to 0 will do, and with scheme="auto" any scheme.
        progress: called with (done, total) as the ranges are sampled.
    """
    if not isinstance(problem, Problem):
        raise AdomianError(f"audit takes a Problem, but got a {type(problem).__name__}. Use adomian.load for a file.")
    tolerance = checked_tolerance(tolerance)
    given = {"scheme": scheme, "shift": shift, "control": control, "pade": pade or None}
    choices: dict[str, Any] = {name: choice for name, choice in given.items() if choice is not None}
    if control is not None and control != "auto":
        problem = read_control(problem, control)[0]  # a control that is a name becomes a parameter
    read, point = read_claim(problem, claim), OperatingPoint.of(problem, merged_values(values, fixed))
    findings = judge(point, read, tolerance, choices, progress or (lambda done, total: None))
    return AuditReport(**vars(_in_own_symbols(findings, problem)))


def _in_own_symbols(findings: AuditFindings, problem: Problem) -> AuditFindings:
    if findings.terms is None or findings.terms.wrong is None:
        return findings
    wrong = findings.terms.wrong
    wrong = replace(wrong, claimed=problem.restore(wrong.claimed), right=problem.restore(wrong.right))
    return replace(findings, terms=replace(findings.terms, wrong=wrong))


@dataclass(frozen=True, repr=False)
class AuditReport(ComparisonReport, AuditFindings):
    """The findings of `audit`. It is true if the claim passed."""

    _template = "audit"

    def __bool__(self) -> bool:
        return self.passed

    def to_csv(self) -> str:
        """One row for each finding."""
        return as_csv(audit_rows(self))

    def _blocks(self) -> list[Block]:
        return audit_blocks(self)

    def _label(self) -> str:
        return f"audit-{zlib.crc32(str((self.name, self.formula)).encode()):08x}"  # an appendix may hold several
