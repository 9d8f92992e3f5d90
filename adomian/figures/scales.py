"""A parameter along an axis."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from adomian.errors import AdomianError
from adomian.figures.labels import axis_label, number
from adomian.problem import Parameter

_WIDE = 100  # a range whose ends differ by this factor gets a logarithmic axis


@dataclass(frozen=True)
class Scale:
    """A logarithmic scale that starts at zero is linear below `knee`, and bends smoothly."""

    parameter: Parameter
    low: float
    high: float
    is_logarithmic: bool

    @classmethod
    def of(cls, parameter: Parameter, low: float, high: float, log: bool | None) -> "Scale":
        if log and low < 0:
            raise AdomianError(f"{parameter.name} runs from {low:g}, so its axis cannot be logarithmic.")
        return cls(parameter, low, high, low >= 0 and high >= _WIDE * (low or 1) if log is None else log)

    @property
    def name(self) -> str:
        return self.parameter.name

    @property
    def label(self) -> str:
        return axis_label(self.parameter)

    @property
    def knee(self) -> float:
        return min(1.0, 10.0 ** (math.floor(math.log10(self.high)) - 2))

    def along(self, values: np.ndarray) -> np.ndarray:
        """The distance along the axis."""
        if not self.is_logarithmic:
            return values
        return np.log(values) if self.low else np.arcsinh(2 * values / self.knee)

    def grid(self, count: int) -> np.ndarray:
        first, last = self.along(np.array([self.low, self.high]))
        steps = np.linspace(first, last, count)
        values = steps if not self.is_logarithmic else np.exp(steps) if self.low else self.knee * np.sinh(steps) / 2
        return np.concatenate([[self.low], values[1:-1], [self.high]])

    def ticks(self) -> tuple[np.ndarray, list[str]]:
        values = np.asarray(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(self.low, self.high))
        if self.is_logarithmic:
            first, last = (math.floor(math.log10(end) + 1e-9) for end in (self.low or self.knee, self.high))
            powers = 10.0 ** np.arange(first, last + 1, 1 + (last - first) // 7)
            values = np.append(0.0, powers) if last - first > 1 else values
        values = values[
            (values >= self.low * (1 - 1e-9 * np.sign(self.low))) & (values <= self.high + 1e-9 * abs(self.high))
        ]
        return values, [f"${number(value)}$" for value in values.tolist()]

    def apply(self, axes: Axes, which: Literal["x", "y"]) -> None:
        if self.is_logarithmic and self.low:
            axes.set(**{f"{which}scale": "log"})
        elif self.is_logarithmic:
            getattr(axes, f"set_{which}scale")("asinh", linear_width=self.knee / 2)
            getattr(axes, f"{which}axis").set_ticks(*self.ticks())
            getattr(axes, f"{which}axis").set_ticks([], minor=True)
        axes.set(**{f"{which}lim": (self.low, self.high), f"{which}label": self.label})
