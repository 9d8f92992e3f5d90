"""What a check finds. Errors are relative and are fractions, so 0.01 is 1%."""

from dataclasses import dataclass
from typing import Literal

from adomian.comparison.reference import Remark


@dataclass(frozen=True)
class Entry:
    """One value. `true` is None without a steady state, and `relative_error` also where the true value is zero."""

    at: float | None
    series: float
    true: float | None
    error: float | None
    relative_error: float | None


@dataclass(frozen=True)
class ProfileTable:
    """`largest_error` is over the whole interval, relative to the largest true value."""

    entries: tuple[Entry, ...]
    mean_error: float | None
    mean_relative_error: float | None
    largest_error: float | None


@dataclass(frozen=True)
class Residual:
    """The largest difference between the sides of one equation, with the series put in."""

    value: float
    at: float


@dataclass(frozen=True)
class Radius:
    """An estimate, from the components up to `order`, of where the series stops converging.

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

    @property
    def converges(self) -> bool | None:
        """None where the values are too near the radius to tell."""
        return None if 1 / (1 + self.uncertainty) <= self.ratio <= 1 + self.uncertainty else self.ratio < 1


Outcome = Literal["met", "diverges", "other limit", "not found", "no state"]


@dataclass(frozen=True)
class LowestOrder:
    """`order` is None unless the outcome is "met". An "other limit" is one that is no steady state."""

    outcome: Outcome
    order: int | None
    tried: int
    best_order: int | None = None
    best_error: float | None = None


Ending = Literal["tolerance", "range", "search", "no state", "solver"]


@dataclass(frozen=True)
class Stretch:
    """With the others at `held`, the error is within the tolerance for `name` from `start` to `end`.

    Both are None if no such value was found. `ending` says what stopped the stretch.
    """

    name: str
    held: dict[str, float]
    start: float | None
    end: float | None
    ending: Ending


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
    quantities: dict[str, Entry]
    residuals: tuple[Residual, ...]
    errors_by_order: tuple[dict[str, float], ...]
    radius: Radius | None
    lowest_order: LowestOrder
    region: tuple[Stretch, ...]
    _remarks: tuple[Remark, ...]
