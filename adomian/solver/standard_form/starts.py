"""Values of the unknown constants from which Newton's method may start."""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice, product

import numpy as np

from adomian.solver.request import Guess
from adomian.solver.series.arithmetic import Array
from adomian.solver.standard_form.form import StandardForm, Values, exact
from adomian.solver.standard_form.sizes import balancing_size, bending

_MULTIPLES = (1.0, -1.0, 10.0, 0.1, -10.0, 100.0)  # of a constant's natural size
_MOST_STARTS = 8


def starting_constants(form: StandardForm, values: Values) -> Iterator[dict[str, float]]:
    """The likeliest first. Each leaves every layer a positive thickness."""
    choices = {name: _places(form, values, name) for name in form.free_ends}
    placed = [dict(zip(choices, places, strict=True)) for places in product(*choices.values())]
    placed = [ends for ends in placed if form.has_room(values, ends)]
    others = [name for name in form.extended.constants if name not in choices]
    if not placed:
        return
    sizes = {name: natural_size(form, values, name, placed[0]) for name in others}
    for multiple, ends in islice(product(_MULTIPLES if others else [1.0], placed), _MOST_STARTS):
        yield ends | {name: multiple * size for name, size in sizes.items()}


def natural_size(form: StandardForm, values: Values, name: str, known: Mapping[str, float]) -> float:
    return balancing_size(lambda size: bending(form.standard, values, {**known, name: size}))


def as_guess(constants: Mapping[str, float]) -> Guess:
    def flat(value: float) -> Callable[[Array, int], Array]:
        return lambda x, order: np.full(np.shape(x), 0.0 if order else value)

    return {name: flat(value) for name, value in constants.items()}


def _places(form: StandardForm, values: Values, name: str) -> list[float]:
    """For a free end: between the known ends, and at natural distances from them."""
    ends = (exact(end, values) for interval in form.extended.intervals.values() for end in interval)
    known = sorted({float(end) for end in ends if end.is_number and end.is_finite}) or [0.0]
    low, high = known[0], known[-1]
    if low < high:
        inside = [low + fraction * (high - low) for fraction in (0.5, 0.9, 0.1)]
        return [*inside, 2 * high - low, 2 * low - high]
    length = balancing_size(lambda size: bending(form.standard, values, {name: high + size}))
    beside = [high + multiple * length for multiple in (1, -1, 1 / 4, -1 / 4, 4, -4)]
    if high > 0:  # short of the centre first, where a sphere's equation is singular
        return [max(high / 2, high - length), high / 10, *beside]
    return beside
