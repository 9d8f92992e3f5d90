"""The original problem as the error estimate solves it: a first-order system y' = rates(x, y), with conditions.

The states y are each unknown and its derivatives below the highest, each unknown constant (with rate 0), and the
running value of each integral. Every interval is mapped onto the fractions from 0 to 1, so that layers share one
mesh, and a half-line is cut where the series has died away. The algorithm is in `python/support/correction.py`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp


class Span(NamedTuple):
    """A finite interval, and the symbol that stands for x on it."""

    position: sp.Symbol
    left: sp.Expr
    right: sp.Expr


class State(NamedTuple):
    """It starts as this derivative of the sum for the unknown or constant `name`, or as zero if that is None."""

    symbol: sp.Symbol
    span: int
    name: str | None
    derivative: int = 0


class Reading(NamedTuple):
    """A state at a fraction of its span: `symbol` when corrected, and `summed` before that."""

    symbol: sp.Symbol
    summed: sp.Symbol
    state: int
    fraction: sp.Expr


class Partial(NamedTuple):
    """An entry of a Jacobian that is not zero."""

    row: int
    column: int
    value: sp.Expr


class Limit(NamedTuple):
    """An expression in positions and states that must not be negative, and how a warning spells it."""

    value: sp.Expr
    text: str


@dataclass(frozen=True)
class FirstOrderSystem:
    """`rates` (one for each state) are in positions and states; `conditions` (as many) and `quantities` in readings.

    For an initial value problem, spans and fractions depend on `reach`: the lowest and the highest x that a result
    depends on. `margins` fall to zero where the sum meets a singularity of the rate.
    """

    reach: tuple[sp.Symbol, sp.Symbol] | None
    spans: tuple[Span, ...]
    states: tuple[State, ...]
    rates: tuple[sp.Expr, ...]
    rate_jacobian: tuple[Partial, ...]  # by state
    readings: tuple[Reading, ...]
    conditions: tuple[sp.Expr, ...]
    condition_jacobian: tuple[Partial, ...]  # by reading
    quantities: Mapping[str, sp.Expr]
    margins: tuple[sp.Expr, ...]
    nonnegative: tuple[Limit, ...]

    @property
    def symbols(self) -> list[sp.Symbol]:
        """All that stand for a reach, a position, a state or a reading."""
        symbols = [*(self.reach or ()), *(span.position for span in self.spans), *(each.symbol for each in self.states)]
        return symbols + [symbol for reading in self.readings for symbol in (reading.symbol, reading.summed)]

    def state_of(self, name: str, derivative: int) -> tuple[int, bool]:
        """The state that gives this derivative of an unknown, and whether it is that state's rate that does."""
        positions = [index for index, state in enumerate(self.states) if state.name == name]
        if derivative < len(positions):
            return positions[derivative], False
        return positions[-1], True


class RealPower(sp.Function):
    """base^exponent where that is real, and |base|^exponent elsewhere."""

    nargs = 2
