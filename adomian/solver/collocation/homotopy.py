"""Follow a state as the reaction is turned up or down, through its folds, to meet the other states on its curve.

The parameter is p = log(strength)/4, because an ignited state may last down to 1e-20 times the strength that lit it.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, auto

from adomian.solver.collocation.curve import MeshFamily, MeshPoint
from adomian.solver.collocation.equations import Collocation, NewtonMatrix
from adomian.solver.collocation.mesh import MeshFunction, is_negative
from adomian.solver.collocation.newton import ROUGH_TOLERANCE, newton
from adomian.solver.collocation.rates import SmoothedRates
from adomian.solver.continuation import CurveEvent, follow
from adomian.solver.marching.solution import NotConverged

_STRONGEST = 1e4  # beyond the given strength, the curve may still fold back to it
_WEAKEST = 1e-30  # of the greatest strength so far, or of the given one
_FAINT = 1e-5  # a curve that is lost while it falls below this has run off to infinity, or to a pole
_FAR_BEYOND = 10  # a curve that is lost while it rises above this is unlikely to return
_E_FOLDS = 4  # of the strength, that count as much as a change of the state by its own size
_LONGEST_STEP = 0.6
_MOST_STEPS = 400
_MOST_STEPS_BEYOND = 60  # while it rises above the given strength
_NOTICEABLE = 0.02  # the change of the inert state at which the curve is picked up


class CurveEnd(Enum):
    STRONG = auto()  # it rose far beyond the given strength
    WEAK = auto()  # it fell far below
    NEGATIVE = auto()  # it broke `nonnegative`
    LOST = auto()


class Homotopy:
    """Iterating gives rough states at the given strength. Afterwards the attributes say how far the curve went."""

    def __init__(self, rates: SmoothedRates, start: MeshFunction, strength: float, direction: int) -> None:
        self._rates, self._start, self._direction = rates, start, direction
        self.strength = self.weakest = self.strongest = strength
        self.end = CurveEnd.LOST
        self._is_rising = direction > 0

    @classmethod
    def from_inert(cls, rates: SmoothedRates, inert: MeshFunction) -> "Homotopy":
        """From the state without reaction. It may raise NotConverged."""
        equations = Collocation(rates.with_strength(0.0), inert)
        response = Collocation(rates, inert).residual.change_from(equations.residual, 1.0)
        change = NewtonMatrix(equations).step(response).magnitudes.max(axis=0)
        firsts = inert.layout.firsts
        relative = max(change[j] / max(equations.sizes[j], rates.case.scales[j]) for j in firsts)
        strength = _NOTICEABLE / max(relative, 10 * _NOTICEABLE)
        if strength < _WEAKEST:  # its layer would be thinner than doubles can hold
            raise NotConverged
        while True:
            try:
                return cls(rates, newton(rates.with_strength(strength), inert, contraction=0.5), strength, 1)
            except NotConverged:
                strength /= 100
                if strength * relative < _NOTICEABLE * 1e-6:
                    raise

    def __iter__(self) -> Iterator[MeshFunction]:
        with suppress(NotConverged):
            yield from self._crossings()
        if self.end is CurveEnd.LOST:
            if self._is_rising and self.strength > _FAR_BEYOND:
                self.end = CurveEnd.STRONG
            elif not self._is_rising and self.strength < _FAINT * min(1, self.strongest):
                self.end = CurveEnd.WEAK

    def _crossings(self) -> Iterator[MeshFunction]:
        family = MeshFamily(self._rates_at, ROUGH_TOLERANCE)
        start = MeshPoint(family, self._start, math.log(self.strength) / _E_FOLDS, (None, self._direction))
        steps_beyond = 0
        for steps, (point, event) in enumerate(follow(start, [0.0], _LONGEST_STEP, ROUGH_TOLERANCE)):
            self.strength, self._is_rising = math.exp(_E_FOLDS * point.p), point.slope > 0
            self.weakest, self.strongest = min(self.weakest, self.strength), max(self.strongest, self.strength)
            if event is CurveEvent.TARGET:
                yield point.equations.mesh
            steps_beyond = steps_beyond + 1 if self._is_rising and self.strength > 1 else 0
            if self.strength > _STRONGEST or steps_beyond > _MOST_STEPS_BEYOND:
                self.end = CurveEnd.STRONG
                return
            if self.strength < _WEAKEST * min(1, self.strongest):
                self.end = CurveEnd.WEAK
                return
            if is_negative(self._rates.case, point.equations.mesh, _NOTICEABLE):
                self.end = CurveEnd.NEGATIVE
                return
            if steps > _MOST_STEPS:
                return

    def _rates_at(self, p: float) -> SmoothedRates:
        return self._rates.with_strength(math.exp(_E_FOLDS * p))
