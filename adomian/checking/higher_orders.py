"""The same series taken further than it was derived. With numbers in place of the parameters that is quick."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

import sympy as sp

from adomian.algebra.budget import OverBudget
from adomian.algebra.terms import tabulated
from adomian.comparison.decompositions import derive_within, last_order, size_of_last
from adomian.comparison.measures import Array, relative_error
from adomian.comparison.series import SeriesValues
from adomian.decomposition import Decomposition, Method, SchemeName
from adomian.errors import AdomianError
from adomian.problem import Jet, Problem

# Past u_0. Classic components are cheap, and some of them may be zero.
_FEWEST_COMPONENTS = {SchemeName.CLASSIC: 4, SchemeName.SHIFTED: 2}
_ORDERS = (8, 12, 18, 27, 40, 60)  # each half as high again, so that all earlier ones cost less than the last
_LONGEST_JUMP = 3.5  # times the order; a jump that runs out of time loses all that it would have gained
_HIGHEST_FOR_SHIFTED = 12  # the next would take ten times as long, even where the components stay short
_HIGHEST_FOR_PADE = 27  # each order and position then takes a linear system
_MOST_COEFFICIENTS = 700  # in a component, past which no further order is tried unasked
# A derivation that is under way ends early at this many, which lets most shifted series reach order 8.
_LARGEST = 15_000
# In curved bodies the shifted components are fitted, and the fits move a little with the order and the values.
_ALIKE = {SchemeName.CLASSIC: 1e-12, SchemeName.SHIFTED: 0.02}
_SECONDS, _SECONDS_IF_ASKED = 10.0, 300.0


def with_spare_components(derived: Decomposition) -> Decomposition:
    """The same series, with enough components past its order to show the pattern that later ones follow."""
    fewest = _FEWEST_COMPONENTS[derived.method.scheme]
    if last_order(derived) >= fewest:
        return derived
    try:
        longer = derive_within(derived.problem, fewest, derived.method, _SECONDS, _LARGEST)
    except AdomianError:
        return derived
    return replace(longer, order=derived.order, pade=derived.pade)


def further(series: SeriesValues, positions: Mapping[str, Array], highest: int | None) -> SeriesValues:
    """To the order `highest`, or else as far as is quick. It is `series` itself if nothing further can be had."""
    if highest is not None:
        longer = up_to(series, positions, [highest], _SECONDS_IF_ASKED, largest=None)
        if longer.last_order >= highest:
            return longer
    elif series.derived.method.scheme is SchemeName.SHIFTED:
        highest = _HIGHEST_FOR_SHIFTED
    elif series.derived.pade is not None:
        highest = _HIGHEST_FOR_PADE
    return up_to(series, positions, [order for order in _ORDERS if highest is None or order <= highest])


def up_to(
    series: SeriesValues,
    positions: Mapping[str, Array],
    orders: Sequence[int],
    seconds: float = _SECONDS,
    largest: int | None = _LARGEST,
) -> SeriesValues:
    """To the last of the rising `orders` that can be had."""
    for problem, method in _with_numbers(series):
        best = series
        for order, following in zip_longest(orders, orders[1:]):
            if order <= best.last_order or (best is not series and following and _can_go_straight_to(best, following)):
                continue
            try:
                longer = SeriesValues(derive_within(problem, order, method, seconds, largest), series.values)
            except AdomianError as error:
                if isinstance(error.__context__, OverBudget):
                    return best
                break
            if longer.last_order <= best.last_order:  # it ended early, for its size
                return best
            if best is series and not _starts_alike(series, longer, positions):
                break
            best = longer
            if is_long(best):
                break
        if best is not series:
            return best
    return series


def is_long(series: SeriesValues) -> bool:
    return size_of_last(series.derived) > _MOST_COEFFICIENTS


def _can_go_straight_to(series: SeriesValues, order: int) -> bool:
    """Whether the components would stay short even if they grew like the square of the order."""
    factor = order / series.last_order
    return factor <= _LONGEST_JUMP and size_of_last(series.derived) * factor**2 <= _MOST_COEFFICIENTS


def _with_numbers(series: SeriesValues) -> Iterator[tuple[Problem, Method]]:
    """Numbers can change the scheme, as u^n becomes a polynomial. Then the start is imposed, or symbols stay."""
    derived, values = series.derived, series.values
    powers = (power for equation in derived.problem.equations for power in equation.residual.atoms(sp.Pow))
    exponents = {symbol.name for power in powers for symbol in power.exp.free_symbols}
    harmless = {name: value for name, value in values.items() if value != 0 and name not in exponents}
    for fixed in [values] if harmless == values else [values, harmless]:
        try:
            problem = derived.problem.fix(fixed)
        except AdomianError:
            continue
        yield problem, derived.method
        if derived.method.scheme is SchemeName.CLASSIC:
            x = problem.variable
            starts = {name: tabulated(series[0]).as_expression(x) for name, series in derived.components.items()}
            yield problem, replace(derived.method, start=starts)


def _starts_alike(series: SeriesValues, longer: SeriesValues, positions: Mapping[str, Array]) -> bool:
    accuracy = _ALIKE[series.derived.method.scheme]
    for name, all_positions in positions.items():
        ours, theirs = (each.terms(Jet.of(name), all_positions[::4]) for each in (series, longer))
        for first, second in zip(ours, theirs, strict=False):
            if not relative_error(list(map(complex, second)), list(map(complex, first))) <= accuracy:
                return False
    return True
