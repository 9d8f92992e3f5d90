"""What a check finds. Errors are relative and are fractions, so 0.01 is 1%."""

from dataclasses import dataclass, field
from typing import Literal

from adomian.report.blocks import Phrase


@dataclass(frozen=True)
class ComparedValue:
    """`true` is None without a steady state, and `relative_error` also where the true value is zero."""

    at: float | None
    series: float
    true: float | None
    error: float | None
    relative_error: float | None


@dataclass(frozen=True)
class ProfileTable:
    """`largest_error` is over the whole interval, relative to the largest true value."""

    entries: tuple[ComparedValue, ...]
    mean_error: float | None
    mean_relative_error: float | None
    largest_error: float | None


@dataclass(frozen=True)
class LargestResidual:
    """The largest difference between the sides of one equation, with the series put in."""

    value: float
    at: float


@dataclass(frozen=True)
class Radius:
    """An estimate, from the components up to `order`, of where their plain sum stops converging.

    `ratio` is what the ratio of successive components tends to at the given values, so below 1 it converges there.
    `limits` holds the radius in each of the names that the series is a power series in, and may be empty. If it
    holds several they grow together. A series that converges everywhere has ratio 0 and infinite limits.
    """

    ratio: float
    uncertainty: float  # relative
    limits: dict[str, float]
    order: int
    terminates: bool = False
    is_inverse: bool = False  # the series is in 1/name, so it converges above the limit
    is_falling: bool = False  # the ratio has not settled, so the true one is smaller, and the radius larger

    @property
    def converges(self) -> bool | None:
        """None where the components cannot tell."""
        if self.ratio < 1 / (1 + self.uncertainty):
            return True
        if self.ratio > 1 + self.uncertainty and not self.is_falling:
            return False
        return None


@dataclass(frozen=True)
class LowestOrder:
    """`order` is None unless the outcome is "met". An "other limit" is one that is not the steady state."""

    outcome: Literal["met", "diverges", "other limit", "not found", "no state"]
    order: int | None
    tried: int
    best_order: int | None = None
    best_error: float | None = None


RangeEnding = Literal["tolerance", "range", "search", "no state", "solver"]


@dataclass(frozen=True)
class ValidRange:
    """With the others at `held`, the error is within the tolerance for `name` from `start` to `end`.

    Both are None if no such value was found. `ending` says what ended the range.
    """

    name: str
    held: dict[str, float]
    start: float | None
    end: float | None
    ending: RangeEnding


@dataclass(frozen=True)
class CheckFindings:
    """`error` is the largest of all profiles and quantities; `errors_by_order[n]` holds each of them at order n."""

    title: str
    variable: str
    order: int
    tolerance: float
    values: dict[str, float]
    states: int | None  # None if the solver failed
    error: float | None
    profiles: dict[str, ProfileTable]
    quantities: dict[str, ComparedValue]
    residuals: tuple[LargestResidual, ...]
    errors_by_order: tuple[dict[str, float], ...]
    radius: Radius | None
    lowest_order: LowestOrder
    region: tuple[ValidRange, ...]
    _remarks: tuple[Phrase, ...]
    units: dict[str, str] = field(default_factory=dict)  # SI, of the names that have one
    method: str = ""  # in words; empty for the classic series
    pade: tuple[int, int] | None = None
    is_zero: bool = False  # whether every profile of the series is identically zero
    is_fitted: bool = False  # whether the components past u_0 are, as those of a shifted series in a curved body
    _problem_text: str = ""
