"""A progress bar on standard error, shown on a terminal only."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 0.3  # quick work shows no bar
_WIDTH = 24


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Give a function `report(done, total)`, and clear the line afterwards. A total of 0 means that it is unknown."""
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    start = time.monotonic()
    shown = ""

    def report(done: int, total: int) -> None:
        nonlocal shown
        seconds = time.monotonic() - start
        if not is_terminal or seconds < _QUIET_SECONDS:
            return
        line = f"{label} {_bar(done, total)}, {seconds:.0f} s".ljust(len(shown))
        if line != shown:
            shown = line
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if shown:
            print("\r" + " " * len(shown) + "\r", end="", file=sys.stderr, flush=True)


def _bar(done: int, total: int) -> str:
    if total <= 0:
        return str(done)
    filled = "#" * (_WIDTH * min(done, total) // total)
    return f"[{filled:<{_WIDTH}}] {done}/{total}"
