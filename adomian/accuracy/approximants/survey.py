"""The error of a formula against the solver: over a sample of the ranges, and then uphill from the worst point."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from adomian.accuracy.approximants.box import Box, Place, places
from adomian.accuracy.approximants.climb import climbed
from adomian.accuracy.approximants.forms import Form, Measurement, Point, Worst
from adomian.accuracy.approximants.poles import find_pole
from adomian.accuracy.approximants.precise import Precise
from adomian.accuracy.reference import grid, quiet_states, relative_error
from adomian.errors import AdomianError

_LARGE_MODULI = (10, 3)  # a limit is also judged from the first of these that the ranges reach


@dataclass(frozen=True)
class Coverage:
    """What the errors rest on. Where there are several steady states, a formula is judged by the nearest."""

    ranges: dict[str, tuple[float, float]]
    held: Point
    solved: int
    unsolved: int
    with_several_states: int
    first_failure: str


@dataclass(frozen=True)
class _Truth:
    points: list[Point]  # one for a quantity, and one at each position for a profile
    states: np.ndarray  # a row of values for each steady state


class Survey:
    def __init__(self, box: Box, name: str, count: int, progress: Callable[[int, int], None] | None) -> None:
        self._box, self._name = box, name
        self._is_profile = name in box.problem.unknowns
        self._truths: dict[Place, _Truth | str] = {}
        self._places = places(len(box.ranges), count)
        self._spacing = len(self._places) ** (-1 / max(len(box.ranges), 1))
        for done, place in enumerate(self._places, start=1):
            self._truth(place)
            if progress:
                progress(done, len(self._places))

    @property
    def coverage(self) -> Coverage:
        truths, ranges = [self._truths[place] for place in self._places], self._box.ranges
        failures = [truth for truth in truths if isinstance(truth, str)]
        several = sum(len(truth.states) > 1 for truth in truths if isinstance(truth, _Truth))
        first, last = (self._box.point(self._places[end]) for end in (0, -1))
        held = {name: value for name, value in first.items() if name not in ranges and value == last[name]}
        return Coverage(ranges, held, len(truths) - len(failures), len(failures), several, next(iter(failures), ""))

    def measure(self, form: Form, tolerance: float) -> Measurement:
        formula = Precise(form.written_out())
        errors = {place: worst for place in self._places if (worst := self._error(formula, place))}
        pole = find_pole(form, self._box, with_position=self._is_profile)
        pole = pole and self._shown(pole)
        worst = Worst(math.inf, pole) if pole else climbed(errors, partial(self._error, formula), self._spacing)
        within = sum(each.error <= tolerance for each in errors.values())
        return Measurement(worst, within, pole, self._at_large_modulus(form, formula, errors))

    def _at_large_modulus(self, form: Form, formula: Precise, errors: dict[Place, Worst]) -> tuple[int, Worst] | None:
        if form.modulus is None:
            return None
        modulus = Precise(form.modulus)
        largest = max(np.nan_to_num(modulus(self._box.point(place))) for place in errors)
        if not (least := next((each for each in _LARGE_MODULI if each <= largest), 0)):
            return None

        def error(place: Place) -> Worst | None:
            return self._error(formula, place) if modulus(self._box.point(place)) >= least else None

        return least, climbed({place: worst for place in errors if (worst := error(place))}, error, self._spacing)

    def _error(self, formula: Precise, place: Place) -> Worst | None:
        """Relative to the quantity, or to the largest size of the profile."""
        if isinstance(truth := self._truth(place), str):
            return None
        values = np.array([formula(point) for point in truth.points])
        nearest = min(truth.states, key=lambda state: relative_error(values, state))
        return Worst(relative_error(values, nearest), self._shown(truth.points[np.abs(values - nearest).argmax()]))

    def _shown(self, point: Point) -> Point:
        """Without the parameters that are held, unless all are."""
        ranges, x = self._box.ranges, self._box.problem.variable.name
        return {name: float(value) for name, value in point.items() if name in ranges or name == x or not ranges}

    def _truth(self, place: Place) -> _Truth | str:
        if place not in self._truths:
            try:
                self._truths[place] = self._solved(place)
            except AdomianError as error:
                self._truths[place] = str(error)
        return self._truths[place]

    def _solved(self, place: Place) -> _Truth | str:
        problem, point = self._box.problem, self._box.point(place)
        states = quiet_states(problem, problem.values(self._box.varied(place)), every=True)
        if not states:
            return f"No steady state was found at {', '.join(f'{name} = {at:g}' for name, at in point.items())}."
        if not self._is_profile:
            return _Truth([point], np.array([[state[self._name]] for state in states]))
        positions = grid(*states[0].interval)
        points: list[Point] = [{problem.variable.name: x, **point} for x in positions.tolist()]
        return _Truth(points, np.array([state[self._name](positions) for state in states]))
