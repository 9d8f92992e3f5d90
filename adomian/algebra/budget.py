"""Limits on the time and memory that exact arithmetic may take."""

import math
import time
from dataclasses import dataclass, field
from numbers import Integral, Real

from adomian.errors import AdomianError

MAX_ORDER = 1000
DEFAULT_SECONDS = 300.0
DEFAULT_MEGABYTES = 4000.0

# A product cannot be interrupted, so its cost is judged beforehand, at a rate that few machines exceed.
_TERM_PRODUCTS_PER_SECOND = 1e8


class OverBudget(Exception):
    """The limit that was reached, in words."""

    def explained(self, reached: int) -> AdomianError:
        """The error for the user. `reached` is the last order that was completed, or -1."""
        progress = f"after completing order {reached}" if reached >= 0 else "before completing order 0"
        return AdomianError(
            f"Stopped at the {self} {progress}. Ask for a lower order, fix some parameters (--set NAME=VALUE, "
            "or fixed=), or raise the budget (--max-seconds and --max-megabytes, or max_seconds= and max_megabytes=)."
        )

    def while_writing(self, code: str) -> AdomianError:
        return AdomianError(
            f"Stopped at the {self} while writing {code}. Ask for a lower order, fix some parameters "
            "(--set NAME=VALUE, or fixed=), or raise the budget (--max-seconds and --max-megabytes)."
        )


@dataclass
class Budget:
    """The time runs from when the budget is made. Long computations call `permit` between their steps."""

    seconds: float = math.inf
    megabytes: float = math.inf
    _start: float = field(default_factory=time.monotonic)
    _bytes_held: float = 0.0

    def __post_init__(self) -> None:
        for limit in (self.seconds, self.megabytes):
            if not isinstance(limit, Real) or not limit > 0:
                raise AdomianError(f"A budget of time or memory must be a positive number, but got {limit!r}.")

    def permit(self, term_products: float = 0, size: float = 0) -> None:
        """Raise unless there is time for so many products of terms, and room for `size` more bytes."""
        if time.monotonic() - self._start + term_products / _TERM_PRODUCTS_PER_SECOND > self.seconds:
            raise OverBudget(f"time budget of {self.seconds:g} s")
        if size > self.room:
            raise OverBudget(f"memory budget of {self.megabytes:g} MB")

    @property
    def room(self) -> float:
        """Bytes not yet taken."""
        return self.megabytes * 1e6 - self._bytes_held

    def hold(self, size: float) -> None:
        """Count `size` bytes as taken from now on."""
        self._bytes_held += size
        self.permit()


def checked_order(order: object) -> int:
    """The order that a user gave, as a plain integer."""
    if isinstance(order, bool) or not isinstance(order, Integral) or not 0 <= int(order) <= MAX_ORDER:
        raise AdomianError(f"The order must be a whole number from 0 to the limit of {MAX_ORDER}, but got {order!r}.")
    return int(order)
