"""Reach the states of any problem from the one without reaction, by turning the reaction up through its folds."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from adomian.solver.case import Case
from adomian.solver.continuation import Family, MeshPoint, follow
from adomian.solver.matching import Matching, Mesh, Unsolved
from adomian.solver.newton import ROUGH_ORDER, ROUGH_TOLERANCE, settle

_STRONGEST = 1e4  # beyond the given strength, the curve may still fold back to it
_MOST_STEPS = 1500
_STEPS_BEYOND = 150


class Homotopy:
    """Iterating gives rough states. Afterwards `strongest` and `turned_back` say how far the curve was followed."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.strongest = 0.0
        self.turned_back = False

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
        for point, kind in follow(MeshPoint(family, mesh, 0.0, (0.0, 1.0)), [math.asinh(1 / unit)], 1.0, 1e-5):
            strength, mesh = unit * math.sinh(point.p), point.matching.mesh
            self.strongest, steps_left = max(self.strongest, strength), steps_left - 1
            if kind == "mark":
                steps_left, most_pieces = _STEPS_BEYOND, max(300, 2 * len(mesh.positions))
                yield mesh
            if point.slope < 0 and strength < min(1, self.strongest) / 2:
                self.turned_back = True
                if strength < 1e-4 * min(1, self.strongest):
                    return
            elif strength > 1e-3 * self.strongest and point.slope > 0:
                self.turned_back = False
            is_spent = strength > 1 and point.slope > 0 and len(mesh.positions) > most_pieces
            if strength > _STRONGEST or steps_left < 0 or is_spent:
                return

    def _first_noticeable(self, mesh: Mesh) -> float:
        """The strength at which the inert state has changed by about its own size."""
        inert = Matching(self.case.with_parameter(-1, 0.0), mesh, ROUGH_ORDER)
        for strength in (1e-8, 1e-16, 1e-24):
            weak = Matching(self.case.with_parameter(-1, strength), mesh, ROUGH_ORDER, derivatives=False)
            change = abs(inert.solver(inert.sizes)(weak.residual - inert.residual)).max()
            if change < 1e-2:
                break
        return float(np.clip(strength / max(change, 1e-300), 1e-30, 1))
