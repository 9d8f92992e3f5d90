"""A first look along lines through the box, to choose the coordinates of the fit."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import sympy as sp

from adomian.comparison.measures import Array
from adomian.fitting.axes import Axis, best_axis, trial_values
from adomian.fitting.coordinates import Coordinates, Modulus
from adomian.fitting.samples import FitSample, Sampler
from adomian.fitting.tables import Patch, along_each_axis, lobatto, to_coefficients
from adomian.fitting.targets import Tolerances, fit_targets
from adomian.problem import Problem

_LINES = (0.07, 0.6)  # where the other parameters stand, as fractions of their ranges
_SCALE_NODES = 11
_SLIGHT = 1e-6  # a change of the profiles that is still linear in the rate, and far above rounding
_SCALE_TOLERANCE = 1e-3  # the scale only has to line the turns up roughly
_SCALE_ROUNDING = 1e-7
_SMOOTH = 0.01  # the last Chebyshev coefficients of a usable log scale are below this


class TrialLines:
    """Solves at the corners and along lines, searching for every state."""

    def __init__(self, sampler: Sampler, ranges: Sequence[tuple[float, float]], tolerances: Tolerances) -> None:
        self._sampler, self._ranges, self._tolerances = sampler, ranges, tolerances
        self._problem = sampler.task.problem
        self.samples = sampler(list(product(*ranges)), every=True)
        for along in range(len(ranges)):
            self.samples += sampler(np.vstack(self._lines(along)), every=True)
        self._targets = fit_targets(self._problem, self.samples)

    def plain_coordinates(self) -> Coordinates:
        """Each parameter stretched by itself."""
        axes = [
            best_axis(*ends, [(line[:, along], self._results(line)) for line in self._lines(along)])
            for along, ends in enumerate(self._ranges)
        ]
        return Coordinates(tuple(axes))

    def coordinates_with_modulus(self) -> Coordinates | None:
        """With a Thiele modulus for the parameter that multiplies the rate, if there is one.

        Its unit is the value at which the first Adomian component would use up the reactant. The profiles turn
        sharply near there whatever the other parameters are, so that the turn lies across one axis only.
        """
        if len(self._ranges) < 2 or not all(sample.is_proven for sample in self.samples):
            return None  # the cube reaches outside the box, which is safe only where no other state can lurk
        for along, name in enumerate(self._sampler.task.ranged):
            power = _power_in_rates(self._problem, name)
            low, high = self._ranges[along]
            if power and 0 <= low < high / 4:
                with np.errstate(all="raise", under="ignore"):
                    try:
                        return self._with_modulus(along, power)
                    except FloatingPointError:
                        continue  # the reaction has no effect somewhere, so it sets no scale
        return None

    def _with_modulus(self, along: int, power: float) -> Coordinates | None:
        axes = [Axis(*ends, 0.0, 1.0) for ends in self._ranges]
        for other in set(range(len(axes))) - {along}:
            lines = [(line[:, other], self._log_scales(line, along, power)[:, None]) for line in self._lines(other)]
            axes[other] = best_axis(*self._ranges[other], [(values, logs / _SCALE_TOLERANCE) for values, logs in lines])
        nodes = [[0.0] if axis == along else lobatto(_SCALE_NODES) for axis in range(len(axes))]
        grid = np.array(list(product(*nodes)))
        logs = self._log_scales(Coordinates(tuple(axes)).points(grid), along, power)
        series = along_each_axis(logs.reshape((_SCALE_NODES,) * (len(axes) - 1)), to_coefficients)
        if max(abs(series.take([-2, -1], axis)).max() for axis in range(series.ndim)) > _SMOOTH:
            return None
        log_scale = Patch.rounded(np.zeros(series.ndim), np.ones(series.ndim), series, _SCALE_ROUNDING)
        modulus = Modulus(along, *self._ranges[along], power, log_scale)
        moduli = [(line, line[:, along] / np.exp(self._log_scales(line, along, power))) for line in self._lines(along)]
        least, most = modulus.limits(np.zeros(len(axes)), np.ones(len(axes)))
        extent = float(least.min()), float(most.max())
        axes[along] = best_axis(*extent, [(np.clip(values, *extent), self._results(line)) for line, values in moduli])
        return Coordinates(tuple(axes), modulus)

    def _log_scales(self, points: Array, along: int, power: float) -> Array:
        """Extrapolate from the slight change that a weak reaction makes."""
        points = points.copy()
        points[:, along] = 0.0
        inert = self._sampler(points)
        scales = np.full(len(points), self._ranges[along][1])
        for _ in range(2):
            points[:, along] = scales * _SLIGHT ** (1 / power)
            changes = np.array([_change(*pair) for pair in zip(inert, self._sampler(points), strict=True)])
            scales = points[:, along] / changes ** (1 / power)
        return np.log(scales)

    def _lines(self, along: int) -> list[Array]:
        """Rows of parameter values in which only the one with the index `along` varies."""
        values = trial_values(*self._ranges[along])
        lines = []
        for fraction in _LINES[: len(self._ranges)]:
            lines.append(np.tile([low + fraction * (high - low) for low, high in self._ranges], (len(values), 1)))
            lines[-1][:, along] = values
        return lines

    def _results(self, line: Array) -> Array:
        """The values to fit, in units of their tolerance."""
        samples = self._sampler(line, every=True)
        columns = []
        for target in self._targets:
            fitted = target.fitted(samples)
            size = 1.0 if target.sign else max(target.floor, abs(fitted).max())
            columns.append(fitted / (size * target.tolerance(self._tolerances)))
        return np.hstack(columns)


def _power_in_rates(problem: Problem, name: str) -> float | None:
    """k, if the parameter enters the problem only as a factor p^k of its rates."""
    symbol, forms = sp.Symbol(name), problem.normal_forms.values()
    elsewhere = [*(c.residual for c in problem.conditions), *problem.interval, *(c for f in forms for c in f.euler)]
    if any(sp.Tuple(part).has(symbol) for part in elsewhere):
        return None
    terms = [term for form in forms for term in sp.Add.make_args(form.rest) if term.has(symbol)]
    powers = {term.as_independent(symbol, as_Add=False)[1].as_base_exp() for term in terms}
    if len(powers) != 1:
        return None
    base, power = powers.pop()
    return float(power) if base == symbol and power.is_number and power > 0 else None


def _change(inert: FitSample, weak: FitSample) -> float:
    """The largest relative change among the unknowns that are present without reaction."""
    sizes = abs(inert.probed).max(axis=0)
    return (abs(weak.probed - inert.probed).max(axis=0)[sizes > 0] / sizes[sizes > 0]).max(initial=0.0)
