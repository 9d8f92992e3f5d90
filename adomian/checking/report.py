"""The words and tables of a check."""

import math
from collections.abc import Iterator

import sympy as sp

from adomian.checking.findings import CheckFindings, ComparedValue, ProfileTable, Radius, ValidRange
from adomian.comparison.measures import SOLVER_ERROR
from adomian.errors import AdomianError
from adomian.report.blocks import Block, Numeral, Phrase, Table, TableCell, assignments, listed, percent, with_unit
from adomian.report.spreadsheets import CsvValue

_ORDERS_SHOWN = (0, 1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 40, 60)
_MEANINGLESS = 1e4  # an error past which further rows say nothing
_ACCURACY_OF_FITS = 1e-4  # of a profile's surface value, where the error of a fitted series stalls
_ENDED_BY = {
    "tolerance": "the tolerance",
    "range": "its range",
    "search": "the search",
    "no state": "no state",
    "solver": "the solver",
}
_ENDING_SENTENCES = {
    "tolerance": "",
    "range": " That is all of its range.",
    "search": " The search ended there.",
    "no state": " Beyond that no steady state was found.",
    "solver": " Beyond that the solver gave no answer.",
}
_OTHERS_HELD = ", with the other parameters held"


def check_blocks(found: CheckFindings) -> list[Block]:
    blocks: list[Block] = [(f"{found.method}.",)] if found.method else []
    blocks += [_summary(found), *found._remarks]
    blocks += [_profile(found, name, table) for name, table in found.profiles.items()]
    if found.quantities:
        blocks.append(_quantities(found))
    blocks.append(_residuals(found))
    if found.errors_by_order:
        blocks += [_orders(found), _lowest_order(found)]
    return [*blocks, _radius(found), *_region(found)]


def check_rows(found: CheckFindings, table: str) -> list[tuple[CsvValue, ...]]:
    """One table with all its digits, under a heading. Relative errors are fractions."""
    if table == "orders":
        names = list(found.errors_by_order[0]) if found.errors_by_order else []
        return [("order", *names), *((n, *errors.values()) for n, errors in enumerate(found.errors_by_order))]
    if table == "region":
        ranges = ((r.name, r.start, r.end, r.ending, *map(r.held.get, found.values)) for r in found.region)
        return [("parameter", "from", "to", "ended by", *found.values), *ranges]
    if table != "values":
        raise AdomianError(f"The tables of a check are values, orders, region, but got {table!r}.")
    rows: list[tuple[CsvValue, ...]] = [("name", found.variable, "series", "true", "error", "relative error")]
    for name, profile in found.profiles.items():
        rows += [(name, e.at, e.series, e.true, e.error, e.relative_error) for e in profile.entries]
        rows.append((name, "mean", None, None, profile.mean_error, profile.mean_relative_error))
    return rows + [(name, None, e.series, e.true, e.error, e.relative_error) for name, e in found.quantities.items()]


def _named(found: CheckFindings, name: str) -> Phrase:
    return with_unit(name, found.units.get(name, ""))


def _numeral(found: CheckFindings, name: str, value: float, digits: int = 6) -> Numeral:
    return Numeral(value, digits, unit=found.units.get(name, ""))


def _summary(found: CheckFindings) -> Phrase:
    opening: Phrase = (f"The series of order {found.order}",)
    if found.values:
        opening += (" at ", *assignments(found.values, found.units))
    if found.is_zero:
        opening += (" is identically zero. It",)
    if found.error is None:
        return (*opening, " has no true solution to be compared with.")
    side = "within" if found.error <= found.tolerance else "above"
    size = _error(found.error)
    return (*opening, " has a largest error of ", *size, f", {side} the tolerance of ", percent(found.tolerance), ".")


def _error(error: float, in_table: bool = False) -> Phrase:
    if error < SOLVER_ERROR:
        return ("below ", Numeral(SOLVER_ERROR, 1, percent=True, bare=in_table))
    return (Numeral(error, 3, percent=True, bare=in_table, padded=in_table),)


def _value_cells(entry: ComparedValue) -> tuple[TableCell, ...]:
    values = (None if value is None else Numeral(value, 7, padded=True) for value in (entry.series, entry.true))
    return (*values, *_error_cells(entry.error, entry.relative_error))


def _error_cells(error: float | None, relative: float | None) -> tuple[TableCell, TableCell]:
    return (
        None if error is None else Numeral(error, 2, padded=True),
        None if relative is None else Numeral(relative, 3, percent=True, bare=True, padded=True),
    )


def _profile(found: CheckFindings, name: str, table: ProfileTable) -> Table:
    rows = tuple((entry.at, *_value_cells(entry)) for entry in table.entries)
    heading = (_named(found, found.variable), "series", "true", "error", "error, %")
    caption = ("The profile of ", *_named(found, name), ":")
    if table.mean_error is None:
        return Table(name, caption, heading[:2], tuple(row[:2] for row in rows))
    mean = ("mean", None, None, *_error_cells(table.mean_error, table.mean_relative_error))
    return Table(name, caption, heading, (*rows, mean), footer=1)


def _quantities(found: CheckFindings) -> Table:
    rows = tuple((_named(found, name), *_value_cells(entry)) for name, entry in found.quantities.items())
    return Table("quantities", ("The quantities:",), ("", "series", "true", "error", "error, %"), rows)


def _residuals(found: CheckFindings) -> Phrase:
    phrases = []
    for number, residual in enumerate(found.residuals, start=1):
        equation = f" in equation {number}" if len(found.residuals) > 1 else ""
        position = (sp.Symbol(found.variable), " = ", _numeral(found, found.variable, residual.at, 4))
        phrases.append((Numeral(residual.value, 3), f"{equation} at ", *position))
    caution = " The components are fitted, so it need not fall with the order." if found.is_fitted else ""
    return ("The largest residual is ", *listed(phrases, " and "), f".{caution}")


def _orders(found: CheckFindings) -> Table:
    errors, names = found.errors_by_order, list(found.errors_by_order[0])
    ends = (n for n, each in enumerate(errors) if n > 3 and not SOLVER_ERROR <= max(each.values()) < _MEANINGLESS)
    last = next(ends, len(errors) - 1)
    orders = {n for n in _ORDERS_SHOWN if n < last} | {last, found.order, found.lowest_order.order or 0}
    rows = tuple((str(n), *(_error(errors[n][name], in_table=True) for name in names)) for n in sorted(orders))
    caption = ("The error in % against the order; that of a profile is relative to its largest value:",)
    return Table("orders", caption, ("order", *map(sp.Symbol, names)), rows)


def _lowest_order(found: CheckFindings) -> Phrase:
    lowest, tolerance = found.lowest_order, percent(found.tolerance)
    converges = None if found.radius is None or found.pade else found.radius.converges
    if lowest.outcome == "met":
        caution = ", but the series diverges" if converges is False else ""
        return ("The lowest order within ", tolerance, f" is {lowest.order}{caution}.")
    best = (f" The best is order {lowest.best_order}, with an error of ", percent(lowest.best_error or 0.0), ".")
    none_tried = (f"No order up to {lowest.tried}, the highest tried, is within ", tolerance, ".")
    if found.is_fitted and lowest.outcome != "diverges" and found.tolerance < _ACCURACY_OF_FITS:
        limit = " The components are fitted, so no order gives a profile to much better than "
        return (*none_tried, limit, percent(_ACCURACY_OF_FITS), ".", *best)
    if lowest.outcome == "not found":
        hope = " The series seems to converge, so a higher one may be." if converges else ""
        return (*none_tried, hope, *best)
    reason = "converges to something else than the steady state."
    if lowest.outcome == "diverges":
        reason = "diverges at these values."
    remedy = " Try --scheme auto." if lowest.outcome == "diverges" else ""
    return ("No order will come within ", tolerance, f", because the series {reason}", *best, remedy)


def _radius(found: CheckFindings) -> Phrase:
    radius = found.radius
    if radius is None and found.is_fitted:
        return ("Fitted components cannot tell the radius of convergence, so go by the errors of each order.",)
    if radius is None:
        return ("There are too few components to estimate the radius of convergence.",)
    if radius.terminates:
        return (f"The series ends: its later components are zero, up to order {radius.order} at least.",)
    basis = f"estimated from the components up to order {radius.order}"
    if radius.ratio == 0 and not any(map(math.isfinite, radius.limits.values())):
        return (f"The radius of convergence, {basis}, is infinite: they fall faster than any geometric series.",)
    if radius.is_falling and radius.converges is None:
        return (
            f"The ratio of successive components is about {radius.ratio:.2g} near order {radius.order}, and still "
            "falling, so they cannot tell the radius of convergence.",
        )
    digits = 2 + (radius.uncertainty < 0.05) + (radius.uncertainty < 0.005)
    closing = (*_uncertainty(radius), _convergence(radius, found.pade is not None))
    if not radius.limits:
        opening = "The series is a power series in no parameter, and converges where the ratio of successive components"
        return (f"{opening} tends to less than 1. That limit, {basis}, is ", Numeral(radius.ratio, digits), *closing)
    limits = listed((sp.Symbol(name), " = ", _numeral(found, name, at, digits)) for name, at in radius.limits.items())
    if len(radius.limits) > 1:
        limits += (" (scaled together)",)
    if radius.is_inverse:
        limits += (" (it converges above that)",)
    others = _OTHERS_HELD if found.values.keys() - radius.limits.keys() else ""
    return (f"The radius of convergence, {basis}{others}, is ", *limits, *closing)


def _uncertainty(radius: Radius) -> Phrase:
    if radius.uncertainty > 0.5:
        return (", very roughly.",)
    return (", to about ", Numeral(radius.uncertainty, 2 if radius.uncertainty > 0.095 else 1, percent=True), ".")


def _convergence(radius: Radius, is_pade: bool) -> str:
    verdicts = {True: "converges", False: "diverges", None: "may converge or not, for all that this estimate can tell"}
    if is_pade:
        return f" At these values the plain sum {verdicts[radius.converges]}. Pade approximants can hold further."
    return f" At these values the series {verdicts[radius.converges]}."


def _region(found: CheckFindings) -> Iterator[Block]:
    opening = (f"At order {found.order} the error is within ", percent(found.tolerance))
    for name in dict.fromkeys(each.name for each in found.region):
        ranges = [each for each in found.region if each.name == name]
        yield (*opening, *_range(found, ranges[0])) if len(ranges) == 1 else _range_table(found, opening, ranges)
    if found.region and found.pade:
        yield ("A Pade approximant may have a narrow pole between the values that were tried.",)


def _range_table(found: CheckFindings, opening: Phrase, ranges: list[ValidRange]) -> Table:
    varied = [name for name in ranges[0].held if len({each.held[name] for each in ranges}) > 1]
    if len(varied) == 1:
        ranges = sorted(ranges, key=lambda each: each.held[varied[0]])
    rows: list[tuple[TableCell, ...]] = []
    for each in ranges:
        is_never_met = each.start is None and each.ending == "tolerance"
        ending = "not met where tried" if is_never_met else _ENDED_BY[each.ending]
        rows.append((*map(each.held.get, varied), "none" if each.start is None else each.start, each.end, ending))
    heading = (*(_named(found, name) for name in varied), (*_named(found, ranges[0].name), " from"), "to", "ended by")
    return Table("region", (*opening, " for:"), heading, tuple(rows))


def _range(found: CheckFindings, valid: ValidRange) -> Phrase:
    name, others = sp.Symbol(valid.name), _OTHERS_HELD if valid.held else ""
    if valid.start is None or valid.end is None:
        return (" for no value of ", name, f" that was tried{others}.")
    if math.isinf(valid.end):
        return (" for ", name, " from ", _numeral(found, valid.name, valid.start), f" upwards{others}.")
    end = _numeral(found, valid.name, valid.end)
    return (" for ", name, " from ", valid.start, " to ", end, f"{others}.{_ENDING_SENTENCES[valid.ending]}")
