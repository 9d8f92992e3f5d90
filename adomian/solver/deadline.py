"""The time that a solve may take, and reports on how much of it has gone."""

import math
import time
from collections.abc import Callable
from numbers import Real

from adomian.errors import AdomianError

_SECONDS_BETWEEN_REPORTS = 0.25


def default_seconds(digits: int | None = None) -> float:
    """Far more than a solve should take, so that even on a busy machine it only ends one that is stuck."""
    return 60.0 if digits is None else 600.0


def _is_positive(number: object) -> bool:
    return isinstance(number, Real) and not isinstance(number, bool) and float(number) > 0


class OutOfTime(Exception):
    """The deadline has passed. The search that catches this keeps what it has found."""


class Deadline:
    """`progress(used, allowed)` is called a few times a second, with whole seconds; `allowed` is 0 if unlimited."""

    def __init__(self, seconds: float = math.inf, progress: Callable[[int, int], None] | None = None) -> None:
        if not _is_positive(seconds):
            raise AdomianError(f"max_seconds must be a positive number, but is {seconds!r}.")
        if progress is not None and not callable(progress):
            raise AdomianError(f"progress must be a function of the seconds used and allowed, but is {progress!r}.")
        self.seconds = float(seconds)
        self._progress = progress
        self._start = self._next_report = time.monotonic()

    def check(self) -> None:
        now = time.monotonic()
        if now - self._start > self.seconds:
            raise OutOfTime
        if self._progress and now >= self._next_report:
            self._next_report = now + _SECONDS_BETWEEN_REPORTS
            self._progress(int(now - self._start), math.ceil(self.seconds) if self.seconds < math.inf else 0)

    @property
    def excuse(self) -> str:
        return f"the time ran out after {self.seconds:g} s (allow more with max_seconds= or --max-seconds)"
