"""One cell of the unit cube: the polynomials on it, and whether they need more terms or the cell a cut."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from adomian.comparison.measures import Array
from adomian.fitting import leja
from adomian.fitting.samples import PROBES, FitSample
from adomian.fitting.tables import Fork, Patch, PiecewiseSum, lobatto, to_coefficients
from adomian.fitting.targets import FitTarget, Tolerances

_FIRST_DEGREE = 4
_LOOK_AHEAD = (1, 2)  # two steps past each large term, since one surplus may vanish by chance or symmetry
_JUDGED_FROM = 8  # the degree from which the decay of the terms is extrapolated
_LONGEST = leja.MOST_NODES - 1 - max(_LOOK_AHEAD)
_ROUNDING = 0.05  # the fraction of the tolerance that rounding may take; as much goes to the sums along the interval
_PANEL = lobatto(17)
_THINNEST_PANEL = 2.0**-40


class FitCell:
    """`wanted` are the terms whose nodes must be solved next."""

    def __init__(self, low: Array, high: Array, targets: Sequence[FitTarget]) -> None:
        self.low, self.high, self._targets = low, high, targets
        self.samples: list[FitSample] = []
        self.wanted = leja.first_indices(len(low), _FIRST_DEGREE)
        self.safety_factor = 1.0  # raised each time that the cell fails its check
        widths = [len(PROBES) if target.is_profile else 1 for target in targets]
        self._first_columns = np.cumsum([0, *widths[:-1]])
        self._interpolant = leja.Interpolant(len(low), sum(widths))

    def within(self, fractions: Array) -> Array:
        """The coordinates that lie these fractions of the way through the cell."""
        return self.low * (1 - fractions) + self.high * fractions

    def rows_inside(self, coordinates: Array) -> list[int]:
        is_inside = (coordinates >= self.low - 1e-15) & (coordinates <= self.high + 1e-15)
        return np.flatnonzero(is_inside.all(axis=1)).tolist()

    @property
    def nodes(self) -> Array:
        return self.within(leja.nodes(self._interpolant.indices))

    def take(self, samples: Sequence[FitSample]) -> None:
        """Add the solutions at the wanted nodes."""
        self._interpolant.add(self.wanted, np.hstack([target.fitted(samples) for target in self._targets]))
        self.samples += samples
        self.wanted = []

    def plan(self, now: Tolerances, aim: Tolerances) -> int | None:
        """Set `wanted` for the tolerances of this pass, or give the axis to cut if `aim` is too far off."""
        indices = self._interpolant.indices
        excess, excess_at_aim = self._excess(now).max(axis=1), self._excess(aim).max(axis=1)
        degrees = {}
        for axis, column in enumerate(indices.T):
            if excess[column > column.max() - len(_LOOK_AHEAD)].max() > 1:
                degrees[axis] = _degree_needed(column, excess_at_aim)
        if degrees and max(degrees.values()) > _LONGEST:
            return max(degrees, key=degrees.__getitem__)
        large = [tuple(index) for index in indices[excess > 1].tolist()]
        ahead = (leja.moved(index, axis, step) for index in large for axis in range(len(index)) for step in _LOOK_AHEAD)
        self.wanted = self._interpolant.missing(ahead)
        return None

    def roughest(self, tolerances: Tolerances) -> tuple[FitTarget, FitSample]:
        """The function and the node that the later terms fit worst."""
        late = len(self.samples) // 2
        node, target = divmod(int(self._excess(tolerances)[late:].argmax()), len(self._targets))
        return self._targets[target], self.samples[late + node]

    def tables(self, tolerances: Tolerances) -> list[PiecewiseSum]:
        """For each target. That of a profile has the fraction of the interval as its last axis."""
        tables: list[PiecewiseSum] = []
        for target in self._targets:
            allowance = _ROUNDING * target.tolerance(tolerances) * target.unit(self.samples) / self.safety_factor
            if target.is_profile:
                tables.append(self._profile_table(target, allowance))
            else:
                coefficients = self._interpolant.chebyshev(target.fitted(self.samples))[..., 0]
                tables.append(Patch.rounded(self.low, self.high, coefficients, allowance))
        return tables

    def _excess(self, tolerances: Tolerances) -> Array:
        """Each surplus over what is negligible. Beside a kink, the error is about the degree times the surplus."""
        sizes = np.maximum.reduceat(abs(self._interpolant.surpluses), self._first_columns, axis=1)
        allowed = [target.tolerance(tolerances) * target.unit(self.samples) for target in self._targets]
        return self.safety_factor * (4 + self._interpolant.indices.sum(axis=1, keepdims=True) / 2) * sizes / allowed

    def _profile_table(self, target: FitTarget, allowance: float) -> PiecewiseSum:
        """The interval is halved into panels, until the last Chebyshev terms on each are negligible."""
        splines = [CubicSpline(sample.fractions, target.values(sample)) for sample in self.samples]
        transform = to_coefficients(len(_PANEL))
        panels: dict[tuple[float, float], Array] = {}
        waiting = [(0.0, 1.0)]
        while waiting:
            fractions = np.array([start + (end - start) * _PANEL for start, end in waiting])
            series = np.stack([spline(fractions) for spline in splines], axis=1) @ transform.T
            rough = []
            for (start, end), each in zip(waiting, series, strict=True):
                if abs(each[:, -3:]).sum(axis=1).max() > allowance and end - start > _THINNEST_PANEL:
                    rough += [(start, (start + end) / 2), ((start + end) / 2, end)]
                else:
                    panels[start, end] = each
            waiting = rough
        dense = self._interpolant.chebyshev(np.hstack(list(panels.values())))
        blocks = dict(zip(panels, np.split(dense, len(panels), axis=-1), strict=True))

        def table(start: float, end: float) -> PiecewiseSum:
            if (start, end) in blocks:
                return Patch.rounded(np.r_[self.low, start], np.r_[self.high, end], blocks[start, end], allowance)
            middle = (start + end) / 2
            return Fork(len(self.low), middle, table(start, middle), table(middle, end))

        return table(0.0, 1.0)


def _degree_needed(degrees: np.ndarray, excess: Array) -> float:
    """Where the terms along one axis become negligible, if they go on falling as they have."""
    top = degrees.max()
    if top < _JUDGED_FROM:
        return top
    gap = top // 2 - 1
    late = excess[degrees >= top - 2].max()
    early = excess[degrees >= top - 2 - gap].max()
    fall_over_gap = max(np.log(early / late), 1e-3)
    needed = top - 2 + gap * np.log(late) / fall_over_gap
    return max(needed, top + 1)
