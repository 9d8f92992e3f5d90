"""A branch as a curve of mesh functions, by pseudo-arc-length continuation (Keller).

Lengths are root mean squares over the Gauss points, with each unknown in its own size, together with the parameter p.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from adomian.solver.collocation.equations import Collocation, NewtonMatrix
from adomian.solver.collocation.mesh import MeshFunction, is_negative
from adomian.solver.collocation.rates import SmoothedRates
from adomian.solver.collocation.refinement import is_wasteful, last_terms, reaches, remeshed
from adomian.solver.marching.solution import NotConverged

_DIFFERENCE = 1e-7
_MOST_CORRECTIONS = 14
_LEAST_REACH = 0.45  # within a step; before the next one, the mesh is made good
_SHORT_STEP = 0.02
_MOST_REMESHINGS = 6
_LEAST_SIZE = 0.1  # of an unknown in a length, over its natural size, lest a vanishing one dictate the steps


@dataclass(frozen=True)
class MeshFamily:
    """The problems along a curve, and how finely to solve them."""

    rates_at: Callable[[float], SmoothedRates]
    tolerance: float

    def linearise(self, mesh: MeshFunction, p: float) -> tuple[Collocation, MeshFunction, MeshFunction]:
        """The equations, Newton's step at fixed p, and the derivative of the solution by p."""
        equations = Collocation(self.rates_at(p), mesh)
        moved = Collocation(self.rates_at(p + _DIFFERENCE), mesh)
        matrix = NewtonMatrix(equations)
        by_p = matrix.step(moved.residual.change_from(equations.residual, _DIFFERENCE))
        return equations, matrix.step(), by_p


class MeshPoint:
    """The tangent points the way of `heading`, a change of the solution and of p. At first only the latter is known."""

    def __init__(
        self, family: MeshFamily, mesh: MeshFunction, p: float, heading: tuple[MeshFunction | None, float]
    ) -> None:
        self.family, self.p = family, p
        self.equations, step, by_p = family.linearise(mesh, p)
        self._units = np.maximum(self.equations.sizes, _LEAST_SIZE * np.array(self.equations.case.scales))
        along = heading[1] + (0 if heading[0] is None else self._product(heading[0], by_p))
        self.slope = math.copysign(1 / math.sqrt(1 + self._product(by_p, by_p)), along)
        if not self.slope:
            raise NotConverged
        self._tangent = by_p.times(self.slope)
        correction, shift = self._across(self._tangent, step, by_p)
        self._residual_error = max(self.equations.size_of(correction), abs(shift))

    @property
    def error(self) -> float:
        truncation = (last_terms(self.equations.mesh) / self.equations.sizes).max()
        return self._residual_error + float(truncation) + 1e-15

    def advance(self, length: float) -> tuple["MeshPoint", float]:
        """The mesh is kept unless a front leaves its fine part."""
        family, origin, tangent = self.family, self.equations.mesh, self._tangent
        mesh, p = origin.plus(tangent, length), self.p + length * self.slope
        sizes = [math.inf, math.inf]  # of the corrections
        for _ in range(_MOST_CORRECTIONS):
            equations, step, by_p = family.linearise(mesh, p)
            correction, shift = self._across(tangent, step, by_p)
            mesh, p = mesh.plus(correction), p + shift
            sizes.append(max(float((correction.magnitudes / equations.sizes)[:, mesh.layout.firsts].max()), abs(shift)))
            if not sizes[-1] < min(sizes[-3], 2):
                break
            reach = reaches(Collocation(family.rates_at(p), mesh), family.tolerance)
            if reach.min() < _LEAST_REACH:
                mesh, sizes = remeshed(mesh, reach), [math.inf, math.inf]
                origin, tangent = origin.resampled(mesh.positions), tangent.resampled(mesh.positions)
            elif sizes[-1] < math.sqrt(family.tolerance) / 10:
                if length > _SHORT_STEP and is_negative(equations.case, mesh, _SHORT_STEP):
                    break  # it has probably jumped to another branch
                off = mesh.plus(origin, -1).plus(tangent, -length)
                deviation = math.sqrt(self._product(off, off) + (p - self.p - length * self.slope) ** 2)
                return MeshPoint(family, mesh, p, (tangent, self.slope)), deviation / length if length else 0.0
        raise NotConverged

    def prepared(self) -> "MeshPoint":
        """On a mesh that resolves it, with some room for the next step."""
        point = self
        for _ in range(_MOST_REMESHINGS):
            reach = reaches(point.equations, self.family.tolerance)
            if reach.min() > 1 and not is_wasteful(reach):
                break
            mesh = remeshed(point.equations.mesh, 0.9 * reach)
            point = MeshPoint(self.family, mesh, point.p, (point._tangent.resampled(mesh.positions), point.slope))
            if point._residual_error > self.family.tolerance:
                point = point.advance(0.0)[0]
            if reach.min() > 0.7:
                break
        return point

    def _across(self, tangent: MeshFunction, step: MeshFunction, by_p: MeshFunction) -> tuple[MeshFunction, float]:
        """Newton's correction of the solution and of p, at right angles to the tangent."""
        shift = -self._product(tangent, step) / (self._product(tangent, by_p) + self.slope)
        return step.plus(by_p, shift), shift

    def _product(self, first: MeshFunction, second: MeshFunction) -> float:
        firsts = first.layout.firsts
        return float(np.mean(first.jets[:, :, firsts] * second.jets[:, :, firsts] / self._units[firsts] ** 2))
