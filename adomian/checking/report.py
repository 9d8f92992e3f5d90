"""The words and tables of a check."""

import math
from collections.abc import Iterator

import sympy as sp

from adomian.checking.findings import CheckFindings, Entry, ProfileTable, Radius, Stretch
from adomian.comparison.reference import SOLVER_ERROR, assignments
from adomian.errors import AdomianError
from adomian.report.blocks import Block, Numeral, Phrase, Table, TableCell, listed, percent

_ORDERS_SHOWN = (0, 1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 40, 60)
_ENDINGS = {
    "tolerance": "the tolerance",
    "range": "its range",
    "search": "the search",
    "no state": "no state",
    "solver": "the solver",
}
_TABLES = ("values", "orders", "region")

Row = tuple[str | float | None, ...]


def check_blocks(found: CheckFindings) -> list[Block]:
    blocks: list[Block] = [_summary(found), *found._remarks]
    blocks += [_profile(found, name, table) for name, table in found.profiles.items()]
    if found.quantities:
        rows = tuple((sp.Symbol(name), *_cells(entry)) for name, entry in found.quantities.items())
        blocks.append(Table("quantities", ("The quantities:",), ("", "series", "true", "error", "error, %"), rows))
    blocks.append(_residuals(found))
    if found.errors_by_order:
        blocks += [_orders(found), _lowest_order(found)]
    blocks.append(_radius(found.radius, found))
    return [*blocks, *_region(found)]


def _summary(found: CheckFindings) -> Phrase:
    at = (" at ", *assignments(found.values)) if found.values else ()
    opening = (f"The series of order {found.order}", *at)
    if found.error is None:
        return (*opening, " has no true solution to be compared with.")
    side = "within" if found.error <= found.tolerance else "above"
    size = _error(found.error)
    return (*opening, " has a largest error of ", *size, f", {side} the tolerance of ", percent(found.tolerance), ".")


def _error(error: float, bare: bool = False) -> Phrase:
    if error < SOLVER_ERROR:
        return ("below ", Numeral(SOLVER_ERROR, 1, percent=True, bare=bare))
    return (Numeral(error, 3, percent=True, bare=bare, padded=bare),)


def _cells(entry: Entry) -> tuple[TableCell, ...]:
    values = (None if value is None else Numeral(value, 7, padded=True) for value in (entry.series, entry.true))
    return (*values, *_error_cells(entry.error, entry.relative_error))


def _error_cells(error: float | None, relative: float | None) -> tuple[TableCell, TableCell]:
    return (
        None if error is None else Numeral(error, 2, padded=True),
        None if relative is None else Numeral(relative, 3, percent=True, bare=True, padded=True),
    )


def _profile(found: CheckFindings, name: str, table: ProfileTable) -> Table:
    rows = tuple((entry.at, *_cells(entry)) for entry in table.entries)
    heading = (sp.Symbol(found.variable), "series", "true", "error", "error, %")
    caption = ("The profile of ", sp.Symbol(name), ":")
    if table.mean_error is None:
        return Table(name, caption, heading[:2], tuple(row[:2] for row in rows))
    mean = ("mean", None, None, *_error_cells(table.mean_error, table.mean_relative_error))
    return Table(name, caption, heading, (*rows, mean), footer=1)


def _residuals(found: CheckFindings) -> Phrase:
    x, several = sp.Symbol(found.variable), len(found.residuals) > 1
    each = (
        (Numeral(residual.value, 3), f" in equation {number}" * several, " at ", x, " = ", Numeral(residual.at, 3))
        for number, residual in enumerate(found.residuals, start=1)
    )
    return ("The largest residual is ", *listed(each, " and "), ".")


def _orders(found: CheckFindings) -> Table:
    errors, names = found.errors_by_order, list(found.errors_by_order[0])
    # Once the solver's own error is reached, or all meaning is lost, further rows say nothing.
    ends = (n for n, each in enumerate(errors) if n > 3 and not SOLVER_ERROR <= max(each.values()) < 1e4)
    last = next(ends, len(errors) - 1)
    orders = {n for n in _ORDERS_SHOWN if n < last} | {last, found.order, found.lowest_order.order or 0}
    rows = tuple((str(n), *(_error(errors[n][name], bare=True) for name in names)) for n in sorted(orders))
    caption = ("The error in % against the order; that of a profile is relative to its largest value:",)
    return Table("orders", caption, ("order", *map(sp.Symbol, names)), rows)


def _lowest_order(found: CheckFindings) -> Phrase:
    lowest, tolerance = found.lowest_order, percent(found.tolerance)
    if lowest.outcome == "met":
        diverges = found.radius is not None and found.radius.converges is False
        return (
            "The lowest order within ",
            tolerance,
            f" is {lowest.order}",
            ", but the series diverges" * diverges,
            ".",
        )
    best = (f" The best is order {lowest.best_order}, with an error of ", percent(lowest.best_error or 0.0), ".")
    if lowest.outcome == "diverges":
        return ("No order will come within ", tolerance, ", because the series diverges at these values.", *best)
    if lowest.outcome == "other limit":
        return (
            "No order will come within ",
            tolerance,
            ", because the series converges to something else than the steady state.",
            *best,
        )
    hope = " The series seems to converge, so a higher one may." * bool(found.radius and found.radius.converges)
    return (f"No order up to {lowest.tried}, the highest tried, is within ", tolerance, f".{hope}", *best)


def _radius(radius: Radius | None, found: CheckFindings) -> Phrase:
    if radius is None:
        return ("There are too few components to estimate the radius of convergence.",)
    if radius.terminates:
        return (f"The series ends: its later components are zero, up to order {radius.order} at least.",)
    basis = f"estimated from the components up to order {radius.order}"
    if not radius.ratio and not any(map(math.isfinite, radius.limits.values())):
        return (f"The radius of convergence, {basis}, is infinite: they fall faster than any geometric series.",)
    digits = 4 if radius.uncertainty < 0.005 else 3 if radius.uncertainty < 0.05 else 2
    verdict = {True: "converges", False: "diverges", None: "is too near its radius to tell whether it converges"}
    here = f" At these values the series {verdict[radius.converges]}"
    margin: Phrase = (", to about ", Numeral(radius.uncertainty, 1 + (radius.uncertainty > 0.095), percent=True), ".")
    if radius.uncertainty > 0.5:
        margin = (", very roughly.",)
    if not radius.limits:
        opening = "The series is a power series in no parameter. The ratio of successive components"
        return (f"{opening}, {basis}, tends to ", Numeral(radius.ratio, digits), *margin, f"{here}.")
    limits = listed((sp.Symbol(name), " = ", Numeral(limit, digits)) for name, limit in radius.limits.items())
    together = " (scaled together)" * (len(radius.limits) > 1) + " (it converges above that)" * radius.is_inverse
    others = ", with the other parameters held" * bool(found.values.keys() - radius.limits.keys())
    return (f"The radius of convergence, {basis}{others}, is ", *limits, together, *margin, f"{here}.")


def _region(found: CheckFindings) -> Iterator[Block]:
    for name in dict.fromkeys(stretch.name for stretch in found.region):
        stretches = [stretch for stretch in found.region if stretch.name == name]
        opening = (f"At order {found.order} the error is within ", percent(found.tolerance))
        if len(stretches) == 1:
            yield (*opening, *_stretch(stretches[0]))
            continue
        varied = [other for other in stretches[0].held if len({stretch.held[other] for stretch in stretches}) > 1]
        if len(varied) == 1:
            stretches.sort(key=lambda stretch: stretch.held[varied[0]])
        rows = tuple(
            (
                *(each.held[other] for other in varied),
                "none" if each.start is None else each.start,
                each.end,
                "not met where tried" if each.start is None and each.ending == "tolerance" else _ENDINGS[each.ending],
            )
            for each in stretches
        )
        heading = (*map(sp.Symbol, varied), (sp.Symbol(name), " from"), "to", "ended by")
        yield Table("region", (*opening, " for:"), heading, rows)


def _stretch(stretch: Stretch) -> Phrase:
    name, others = sp.Symbol(stretch.name), ", with the other parameters held" * bool(stretch.held)
    if stretch.start is None or stretch.end is None:
        return (" for no value of ", name, f" that was tried{others}.")
    ending = {
        "tolerance": "",
        "range": " That is all of its range.",
        "search": " The search ended there.",
        "no state": " Beyond that no steady state was found.",
        "solver": " Beyond that the solver gave no answer.",
    }
    if math.isinf(stretch.end):
        return (" for ", name, " from ", stretch.start, f" upwards{others}.")
    return (" for ", name, " from ", stretch.start, " to ", stretch.end, f"{others}.{ending[stretch.ending]}")


def check_rows(found: CheckFindings, table: str) -> list[Row]:
    """One table with all its digits, under a heading. Relative errors are fractions."""
    if table == "orders":
        names = list(found.errors_by_order[0]) if found.errors_by_order else []
        return [("order", *names), *((n, *errors.values()) for n, errors in enumerate(found.errors_by_order))]
    if table == "region":
        rows = ((s.name, s.start, s.end, s.ending, *map(s.held.get, found.values)) for s in found.region)
        return [("parameter", "from", "to", "ended by", *found.values), *rows]
    if table != "values":
        raise AdomianError(f"The tables of a check are {', '.join(_TABLES)}, but got {table!r}.")
    lines: list[Row] = [("name", found.variable, "series", "true", "error", "relative error")]
    for name, profile in found.profiles.items():
        lines += [(name, e.at, e.series, e.true, e.error, e.relative_error) for e in profile.entries]
        lines.append((name, "mean", None, None, profile.mean_error, profile.mean_relative_error))
    return lines + [(name, None, e.series, e.true, e.error, e.relative_error) for name, e in found.quantities.items()]
