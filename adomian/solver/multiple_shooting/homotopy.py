"""Reach the states of any problem from the one without reaction, by turning the reaction up through its folds."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from adomian.solver.equations.case import Case
from adomian.solver.multiple_shooting.continuation import Family, MeshPoint, follow
from adomian.solver.multiple_shooting.matching import Matching, Mesh, Unsolved
from adomian.solver.multiple_shooting.newton import ROUGH_ORDER, ROUGH_TOLERANCE, settle
from adomian.solver.series.arithmetic import ARRAYS

_STRONGEST = 1e4  # beyond the given strength, the curve may still fold back to it
_WEAKEST = 1e-6
_MOST_STEPS = 1500
_STEPS_BEYOND = 150


class Homotopy:
    """Iterating gives rough states. Afterwards `strongest` says how far the curve was followed.

    It `runs_away` if it turned back for good, with states that tend to infinity or to a pole as the reaction fades.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.strongest = 0.0
        self.runs_away = False

    def __iter__(self) -> Iterator[Mesh]:
        with suppress(Unsolved):
            yield from self._along_curve()

    def _along_curve(self) -> Iterator[Mesh]:
        inert = self.case.with_parameter(-1, 0.0)
        mesh = settle(inert, Mesh.flat(inert, inert.levels))
        unit = self._first_noticeable(mesh)
        # The strength is unit * sinh(p): linear at first, and then over many decades.
        family = Family(lambda p: self.case.with_parameter(-1, unit * math.sinh(p)), ROUGH_ORDER, ROUGH_TOLERANCE)
        steps_left, most_pieces = _MOST_STEPS, math.inf
        peaks: list[tuple[float, np.ndarray]] = []  # at each strength
        for point, kind in follow(MeshPoint(family, mesh, 0.0, (0.0, 1.0)), [math.asinh(1 / unit)], 1.0, 1e-5):
            strength, mesh = unit * math.sinh(point.p), point.matching.mesh
            self.strongest, steps_left = max(self.strongest, strength), steps_left - 1
            if kind == "mark":
                steps_left, most_pieces = _STEPS_BEYOND, max(300, 2 * len(mesh.positions))
                yield mesh
            peaks.append((strength, self._peaks(point.matching)))
            if strength < _WEAKEST * min(1, self.strongest):
                earlier = [peak for before, peak in peaks if before > 100 * abs(strength)]
                self.runs_away = bool(earlier) and bool((peaks[-1][1] > 1.1 * earlier[-1]).any())
                if self.runs_away:
                    return
            is_spent = strength > 1 and point.slope > 0 and len(mesh.positions) > most_pieces
            if strength > _STRONGEST or steps_left < 0 or is_spent:
                return

    def _peaks(self, matching: Matching) -> np.ndarray:
        """The largest size of each unknown, and of the reciprocal of each denominator."""
        model, states = self.case.model, matching.mesh.states.T
        rows = [row for row, jet in zip(states, model.jets, strict=True) if jet.order == 0]
        if model.denominators:
            with np.errstate(all="ignore"):
                rows += [
                    1 / row for row in model.denominators.on(ARRAYS)(matching.nodes, *states, *self.case.parameters)
                ]
        return np.array([abs(row).max() for row in rows])

    def _first_noticeable(self, mesh: Mesh) -> float:
        """The strength at which the inert state has changed by about its own size."""
        inert = Matching(self.case.with_parameter(-1, 0.0), mesh, ROUGH_ORDER)
        for strength in (1e-8, 1e-16, 1e-24):
            weak = Matching(self.case.with_parameter(-1, strength), mesh, ROUGH_ORDER, derivatives=False)
            change = abs(inert.solver(inert.sizes)(weak.residual - inert.residual)).max()
            if change < 1e-2:
                break
        return float(np.clip(strength / max(change, 1e-300), 1e-30, 1))
