"""`audit` and its report."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from adomian.auditing.claim import read_claim
from adomian.auditing.findings import AuditFindings
from adomian.auditing.report import audit_blocks, audit_rows
from adomian.auditing.verdict import judge
from adomian.comparison.reference import Setting, checked_tolerance
from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.report.blocks import Block
from adomian.report.data import public_fields
from adomian.report.result import Result
from adomian.report.spreadsheets import as_csv
from adomian.report.text import in_text


def audit(
    problem: Problem,
    claim: object,
    *,
    tolerance: float = 0.01,
    values: Mapping[Any, object] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "AuditReport":
    """Test a formula for a profile or a quantity: "NAME = FORMULA", a SymPy Eq, or a pair (name, formula).

    A truncated series passes if every term that it has is right. Any other form passes if its relative error is
    within `tolerance` over the ranges. A parameter in `values` is held at that value, in place of its range.
    """
    if not isinstance(problem, Problem):
        raise AdomianError(f"audit takes a Problem, but got a {type(problem).__name__}. Use adomian.load for a file.")
    tolerance, read = checked_tolerance(tolerance), read_claim(problem, claim)
    findings = judge(Setting.of(problem, values), read, tolerance, progress or (lambda done, total: None))
    if findings.terms and (wrong := findings.terms.wrong):
        wrong = replace(wrong, claimed=problem.restore(wrong.claimed), right=problem.restore(wrong.right))
        findings = replace(findings, terms=replace(findings.terms, wrong=wrong))
    return AuditReport(**vars(findings))


@dataclass(frozen=True, repr=False)
class AuditReport(Result, AuditFindings):
    """The findings of `audit`. It is true if the claim passed."""

    def __bool__(self) -> bool:
        return self.passed

    @property
    def remarks(self) -> tuple[str, ...]:
        return tuple(map(in_text, self._remarks))

    def _preamble(self) -> list[Block]:
        return [(self.title,)] if self.title else []

    def to_csv(self) -> str:
        return as_csv(audit_rows(self))

    _template = "audit"

    def _data(self) -> Mapping[str, object]:
        return public_fields(self) | {"remarks": self.remarks}

    def _label(self) -> str:
        return f"audit-{zlib.crc32(str((self.name, self.formula)).encode()):08x}"

    def _blocks(self) -> list[Block]:
        return audit_blocks(self)
