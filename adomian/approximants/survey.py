"""The error of a formula against the solver: over a sample of the ranges, and then uphill from the worst point."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import sympy as sp

from adomian.approximants.forms import Form, Measurement, Point, Worst
from adomian.approximants.poles import find_pole
from adomian.comparison.balls import value_at
from adomian.comparison.box import Box
from adomian.comparison.reference import grid, quiet_states, relative_error
from adomian.comparison.search import Place, climbed, places, sign_change
from adomian.errors import AdomianError

_LARGE_MODULI = (10, 3)  # a limit is also judged from the first of these that the ranges reach
_BISECTIONS = 12

_Error = Callable[[Place], Worst | None]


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
        error = cache(partial(self._error, form.for_numbers()))
        errors = {place: worst.error for place in self._places if (worst := error(place))}
        pole = find_pole(form, self._box, with_position=self._is_profile)
        pole = pole and self._shown(pole)
        worst = Worst(math.inf, pole) if pole else self._peak(error, errors)
        within = sum(each <= tolerance for each in errors.values())
        large = None if form.modulus is None else self._at_large_modulus(form.modulus, error, errors)
        return Measurement(worst, within, pole, large)

    def _at_large_modulus(self, modulus: sp.Expr, error: _Error, solved: Collection[Place]) -> tuple[int, Worst] | None:
        @cache
        def size(place: Place) -> float:
            try:
                return float(np.nan_to_num(value_at(modulus, self._box.point(place))))
            except AdomianError:  # a group may be undefined at the end of a range
                return 0.0

        deepest = max(solved, key=size)
        if not (least := next((each for each in _LARGE_MODULI if each <= size(deepest)), 0)):
            return None

        def inside(place: Place) -> Place:
            """The worst is mostly on the border, along which a climb can move only if it is led back there."""
            if size(place) >= least:
                return place
            return sign_change(lambda at: size(at) - least, (place, deepest), _BISECTIONS) or deepest

        sample = [place for place in solved if size(place) >= least or set(place) <= {0, 1}]
        return least, self._peak(lambda place: error(inside(place)), sample)

    def _peak(self, error: _Error, sample: Collection[Place]) -> Worst:
        def height(place: Place) -> float:
            return worst.error if (worst := error(place)) else 0.0

        start = max(filter(error, sample), key=height)
        worst = error(climbed(start, height, len(self._places)))
        assert worst is not None  # a climb leaves its start only for a higher place
        return worst

    def _error(self, formula: sp.Expr, place: Place) -> Worst | None:
        """Relative to the quantity, or to the largest size of the profile."""
        if isinstance(truth := self._truth(place), str):
            return None
        values = np.array([value_at(formula, point) for point in truth.points])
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
