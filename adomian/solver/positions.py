"""Read the positions at which a profile is wanted. Units are converted, masks are kept, and the rest is refused."""

from collections.abc import Callable

import numpy as np
import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.names import shown
from adomian.problem import Problem, exact_number
from adomian.problem.units import si_unit, split_unit, to_si
from adomian.solver.series.arithmetic import Number
from adomian.solver.solved import Span


def at_positions(function: Callable[[Number], Number], given: object, problem: Problem, number: Number) -> Number:
    """Apply `function` to an array of doubles, or if `number` is not `float`, to one such number at a time."""
    given, scale, offset = _without_unit(given, problem)
    if isinstance(given, np.ma.MaskedArray):
        known = ~np.ma.getmaskarray(given)
        values = np.ma.masked_all(given.shape, dtype=float if number is float else object)
        values[known] = _apply(function, np.asarray(given.data[known]), scale, offset, problem, number)
        return values
    return _apply(function, given, scale, offset, problem, number)


def conversion_to_si(unit: str, problem: Problem) -> tuple[sp.Expr, sp.Expr]:
    """The factor and the offset for a position in this unit."""
    x, wanted = problem.variable.name, problem.unit_of(problem.variable)
    unit = "" if unit == "dimensionless" else unit
    if (unit and si_unit(unit, x)) != wanted:
        expected = f"is measured in {wanted}" if wanted else "has no unit in this problem"
        raise AdomianError(f"The position is in {unit or 'no unit'}, but {x} {expected}. Convert it, or drop the unit.")
    if not unit:
        return sp.S.One, sp.S.Zero
    offset = to_si(sp.S.Zero, unit)
    return to_si(sp.S.One, unit) - offset, offset


def check_inside(x: Number, interval: Span, problem: Problem, unknown: str) -> Number:
    left, right = interval
    slack = 1e-14 * max(abs(end) for end in interval if abs(end) < np.inf)
    if not left - slack <= x <= right + slack:
        raise AdomianError(
            f"{problem.variable} = {float(x):.15g} is outside the interval from {float(left):.15g} to "
            f"{float(right):.15g}, on which {unknown} is known."
        )
    return x


def _apply(
    function: Callable[[Number], Number],
    given: object,
    scale: sp.Expr,
    offset: sp.Expr,
    problem: Problem,
    number: Number,
) -> Number:
    if isinstance(given, list | tuple) and not all(isinstance(entry, float | int) for entry in given):
        entries = [at_positions(function, entry, problem, number) for entry in given]  # each may have a unit or a mask
        return np.ma.stack(entries) if any(map(np.ma.isMaskedArray, entries)) else np.array(entries)
    if given is None or np.asarray(given).dtype.kind == "c":
        raise _not_a_position(given)
    factor, shift = number(scale), number(offset)
    if number is not float:
        one = np.frompyfunc(lambda x: function(factor * _precisely(x, number) + shift), 1, 1)
        return one(np.asarray(given, dtype=object))
    try:
        positions = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise _not_a_position(given) from None
    return function(factor * positions + shift)


def _without_unit(given: object, problem: Problem) -> tuple[object, sp.Expr, sp.Expr]:
    """The bare numbers, and the factor and the offset that bring them to SI."""
    if hasattr(given, "magnitude") and hasattr(given, "units"):
        magnitude, unit = split_unit(given)
        return magnitude, *conversion_to_si(unit, problem)
    if hasattr(given, "unit") or hasattr(given, "units"):
        raise AdomianError(f"The unit of {shown(given)} cannot be read. Give a pint quantity, or bare numbers in SI.")
    return given, sp.S.One, sp.S.Zero


def _precisely(x: object, number: Callable[[Number], Number]) -> Number:
    """A float is read by its decimal digits."""
    if x is None:
        raise _not_a_position(x)
    return number(x if hasattr(x, "_mpf_") or x == np.inf else exact_number(x, "the position"))


def _not_a_position(given: object) -> AdomianError:
    return AdomianError(f"A profile takes a number or an array of numbers, but got {shown(given)}.")
