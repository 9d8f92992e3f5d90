"""A parameter along an axis."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from adomian.comparison.box import RangeMap
from adomian.comparison.measures import Array
from adomian.errors import AdomianError
from adomian.figures.labels import axis_label, number
from adomian.problem import Parameter

_WIDE = 100  # a range whose ends differ by this factor gets a logarithmic axis
_MOST_DECADE_TICKS = 7


@dataclass(frozen=True)
class AxisScale:
    """A logarithmic scale that starts at zero is linear near it, and bends smoothly."""

    parameter: Parameter
    low: float
    high: float
    is_logarithmic: bool

    @classmethod
    def of(cls, parameter: Parameter, low: float, high: float, log: bool | None) -> "AxisScale":
        if log and low < 0:
            raise AdomianError(f"{parameter.name} runs from {low:g}, so its axis cannot be logarithmic.")
        if log is None:
            log = low >= 0 and high >= _WIDE * (low or 1)
        return cls(parameter, low, high, log)

    @property
    def name(self) -> str:
        return self.parameter.name

    @property
    def label(self) -> str:
        return axis_label(self.parameter.symbol, self.parameter.unit)

    @cached_property
    def _map(self) -> RangeMap:
        return RangeMap.of(self.low, self.high, self.is_logarithmic)

    def along(self, values: Array) -> Array:
        """The distance along the axis."""
        return self._map.fraction(values) if self.is_logarithmic else values

    def grid(self, count: int) -> Array:
        return self._map.grid(count)

    def ticks(self) -> tuple[Array, list[str]]:
        values = np.asarray(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(self.low, self.high))
        if self._map.knee is not None:
            smallest = self.low or 10 * self._map.knee  # a tick at the knee would crowd that at zero
            first, last = (math.floor(math.log10(end) + 1e-9) for end in (smallest, self.high))
            if last - first > 1:
                values = np.append(0.0, 10.0 ** np.arange(first, last + 1, 1 + (last - first) // _MOST_DECADE_TICKS))
        values = values[(values >= self.low - 1e-9 * abs(self.low)) & (values <= self.high + 1e-9 * abs(self.high))]
        return values, [f"${number(value)}$" for value in values.tolist()]

    def apply(self, axes: Axes, which: Literal["x", "y"]) -> None:
        set_scale, axis = (axes.set_xscale, axes.xaxis) if which == "x" else (axes.set_yscale, axes.yaxis)
        axes.set(**{f"{which}lim": (self.low, self.high), f"{which}label": self.label})
        if self.is_logarithmic and self.low:
            set_scale("log")
        elif self.is_logarithmic:
            set_scale("function", functions=(self._map.fraction, self._map.value))
            axis.set_ticks(*self.ticks())
