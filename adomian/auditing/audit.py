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
from adomian.report.cells import Block
from adomian.report.displays import FRAGMENT_WIDTH, Displays
from adomian.report.formats import as_csv, as_json, as_latex_source
from adomian.report.metrics import in_points
from adomian.report.rendering import Folder
from adomian.report.result import Report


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
class AuditReport(Report, AuditFindings):
    """The findings of `audit`. It is true if the claim passed."""

    def __bool__(self) -> bool:
        return self.passed

    def to_json(self) -> str:
        return as_json(self)

    def to_csv(self) -> str:
        return as_csv(audit_rows(self))

    def to_latex(
        self, *, line_width: float | str = FRAGMENT_WIDTH, label_prefix: str = "adomian", templates: Folder = None
    ) -> str:
        """Text for \\input, which needs only amsmath."""
        return self._latex(in_points(line_width), label_prefix, templates, is_section=False)

    def to_latex_section(
        self, *, line_width: float | str = FRAGMENT_WIDTH, label_prefix: str = "adomian", templates: Folder = None
    ) -> str:
        return self._latex(in_points(line_width), label_prefix, templates, is_section=True)

    def _latex(self, line_width: float, prefix: str, templates: Folder, is_section: bool) -> str:
        # An appendix may hold several audits, whose labels must differ.
        own = f"{Displays(line_width, prefix).prefix}:audit-{zlib.crc32(str((self.name, self.formula)).encode()):08x}"
        return as_latex_source("audit", self._blocks(), Displays(line_width, own), templates, is_section=is_section)

    def _blocks(self) -> list[Block]:
        return audit_blocks(self)
