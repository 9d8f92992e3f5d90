"""Stop in good order on Ctrl-C or SIGTERM, so that finished work is kept and no worker is left behind."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_CLEAN_UP_SECONDS = 10  # enough to end the workers and write a table; after it, Ctrl-C interrupts again


@dataclass
class Interrupts:
    """Turns a signal into KeyboardInterrupt, and ignores those that would cut short the clean-up after it."""

    last_signal: int = signal.SIGINT
    ignore_until: float = 0.0

    @property
    def status(self) -> int:
        """The shell's convention: 130 for Ctrl-C, and 143 for SIGTERM."""
        return 128 + self.last_signal

    def __call__(self, number: int, _frame: object) -> None:
        if time.monotonic() >= self.ignore_until:
            self.last_signal = number
            self.ignore_until = time.monotonic() + _CLEAN_UP_SECONDS
            raise KeyboardInterrupt


@contextmanager
def handled_by(handler: Callable[[int, object], None]) -> Iterator[None]:
    """A signal that the caller ignores, as `nohup` does, stays ignored."""
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in _SIGNALS:
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                previous[number] = signal.signal(number, handler)
    try:
        yield
    finally:
        for number, old_handler in previous.items():
            signal.signal(number, old_handler)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """For the last short step of a command, which saves its work."""
    with handled_by(lambda _number, _frame: None):
        yield
