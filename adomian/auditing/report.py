"""The words and tables of an audit."""

from collections.abc import Iterator

from adomian.auditing.findings import AuditFindings, ConditionTest, Terms, WorstError
from adomian.comparison.reference import SOLVER_ERROR, assignments
from adomian.report.blocks import Block, DisplayedFormula, Numeral, Phrase, listed, percent, spans
from adomian.report.text import in_text


def audit_blocks(found: AuditFindings) -> list[Block]:
    blocks: list[Block] = [DisplayedFormula("claim", ("The claim is",), found.formula, found.name), *found._remarks]
    if found.conditions:
        blocks.append(("Conditions: ", *listed(map(_condition, found.conditions), "; "), "."))
    if found.terms:
        blocks += _terms(found.terms, found.is_series)
    if found.worst:
        blocks.append(_worst(found.worst, found.variable))
    return [*blocks, _verdict(found)]


def _condition(test: ConditionTest) -> Phrase:
    if test.outcome == "not tested":
        return (test.condition, " is not decided by this formula")
    miss = (" (off by ", Numeral(abs(test.miss), 3), " at the values)") if test.miss else ()
    return (test.condition, f" {test.outcome}", *miss)


def _terms(terms: Terms, is_series: bool) -> Iterator[Block]:
    opening = _in_powers(terms, is_series) if terms.small else _in_components(terms)
    if (wrong := terms.wrong) is None:
        yield opening
        return
    which: Phrase = (" The first wrong term is",)
    if wrong.power not in (None, 1):
        which = (" The first wrong term is that in ", wrong.power)
    yield (*opening, *which, *((", here at ", *assignments(wrong.at)) if wrong.at else ()), ":")
    yield DisplayedFormula("claimed-term", ("claimed:",), wrong.claimed)
    yield DisplayedFormula("right-term", ("right:  ",), wrong.right)


def _in_powers(terms: Terms, is_series: bool) -> Phrase:
    small = listed(((each,) for each in terms.small), " and ")
    subject = ("As a series in " if is_series else "Expanded in ", *small, " together" * (len(terms.small) > 1))
    if terms.order is None:
        return (*subject, ", it is right to no order." if terms.wrong else ", it has no Taylor series.")
    last = (" (the term in ", terms.small[0] ** terms.order, ")") if len(terms.small) == 1 and terms.order else ()
    further = " at least" * (not is_series and terms.wrong is None)
    summed = f" It is the Adomian series of order {terms.adomian_order}." * (terms.adomian_order is not None)
    return (*subject, f", it is right to order {terms.order}", *last, f"{further}{_rounding(terms)}.{summed}")


def _in_components(terms: Terms) -> Phrase:
    if terms.wrong:
        return ("It is a partial sum of the Adomian series, but for a part.",)
    later = (" Later components still add to its terms from ", terms.incomplete, " on.") if terms.incomplete else ()
    return (f"It is the Adomian series of order {terms.order}{_rounding(terms)}.", *later)


def _rounding(terms: Terms) -> str:
    return ", given that its decimals are rounded" * terms.is_rounded


def _worst(worst: WorstError, variable: str) -> Phrase:
    ranges = spans(worst.ranges)
    opening = (
        (f"The worst error found at {worst.points} points, for ", *ranges, ", is ") if ranges else ("The error is ",)
    )
    if worst.error < SOLVER_ERROR:
        at = (" at ", *assignments(worst.values)) if worst.values and not ranges else ()
        return (*opening, "below the solver's own", *at, ".")
    place = worst.values | ({} if worst.position is None else {variable: worst.position})
    at = (", at ", *assignments(place)) if place else ()
    values = (
        ": the formula gives ",
        Numeral(worst.claimed, 7),
        ", and the true value is ",
        Numeral(worst.true, 7),
        ".",
    )
    return (*opening, percent(worst.error), *at, *values)


def _verdict(found: AuditFindings) -> Phrase:
    tolerance = ("the tolerance of ", percent(found.tolerance))
    if not found.is_series:
        opening = "PASS" if found.passed else "FAIL"
        return (
            f"{opening}: it is judged by its error, which is {'within' if found.passed else 'above'} ",
            *tolerance,
            ".",
        )
    if not found.passed:
        return ("FAIL: it is a truncated series with a wrong term.",)
    passed = "PASS: it is a truncated series, and every term that it has is right."
    if found.worst and found.worst.error > found.tolerance:
        return (passed, " Mind that its truncation error is above ", *tolerance, ".")
    return (passed,)


def audit_rows(found: AuditFindings) -> list[tuple[str, str | float | None]]:
    terms, worst = found.terms, found.worst
    rows: list[tuple[str, str | float | None]] = [
        ("item", "value"),
        ("title", found.title),
        ("name", in_text(found.name)),
        ("formula", in_text(found.formula)),
        ("verdict", "pass" if found.passed else "fail"),
        ("judged by", "terms" if found.is_series else "error"),
        ("tolerance", found.tolerance),
        *((in_text(test.condition), test.outcome) for test in found.conditions),
    ]
    if terms:
        rows += [("series in", ", ".join(map(in_text, terms.small)) or "components"), ("right to order", terms.order)]
    if terms and terms.wrong:
        rows += [("claimed term", in_text(terms.wrong.claimed)), ("right term", in_text(terms.wrong.right))]
    if worst:
        rows += [("worst error", worst.error), *((f"worst at {name}", value) for name, value in worst.values.items())]
        rows += [(f"worst at {found.variable}", worst.position)] * (worst.position is not None)
        rows += [("claimed value", worst.claimed), ("true value", worst.true)]
    return rows + [("remark", in_text(remark)) for remark in found._remarks]
