"""A progress bar on standard error, shown on a terminal only."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 0.3  # quick work shows no bar
_WIDTH = 24


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Give a function `report(done, total)`, and clear the line afterwards."""
    start, shown = time.monotonic(), ""

    def report(done: int, total: int) -> None:
        nonlocal shown
        if sys.stderr.isatty() and time.monotonic() - start >= _QUIET_SECONDS:
            filled = "#" * (_WIDTH * done // max(total, 1))
            shown = f"{label} [{filled:<{_WIDTH}}] {done}/{total}".ljust(len(shown))
            print(f"\r{shown}", end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if shown:
            print("\r" + " " * len(shown) + "\r", end="", file=sys.stderr, flush=True)
