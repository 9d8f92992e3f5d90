"""Make a formula give its true value in doubles, all over the box.

An exact expression such as (alpha - log(1 + alpha))/alpha^2 is 0/0 at alpha = 0, and noise beside it. There alpha is
replaced by a = sqrt(alpha^2 + 1e-10), which differs from it only where that does not matter.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from adomian.approximants.forms import ClosedForm, NamedValues, NotAvailable, unused_symbol
from adomian.approximants.shortest.doubles import Calculator, as_printed
from adomian.approximants.shortest.scatter import Scatter
from adomian.comparison.balls import value_at
from adomian.comparison.box import Box
from adomian.comparison.measures import Array

_ROUNDING = 0.01  # of the tolerance: what arithmetic in doubles may add to the error
_MOST_ROUNDING = 0.25  # where the tolerance is so tight that no offset does better
_DECADES = range(1, 13)  # of the offsets tried, below the largest value of their name
_MOST_OFFSETS = 3


@dataclass(frozen=True)
class PrintableForm:
    form: ClosedForm
    offsets: tuple[tuple[str, str], ...] = ()  # each new abbreviation, with the name that it stands for
    undefined_at: NamedValues | None = None  # an end of a range that no offset mends


def printable(start: PrintableForm, box: Box, inside: Scatter, ends: Scatter, tolerance: float) -> PrintableForm:
    """The form with the offsets that it needs. NotAvailable if it overflows, cancels or has a pole all the same."""
    exact = _exact_values(start.form, ends)

    def errors(candidate: PrintableForm) -> Array:
        return _relative_errors(
            as_printed(candidate.form, ends.values), exact, box.problem.variable.name in ends.values
        )

    def faults(candidate: PrintableForm) -> tuple[int, float]:
        found = errors(candidate)
        return int((found > _ROUNDING * tolerance).sum()), found[np.isfinite(found)].sum()

    best = start
    while faults(best)[0] and len(best.offsets) < _MOST_OFFSETS:
        is_faulty = errors(best) > _ROUNDING * tolerance
        better = min(_with_one_more_offset(best, box, ends, is_faulty), key=faults, default=best)
        if faults(better)[0] >= faults(best)[0]:
            break
        best = better
    is_faulty = errors(best) > _MOST_ROUNDING * tolerance
    is_undefined_inside = np.isnan(as_printed(best.form, inside.values))
    if is_faulty.any() or is_undefined_inside.any():
        points = [ends.at(index) for index in np.flatnonzero(is_faulty).tolist()]
        points += [inside.at(index) for index in np.flatnonzero(is_undefined_inside).tolist()]
        best = replace(best, undefined_at=_shared_end(points, box))
    _refuse_division_by_zero(best.form, inside)
    return best


def _exact_values(form: ClosedForm, points: Scatter) -> Array:
    if any(side.has(sp.Integral) for side in form.right_sides):  # which cancels nothing, and is slow in balls
        return as_printed(form, points.values)
    formula = form.for_numbers()
    return np.array([value_at(formula, points.at(index)) for index in range(len(points.points))])


def _relative_errors(values: Array, exact: Array, is_profile: bool) -> Array:
    """Infinite where either is not finite."""
    largest = np.abs(exact[np.isfinite(exact)]).max(initial=0.0) or 1.0
    sizes = largest if is_profile else np.where(exact == 0, largest, np.abs(exact))
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.abs(values - exact) / sizes, nan=math.inf, posinf=math.inf)


def _with_one_more_offset(
    start: PrintableForm, box: Box, ends: Scatter, is_faulty: NDArray[np.bool_]
) -> Iterator[PrintableForm]:
    """In any one line, for any name that is zero at a faulty point."""
    form = start.form
    calculator = Calculator(ends.values, form.definitions)
    new = unused_symbol(("a", "c", "d", "q"), box.problem, form.definitions)
    for line, side in enumerate(form.right_sides):
        for old in sorted(side.free_symbols, key=str):
            values = calculator(old)
            if (values < 0).any() or not (values[is_faulty] == 0).any() or not (values > 0).any():
                continue
            scale = min(0, math.ceil(math.log10(np.nanmax(values))))
            sides = form.right_sides
            sides[line] = side.xreplace({old: new})
            for decade in _DECADES:
                definitions = [(name, meaning) for (name, _), meaning in zip(form.definitions, sides[1:], strict=True)]
                definitions.insert(line, (new, sp.sqrt(old**2 + sp.Float(f"1e{2 * (scale - decade)}"))))
                yield PrintableForm(ClosedForm(sides[0], tuple(definitions)), (*start.offsets, (new.name, old.name)))


def _shared_end(points: list[dict[str, float]], box: Box) -> NamedValues:
    """The end of a range on which all these points lie."""
    for name, ends in box.ranges.items():
        for end in ends:
            if all(point[name] == end for point in points):
                return {name: end}
    raise NotAvailable("it overflows or cancels in doubles")


def _refuse_division_by_zero(form: ClosedForm, inside: Scatter) -> None:
    calculator = Calculator(inside.values, form.definitions)
    for side in form.right_sides:
        if side.has(sp.Integral):
            continue
        for power in side.atoms(sp.Pow):
            values = calculator(power.base)
            if power.exp.is_negative and (values > 0).any() and (values < 0).any():
                raise NotAvailable("it divides by zero inside the ranges")
