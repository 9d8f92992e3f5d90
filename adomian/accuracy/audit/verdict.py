"""One audit, from a claim to its findings."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from adomian.accuracy.audit.claim import Claim
from adomian.accuracy.audit.conditions import condition_tests
from adomian.accuracy.audit.findings import AuditFindings, Terms
from adomian.accuracy.audit.probes import Probes
from adomian.accuracy.audit.terms import TermTest
from adomian.accuracy.audit.worst import ErrorSearch
from adomian.accuracy.moduli import rate_parameters
from adomian.accuracy.reference import Remark, Setting, as_point
from adomian.errors import AdomianError


def judge(setting: Setting, claim: Claim, tolerance: float, progress: Callable[[int, int], None]) -> AuditFindings:
    problem, remarks = setting.problem, list(setting.remarks)
    read_in, read = setting, claim
    test = TermTest(setting, claim)
    series = test.as_series()
    if not _is_right(series) and (held := _held(setting, claim)):
        try:
            free = {name: value for name, value in setting.values.items() if name not in held}
            read_in = replace(setting, problem=problem.fix(held), values=free)
        except AdomianError:
            pass  # as where a quantity is 0/0 at these values
        else:
            read = claim.at(as_point(held))
            test = TermTest(read_in, read)
            series = test.as_series()
            place = [part for name, value in held.items() for part in (", ", sp.Symbol(name), " = ", float(value))]
            remarks.append(("The formula leaves out parameters, so it is read as one for ", *place[1:], " only."))
    if problem.laws:
        worst, reasons = None, list[Remark]([("The rate law is unspecified, so there is no error to measure.",)])
        remarks = remarks[len(setting.remarks) :]
    else:
        worst, reasons = ErrorSearch(setting, claim, progress).run()
    if series is None and worst is None:
        raise AdomianError(
            "The claim is no truncated series, so only its error could decide, and that is not known. "
            f"{reasons[0][0]} Try other values (--set NAME=VALUE)."
        )
    return AuditFindings(
        title=problem.title,
        variable=problem.variable.name,
        name=claim.name,
        formula=claim.shown(claim.template),
        passed=_is_right(series) if series or worst is None else worst.error <= tolerance,
        is_series=series is not None,
        tolerance=tolerance,
        conditions=condition_tests(read_in.problem, read, Probes(read_in), _is_right(series)),
        terms=series or test.contact(),
        worst=worst,
        remarks=(*remarks, *reasons),
    )


def _is_right(series: Terms | None) -> bool:
    return series is not None and series.wrong is None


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
