"""The words and tables of an audit."""

from collections.abc import Iterator, Mapping

from adomian.auditing.findings import AuditFindings, ConditionTest, TermAgreement, WorstError
from adomian.comparison.measures import SOLVER_ERROR
from adomian.report.blocks import Block, DisplayedFormula, Numeral, Phrase, assignments, listed, percent, spans
from adomian.report.spreadsheets import CsvValue
from adomian.report.text import in_text


def audit_blocks(found: AuditFindings) -> list[Block]:
    blocks: list[Block] = [DisplayedFormula("claim", ("The claim is",), found.formula, found.name), *found._remarks]
    if found.conditions:
        blocks.append(("Conditions: ", *listed(map(_condition, found.conditions), "; "), "."))
    if found.terms:
        blocks += _terms(found.terms, found.is_series, found.units)
    if found.worst:
        blocks.append(_worst(found.worst, found))
    return [*blocks, _verdict(found)]


def audit_rows(found: AuditFindings) -> list[tuple[str, CsvValue]]:
    terms, worst = found.terms, found.worst
    rows: list[tuple[str, CsvValue]] = [
        ("item", "value"),
        ("title", " ".join(found.title.splitlines())),
        ("name", in_text(found.name)),
        ("formula", in_text(found.formula)),
        ("verdict", "pass" if found.passed else "fail"),
        ("judged by", "terms" if found.is_series else "error"),
        ("tolerance", found.tolerance),
        *((in_text(test.condition), test.outcome) for test in found.conditions),
    ]
    if terms:
        rows += [("series in", ", ".join(map(in_text, terms.small)) or "components"), ("right to order", terms.order)]
    if terms and terms.method:
        rows.append(("method", terms.method))
    if terms and terms.wrong:
        rows += [("claimed term", in_text(terms.wrong.claimed)), ("right term", in_text(terms.wrong.right))]
    if worst:
        rows.append(("worst error", worst.error))
        rows += [(f"worst at {name}", value) for name, value in _place(worst, found.variable).items()]
        rows += [("claimed value", worst.claimed), ("true value", worst.true)]
    return rows + [("remark", in_text(remark)) for remark in found._remarks]


def _condition(test: ConditionTest) -> Phrase:
    if test.outcome == "not tested":
        return (test.condition, " is not decided by this formula")
    if not test.miss:
        return (test.condition, f" {test.outcome}")
    return (test.condition, f" {test.outcome} (off by ", Numeral(abs(test.miss), 3), " at the values)")


def _terms(terms: TermAgreement, is_series: bool, units: Mapping[str, str]) -> Iterator[Block]:
    words, wrong = _in_powers(terms, is_series) if terms.small else _in_components(terms), terms.wrong
    if wrong is None:
        yield words
        return
    words += (" The first wrong term is",)
    if wrong.power not in (None, 1):
        words += (" that in ", wrong.power)
    if wrong.at:
        words += (", here at ", *assignments(wrong.at, units))
    yield (*words, ":")
    yield DisplayedFormula("claimed-term", ("claimed:",), wrong.claimed)
    yield DisplayedFormula("right-term", ("right:  ",), wrong.right)


def _in_powers(terms: TermAgreement, is_series: bool) -> Phrase:
    words: Phrase = ("As a series in " if is_series else "Expanded in ", *listed(zip(terms.small), " and "))
    if len(terms.small) > 1:
        words += (" together",)
    if terms.order is None:
        return (*words, ", it is right to no order." if terms.wrong else ", it has no Taylor series.")
    words += (f", it is right to order {terms.order}",)
    if len(terms.small) == 1 and terms.order:
        words += (" (the term in ", terms.small[0] ** terms.order, ")")
    if not is_series and terms.wrong is None:
        words += (" at least",)
    words += (f"{_rounding(terms)}.",)
    if terms.adomian_order is not None:
        words += (f" It is the Adomian series of order {terms.adomian_order}.",)
    return words


def _in_components(terms: TermAgreement) -> Phrase:
    if terms.wrong:
        return ("It is a partial sum of the Adomian series, but for a part.",)
    if terms.method:
        return (f"It is what derive gives{_rounding(terms)}: {terms.method}.",)
    words: Phrase = (f"It is the Adomian series of order {terms.order}{_rounding(terms)}.",)
    if terms.incomplete:
        words += (" Later components still add to its terms from ", terms.incomplete, " on.")
    return words


def _rounding(terms: TermAgreement) -> str:
    return ", given that its decimals are rounded" if terms.is_rounded else ""


def _place(worst: WorstError, variable: str) -> dict[str, float]:
    return worst.values if worst.position is None else worst.values | {variable: worst.position}


def _worst(worst: WorstError, found: AuditFindings) -> Phrase:
    units = found.units
    words: Phrase = ("The error is ",)
    if worst.ranges:
        words = (f"The worst error found at {worst.points} points, for ", *spans(worst.ranges, units), ", is ")
    if worst.error < SOLVER_ERROR:
        words += ("below the solver's own",)
        if worst.values and not worst.ranges:
            words += (" at ", *assignments(worst.values, units))
        return (*words, ".")
    words += (percent(worst.error),)
    if place := _place(worst, found.variable):
        words += (", at ", *assignments(place, units))
    claimed, true = (Numeral(each, 7, unit=units.get(in_text(found.name), "")) for each in (worst.claimed, worst.true))
    return (*words, ": the formula gives ", claimed, ", and the true value is ", true, ".")


def _verdict(found: AuditFindings) -> Phrase:
    tolerance = ("the tolerance of ", percent(found.tolerance))
    if not found.is_series and found.passed:
        return ("PASS: it is judged by its error, which is within ", *tolerance, ".")
    if not found.is_series:
        return ("FAIL: it is judged by its error, which is above ", *tolerance, ".")
    if not found.passed:
        return ("FAIL: it is a truncated series with a wrong term.",)
    passed = "PASS: it is a truncated series, and every term that it has is right."
    if found.worst and found.worst.error > found.tolerance:
        return (passed, " Mind that its truncation error is above ", *tolerance, ".")
    return (passed,)
